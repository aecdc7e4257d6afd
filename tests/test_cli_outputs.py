"""`cfica svar`: local projections, the reduced form, and dates without a shock."""

import html
import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from svar_examples import driven, economy, shocks_of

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


def test_the_reduced_form_is_written():
    assert run("data.csv") == 0
    tables = SVAR(DATA, 2).fit(**RECURSIVE).reduced_form().tables
    assert_allclose(
        column("coefficients", "std_error")[5:], tables["Equation of rate"]["std. error"]
    )
    assert_allclose(column("granger", "p-value"), tables["Granger tests"]["p-value"])
    assert "Equation of rate" in Path("out/reduced_form.tex").read_text("utf-8")


def test_the_flags_for_the_lags_reach_the_library():
    flags = "--dynamics weighted --shrinkage 0.3 --exclude 1995-02 2001:2002Q1 --exclude 2014-06:"
    assert run(f"data.csv {flags}") == 0
    exclude = ["1995-02", slice("2001-01", "2002-03"), slice("2014-06", None)]
    fit = SVAR(DATA, 2, exclude=exclude).fit(**RECURSIVE, dynamics="weighted", shrinkage=0.3)
    assert_allclose(column("responses"), fit.irf(3).values.ravel(), atol=1e-6)
    assert "1995-02, 2001-01 to 2002-03, 2014-06 to 2014-12" in page()
    assert "tightness 0.3" in page()


@pytest.mark.parametrize("word", ["1950", "2001:2000", "soon", ":", "2001,"])
def test_a_bad_exclusion_is_refused(word, capsys):
    assert run(f"data.csv --exclude {word}") == 1
    assert "names no date of the sample" in capsys.readouterr().err


@pytest.mark.parametrize("word", ["0", "nan", "tight"])
def test_a_bad_tightness_is_refused(word):
    with pytest.raises(SystemExit):
        run(f"data.csv --shrinkage {word}")


def test_gaps_in_joined_files_are_filled_on_request(capsys):
    gappy = DATA.copy()
    gappy.iloc[[100, -1], 1] = gappy.iloc[[100, 200], 0] = np.nan
    gappy["rate"].dropna().to_csv("rate.csv")
    gappy["output"].drop(gappy.index[100]).fillna(-999).to_csv("output.csv")
    assert run("output.csv rate.csv --missing=-999") == 1
    assert "--missing fill" in capsys.readouterr().err
    assert run("output.csv rate.csv --missing=-999 --missing fill --forecast 2") == 0
    fit = SVAR(gappy, 2, missing="fill").fit(**RECURSIVE)
    assert_allclose(column("forecast"), fit.forecast(2, draws=0).values.ravel(), atol=1e-6)
    assert list(column("filled", "date")) == ["1998-05", "1998-05", "2006-09", "2014-12"]
    assert "Filled values" in page()


def test_a_gap_in_a_regressor_is_not_filled(capsys):
    y = economy().rename_axis("date")
    y.iloc[100, 1] = np.nan
    y.to_csv("data.csv")
    assert run("data.csv --exog prices --missing fill") == 1
    assert "Fill it in, or" in capsys.readouterr().err


def test_the_remedies_for_extreme_dates_are_flags_that_work(capsys):
    shocks = shocks_of(300, 0)
    shocks[200:203] = [[40, -30, 20], [-30, 40, 30], [20, 20, -40]]
    driven(shocks).rename_axis("date").to_csv("data.csv")
    assert run("data.csv") == 0
    remedy = re.search(r"Try --dynamics weighted; or (--exclude \S+)\.", capsys.readouterr().err)
    assert run(f"data.csv {remedy[1]}") == 0
    assert "distort" not in page()


def test_the_real_consumer_prices_need_a_fill(real_data, capsys):
    files = [real_data / "series" / name for name in ("INDPRO.csv", "CPIAUCSL.csv")]
    words = ["svar", *map(str, files), "--log", "--start=1985", "--out=out", *QUICK.split()]
    assert main(words) == 1 and "2025-10" in capsys.readouterr().err
    assert main([*words, "--missing", "fill"]) == 0
    assert "2025-10" in list(column("filled", "date"))
