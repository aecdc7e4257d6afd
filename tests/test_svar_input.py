"""What SVAR refuses, and that each refusal names the date or the column."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_array_equal
from pandas.tseries.holiday import USFederalHolidayCalendar
from statsmodels.tsa.api import VAR, VECM
from svar_examples import dummies, economy

from cfica import SVAR
from cfica._base.checks import InferenceWarning

DATA = economy()
EXOG = dummies(DATA.index)
CALENDARS = {
    "months": (DATA.index, "1994-03"),
    "month ends": (pd.date_range("1990-01-31", periods=300, freq="BME"), "1994-03"),
    "quarters": (pd.date_range("1900-01-01", periods=300, freq="QS"), "1912Q3"),
    "periods": (pd.period_range("1900Q1", periods=300, freq="Q"), "1912Q3"),
    "years": (pd.Index(np.arange(1700, 2000)), "17(49|50)"),
    "fractions": (pd.Index(np.round(1990 + np.arange(300) / 12, 2)), r"1994(\.17|-03)"),
    "weeks": (pd.date_range("2000-01-07", periods=300, freq="W-FRI"), "2000-12-(18|22)"),
    "weekdays": (pd.bdate_range("2000-01-05", periods=300), "2000-03-15"),
    "days": (pd.date_range("2000-03-01", periods=300, tz="Europe/Paris"), "2000-04-20"),
    "hours": (pd.date_range("2000-01-01", periods=300, freq="h"), "2000-01-03 0[12]"),
    "text": (DATA.index.strftime("%Y-%m-%d"), "1994-03"),
    "quarters as text": (pd.period_range("1900Q1", periods=300, freq="Q").astype(str), "1912Q3"),
}


def with_value(frame, row, column, value):
    frame = frame.astype(object if isinstance(value, str) else float)
    frame.loc[frame.index[row], column] = value
    return frame


@pytest.mark.parametrize(("index", "date"), CALENDARS.values(), ids=CALENDARS)
def test_gaps_duplicates_and_disorder_are_found_in_any_calendar(index, date):
    data, rows = DATA.set_axis(pd.Index(list(index))), list(range(300))
    SVAR(data, 1)
    with pytest.raises(ValueError, match=f"gap.*{date}.*missing='fill'"):
        SVAR(data.iloc[rows[:50] + rows[51:]], 1)
    with pytest.raises(ValueError, match=f"{date}.*duplicate"):
        SVAR(data.iloc[rows[:51] + rows[50:]], 1)
    with pytest.raises(ValueError, match=f"out of order.*{date}.*sort_index"):
        SVAR(data.iloc[[*rows[:50], 51, 50, *rows[52:]]], 1)
    with pytest.raises(ValueError, match="out of order"):
        SVAR(data.iloc[::-1], 1)


def test_market_holidays_are_no_gap_but_a_lost_month_is():
    holidays = USFederalHolidayCalendar().holidays("2010", "2012")
    data = DATA.set_axis(pd.bdate_range("2010", "2012").difference(holidays)[:300])
    SVAR(data, 1)
    with pytest.raises(ValueError, match="gap between 2010-07-30 and 2010-09-01"):
        SVAR(data[data.index.month != 8], 1)


def test_missing_ends_are_trimmed_and_the_summary_says_so():
    ragged = with_value(with_value(DATA, [0, 1], "rate", np.nan), -1, "output", np.nan)
    fit = SVAR(ragged, 2, exog=EXOG.to_numpy()).fit()
    assert_array_equal(fit.impact, SVAR(DATA.iloc[2:-1], 2, exog=EXOG.iloc[::-1]).fit().impact)
    summary = str(fit.summary())
    assert "1990-03-01 to 2014-11-01, 297 rows" in summary
    assert "2 incomplete row(s) at the start, 1 at the end" in summary


SEASONS = pd.get_dummies(pd.Series(DATA.index.quarter, DATA.index), prefix="Q")
SUMMED = DATA.assign(total=DATA.output + DATA.prices)
REFUSED = [
    (with_value(DATA, 50, "rate", np.nan), {}, "'rate' has a missing value at 1994-03-01.*='fill'"),
    (with_value(DATA, 50, "rate", np.inf), {}, "'rate' has an infinite value.*1994-03-01"),
    (with_value(DATA, 50, "rate", "n.a."), {}, "'rate' is not numeric.*1994-03-01"),
    (DATA.reset_index(), {}, "'index' is not numeric.*Make it the index"),
    (DATA.assign(empty=np.nan), {}, "No row.*'empty'"),
    (DATA.assign(flat=0.1), {}, "'flat' is constant"),
    (SUMMED, {}, "'total' is collinear with lag 1 of 'output', lag 1 of 'prices'"),
    (SUMMED.astype("float32"), {"lags": "aic"}, "'total' is collinear"),
    ((SUMMED + 1000).astype("float32"), {}, "'total' is collinear"),
    (DATA.assign(late=DATA.rate.shift()), {"lags": 1}, "'late' is collinear with lag 1 of 'rate'"),
    (DATA.assign(time=np.arange(300)), {}, "'time' is collinear"),
    (DATA.set_axis(["a", "b", "a"], axis=1), {}, "two columns named 'a'"),
    (DATA.set_axis(DATA.index.where(np.arange(300) != 7)), {}, "Row 7 has no date"),
    (DATA["rate"], {}, "at least two columns"),
    (DATA.iloc[:0], {}, "No row"),
    (DATA.to_numpy().T, {}, "transposed"),
    (DATA.iloc[:40], {"lags": 12}, "Too many lags.*there are 40.*lags=7 or fewer"),
    (DATA.iloc[:40], {"lags": "aic", "max_lags": 12}, "max_lags=7 or fewer"),
    (DATA.iloc[:8], {"lags": "aic"}, "longer sample"),
    (DATA, {"lags": -1}, "lags must be a whole number"),
    (DATA, {"lags": 2.5}, "lags must be a whole number"),
    (DATA, {"lags": "akaike"}, "'aic', 'bic', 'hq'"),
    (DATA, {"max_lags": 4}, "max_lags has no use"),
    (DATA, {"trend": "linear"}, "Unknown trend"),
    (DATA, {"exog": EXOG.iloc[3:]}, "not aligned.*1990-01-01"),
    (DATA, {"exog": EXOG.reset_index(drop=True)}, "not aligned.*1990-01-01"),
    (DATA, {"exog": EXOG.to_numpy()[1:]}, "299 rows and the data have 300"),
    (DATA, {"exog": EXOG.iloc[[0, *range(300)]]}, "1990-01-01 is a duplicate"),
    (DATA, {"exog": with_value(EXOG, 50, "strike", np.nan)}, "'strike' has a missing.*1994-03"),
    (DATA, {"exog": SEASONS}, "'Q_4' is collinear with the constant.*trend='n'"),
    (DATA, {"exog": EXOG.assign(one=1)}, "'one' is collinear with the constant"),
    (DATA, {"exog": EXOG.assign(early=np.arange(300) == 1)}, "'early' is zero at every date"),
    (
        DATA,
        {"exog": EXOG.assign(t=np.arange(300)), "trend": "ct"},
        "'t' is collinear with the trend",
    ),
    (DATA, {"exog": DATA.rate.rename("same")}, "'rate' is collinear with.*'same'"),
    (VAR(DATA).fit(3), {}, "brings its own lags"),
    (VAR(DATA), {}, "VAR is not a fitted VAR"),
    (VECM(DATA, k_ar_diff=2).fit(), {}, "VECM.*in levels.*lags=3"),
]


@pytest.mark.parametrize(("data", "options", "message"), REFUSED, ids=[row[2] for row in REFUSED])
def test_a_model_that_cannot_be_fitted_is_refused_by_name(data, options, message):
    with pytest.raises(ValueError, match=message):
        SVAR(data, **{"lags": 2} | options)


def test_single_precision_and_an_own_constant_are_accepted():
    reference = SVAR(DATA, 2).fit().coefs
    assert SVAR((DATA + 100).astype("float32"), 2).fit().coefs == pytest.approx(reference, abs=1e-4)
    assert SVAR(DATA, 2, "n", exog=np.ones(300)).fit().coefs == pytest.approx(reference)


@pytest.mark.parametrize("endog", [DATA.to_numpy(), DATA.reset_index(drop=True)])
def test_a_statsmodels_var_keeps_the_dates_that_it_was_given(endog):
    model = SVAR(VAR(endog, dates=DATA.index).fit(2))
    assert model._form.dates.equals(DATA.index[2:])


def test_an_unstable_var_warns_with_its_root():
    data = DATA.assign(output=DATA.output + 1.03 ** np.arange(300))
    with pytest.warns(InferenceWarning, match=r"unstable.*largest root is 1\.0[23]"):
        fit = SVAR(data, 2).fit()
    assert "UNSTABLE" in str(fit.summary())


@pytest.fixture(scope="module")
def fit():
    return SVAR(DATA, 2).fit()


@pytest.mark.parametrize(
    ("method", "options", "message"),
    [
        ("irf", {"horizon": -1}, "horizon must be"),
        ("irf", {"draws": -5}, "draws must be"),
        ("irf", {"draws": 9, "level": 90}, "between 0 and 1"),
        ("irf", {"bootstrap": "wild"}, "'residual', 'block'"),
        ("irf", {"bands": "joint"}, "'pointwise', 'simultaneous'"),
        ("irf", {"block_length": 5}, "bootstrap='block'"),
        ("irf", {"draws": 9, "bootstrap": "block", "block_length": 200}, "at most 149"),
        ("irf", {"bias_correction": "no"}, "True or False"),
        ("irf", {"cumulative": ["price"]}, "Did you mean 'prices'"),
        ("irf", {"cumulative": [True, False, False]}, "no variable True"),
        ("fevd", {"draws": 9, "random_state": "seed"}, "not a seed"),
        ("fevd", {"draw": 9}, "Did you mean 'draws'"),
        ("relabel", {"names": ["a", "b"]}, "3 shocks need as many"),
        ("relabel", {"names": {0: "rate shock"}}, "different names"),
        ("relabel", {"names": {0: "initial values"}}, "historical decomposition"),
        ("relabel", {"order": [0, 0, 1]}, "twice"),
        ("relabel", {"flip": 3}, "no shock 3"),
        ("counterfactual", {"off": "rate"}, "Did you mean 'rate shock'"),
        ("counterfactual", {"off": 0, "start": "2050"}, "from 1990-03-01 to 2014-12-01"),
        ("counterfactual", {"off": 0, "start": "soon"}, "from 1990-03-01"),
        ("recursive_test", {"order": ["rate"]}, "each variable once"),
        ("autocorrelation_test", {"lags": 2}, "at least 3"),
    ],
)
def test_a_bad_option_is_refused_with_the_remedy(fit, method, options, message):
    with pytest.raises(ValueError, match=message):
        getattr(fit, method)(**options)


@pytest.mark.parametrize("option", ["method", "normalization", "cov_type", "n_components"])
def test_an_unknown_option_of_fit_is_refused(option):
    with pytest.raises(ValueError, match=f"Unknown.*{option}"):
        SVAR(DATA, 2).fit(**{option: "other"})
