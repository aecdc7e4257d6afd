"""Dates without a shock: excluded, filled, or fitted by a dummy."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from statsmodels.tsa.api import VAR
from svar_examples import levels

from cfica import SVAR, read_table

pytestmark = pytest.mark.filterwarnings("ignore::cfica.InferenceWarning")
DATA, SPRING = levels(pandemic=True), slice("2020-03", "2020-08")
DUMMIES = pd.get_dummies(pd.Series(DATA.index, DATA.index))[DATA.loc[SPRING].index] * 1.0


@pytest.mark.parametrize("options", [{}, {"dynamics": "weighted", "shrinkage": "auto"}])
def test_dummies_and_exclusion_are_one_thing(options):
    one, other = (
        SVAR(DATA, 2, **how).fit(**options) for how in ({"exog": DUMMIES}, {"exclude": SPRING})
    )
    for output in (
        lambda fit: fit.impact_se,
        lambda fit: fit.volatility,
        lambda fit: fit.irf(3, draws=9).upper,
        lambda fit: fit.autocorrelation_test().pvalue,
        lambda fit: fit.historical_decomposition().to_frame()["value"],
    ):
        assert_allclose(output(one), output(other), atol=1e-7)
    assert_allclose(one.forecast(3, exog=np.zeros((3, 6))).upper, other.forecast(3).upper)
    assert one.summary().facts["Fitted by dummies"] == other.summary().facts["Excluded"]


def test_an_excluded_date_has_no_shock_but_serves_as_a_lag():
    fit, reference = SVAR(DATA, 2, exclude=SPRING).fit(), VAR(DATA, exog=DUMMIES).fit(2)
    assert_allclose(fit.coefs, reference.coefs, atol=1e-8)
    assert_allclose(fit.residuals, reference.resid, atol=1e-8)
    assert not fit.shocks.loc[SPRING].any(axis=None)
    facts = fit.summary().facts
    assert (
        facts["Excluded"] == "2020-03 to 2020-08" and f"{len(DATA) - 8} rows" in facts["Residuals"]
    )


def test_a_dummy_can_recur_in_a_forecast():
    future = np.eye(3, 6)
    expected = VAR(DATA, exog=DUMMIES).fit(2).forecast(DATA.to_numpy()[-2:], 3, future)
    assert_allclose(
        SVAR(DATA, 2, exog=DUMMIES).fit().forecast(3, exog=future, draws=0).values, expected
    )


def test_dummies_make_no_volatility_in_white_noise():
    dummies, found = np.eye(300)[:, 100:110], []
    for seed in range(20):
        noise = np.random.default_rng(seed).normal(size=(300, 3))
        found.append(SVAR(noise, 1, exog=dummies).fit().method)
    assert found.count("volatility") <= 3


def test_the_size_of_an_excluded_shock_does_not_matter_to_the_choice_of_lags():
    assert SVAR(DATA, "bic", exclude=slice("2020-03", "2022")).fit().lags == 2


@pytest.mark.parametrize(
    ("exclude", "text"),
    [
        ("2020-04", "2020-04"),
        (2020, "2020-01 to 2020-12"),
        (["2020Q2", pd.Period("1999-05")], "1999-05, 2020-04 to 2020-06"),
        (
            [slice(None, "1986-06"), slice("2024-11", None)],
            "1985-01 to 1986-06, 2024-11 to 2024-12",
        ),
        (pd.period_range("2020-03", periods=3, freq="M"), "2020-03 to 2020-05"),
    ],
)
def test_the_ways_to_name_dates(exclude, text):
    assert SVAR(DATA, 2, exclude=exclude).fit().summary().facts["Excluded"] == text


@pytest.mark.parametrize(
    "exclude",
    [
        "1950-01",
        "spring",
        slice("2021", "2020"),
        slice("2019", "2020", 2),
        DATA.index.year == 2020,
        [None],
    ],
)
def test_what_names_no_date_is_refused(exclude):
    with pytest.raises(ValueError, match=r"exclude takes a date.*1985-01 to 2024-12"):
        SVAR(DATA, 2, exclude=exclude)


def test_too_much_excluded_is_counted():
    with pytest.raises(ValueError, match=r"there are 12. Another 468 are excluded"):
        SVAR(DATA, 2, exclude=slice("1986", None))


def test_regimes_and_instruments_keep_their_dates():
    model = SVAR(DATA, 2, exclude=slice("2020-03", "2021-06"))
    assert model.fit(regimes="2020-04").summary().facts["Regimes start"] == "2021-07"
    m = model.fit().shocks.iloc[:, 2] + np.random.default_rng(0).normal(size=len(DATA) - 2)
    dated, plain = (model.fit(instruments={"policy": given}) for given in (m, m.to_numpy()))
    pd.testing.assert_frame_equal(dated.impact, plain.impact)
    assert dated.first_stage["rows"].item() == len(DATA) - 2 - 16


CALM = levels()


def filled(fit):
    return fit.summary().tables["Filled values"]["value"].astype(float)


@settings(max_examples=10, deadline=None)
@given(st.sets(st.tuples(st.integers(5, len(CALM) - 1), st.integers(0, 1)), min_size=1, max_size=6))
def test_filled_values_are_close_and_move_little_else(cells):
    gappy, (rows, columns) = CALM.copy(), np.transpose(sorted(cells))
    for row, column in cells:
        gappy.iloc[row, column] = np.nan
    fit, whole = SVAR(gappy, 2, missing="fill").fit(), SVAR(CALM, 2).fit()
    misses = filled(fit) - CALM.to_numpy()[rows, columns]
    assert (np.abs(misses) < 8 * whole.residuals.std().to_numpy()[columns]).all()
    assert_allclose(fit.coefs, whole.coefs, atol=0.1)
    assert str(fit.forecast(1, draws=0).dates[0]) == "2025-01"


@pytest.mark.parametrize("dynamics", ["ols", "weighted"])
def test_a_value_missing_at_the_end_is_the_forecast_given_the_others(dynamics):
    gappy = CALM.copy()
    gappy.iloc[-1, 0] = np.nan
    earlier = SVAR(CALM.iloc[:-1], 2).fit(dynamics=dynamics)
    known = {name: [CALM[name].iloc[-1]] for name in CALM.columns[1:]}
    expected = earlier.forecast(1, conditions=known, draws=0).values[0, 0]
    found = filled(SVAR(gappy, 2, missing="fill").fit(dynamics=dynamics)).item()
    assert found == pytest.approx(expected, abs=0.002 if dynamics == "ols" else 0.1)


@pytest.mark.parametrize(
    "index",
    [
        CALM.index,
        CALM.index.to_timestamp(),
        CALM.index.to_timestamp(how="end").normalize(),
        CALM.index.astype(str),
        pd.RangeIndex(1500, 1500 + len(CALM)),
    ],
)
def test_an_absent_row_is_a_row_of_missing_values(index):
    data = CALM.set_axis(index)
    empty = data.mask(np.isin(np.arange(len(data)), [200, 201, 400])[:, None].repeat(3, axis=1))
    for gappy in (empty, empty.dropna()):
        with pytest.raises(ValueError, match="missing='fill'"):
            SVAR(gappy, 2)
    one, other = (SVAR(gappy, 2, missing="fill").fit() for gappy in (empty, empty.dropna()))
    assert_allclose(one.shocks, other.shocks)
    assert list(one.shocks.index.astype(str)) == list(other.shocks.index.astype(str))


def test_a_gap_in_the_first_lags_is_trimmed():
    gappy = CALM.copy()
    gappy.iloc[1, 0] = np.nan
    fit = SVAR(gappy, 2, missing="fill").fit()
    assert_allclose(fit.coefs, SVAR(CALM.iloc[2:], 2).fit().coefs)
    assert fit.summary().facts["Trimmed"].startswith("2 ")


def test_a_quarterly_series_among_monthly_ones_is_not_filled():
    with pytest.raises(ValueError, match=r"most of them in 'output'.*up to 20%"):
        SVAR(CALM.assign(output=CALM["output"].iloc[::3]), 2, missing="fill")


def test_the_real_gap_in_consumer_prices(real_data):
    series = [read_table(real_data / "series" / f"{name}.csv") for name in ("INDPRO", "CPIAUCSL")]
    data = 100 * np.log(pd.concat(series, axis=1).loc["1985":])
    fit = SVAR(data, 12, missing="fill").fit()
    before, after = data["CPIAUCSL"].loc[["2025-09-01", "2025-11-01"]]
    assert before < filled(fit).item() < after + 0.1
    assert fit.forecast(1, draws=0).dates[0] == pd.Timestamp("2026-06-01")
