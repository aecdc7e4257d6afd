"""Weighted and shrunk lags, and what "auto" makes of a pandemic."""

import warnings

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from statsmodels.tsa.api import VAR
from svar_examples import LEVELS_LAGS, levels

from cfica import SVAR, InferenceWarning
from cfica._studies.lag_designs import monthly
from cfica._var.dynamics import propagate

pytestmark = pytest.mark.filterwarnings("ignore::cfica.InferenceWarning")
CALM, STRUCK = levels(), levels(pandemic=True)


def miss(fit):
    return np.linalg.norm(fit.coefs - LEVELS_LAGS)


def test_auto_keeps_least_squares_in_ordinary_times():
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        fit = SVAR(CALM, 2).fit()
    assert (fit.dynamics, fit.shrinkage) == ("ols", None)
    assert_allclose(fit.coefs, VAR(CALM).fit(2).coefs, atol=1e-8)


@pytest.mark.parametrize("seed", range(10))
def test_lone_outliers_are_no_episode(seed):
    shocks = np.random.default_rng(seed).standard_t(3, (400, 2))
    y = propagate(np.eye(2)[None] / 2, np.zeros((1, 2)), shocks)
    assert SVAR(y, 1).fit("pairwise").dynamics == "ols"


def test_auto_weights_after_a_pandemic_and_says_so():
    with pytest.warns(InferenceWarning, match="from 2020-0.* to 2020-0.*lags are weighted"):
        fit = SVAR(STRUCK, 2).fit()
    assert fit.dynamics == "weighted" and miss(fit) < miss(SVAR(STRUCK, 2).fit(dynamics="ols")) / 2
    assert "lags are weighted" in " ".join(fit.summary().notes)
    with warnings.catch_warnings():
        warnings.filterwarnings("error", ".*lags")
        assert_array_equal(SVAR(STRUCK, 2).fit(dynamics="weighted").impact, fit.impact)


@pytest.mark.parametrize(
    "make",
    [
        lambda: SVAR(STRUCK, 2).fit("covariance", zeros="lower triangular"),
        lambda: SVAR(STRUCK.iloc[-150:], 2).fit("unweighted", n_starts=1),
        lambda: SVAR(VAR(STRUCK).fit(2)).fit(),
        lambda: SVAR(STRUCK, 2).fit(dynamics="ols"),
    ],
)
def test_the_others_keep_least_squares_and_warn(make):
    with pytest.warns(
        InferenceWarning, match="distort the lags.*dynamics='weighted'.*exclude=slice"
    ):
        assert make().dynamics == "ols"


def test_the_advice_to_exclude_can_be_followed():
    note = next(note for note in SVAR(STRUCK, 2).fit().summary().notes if "exclude=" in note)
    span = eval(note[note.index("slice(") :].split(")")[0] + ")")
    fit = SVAR(STRUCK, 2, exclude=span).fit()
    assert fit.dynamics == "ols" and miss(fit) < 1.3 * miss(SVAR(CALM, 2).fit())


def test_the_summary_says_where_weighting_would_narrow_the_bands():
    rng = np.random.default_rng(0)
    heavy, light = rng.standard_t(2.5, (1000, 2)), rng.uniform(size=(500, 2))
    for shocks, says in ((heavy, True), (light, False)):
        notes = SVAR(shocks, 1).fit().summary().notes
        assert any("would narrow" in note for note in notes) == says


@settings(max_examples=8, deadline=None)
@given(st.lists(st.integers(-9, 9), min_size=3, max_size=3), st.permutations(range(3)))
@pytest.mark.parametrize("dynamics", ["ols", "weighted"])
def test_units_origins_and_order_do_not_matter(dynamics, powers, order):
    units = 10.0 ** np.array(powers)
    one, other = (
        SVAR(data, 2).fit("pairwise", dynamics=dynamics, shrinkage="auto")
        for data in (STRUCK, ((STRUCK + 1000) * units).iloc[:, order])
    )
    back = np.argsort(order)
    assert other.shrinkage == pytest.approx(one.shrinkage, rel=1e-3)
    assert_allclose(other.coefs[:, back][:, :, back] * units / units[:, None], one.coefs, atol=1e-3)


@pytest.mark.parametrize("dynamics", ["ols", "weighted"])
def test_a_tight_prior_gives_a_random_walk_in_levels_and_noise_in_differences(dynamics):
    data = CALM.assign(output=CALM["output"].diff())
    fit = SVAR(data, 2).fit(dynamics=dynamics, shrinkage=1e-5)
    assert fit.shrinkage == 1e-5
    assert_allclose(fit.coefs, [np.diag([0, 1, 1]), np.zeros((3, 3))], atol=1e-3)


def test_shrinkage_rescues_a_large_system():
    shocks = np.random.default_rng(0).laplace(size=(200, 10))
    A = np.pad(np.diag(np.repeat([0.97, 0.2], 5))[None], [(0, 5), (0, 0), (0, 0)])
    model = SVAR(propagate(A, np.zeros((6, 10)), shocks), 6)
    plain, shrunk = (model.fit(dynamics="weighted", shrinkage=s).coefs for s in (None, "auto"))
    assert np.linalg.norm(shrunk - A) < np.linalg.norm(plain - A) / 3


def test_a_skewed_shock_whose_volatility_follows_a_regressor_biases_nothing():
    rng, T = np.random.default_rng(0), 6000
    y = np.zeros((T, 2))
    y[:, 1] = np.sin(np.arange(T) / 40) + rng.normal(size=T) / 10
    y[1:, 0] = np.exp(y[:-1, 1]) * (rng.exponential(size=T - 1) - 1)
    assert abs(SVAR(y, 1).fit(dynamics="weighted").coefs[0, 0, 1]) < 0.06  # The median's is -0.3.


def test_heavy_tails_alone_make_the_lags_more_precise():
    A, rng = np.eye(2)[None] / 2, np.random.default_rng(0)
    models = [SVAR(propagate(A, np.zeros((1, 2)), e), 1) for e in rng.standard_t(3, (20, 400, 2))]
    plain, weighted = (
        np.linalg.norm([model.fit("pairwise", dynamics=name).coefs - A for model in models])
        for name in ("ols", "weighted")
    )
    assert weighted < 0.85 * plain


def test_a_rate_that_seldom_moves_keeps_its_reaction():
    rng, y = np.random.default_rng(0), np.zeros((2000, 2))
    for t in range(1, len(y)):
        wanted = 0.3 * y[t - 1, 0] - 0.1 * y[t - 1, 1] + 0.3 * rng.normal()
        step = np.round(4 * wanted) / 4 * (rng.random() < 0.4)
        y[t] = 0.8 * y[t - 1, 0] - 0.1 * y[t - 1, 1] + rng.laplace() / 2, y[t - 1, 1] + step
    assert SVAR(y, 1).fit(dynamics="weighted").coefs[0, 1, 0] == pytest.approx(0.12, abs=0.03)


@pytest.mark.parametrize("shrinkage", [None, "auto"])
@pytest.mark.parametrize(
    ("method", "restrictions"),
    [
        ("auto", {}),
        ("pairwise", {"zeros": [(0, 2)]}),
        ("covariance", {"zeros": "lower triangular"}),
    ],
)
def test_every_output_works(method, restrictions, shrinkage):
    fit = SVAR(STRUCK, 2).fit(method, dynamics="weighted", shrinkage=shrinkage, **restrictions)
    assert_allclose(fit.shocks @ fit.impact.T, fit.residuals, atol=1e-9)
    parts = (
        fit.historical_decomposition().to_frame().pivot_table("value", "date", "variable", "sum")
    )
    assert_allclose(parts[STRUCK.columns], STRUCK.iloc[2:])
    for banded in (fit.irf(6, draws=19), fit.fevd(6, draws=19), fit.forecast(6, draws=19)):
        assert banded.failed == 0 and (banded.lower[-1] < banded.upper[-1]).all()
    assert np.isfinite(fit.sensitivity(2, methods=[], draws=2).values).all()
    assert fit.summary().facts["Dynamics"] == "weighted"


def test_a_forecast_continues_the_fitted_equations():
    fit = SVAR(STRUCK, 2).fit(dynamics="weighted")
    y = np.vstack([STRUCK, fit.forecast(1, draws=0).values])
    forcing = y[2:] - y[1:-1] @ fit.coefs[0].T - y[:-2] @ fit.coefs[1].T
    assert_allclose(forcing[-1], forcing[0] - fit.residuals.iloc[0])


@pytest.mark.parametrize("value", [0, -1, np.nan, np.inf, True, "tight", [0.2]])
def test_a_bad_tightness_is_refused(value):
    with pytest.raises(ValueError, match="shrinkage"):
        SVAR(CALM, 2).fit(shrinkage=value)


@pytest.mark.parametrize("trend", ["n", "c"])
def test_without_lags_there_is_nothing_to_weight(trend):
    model = SVAR(CALM.diff(), 0, trend)
    fit = model.fit(dynamics="weighted", shrinkage="auto")
    assert fit.shrinkage is None and fit.irf(1, draws=5).failed == 0
    pd.testing.assert_frame_equal(fit.impact_se, model.fit().impact_se)


def test_the_real_response_to_unemployment_survives_2020(real_data):
    data = monthly("monetary 4", real_data / "other" / "fred_md_2024-12.csv")
    before, after = SVAR(data.loc[:"2019"], 12).fit(), SVAR(data, 12).fit()
    assert (before.dynamics, after.dynamics) == ("ols", "weighted")
    for fit in (before, after):
        assert -4 < fit.irf(6).values[6, 0, 1] / fit.impact.iloc[1, 1] < -2


def test_the_funds_rates_own_impact_is_known_to_a_quarter(real_data):
    data = monthly("monetary 4", real_data / "other" / "fred_md_2024-12.csv").loc[:"2019"]
    fit = SVAR(data, 12).fit("covariance", zeros="lower triangular")
    irf = fit.irf(0, draws=199)
    assert 0.32 < irf.lower[0, 3, 3] < 0.43 < irf.upper[0, 3, 3] < 0.58
    width = irf.upper[0, 3, 3] - irf.lower[0, 3, 3]
    assert 2 * 1.645 * fit.impact_se.iloc[3, 3] == pytest.approx(width, rel=0.25)
