"""Other libraries' tables give what the same pandas table gives."""

import numpy as np
import pandas as pd
import polars as pl
import pytest
from numpy.testing import assert_allclose
from pandas.testing import assert_frame_equal
from svar_examples import economy

from cfica import CFICA, SVAR, theory
from cfica._base.frames import as_pandas

DATA = economy(120).rename_axis("date")
MONTHS = pd.date_range(DATA.index[0], periods=124, freq="MS", name="date")
EXOG = pd.DataFrame(np.random.default_rng(0).normal(size=(124, 2)), MONTHS, ["frost", "rain"])


def moment(X):
    return theory.q_level(X, np.eye(3), np.full((1, 3), 0.1))


def polars(frame):
    return pl.DataFrame({name: np.asarray(column) for name, column in frame.reset_index().items()})


KINDS = {
    "polars": polars,
    "days": lambda frame: polars(frame).with_columns(pl.col("date").cast(pl.Date)),
    "text": lambda frame: pl.read_csv(frame.to_csv().encode()),
    "lazy": lambda frame: polars(frame).lazy(),
    "records": lambda frame: frame.to_records(),
    "arrow": lambda frame: pytest.importorskip("pyarrow").table(frame),
}
each_kind = pytest.mark.parametrize("convert", KINDS.values(), ids=list(KINDS))


@each_kind
def test_a_var_keeps_names_and_dates(convert):
    def run(convert):
        instruments = convert((DATA.rate + EXOG.rain)[10:110].to_frame("policy"))
        model = SVAR(convert(DATA), 1, exog=convert(EXOG[::-1]))
        fit = model.fit("covariance", instruments=instruments)
        conditions = convert(pd.DataFrame({"rate": [1.0]}, MONTHS[122:123]))
        ahead = fit.forecast(4, exog=convert(EXOG.iloc[:, ::-1]), conditions=conditions, draws=0)
        return fit.impact, ahead.values

    (impact, values), expected = run(convert), run(lambda frame: frame)
    assert_frame_equal(impact, expected[0])
    assert_allclose(values, expected[1])


def test_tables_without_dates_are_taken_in_order():
    z = (DATA.rate + EXOG.rain)[:120]
    expected = SVAR(DATA, 1, exog=EXOG).fit("covariance", instruments={"policy": z})
    model = SVAR(DATA, 1, exog=polars(EXOG[:120]).drop("date"))
    column = pl.Series("policy", z.to_numpy())
    for instruments in ({"policy": column}, column.to_frame()):
        assert_frame_equal(model.fit("covariance", instruments=instruments).impact, expected.impact)


@each_kind
def test_dates_are_no_sensor(convert):
    found, expected = CFICA().fit(convert(DATA)), CFICA().fit(DATA)
    assert list(found.feature_names_in_) == list(DATA)
    assert_allclose(found.transform(convert(DATA)), expected.transform(DATA), atol=1e-6)
    assert_allclose(*(moment(X) for X in (convert(DATA), DATA)))


def test_which_columns_label_the_rows():
    def variables(**columns):
        return list(as_pandas(pl.DataFrame({**columns, "y": [0.5, 0.1, 0.7]})))

    assert variables(year=[1990, 1990, 1991], quarter=[3, 4, 1]) == ["y"]
    assert variables(index=[0, 1, 2]) == variables(time=[0.0, 0.1, 0.2]) == ["y"]
    assert variables(index=[100.0, 101.5, 102.0]) == ["index", "y"]
    assert variables(time=[0.3, 0.1, 0.2]) == ["time", "y"]
    assert variables(month=[1, 2, 1]) == ["month", "y"]
    zoned = polars(DATA).with_columns(pl.col("date").dt.replace_time_zone("Asia/Tokyo"))
    assert list(as_pandas(zoned).index) == list(DATA.index.tz_localize("Asia/Tokyo"))


def test_a_name_used_twice_is_refused_where_names_matter():
    twice = DATA.set_axis(["a", "b", "a"], axis="columns")
    for call in (CFICA().fit, SVAR, CFICA().fit(DATA).transform):
        with pytest.raises(ValueError, match="two columns named 'a'"):
            call(twice)
    assert_allclose(*(moment(X) for X in (twice, DATA)))
