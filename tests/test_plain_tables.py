"""What a series' values happen to be never changes how its table is read. pandas is the judge."""

import warnings
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from cfica import read_table

FILES = Path(__file__).parent / "tables"
NAMES = ["barley", "consolidated debt", "timber", "x", "y"]
# Months, Stata's months, years, YYYYQ, serial days, YYYYMM and YYYYMMDD, among ordinary sizes.
LEVELS = [0, 1, 12, 492, 999, 1900, 2001, 2020, 20011, 36892, 200101, 202001, 20010101, 1e12]


@st.composite
def values(draw, rows, columns):
    """Noise, trends, walks and constants about one level, which may also step along each row."""
    rng = np.random.default_rng(draw(st.integers(0, 2**16)))
    level = draw(st.sampled_from(LEVELS) | st.floats(-3, 9).map(lambda power: 10**power))
    noise = rng.normal(size=(rows, columns))
    down = draw(st.sampled_from([0, 0, 1 / 12, 0.25, 1, 31])) * np.arange(rows)[:, None]
    along = draw(st.sampled_from([0, 1, -1, 5])) * np.arange(columns)
    noise = noise.cumsum(0) if draw(st.booleans()) else noise
    size = draw(st.sampled_from([0, 1, 5, 0.02 * level]))
    decimals = draw(st.sampled_from([0, 0, 1, 2, 6]))
    found = (level + down + along + size * noise).round(decimals)
    return found if decimals else found.astype(np.int64)


@st.composite
def frames(draw):
    rows, columns = draw(st.sampled_from([3, 4, 12, 30, 70])), draw(st.integers(1, len(NAMES)))
    frequency = draw(st.sampled_from(["D", "B", "W", "MS", "ME", "QS", "YS"]))
    dates = pd.date_range("2001", periods=rows, freq=frequency, name="date")
    return pd.DataFrame(draw(values(rows, columns)), dates, NAMES[:columns])


def read(factory, text):
    """Values may draw a warning that they look like a gap's mark or the date, and no other."""
    (path := factory.getbasetemp() / "plain.csv").write_text(text)
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        warnings.filterwarnings("ignore", ".*(marks a gap|kept as a series|holds text|than once)")
        return read_table(path), path


def assert_same(found, expected):
    assert (list(found), list(found.index)) == (list(expected), list(expected.index))
    np.testing.assert_allclose(found, expected, rtol=1e-14)


@settings(max_examples=150)
@given(frames(), st.sampled_from(["first", "unnamed", "last", "none", "labels", "twice"]))
def test_a_plain_table_is_read_as_pandas_reads_it(tmp_path_factory, frame, dates):
    table = frame.reset_index()
    table = {
        "first": table,
        "unnamed": table.rename(columns={"date": ""}),
        "last": table[[*frame, "date"]],
        "none": frame,
        "labels": table.assign(date=[f"site {k}" for k in table.index]).rename(
            columns={"date": "s"}
        ),
        "twice": table.assign(date=frame.index[table.index // 3 * 3]),
    }[dates]
    found, path = read(tmp_path_factory, table.to_csv(index=False))
    if dates == "twice" and found.shape != frame.shape:
        # A column that names the same few units on every date is a key, whatever its heading.
        assert any(frame[name].nunique() <= 3 for name in frame)
        return
    position = {"last": -1, "none": None, "labels": None}.get(dates, 0)
    expected = pd.read_csv(path, index_col=position, parse_dates=position is not None)
    assert_same(found, expected.select_dtypes("number"))


def with_units(frame):
    header, rows = frame.to_csv().split("\n", 1)
    return f"Table 1\n\n{header}\nUnit{',tonnes' * frame.shape[1]}\n\n{rows}\nSource: own work\n"


LAYOUTS = {
    "titles and units": with_units,
    "blank lines": lambda frame: frame.to_csv(lineterminator="\n\n"),
    "dates as numbers": lambda frame: frame.to_csv(date_format="%Y%m%d"),
    "white space": lambda frame: frame.to_csv(sep=" "),
    "turned": lambda frame: frame.T.to_csv(),
    "turned, in sections": lambda frame: frame.T.to_csv().replace("\ntimber", "\nWood\ntimber"),
    "long": lambda frame: frame.melt(ignore_index=False).to_csv(),
}


@settings(max_examples=100)
@given(frames(), st.sampled_from(list(LAYOUTS)))
def test_no_other_layout_depends_on_the_values(tmp_path_factory, frame, layout):
    frame = frame.assign(last=frame["barley"] + 1)
    assert_same(read(tmp_path_factory, LAYOUTS[layout](frame))[0], frame)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("name", ["like_years", "like_months", "like_serial_days"])
def test_values_that_look_like_dates(name):
    path = FILES / f"{name}.csv"
    assert_same(read_table(path), pd.read_csv(path, index_col=0, parse_dates=True))


def test_housing_starts_with_permits(real_data, tmp_path_factory):
    table = pd.read_csv(next(real_data.glob("other/fred_md*")), skiprows=[1], index_col=0)
    frame = table.set_axis(pd.to_datetime(table.index))[["HOUST", "PERMIT"]].loc["1972":]
    assert_same(read(tmp_path_factory, frame.to_csv())[0], frame)


def test_a_series_that_follows_the_date_is_kept_unless_its_heading_speaks_of_time(tmp_path):
    dates = pd.date_range("2001", periods=30, freq="YS", name="date")
    pd.DataFrame({"output": dates.year, "fiscal year": dates.year}, dates).to_csv(tmp_path / "a")
    with pytest.warns(UserWarning, match="'output' follows the date"):
        assert read_table(tmp_path / "a").to_dict("list") == {"output": list(range(2001, 2031))}
