"""From several files to the sample that `cfica svar` fits."""

import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from cfica._commands.cli import build_parser
from cfica._commands.joining import complete_sample, join
from cfica._commands.svar import _sample

FILES = Path(__file__).parent / "tables"


def counting(start, end, freq):
    dates = pd.date_range(start, end, freq=freq, name="date")
    return pd.Series(np.arange(1.0, len(dates) + 1), dates)


@pytest.fixture
def sample(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return lambda words: _sample(build_parser().parse_args(["svar", *words.split()]))


@pytest.mark.parametrize(("how", "value"), [("mean", 5), ("last", 6), ("first", 4), ("sum", 15)])
def test_finer_series_are_brought_down(how, value):
    columns = {"m": counting("2000", "2000-08", "MS"), "q": counting("2000", "2001", "QE")}
    frame, [note] = join(columns, {"m": how})
    assert frame.loc["2000Q2"].tolist() == [value, 2]
    assert np.isnan(frame.loc["2000Q3", "m"])
    assert how in note and "2000Q3" in note


def test_a_month_with_only_its_first_days_is_incomplete():
    daily = counting("2000-01-20", "2000-04-10", "B")
    frame, _ = join({"d": daily}, {"d": "last"}, "monthly")
    assert frame["d"].dropna().tolist() == [daily["2000-02-29"], daily["2000-03-31"]]


def test_a_quarterly_column_in_a_monthly_file_is_quarterly():
    monthly = counting("2000", "2000-12", "MS")
    frame, _ = join({"m": monthly, "q": monthly.where(monthly % 3 == 0)}, {})
    assert frame.to_dict("list") == {"m": [2, 5, 8, 11], "q": [3, 6, 9, 12]}


def test_two_values_in_one_period_are_refused():
    monthly = counting("2000", "2000-12", "MS")
    monthly[pd.Timestamp("2000-03-15")] = 0
    with pytest.raises(ValueError, match="two values at 2000-03-15"):
        join({"m": monthly.sort_index()}, {})


def test_transformations_come_in_their_order(sample):
    t = counting("2000", "2001-12", "MS")
    pd.DataFrame({"w": t**2 + 1, "p": t + 3, "r": t**3, "d": t % 2}).to_csv("a.csv")
    data, exog, *_ = sample(
        "a.csv --columns wage=w,r --exog d --deflate wage --by p --log-diff w --diff r "
        "--start 2000-06 --end 2001Q1"
    )
    rows = slice("2000-06", "2001-03")
    np.testing.assert_allclose(data["wage"], 100 * np.log((t**2 + 1) / (t + 3)).diff()[rows])
    np.testing.assert_allclose(data["r"], (t**3).diff()[rows])
    np.testing.assert_allclose(exog["d"], (t % 2)[rows])


def test_a_decimal_mark_is_only_for_the_file_that_needs_it(sample, tmp_path):
    (tmp_path / "us.csv").write_text("date,x\n2000-01,21.480\n2000-02,21.620\n")
    (tmp_path / "de.csv").write_text("date;x\n2000-01;1,234\n2000-02;1,235\n")
    data, *_ = sample("us.csv de.csv --decimal ,")
    assert data.to_dict("list") == {"us:x": [21.48, 21.62], "de:x": [1.234, 1.235]}


def test_frequency_picks_stacked_rows_and_aggregates_the_rest(sample, tmp_path):
    months = "".join(f"2000-{month:02},{month}\n" for month in range(1, 7))
    (tmp_path / "a.csv").write_text(f"date,a\n2000Q1,10\n2000Q2,20\n{months}")
    (tmp_path / "b.csv").write_text(f"date,b\n{months}")
    data, *_ = sample("a.csv b.csv --frequency quarterly")
    assert data.to_dict("list") == {"a": [10, 20], "b": [2, 5]}


@pytest.mark.parametrize("freq", ["28D", "14D", "6MS", "SMS", "37h"])
def test_other_regular_calendars_are_joined_as_they_are(freq):
    series = pd.Series(1.0, pd.date_range("2000", periods=40, freq=freq))
    frame, _ = join({"a": series, "b": series.iloc[1:]}, {})
    assert len(complete_sample(frame)) == 39


def test_events_are_summed_within_months():
    days = pd.Timestamp("2000-01-03") + pd.to_timedelta(np.tile([2, 25, 9, 20], 5).cumsum(), "D")
    events, monthly = pd.Series(1.0, days), counting("2000", "2000-09", "MS")
    frame, _ = join({"e": events, "m": monthly}, {"e": "sum"})
    assert frame["e"][:9].tolist() == [(days.month == month).sum() for month in range(1, 10)]


@pytest.mark.parametrize(
    ("flags", "how"),
    [
        ("", "sum"),
        ("--aggregate last", "sum"),
        ("--aggregate surprise=sum", "sum"),
        ("--aggregate surprise=mean", "mean"),
    ],
)
def test_an_instrument_dated_by_events_is_brought_to_months(flags, how, sample):
    for name in ("monthly.csv", "events.csv"):
        shutil.copy(FILES / name, name)
    data = sample(f"monthly.csv events.csv --instruments news=surprise {flags}")
    expected = pd.read_csv("events.csv", index_col=0, parse_dates=True).resample("MS").agg(how)
    assert len(data.variables) == len(expected) == 120
    assert list(data.instruments["news"].index) == list(expected.index)
    np.testing.assert_allclose(data.instruments["news"], expected)


def test_an_instrument_is_zero_without_an_event_and_missing_without_a_value(sample):
    counting("2000", "2000-12", "MS").rename("a").to_csv("a.csv")
    events = {"2000-02-03": 1, "2000-02-20": 2, "2000-04-11": np.nan, "2000-05-30": 4}
    pd.Series(events, name="z").to_csv("z.csv")
    np.testing.assert_array_equal(
        sample("a.csv z.csv --instruments z").instruments["z"]["z"], [3, 0, np.nan, 4]
    )


def test_a_monthly_instrument_is_summed_over_whole_quarters(sample):
    counting("2000", "2001", "QS").rename("a").to_csv("a.csv")
    counting("2000", "2000-08", "MS").rename("z").to_csv("z.csv")
    np.testing.assert_array_equal(
        sample("a.csv z.csv --instruments z").instruments["z"]["z"], [6, 15, np.nan]
    )


@pytest.mark.parametrize(
    "flags", ["Revised", "two_sheets=Revised", "Data --sheet two_sheets.xlsx=Revised"]
)
def test_a_sheet_is_for_the_workbooks_that_have_it(flags, sample, recwarn):
    for name in ("two_sheets.xlsx", "one_sheet.xlsx"):
        shutil.copy(FILES / name, name)
    counting("2000", "2010", "MS").rename("t").to_csv("a.csv")
    data = sample(f"two_sheets.xlsx one_sheet.xlsx a.csv --sheet {flags}").variables
    assert (len(data), data.iloc[1].to_dict()) == (
        60,
        {"barley": -3.646, "freight": -1.123, "t": 2},
    )
    assert not [w for w in recwarn if w.category is UserWarning]
    for wrong in ("Revisd", "two_sheets=Revisd"):
        with pytest.raises(ValueError, match=r"two_sheets.*Did you mean 'Revised'"):
            sample(f"two_sheets.xlsx one_sheet.xlsx a.csv --sheet {wrong}")


def test_a_table_and_a_column_of_dates_are_for_the_files_that_have_them(sample):
    Path("a.csv").write_text("on,a\n2001,1\n2002,2\n\non,b\n2001,3\n2002,4\n")
    Path("c.csv").write_text("year,c\n2001,5\n2002,6\n")
    data = sample("a.csv c.csv --table 2 --dates on").variables
    assert data.to_dict("list") == {"b": [3, 4], "c": [5, 6]}
    with pytest.raises(ValueError, match="no table 3"):
        sample("a.csv c.csv --table 3 --dates on")
