"""Files as people save them: each is read rightly, or refused with its cause."""

import tracemalloc
import warnings
import zipfile
from datetime import datetime

import numpy as np
import openpyxl
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from cfica import read_table
from cfica._tables import sheets as table_sheets

pytestmark = pytest.mark.filterwarnings("error::UserWarning")
NAN = np.nan


@pytest.fixture
def read(tmp_path):
    def read(content, **options):
        path = tmp_path / "data.csv"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return read_table(path, **options)

    return read


def days(frame):
    return list(frame.index.strftime("%Y-%m-%d"))


def assert_values(frame, expected):
    np.testing.assert_array_equal(frame.to_numpy(), np.array(expected, dtype=float))


REAL = {
    "series/INDPRO.csv": ((1289, 1), "1919-01", "2026-05"),
    "series/CPIAUCSL.csv": ((953, 1), "1947-01", "2026-05"),
    "series/U.S._Crude*": ((590, 1), "1974-01", "2023-02"),
    "series/^GSPC.csv": ((24114, 6), "1927-12", "2023-12"),
    "other/fred_md*": ((791, 126), "1959-01", "2024-11"),
    "other/wti-month.xls": ((391, 1), "1986-01", "2018-07"),
    "other/svars_usa.csv": ((175, 3), "1965-01", "2008-07"),
    "svar/gk2015_ff4.csv": ((396, 1), "1979-07", "2012-06"),
    "svar/jarocinski.csv": ((297, 4), "1991-01", "2024-09"),
}


@pytest.mark.parametrize("name", REAL)
def test_real_files_need_no_options(name, real_data):
    frame = read_table(next(real_data.glob(name)))
    assert (frame.shape, days(frame)[0][:7], days(frame)[-1][:7]) == REAL[name]
    assert frame.index.is_monotonic_increasing


def test_real_values_agree_with_pandas(real_data):
    ecg, md = real_data / "other/foetal_ecg.csv", next(real_data.glob("other/fred_md*"))
    pd.testing.assert_frame_equal(read_table(ecg), pd.read_csv(ecg))
    np.testing.assert_allclose(read_table(md), pd.read_csv(md, skiprows=[1], index_col=0))


@settings(max_examples=100)
@given(
    values=st.lists(
        st.tuples(*[st.floats(-1e7, 1e7).map(lambda x: round(x, 4)) | st.just(NAN)] * 2),
        min_size=1,
        max_size=12,
    ),
    names=st.sampled_from([["gdp", "oil price"], ["Größe", "prix (€)"], ["a,b", 'c;"d"']]),
    separator=st.sampled_from(",;\t| "),
    marks=st.sampled_from([(".", ""), (".", ","), (",", ""), (",", "."), (",", "\xa0")]),
    gap=st.sampled_from(["", "NA", ".", "#N/A", ":"]),
    spelling=st.sampled_from([None, "%Y-%m-%d", "%YM%m", "%b %Y", "%d%b%Y", "%Y%m", "%Y/%m"]),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1252"]),
    ending=st.sampled_from(["\n", "\r\n", "\r"]),
    framed=st.booleans(),
    newest_first=st.booleans(),
)
def test_round_trip(
    tmp_path_factory,
    values,
    names,
    separator,
    marks,
    gap,
    spelling,
    encoding,
    ending,
    framed,
    newest_first,
):
    expected = pd.DataFrame([(1234.5, -0.25), *values, (2.5, 3.5)], columns=names)
    decimal, thousands = marks
    swap = str.maketrans({".": decimal, ",": thousands})
    text = expected.map(lambda x: (gap or "NA") if x != x else f"{x:,.4f}".translate(swap))
    if spelling:
        expected.index = pd.date_range("1999-10-01", periods=len(expected), freq="MS")
        text = text.set_axis(expected.index.strftime(spelling).rename("date"))
        text = text.iloc[::-1] if newest_first else text
        text = text.replace("NA", gap) if separator != " " else text
    content = text.to_csv(sep=separator, index=bool(spelling), lineterminator="\n")
    if framed:
        content = f"Table 7: the main series, 2024 release\n\n{content}\nSource: own work.\n"
    path = tmp_path_factory.getbasetemp() / "round-trip.txt"
    path.write_bytes(content.replace("\n", ending).encode(encoding))
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", ".*(not UTF-8|marks a gap)")
        found = read_table(path)
    assert list(found) == names
    assert list(found.index) == list(expected.index)
    assert_values(found, expected)


@pytest.mark.parametrize(
    "content",
    [
        "a b\n1.5 2\n3 4.5\n",
        "  a\t\tb\n 1.5\t\t2\n 3\t4.5\n",
        "a;b;\n1,5;2;\n3;4,5;\n;;\n",
        "a b\n1,5 2\n3 4,5\n",
        "sep=;\na;b\n1.5;2\n3;4.5",
        "# a b\n1.5e0 2\n# a comment\n3 4.5\n",
        "# made by hand\n# a,b\n1.5,2\n3,4.5\n",
        ",a,b\n0,1.5,2\n1,3,4.5\n",
        '"a" "b"\n"1" 1.5 2\n"2" 3 4.5\n',
        'Saved from R\n"a","b"\n"1",1.5,2\n"2",3,4.5\n',
        ",,,\n,Title,,\n,a,,b\n,1.5,,2\n,,,\n,3,,4.5\n,Note: see above,,\n",
        "Rows,2\nSource,lab\n\na,b\nmV,Hz\n1.5,2\n3,4.5\n",
        "Group,\na,b\n(%),(%)\n1.5,2\n3,4.5\n",
        '"An unclosed title\na,b\n1.5,2\n3,4.5\n',
        "a,b\n1.5%,$2\n3%,$4.50\n",
        "a,b\n1.5 kg,2 (p)\n3 kg,4.5¹\n",
        "a,b\n1.5,2\n3,4.5\n1) provisional\n",
        "| a | b |\n|---|---|\n| 1.5 | 2 |\n| 3 | 4.5 |\n",
        "a,b\nbn chained,level\n1.5,2\n3,4.5\n",
        "2024\na,b\n1.5,2\n3,4.5\n",
    ],
)
def test_layouts(content, read):
    frame = read(content)
    assert list(frame) == ["a", "b"]
    assert_values(frame, [[1.5, 2], [3, 4.5]])


@pytest.mark.parametrize(
    ("content", "options", "names", "values"),
    [
        ("1,2\n3,4\n", {}, ["x1", "x2"], [[1, 2], [3, 4]]),
        ("My data\n1.5,2,3\n3,4,5\n", {}, ["x1", "x2", "x3"], [[1.5, 2, 3], [3, 4, 5]]),
        ("0,1\n1.5,2\n", {}, ["0", "1"], [[1.5, 2]]),
        (",0,1\n0,1.5,2\n1,3,4\n", {}, ["0", "1"], [[1.5, 2], [3, 4]]),
        ("400,410\n1.5,2\n", {"header": True}, ["400", "410"], [[1.5, 2]]),
        ("Yields\ndate,1,10\n2001-01,1.5,2\n", {}, ["1", "10"], [[1.5, 2]]),
        ("3 month,1 year\n1.5,2\n3,4\n", {}, ["3 month", "1 year"], [[1.5, 2], [3, 4]]),
        ("oil price\n1.5\n2\n", {}, ["oil price"], [[1.5], [2]]),
        ("x\n1,5\n2\n3,25\n", {}, ["x"], [[1.5], [2], [3.25]]),
        ("x\n1,5\n2,5\n", {"decimal": ","}, ["x"], [[1.5], [2.5]]),
        ("a,b\n,1\n2,3\n4,\n", {}, ["a", "b"], [[NAN, 1], [2, 3], [4, NAN]]),
        ("a,b\n1,\n,3\n4,\n", {}, ["a", "b"], [[1, NAN], [NAN, 3], [4, NAN]]),
        ('a,b\n"1,234",0.5\n', {}, ["a", "b"], [[1234, 0.5]]),
        ("a;b\n1.234;0,5\n", {}, ["a", "b"], [[1234, 0.5]]),
        ("a;b\n1,234;5\n", {"decimal": ","}, ["a", "b"], [[1.234, 5]]),
        ("a;b\n1,234;5\n", {"decimal": "."}, ["a", "b"], [[1234, 5]]),
        ("a;b\n(1'234.5);2-\n", {}, ["a", "b"], [[-1234.5, -2]]),
        ("a,b\n-999.0,x\n1,2\n", {"missing": [-999, "x"]}, ["a", "b"], [[NAN, NAN], [1, 2]]),
        ("Title,GDP\nCDID,ABMI\nNext release,15 May 2024\n1955 Q1,7\n", {}, ["GDP"], [[7]]),
        ("5 Jan 2024\n2001-01-01,1\n2001-02-01,2\n", {}, ["x1"], [[1], [2]]),
        ("nm,a\n1500,1\n1501,2\n", {}, ["nm", "a"], [[1500, 1], [1501, 2]]),
        ("time,a\n0,1\n1,2\n2,3\n", {}, ["time", "a"], [[0, 1], [1, 2], [2, 3]]),
        ("year,a\n1990,1\n", {"dates": False}, ["year", "a"], [[1990, 1]]),
        ("Price,Close,High\nTicker,A,A\nDate,,\n2001-01-02,1,2\n", {}, ["Close", "High"], [[1, 2]]),
        ("date,a\n2001-01,\n2001-02,1\n2001-03,..\n", {}, ["a"], [[NAN], [1], [NAN]]),
    ],
)
def test_headings_and_values(content, options, names, values, read):
    frame = read(content, **options)
    assert list(frame) == names
    assert_values(frame, values)


MONTHLY = """1974-11|1974-12|1975-01  1974M11|1974M12|1975M1  1974m11|1974m12|1975m1
1974:11|1974:12|1975:01  11/1974|12/1974|1/1975  1974 NOV|1974 DEC|1975 JAN  197411|197412|197501
November 1974|Dezember 1974|janv. 1975  1974.11|1974.12|1975.01  11.1974|12.1974|01.1975
1974.833|1974.917|1975  1974.875|1974.958|1975.042  19741101|19741201|19750101
11/1/1974|12/1/1974|1/1/1975  01.11.1974|01.12.1974|01.01.1975  01nov1974|01dec1974|01jan1975
Nov 1, 1974|Dec. 1, 1974|Wednesday, January 1st, 1975  1974年11月|1974年12月|1975年1月
1974-M11|1974-M12|1975-M01 (p)  1974-11-01T00:00:00Z|1974-12-01 00:00-05:00|1975-01-01 12:00 AM"""
QUARTERLY = """1974Q3|1974Q4|1975Q1  1974-q3|1974-q4|1975-q1  Q3 1974|Q4 1974|Q1 1975
3Q1974|4Q1974|1Q1975  1974:3|1974:4|1975:1  1974.3|1974.4|1975.1  1974.5|1974.75|1975
1974:III|1974:IV|1975:I  1974T3|1974T4|1975T1  19743|19744|19751
3rd quarter 1974|4th quarter 1974|1st quarter 1975"""
SPELLINGS = [
    (cells, expected)
    for text, expected in [
        (MONTHLY, ["1974-11-01", "1974-12-01", "1975-01-01"]),
        (QUARTERLY, ["1974-07-01", "1974-10-01", "1975-01-01"]),
        ("1974|1975|1976  1974-75|1975-76|1976-77", ["1974-01-01", "1975-01-01", "1976-01-01"]),
        ("2020-W53|2021-W01|2021-W02", ["2020-12-28", "2021-01-04", "2021-01-11"]),
    ]
    for cells in text.replace("\n", "  ").split("  ")
]


@pytest.mark.parametrize(("cells", "expected"), SPELLINGS)
def test_spellings_of_dates(cells, expected, read):
    rows = [f"{cell}\t{value}.5" for value, cell in enumerate(cells.split("|"))]
    for order in (rows, rows[::-1]):
        frame = read("\n".join(["date\tx", *order]))
        assert (days(frame), frame["x"].tolist()) == (expected, [0.5, 1.5, 2.5])


@pytest.mark.parametrize(
    "content",
    [
        "year,month,x\n1974,10,1\n1975,1,2\n",
        "Month,Year,Day,x\nOct,1974,1,1\nJan,1975,1,2\n",
        "year,quarter,x\n1974.0,4.0,1\n1975.0,1.0,2\n",
        "Year,Period,x\n1974,M10,1\n1975,M01,2\n",
        "date x\nOct 1974 1\nJan 1975 2\n",
        "date x\n1974 Q4 1\n1975 Q1 2\n",
        "date x\n1974-10-01 00:00:00 1\n1975-01-01 00:00:00 2\n",
        "x\n1974-10-01,1\n1975-01-01,2\n",
        ",x\n197410,1\n197501,2\n",
        "when,x\n197410,1\n197501,2\n",
        "x,day\n1,1974-10-01\n2,1975-01-01\n",
    ],
)
def test_dates_in_other_places(content, read):
    frame = read(content)
    assert days(frame) == ["1974-10-01", "1975-01-01"]
    assert frame.to_dict("list") == {"x": [1, 2]}


def test_dayfirst_settles_the_order(read):
    content = "date,x\n01/02/2024,1\n01/03/2024,2\n"
    assert days(read(content, dayfirst=True)) == ["2024-02-01", "2024-03-01"]
    assert days(read(content, dayfirst=False)) == ["2024-01-02", "2024-01-03"]


def test_two_digit_years_run_on_across_centuries(read):
    months = pd.date_range("1947-01-01", "2024-01-01", freq="MS")
    with pytest.warns(UserWarning, match="1947 to 2024"):
        frame = read("month,x\n" + "".join(f"{month:%b-%y},1\n" for month in months))
    assert list(frame.index) == list(months)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("date,x\n01/02/2024,1\n03/04/2024,2\n", "line 2.*dayfirst=True"),
        ("date,x\n13/02/2024,1\n02/14/2024,2\n", "line 3.*order of day and month"),
        ('a,b\n"1,234",5\n"2,345",6\n', "line 2.*'1,234' is ambiguous.*decimal="),
        ("a;b\n1.234;5\n", "'1.234' is ambiguous.*decimal="),
        ("a\tb\n1.234\t5\n987\t6\n", "'1.234' is ambiguous"),
        ("x\n1,234\n2,345\n", "ambiguous.*decimal="),
        ("a;b\n1.5;1\n2,5;2\n", "line 3.*decimal mark"),
        ("a,b\n1,2\n3,oops\n5,6\n", "line 3, column 'b': 'oops'.*missing="),
        ("a,b\n1,2\n3,1_0\n5,6\n", "'1_0' is not a number"),
        ("a,b,c\nabout 1,2,3\n4,5,6\n7,8,9\n", "line 2.*text among"),
        ("a,b\n1%,2\n$3,4\n", "mixes units"),
        ("date,x\n2001-01,1.5\n2001-02,1,234.5\n2001-03,2\n", "line 3 has 3 cells"),
        ("date,x\n2001-01,1,5\n2001-02,2,5\n", "line 2 has 3 cells"),
        ("a b c\n1 2 3\n4   6\n7 8 9\n", "line 3 has 2 cells"),
        ("date,x\n2001-01-31,1\n2001-02-31,2\n", "line 3.*calendar"),
        ("date,x\n2001-01-01,1\n2001-02-01,2\n20001-03-01,3\n", "line 4.*not a date"),
        ("date,x\n2001-01,1\nStrike,\n2001-02,2\n", "line 3.*'Strike' is not a date"),
        ("date,x\n2001-01-02,1\n2001-01,2\n2001-01-04,2\n", "line 3.*has no day"),
        ("date,x\nspring,1\nsummer,2\n", "dates=False"),
        ("", "empty"),
        ("a,b\n", "no rows"),
        ("<!DOCTYPE html><p>404</p>", "not a text table"),
        (b"\x1f\x8b\x08\x00\x00\x00\xff\x01", "not a text table"),
        (b"PK\x03\x04 cut short", "damaged"),
    ],
)
def test_errors_name_the_cause(content, cause, read):
    with pytest.raises(ValueError, match=f"^data.csv: .*{cause}"):
        read(content)


@pytest.mark.parametrize(
    ("content", "warning", "shape"),
    [
        ("a,b,who\n1,2,me\n3,4,you\n", "'who' holds text", (2, 2)),
        ("a,b\n1,\n2,\n", "'b' has no values", (2, 1)),
        ("a\tb\tc\n1\t2\n3\t\t4\n5\t6\n", "have fewer", (3, 3)),
        ("a\n1\n\n3\n4\n", "Empty lines", (3, 1)),
        ("left,right\nfathoms,knots\n1,2\n", "If it is line 1", (1, 2)),
        ("a,a\n1,2\n", "Two columns", (1, 2)),
        ("a,b,c\n1,2,3\n4,5,6\n7,8", "from line 4, have fewer", (3, 3)),
        ("a,b\n1,-999\n2,3\n", "missing='-999'", (2, 2)),
        ("date,x\n2001-01,1\n2001-02,2\nTotal,3\n", "Line 4 holds numbers", (2, 1)),
        ("date,x\n2001-02,1\n2001-01,2\n2001-03,3\n", "sorted", (3, 1)),
        ("date,x\n2001-01,1\n2001-01,2\n", "more than once", (2, 1)),
        ("date,x\n36892,1\n36923,2\n", "serial numbers, from 2001-01-01", (2, 1)),
    ],
)
def test_nothing_is_dropped_or_guessed_in_silence(content, warning, shape, read):
    with pytest.warns(UserWarning, match=warning):
        assert read(content).shape == shape


@pytest.mark.parametrize(
    ("names", "encoding"),
    [(["Größe", "año"], "cp1252"), (["Цена нефти", "Выпуск промышленности"], "cp1251")],
)
def test_code_pages_are_guessed_aloud(names, encoding, read):
    content = (",".join(names) + "\n1,2\n").encode(encoding)
    with pytest.warns(UserWarning, match=f"read as {encoding}"):
        assert list(read(content)) == names
    assert list(read(content, encoding=encoding)) == names


@pytest.mark.parametrize(
    "option", [{"decimal": ";"}, {"separator": "::"}, {"encoding": "nope"}, {"dates": "Dat"}]
)
def test_bad_options_are_named(option, read):
    with pytest.raises(ValueError, match=next(iter(option.values()))):
        read("date,x\n2001-01,1\n", **option)


def workbook(path, **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(path)
    return path


def test_a_workbook_is_read_from_its_data_sheet(tmp_path):
    rows = [["Title"], [], [None, "Date", "x", 10]]
    rows += [[None, datetime(2001, month, 1), 1.234, "2,5"] for month in range(1, 10)]
    cover = [["Contents"], ["Series", 2]]
    frame = read_table(workbook(tmp_path / "a.xlsx", cover=cover, data=rows))
    assert (days(frame)[-1], frame.iloc[0].to_dict()) == ("2001-09-01", {"x": 1.234, "10": 2.5})

    path = workbook(tmp_path / "b.xlsx", first=rows, second=rows[:-1])
    with pytest.warns(UserWarning, match="sheet='second'"):
        assert len(read_table(path)) == 9
    assert len(read_table(path, sheet="second")) == len(read_table(path, sheet=1)) == 8
    with pytest.raises(ValueError, match="Did you mean 'second'"):
        read_table(path, sheet="secnod")


def test_colours_and_hidden_sheets_do_not_count(tmp_path):
    rows = [["year", "x"], *([2001 + t, t] for t in range(30))]
    book = openpyxl.load_workbook(workbook(tmp_path / "a.xlsx", old=rows, new=rows[:6]))
    book["old"].sheet_state = "hidden"
    book["new"]["XFD1048576"].fill = openpyxl.styles.PatternFill("solid", fgColor="FFFF00")
    book.save(tmp_path / "a.xlsx")
    with pytest.warns(UserWarning, match="'new' was read.*sheet='old'"):
        assert_values(read_table(tmp_path / "a.xlsx"), [[0], [1], [2], [3], [4]])
    assert len(read_table(tmp_path / "a.xlsx", sheet="old")) == 30


def stata(path, numbers, shown):
    """A file whose first variable has the display format `shown`."""
    pd.DataFrame({"n": np.array(numbers, float), "x": [1.5, 2.5, 3.5]}).to_stata(
        path, write_index=False
    )
    path.write_bytes(path.read_bytes().replace(b"%10.0g\0\0", shown.encode().ljust(8, b"\0"), 1))
    return path


@pytest.mark.parametrize(
    ("shown", "numbers", "last"),
    [
        ("%-tm", [492, 493, 494], "2001-03-01"),
        ("%-tq", [164, 165, 166], "2001-07-01"),
        ("%-tdD", [0, 1, 2], "1960-01-03"),
        # 2020 starts 21,915 days and 27 leap seconds after 1960.
        ("%tC", [1000 * (86400 * day + 27) for day in (21913, 21914, 21915)], "2020-01-01"),
    ],
)
def test_statas_formats_of_time(shown, numbers, last, tmp_path):
    frame = read_table(stata(tmp_path / "a.dta", numbers, shown))
    assert (list(frame), frame.index[-1]) == (["x"], pd.Timestamp(last))


def test_statas_generic_time_is_no_series(tmp_path):
    assert list(read_table(stata(tmp_path / "a.dta", [7, 8, 9], "%tg"))) == ["x"]
    with pytest.warns(UserWarning, match="not consecutive"):
        read_table(stata(tmp_path / "a.dta", [7, 9, 8], "%tg"))


@pytest.mark.parametrize("order", [["k", "year", "x"], ["year", "x", "k"]])
def test_statas_value_labels_name_the_series_of_a_panel(order, tmp_path):
    panel = {"k": pd.Categorical(["Chad", "Mali"] * 2), "year": [2001, 2001, 2002, 2002]}
    pd.DataFrame(panel).assign(x=[1, 2, 3, 4])[order].to_stata(
        tmp_path / "a.dta", write_index=False
    )
    assert read_table(tmp_path / "a.dta").to_dict("list") == {"Chad": [1, 3], "Mali": [2, 4]}


def test_a_mark_for_gaps_is_found_in_single_precision(tmp_path):
    pd.DataFrame({"x": np.float32([1.5, -99.9, 2])}).to_stata(tmp_path / "a.dta", write_index=False)
    with pytest.warns(UserWarning, match="missing='-99.9'"):
        read_table(tmp_path / "a.dta")
    assert_values(read_table(tmp_path / "a.dta", missing=-99.9), [[1.5], [NAN], [2]])


@pytest.mark.parametrize(("version", "period"), [(114, "tq"), (118, "tm"), (117, "td")])
def test_stata_files(version, period, tmp_path):
    dates = pd.date_range("1959-10-01", periods=3, freq="QS")
    pd.DataFrame({"when": dates, "x": [1.5, NAN, 3], "code": [0, 1, 0]}).to_stata(
        tmp_path / "a.dta",
        write_index=False,
        version=version,
        convert_dates={"when": period},
        value_labels={"code": {0: "no", 1: "yes"}},
    )
    frame = read_table(tmp_path / "a.dta")
    assert list(frame.index) == list(dates)
    assert_values(frame, [[1.5, 0], [NAN, 1], [3, 0]])


def test_a_small_file_takes_little_memory(tmp_path):
    (path := tmp_path / "small.csv").write_text("year,a\n2001,1\n2002,2\n")
    read_table(path)  # The first call imports modules.
    tracemalloc.start()
    read_table(path)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 5e6


@pytest.mark.parametrize("separator", ", ")
def test_text_is_refused_before_it_is_split(separator, tmp_path, monkeypatch):
    monkeypatch.setattr(table_sheets, "MAX_CELLS", 199_999)
    (path := tmp_path / "a.csv").write_text(f"1234.5678{separator}1234.5678\n" * 100_000)
    tracemalloc.start()
    with pytest.raises(ValueError, match="too large"):
        read_table(path)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 4 * path.stat().st_size


def test_files_past_the_limits_are_refused(tmp_path, monkeypatch):
    with (huge := tmp_path / "huge.csv").open("wb") as file:
        file.truncate(table_sheets.MAX_BYTES + 1)
    book = openpyxl.Workbook()
    book.active["XFD1048576"] = 1
    book.save(sparse := tmp_path / "sparse.xlsx")
    (ragged := tmp_path / "ragged.csv").write_text("1," * 10_000 + "\n1,2" * 10_000)
    for path in (huge, sparse, ragged):
        with pytest.raises(ValueError, match="too large"):
            read_table(path)

    monkeypatch.setattr(table_sheets, "MAX_BYTES", 10**6)
    with zipfile.ZipFile(packed := tmp_path / "packed.xlsx", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/sharedStrings.xml", " " * 10**7)
    assert packed.stat().st_size < 10**6
    with pytest.raises(ValueError, match="too large"):
        read_table(packed)


@pytest.mark.parametrize(("name", "save"), [("data.npz", np.savez), ("data.npy", np.save)])
def test_numpy_arrays_are_called_what_they_are(tmp_path, name, save):
    save(tmp_path / name, np.eye(3))
    with pytest.raises(ValueError, match="NumPy arrays"):
        read_table(tmp_path / name)
