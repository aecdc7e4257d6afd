"""Standard errors, tests and summaries: their shape, their warnings and their refusals."""

import pickle
import tracemalloc
from xml.etree import ElementTree

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from scipy.signal import lfilter
from sklearn.exceptions import ConvergenceWarning, NotFittedError

from cfica import CFICA
from cfica._base.checks import InferenceWarning
from cfica._inference.independence import measure_dependence
from cfica._methods.covariance import CovarianceOptions, estimate_covariance
from cfica._studies.calibration_designs import MIXING

pytestmark = pytest.mark.filterwarnings("error")
NAMES = ["gdp", "oil", "rate"]
METHODS = [
    "covariance",
    "standard_errors",
    "conf_int",
    "specification_test",
    "identification_test",
    "summary",
    "plot_diagnostics",
]


def sources(T=600, seed=0):
    rng = np.random.default_rng(seed)
    return np.column_stack([rng.gamma(2, size=T), rng.laplace(size=T), rng.uniform(-2, 2, T)])


@pytest.fixture(scope="module")
def ica():
    return CFICA().fit(pd.DataFrame(sources() @ MIXING[3].T, columns=NAMES))


def column_of(ica, j):
    """The name of the estimated source that is true source j."""
    return f"cfica{np.abs(ica.components_ @ MIXING[3][:, j]).argmax()}"


@pytest.mark.parametrize("of", ["mixing", "unmixing"])
def test_errors_intervals_and_covariance_agree_and_are_labelled(ica, of):
    errors, V, (lower, upper) = (
        ica.standard_errors(of=of),
        ica.covariance(of=of),
        ica.conf_int(0.9, of=of),
    )
    assert list(errors.index if of == "mixing" else errors.columns) == NAMES
    for entry in V.index:
        assert V.loc[entry, entry] == pytest.approx(errors.loc[entry] ** 2)
    assert np.linalg.eigvalsh(V)[0] > -1e-12
    np.testing.assert_allclose(
        (upper + lower) / 2, ica.mixing_ if of == "mixing" else ica.components_
    )
    pd.testing.assert_frame_equal((upper - lower) / 2, stats.norm.ppf(0.95) * errors)


def test_arrays_get_arrays():
    ica = CFICA().fit(sources())
    results = [ica.standard_errors(), ica.covariance(), *ica.conf_int()]
    assert all(type(result) is np.ndarray for result in results)


@pytest.mark.parametrize("of", ["mixing", "unmixing"])
@pytest.mark.parametrize("cov_type", ["hac", "bootstrap"])
def test_the_three_covariances_agree_on_independent_rows(ica, cov_type, of):
    ratio = ica.standard_errors(cov_type=cov_type, draws=60, of=of) / ica.standard_errors(of=of)
    assert 0.75 < np.median(ratio) < 1.3


@pytest.mark.parametrize("method", ["cgmm", "unweighted", "log"])
def test_the_papers_methods_have_errors_that_the_bootstrap_confirms(method):
    ica = CFICA(method=method).fit(sources(120)[:, [0, 2]] @ [[1, 0.4], [-0.7, 1]])
    ratio = ica.standard_errors(cov_type="bootstrap", draws=20) / ica.standard_errors()
    assert 0.5 < np.median(ratio) < 2
    assert ica.specification_test(limit="normal").pvalue > 0.001


@pytest.mark.filterwarnings("ignore:The sources are autocorrelated", "ignore:The sources share")
def test_hac_and_block_bootstrap_see_repeated_rows():
    """Repeating each row three times adds no information."""
    X = sources(1500) @ MIXING[3].T
    once = CFICA(bandwidth=1.0, alpha=0.01).fit(X)
    with pytest.warns(InferenceWarning, match="autocorrelated"):
        thrice = CFICA(bandwidth=1.0, alpha=0.01).fit(np.repeat(X, 3, axis=0))
    for options in ({"cov_type": "hac"}, {"cov_type": "bootstrap", "lags": 29, "draws": 40}):
        assert 0.8 < np.median(thrice.standard_errors(**options) / once.standard_errors()) < 1.25
    assert np.median(thrice.standard_errors() / once.standard_errors()) < 0.7


@pytest.mark.parametrize("cov_type", ["iid", "bootstrap"])
def test_a_first_step_that_matters_changes_the_errors(cov_type):
    rng = np.random.default_rng(0)
    bimodal = rng.choice([-1, 1], 2000) + 0.5 * rng.normal(size=2000)
    w = np.column_stack(
        [np.ones(2000), bimodal - 1.2395 * np.sign(bimodal) + 0.2 * rng.normal(size=2000)]
    )
    y = np.column_stack([bimodal, rng.laplace(size=2000)]) @ MIXING[2].T
    ica = CFICA().fit(y - w @ np.linalg.lstsq(w, y, rcond=None)[0])
    plain = ica.standard_errors()
    assert (ica.standard_errors(regressors=w, cov_type=cov_type, draws=60) / plain).min() < 0.8
    np.testing.assert_allclose(
        ica.standard_errors(regressors=rng.normal(size=2000)), plain, rtol=0.05
    )
    np.testing.assert_allclose(ica.standard_errors(regressors=np.ones(2000)), plain)


def test_inference_ignores_units_and_the_order_of_rows(ica):
    X = (sources() @ MIXING[3].T)[::-1] * [1e-6, 1, 1e9]
    other = CFICA().fit(X)
    for name in ("specification_test", "identification_test"):
        assert getattr(other, name)().statistic == pytest.approx(
            getattr(ica, name)().statistic, rel=0.02
        )
    ratios = []
    for model in (ica, other):
        B, V, _ = estimate_covariance(
            model._solution, "unit_variance", "mixing", CovarianceOptions()
        )
        ratios.append(np.sort(np.abs(B.ravel()) / np.sqrt(np.diag(V))))
    np.testing.assert_allclose(*ratios, rtol=0.03, atol=0.05)


def test_asking_for_inference_never_changes_the_fit():
    ica = CFICA(random_state=np.random.default_rng(0)).fit(sources())
    before = pickle.dumps(ica)
    for method in METHODS:
        getattr(ica, method)()
    ica.wald_test("triangular")
    first, second = (ica.covariance(cov_type="bootstrap", draws=10) for _ in range(2))
    assert pickle.dumps(ica) == before
    np.testing.assert_array_equal(first, second)


def test_a_long_sample_that_is_thinned_gives_the_same_covariance(monkeypatch):
    ica = CFICA().fit(np.random.default_rng(0).laplace(size=(9000, 3)))
    whole = ica.standard_errors()
    monkeypatch.setattr("cfica._methods.pairwise.MOST_ROWS", 4500)
    assert np.median(ica.standard_errors() / whole) == pytest.approx(1, abs=0.2)


def test_a_wald_test_of_one_entry_is_its_squared_z(ica):
    z = ica.mixing_[1, 2] / ica.standard_errors().iloc[1, 2]
    mask = np.arange(9).reshape(3, 3) == 5
    labelled = pd.DataFrame(mask, NAMES, ica.get_feature_names_out()).iloc[::-1, ::-1]
    for zeros in ([("oil", "cfica2")], [(1, -1)], (1, 2), mask, labelled):
        test = ica.wald_test(zeros=zeros)
        assert test.statistic == pytest.approx(z**2)
        assert test.pvalue == pytest.approx(2 * stats.norm.sf(abs(z)))
        assert "(oil, cfica2)" in test.null
    assert ica.wald_test(2.0 * mask.ravel(), 2 * ica.mixing_[1, 2]).statistic == pytest.approx(0)


def test_triangular_means_some_order_of_the_columns(ica):
    zeros = [(i, column_of(ica, j)) for i, j in [(0, 1), (0, 2), (1, 2)]]
    lower = ica.wald_test("lower triangular")
    assert lower.statistic == pytest.approx(ica.wald_test(zeros=zeros).statistic)
    assert ica.wald_test("upper triangular").pvalue < 1e-6 < lower.pvalue
    assert CFICA().fit(sources() @ MIXING[3][::-1].T).wald_test("upper triangular").pvalue > 0.001


ENTRY = np.eye(9)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({}, "either"),
        ({"restriction": ENTRY[0], "zeros": [(0, 0)]}, "not both"),
        ({"restriction": np.ones((1, 8))}, "9 columns"),
        ({"restriction": ENTRY[[0, 0]]}, "rank 1"),
        ({"restriction": np.zeros(9)}, "rank 0"),
        ({"restriction": ENTRY[:2], "value": [0, 0, 0]}, "3 entries"),
        ({"restriction": ENTRY[0], "value": np.nan}, "finite"),
        ({"restriction": ENTRY[0], "value": 1.5}, "normalisation"),
        ({"restriction": ENTRY[0], "value": 1}, "normalisation"),
        ({"restriction": ENTRY[[0, 3]], "value": 0.8}, "normalisation"),
        ({"restriction": ENTRY[[0, 3, 6]], "value": [0.6, 0.8, 0]}, "normalisation"),
        ({"restriction": ENTRY[0] + ENTRY[1], "value": 2.5}, "normalisation"),
        ({"restriction": "diagonal"}, "Unknown restriction"),
        ({"zeros": [(0, 0), (1, 0), (2, 0)]}, "impossible"),
        ({"zeros": [(0, 0), (0, 1), (0, 2)]}, "singular"),
        ({"zeros": [(0, 0), (0, 1), (1, 0), (1, 1)]}, "singular"),
        ({"zeros": [("gpd", 0)]}, "Did you mean 'gdp'"),
        ({"zeros": [(0, 3)]}, "no column 3"),
        ({"zeros": np.ones((2, 2), bool)}, "shape"),
        ({"zeros": []}, "no entry"),
        ({"zeros": [(0, 1)], "value": 1}, "value goes only"),
    ],
)
def test_bad_restrictions_are_explained(ica, arguments, message):
    with pytest.raises(ValueError, match=message):
        ica.wald_test(**arguments)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        *(({"level": level}, "between 0 and 1") for level in (0, 1, 95, -0.1, np.nan, "95%")),
        ({"cov_type": "robust"}, "Unknown cov_type"),
        ({"of": "sources"}, "Unknown of"),
        ({"lags": 3}, "cov_type='hac'"),
        ({"cov_type": "hac", "lags": -1}, "lags must"),
        ({"cov_type": "hac", "lags": 500}, "too many"),
        ({"cov_type": "bootstrap", "draws": 1}, "draws must"),
        ({"regressors": np.ones((10, 2))}, "600 rows"),
    ],
)
def test_bad_options_are_explained(ica, options, message):
    for method in (ica.conf_int, ica.summary):
        with pytest.raises(ValueError, match=message):
            method(**options)


@pytest.mark.parametrize("method", [*METHODS, "wald_test"])
def test_an_unfitted_model_says_so(method):
    with pytest.raises(NotFittedError, match="fit"):
        getattr(CFICA(), method)()


@pytest.mark.parametrize("method", ["pairwise", "cgmm"])
def test_gaussian_sources_never_get_small_errors_in_silence(method):
    for seed in range(6):
        ica = CFICA(method=method).fit(np.random.default_rng(seed).normal(size=(150, 2)))
        with pytest.warns(InferenceWarning, match="Gaussian") as caught:
            errors = ica.standard_errors()
        assert caught[0].filename == __file__
        assert np.isfinite(errors).all()
        assert (errors.max(axis=0) > 0.05).all()


def test_singular_information_gives_the_errors_of_a_random_rotation():
    """So much regularisation makes each score linear, and the information exactly singular."""
    ica = CFICA(alpha=1e9).fit(np.random.default_rng(0).normal(size=(2000, 2)))
    with pytest.warns(InferenceWarning) as caught:
        errors = ica.standard_errors()
    assert any("information matrix is singular" in str(w.message) for w in caught)
    np.testing.assert_allclose(np.linalg.norm(errors, axis=0), np.pi / 48**0.5, rtol=0.1)


def test_the_summary_names_just_the_weak_columns():
    epsilon = sources()
    epsilon[:, 1:] = np.random.default_rng(1).normal(size=(600, 2))
    ica = CFICA().fit(epsilon @ MIXING[3].T)
    weak = tuple(name for name in ica.get_feature_names_out() if name != column_of(ica, 0))
    assert ica.identification_test().weak == weak
    with pytest.warns(InferenceWarning):
        notes = ica.summary().notes
    assert f"Identification is weak for the sources '{weak[0]}', '{weak[1]}'." in notes[0]


def test_lattice_sources_are_identified_and_flagged():
    ica = CFICA().fit(np.random.default_rng(0).binomial(20, 0.3, (300, 2)) @ MIXING[2].T)
    assert ica.identification_test().pvalue < 0.001
    assert ica.specification_test().pvalue > 0.001
    with pytest.warns(InferenceWarning, match="lattice"):
        assert 0 < ica.standard_errors().max() < 1e-4


def test_gross_outliers_are_named_and_leave_the_errors_alone(ica):
    X = np.vstack([sources(), [[300, -200, 400], [-500, 300, 200]]]) @ MIXING[3].T
    spoilt = CFICA().fit(X)
    assert {600, 601} <= set(spoilt.outliers_)
    with pytest.warns(InferenceWarning, match="600"):
        errors = spoilt.standard_errors()
    assert np.median(errors) == pytest.approx(np.median(ica.standard_errors()), rel=0.2)


def test_a_bootstrap_that_fails_or_is_too_long_is_refused():
    X = np.random.default_rng(0).exponential(size=(60, 2))
    with pytest.warns(ConvergenceWarning), pytest.raises(ValueError, match="Only 0 of 10"):
        CFICA(method="cgmm", max_iter=1).fit(X).covariance(cov_type="bootstrap", draws=10)
    with pytest.raises(ValueError, match="past the limit of 50,000"):
        CFICA().fit(X).covariance(cov_type="bootstrap", draws=10**9)


def test_the_specification_test_names_the_dependent_sources():
    epsilon = sources(2000)
    epsilon[:, 1] *= np.abs(epsilon[:, 2]) + 0.5
    ica = CFICA().fit(epsilon @ MIXING[3].T)
    for limit in ("chi2", "normal"):
        test = ica.specification_test(limit=limit)
        assert test.pvalue < 1e-6
        assert set(test.pair) == {column_of(ica, 1), column_of(ica, 2)}
        assert "3 independent sources" in test.null
    e = np.random.default_rng(0).laplace(size=(500, 4))
    e[:, 3] = np.abs(e[:, 3]) * np.sign(e[:, 0] * e[:, 2])
    assert measure_dependence(e).worst((2, 3)) == (0, 2, 3)


@pytest.mark.parametrize(
    ("draw", "lags"),
    [
        (lambda rng: rng.laplace(size=(200, 6)), 0),
        (lambda rng: rng.binomial(1, 0.3, (200, 2)) @ [[1, 1e-4], [1e-4, 1]], 0),
        (lambda rng: lfilter([1], [1, -0.8], rng.exponential(size=(550, 2)), axis=0)[50:], 16),
    ],
    ids=["many sources", "atoms with a trace of each other", "persistent"],
)
def test_the_specification_test_keeps_its_level_on_awkward_sources(draw, lags):
    rng = np.random.default_rng(0)
    pvalues = np.array([measure_dependence(draw(rng), lags).pvalue for _ in range(100)])
    assert np.mean(pvalues < 0.05) < 0.12


def test_the_specification_test_needs_memory_linear_in_the_rows():
    e = np.random.default_rng(0).laplace(size=(30_000, 8))
    tracemalloc.start()
    try:
        measure_dependence(e)
        assert tracemalloc.get_traced_memory()[1] < 20 * e.nbytes
    finally:
        tracemalloc.stop()


def test_users_names_stay_text_in_every_format():
    names = ["<script>alert(1)</script>", r"R&D_50% \input{x}", "$x^$\nnext"]
    summary = CFICA().fit(pd.DataFrame(sources(), columns=names)).summary(0.9)
    assert names[0] in summary.as_text()
    assert "[0.05" in str(summary)
    page = ElementTree.fromstring(summary._repr_html_())
    assert page.find(".//script") is None
    assert names[0] in "".join(page.itertext())
    assert r"R\&D\_50\% \textbackslash{}input\{x\}" in summary.as_latex()
    assert r"\$x\textasciicircum{}\$ next" in summary.as_latex()


def test_the_plot_has_a_panel_for_each_source_and_pair(ica):
    assert len(ica.plot_diagnostics().axes) == 9
    figure = ica.plot_diagnostics(["cfica2", 0])
    assert [ax.get_xlabel() for ax in figure.axes[2:]] == ["cfica2", "cfica0"]
    with pytest.raises(ValueError, match="no source"):
        ica.plot_diagnostics([7])


def test_the_specification_test_judges_the_data_and_not_the_method():
    X = np.random.default_rng(0).standard_t(2, (150, 2)) @ MIXING[2].T
    default, other = (
        CFICA(method=m).fit(X).specification_test() for m in ("pairwise", "unweighted")
    )
    assert other.statistic == pytest.approx(default.statistic, rel=0.02)
