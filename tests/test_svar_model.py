"""The fit, its labels and its outputs, against statsmodels, svars and the known truth."""

import io
import pickle
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from sklearn.exceptions import ConvergenceWarning
from statsmodels.datasets import macrodata
from statsmodels.tsa.api import VAR
from svar_examples import IMPACT, VARIABLES, dummies, economy

from cfica import SVAR
from cfica._base.checks import InferenceWarning

NORMALIZATIONS = ["unit_variance", "unit_norm", "unit_effect"]
DATA = economy()


@pytest.fixture(scope="module")
def fit():
    return SVAR(DATA, 2).fit()


@pytest.mark.parametrize("trend", ["n", "c", "ct", "ctt"])
@pytest.mark.parametrize("exog", [None, dummies(DATA.index).astype(float)], ids=["plain", "exog"])
def test_reduced_form_and_responses_are_statsmodels(trend, exog):
    fit, reference = SVAR(DATA, 3, trend, exog).fit(), VAR(DATA, exog=exog).fit(3, trend=trend)
    assert_allclose(fit.coefs, reference.coefs, atol=1e-8)
    assert_allclose(fit.irf(12).values, reference.ma_rep(12) @ fit.impact.to_numpy(), atol=1e-8)
    assert_allclose(fit.shocks @ fit.impact.T, reference.resid, atol=1e-8)
    assert fit.shocks.index.equals(DATA.index[3:])
    whiteness = reference.test_whiteness(10)
    slack = 1e-6 if exog is None else 0.02  # A date with a dummy of its own is not counted here.
    assert fit.autocorrelation_test(10).statistic == pytest.approx(whiteness.test_statistic, slack)

    parts = fit.historical_decomposition().to_frame()
    total = parts.pivot_table("value", "date", "variable", aggfunc="sum")
    assert_allclose(total[VARIABLES], DATA.iloc[3:], atol=1e-8, rtol=0)

    passed_in = SVAR(reference).fit()
    pd.testing.assert_frame_equal(passed_in.shocks, fit.shocks)


@pytest.mark.parametrize(("ours", "theirs"), [("aic", "aic"), ("BIC", "bic"), ("hq", "hqic")])
def test_criteria_choose_the_lags_that_statsmodels_does(ours, theirs):
    data = economy(110, seed=3)
    expected = VAR(data).select_order(6, trend="ct").selected_orders[theirs]
    assert SVAR(data, ours, "ct", max_lags=6).fit().lags == expected


def test_the_decomposition_adds_up_for_large_trending_levels():
    levels = macrodata.load_pandas().data[["realgdp", "realcons", "cpi"]]
    parts = SVAR(levels, 4, "ct").fit().historical_decomposition()
    total = parts.values.sum(axis=2) + parts.initial + parts.deterministic
    assert_allclose(total, levels.iloc[4:], atol=1e-8, rtol=0)


def test_white_noise_gets_no_lags_and_still_works():
    noise = np.random.default_rng(0).exponential(size=(300, 2))
    fit = SVAR(noise, "bic").fit()
    assert fit.lags == 0
    assert not fit.irf(2, draws=5, bias_correction=True).upper[1:].any()
    parts = fit.historical_decomposition()
    assert_allclose(parts.values.sum(axis=2) + parts.deterministic, noise)
    assert "0 (by BIC" in str(fit.summary())


@pytest.mark.parametrize("method", ["pairwise", "cgmm", "unweighted", "log"])
def test_every_method_finds_the_impact_matrix_within_its_errors(method):
    fit = SVAR(DATA, 2).fit(method)
    assert fit.converged
    assert (fit.impact_se < 0.25).all(axis=None)
    assert (np.abs(fit.impact - IMPACT) < 4 * fit.impact_se).all(axis=None)


def test_impact_agrees_with_svars(real_data):
    usa = pd.read_csv(real_data / "other" / "svars_usa.csv", index_col=0, parse_dates=True)
    ours = SVAR(usa, 6).fit("pairwise", normalization="unit_norm").impact.to_numpy()
    id_dc = np.array(
        [[0.5419, -0.3671, 0.1964], [0.5088, 0.9243, 0.1968], [0.0035, 0.0257, 0.8194]]
    )
    assert ((ours * id_dc).sum(axis=0) / np.linalg.norm(id_dc, axis=0)).min() >= 0.97


def test_normalisations_hold_and_leave_the_decompositions_alone(fit):
    norm, effect = (SVAR(DATA, 2).fit(normalization=name) for name in NORMALIZATIONS[1:])
    assert_allclose(fit.shocks.var(ddof=0), 1)
    assert_allclose(np.linalg.norm(norm.impact, axis=0), 1)
    assert_array_equal(np.diag(effect.impact), 1)
    assert_array_equal(np.diag(effect.impact_se), 0)
    for other in (norm, effect):
        assert_array_equal(other.irf(3).values[0], other.impact)
        assert_allclose(other.shocks @ other.impact.T, fit.residuals, atol=1e-12)
        assert_allclose(other.fevd(6).values, fit.fevd(6).values)
        assert_allclose(
            other.historical_decomposition().values, fit.historical_decomposition().values
        )
        assert other.recursive_test().statistic == pytest.approx(fit.recursive_test().statistic)


def test_standard_errors_match_the_spread_over_samples():
    fits = [SVAR(economy(400, seed) * [1.0, 3.0, 0.5], 2).fit() for seed in range(120)]
    for name in NORMALIZATIONS:
        scaled = [replace(fit, normalization=name) for fit in fits]
        spread = np.std([fit.impact for fit in scaled], axis=0)
        errors = np.mean([fit.impact_se for fit in scaled], axis=0)
        ratio = errors[spread > 0] / spread[spread > 0]
        assert ratio.min() > 0.65 and ratio.max() < 1.5


def test_a_fit_that_does_not_converge_says_so():
    with pytest.warns(ConvergenceWarning):
        fit = SVAR(DATA, 2).fit(max_iter=1, tol=1e-12)
    with pytest.warns(InferenceWarning):
        assert not fit.converged and "DID NOT CONVERGE" in str(fit.summary())


def test_the_summary_names_the_weakly_identified_shocks():
    rng = np.random.default_rng(0)
    shocks = np.column_stack([rng.normal(size=(300, 2)), rng.exponential(size=300)])
    fit = SVAR(shocks, 1).fit().relabel(["skewed", "g1", "g2"], order=[2])
    assert set(fit.identification_test().weak) == {"g1", "g2"}
    with pytest.warns(InferenceWarning, match="'g[12]', 'g[12]'"):
        assert "Identification is weak" in fit.summary().notes[0]


def test_units_and_means_change_nothing_but_the_units(fit):
    units = np.array([1e-6, 1.0, 1e9])
    other = SVAR((DATA + np.array([0, 1e6, 0])) * units, 2).fit()
    assert_allclose(other.shocks, fit.shocks, atol=1e-4)
    assert_allclose(other.impact_se / units[:, None], fit.impact_se, rtol=1e-3)
    assert_allclose(
        other.irf(4, draws=20).upper / units[:, None], fit.irf(4, draws=20).upper, atol=0.01
    )
    assert other.recursive_test().statistic == pytest.approx(
        fit.recursive_test().statistic, rel=1e-3
    )


def test_shocks_follow_their_variables_when_the_columns_are_reordered(fit):
    other = SVAR(DATA[VARIABLES[::-1]], 2).fit()
    assert list(other.impact.columns) == ["rate shock", "prices shock", "output shock"]
    assert_allclose(other.impact.iloc[::-1, ::-1], fit.impact, atol=0.01)


@pytest.mark.parametrize("normalization", NORMALIZATIONS)
def test_every_output_follows_a_relabelling(normalization):
    old = SVAR(DATA, 2).fit(normalization=normalization)
    new = old.relabel(["c", "a", "b"], order=["rate shock", 0], flip="output shock")
    order, signs = [2, 0, 1], np.array([1, -1, 1])
    assert_allclose(new.impact, old.impact.iloc[:, order] * signs)
    assert_allclose(new.impact_se, old.impact_se.iloc[:, order])
    assert_allclose(new.shocks, old.shocks.iloc[:, order] * signs)
    assert_allclose(new.fevd(3).values, old.fevd(3).values[..., order])
    assert_allclose(new.counterfactual("a").values, old.counterfactual("output shock").values)
    before, after = old.irf(3, draws=19), new.irf(3, draws=19)
    assert_allclose(after.lower[..., 1], -before.upper[..., 0])
    assert_allclose(after.lower[..., 0], before.lower[..., 2])
    renamed = dict(zip(old.impact.columns, "abc", strict=True))
    assert set(new.specification_test().pair) == {renamed[s] for s in old.specification_test().pair}
    tests = new.wald_test(zeros=[("rate", "a")]), old.wald_test(zeros=[("rate", "output shock")])
    assert tests[0].statistic == pytest.approx(tests[1].statistic)
    assert "output shock" not in str(new.summary())
    assert old.impact.columns[0] == "output shock"


def test_a_unit_effect_can_be_put_on_another_variable():
    fit = SVAR(DATA, 2).fit(normalization="unit_effect")
    moved = fit.relabel({"output shock": "demand"}, unit_effect_on={"output shock": "rate"})
    assert moved.impact.loc["rate", "demand"] == 1 and moved.impact_se.loc["rate", "demand"] == 0


def test_a_pattern_of_signs_names_orders_and_flips(fit):
    pattern = {"supply": {"output": "+", "prices": "-", "rate": -1}, "demand": [1, 1, 1]}
    labelled = fit.label_by_signs(pattern)
    assert list(labelled.impact.columns) == ["supply", "demand", "rate shock"]
    assert_allclose(labelled.impact, fit.impact.iloc[:, [1, 0, 2]] * [-1, 1, 1])
    table = pd.DataFrame({"easing": [1, 1, -1]}, VARIABLES)
    assert_allclose(fit.label_by_signs(table).impact["easing"], -fit.impact["rate shock"])


@pytest.mark.parametrize(
    ("pattern", "message"),
    [
        ({"a": "+-+"}, "No labelling fits.*'a' fits no shock"),
        ({"a": "+++", "b": "---"}, "No labelling fits.*shock of its own"),
        ({"a": {"output": "+", "prices": "+"}}, "Several.*'output shock', 'rate shock'"),
        ({"a": {"outptu": "+"}}, "Did you mean 'output'"),
        ({"a": {"output": "up"}}, "'up' is not a sign"),
        ({"a": "+-"}, "needs 3 signs"),
        ({"a": {}}, "no sign for 'a'"),
        ([1, 1, 1], "signs for 1 to 3 shocks"),
    ],
)
def test_a_pattern_without_one_labelling_says_so(fit, pattern, message):
    with pytest.raises(ValueError, match=message):
        fit.label_by_signs(pattern)


def test_only_the_true_recursive_order_is_accepted():
    fit = SVAR(economy(600, impact=np.tril(IMPACT))[["rate", "output", "prices"]], 2).fit()
    assert fit.recursive_test(VARIABLES).pvalue > 0.01
    assert fit.recursive_test().pvalue < 1e-4
    assert fit.relabel(order=[2, 1]).recursive_test(VARIABLES).pvalue > 0.01


@pytest.mark.parametrize("normalization", NORMALIZATIONS)
def test_a_wald_test_of_one_entry_is_its_squared_t_ratio(normalization):
    fit = SVAR(DATA, 2).fit(normalization=normalization)
    t = (fit.impact.iloc[1, 0] - 0.3) / fit.impact_se.iloc[1, 0]
    assert fit.wald_test(np.eye(9)[3], 0.3).statistic == pytest.approx(t**2)


def test_only_the_chosen_variables_are_cumulated(fit):
    plain, summed = fit.irf(5).values, fit.irf(5, cumulative="prices")
    assert_allclose(summed.values[:, 1], plain[:, 1].cumsum(axis=0))
    assert_array_equal(summed.values[:, [0, 2]], plain[:, [0, 2]])
    assert_allclose(fit.irf(5, cumulative=True).values, plain.cumsum(axis=0))
    assert summed.plot().axes[3].get_ylabel() == "prices, cumulated"


def test_a_counterfactual_is_the_var_run_without_those_shocks(fit):
    shocks = fit.shocks
    shocks.loc["2000":"2004", ["output shock", "rate shock"]] = 0
    errors, path, var = (shocks @ fit.impact.T).to_numpy(), DATA.to_numpy().copy(), VAR(DATA).fit(2)
    for t in range(2, len(path)):
        path[t] = var.forecast(path[t - 2 : t], 1)[0] + errors[t - 2]
    found = fit.counterfactual(["output shock", "rate shock"], start=2000, end="2004")
    assert_allclose(found.values, path[2:], atol=1e-8)
    row = found.to_frame().set_index(["date", "variable"]).loc[("2003-05-01", "rate")]
    assert row["actual"] == DATA.loc["2003-05-01", "rate"] != row["counterfactual"]


def test_nothing_that_the_caller_holds_is_shared_with_the_fit():
    data = DATA.copy()
    model = SVAR(data, 2)
    pd.testing.assert_frame_equal(data, DATA)
    data.iloc[:] = 0.0
    fit = model.fit()
    before = pickle.dumps(fit)
    for array in (fit.coefs, fit.irf(2).values, fit.counterfactual(0).actual):
        array[:] = 0
    for frame in (fit.impact, fit.shocks, fit.residuals):
        frame.iloc[:] = 0.0
    assert pickle.dumps(fit) == before
    assert_array_equal(pickle.loads(before).impact, SVAR(DATA, 2).fit().impact)


def test_names_stay_plain_text_in_plots_html_and_latex():
    names = [r"$\notmath{$", "<script>&", "_50% #1"]
    fit = SVAR(DATA.set_axis(names, axis=1), 1).fit()
    outputs = fit.irf(2, draws=5), fit.fevd(2), fit.historical_decomposition()
    for output in (*outputs, fit.counterfactual(0)):
        output.plot().savefig(io.BytesIO(), format="png", dpi=30)  # Bad mathtext raises here.
    legend = [text.get_text() for text in fit.fevd(2).plot().legends[0].get_texts()]
    assert legend[2].strip() == "_50% #1 shock"
    summary = fit.summary()
    assert "<script>" not in summary.as_html() and "&lt;script&gt;&amp;" in summary.as_html()
    assert r"\notmath" not in summary.as_latex() and r"\_50\% \#1" in summary.as_latex()


@pytest.mark.parametrize(
    "index",
    [
        pd.period_range("1950Q1", periods=300, freq="Q"),
        pd.RangeIndex(1700, 2000),
        pd.Index([f"week ${t}_$" for t in range(300)]),
        DATA.index.tz_localize("Europe/Paris"),
    ],
    ids=["periods", "years", "text", "zoned"],
)
def test_outputs_keep_any_kind_of_date(index):
    fit = SVAR(DATA.set_axis(index), 2).fit()
    path = fit.counterfactual(0, start=index[200])
    assert (path.values != path.actual).any(axis=1).argmax() == 198
    assert path.to_frame()["date"].iloc[-1] == index[-1]
    path.plot(variables="rate", start=index[150]).savefig(io.BytesIO(), format="png", dpi=30)


@pytest.mark.filterwarnings("ignore::cfica.InferenceWarning")
@pytest.mark.parametrize("method", ["pairwise", "volatility"])
def test_the_size_of_a_shock_allows_for_many_regressors(method):
    z, sizes = [], []
    for seed in range(20):
        fit = SVAR(economy(200, seed), 13).fit(method)
        sizes.append(abs(np.linalg.det(fit.impact) / np.linalg.det(IMPACT)) ** (1 / 3))
        z.append(np.diag((fit.impact - IMPACT) / fit.impact_se))
    assert np.mean(np.abs(z) < 1.96) > 0.88
    # The pairwise estimate keeps the divisor T, and its errors count the bias.
    assert np.mean(sizes) == pytest.approx(
        1 if method == "volatility" else (147 / 187) ** 0.5, 0.04
    )
