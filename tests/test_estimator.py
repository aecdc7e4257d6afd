"""CFICA as a scikit-learn transformer."""

import pickle
import tracemalloc

import numpy as np
import pandas as pd
import pytest
from scipy import sparse
from sklearn.base import clone
from sklearn.exceptions import ConvergenceWarning, NotFittedError
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler
from sklearn.utils.estimator_checks import parametrize_with_checks

from cfica import CFICA
from cfica._base.types import Fit
from cfica._methods.method import Method
from cfica._methods.table import METHODS
from cfica.theory._identification import amari_error, normalize

THETA = np.array([[1.0, 0.5, -0.2], [0.3, 1.0, 0.6], [-0.4, 0.2, 1.0]])


def sensors(T=300, n=3, seed=0):
    return np.random.default_rng(seed).exponential(size=(T, n)) @ THETA[:n, :n].T


@pytest.fixture
def frame():
    dates = pd.date_range("2000-01-01", periods=300, freq="MS")
    return pd.DataFrame(sensors(), dates, ["gdp", "oil", "rate"])


# The check of the array API skips itself: CFICA computes with NumPy alone.
@pytest.mark.filterwarnings("ignore::sklearn.exceptions.ConvergenceWarning")
@parametrize_with_checks([CFICA()])
def test_scikit_learn_accepts_it(estimator, check):
    check(estimator)


@pytest.mark.parametrize("method", list(METHODS))
def test_every_method_recovers_theta_in_the_papers_convention(method):
    X = sensors(200, 2)
    ica = CFICA(method=method).fit(X)
    assert ica.converged_
    assert amari_error(ica.components_, THETA[:2, :2]) < 0.15
    np.testing.assert_allclose(ica.mixing_, normalize(ica.mixing_), atol=1e-12)
    np.testing.assert_allclose(ica.components_ @ ica.mixing_, np.eye(2), atol=1e-12)
    np.testing.assert_allclose(ica.transform(X), (X - ica.mean_) @ ica.components_.T)
    np.testing.assert_array_equal(ica.mixing_, CFICA(method=method).fit(X).mixing_)


@pytest.mark.parametrize("method", ["pairwise", "cgmm"])
@pytest.mark.parametrize("option", [{"bandwidth": 0.5}, {"alpha": 0.5}, {"tol": 0.9}])
def test_tuning_options_reach_the_solver(method, option):
    X = sensors(120, 2)
    default, tuned = CFICA(method=method).fit(X), CFICA(method=method, **option).fit(X)
    assert np.abs(default.mixing_ - tuned.mixing_).max() > 1e-8


def test_the_callers_data_are_neither_changed_nor_kept():
    X = sensors()
    ica = CFICA().fit(X)
    errors = ica.standard_errors()
    np.testing.assert_array_equal(X, sensors())
    X[:] = 0
    np.testing.assert_array_equal(ica.standard_errors(), errors)


def test_pipeline_clone_and_pickle_agree(frame):
    pipeline = make_pipeline(StandardScaler(), CFICA()).set_output(transform="pandas")
    sources = pipeline.fit_transform(frame)
    assert list(sources.columns) == list(pipeline.get_feature_names_out())
    assert list(sources.columns) == ["cfica0", "cfica1", "cfica2"]
    assert sources.index.equals(frame.index)
    np.testing.assert_allclose(pipeline.inverse_transform(sources), frame)
    pd.testing.assert_frame_equal(clone(pipeline).fit_transform(frame), sources)
    copy = pickle.loads(pickle.dumps(pipeline))
    pd.testing.assert_frame_equal(copy[-1].standard_errors(), pipeline[-1].standard_errors())


@pytest.mark.parametrize("method", ["pairwise", "cgmm"])
def test_n_components_separates_collinear_sensors(method):
    rng = np.random.default_rng(1)
    Theta = rng.normal(size=(5, 2))
    X = rng.exponential(size=(200, 2)) @ Theta.T
    ica = CFICA(2, method=method).fit(X)
    assert ica.mixing_.shape == ica.standard_errors().shape == (5, 2)
    assert amari_error(ica.components_, Theta) < 0.15
    np.testing.assert_allclose(ica.components_, np.linalg.pinv(ica.mixing_), atol=1e-10)
    np.testing.assert_allclose(ica.inverse_transform(ica.transform(X)), X, atol=1e-10)


def test_one_component_is_the_leading_principal_axis():
    X = sensors()
    axis = np.linalg.eigh(np.cov(X.T))[1][:, -1]
    ica = CFICA(1).fit(X)
    assert abs(ica.mixing_[:, 0] @ axis) == pytest.approx(1)
    assert "Mixing matrix" in str(ica.summary())
    with pytest.raises(ValueError, match="only one"):
        ica.specification_test()


def test_progress_shows_only_when_asked(capsys):
    CFICA().fit(sensors())
    assert capsys.readouterr().err == ""
    CFICA(progress=True).fit(sensors())
    assert "separating" in capsys.readouterr().err


@pytest.mark.parametrize("method", ["pairwise", "cgmm"])
def test_an_unfinished_fit_warns_at_the_users_line(method):
    with pytest.warns(ConvergenceWarning, match="max_iter") as caught:
        ica = CFICA(method=method, max_iter=1, tol=1e-12).fit(sensors(120))
    assert caught[0].filename == __file__
    assert not ica.converged_
    assert np.isfinite(ica.mixing_).all()


class Singular(Method):
    entry = 0.0

    def fit(self, eta, rng, report):
        return Fit(np.full((3, 3), self.entry), True, 1)


class NotANumber(Singular):
    entry = np.nan


@pytest.mark.filterwarnings("ignore::cfica._base.checks.InferenceWarning")
@pytest.mark.parametrize("broken", ["Singular", "NotANumber"])
def test_a_solver_that_breaks_down_never_gives_nan(monkeypatch, broken):
    monkeypatch.setitem(METHODS, "pairwise", f"{__name__}:{broken}")
    with pytest.warns(ConvergenceWarning):
        ica = CFICA().fit(sensors())
    assert not ica.converged_
    assert np.isfinite(ica.transform(sensors())).all()
    assert (ica.standard_errors().max(axis=0) > 0.1).all()


def with_cell(frame, value):
    frame = frame.astype({"oil": object if isinstance(value, str) else float})
    frame.iloc[7, 1] = value
    return frame


BAD_DATA = {
    "missing": (lambda f: with_cell(f, np.nan), "'oil' has a missing.*2000-08-01.*Drop"),
    "nullable": (lambda f: with_cell(f, np.nan).astype("Float64"), "'oil' has a missing"),
    "masked": (lambda f: np.ma.masked_greater(f.to_numpy(), 3), "missing value"),
    "infinite": (lambda f: with_cell(f, np.inf).to_numpy(), "Column 1 has an infinite.*row 7"),
    "text": (lambda f: with_cell(f, "n/a"), "'oil' is not numeric.*2000-08-01.*'n/a'"),
    "dates": (lambda f: f.reset_index(names="day"), "'day' is not numeric.*index"),
    "categories": (lambda f: f.assign(k=pd.Categorical([1, 2] * 150)), "'k' is not numeric"),
    "constant": (lambda f: f.assign(oil=0.1), "'oil' is constant.*Drop"),
    "zero": (lambda f: f.assign(oil=0), "'oil' is constant"),
    "copy": (lambda f: f.assign(b=f.oil), "Columns 'oil', 'b' are collinear.*n_components=3"),
    "affine": (lambda f: f.assign(b=1e6 * f.oil - f.gdp + 5), "rank 3"),
    "float32": (lambda f: (f.assign(b=f.oil - f.gdp) + 1e3).astype("f4"), "rank 3"),
    "was float32": (lambda f: f.assign(b=f.oil - f.gdp).astype("f4").astype("f8"), "rank 3"),
    "few rows": (lambda f: f[:5], "Too few rows: 5.*at least 10"),
    "transposed": (lambda f: f.to_numpy().T, r"transposed.*X\.T"),
    "empty": (lambda f: f[:0], "0 sample"),
    "vector": (lambda f: f.oil, "2D"),
    "ragged": (lambda f: [[1, 2], [3]], "differ in length"),
    "sparse": (lambda f: sparse.csr_matrix(f.to_numpy()), "toarray"),
}


@pytest.mark.parametrize(("spoil", "message"), BAD_DATA.values(), ids=BAD_DATA)
def test_bad_data_get_the_cause_and_the_remedy(frame, spoil, message):
    with pytest.raises(ValueError, match=message):
        CFICA().fit(spoil(frame))


@pytest.mark.parametrize(
    "change",
    [
        lambda X: X * [1e-6, 1, 1e9],
        lambda X: X + 1e9,
        lambda X: (X + 100).astype(np.float32),
        lambda X: np.vstack([X, [1e12, -2e12, 3e12]]),
        lambda X: X @ [[1, 1, 0], [0, 1e-4, 0], [0, 0, 1]],
    ],
    ids=["units", "means", "float32", "outlier", "nearly collinear"],
)
def test_awkward_data_of_full_rank_are_fitted_well(change):
    sources = CFICA().fit_transform(change(sensors()))[:300]
    truth = sensors() @ np.linalg.inv(THETA).T
    assert np.abs(np.corrcoef(sources.T, truth.T)[:3, 3:]).max(axis=0).min() > 0.98


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"method": "fastica"}, "Unknown method 'fastica'.*'pairwise'"),
        ({"n_components": 4}, "exceeds the 3"),
        ({"n_components": 0}, "n_components must"),
        ({"n_components": 1.5}, "n_components must"),
        ({"bandwidth": -1}, "bandwidth must"),
        ({"alpha": np.nan}, "alpha must"),
        ({"tol": "small"}, "tol must"),
        ({"max_iter": 0}, "max_iter must"),
        ({"n_starts": 3}, "no use for n_starts"),
        ({"progress": "yes"}, "progress must"),
        ({"random_state": -1}, "random_state must"),
    ],
)
def test_bad_options_are_named(options, message):
    with pytest.raises(ValueError, match=message):
        CFICA(**options).fit(sensors())


@pytest.mark.parametrize("method", list(METHODS)[3:])
def test_a_long_sample_is_refused_before_its_matrices_are_allocated(method):
    X = sensors(100_000, 2)
    tracemalloc.start()
    try:
        with pytest.raises(ValueError, match=r"T x T.*pairwise"):
            CFICA(method=method).fit(X)
        assert tracemalloc.get_traced_memory()[1] < 10 * X.nbytes
    finally:
        tracemalloc.stop()


def test_transforms_check_their_input(frame):
    with pytest.raises(NotFittedError):
        CFICA().transform(frame)
    ica = CFICA().fit(frame)
    with pytest.raises(ValueError, match="same order"):
        ica.transform(frame[["oil", "gdp", "rate"]])
    with pytest.raises(ValueError, match="3 sources"):
        ica.inverse_transform(np.ones((4, 2)))
