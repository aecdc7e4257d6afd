"""`cfica svar`: local projections, the reduced form, and dates without a shock."""

import html
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from svar_examples import economy

from cfica import SVAR
from cfica._commands.cli import main

QUICK = "--lags 2 --draws 9 --horizon 3 --no-sensitivity --method covariance --zeros recursive"
RECURSIVE = {"method": "covariance", "zeros": "lower triangular"}
DATA = economy()[["output", "rate"]].rename_axis("date")


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    DATA.to_csv("data.csv")


def run(words):
    return main(["svar", *words.split(), *QUICK.split(), "--out", "out"])


def column(file, name="value"):
    return pd.read_csv(f"out/{file}.csv")[name]


def page():
    return html.unescape(Path("out/report.html").read_text("utf-8"))


def test_an_outcome_from_another_file_is_transformed_and_leaves_the_var_alone():
    prices = economy()["prices"].iloc[40:].rename_axis("date")
    np.exp(prices / 100).rename("CPI").to_csv("cpi.csv")
    flags = "--local-projections rate prices=CPI --log prices --cumulative prices"
    assert run(f"data.csv cpi.csv --columns output rate {flags}") == 0
    fit = SVAR(DATA, 2).fit(**RECURSIVE)
    expected = fit.local_projections(3, ["rate", prices], 9, cumulative="prices")
    assert_allclose(column("local_projections", "lower"), expected.lower.ravel(), atol=1e-6)
    assert_allclose(column("responses"), fit.irf(3).values.ravel(), atol=1e-6)
    assert "local projections with 3 lags" in page()


def test_local_projections_are_of_every_variable_by_default():
    assert run("data.csv --local-projections") == 0
    assert set(column("local_projections", "variable")) == set(DATA)


def test_a_coarser_outcome_is_refused(capsys):
    economy()["prices"].resample("QS").mean().rename_axis("date").to_csv("cpi.csv")
    assert run("data.csv cpi.csv --columns output rate --local-projections prices") == 1
    assert "--frequency" in capsys.readouterr().err
