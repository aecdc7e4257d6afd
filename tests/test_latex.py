"""What is exported as LaTeX compiles with pdflatex, and stays on the page."""

import re
import shutil
import subprocess

import numpy as np
import pandas as pd
import pytest

from cfica import CFICA, Summary
from cfica._base.text import latex_text
from cfica._commands.cli import main

NAMES = ["Δy", "π", "unemployment rate", "R&D_50% in €", "CO₂ płaca będzie", "FEDFUNDS"]
FOREIGN = [
    "ВВП",
    "国内生产总值",
    "thất nghiệp",
    "Þjóð «a»",
    "π̂ ≥ x²",
    "Ανεργία ή",
    "📈",
    "a\u200bb",
]


def compile_latex(fragments, folder, size=10, preamble=""):
    """Compile the fragments in a plain article. Fail on an error, or if anything overruns."""
    lookup = ["kpsewhich", "booktabs.sty"]
    if not shutil.which("pdflatex") or subprocess.run(lookup, capture_output=True).returncode:
        pytest.skip("pdflatex with the booktabs package is not installed")
    opening = rf"\documentclass[{size}pt]{{article}}\usepackage{{booktabs}}{preamble}"
    source = "\n\n".join([opening, r"\begin{document}", *fragments, r"\end{document}"])
    (folder / "paper.tex").write_text(source, "utf-8")
    command = ["pdflatex", "-interaction=batchmode", "-halt-on-error", "paper.tex"]
    done = subprocess.run(command, cwd=folder, capture_output=True)
    log = (folder / "paper.log").read_text("utf-8", "replace")
    assert re.findall(r"^(?:!|Overfull|Missing character).*", log, re.M) == []
    assert done.returncode == 0
    return log


def summary_of(table):
    return Summary("A fit", {}, {"Table": table}, []).as_latex()


@pytest.fixture(scope="module")
def exported(tmp_path_factory):
    """The LaTeX files of an SVAR of six variables."""
    folder = tmp_path_factory.mktemp("svar")
    rng = np.random.default_rng(0)
    y = rng.exponential(size=(400, 6)) @ (np.eye(6) + rng.uniform(-0.3, 0.3, (6, 6)))
    months = pd.date_range("1990-01-01", periods=400, freq="MS", name="date")
    pd.DataFrame(y, months, NAMES).to_csv(folder / "data.csv")
    options = ["--lags", "1", "--draws", "0", "--horizon", "1", "--out", str(folder)]
    assert main(["svar", str(folder / "data.csv"), *options]) == 0
    return [path.read_text("utf-8") for path in sorted(folder.glob("*.tex"))]


@pytest.mark.parametrize("size", [10, 11, 12])
def test_the_commands_tables_fit_the_page(size, exported, tmp_path):
    assert len(exported) > 3
    compile_latex(exported, tmp_path, size)


def test_a_long_summary_with_foreign_names_fits_the_page(tmp_path):
    X = pd.DataFrame(np.random.default_rng(0).exponential(size=(2000, 8)), columns=FOREIGN)
    compile_latex([CFICA().fit(X).summary().as_latex()], tmp_path, 12)


@pytest.mark.parametrize("name", ["W" * 70, "a_b/" * 30, "many short words " * 9, "国" * 12, ""])
def test_long_names_fit_wherever_they_stand(name, tmp_path):
    rows = pd.MultiIndex.from_product([[name], [name] * 20], names=[name, name])
    table = pd.DataFrame(-1.5e-7, rows, [name] * 5)
    summary = Summary(name, {name: name * 3}, {name: table, "Empty": table[:0]}, [name * 3])
    compile_latex([summary.as_latex()], tmp_path, 12)


def test_every_character_compiles(tmp_path):
    # The alphabets of Europe, the signs, the ligatures, and a sample of all the rest.
    codes = [*range(0x500), *range(0x1D00, 0x2400), *range(0xFB00, 0xFB07), *range(1, 0x20000, 499)]
    chars = [chr(code) for code in codes if not 0xD800 <= code < 0xE000]
    notes = [" ".join(chars[k : k + 50]) for k in range(0, len(chars), 50)]
    compile_latex([Summary("All", {}, {}, notes).as_latex()], tmp_path)


def test_a_stand_in_gives_way_to_the_documents_own_character(tmp_path):
    fragment = summary_of(pd.DataFrame({"ж": [1]}))
    preamble = r"\DeclareUnicodeCharacter{0436}{\typeout{Our own letter}}"
    assert "Our own letter" in compile_latex([fragment], tmp_path, preamble=preamble)


def test_greek_is_mathematics_and_accents_are_left_alone():
    assert latex_text("Δy π") == r"\ensuremath{\Delta}y \ensuremath{\pi}"
    assert latex_text("CO₂ cafe\u0301 --robust") == r"CO\textsubscript{2} café -{}-robust"


@pytest.mark.parametrize(("shape", "panels"), [((3, 3), 1), ((6, 6), 1), ((50, 20), 6)])
def test_panels_show_every_entry_once_by_its_row_and_column(shape, panels):
    table = pd.DataFrame(np.arange(np.prod(shape)).reshape(shape) / -1000).add_prefix("c")
    _, *found = re.findall(r"\\toprule\n(.*?)\\bottomrule", summary_of(table), re.S)
    entries = []
    for panel in found:
        head, *rows = (line.split(" & ") for line in re.findall(r"(.*) \\\\", panel))
        for label, *values in rows:
            entries += zip([int(label)] * len(values), head[1:], map(float, values), strict=True)
    assert len(found) == panels
    assert sorted(entries) == sorted((*key, value) for key, value in table.stack().items())
