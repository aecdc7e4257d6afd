"""The Makefile keeps a sound virtual environment, and replaces any other."""

import os
import shutil
import subprocess
import sys

import pytest
from book import ROOT

pytestmark = pytest.mark.skipif(
    sys.platform == "win32" or not shutil.which("make"), reason="needs make and a POSIX shell"
)
# A Python of any version. Its environments hold a copy of it, and a pip that only keeps a log.
PYTHON = """#!/bin/sh
if [ "$1" = -c ]; then exec "{real}" -c "import sys; sys.version_info = {version}; $2"; fi
for folder; do :; done
if [ "$3" = --clear ]; then rm -rf "$folder"; fi
mkdir -p "$folder/bin" && touch "$folder/pyvenv.cfg" && cp -n "$0" "$folder/bin/python"
printf '#!/bin/sh\\n[ "$1" != install ] || echo install >>log' >"$folder/bin/pip"
chmod +x "$folder/bin/pip"
"""


@pytest.fixture
def clone(tmp_path):
    for name in ("Makefile", "pyproject.toml"):
        shutil.copy2(ROOT / name, tmp_path)
    for name, version in {"old": (3, 9, 20), "recent": (3, 10, 0)}.items():
        (tmp_path / name).write_text(PYTHON.format(real=sys.executable, version=version))
        (tmp_path / name).chmod(0o755)
    return tmp_path


def make(clone, python, venv=".venv"):
    command = ["make", f"PYTHON=./{python}", f"{venv}/installed"]
    env = {"PATH": os.environ["PATH"]}  # Without the flags of a make that runs these tests.
    return subprocess.run(command, cwd=clone, env=env, capture_output=True, text=True)


def test_an_old_python_is_refused_with_the_remedy(clone):
    done = make(clone, "old")
    assert done.returncode and "not Python 3.10 or later. Name one: make PYTHON=" in done.stderr
    assert not (clone / ".venv").exists()


@pytest.mark.parametrize("venv", [".venv", ".venv-run"])
@pytest.mark.parametrize("fault", ["none", "too old", "python", "pip"])
def test_an_environment_is_made_again_only_if_it_is_unsound(fault, venv, clone):
    assert make(clone, "recent", venv).returncode == 0
    (clone / venv / "package").touch()
    if fault == "too old":
        shutil.copy(clone / "old", clone / venv / "bin" / "python")
    elif fault != "none":
        (clone / venv / "bin" / fault).unlink()
    assert make(clone, "recent", venv).returncode == 0
    assert (clone / venv / "package").exists() == (fault == "none")
    assert (clone / "log").read_text().count("install") == (1 if fault == "none" else 2)
    assert (clone / venv / "installed").exists()
