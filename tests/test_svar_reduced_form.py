"""The reduced form's tables."""

import numpy as np
import pytest
import statsmodels.api as sm
from numpy.testing import assert_allclose
from statsmodels.tsa.api import VAR
from svar_examples import dummies, economy

from cfica import SVAR

pytestmark = pytest.mark.filterwarnings("ignore::cfica.InferenceWarning")


@pytest.mark.parametrize("trend", ["n", "c", "ct", "ctt"])
def test_least_squares_gives_the_numbers_of_statsmodels(trend):
    y = economy()
    exog = dummies(y.index)[["december"]].astype(float)
    tables = SVAR(y, 2, trend, exog).fit(dynamics="ols").reduced_form().tables
    theirs, ours = VAR(y, exog).fit(2, trend=trend), tables["Equation of prices"]
    assert list(ours.index) == list(theirs.params.index)
    assert_allclose(ours["coefficient"], theirs.params["prices"], rtol=1e-6)
    robust = sm.OLS(y["prices"].to_numpy()[2:], theirs.endog_lagged).fit(cov_type="HC3")
    assert_allclose(ours["std. error"], robust.bse, rtol=1e-6)
    wald = robust.wald_test(np.eye(len(ours))[ours.index.str.endswith("rate")], scalar=True)
    assert_allclose(
        tables["Granger tests"].loc[("prices", "rate")], [wald.statistic, 2, wald.pvalue], rtol=1e-6
    )
    criteria = VAR(y, exog).select_order(trend=trend).ics
    for name, values in tables["Lag criteria"].items():
        assert_allclose(values, criteria[name])


def test_the_criteria_are_those_that_chose_the_lags():
    res = SVAR(economy(), "bic", max_lags=5).fit()
    summary = res.reduced_form()
    assert list(summary.tables["Lag criteria"].index) == [0, 1, 2, 3, 4, 5]
    assert f"{res.lags} by BIC" in summary.facts["Best lags"]


@pytest.mark.parametrize("options", [{}, {"dynamics": "weighted", "shrinkage": "auto"}])
def test_every_estimator_finds_the_causes_whatever_the_units(options):
    y, found = economy(1000), []
    for data in (y, y * [1e6, 1, 1e-5]):
        res = SVAR(data, 2, exog=dummies(y.index), exclude="2000-03").fit(**options)
        summary = res.reduced_form()
        equation = summary.tables["Equation of rate"]["coefficient"]
        assert_allclose(equation["L2.prices"], res.coefs[1, 2, 1])
        assert "december" in equation and "strike" not in equation
        assert summary.as_latex() and summary.as_html() and "Granger" in str(summary)
        found.append(summary.tables["Granger tests"])
    assert found[0].loc[("prices", "rate"), "p-value"] < 0.01
    assert_allclose(found[0]["chi-square"], found[1]["chi-square"], rtol=1e-2)


@pytest.mark.parametrize(("trend", "count"), [("n", 1), ("c", 4)])
def test_without_lags_there_is_no_granger_test(trend, count):
    assert len(SVAR(economy(), 0, trend).fit().reduced_form().tables) == count
