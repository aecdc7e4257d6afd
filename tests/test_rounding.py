"""Rounded variables are estimated nearly as well as exact ones, and true lattices exactly."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from cfica import CFICA, SVAR
from cfica._pairwise.rounding import rounding_steps
from cfica._studies.rounding_study import Design, measure, sample
from cfica.theory import amari_error


def scores(step, design=Design()):  # noqa: B008
    found = [measure(design, sample(design, step, np.random.default_rng(k))) for k in range(30)]
    return np.sqrt(np.mean([f["error"] for f in found])), np.mean([f["cover"] for f in found])


@pytest.mark.filterwarnings("ignore::cfica.InferenceWarning")
@pytest.mark.parametrize("step", ["0.5", "0.5, first only"])
def test_rounding_costs_little(step):
    error, cover = scores(step)
    assert error < 1.3 * scores("none")[0] and cover >= 0.9


@settings(max_examples=40, derandomize=True, deadline=None, database=None)
@given(
    st.sampled_from([0.01, 0.1, 0.25, 1, 1000]), st.integers(-(10**6), 10**6), st.integers(0, 99)
)
def test_the_step_is_found_at_any_level_and_in_any_units(step, level, seed):
    x = np.random.default_rng(seed).laplace(size=(300, 2)) * 2
    x[:, 0] = (np.round(x[:, 0]) + level) * step
    assert_allclose(rounding_steps(x), [step, 0], rtol=1e-6)


@pytest.mark.parametrize("mixing", [[[2, 1], [-1, 3]], [[1, 0.37], [-0.41, 1]], [[1, 0], [1, 1]]])
def test_sources_on_a_lattice_are_still_exact(mixing):
    X = np.random.default_rng(0).binomial(20, 0.3, (400, 2)) @ np.transpose(mixing)
    assert amari_error(CFICA().fit(X).components_, mixing) < 1e-6


def test_the_noise_is_in_no_result():
    y = sample(Design(), "0.5", np.random.default_rng(0))
    fit, ica = SVAR(y, 1).fit(), CFICA().fit(y)
    assert_allclose(fit.shocks @ fit.impact.T, fit.residuals, atol=1e-10)
    assert_allclose(ica.inverse_transform(ica.transform(y)), y, atol=1e-10)
    assert_allclose(SVAR(y, 1).fit().impact, fit.impact)
