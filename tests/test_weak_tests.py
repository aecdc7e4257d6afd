"""The score tests of zeros: their invariances, their labels, and fits with restrictions."""

import numpy as np
import pytest
from svar_examples import IMPACT, VARIABLES, economy

from cfica import SVAR
from cfica._studies.weak_study import Cell, simulate

pytestmark = pytest.mark.filterwarnings("ignore::cfica.InferenceWarning")
DATA = economy(400, impact=np.tril(IMPACT))


@pytest.fixture(scope="module")
def fit():
    return SVAR(DATA, 2).fit("pairwise")


def test_true_zeros_pass_and_false_ones_do_not(fit):
    for zeros in ([("output", 1)], [(0, 2), (1, 2)], [(0, 1), (0, 2)]):
        test = fit.wald_test(zeros=zeros)
        assert test.pvalue > 0.01 and test.distribution == f"chi-square({len(zeros)})"
    assert fit.wald_test(zeros=[("prices", "output shock")]).pvalue < 1e-4
    assert fit.wald_test(long_run_zeros=[("prices", "prices shock")]).pvalue < 1e-4


def test_a_zero_that_another_shock_has_is_rejected(fit):
    assert fit.wald_test(zeros=[("output", "output shock")]).pvalue < 1e-6
    assert fit.wald_test(zeros=[("prices", "prices shock")]).pvalue < 1e-6


def test_three_ways_to_state_a_triangle_agree(fit):
    recursive = fit.recursive_test().statistic
    assert fit.wald_test("lower triangular").statistic == pytest.approx(recursive)
    assert fit.wald_test(zeros=~np.tri(3, dtype=bool)).statistic == pytest.approx(recursive)
    upper = fit.wald_test("upper triangular")
    assert upper.statistic == pytest.approx(fit.recursive_test(VARIABLES[::-1]).statistic)
    assert "'output shock', 'prices shock', 'rate shock'" in fit.wald_test("triangular").null


def test_more_zeros_than_a_rotation_can_meet(fit):
    diagonal = ~np.eye(3, dtype=bool)
    assert fit.wald_test(zeros=diagonal).pvalue < 1e-6
    assert SVAR(economy(400, impact=np.eye(3)), 2).fit().wald_test(zeros=diagonal).pvalue > 0.01


def test_units_and_the_order_of_the_columns_do_not_matter(fit):
    other = SVAR((DATA * [1e-6, 1.0, 1e7])[VARIABLES[::-1]], 2).fit("pairwise")
    for how in ("zeros", "long_run_zeros"):
        tests = (f.wald_test(**{how: [("output", "rate shock")]}) for f in (fit, other))
        assert next(tests).statistic == pytest.approx(next(tests).statistic, rel=0.05, abs=0.05)
    ours, theirs = fit.recursive_test(), other.recursive_test(VARIABLES)
    assert theirs.statistic == pytest.approx(ours.statistic, rel=1e-3)


@pytest.mark.parametrize("volatility", ["none", "shared SV"])
def test_gaussian_shocks_seldom_reject_a_true_order(volatility):
    cell = Cell("Gaussian", volatility, 150)
    fits = [SVAR(simulate(cell, 7, index)[0], 4).fit("pairwise") for index in range(25)]
    pvalues = np.array([fit.recursive_test().pvalue for fit in fits])
    assert (pvalues < 0.05).sum() <= 4 and 0.3 < pvalues.mean() < 0.7


@pytest.mark.parametrize(
    "cell", [Cell("Gaussian", "own SV", 500, 30), Cell("heavy", "none", 500, 45)]
)
def test_volatility_gives_power_and_a_halfway_turn_is_no_refuge(cell):
    assert SVAR(simulate(cell, 7, 0)[0], 4).fit("pairwise").recursive_test().pvalue < 0.01


@pytest.mark.parametrize("method", ["pairwise", "covariance"])
def test_imposed_zeros_are_tested_and_not_taken_for_granted(fit, method):
    wrong = SVAR(DATA, 2).fit(method, zeros="upper triangular")
    assert wrong.recursive_test(VARIABLES[::-1]).pvalue < 1e-6
    assert wrong.wald_test(zeros=np.tri(3, k=-1, dtype=bool)).pvalue < 1e-6
    assert wrong.recursive_test().statistic == pytest.approx(fit.recursive_test().statistic, 0.05)
    test = SVAR(DATA, 2).fit(method, zeros="lower triangular").wald_test(zeros=[(0, 1)])
    assert test.pvalue > 0.01 and "given the other restrictions" in test.null


def gaussian_with_instrument():
    shocks = np.random.default_rng(5).normal(size=(500, 4))
    return shocks[:, :3] @ np.tril(IMPACT).T, shocks[:, 1] + shocks[:, 3]


def test_other_restrictions_give_power_among_gaussian_shocks():
    y, instrument = gaussian_with_instrument()
    assert SVAR(y, 1).fit("pairwise").wald_test(zeros=[(2, 1)]).pvalue > 0.01
    for imposed in ({"zeros": "lower triangular"}, {"instruments": {1: instrument}}):
        fit = SVAR(y, 1).fit("pairwise", **imposed)
        assert fit.wald_test(zeros=[(2, 1)]).pvalue < 1e-3
    assert fit.wald_test(zeros=[(0, 1)]).pvalue > 0.01


def test_a_textbook_fit_tests_a_new_zero_by_its_own_standard_error():
    y, instrument = gaussian_with_instrument()
    fit = SVAR(y, 1).fit("covariance", instruments={1: instrument})
    t = fit.impact.iloc[2, 1] / fit.impact_se.iloc[2, 1]
    assert fit.wald_test(zeros=[(2, 1)]).statistic == pytest.approx(t**2)
    assert fit.wald_test(zeros=[(2, 0)]).name == "Score test of zeros"


def test_a_matrix_gets_a_wald_test_that_says_what_it_needs(fit):
    test = fit.wald_test(np.eye(9)[3], 0.4)
    assert test.name == "Wald test" and "if identification is strong" in test.distribution


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({}, "Give either"),
        ({"restriction": "triangular", "long_run_zeros": [(0, 1)]}, "not both"),
        ({"long_run_zeros": [(0, 1)], "value": 1}, "value goes only"),
        ({"restriction": "diagonal"}, "restriction"),
        ({"long_run_zeros": [0, 1, 2]}, "long_run_zeros must be"),
        ({"long_run_zeros": [("outptu", 0)]}, "Did you mean 'output'"),
        ({"zeros": [(0, 0), (0, 1), (0, 2)]}, "impossible"),
        ({"zeros": [(0, 0), (1, 0)], "long_run_zeros": [(2, 0)]}, "impossible"),
    ],
)
def test_bad_restrictions_are_explained(fit, arguments, message):
    with pytest.raises(ValueError, match=message):
        fit.wald_test(**arguments)


def test_long_run_zeros_need_a_long_run():
    growing = DATA.assign(output=DATA["output"] + 1.03 ** np.arange(400))
    with pytest.raises(ValueError, match="no long-run effects"):
        SVAR(growing, 1).fit("pairwise").wald_test(long_run_zeros=[(0, 1)])
    static = SVAR(DATA, 0).fit("pairwise")
    same = static.wald_test(zeros=[(0, 1)]).statistic
    assert static.wald_test(long_run_zeros=[(0, 1)]).statistic == pytest.approx(same)
    with pytest.raises(ValueError, match="follow from the others"):
        static.wald_test(zeros=[(0, 1)], long_run_zeros=[(0, 1)])


def test_a_multivariate_t_does_not_pass_for_independent_shocks():
    samples = (simulate(Cell("Gaussian", "no memory", 150), 3, index)[0] for index in range(40))
    assert sum(SVAR(y, 4).fit().recursive_test().pvalue < 0.05 for y in samples) <= 7
