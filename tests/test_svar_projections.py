"""Local projections on a fit's shocks."""

import pickle

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from numpy.testing import assert_allclose, assert_array_equal
from svar_examples import IMPACT, LAGS, driven, economy, shocks_of

from cfica import SVAR, InferenceWarning
from cfica._var.dynamics import responses

RECURSIVE = {"method": "covariance", "zeros": "lower triangular"}


@pytest.fixture(scope="module")
def fit():
    return SVAR(economy(), 2).fit(**RECURSIVE)


@pytest.fixture(scope="module")
def wages():
    y = economy()
    noise = np.random.default_rng(1).normal(size=len(y))
    return (y["prices"].ewm(alpha=0.3).mean() + noise).rename("wages")


def by_hand(fit, y, z, h):
    """The regression on the shocks and three lags, over the dates that have everything."""
    both = y if z.name in y else y.join(z)
    shocks = fit.shocks[fit.shocks.any(axis=1)]
    X = pd.concat([shocks, *(both.shift(lag) for lag in (1, 2, 3))], axis=1, sort=True).reindex(
        y.index
    )
    later = z.where(y.index.isin(shocks.index)).shift(-h)
    return sm.OLS(later.to_numpy(), sm.add_constant(X.to_numpy()), missing="drop").fit().params[1:4]


def test_the_estimates_are_regressions_on_the_shocks(fit, wages):
    y, gappy = economy(), wages.drop(wages.index[[50, 120]]).iloc[20:]
    lp = fit.local_projections(6, outcomes=["rate", gappy.to_period("M")], draws=0)
    assert list(lp.variables) == ["rate", "wages"] and lp.lower is None
    for h in (0, 1, 6):
        assert_allclose(lp.values[h, 0], by_hand(fit, y, y["rate"], h), atol=1e-9)
        assert_allclose(lp.values[h, 1], by_hand(fit, y, gappy.reindex(y.index), h), atol=1e-9)


@pytest.mark.parametrize("options", [{}, {"dynamics": "weighted", "shrinkage": "auto"}])
def test_dates_without_a_shock_are_neither_shocks_nor_outcomes(wages, options):
    y = economy()
    y.iloc[150, 1] = np.nan
    strike = pd.Series(y.index == y.index[60], y.index, name="strike")
    model = SVAR(y, 2, exog=strike, exclude=slice("2008-01", "2008-06"), missing="fill")
    fit, filled = model.fit(**RECURSIVE, **options), y.copy()
    filled[:] = fit._fit.form.sample.y
    assert (~fit.shocks.any(axis=1)).sum() == 8
    lp = fit.local_projections(3, ["prices", wages], draws=9)
    for i, z in enumerate([filled["prices"], wages]):
        assert_allclose(lp.values[3, i], by_hand(fit, filled, z, 3), atol=1e-9)
    assert np.isfinite(lp.samples).all()


def test_more_lags_may_move_the_start_of_a_filled_sample():
    y = economy()
    y.iloc[1, 0] = np.nan
    lp = SVAR(y, 1, missing="fill").fit(**RECURSIVE).local_projections(2, draws=9)
    assert "with 3 lags" in repr(lp)


def test_on_impact_they_are_the_vars_with_its_band(fit):
    lp, irf = fit.local_projections(4, draws=39), fit.irf(4, draws=39)
    assert_allclose(lp.values[0], irf.values[0], atol=1e-12)
    assert_allclose(lp.samples[:, 0], irf.samples[:, 0], atol=1e-12)
    assert "local projections with 3 lags" in repr(pickle.loads(pickle.dumps(lp)))
    figure = lp.plot(ax=irf.plot(label="VAR"), label="LP")
    assert len(figure.axes[0].collections) == 2


def test_an_outcome_does_not_depend_on_its_form_or_on_the_others(fit, wages):
    alone = fit.local_projections(4, outcomes=wages, draws=19)
    joint = fit.local_projections(4, outcomes=economy().join(wages), draws=19)
    assert_allclose(joint.samples[:, :, 3:], alone.samples)
    assert_allclose(joint.samples[:, :, :3], fit.local_projections(4, draws=19).samples, atol=1e-12)
    scaled = fit.local_projections(4, outcomes=1e9 * wages.to_numpy(), draws=19, cumulative=True)
    assert_allclose(scaled.samples, 1e9 * alone.samples.cumsum(axis=1))


def test_too_few_lags_do_not_mislead_them():
    res = SVAR(economy(3000), 1).fit()
    truth, lp = responses(LAGS, IMPACT, 6), res.local_projections(6, draws=0)
    assert np.abs(lp.values - truth).max() < 0.08 < np.abs(res.irf(6).values - truth).max() / 2


def test_one_date_that_decides_them_is_named():
    shocks = shocks_of(300, 0)
    shocks[200] = 30
    res = SVAR(driven(shocks), 2).fit(**RECURSIVE)
    with pytest.warns(InferenceWarning, match="2006-09.*exclude"):
        res.local_projections(4, draws=0)


def test_the_percentile_band_lacks_the_correction(fit):
    plain = fit.local_projections(8, draws=999, bands="percentile")
    errors = plain.samples.std(axis=0)[1:]
    assert (np.abs(plain.samples.mean(axis=0) - plain.values)[1:] < 0.3 * errors).all()
    assert_array_equal(plain.values, fit.local_projections(8, draws=0).values)


def test_bad_input_is_refused(fit, wages):
    for options, message in [
        ({"horizon": 290}, "shorter horizon"),
        ({"horizon": -1}, "at least 0"),
        ({"outcomes": "wages"}, "no variable 'wages'"),
        ({"outcomes": []}, "empty"),
        ({"outcomes": ["rate", "rate"]}, "two columns"),
        ({"outcomes": wages.iloc[:15]}, "more dates"),
        ({"outcomes": wages.resample("QS").mean()}, "frequency"),
        ({"outcomes": wages.to_numpy()[:100]}, "100 rows"),
        ({"outcomes": wages.astype(str) + "%"}, "must hold numbers"),
        ({"outcomes": economy()["rate"].shift(-1).rename("lead")}, "shifted in time"),
        ({"robust": True}, "Unknown option"),
    ]:
        with pytest.raises(ValueError, match=message):
            fit.local_projections(**options)
