"""An output folder holds one run's files, whenever and however the writing stops."""

import errno
import os
import shutil
from itertools import count
from pathlib import Path

import numpy as np
import pytest

from cfica._base.writing import write_files
from cfica._commands.cli import main

FIRST = dict.fromkeys(["stale.csv", "both.csv", "report.html"], "first")
SECOND = dict.fromkeys(["both.csv", "clash.csv", "new.csv", "report.html"], "second")
KEPT = {"notes.txt": "notes", ".parts/a.v1.part": "part", "earlier/clash.csv": "older"}
FULL = OSError(errno.ENOSPC, "No space left on device")


def contents(folder, pattern="**/*"):
    files = (path for path in folder.glob(pattern) if path.is_file())
    return {path.relative_to(folder).as_posix(): path.read_text() for path in files}


@pytest.fixture
def used(tmp_path, monkeypatch):
    """The working directory, with a run's outputs, its parts, and the user's own files."""
    folder = tmp_path / "out"
    write_files(folder, FIRST)
    for name, text in {**KEPT, "clash.csv": "mine"}.items():
        (folder / name).parent.mkdir(exist_ok=True)
        (folder / name).write_text(text)
    monkeypatch.chdir(folder)
    return Path()


def watch(monkeypatch, action):
    """Call `action` before and after each step that writes or renames a file."""

    def watched(step):
        return lambda *args: (action(), step(*args), action())[1]

    monkeypatch.setattr(os, "fsync", watched(os.fsync))
    monkeypatch.setattr(Path, "rename", watched(Path.rename))


def assert_second_run_is_whole(folder):
    visible = {k: text for k, text in contents(folder).items() if not k.startswith(".cfica")}
    assert visible == SECOND | KEPT | {"earlier/clash-2.csv": "mine"}


@pytest.mark.parametrize("error", [KeyboardInterrupt(), FULL], ids=["Ctrl-C", "full disk"])
def test_a_failure_at_any_step_leaves_the_folder_as_it_was(error, used, monkeypatch):
    before = contents(used)
    for failing in count():

        def fail_once(steps=count(), failing=failing):  # noqa: B008
            if next(steps) == failing:
                raise error

        with monkeypatch.context() as patch:
            watch(patch, fail_once)
            try:
                write_files(used, SECOND)
                break
            except type(error):
                assert contents(used) == before
    assert failing > 2 * (len(FIRST) + 2 * len(SECOND))
    assert_second_run_is_whole(used)
    assert not list(used.glob(".cfica-writing*"))


def test_a_kill_at_any_step_mixes_nothing_and_the_next_run_recovers(used, tmp_path, monkeypatch):
    states = []
    with monkeypatch.context() as patch:
        watch(patch, lambda: states.append(shutil.copytree(used, tmp_path / str(len(states)))))
        write_files(used, SECOND)
    assert len(states) > 2 * (len(FIRST) + 2 * len(SECOND))
    for state in states:
        outputs = {k: v for k, v in contents(state, "*").items() if v in ("first", "second")}
        assert len(set(outputs.values())) <= 1
        assert "report.html" not in outputs or outputs in (FIRST, SECOND)
        write_files(state, SECOND)
        assert_second_run_is_whole(state)


def test_what_a_killed_run_left_is_removed_but_not_a_live_runs_files(tmp_path):
    killed, live, users = (tmp_path / f".cfica-writing-{end}" for end in ("0" * 32, "1" * 32, "x"))
    for folder in (killed, live, users):
        (folder / "new").mkdir(parents=True)
    for folder in (killed, users):
        os.utime(folder, (0, 0))
    write_files(tmp_path, FIRST)
    assert set(tmp_path.glob(".cfica-writing*")) == {live, users}


def test_two_of_the_users_files_never_get_one_name(used):
    (used / "clash-2.csv").write_text("mine too")
    write_files(used, dict.fromkeys(["clash.csv", "clash-2.csv"], "new"))
    assert sorted(contents(used / "earlier").values()) == ["mine", "mine too", "older"]


def test_a_file_in_the_place_of_the_earlier_folder_is_named_and_kept(tmp_path):
    write_files(tmp_path, FIRST)
    for name in ("earlier", "clash.csv"):
        (tmp_path / name).write_text("mine")
    before = contents(tmp_path)
    with pytest.raises(OSError, match=r"earlier: .*another --out"):
        write_files(tmp_path, SECOND)
    assert contents(tmp_path) == before


def test_a_full_disk_gets_one_line_with_its_remedy(used, monkeypatch, capsys):
    def full():
        raise FULL

    np.savetxt("data.csv", np.random.default_rng(0).exponential(size=(300, 2)), delimiter=",")
    before = contents(used)
    watch(monkeypatch, full)
    assert main(["ica", "data.csv", "--out", "."]) == 1
    line = capsys.readouterr().err.splitlines()[-1]
    assert "No space left on device. No output was written. Free some space" in line
    assert contents(used) == before
