"""The errors of weighted lags, beside those of least squares."""

import numpy as np
import pytest
from svar_examples import driven

from cfica._var.reduced_form import fit_reduced_form
from cfica._var.sample import check_sample


def test_under_constant_volatility_weights_cost_no_more_freedom_than_least_squares():
    y = driven(np.random.default_rng(0).standard_t(8, (300, 3)))
    plain = fit_reduced_form(check_sample(y), 2, "c")
    weighted = plain.by("weighted", None)
    assert weighted.freedom == pytest.approx(plain.freedom, abs=0.01)
    constants = [np.linalg.norm(f.errors.terms(f.w, [0]), axis=0) for f in (weighted, plain)]
    np.testing.assert_allclose(*constants, rtol=0.25)
