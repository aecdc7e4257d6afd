"""Calls that cannot be answered are refused with the remedy, and those that can are answered."""

import re

import numpy as np
import pytest
from numpy.testing import assert_allclose
from svar_examples import economy

from cfica import SVAR

pytestmark = pytest.mark.filterwarnings("ignore::cfica.InferenceWarning")
RNG = np.random.default_rng(0)
RECURSIVE = SVAR(economy(120), 1).fit("covariance", zeros="lower triangular")


def test_an_imposed_zero_has_no_unit_effect_and_no_sign():
    with pytest.raises(ValueError, match="'rate shock' cannot have a unit effect on 'output'"):
        RECURSIVE.relabel(unit_effect_on={"rate shock": "output"})
    with pytest.raises(ValueError, match="imposed zero on impact, so it has no sign"):
        RECURSIVE.irf(1, robust=True, draws=10, signs={"rate shock": {"output": "+"}})


def test_an_explosive_var_has_variance_shares_until_its_responses_overflow():
    def fit(root):
        y = RNG.exponential(size=(60, 2))
        for t in range(1, 60):
            y[t, 0] += root * y[t - 1, 0]
        return SVAR(y, 1).fit()

    assert_allclose(fit(1.1).fevd(5000).values.sum(axis=-1), 1)
    for output in ("irf", "fevd", "forecast"):
        with pytest.raises(ValueError, match=r"overflow after \d+ periods. Use a shorter horizon"):
            getattr(fit(1.2), output)(5000, draws=0)


def test_positions_count_from_the_end_everywhere():
    assert_allclose(RECURSIVE.counterfactual(-1).values, RECURSIVE.counterfactual(2).values)
    assert RECURSIVE.relabel(order=[-1]).impact.columns[0] == "rate shock"
    assert RECURSIVE.irf(1, cumulative=[-1]).cumulated == ("rate",)


def test_auto_chooses_only_a_method_that_can_run():
    y = RNG.exponential(size=(900, 65)) * np.repeat([1, 3], 450)[:, None]
    assert SVAR(y, 0).fit().method == "pairwise"
    with pytest.raises(ValueError, match=r"limit of 64\. Use fewer variables, or another method"):
        SVAR(y, 0).fit("volatility")


def test_near_collinear_variables_are_named_with_a_remedy_that_svar_has():
    y = economy(120)
    y["total"] = y["output"] + y["rate"] + 1e-8 * RNG.normal(size=120)
    with pytest.raises(ValueError, match=r"'output', 'rate', 'total' are collinear.* of them\.$"):
        SVAR(y, 0).fit()


@pytest.mark.parametrize(("n", "lags", "trend"), [(2, 9, "c"), (3, 7, "ctt"), (6, 4, "n")])
def test_the_rows_that_are_asked_for_are_just_enough(n, lags, trend):
    y = RNG.exponential(size=(100, n))
    with pytest.raises(ValueError, match="needs at least") as refusal:
        SVAR(y[:21], lags, trend)
    needed = int(re.search(r"at least (\d+)", str(refusal.value))[1])
    SVAR(y[:needed], lags, trend)
    with pytest.raises(ValueError, match=f"at least {needed} "):
        SVAR(y[: needed - 1], lags, trend)
