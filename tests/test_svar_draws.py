"""The draws that responses keep: other levels, other sizes, and figures that fits share."""

import pickle
import zipfile
from pathlib import Path

import numpy as np
import pytest
from matplotlib.figure import Figure
from numpy.testing import assert_allclose, assert_array_equal
from svar_examples import economy

from cfica import SVAR, InferenceWarning, Responses
from cfica._svar.bands import BandOptions, parameter_draws
from cfica._var.dynamics import responses


@pytest.fixture(scope="module")
def fit():
    return SVAR(economy(), 2).fit("covariance", zeros="lower triangular")


@pytest.fixture(scope="module")
def irf(fit):
    return fit.irf(8, draws=99)


def legend(figure):
    return [text.get_text().replace("\n", " ") for text in figure.legends[0].get_texts()]


@pytest.mark.parametrize("bands", ["pointwise", "simultaneous", "percentile"])
@pytest.mark.parametrize("output", ["irf", "fevd"])
def test_another_level_is_what_a_new_run_gives(fit, output, bands):
    first, second = (getattr(fit, output)(6, draws=39, bands=bands, level=a) for a in (0.9, 0.68))
    assert first.samples.shape == (39, 7, 3, 3)
    assert_array_equal(first.band(0.68), (second.lower, second.upper))


def test_the_percentile_band_is_of_the_draws_as_estimated(fit, irf):
    draws, plain = (
        parameter_draws(fit._fit, BandOptions(99, bootstrap="block", block_length=1)),
        fit.irf(8, draws=99, bands="percentile"),
    )
    assert_allclose(plain.samples, responses(draws.plain_A, fit._fit.impact(draws.plain_B), 8))
    assert_allclose(plain.lower, np.sort(plain.samples, axis=0)[4], atol=1e-12)
    assert not np.allclose(plain.lower, irf.lower) and "90% percentile band" in repr(plain)
    with pytest.raises(ValueError, match="no corrections"):
        fit.irf(8, draws=9, bands="percentile", bias_correction=True)


def test_scaling_is_the_unit_effect_draw_by_draw(irf):
    unit = SVAR(economy(), 2).fit(
        "covariance", zeros="lower triangular", normalization="unit_effect"
    )
    expected, found = unit.irf(8, draws=99), irf.scaled("prices shock", "prices", -0.25)
    assert_allclose(found.values[..., 1], -0.25 * expected.values[..., 1], atol=1e-12)
    assert_allclose(found.lower[..., 1], -0.25 * expected.upper[..., 1], atol=1e-12)
    assert_array_equal(found.samples[..., ::2], irf.samples[..., ::2])
    assert irf.values[0, 1, 1] > 0
    assert unit.irf(8).scaled(0, 2, 3).values[0, 2, 0] == 3


def test_what_cannot_be_scaled_or_banded_is_refused(fit, irf):
    for call, message in [
        (lambda: irf.scaled("rate shock", "output", 1), "is zero"),
        (lambda: irf.scaled("policy", "rate", 1), "no shock 'policy'"),
        (lambda: irf.scaled(0, 0, 0), "other than zero"),
        (lambda: irf.scaled(0, 0, np.nan), "finite"),
        (lambda: fit.fevd(4).scaled(0, 0, 1), "shares"),
        (lambda: irf.band(68), "between 0 and 1"),
        (lambda: fit.irf(4).band(0.9), "draws=499"),
        (lambda: fit.irf(4).plot(levels=0.9), "draws=499"),
        (lambda: irf.plot(ax=Figure().subplots()), "3 x 3 panels"),
        (lambda: irf.plot(shocks=[0, 1], ax=Figure().subplots(2, 3)), "3 x 2 panels"),
        (lambda: irf.plot(ax="left"), "matplotlib axes"),
    ]:
        with pytest.raises(ValueError, match=message):
            call()


def test_scaling_by_an_effect_that_may_be_zero_warns():
    res = SVAR(economy(impact=np.eye(3)), 2).fit("covariance", zeros="lower triangular")
    with pytest.warns(InferenceWarning, match="includes zero"):
        res.irf(4, draws=99, level=0.98).scaled(0, "rate", 1)


def test_two_fits_share_a_figure(irf):
    figure = irf.plot(shocks=0, levels=(0.68, 0.9), label="_a $1")
    assert irf.plot(shocks=0, ax=figure, label="b") is figure
    assert [len(ax.collections) for ax in figure.axes] == [3] * 3
    assert len(legend(figure)) == 5 and legend(figure)[3:] == ["b", "b, 90% band"]
    _, first, second = figure.axes[0].lines
    assert first.get_color() != second.get_color()


def test_the_users_axes_keep_their_titles(fit, irf):
    figure = Figure()
    left, right = figure.subplots(1, 2)
    left.set_title("Mine")
    assert irf.plot(variables="rate", shocks=0, ax=left, levels=[], label="a") is figure
    fit.fevd(8).plot(variables="rate", shocks=0, ax=right)
    assert left.get_title() == "Mine" and not left.collections and not figure.legends
    assert [text.get_text() for text in left.get_legend().get_texts()] == ["a"]
    assert_array_equal(left.lines[1].get_ydata(), irf.values[:, 2, 0])


@pytest.mark.parametrize("variables", [None, 0])
def test_the_legend_of_one_shock_is_inside_the_figure(fit, variables):
    irf = fit.irf(8, draws=19, bands="simultaneous", bootstrap="block", bias_correction=True)
    figure = irf.plot(variables=variables, shocks=0, levels=(0.5, 0.9))
    figure.draw_without_rendering()
    box = figure.legends[0].get_window_extent()
    assert box.x0 >= 0 and box.x1 <= figure.bbox.x1 and box.y0 >= 0
    assert legend(figure)[1:] == [irf._band, "50% band"]


def test_responses_stored_without_draws_still_plot():
    archive = zipfile.ZipFile(Path(__file__).parent / "stored" / "0.2.0.zip")
    names = [n for n in archive.namelist() if "answers" not in n and "figure" not in n]
    stored = (pickle.loads(archive.read(n)) for n in names if b"Responses" in archive.read(n))
    old = next(one for one in stored if isinstance(one, Responses) and one.draws)
    assert old.samples is None and legend(old.plot())[1].startswith(old._band)
    assert_array_equal(old.band(old.level)[0], old.lower)
    with pytest.raises(ValueError, match="no samples"):
        old.band(0.5)
