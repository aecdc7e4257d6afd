"""method="temporal": its gaps, its limits, its outputs, and the pointers to it."""

import pickle
import warnings

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.signal import butter, sosfiltfilt
from sklearn.utils.estimator_checks import parametrize_with_checks

from cfica import CFICA, SVAR, InferenceWarning
from cfica._methods.table import METHODS
from cfica._studies.temporal_study import UNIDENTIFIED, is_present, rhythms, sample
from cfica.theory import amari_error

pytestmark = pytest.mark.filterwarnings("ignore::cfica.InferenceWarning")
SHAPES, SPECTRA = "Laplace, all roots 0.9", "Gaussian, roots 0.3, 0.7, 0.9"


def draw(design, T=3000, seed=0):
    return sample(design, np.random.default_rng(seed), T)


def fit(X, lengths=None, **options):
    return CFICA(method="temporal", **options).fit(X, lengths=lengths)


@pytest.mark.filterwarnings("ignore::sklearn.exceptions.ConvergenceWarning")
@parametrize_with_checks([CFICA(method="temporal")])
def test_scikit_learn_accepts_it(estimator, check):
    check(estimator)


def test_without_memory_it_is_as_a_rule_the_pairwise_estimate():
    same = 0
    for seed in range(5):
        X, _ = draw("Laplace, no memory", seed=seed)
        ours, pairwise = fit(X), CFICA().fit(X)
        assert_allclose(ours.mixing_, pairwise.mixing_, atol=0.01)
        same += np.array_equal(ours.standard_errors(), pairwise.standard_errors())
    assert same >= 4  # Schwarz's criterion errs in about one source in 200.


def test_the_order_of_the_epochs_does_not_matter():
    X, Theta = draw(SHAPES)
    shuffled = np.random.default_rng(0).permutation(X.reshape(-1, 20, 3)).reshape(X.shape)
    ours, other = fit(X, [20] * 150), fit(shuffled, [20] * 150)
    assert amari_error(other.components_, Theta) < 0.05
    assert_allclose(other.mixing_, ours.mixing_, atol=2e-3)
    assert_allclose(other.standard_errors(), ours.standard_errors(), rtol=0.05)
    assert other.summary().facts["Sources"] == "independent"
    assert fit(shuffled).specification_test().pvalue < 0.001  # The jumps hit every source at once.


def test_segments_of_one_row_leave_nothing_to_filter():
    X, _ = draw(SHAPES, 500)
    assert_array_equal(fit(X, [1] * 500).mixing_, CFICA().fit(X).mixing_)


@pytest.mark.parametrize("method", list(METHODS))
def test_every_method_takes_lengths(method):
    assert CFICA(method=method).fit_transform(draw(SHAPES, 60)[0], lengths=[20, 40]).shape == (
        60,
        3,
    )


@pytest.mark.parametrize("lengths", [[0, 100], [50.0, 50.0], [50, 40], [], 100, "ab", [[50, 50]]])
def test_bad_lengths_are_refused(lengths):
    with pytest.raises(ValueError, match="number of rows in each segment"):
        fit(draw(SHAPES, 100)[0], lengths)


def test_too_many_sources_are_refused():
    with pytest.raises(ValueError, match="limit of 128"):
        fit(np.random.default_rng(0).normal(size=(300, 129)))


def test_glitches_are_gaps():
    (X, Theta), rng = draw(SHAPES), np.random.default_rng(1)
    X[100::300] += 50 * rng.normal(size=(10, 3))
    ours = fit(X)
    assert amari_error(ours.components_, Theta) < 0.05
    assert set(range(100, 3000, 300)) <= set(ours.outliers_)


def test_an_empty_band_in_single_precision_does_no_harm():
    X, Theta = draw("Gaussian rhythms")
    ours = fit(sosfiltfilt(butter(8, 0.4, output="sos"), X, axis=0).astype(np.float32) * 1e-6)
    assert ours.converged_ and amari_error(ours.components_, Theta) < 0.05


def test_many_sources():
    X, Theta = rhythms(25, 4000, np.random.default_rng(0))
    ours = fit(X.astype(np.float32))
    assert ours.converged_ and amari_error(ours.components_, Theta) < 0.2
    assert (ours.standard_errors() > 0).all()


@pytest.mark.parametrize("sensors", [3, 5])
def test_the_three_covariances_agree(sensors):
    (X, _), rng = draw(SPECTRA), np.random.default_rng(1)
    X = X @ np.linalg.qr(rng.normal(size=(sensors, 3)))[0].T
    ours = pickle.loads(pickle.dumps(fit(X, [1000, 2000], n_components=3)))
    plain = ours.standard_errors()
    assert_allclose(np.diag(ours.covariance()), plain.ravel() ** 2)
    assert_allclose(ours.standard_errors(cov_type="hac"), plain, rtol=0.15)
    assert_allclose(ours.standard_errors(cov_type="bootstrap", draws=60), plain, rtol=0.35)


def test_sensor_noise():
    (X, Theta), rng = draw("Laplace, roots 0.3, 0.7, 0.9", 5000), np.random.default_rng(1)
    wider = rng.normal(size=(8, 3))
    X = X @ wider.T + rng.normal(size=(5000, 8)) * rng.uniform(0.2, 1, 8)
    ours = fit(X, n_components=3, noise=True)
    assert ours.converged_ and amari_error(ours.components_, wider @ Theta) < 0.1
    assert ours.summary().facts["Well determined"] == "3 of 3"


def test_gaussian_sources_are_identified_only_by_distinct_spectra():
    assert fit(draw(SPECTRA)[0]).identification_test().weak == ()
    assert fit(draw(SHAPES)[0]).identification_test().weak == ()
    with pytest.warns(InferenceWarning, match="Identification is weak"):
        fit(draw(UNIDENTIFIED)[0]).standard_errors()


def test_the_other_outputs():
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        ours = fit(draw(SPECTRA)[0])
        assert "no fault" in ours.summary().facts["Verdict"]
    assert ours.wald_test("lower triangular").pvalue < 0.05
    assert len(ours.plot_diagnostics().axes) == 9 and len(ours.plot_volatility().axes) == 3
    assert fit(draw(SPECTRA)[0], n_components=1).summary().facts["Sensors, sources"] == "3, 1"


def test_pairwise_points_to_it():
    with pytest.warns(InferenceWarning, match="autocorrelated.*method='temporal'"):
        pairwise = CFICA().fit(draw(SHAPES)[0])
    for cov_type in ("iid", "hac"):
        assert any("method='temporal'" in n for n in pairwise.summary(cov_type=cov_type).notes)


def test_the_svar_refuses_it():
    with pytest.raises(ValueError, match="none in its residuals"):
        SVAR(draw(SHAPES, 300)[0], 1).fit("temporal")


@pytest.mark.skipif(not is_present("hearts"), reason="the heart recording is absent")
def test_independent_hearts_are_separated_and_pass():
    X, Theta = draw("hearts")
    assert amari_error(fit(X).components_, Theta) < 0.05
    assert CFICA().fit(X).summary(cov_type="hac").facts["Sources"] != "misspecified"
