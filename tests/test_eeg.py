"""Recordings: the model behind `fit_ica`, its verdicts, and the files of `cfica ica`."""

import pickle
from pathlib import Path

import mne
import numpy as np
import pandas as pd
import pytest
from scipy.io import savemat
from scipy.signal import lfilter
from test_signals import NAMES, RATE, T, purity, recording

from cfica import CFICA
from cfica._commands.cli import build_parser, main
from cfica._commands.ica import _separated
from cfica._commands.recordings import separate_recording
from cfica._commands.signals import read_signals
from cfica.eeg import fit_ica
from cfica.eeg._fitting import chosen_samples
from cfica.eeg._verdicts import split_errors

pytestmark = [
    pytest.mark.filterwarnings("ignore:The data has not been high-pass filtered"),
    pytest.mark.filterwarnings("ignore::cfica.InferenceWarning"),
]


def of_sources(sources, seed=0):
    n = len(sources)
    mixing = np.eye(n) + 0.2 * np.random.default_rng(seed).normal(size=(n, n))
    return mne.io.RawArray(1e-5 * mixing @ sources, mne.create_info(NAMES[:n], RATE, "eeg"))


def arguments(*words):
    return build_parser().parse_args(["ica", *words])


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize("case", ["plain", "mixed types", "projected", "noise_cov", "reduced"])
def test_the_model_has_the_components_of_mne(case):
    raw, _ = recording(["eeg", "eeg", "eeg", "mag", "mag", "mag"] if "mixed" in case else "eeg")
    options = {
        "projected": {"picks": NAMES[:5]},
        "noise_cov": {"noise_cov": mne.make_ad_hoc_cov(raw.info)},
        "reduced": {"n_components": 3},
    }.get(case, {})
    if case == "projected":
        raw.set_eeg_reference(projection=True).apply_proj()
    ica, model = fit_ica(raw, return_model=True, **options)
    assert isinstance(model, CFICA) and list(model.feature_names_in_) == ica.ch_names
    maps, sources = ica.get_components(), ica.get_sources(raw).get_data().T
    assert np.allclose(maps / np.linalg.norm(maps, axis=0), model.mixing_)
    own = model._solution.sources
    assert np.allclose(own / own.std(axis=0), sources, atol=1e-6)
    assert np.allclose(np.diag(np.cov(own.T, sources.T), len(maps.T)), own.std(axis=0), rtol=1e-3)


def test_errors_follow_the_order_and_allow_for_memory():
    raw, _ = recording()
    _, model = fit_ica(raw, return_model=True)
    plain = CFICA().fit(raw.get_data(NAMES).T)
    order = np.abs(plain.mixing_.T @ model.mixing_).argmax(axis=0)
    errors = pickle.loads(pickle.dumps(model)).standard_errors()
    assert list(errors.index) == NAMES and list(errors) == list(model.get_feature_names_out())
    assert np.allclose(errors, plain.standard_errors(cov_type="hac")[:, order], rtol=0.01)
    assert np.allclose(np.diag(model.covariance()) ** 0.5, errors.to_numpy().ravel(), rtol=0.01)


def test_verdicts_name_the_mixed_and_the_dependent():
    rng = np.random.default_rng(1)
    beats, phase = np.isin(range(T), np.cumsum(rng.integers(50, 90, 100))), np.linspace(-3, 3, 15)
    waves = np.exp(-(phase**2)) * [np.ones(15), 2 * phase]
    heart = 4 * np.array([np.convolve(beats, wave, "same") for wave in waves])
    heart += 0.1 * rng.laplace(size=(2, T))
    background = lfilter([1], [1, -0.5], rng.normal(size=(2, T)))
    sources = np.vstack([4 * rng.laplace(size=T), 4 * heart, background])
    ica, model = fit_ica(raw := of_sources(sources), return_model=True)
    found = np.abs(np.corrcoef(sources, ica.get_sources(raw).get_data())[:5, 5:])
    alone, (first, second) = found[0].argmax(), np.argsort(found[1:3].sum(axis=0))[-2:]
    gaussian = sorted({0, 1, 2, 3, 4} - {alone, first, second})
    summary = model.summary()
    table = summary.tables["Components"]
    assert list(table.iloc[alone].drop(["map error", "by halves", "time course error"])) == [
        "well determined",
        "",
        "",
    ]
    assert table["dependent on"].iloc[first] == str(second)
    assert list(table["mixed with"].iloc[gaussian[::-1]]) == list(map(str, gaussian))
    assert "misspecified" not in summary.as_text() and "<table" in summary.as_html()


def test_a_source_that_moves_is_unstable():
    sources = np.random.default_rng(0).laplace(size=(3, T)) * [[3], [1], [1]]
    mixing = np.eye(3)
    mixing[1, 0] = 0.4
    moved = mixing - 0.8 * np.outer([0, 1, 0], [1, 0, 0])
    values = np.hstack([mixing @ sources[:, : T // 2], moved @ sources[:, T // 2 :]])
    raw = mne.io.RawArray(values, mne.create_info(3, RATE, "eeg"))
    ica, model = fit_ica(raw, return_model=True)
    verdicts = model.summary().tables["Components"]["verdict"]
    assert verdicts.iloc[0] != "well determined"
    assert verdicts.iloc[ica.get_components()[2].argmax()] == "well determined"
    assert split_errors(model._solution)[0] > 0.25


def test_a_reduced_fit_is_in_doubt():
    summary = fit_ica(recording()[0], 3, return_model=True)[1].summary()
    assert "in doubt" in set(summary.tables["Components"]["verdict"])
    assert "0 of 3" in summary.facts["Verdict"] and "noise=True" not in summary.as_text()


@pytest.mark.parametrize(("referenced", "count"), [(False, 6), (True, 5)])
def test_a_spike_costs_no_component(referenced, count):
    raw, _ = recording()
    raw[2, 3000] = 10.0
    assert fit_ica(raw.set_eeg_reference() if referenced else raw).n_components_ == count


def numbered(count=1000):
    """A recording whose first channel counts its samples."""
    values = np.random.default_rng(0).normal(size=(3, count))
    values[0] = np.arange(count)
    return mne.io.RawArray(values, mne.create_info(3, RATE, "eeg"), first_samp=137)


@pytest.mark.parametrize(
    ("choice", "lengths"),
    [
        ({}, [200, 700, 500, 500]),
        ({"reject_by_annotation": False}, [1000, 500, 500]),
        ({"decim": 3}, [67, 233, 167, 167]),
        ({"start": 1.0, "stop": 1200}, [100, 700, 200]),
        ({"reject": {"eeg": 600}, "tstep": 1.5}, [200, 700, 450, 300]),
    ],
)
def test_runs_end_at_each_gap_and_join(choice, lengths):
    first, second = numbered(), numbered()
    first.set_annotations(mne.Annotations(2, 1, "bad blink"))
    second.set_annotations(mne.Annotations(4.995, 0, "boundary"))  # As EEGLAB writes it.
    second[1, 460] = 1e3
    samples = chosen_samples(mne.concatenate_raws([first, second]), None, choice)
    assert list(samples.lengths) == lengths
    for run in np.split(samples.frame["0"].to_numpy(), np.cumsum(lengths)[:-1]):
        assert (np.diff(run) == choice.get("decim", 1)).all()


def test_epochs_are_runs_and_flat_stretches_are_left_out():
    epochs = mne.make_fixed_length_epochs(numbered(), 2, preload=True)
    assert list(chosen_samples(epochs, None, {"decim": 3}).lengths) == [67] * 5
    raw, _ = recording()
    raw[:, 1000:1400] = 0
    ica, model = fit_ica(raw, flat={"eeg": 1e-9}, stop=50.0, return_model=True)
    assert ica.n_samples_ == len(model.volatility_) == 4600


def test_the_temporal_method_is_told_of_every_gap(folder):
    rng = np.random.default_rng(0)
    sources = np.array([lfilter([1], [1, -root], rng.normal(size=T)) for root in (0.95, 0.7, 0)])
    raw = of_sources(sources)
    epochs = mne.make_fixed_length_epochs(raw, 0.5, preload=True)
    ica, model = fit_ica(epochs, method="temporal", return_model=True)
    assert purity(ica.get_sources(raw).get_data(), sources) > 0.995
    assert model.summary().facts["Well determined"] == "3 of 3"
    shuffled = fit_ica(epochs[rng.permutation(len(epochs))], method="temporal")
    assert np.allclose(shuffled.get_components(), ica.get_components(), atol=1e-3)

    sources[1, [0, 100, 101, 500]] = np.nan
    np.save("gaps.npy", sources)
    found = _separated(arguments("gaps.npy", "--drop-missing", "--method", "temporal"))
    assert list(found.model._solution.options["lengths"]) == [99, 398, T - 501]


def test_every_run_of_a_concatenated_recording_is_fitted():
    raw = mne.concatenate_raws([recording()[0], recording()[0]])
    assert len(fit_ica(raw, return_model=True)[1].volatility_) == 2 * T


def test_what_cannot_be_separated_is_explained():
    raw, _ = recording()
    with pytest.raises(ValueError, match=r"rank 5.*n_components=5"):
        fit_ica(raw.copy().set_eeg_reference(), 6)
    for options, message in [
        ({"picks": ["Fz"]}, "two or more channels"),
        ({"n_components": 1}, "two or more components"),
        ({"n_components": 0.1}, "One component holds"),
        ({"n_components": 7}, "exceeds"),
        ({"stop": 2}, "Only 2 samples"),
        ({"start": 5, "stop": 5}, "Only 0 samples|No data"),
        ({"method": "picard"}, "method"),
    ]:
        with pytest.raises(ValueError, match=message):
            fit_ica(raw, **options)
    for name, message in [("Fz", "One channel holds"), ("Cz", "2 channels hold")]:
        raw[name] = 5.0 * (np.random.default_rng(ord(name[0])).random(T) < 0.02)
        with pytest.raises(ValueError, match=f"{message}.*'Fz'"):
            fit_ica(raw)
    for value in (0, np.nan):
        raw[:] = value
        with pytest.raises(ValueError, match="missing values, or every channel"):
            fit_ica(raw)


def test_the_command_filters_draws_and_saves_for_mne(folder, capsys):
    raw, sources = recording()
    raw.set_montage("standard_1020")
    drift = (
        1e-3
        * np.random.default_rng(0).normal(size=(6, 2))
        @ [raw.times / 60, np.sin(raw.times / 9)]
    )
    raw[:6] = raw.get_data(NAMES) + drift
    raw.save("drifting_raw.fif")
    assert (
        main(["ica", "drifting_raw.fif", "--highpass", "0.5", "--columns", "eye=Fpz", *NAMES[1:]])
        == 0
    )
    assert "not high-pass" not in capsys.readouterr().err
    ica = mne.preprocessing.read_ica("ica-out/cfica-ica.fif")
    assert ica.method == "cfica" and ica.ch_names == NAMES and ica.info["highpass"] == 0.5
    found = ica.get_sources(raw.filter(0.5, None)).get_data()
    assert purity(found, sources[1:]) > 0.98
    written = pd.read_csv("ica-out/sources.csv", index_col="seconds")
    assert np.allclose(written / written.std(ddof=0), found.T, atol=1e-3)
    assert Path("ica-out/maps.png").exists() and len(pd.read_csv("ica-out/components.csv")) == 6
    assert main(["ica", "drifting_raw.fif", "--highpass", "50"]) == 1
    np.save("a.npy", sources)
    assert main(["ica", "a.npy", "--highpass", "1"]) == 1
    assert capsys.readouterr().err.count("--highpass") == 2


@pytest.mark.filterwarnings("ignore:The recording is not high-pass")
def test_the_command_takes_the_channels_and_samples_of_mne(folder):
    raw, _ = recording(["eeg"] * 3 + ["mag"] * 3)
    raw.set_channel_types({"C3": "ref_meg"}, on_unit_change="ignore")
    raw[1, 100:150] = np.nan
    raw.save("gaps_raw.fif")
    with pytest.raises(ValueError, match=r"'Fz' has missing.*50 of 6,000"):
        separate_recording(arguments("gaps_raw.fif"))
    found = separate_recording(arguments("gaps_raw.fif", "--drop-missing", "--highpass", "1"))
    assert list(found.X) == NAMES[:5] and len(found.X) == T - 50
    mne.make_fixed_length_epochs(raw, 2).save("any name.fif", verbose="error")
    assert len(separate_recording(arguments("any name.fif", "--drop-missing")).X) == T - 200


def write_edf(path, values, note):
    """One record of EDF+, with a `note` in Latin-1."""
    n, count = values.shape
    marks = f"+0\x14\x14\0+1\x14{note}\x14\0".encode("latin1").ljust(60, b"\0")
    head = [("0", 8), ("X X X X", 80), ("Startdate X X X X", 80), ("01.01.20", 8), ("00.00.00", 8)]
    head += [(256 * (n + 2), 8), ("EDF+C", 44), (1, 8), (count // RATE, 8), (n + 1, 4)]
    head += [(name, 16) for name in [*NAMES[:n], "EDF Annotations"]]
    for field in [("", 80), ("uV", 8), *[(-32768, 8), (32767, 8)] * 2, ("", 80)]:
        head += [field] * (n + 1)
    head += [(count, 8)] * n + [(30, 8)] + [("", 32)] * (n + 1)
    text = "".join(str(value).ljust(width) for value, width in head)
    Path(path).write_bytes(text.encode() + values.astype("<i2").tobytes() + marks)


@pytest.mark.filterwarnings("ignore:The recording is not high-pass")
def test_encodings_and_headers_are_followed(folder):
    values = 500 * np.random.default_rng(0).laplace(size=(2, 1000))
    write_edf("a.EDF", values, "Augen geöffnet")
    with pytest.raises(ValueError, match="latin1"):
        separate_recording(arguments("a.EDF"))
    with pytest.warns(UserWarning, match="--decimal has no effect"):
        found = separate_recording(arguments("a.EDF", "--encoding", "latin1", "--decimal", ","))
    assert np.allclose(1e6 * found.X.T, values, atol=1)

    values.T.astype("<f4").tofile("b.eeg")
    with pytest.raises(ValueError, match=r"b\.vhdr"):
        separate_recording(arguments("b.eeg"))
    Path("b.vmrk").write_text("Brain Vision Data Exchange Marker File, Version 1.0\n")
    Path("b.vhdr").write_text(
        "Brain Vision Data Exchange Header File Version 1.0\n[Common Infos]\nDataFile=b.eeg\n"
        "MarkerFile=b.vmrk\nDataFormat=BINARY\nDataOrientation=MULTIPLEXED\nNumberOfChannels=2\n"
        "SamplingInterval=10000\n[Binary Infos]\nBinaryFormat=IEEE_FLOAT_32\n"
        "[Channel Infos]\nCh1=Fz,,1\nCh2=Cz,,1\n"
    )
    for name in ("b.eeg", "b.vmrk"):
        assert np.allclose(1e6 * separate_recording(arguments(name)).X.T, values)


@pytest.mark.parametrize(
    ("name", "save"), [("a.mat", savemat), ("a.npz", lambda path, named: np.savez(path, **named))]
)
def test_files_of_named_arrays(folder, name, save):
    values = np.random.default_rng(0).laplace(size=(3, 100))
    save(name, {"rate": 250, "t": np.arange(100), "x": values, "labels": np.array([{"a": 1}])})
    assert np.array_equal(read_signals(arguments(name))[0], values.T)
    save(name, {"x": values, "y": 2 * values})
    with pytest.raises(ValueError, match=r"'x', 'y'.*--sheet"):
        read_signals(arguments(name))
    assert np.array_equal(read_signals(arguments(name, "--sheet", "y"))[0], 2 * values.T)
    save(name, {"EEG": {"data": values}})
    with pytest.raises(ValueError, match="no matrix"):
        read_signals(arguments(name))
    Path(name).write_bytes(b"text")
    with pytest.raises(ValueError, match="cannot be read"):
        read_signals(arguments(name))
