"""Invented numbers in the layouts of real downloads. The files in tables/ are invented too."""

import io
import re
import warnings
import zipfile
from datetime import datetime
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pytest
from openpyxl.utils.datetime import CALENDAR_MAC_1904

from cfica import read_table

pytestmark = pytest.mark.filterwarnings("error::UserWarning")
FILES = Path(__file__).parent / "tables"
NAN = np.nan
YEARS = ["2001-01-01", "2002-01-01", "2003-01-01"]
QUARTERS = ["2001-07-01", "2001-10-01", "2002-01-01"]
MONTHS = ["2001-11-01", "2001-12-01", "2002-01-01"]
A, B = [1.5, 2.5, 3.5], [4.5, NAN, 6.5]


def reading(path, **options):
    """The frame, and its warnings on one line."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        frame = read_table(path, **options)
    return frame, " | ".join(str(warning.message) for warning in caught)


def check(path, dates, series, warning="^$", **options):
    frame, said = reading(path, **options)
    assert list(frame) == list(series)
    assert list(frame.index.strftime("%Y-%m-%d")) == dates
    np.testing.assert_array_equal(frame.T, list(series.values()))
    assert re.search(warning, said), said


@pytest.fixture
def saved(tmp_path):
    def save(text):
        (tmp_path / "data.csv").write_text(text, encoding="utf-8")
        return tmp_path / "data.csv"

    return save


EXAMPLES = {
    "long_format": (5, "2001-01", ["Apples", "Pears"], [6.77, 2.10], "^$"),
    "years_across": (5, "2001-01", ["North", "South", "East", "West"], [6, 7.99, 3.42, 5.43], "^$"),
    "stacked_frequencies": (36, "2001-01", ["Pear price"], [], "'quarterly' or frequency='annual'"),
    "monthly_then_annual": (24, "2001-01", ["apples", "pears"], [6.3, 7.64], "Yearly.*table=2"),
    "two_tickers": (
        5,
        "2021-03",
        ["Close AAA", "Close BBB", "Volume AAA", "Volume BBB"],
        [4.64, 1.45, 8518, 8962],
        "^$",
    ),
    "wrapped_header": (
        15,
        "2001-01",
        ["Apple P", "Price or RATIO", "Excess RATIO Yield", "RATIO Yield", "Pear P"],
        [1.16, 30, 0.013, 0.012, 2.5],
        "^$",
    ),
    "second_year_column": (6, "2001-12", ["apples", "pears"], [6.12, 6.93], "^$"),
    "fractional_years_drift": (26, "1990-01", ["apples", "pears"], [2.05, 7.76], "^$"),
    "year_labels": (30, "1980-01", ["barley", "freight"], [-1.34, 0.39], "^$"),
    "sentinel": (12, "2001-01", ["apples", "pears"], [7.6, 123456789], "missing='123456789'"),
}


@pytest.mark.parametrize("name", EXAMPLES)
def test_example_files(name):
    rows, start, names, first, warning = EXAMPLES[name]
    frame, said = reading(FILES / f"{name}.csv")
    assert (len(frame), f"{frame.index[0]:%Y-%m}", list(frame)) == (rows, start, names)
    assert frame.iloc[0].tolist()[: len(first)] == first
    assert frame.index.is_unique
    assert re.search(warning, said)


def test_labels_of_days_are_no_series(saved):
    frame, said = reading(FILES / "day_labels.csv")
    assert (len(frame), frame.iloc[0].to_dict()) == (40, {"barley": 5.148, "freight": 6.763})
    assert "'2031d3'" in said
    assert read_table(saved("a\n1.5D+03\n2D-1\n2.5d2\n"))["a"].tolist() == [1500, 0.2, 250]


def test_means_below_a_table_are_left_out(saved):
    frame, said = reading(FILES / "means.xlsx")
    assert list(frame.index) == list(pd.date_range("2001", periods=24, freq="QS"))
    assert said.count("was left out") == 4
    for label in ("2001-2003", "2001-03", "Mean 2001", "\nEarly"):
        frame, said = reading(saved(f"year,a,b\n2001,1,2\n2002,3,4\n2003,5,6\n{label},3,4\n"))
        assert frame["a"].tolist() == [1, 3, 5] and "left out" in said


def test_the_options_that_the_warnings_name_settle_them():
    assert len(read_table(FILES / "stacked_frequencies.csv", frequency="quarterly")) == 12
    annual = read_table(FILES / "stacked_frequencies.csv", frequency="annual")
    assert annual["Pear price"].tolist() == [8.84, 5.12, 5.17]
    yearly = {"apples": [8.97, 7.74], "pears": [8.51, 7.22]}
    check(FILES / "monthly_then_annual.csv", YEARS[:2], yearly, table=2)
    check(FILES / "monthly_then_annual.csv", YEARS[:2], yearly, "table=1", frequency="annual")
    assert read_table(FILES / "sentinel.csv", missing="123456789")["pears"].isna().sum() == 4


LONG = {
    "Eurostat SDMX": (
        """DATAFLOW,LAST UPDATE,freq,unit,geo,TIME_PERIOD,OBS_VALUE,OBS_FLAG,CONF_STATUS
X:Y(1.0),15/09/21 23:00:00,A,PC,DE,2003,3.5,p,
X:Y(1.0),16/09/21 23:00:00,A,PC,NA,2001,4.5,,
X:Y(1.0),15/09/21 23:00:00,A,PC,DE,2001,1.5,,
X:Y(1.0),16/09/21 23:00:00,A,PC,NA,2003,6.5,e,
X:Y(1.0),16/09/21 23:00:00,A,PC,NA,2002,,,C
X:Y(1.0),15/09/21 23:00:00,A,PC,DE,2002,2.5,b,
""",
        YEARS,
        {"DE": A, "NA": B},
    ),
    "OECD with labels": (
        "STRUCTURE,REF_AREA,Reference area,MEASURE,Measure,TIME_PERIOD,Time period,OBS_VALUE,"
        """Observation value,OBS_STATUS,Observation status,UNIT_MULT,BASE_PER
DATAFLOW,USA,United States,10,"Prices; all items",2001-Q3,,1.5,,A,Normal value,0,2015
DATAFLOW,USA,United States,10,"Prices; all items",2001-Q4,,2.5,,A,Normal value,0,2015
DATAFLOW,USA,United States,10,"Prices; all items",2002-Q1,,3.5,,E,Estimated value,0,2015
DATAFLOW,USA,United States,20,Output,2002-Q1,,6.5,,A,Normal value,6,
DATAFLOW,USA,United States,20,Output,2001-Q3,,4.5,,A,Normal value,6,
""",
        QUARTERS,
        {"Prices; all items": A, "Output": B},
    ),
    "Statistics Canada": (
        """REF_DATE,GEO,DGUID,Products,UOM,UOM_ID,SCALAR_ID,VECTOR,COORDINATE,VALUE,STATUS,DECIMALS
2001-11,Canada,2016A01,Food,2002=100,17,0,v1,1.1,1.5,,1
2001-11,Yukon,2016A02,Fuel,Dollars,81,3,v2,2.2,4.5,,2
2001-11,Yukon,2016A02,Food,2002=100,17,0,v3,2.1,7,,1
2001-12,Canada,2016A01,Food,2002=100,17,0,v1,1.1,2.5,E,1
2001-12,Yukon,2016A02,Fuel,Dollars,81,3,v2,2.2,,x,2
2002-01,Canada,2016A01,Food,2002=100,17,0,v1,1.1,3.5,,1
2002-01,Yukon,2016A02,Fuel,Dollars,81,3,v2,2.2,6.5,,2
""",
        MONTHS,
        {"Canada Food": A, "Yukon Fuel": B, "Yukon Food": [7, NAN, NAN]},
    ),
    "one series, with its codes": (
        "KEY,FREQ,TIME_PERIOD,OBS_VALUE,OBS_STATUS,DECIMALS,UNIT_MULT\n"
        "M.U2,M,2001-11,1.5,A,2,0\nM.U2,M,2001-12,2.5,A,2,0\nM.U2,M,2002-01,3.5,P,2,0\n",
        MONTHS,
        {"OBS_VALUE": A},
    ),
    "BLS flat file": (
        """series_id   \tyear\tperiod\t   value\tfootnote_codes
CU01   \t2001\tM11\t  1.5\t
CU01   \t2001\tM12\t  2.5\t
CU01   \t2001\tM13\t  9.9\t
CU01   \t2002\tM01\t  3.5\tP
CU02   \t2001\tM11\t  4.5\t
CU02   \t2001\tM12\t    -\tX
CU02   \t2002\tM01\t  6.5\tP
""",
        MONTHS,
        {"CU01": A, "CU02": B},
        "frequency='annual'",
    ),
    "BLS with a label": (
        "Series ID,Year,Period,Label,Value\nCU01,2001,M11,2001 Nov,1.5\n"
        "CU01,2001,M12,2001 Dec,2.5\nCU01,2002,M01,2002 Jan,3.5(P)\n",
        MONTHS,
        {"Value": A},
    ),
    "EIA": (
        """MSN,YYYYMM,Value,Column_Order,Description,Unit
OIL,200111,1.5,1,Oil output,Barrels
OIL,200112,2.5,1,Oil output,Barrels
OIL,200113,9.9,1,Oil output,Barrels
OIL,200201,3.5,1,Oil output,Barrels
GAS,200111,4.5,2,Gas output,Feet
GAS,200112,Not Available,2,Gas output,Feet
GAS,200113,Not Available,2,Gas output,Feet
GAS,200201,6.5,2,Gas output,Feet
""",
        MONTHS,
        {"OIL": A, "GAS": B},
        "frequency='annual'",
    ),
    "money, not months": (
        "year,aggregate,level\n2001,M1,1.5\n2001,M2,4.5\n2002,M1,2.5\n2003,M1,3.5\n2003,M2,6.5\n",
        YEARS,
        {"M1": A, "M2": B},
    ),
    "a number for a key, and row numbers": (
        ",permno,date,ret\n0,11,20011101,1.5\n1,11,20011201,2.5\n2,11,20020101,3.5\n"
        "3,12,20011101,4.5\n4,12,20020101,6.5\n",
        MONTHS,
        {"11": A, "12": B},
    ),
    "a number for a key, under any heading": (
        "year,k,x\n2001,7,1\n2001,9,2\n2002,7,3\n2002,9,4\n",
        YEARS[:2],
        {"7": [1, 3], "9": [2, 4]},
    ),
    "a key spelled in two ways": (
        "year,item,value\n2001,Oil,1\n2001,Gas,2\n2002,OIL,3\n2002,Gas,4\n",
        YEARS[:2],
        {"Oil": [1, NAN], "Gas": [2, 4], "OIL": [NAN, 3]},
        "'Oil' and 'OIL'",
    ),
    "a key with its accent stored in two ways": (
        "year,item,value\n2001,Caf\u00e9,1\n2001,Gas,2\n2002,Cafe\u0301,3\n2002,Gas,4\n",
        YEARS[:2],
        {"Caf\u00e9": [1, 3], "Gas": [2, 4]},
    ),
    "flags that are spelled like units": (
        "unit,geo\\TIME_PERIOD\t2001 \t2002 \t2003 \nPC,DE\t1 \t2 bp\t3 p\nPC,FR\t4 \t5 \t6 s\n",
        YEARS,
        {"DE": [1, 2, 3], "FR": [4, 5, 6]},
        "'2 bp' on line 2 was read as a number and a flag",
    ),
    "the key last": (
        "date,x,who\n2001,1.5,me\n2001,4.5,you\n2002,2.5,me\n2003,3.5,me\n2003,6.5,you\n",
        YEARS,
        {"me": A, "you": B},
    ),
    "series that share no date are not spliced": (
        "geo,item,year,value\nDD,a,2001,1\nDD,b,2001,2\nDE,a,2002,3\nDE,c,2001,4\n",
        YEARS[:2],
        {"DD a": [1, NAN], "DD b": [2, NAN], "DE a": [NAN, 3], "DE c": [4, NAN]},
    ),
    "a panel": (
        "Entity,Code,Year,gdp,cpi\nChad,TD,2001,1,2\nChad,TD,2002,3,4\nMali,ML,2001,5,6\n"
        "Mali,ML,2002,7,8\n",
        YEARS[:2],
        {"gdp Chad": [1, 3], "gdp Mali": [5, 7], "cpi Chad": [2, 4], "cpi Mali": [6, 8]},
        "dates=False",
    ),
}
ACROSS = {
    "World Bank": (
        """"Data Source","Indicators",

"Last Updated Date","2021-06-28",

"Country Name","Country Code","Indicator Name","Indicator Code","2001","2002","2003",
"Chad","TCD","Output (US$)","NY.X","1.5","2.5","3.5",
"Atlantis","ATL","Output (US$)","NY.X","","","",
"Korea, Rep.","KOR","Output (US$)","NY.X","4.5","","6.5",
""",
        YEARS,
        {"Chad": A, "Korea, Rep.": B},
        "no values.*Atlantis",
    ),
    "World Bank DataBank": (
        """Country,Country Code,Series Name,Series Code,2001 [YR2001],2002 [YR2002],2003 [YR2003]
Chad,TCD,Output,NY.X,1.5,2.5,3.5
Chad,TCD,Prices,FP.X,4.5,..,6.5
,,,,,,
Data from database: Indicators,,,,,,
Last Updated: 06/28/2021,,,,,,
""",
        YEARS,
        {"Output": A, "Prices": B},
    ),
    "Eurostat TSV": (
        "freq,unit,geo\\TIME_PERIOD\t2002-Q1 \t2001-Q4 \t2001-Q3 \n"
        "Q,PC,DE\t3.5 p\t2.5 bep\t1.5 \nQ,PC,FR\t6.5 \t: c\t4.5 d\n",
        QUARTERS,
        {"DE": A, "FR": B},
    ),
    "Eurostat sheet": (
        """Data extracted on 01/02/2021 10:00:00,,,,,,
Last updated:,15/01/2021 23:00,,,,,
Unit of measure,,Percentage,,,,
,,,,,,
TIME,2001,,2002,,2003,
GEO (Labels),,,,,,
Belgium,1.5,,2.5,b,3.5,p
Spain,4.5,,:,,6.5,
,,,,,,
Special value,,,,,,
:,not available,,,,,
""",
        YEARS,
        {"Belgium": A, "Spain": B},
    ),
    "BEA": (
        """Table 1. Output
[Billions of dollars]
Line,,2001,2001,2002
Line,,Q3,Q4,Q1
1,   Output,1.5,2.5,3.5
,Addenda:,,,
2,   Prices,4.5,---,6.5
""",
        QUARTERS,
        {"Output": A, "Prices": B},
    ),
    "merged years, with totals": (
        ";2001;;;2002\n;Nov;Dec;Total;Jan\nOil;1,5;2,5;9,9;3,5\nGas;4,5;.;9,9;6,5\n",
        MONTHS,
        {"Oil": A, "Gas": B},
        "frequency='annual'",
    ),
    "quarters over years": (
        ",III,IV,I\nItem,2001,2001,2002\nOil,1.5,2.5,3.5\n",
        QUARTERS,
        {"Oil": A},
    ),
    "one year over its quarters": (
        ",2001,,\n,Q1,Q2,Q3\nOil,1.5,2.5,3.5\n",
        ["2001-01-01", "2001-04-01", "2001-07-01"],
        {"Oil": A},
    ),
    "sections": (
        ",2001,2002,2003\nExports,,,\nGoods,1.5,2.5,3.5\n\nImports,,,\nGoods,4.5,,6.5\n",
        YEARS,
        {"Exports Goods": A, "Imports Goods": B},
    ),
    "measures under years": (
        ",2001,,2002,,2003,\n,in,out,in,out,in,out\nOil,1.5,4.5,2.5,,3.5,6.5\n",
        YEARS,
        {"in": A, "out": B},
    ),
    "no corner": (
        "     2001 2002 2003\nOil  1.5 2.5 3.5\nGas 4.5 NA 6.5\n",
        YEARS,
        {"Oil": A, "Gas": B},
    ),
    "labels last": ("2001,2002,2003,name\n1.5,2.5,3.5,Oil\n", YEARS, {"Oil": A}),
    "a total at the end": (
        "name,2001M11,2001M12,2002M01,Total\nOil,1.5,2.5,3.5,7.5\n",
        MONTHS,
        {"Oil": A},
        "'Total' have no date",
    ),
    "two tables": (
        "Oil\n,2001,2002,2003\nNorth,1.5,2.5,3.5\nSouth,4.5,,6.5\n\n"
        "Gas\n,2001,2002,2003\nNorth,7,8,9\nSouth,7,8,9\n",
        YEARS,
        {"North": A, "South": B},
        "'Gas'.*table=2",
    ),
}
HEADERS = {
    "ABS": (
        """,Output ;  Total ;,Prices ;  Total ;
Unit,$ Millions,Index Numbers
Series Type,Trend,Original
Data Type,DERIVED,INDEX
Frequency,Quarter,Quarter
Collection Month,3,3
Series Start,Jul-2001,Oct-2001
Series End,Jan-2002,Jan-2002
No. Obs,3,2
Series ID,A1X,A2Y
Jul-2001,1.5,4.5
Oct-2001,2.5,
Jan-2002,3.5,6.5
""",
        QUARTERS,
        {"A1X": A, "A2Y": B},
    ),
    "Bundesbank": (
        """"",BB.M.A,BB.M.A_FLAGS,BB.M.B,BB.M.B_FLAGS
"",Yields on bonds,,Yields on bills,
Decimals,2,,2,
Time format code,P1M,,P1M,
category,ZRZS,,ZRZT,
unit,percent,,percent,
unit multiplier,One,,One,
last update,2021-11-02 12:47:46,,2021-11-03 12:47:46,
2001-11,1.5,,4.5,
2001-12,2.5,,.,No value available
2002-01,3.5,Provisional value,6.5,
"",General: a comment.,,,
""",
        MONTHS,
        {"BB.M.A": A, "BB.M.B": B},
    ),
    "ONS, years only": (
        "Title,Output\nCDID,ABCD\nSource dataset ID,QNA\nPreUnit,£\nUnit,m\n"
        "Release date,03-02-2021\nNext release,15 May 2021\nImportant notes,\n"
        "2001,1.5\n2002,2.5\n2003,3.5\n",
        YEARS,
        {"Output": A},
    ),
    "release dates": (
        "Series,a,a2\nRelease date,2021-01-05,2021-02-06\n2001,1.5,4.5\n2002,2.5,\n2003,3.5,6.5\n",
        YEARS,
        {"a": A, "a2": B},
    ),
    "Federal Reserve": (
        "Series Description,Short rate,Long rate\nUnit:,Percent,Percent\nMultiplier:,1,1\n"
        "Currency:,NA,NA\nUnique Identifier:,H15/A,H15/B\nTime Period,A.M,B.M\n"
        "2001-11,1.5,4.5\n2001-12,2.5,ND\n2002-01,3.5,6.5\n",
        MONTHS,
        {"A.M": A, "B.M": B},
    ),
    "yfinance, by ticker": (
        "Ticker,X,X,Y\nPrice,Open,Close,Open\nDate,,,\n2001-11-01,1,2,3\n2001-12-01,4,5,6\n",
        MONTHS[:2],
        {"X Open": [1, 4], "X Close": [2, 5], "Y Open": [3, 6]},
    ),
    "groups, with units": (
        "Trade,,,,\n,Exports,,Imports,\nYear,Oil,Gas,Oil,Gas\n,$m,$m,$m,$m\n2001,1,2,3,4\n",
        YEARS[:1],
        {"Exports Oil": [1], "Exports Gas": [2], "Imports Oil": [3], "Imports Gas": [4]},
    ),
    "a line break in a heading": (
        ',Real,Real,Money\nWhen,"gross\noutput",pay,pay\n2001-11,1,2,3\n',
        MONTHS[:1],
        {"Real gross output": [1], "Real pay": [2], "Money pay": [3]},
    ),
    "the date heads the units": (
        ",a,b\nYear,bn USD,index\n2001,1.5,4.5\n2002,2.5,\n2003,3.5,6.5\n",
        YEARS,
        {"a": A, "b": B},
    ),
    "only units differ": (
        "year,gdp,gdp\n,USD,%\n2001,1.5,4.5\n2002,2.5,\n2003,3.5,6.5\n",
        YEARS,
        {"gdp USD": A, "gdp %": B},
    ),
    "Shiller": (
        """Market data,,,,,,
A. Compiler,,,,,,Adjusted
,,Consumer,,,Real,Price
,Stock,Price,Date,Real,Total,Ratio
Date,P,Index,Fraction,Price,Price,CAPE
2001.09,1,2,2001.71,3,4,NA
2001.1,5,6,2001.79,7,8,9
2001.11,5,6,2001.88,7,8,9
,Nov price is a close,Nov estimated,,,,
""",
        ["2001-09-01", "2001-10-01", "2001-11-01"],
        {"Stock P": [1, 5, 5], "Consumer Price Index": [2, 6, 6], "Real Price": [3, 7, 7]}
        | {"Real Total Price": [4, 8, 8], "Price Ratio CAPE": [NAN, 9, 9]},
    ),
}
STACKED = {
    "Ken French": (
        """This file was made from the 202112 database, by value, and by count.
Missing data are indicated by -99.99 or -999.

  Value Weighted Returns -- Monthly
,Lo 30,Hi 30
200111,   1.50,   4.50
200112,   2.50, -99.99
200201,   3.50,   6.50

  Equal Weighted Returns -- Monthly
,Lo 30,Hi 30
200111,   7.00,   7.00
200112,   7.00,   7.00
200201,   7.00,   7.00

Copyright 2021
""",
        MONTHS,
        {"Lo 30": A, "Hi 30": [4.5, -99.99, 6.5]},
        "missing='-99.99'.*Equal Weighted.*table=2",
    ),
    "white space": (
        "Returns\n\n       Mkt   RF\n200111  1.5  4.5\n200112  2.5  NA\n200201  3.5  6.5\n\n"
        " Annual Factors:\n\n       Mkt   RF\n2001  7  7\n",
        MONTHS,
        {"Mkt": A, "RF": B},
        "table=2",
    ),
    "pages": (
        "date,a\n2001-11,1.5\n2001-12,2.5\ndate,a\n2002-01,3.5\n",
        MONTHS,
        {"a": A},
    ),
    "nothing between": (
        "date,a\n2001-11,1.5\n2001-12,2.5\n2002-01,3.5\nyear,b\n2001,7\n",
        MONTHS,
        {"a": A},
        "table=2",
    ),
    "a title alone": (
        "date,a\n2001-11,1.5\n2001-12,2.5\n2002-01,3.5\n\nAverages\n2001,7\n",
        MONTHS,
        {"a": A},
        "'Averages'.*table=2",
    ),
    "a series at another frequency": (
        "Title,a,b\n2001,9,9\n2001 Q3,1.5,\n2001 Q4,2.5,\n2002 Q1,3.5,\n",
        QUARTERS,
        {"a": A},
        "frequency='annual'.*'b' has no values",
    ),
    "years in YYYYMM": (
        ",a\n200111,1.5\n200112,2.5\n200201,3.5\n2001,7\n",
        MONTHS,
        {"a": A},
        "frequency='annual'",
    ),
    "notes with numbers are no table": (
        "Station,North\nLatitude,52\nLongitude,13\n\nyear,a\n2001,1.5\n2002,2.5\n2003,3.5\n",
        YEARS,
        {"a": A},
    ),
}
DATES = {
    "no header, quarters": ("2001 3 1.5\n2001 4 2.5\n2002 1 3.5\n", QUARTERS, {"x1": A}),
    "no header, months": ("2001,11,1.5\n2001,12,2.5\n2002,1,3.5\n", MONTHS, {"x1": A}),
    "no header, fractions": ("2001.5 1.5\n2001.75 2.5\n2002 3.5\n", QUARTERS, {"x1": A}),
    "year once": (",,a\n2001,3,1.5\n,4,2.5\n2002,1,3.5\n", QUARTERS, {"a": A}),
    "year and period": ("year,period,a\n2001,3,1.5\n2001,4,2.5\n2002,1,3.5\n", QUARTERS, {"a": A}),
    "month 13": (
        "year,month,a\n2001,11,1.5\n2001,12,2.5\n2001,13,9\n2002,1,3.5\n",
        MONTHS,
        {"a": A},
        "frequency='annual'",
    ),
    "year above": ("when,a\n2001 Nov.,1.5\nDec.,2.5\n2002 Jan.,3.5\n", MONTHS, {"a": A}),
    "dots": ("Datum;a\n01.02.2001;1\n03.04.2001;2\n", ["2001-02-01", "2001-04-03"], {"a": [1, 2]}),
    "single precision": (
        "date,a\n2001.1099854,1.5\n2001.1199951,2.5\n2002.0100098,3.5\n",
        MONTHS,
        {"a": A},
    ),
    "Stata's weeks": (
        "week,a\n2004w51,1.5\n2004w52,2.5\n2005w1,3.5\n",
        ["2004-12-16", "2004-12-23", "2005-01-01"],
        {"a": A},
    ),
    "copies": (
        "date,year,month,Label,t,serial,tm,a\n2001-11-01,2001,11,Nov 2001,2001.875,37196,502,1.5\n"
        "2001-12-01,2001,12,Dec 2001,2001.958,37226,503,2.5\n"
        "2002-01-01,2002,1,Jan 2002,2002.042,37257,504,3.5\n",
        MONTHS,
        {"a": A},
    ),
    "Stata's days": (
        "date,a\n15309,1.5\n15340,2.5\n15371,3.5\n",
        ["2001-11-30", "2001-12-31", "2002-01-31"],
        {"a": A},
        "Stata's serial numbers.*epoch=",
    ),
}
LAYOUTS = LONG | ACROSS | HEADERS | STACKED | DATES


@pytest.mark.parametrize("name", LAYOUTS)
def test_layouts(name, saved):
    text, *expected = LAYOUTS[name]
    check(saved(text), *expected)


def test_a_grid_of_years_and_months_is_one_series(saved):
    months = pd.date_range("2001", periods=24, freq="MS")
    grid = np.arange(24.0).reshape(2, 12)
    grid = pd.DataFrame(grid, pd.Index([2001, 2002], name="Year"), months[:12].strftime("%b"))
    title = "Series Id:,CU01\nYears:,2001 to 2002\n\n"
    expected = list(months.strftime("%Y-%m-%d")), {"value": range(24)}
    check(saved(title + grid.assign(Annual=9.5).to_csv()), *expected)
    check(saved(grid.T.to_csv()), *expected)
    assert read_table(saved(grid.to_csv()), dates="Year").shape == (2, 12)


@pytest.mark.parametrize(
    ("text", "shape"),
    [
        ("sample,1900,1950,2000\nleaf,1,2,3\nbark,4,5,6\n", None),
        ("2001,2002,2003\n5,6,7\n", (2, 3)),
        ("date,2020-01,2020-02\n2001Q1,1,2\n2001Q2,3,4\n", (2, 2)),
        ("name,born,died\nAnn,1901,1905\nBob,1850,1920\n", (2, 2)),
        ("Ann,1995,1996\nBob,1980,1985\n", (2, 2)),
        ("x,a,b\nfoo,2001.5,2001.75\nbar,2002.5,2003.1\n", (2, 2)),
        ("days,Mar 2001,Jun 2001\n1,2.5,3\n2,3.5,4\n3,4.5,5\n", (3, 3)),
        ("a,b\n1.5,2\n2.5,3\n\na,b\n3.5,4\n4.5,5\n", (2, 2)),
        ("x2001,x2002,x2003\n1.5,2,3\n", (1, 3)),
        ("a,b,c\n1,2,3\n4,5,6\n\n# x, y, z\n7,8,9\n", (3, 3)),
        ("release date,a\n20010105,1\n20010309,2\n", (2, 1)),
        ("date,value,rate,country\n2001-01,1,5,US\n2001-02,2,5,US\n", (2, 2)),
        ("year,1,2,3\n2001,4,5,6\n2002,7,8,9\n", (2, 3)),
        ("date,value,volume\n2001-01,1,5\n2001-02,2,5\n", (2, 2)),
        ("date,x,y\n2001-01,1,2001\n2001-02,2,2000\n", (2, 2)),
    ],
)
def test_tables_that_only_look_like_these_are_left_alone(text, shape, saved):
    frame = reading(saved(text), header=True if shape is None else None)[0]
    assert frame.shape == (shape or (2, 3))


@pytest.mark.parametrize(
    ("text", "options", "cause"),
    [
        ("geo,year,value\nA,2001,1\nB,2001,2\nA,2002,3\nA,2001,4\n", {}, "line 5.*'A' for 2001"),
        ("name,2001,2002,2003\nOil,1,2,3\nGas,4,oops,6\n", {}, "line 3, column 'Gas': 'oops'"),
        ("name,2001,2002\nChad,1,2\nKorea, Rep.,3,4\n", {}, "line 3 has 4 cells"),
        ("Date,a,Date,b\n2001-01,1,2003-01,2\n2001-02,3,2003-02,4\n", {}, "side by side"),
        ("date,a\n2001-01,1\n2001-02,2\n", {"frequency": "annual"}, "no annual rows, only monthly"),
        ("date,a\n2001-01,1\n", {"table": 2}, "no table 2"),
        ("date,a\n2001-01,1\n", {"table": 0}, "from 1"),
        ("date,a\n2001-01,1\n", {"frequency": "M"}, "'monthly'"),
        ("date,a\n2001-01,1\n", {"epoch": 1970}, "1960"),
    ],
)
def test_errors_name_the_cause(text, options, cause, saved):
    with pytest.raises(ValueError, match=cause):
        read_table(saved(text), **options)


@pytest.mark.parametrize(
    "gap", ["Not Available", "not applicable", "No data", "(NA)", "(D)", "[x]", ": @C", "k.A."]
)
def test_gaps_in_words(gap, saved):
    check(saved(f"year,b\n2001,4.5\n2002,{gap}\n2003,6.5\n"), YEARS, {"b": B})


@pytest.mark.parametrize("code", ["-99", "-999.9", "9999", "99999.99", "123456789", "1e+30"])
def test_sentinels_are_named_unless_they_lie_among_the_values(code, saved):
    with pytest.warns(UserWarning, match=re.escape(f"missing='{code}'")):
        read_table(saved(f"a\n1.5\n{code}\n-2.5\n"))
    assert read_table(saved(f"a\n1.5\n{code}\n-2.5\n"), missing=code)["a"].isna().sum() == 1
    read_table(saved(f"a\n{0.9 * float(code)}\n{code}\n"))


def workbook(rows, *edits, epoch=None):
    """The bytes of an .xlsx, with pairs of (pattern, replacement) applied to its XML."""
    book = openpyxl.Workbook()
    book.epoch = epoch or book.epoch
    for row in rows:
        book.active.append(row)
    book.save(plain := io.BytesIO())
    with zipfile.ZipFile(plain) as source, zipfile.ZipFile(edited := io.BytesIO(), "w") as target:
        for name in source.namelist():
            part = source.read(name).decode("latin-1")
            for pattern, replacement in edits:
                part = re.sub(pattern, replacement, part)
            target.writestr(name, part.encode("latin-1"))
    return edited.getvalue()


@pytest.fixture
def book(tmp_path):
    def save(*arguments, **options):
        (tmp_path / "data.xlsx").write_bytes(workbook(*arguments, **options))
        return tmp_path / "data.xlsx"

    return save


FORMULAS = [["year", "a", "b"], *([2001 + t, A[t], f"=B{t + 2}*0"] for t in range(3))]
ZEROS = (r"</f><v ?/>|</f><v></v>", "</f><v>0</v>")  # As XlsxWriter leaves them.
COMPUTED = (r' fullCalcOnLoad="1"', "")  # As Excel does.


@pytest.mark.parametrize("edits", [[], [ZEROS]])
def test_formulas_that_were_never_computed_are_refused(edits, book):
    with pytest.raises(ValueError, match=r"line 2, column 'b'.*never computed.*missing='#FORMULA'"):
        read_table(book(FORMULAS, *edits))
    check(book(FORMULAS, *edits), YEARS, {"a": A}, "'b' has no values", missing="#FORMULA")
    with pytest.raises(ValueError, match="never computed"):
        read_table(book([["year", "a"], [2001, 1], [2002, 2], [2003, "=B3+1"]], *edits))
    with pytest.raises(ValueError, match="never computed"):
        read_table(book([["name", 2001, 2002], ["a", 1, 2], ["b", "=B2", "=C2"]], *edits))


def test_computed_formulas_and_those_outside_the_table_are_no_error(book):
    check(book(FORMULAS, ZEROS, COMPUTED), YEARS, {"a": A, "b": [0, 0, 0]})
    given = (r"B2\*0</f><v>0", "B2*0</f><v>7")
    check(book(FORMULAS, ZEROS, given), YEARS, {"a": A, "b": [7, 0, 0]})
    rows = [row[:2] for row in FORMULAS] + [["Total", "=SUM(B2:B4)"]]
    check(book(rows), YEARS, {"a": A}, "Line 5")


def test_dates_that_were_never_computed_are_refused(book):
    rows = [["date", "a"], [datetime(2001, 1, 1), 1], ["=A2+1", 2], ["=A3+1", 3]]
    with pytest.raises(ValueError, match=r"line 3.*never computed"):
        read_table(book(rows))


SAVED_BY_PANDAS = {
    "columns": lambda frame: frame,
    "turned": lambda frame: frame.T,
    "dates merged": lambda frame: frame.stack([0, 1], future_stack=True).rename("value"),
    "keys merged": lambda frame: frame.unstack().rename("x"),
}


@pytest.mark.parametrize("name", SAVED_BY_PANDAS)
def test_merged_cells_as_pandas_writes_them(name, tmp_path):
    columns = pd.MultiIndex.from_product([["In", "Out"], ["oil", "gas"]], names=["flow", "item"])
    values = np.arange(12.0).reshape(3, 4) + 0.5
    frame = pd.DataFrame(values, pd.DatetimeIndex(MONTHS, name="date"), columns)
    SAVED_BY_PANDAS[name](frame).to_excel(tmp_path / "a.xlsx")
    check(tmp_path / "a.xlsx", MONTHS, dict(zip(map(" ".join, columns), values.T, strict=True)))


def test_strict_open_xml(book):
    strict = (
        r"http://schemas.openxmlformats.org/(spreadsheetml|officeDocument)/2006/",
        r"http://purl.oclc.org/ooxml/\1/",
    )
    iso_dates = (r't="n"><v>37196</v>', 't="d"><v>2001-11-01</v>')
    rows = [
        ["date", "a"],
        *([datetime.fromisoformat(d), a] for d, a in zip(MONTHS, A, strict=True)),
    ]
    path = book(rows, strict, iso_dates, ("<workbook ", '<workbook conformance="strict" '))
    check(path, MONTHS, {"a": A})


def test_day_numbers_count_from_the_epoch_of_their_file(book, saved, tmp_path):
    def counted(start):
        days = (pd.to_datetime(MONTHS) - pd.Timestamp(start)).days
        return pd.DataFrame({"date": days, "a": A})

    rows = [["date", "a"], *counted("1904").to_numpy().tolist()]
    check(book(rows, epoch=CALENDAR_MAC_1904), MONTHS, {"a": A})
    check(saved(counted("1904").to_csv(index=False)), MONTHS, {"a": A}, epoch=1904)
    counted("1960").to_stata(path := tmp_path / "a.dta", write_index=False)
    check(path, MONTHS, {"a": A})
    pd.DataFrame({"qdate": [166, 167, 168], "a": A}).to_stata(path, write_index=False)
    check(path, QUARTERS, {"a": A})
    pd.DataFrame({"date": [502, 503, 504], "a": A}).to_stata(path, write_index=False)
    assert "frequency='monthly'" in reading(path)[1]
    check(path, MONTHS, {"a": A}, frequency="monthly")


def test_a_zip_archive_is_to_be_unpacked(tmp_path):
    with zipfile.ZipFile(tmp_path / "a.zip", "w") as archive:
        archive.writestr("a.csv", "a\n1\n")
    with pytest.raises(ValueError, match="unpack"):
        read_table(tmp_path / "a.zip")
