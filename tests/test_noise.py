"""Sensors with noise of their own, the number of sources, and errors when some are dropped."""

import os
import pickle
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from cfica import CFICA, InferenceWarning
from cfica._commands.cli import main
from cfica._methods.table import METHODS
from cfica._studies.noise_study import Design, measure, sample
from cfica.theory._identification import match_columns

pytestmark = pytest.mark.filterwarnings("ignore::cfica.InferenceWarning")
SHORT = Design((0.3, 2), rows=3000)


def drawn(design=SHORT, seed=0):
    return sample(design, np.random.default_rng(seed))


def error(fit, Theta):
    order, signs = match_columns(fit.mixing_, Theta)
    return np.linalg.norm(fit.mixing_[:, order] * signs - Theta, axis=0).max()


def test_the_noise_and_the_sources_are_found():
    X, Theta, variances = drawn()
    fit = CFICA("auto", noise=True).fit(X)
    assert fit.n_components_ == 3 and error(fit, Theta) < 0.1 < error(CFICA(3).fit(X), Theta)
    assert_allclose(fit.noise_variance_, variances, rtol=0.15, atol=0.03)
    assert_allclose(fit.components_ @ fit.mixing_, np.eye(3), atol=1e-10)
    assert fit.summary().facts["Well determined"] == "3 of 3"
    assert_allclose(pickle.loads(pickle.dumps(fit)).standard_errors(), fit.standard_errors())
    assert not hasattr(CFICA(3).fit(X), "noise_variance_")


@pytest.mark.parametrize("method", METHODS)
def test_units_do_not_matter(method):
    X = drawn(SHORT._replace(rows=300, sensors=6, sources=2, method=method))[0]
    units = 10.0 ** np.arange(-6, 6, 2)
    one, other = (CFICA(2, noise=True, method=method).fit(x) for x in (X, X * units))
    back = other.mixing_ / units[:, None]
    assert_allclose(back / np.linalg.norm(back, axis=0), one.mixing_, atol=1e-4)
    assert_allclose(other.noise_variance_ / units**2, one.noise_variance_, rtol=1e-4)
    errors = [fit.summary().tables["Sources"]["relative error"] for fit in (one, other)]
    assert_allclose(*errors, rtol=1e-2)


@pytest.mark.parametrize("method", ["pairwise", "volatility", "temporal"])
def test_the_bias_is_removed_or_stated(method):
    X, Theta, _ = drawn(Design((1.2, 1.2), 100_000, 6, 2, method), seed=2)
    principal, factors = (CFICA(2, noise=noise, method=method).fit(X) for noise in (False, True))
    assert error(factors, Theta) < 0.02 < error(principal, Theta) / 2
    stated = np.linalg.norm(principal.standard_errors(), axis=0).max()
    assert stated == pytest.approx(error(principal, Theta), rel=0.4)


@pytest.mark.parametrize("noise", [False, True])
def test_intervals_cover_under_equal_noise(noise):
    design = Design((1, 1), rows=3000)
    assert np.mean([measure(design, noise, *drawn(design, k)[:2])["cover"] for k in range(8)]) > 0.9


@pytest.mark.parametrize(
    ("of", "method"), [("mixing", "pairwise"), ("unmixing", "pairwise"), ("mixing", "temporal")]
)
def test_the_covariances_agree(of, method):
    fit = CFICA(3, noise=True, method=method).fit(drawn(SHORT._replace(method=method))[0])
    errors = fit.standard_errors(of=of)
    assert_allclose(np.diag(fit.covariance(of=of)), errors.ravel() ** 2)
    for options in ({"cov_type": "hac"}, {"cov_type": "bootstrap", "draws": 60}):
        assert np.abs(np.log(fit.standard_errors(of=of, **options) / errors)).mean() < 0.15


@pytest.mark.parametrize(
    ("n", "noise", "advice"), [(3, False, "noise=True"), (2, True, "n_components='auto'")]
)
def test_no_source_is_well_determined_under_a_rejected_model(n, noise, advice):
    fit = CFICA(n, noise=noise).fit(drawn()[0])
    with pytest.warns(InferenceWarning, match=advice):
        fit.standard_errors()
    facts = fit.summary().facts
    assert facts["Well determined"] == f"0 of {n}" and "in doubt" in facts["Verdict"]


def test_auto_without_noise():
    X = drawn(Design((0.5, 0.5), rows=3000))[0]
    sources = np.random.default_rng(0).laplace(size=(3000, 4))
    spiked = sources @ np.triu(np.ones((4, 4)))
    spiked[7, 0] = 1e6
    referenced = X - X.mean(axis=1, keepdims=True)
    cases = [X, referenced, sources[:, :2] @ X[:2], sources, sources * [1, 2, 4, 1e4], spiked]
    assert [CFICA("auto").fit(x).n_components_ for x in cases] == [3, 3, 2, 4, 4, 4]


def test_a_sensor_without_noise_is_a_heywood_case():
    X, Theta, _ = drawn(SHORT._replace(clean=2))
    fit = CFICA(3, noise=True).fit(X)
    assert error(fit, Theta) < 0.1 and (fit.noise_variance_ > 0).all()
    assert fit.standard_errors().max() < 0.1 and "Heywood" in str(fit.summary())


def test_errors_are_of_the_right_size_when_the_noise_in_the_sources_is_highly_correlated():
    X, Theta, _ = drawn(SHORT._replace(rows=30_000), seed=1)
    fit = CFICA(3, noise=True).fit(X)
    assert error(fit, Theta) / 3 < np.linalg.norm(fit.standard_errors(), axis=0).max() < 0.08


def test_a_source_too_many_is_not_well_determined():
    assert CFICA(4, noise=True).fit(drawn()[0]).summary().facts["Well determined"] != "4 of 4"


@pytest.mark.parametrize(
    ("n", "change", "message"),
    [
        (None, lambda X: X, "needs the number of sources"),
        (0.9, lambda X: X, "needs the number of sources"),
        ("all", lambda X: X, "or 'auto', not 'all'"),
        (7, lambda X: X, "at least 12 sensors.*n_components=6 or fewer"),
        (11, lambda X: X, "at least 17 sensors"),
        ("auto", lambda X: X[:, :2], "at least 3 sensors"),
        (3, lambda X: X[:20], "Too few rows"),
        (3, lambda X: X - X.mean(axis=1, keepdims=True), "rank 9.*average reference"),
        ("auto", lambda X: np.linalg.qr(X)[0], "pass for uncorrelated"),
    ],
)
def test_refusals(n, change, message):
    with pytest.raises(ValueError, match=message):
        CFICA(n, noise=True).fit(change(drawn()[0]))


def test_the_command(tmp_path, capsys):
    pd.DataFrame(drawn()[0]).add_prefix("s").to_csv(tmp_path / "x.csv", index=False)
    command = ["ica", str(tmp_path / "x.csv"), "--out", str(tmp_path / "out"), "--components"]
    main([*command, "auto", "--noise"])
    assert "sources: 3 of 3" in capsys.readouterr().out
    assert len(pd.read_csv(tmp_path / "out" / "noise.csv")) == 10
    main([*command, "3"])
    assert "Try --noise" in capsys.readouterr().err


@pytest.mark.parametrize("referenced", [False, True])
def test_a_spike_does_not_lower_the_default_rank_of_a_recording(referenced):
    mne = pytest.importorskip("mne")
    from cfica.eeg import fit_ica

    rng = np.random.default_rng(0)
    volts = 1e-5 * rng.normal(size=(6, 6)) @ rng.laplace(size=(6, 4000))
    volts[2, 1000] = 1.0
    with mne.use_log_level("error"):
        raw = mne.io.RawArray(volts, mne.create_info(6, 100, "eeg"))
        ica = fit_ica(raw.set_eeg_reference() if referenced else raw)
    assert ica.n_components_ == 6 - referenced


def test_a_heart_recording_has_too_few_sensors_for_its_sources():
    path = Path(os.environ.get("CFICA_TEST_DATA", ""), "other", "foetal_ecg.csv")
    if not path.exists():
        pytest.skip("needs the foetal ECG")
    fit = CFICA("auto", noise=True).fit(pd.read_csv(path, index_col=0))
    assert fit.n_components_ == 4 and "8 sensors cannot tell more" in " ".join(fit.summary().notes)
