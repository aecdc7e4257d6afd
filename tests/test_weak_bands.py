"""Robust bands: what they hold to, what signs do to them, and bad input."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from svar_examples import IMPACT, LAGS, VARIABLES, economy

from cfica import SVAR, InferenceWarning
from cfica._identify.signs import read_signs
from cfica._var.dynamics import responses

pytestmark = pytest.mark.filterwarnings("ignore::cfica.InferenceWarning")
DATA = economy(400)
PAIR = np.array([[1.0, -0.6], [0.5, 0.8]])
NOISE = np.random.default_rng(3).normal(size=(500, 3))


def robust(fit, horizon=2, **options):
    return fit.irf(horizon, draws=39, robust=True, **options)


@pytest.fixture(scope="module")
def strong():
    return SVAR(DATA, 2).fit("pairwise")


@pytest.fixture(scope="module")
def bands(strong):
    return robust(strong)


@pytest.fixture(scope="module")
def gaussian():
    return SVAR(pd.DataFrame(NOISE[:, :2] @ PAIR.T, columns=["q", "p"]), 1).fit("pairwise")


def test_strong_identification_gives_nearly_the_ordinary_bands(strong, bands):
    ordinary, truth = strong.irf(2, draws=39), responses(LAGS, IMPACT, 2)
    assert_allclose(bands.values, ordinary.values)
    assert 0.9 < np.mean((bands.upper - bands.lower) / (ordinary.upper - ordinary.lower)) < 1.5
    assert np.mean((bands.lower <= truth) & (truth <= bands.upper)) > 0.8
    assert "robust" in repr(bands) and bands.draws == 39


def test_bands_follow_labels_and_units(strong, bands):
    moved = robust(strong.relabel(order=[2, 0], flip=0))
    assert_allclose(moved.lower[..., 1], -bands.upper[..., 0])
    assert_allclose(moved.lower[..., 0], bands.lower[..., 2])
    units = np.array([1e-6, 1.0, 1e7])
    scaled = robust(SVAR(DATA * units, 2).fit("pairwise"))
    assert_allclose(scaled.upper / units[:, None], bands.upper, atol=0.01)


def test_options_of_the_ordinary_bands_apply(gaussian):
    usual = robust(gaussian, 4)
    for options in ({"level": 0.99}, {"bands": "simultaneous"}):
        wider = robust(gaussian, 4, **options)
        assert (wider.upper - wider.lower).mean() > (usual.upper - usual.lower).mean()
    summed = robust(gaussian, 4, cumulative="q", bootstrap="block", bias_correction=True)
    assert summed.cumulated == ("q",) and summed.upper[4, 0, 0] > 0.8 > usual.upper[4, 0, 0]
    assert gaussian.irf(0, robust=True).draws == 199


def test_with_gaussian_shocks_signs_give_the_usual_set(gaussian):
    signs = {"demand": {"q": "+", "p": "+"}, "supply": {"q": "+", "p": "-"}}
    found = robust(gaussian, signs=signs)
    P = np.linalg.cholesky(np.cov(gaussian.residuals.T, ddof=0))
    c, s = np.cos(angles := np.linspace(0, 2 * np.pi, 2000)), np.sin(angles)
    B = P @ np.array([[c, s], [s, -c]]).transpose(2, 0, 1)
    B = B[(B * [[1, 1], [1, -1]] > 0).all(axis=(1, 2))]
    assert list(found.shocks) == ["demand", "supply"]
    assert_allclose([found.lower[0], found.upper[0]], [B.min(axis=0), B.max(axis=0)], atol=0.12)
    assert (np.array([found.lower[0], found.values[0]])[:, 0] >= 0).all()
    assert found.values[0, 1, 1] <= found.upper[0, 1, 1] <= 0


def test_narrative_signs_cut_the_set_to_a_sliver(gaussian):
    shocks = pd.Series(NOISE[:, 0]).iloc[1:]
    # Large dates for the other shock, on which this one is small, pin the rotation.
    dates = (shocks.abs() / np.abs(NOISE[1:, 1]))[np.abs(NOISE[1:, 1]) > 1.5].nsmallest(20).index
    narrative = {"q shock": np.sign(shocks[dates])}
    wide, narrow = robust(gaussian), robust(gaussian, narrative=narrative)
    assert (narrow.upper - narrow.lower)[0, 1, 0] < 0.4 * (wide.upper - wide.lower)[0, 1, 0]
    assert_allclose([narrow.lower[0, 1, 0], narrow.upper[0, 1, 0]], PAIR[1, 0], atol=0.2)


def test_true_signs_change_little_under_strong_identification(strong, bands):
    signs = {"rate shock": {"rate": ("+", range(2))}, 0: "+++"}
    found = robust(strong, signs=signs)
    assert_array_equal(found.values, bands.values)
    assert_allclose(found.lower, bands.lower, atol=0.02)
    assert robust(strong, 0, signs={0: {"output": ("+", 3)}}).lower.shape == (1, 3, 3)


def test_new_names_label_as_label_by_signs_does(strong):
    pattern = {"easing": {"output": "+", "prices": "+", "rate": "-"}}
    found, labelled = robust(strong, signs=pattern), strong.label_by_signs(pattern)
    assert list(found.shocks) == list(labelled.impact.columns)
    assert_allclose(found.values, labelled.irf(2).values)
    with pytest.raises(ValueError, match="which the data tell apart"):
        robust(strong, signs={"any": {"output": "+"}})


def test_signs_that_a_well_identified_shock_lacks_are_rejected(strong):
    date = strong.shocks["output shock"].idxmax()
    for false in (
        {"signs": {"output shock": {"output": "+", "prices": "-"}}},  # Another shock has these.
        {"signs": {"new": {"output": "+", "prices": "-", "rate": "+"}}},
        {"narrative": {"output shock": {date: "-"}}},
    ):
        with pytest.raises(ValueError, match="The data reject the signs"):
            robust(strong, **false)
    flipped = strong.relabel(flip="output shock")
    assert robust(flipped, narrative={"output shock": {date: "-"}}).upper[0, 0, 0] < 0


def test_signs_that_no_rotation_has_are_rejected(gaussian):
    with pytest.raises(ValueError, match="The data reject the signs"):
        robust(
            gaussian, signs={"a": "+-", "b": "+-"}, narrative={"a": {int(NOISE[:, 1].argmax()): 1}}
        )


@pytest.mark.parametrize("method", ["pairwise", "covariance"])
def test_imposed_zeros_hold_and_exact_identification_gives_the_textbook_bands(method):
    fit = SVAR(NOISE @ IMPACT.T, 1).fit(method, zeros=[(0, 1), (0, 2)], long_run_zeros=[(1, 2)])
    found = robust(fit, 30, cumulative=True)
    assert_array_equal([found.lower[0, 0, 1:], found.upper[0, 0, 1:]], 0)
    assert_allclose([found.lower[30, 1, 2], found.upper[30, 1, 2]], 0, atol=1e-6)
    if method == "covariance":
        ordinary = fit.irf(30, draws=39, cumulative=True)
        assert_allclose([found.lower, found.upper], [ordinary.lower, ordinary.upper], atol=0.02)


def test_an_instrument_pins_its_shock_and_leaves_the_others_a_set():
    instrument = NOISE[:, 2] + np.random.default_rng(4).normal(size=500) / 2
    instrument[:100] = np.nan
    fit = SVAR(NOISE @ IMPACT.T, 1).fit("covariance", instruments={"policy": instrument})
    found, k = robust(fit), list(fit.impact.columns).index("policy")
    ordinary, widths = fit.irf(2, draws=39), (found.upper - found.lower)[0].max(axis=0)
    assert_allclose(found.lower[..., k], ordinary.lower[..., k], atol=0.02)
    assert widths[k] < 0.3 and np.delete(widths, k).min() > 0.8


def test_a_unit_effect_that_may_be_zero_has_no_bounds():
    fit = SVAR(NOISE[:, :2], 1).fit("pairwise", normalization="unit_effect")
    assert_allclose(np.diag(robust(fit).lower[0]), 1)
    y = NOISE[:, :2] @ np.linalg.inv(SVAR(NOISE[:, :2], 1).fit("pairwise").impact.to_numpy()).T
    fit = SVAR(y, 1).fit("pairwise", normalization="unit_effect")  # Its impact matrix is I.
    with pytest.warns(InferenceWarning, match="no bounds"):
        found = robust(fit.relabel(unit_effect_on={0: 1}))
    assert np.isinf(found.upper[..., 0]).all() and np.isfinite(found.upper[..., 1]).all()


def test_too_many_variables_are_refused():
    fit = SVAR(np.random.default_rng(0).exponential(size=(200, 7)), 0).fit("pairwise")
    with pytest.raises(ValueError, match="up to 6 variables"):
        fit.irf(robust=True)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"signs": ["+", "-", "+"]}, "dictionary with an entry for each shock"),
        ({"signs": {0: "+-"}}, "needs 3 signs"),
        ({"signs": {0: {"outptu": "+"}}}, "Did you mean 'output'"),
        ({"signs": {0: {"rate": "up"}}}, "not a sign"),
        ({"signs": {0: {"rate": ["+", "+", "+"]}}}, "not a sign"),
        ({"signs": {0: {"rate": ("+", -1)}}}, "horizon"),
        ({"signs": {0: {"rate": ("+", [])}}}, "needs horizons"),
        ({"signs": {0: {"rate": ("+", range(10**12))}}}, "needs horizons"),
        ({"signs": {0: {"rate": None}}}, "No sign is given"),
        ({"signs": {0: {"rate": "+"}, "output shock": {"rate": "-"}}}, "contradict"),
        ({"signs": {name: "+++" for name in "abcd"}}, "only 3 shocks"),
        ({"signs": {5: "+++"}}, "no shock 5"),
        ({"narrative": {"policy": {"1995-01": "+"}}}, "no shock 'policy'"),
        ({"narrative": {0: "1995-01"}}, "from dates to signs"),
        ({"narrative": {0: {"1990-01": "+"}}}, "run from 1990-03"),
        ({"narrative": {0: {"1995": "+"}}}, "covers 12 rows"),
        ({"draws": 3}, "at least 10 draws"),
    ],
)
def test_bad_signs_are_explained(strong, arguments, message):
    with pytest.raises(ValueError, match=message):
        strong.irf(2, robust=True, **arguments)


@given(st.lists(st.sampled_from([-1, 0, 1]), min_size=3, max_size=3).filter(any))
def test_every_way_to_write_a_pattern_reads_alike(entries):
    names, marks = (pd.Index(VARIABLES), pd.Index(list("abc")), DATA.index), "?+-"
    ways = [
        {"b": entries},
        {1: "".join(marks[entry] for entry in entries)},
        {"b": {name: (entry, [0]) for name, entry in zip(VARIABLES, entries, strict=True)}},
        pd.DataFrame({"b": entries}, VARIABLES),
    ]
    expected = [(0, i, 0, entry) for i, entry in enumerate(entries) if entry]
    assert all(read_signs(way, None, *names) == (["b"], expected, []) for way in ways)
