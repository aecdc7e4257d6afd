"""A new method, or a new estimator of the lags, is one class and one line in a table."""

import pickle

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from svar_examples import economy

from cfica import CFICA, SVAR
from cfica._base.types import Fit
from cfica._commands.cli import main
from cfica._methods.method import Method
from cfica._methods.table import DYNAMICS, METHODS
from cfica._var.lags import OLS, LagEstimator, Lags

pytestmark = pytest.mark.filterwarnings("ignore::cfica.InferenceWarning")


class Skewness(Method):
    """Raise the sum of the sources' squared skewness, by a fixed-point iteration."""

    def fit(self, eta, rng, report):
        whitener = np.linalg.inv(np.linalg.cholesky(np.cov(eta.T)))
        z, turn = eta @ whitener.T, np.eye(eta.shape[1])
        for _ in range(50):
            e = z @ turn.T
            left, _, right = np.linalg.svd((e**2 * np.mean(e**3, axis=0)).T @ z)
            turn = left @ right
        return Fit(turn @ whitener, converged=True, n_iter=50)


class OwnLags(LagEstimator):
    """Least squares, with the effects of other variables' lags set to zero."""

    def __call__(self, data, shrinkage=None):
        A = OLS(data).A * np.eye(data.y.shape[1])
        return Lags(A, data.residuals(A))


@pytest.fixture(autouse=True)
def tables(monkeypatch):
    monkeypatch.setitem(METHODS, "skewness", f"{__name__}:Skewness")
    monkeypatch.setitem(DYNAMICS, "own", f"{__name__}:OwnLags")


def test_the_methods_errors_are_those_of_its_estimates():
    rng, Theta = np.random.default_rng(0), np.array([[1, 0.5], [-0.4, 1]])
    fits = [
        CFICA(method="skewness").fit(rng.exponential(size=(500, 2)) @ Theta.T) for _ in range(60)
    ]
    errors = np.mean([fit.standard_errors() for fit in fits[:5]], axis=0)
    assert_allclose(errors, np.std([fit.mixing_ for fit in fits], axis=0), rtol=0.4)
    assert fits[0].summary().facts["Method"] == "skewness"


def test_both_give_errors_bands_and_forecasts():
    data, others = economy(300), ~np.eye(3, dtype=bool)
    fit = pickle.loads(pickle.dumps(SVAR(data, 1).fit("skewness", dynamics="own")))
    assert (fit.method, fit.dynamics) == ("skewness", "own") and not fit.coefs[0][others].any()
    assert (fit.impact_se > 0).all(axis=None)
    irf = fit.irf(2, draws=30)
    assert irf.failed == 0 and (irf.lower < irf.upper).all()
    # With own lags alone, each variable's responses all decay at one rate: in the variants too.
    decay = np.divide(
        *fit.sensitivity(1, lags=[], methods=["pairwise"], draws=2).values.swapaxes(0, 1)
    )
    assert_allclose(decay, decay[..., :1].repeat(3, axis=-1))
    ahead = fit.forecast(3, draws=30)
    assert_allclose(np.diff(ahead.values[1:].T), fit.coefs[0] @ np.diff(ahead.values[:2].T))
    assert (ahead.lower < ahead.values).all() and (ahead.values < ahead.upper).all()


def test_the_draws_use_the_estimator_of_the_lags():
    fit = SVAR(economy(300), 1).fit("covariance", zeros="lower triangular", dynamics="own")
    irf = fit.irf(2, draws=20)
    assert not irf.upper[:, 0, 1:].any()  # Under least squares, the zeros last only on impact.


def test_both_give_a_report(tmp_path):
    economy(300).rename_axis("date").to_csv(tmp_path / "data.csv")
    flags = "--lags 1 --method skewness --dynamics own --draws 10 --horizon 2 --forecast 2"
    assert main(["svar", str(tmp_path / "data.csv"), *flags.split(), "--out", str(tmp_path)]) == 0
    assert (pd.read_csv(tmp_path / "impact.csv")["std_error"] > 0).all()
    summary = (tmp_path / "summary.tex").read_text("utf-8")
    assert "skewness" in summary and "Dynamics & own" in summary
    assert "Forecast" in (tmp_path / "report.html").read_text("utf-8")
