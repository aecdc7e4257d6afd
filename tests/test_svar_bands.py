"""The bootstrap: what it keeps, what it counts, and that only the seed decides its numbers."""

import pickle
from dataclasses import replace
from itertools import count

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from matplotlib.text import Text
from numpy.testing import assert_allclose, assert_array_equal
from svar_examples import dummies, economy

from cfica import SVAR
from cfica._base.checks import InferenceWarning
from cfica._base.parallel import on_cluster
from cfica._methods.pairwise import Pairwise
from cfica._methods.table import METHODS
from cfica._studies.band_study import Cell, run_study, simulate
from cfica._studies.volatility_designs import Design, draw
from cfica._svar.bands import BandOptions, parameter_draws
from cfica._var.resampling import Blocks

DATA = economy()
EVERYTHING = {"draws": 60, "bootstrap": "block", "bias_correction": True, "random_state": 5}


class Unreliable(Pairwise):
    """A quarter of its draws fail."""

    calls = count()

    def refit(self, *arguments):
        return replace(super().refit(*arguments), converged=next(self.calls) % 4 > 0)


class Hopeless(Pairwise):
    def refit(self, *arguments):
        raise np.linalg.LinAlgError


@pytest.fixture(scope="module")
def fit():
    return SVAR(DATA, 2).fit()


def test_the_seed_decides_the_bands_and_the_fit_is_unchanged(fit):
    before = pickle.dumps(fit)
    first, again, other = (fit.irf(4, draws=30, random_state=seed) for seed in (1, 1, 2))
    assert_array_equal(first.lower, again.lower)
    assert (first.lower != other.lower).all()
    assert_array_equal(first.values, fit.irf(4).values)
    assert fit.irf(4).lower is None and "lower" not in fit.irf(4).to_frame()
    assert pickle.dumps(fit) == before


def test_shares_and_responses_come_from_the_same_draws(fit):
    irf, shares = fit.irf(0, draws=1), fit.fevd(0, draws=1)
    assert_allclose(shares.upper, irf.upper**2 / (irf.upper**2).sum(axis=2, keepdims=True))


def test_two_local_workers_give_the_same_numbers(fit, capsys):
    shared = fit.irf(4, n_jobs=2, progress=True, **EVERYTHING)
    assert "100%" in capsys.readouterr().err
    assert shared.to_frame().equals(fit.irf(4, **EVERYTHING).to_frame())


def test_a_dask_cluster_does_the_draws_and_gives_the_same_numbers(
    fit, dask_cluster, capsys, monkeypatch
):
    alone = fit.irf(4, **EVERYTHING)
    monkeypatch.setitem(METHODS, "pairwise", f"{__name__}:Hopeless")  # In this process only.
    with on_cluster(dask_cluster):
        shared = fit.irf(4, progress=True, **EVERYTHING)
    assert "100%" in capsys.readouterr().err
    assert shared.to_frame().equals(alone.to_frame())


def test_draws_keep_the_trend_and_the_exogenous_regressors():
    exog = dummies(DATA.index)
    moved = DATA.add(5.0 * np.arange(300), axis=0)
    plain, trending = (SVAR(data, 2, "ct", exog).fit().irf(6, draws=40) for data in (DATA, moved))
    assert_allclose(trending.upper, plain.upper, atol=0.01)
    # A large event would show in the bands if the draws, or their regressions, left it out.
    struck = DATA.copy()
    for lag, effect in enumerate(SVAR(DATA, 2, "ct", exog).fit().irf(199).values[:, :, 0]):
        struck.iloc[100 + lag] += 30 * effect
    model = SVAR(struck, 2, "ct", exog).fit()
    bands = model.irf(6, draws=40)
    assert_allclose(bands.upper[0], plain.upper[0], atol=0.1)
    assert (bands.upper - bands.lower)[1, :, 0].mean() < (plain.upper - plain.lower)[1, :, 0].mean()


def test_bands_follow_the_normalisation_and_stay_in_range():
    effect = SVAR(DATA, 2).fit(normalization="unit_effect")
    irf = effect.irf(4, draws=50, bands="simultaneous")
    assert_array_equal([np.diag(irf.lower[0]), np.diag(irf.upper[0])], 1)
    assert (irf.lower[1:] < irf.upper[1:]).all()
    shares = effect.fevd(4, draws=50, bands="simultaneous")
    assert shares.lower.min() >= 0 and shares.upper.max() <= 1
    assert SVAR(DATA, 2).fit(normalization="unit_norm").irf(0, draws=50).upper.max() <= 1


def test_bands_nest_and_agree_with_the_standard_errors(fit):
    narrow, middle = (fit.irf(6, draws=199, level=level) for level in (0.68, 0.9))
    wide = fit.irf(6, draws=199, bands="simultaneous")
    order = [
        wide.lower,
        middle.lower,
        narrow.lower,
        fit.irf(6).values,
        narrow.upper,
        middle.upper,
        wide.upper,
    ]
    assert (np.diff(order, axis=0) > 0).all()
    ratio = (narrow.upper - narrow.lower)[0] / 2 / fit.impact_se.to_numpy()
    assert ratio.min() > 0.65 and ratio.max() < 1.5


def test_cumulated_bands_are_made_from_cumulated_draws(fit):
    plain, summed = fit.irf(8, draws=50), fit.irf(8, draws=50, cumulative=True)
    assert_array_equal(summed.upper[0], plain.upper[0])
    assert (summed.upper - summed.lower)[8].mean() < 0.97 * (plain.upper - plain.lower).sum(
        0
    ).mean()


def test_the_bias_correction_raises_a_persistent_response():
    fit = SVAR(simulate("root 0.95", 120, np.random.default_rng(0))[0], 1).fit()
    plain, corrected = (fit.irf(12, draws=99, bias_correction=flag) for flag in (False, True))
    assert (corrected.lower + corrected.upper)[12, 0, 0] > 1.1 * (plain.lower + plain.upper)[
        12, 0, 0
    ]


def test_failed_draws_are_counted_and_reported(fit, monkeypatch):
    monkeypatch.setitem(METHODS, "pairwise", f"{__name__}:Unreliable")
    with pytest.warns(InferenceWarning, match="5 of 20 bootstrap draws failed") as caught:
        irf = fit.irf(2, draws=20)
    assert caught[0].filename == __file__
    assert (irf.draws, irf.failed) == (20, 5) and np.isfinite(irf.lower).all()
    assert "5 of 20 draws failed" in irf.plot().legends[0].get_texts()[1].get_text()
    monkeypatch.setitem(METHODS, "pairwise", f"{__name__}:Hopeless")
    with pytest.raises(ValueError, match="All 20 bootstrap draws failed"):
        fit.irf(2, draws=20)


def test_gaussian_shocks_get_wide_bands():
    rng = np.random.default_rng(0)
    weak, strong = (SVAR(law(size=(300, 2)), 1).fit() for law in (rng.normal, rng.exponential))
    weak, strong = (fit.irf(0, draws=99) for fit in (weak, strong))
    assert (weak.upper - weak.lower)[0, 0, 1] > 4 * (strong.upper - strong.lower)[0, 0, 1]


def test_bands_cover_about_as_often_as_they_say():
    # Halving or doubling the variance would give a coverage of 76% or 98%.
    table = run_study({Cell("trend", 250): 50, Cell("GARCH", 250): 50}, seed=1)
    coverage = table.query("band == 'pointwise'").groupby("design").coverage.mean()
    assert coverage.between(84, 95.5).all()


def volatile(name, seed=0):
    return draw(Design(name, "heavy", "VAR(4)"), np.random.default_rng(seed)).y


@pytest.mark.parametrize(
    ("volatility", "options", "scheme"),
    [
        ("none", {}, "residual bootstrap,"),
        ("no memory", {}, "residual bootstrap,"),
        ("own GARCH", {}, "residual bootstrap at the sample's volatility,"),
        ("one break", {}, "residual bootstrap at the sample's volatility,"),
        ("none", {"bootstrap": "block"}, "block bootstrap,"),
        ("own GARCH", {"bootstrap": "block", "block_length": 1}, "residual bootstrap,"),
    ],
)
def test_the_data_choose_the_scheme_unless_the_user_does(volatility, options, scheme):
    fits = [SVAR(volatile(volatility, seed), 4).fit() for seed in range(9)]
    # The choice rests on a test at 10%, so a sample can be unlucky.
    assert sum(scheme in repr(fit.irf(0, draws=2, **options)) for fit in fits) >= 6


@pytest.mark.parametrize("method", ["pairwise", "volatility"])
def test_the_band_for_a_shocks_size_is_about_this_samples_typical_size(method):
    sample = draw(Design("own SV", "normal", "VAR(4)"), np.random.default_rng(0))
    fit = SVAR(sample.y, 4).fit(method, zeros=sample.B == 0)
    irf, squares = fit.irf(0, draws=99), sample.sigma[:, 0] ** 2
    exact = 2 * 1.645 * np.sqrt(np.sum(squares**2) / 2) / squares.sum()
    assert np.log(irf.upper[0, 0, 0] / irf.lower[0, 0, 0]) == pytest.approx(exact, rel=0.35)


@given(st.lists(st.integers(0, 3), min_size=1, max_size=40), st.integers(1, 50))
def test_rows_stay_in_their_regime(regimes, length):
    regimes = np.array(regimes)
    rows = Blocks(length, regimes).choose(len(regimes), np.random.default_rng(0))
    assert_array_equal(regimes[rows], regimes)


def test_a_draw_is_told_its_rows_and_the_lags_that_it_reports():
    fit, seen = SVAR(volatile("own GARCH"), 4).fit("pairwise"), []

    def redraw(eta, A, rows, rng):
        seen.append((np.corrcoef(eta[:, 0], fit.residuals.to_numpy()[rows, 0])[0, 1], A))
        return np.eye(3)

    draws = parameter_draws(fit._fit, BandOptions(5), redraw)
    assert min(correlation for correlation, _ in seen) > 0.95
    assert_array_equal([A for _, A in seen], draws.A)
    assert_allclose(draws.A.mean(axis=0), fit.coefs, atol=1e-12)


@pytest.mark.parametrize("method", ["covariance", "pairwise", "volatility"])
@pytest.mark.parametrize("options", [{}, {"bootstrap": "block", "bias_correction": True}])
def test_restrictions_hold_in_every_draw(method, options):
    fit = SVAR(DATA, 2).fit(method, zeros=[(0, 2)], long_run_zeros=[(0, 1), (1, 2)])
    irf = fit.irf(300, cumulative=True, draws=9, level=0.99, **options)  # The extreme draws.
    ends = np.array([irf.lower, irf.upper])
    assert_array_equal(ends[:, 0, 0, 2], 0)
    assert_allclose(ends[:, -1, [0, 1], [1, 2]], 0, atol=1e-8)
    assert (irf.lower[0, 1] < irf.upper[0, 1]).all()


def test_every_output_says_which_shocks_are_not_identified(fit):
    m = fit.shocks.iloc[:, 2] + np.random.default_rng(0).normal(size=298)
    res = SVAR(DATA, 2).fit("covariance", instruments={"policy": m[100:]})
    res = res.relabel(["a", "b", "policy"])
    irf = res.irf(3, draws=19)
    assert np.isnan(irf.lower[..., :2]).all() and (irf.lower < irf.upper)[..., 2].all()
    with pytest.warns(InferenceWarning, match="one of many"):
        partial = res.counterfactual("a"), res.forecast(2, conditions={0: 1}, shocks="a", draws=0)
    whole = irf, res.fevd(3), res.historical_decomposition()
    for output in (*whole, *partial, res.sensitivity(2, methods=[], draws=5)):
        assert "not identified: 'a'" in repr(output) and not output.to_frame()["identified"].all()
        texts = [text.get_text().replace("\n", " ") for text in output.plot().findobj(Text)]
        assert any("a (not identified)" in text for text in texts)
    assert res.counterfactual(["a", "b"]).unidentified == ()
    assert res.forecast(2, conditions={0: 1}, draws=0).unidentified == ()


def test_infinite_bands_run_off_the_panel(fit):
    irf = fit.irf(3, draws=9)
    axes = replace(irf, upper=irf.upper + np.array([np.inf, 0, 0])).plot().axes
    assert axes[0].collections[0].get_paths()[0].vertices[:, 1].max() > axes[0].get_ylim()[1]


@pytest.mark.parametrize("output", ["irf", "fevd", "forecast", "sensitivity"])
@pytest.mark.parametrize(
    ("horizon", "draws", "message"),
    [
        (10**12, 9, "horizon=1000000000000 is past the limit of 5,000"),
        (20, 10**9, "draws=1000000000 is past the limit of 50,000"),
        (np.int16(5000), np.int16(30_000), "numbers in memory"),
    ],
)
def test_absurd_sizes_are_refused_at_once(fit, output, horizon, draws, message):
    with pytest.raises(ValueError, match=message):
        getattr(fit, output)(horizon, draws=draws)


def test_signs_need_robust_bands_and_those_keep_the_limits(fit):
    for options, message in [
        ({"signs": {"policy": {"rate": "+"}}}, "need robust=True"),
        ({"narrative": {0: {"2000-01": "+"}}}, "need robust=True"),
        ({"robust": "yes"}, "True or False"),
        ({"robust": True, "draws": 10**9}, "past the limit"),
    ]:
        with pytest.raises(ValueError, match=message):
            fit.irf(4, **options)
