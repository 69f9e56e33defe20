"""Finding the series and their dates in each layout."""

import io

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from core import InputError, data
from tests.data.tables import DAYS, MOVES, PLAIN, A, B, read, text

LAYOUTS = {
    "no header": (text("", "{d:%F},{a},{b}"), ["column 2", "column 3"]),
    "spaces": (text("Date  A  B", "{d:%F}   {a}  {b}"), ["A", "B"]),
    "dates last": (text("A,B,Date", "{a},{b},{d:%F}"), ["A", "B"]),
    "row numbers": (text(",Date,A,B", "{i},{d:%F},{a},{b}"), ["A", "B"]),
    "no cell over row names": (text("A B", "{d:%F} {a} {b}"), ["A", "B"]),
    "numbers as names": (text("Date,7203,6758", "{d:%F},{a},{b}"), ["7203", "6758"]),
    "tickers that are field names": (text("Date,LOW,OPEN", "{d:%F},{a},{b}"), ["LOW", "OPEN"]),
    "names with fields": (
        text("Index,X.Open,X.Adjusted,X.Close,Y.Volume,Y.Close", "{d:%F},{b},{a},{b},{i},{b}"),
        ["X", "Y"],
    ),
    "merged names": (
        text(",X,,Y,\nDate,Open,Close,Open,Close", "{d:%F},{b},{a},{a},{b}"),
        ["X", "Y"],
    ),
    "year, month, day": (text("Year,Month,Day,A,B", "{d:%Y},{d:%m},{d:%d},{a},{b}"), ["A", "B"]),
    "ragged": (
        text("Date;A;B", "{d:%F};{a};{b}").replace("\n2024-02-01", ";checked\n2024-02-01"),
        ["A", "B"],
    ),
    "a total": (text("Date,A,B", "{d:%F},{a},{b}") + "\nAverage,100.1,40.2", ["A", "B"]),
    "a repeated header": (
        text("Date,A,B", "{d:%F},{a},{b}").replace("\n2024-02-01", "\n\nDate,A,B\n2024-02-01"),
        ["A", "B"],
    ),
    "an open quote": (text('"Prices\nDate,A,B', "{d:%F},{a},{b}"), ["A", "B"]),
    "quoted lines": (text('"Date,A,B"', '"{d:%F},{a},{b}"'), ["A", "B"]),
    "long with fields": (
        text(
            "date,ticker,field,value", "{d:%F},X,close,{a}\n{d:%F},X,volume,{i}\n{d:%F},Y,close,{b}"
        ),
        ["X", "Y"],
    ),
    "fields with names in brackets": (
        text("Date,Price (X),Price (Y)", "{d:%F},{a},{b}"),
        ["X", "Y"],
    ),
    "a blank line in the header": (
        text("Price,Close,Close\n\nTicker,X,Y\nDate,,", "{d:%F},{a},{b}"),
        ["X", "Y"],
    ),
    "a block of facts": (
        text(
            "Title;X;Y\nCode;001;002\nUpdated;12/01/2024 08:45;12/01/2024 "
            "08:45\nSource;Bank;Bank\nPériode;;",
            "{d:%F};{a};{b}",
        ),
        ["X", "Y"],
    ),
    "six digits": (text("Date,A,B", "{d:%y%m%d},{a},{b}"), ["A", "B"]),
    "eight digits, day first": (text("Date,A,B", "{d:%d%m%Y},{a},{b}"), ["A", "B"]),
    "full-width digits": (text("Date,A,B", "{d:%F},{a},{b}").replace("7", "７"), ["A", "B"]),
    "midnight in Paris, in Unix time": (
        text("time,A,B", "{d.value},{a},{b}", DAYS.tz_localize("Europe/Paris")),
        ["A", "B"],
    ),
    "dates along a row": (pd.DataFrame({"A": A, "B": B}, DAYS).T.to_csv(), ["A", "B"]),
    "a return beside its price": (
        pd.DataFrame({"A": A, "ret": MOVES[0], "B": B}, DAYS).to_csv(),
        ["A", "B"],
    ),
}


@pytest.mark.parametrize("name", LAYOUTS)
def test_layout(name):
    content, names = LAYOUTS[name]
    dataset = read(content)
    assert (dataset.names, dataset.kind) == (names, "prices")
    assert list(dataset.values.index) == list(DAYS)
    assert_allclose(dataset.values, np.c_[A, B])


@pytest.mark.parametrize(
    ("rule", "spelling"),
    [
        ("MS", "{d:%Y-%m}"),
        ("MS", "{d:%m/%Y}"),
        ("MS", "{d:%b %Y}"),
        ("MS", "{d:%b-%y}"),
        ("MS", "{d:%Y}M{d:%m}"),
        ("QS", "{d:%Y}Q{d.quarter}"),
        ("YS", "{d:%Y}"),
        ("W-MON", "{d:%G-W%V}"),
        ("15min", "{d:%d.%m.%Y %H:%M}"),
        ("h", "{d:%m/%d/%Y %I:%M:%S %p}"),
        ("h", "{d:%Y%m%d%H%M%S}"),
    ],
)
def test_periods_and_times(rule, spelling):
    days = pd.date_range("2001-01-12", periods=80, freq=rule) + pd.Timedelta(
        days=int(rule.endswith(("min", "h")))
    )
    assert list(read(text("When,A", spelling + ",{a}", days)).values.index) == list(days)


def test_a_time_column_and_a_clock_change():
    hours = pd.date_range("2024-10-26", periods=80, freq="h")
    assert list(read(text("Date,Time,A", "{d:%F},{d:%H:%M},{a}", hours)).values.index) == list(
        hours
    )
    dataset = read(text("Date,A", "{d},{a}", hours.tz_localize("UTC").tz_convert("Europe/Paris")))
    assert list(dataset.values.index) == list(hours)
    assert "UTC" in dataset.notes[0]


@pytest.mark.parametrize(
    ("header", "row", "rule"),
    [
        ("Year,Month,A", "{d:%Y},{d:%B},{a}", "MS"),
        ("Year,Quarter,A", "{d:%Y},Q{d.quarter},{a}", "QS"),
        ("Date,A", "{d:%Y.%m},{a}", "MS"),
        ("Date,Hour,A", "{d:%F},{d.hour},{a}", "h"),
        ("Year,Month,Day,Hour,Minute,A", "{d:%Y,%m,%d,%H,%M},{a}", "30min"),
        ("Date,Time,A", "{d:%Y%m%d,%H%M},{a}", "h"),
        ("Date,Time,A", "{d:%Y%m%d,%H%M%S},{a}", "h"),
        ("", "{d:%Y%m%d %H%M%S};{a}", "h"),
    ],
)
def test_dates_in_pieces(header, row, rule):
    days = pd.date_range("2001-01-01", periods=80, freq=rule)
    dataset = read(text(header, row, days))
    assert list(dataset.values.index) == list(days)
    assert_allclose(dataset.values, A[:, None])


def test_tables_of_years():
    by_month = pd.DataFrame(
        A[:72].reshape(6, 12),
        range(2010, 2016),
        pd.date_range("2010", periods=12, freq="MS").strftime("%b"),
    )
    dataset = read(by_month.to_csv())
    assert dataset.frequency == "monthly"
    assert_allclose(dataset.values.iloc[:, 0], A[:72])
    across = read(
        "Source,A bank\n\n"
        + pd.DataFrame([A, B], ["X", "Y"], range(1940, 2020)).to_csv(index_label="Country")
    )
    assert (across.names, across.frequency) == (["X", "Y"], "yearly")
    assert_allclose(across.values, np.c_[A, B])


@pytest.mark.parametrize("header", ["Date,Low,High,Open,Mystery,Volume", "t,l,h,o,c,v", ""])
def test_the_close_is_found_by_its_place_in_the_bar(header):
    opening = np.r_[100, A[:-1]]
    bars = np.c_[np.minimum(opening, A) - 0.1, np.maximum(opening, A) + 0.1, opening, A, 1000 * B]
    content = pd.DataFrame(bars, DAYS.as_unit("s").asi8).to_csv(header=False, float_format="%.2f")
    assert_allclose(read(f"{header}\n{content}").values, A[:, None])


def test_tickers_that_look_like_fields_are_kept():
    assert read(text("Date,ALV,BAS,SAP,VAR,NAV", "{d:%F},{a},{b},{a},{b},{a}")).names == [
        "ALV",
        "BAS",
        "SAP",
        "VAR",
        "NAV",
    ]


def test_instruments_that_follow_one_another_are_not_spliced():
    content = pd.DataFrame(
        {"Name": ["X"] * 40 + ["Y"] * 40, "Close": np.r_[A[:40], B[40:]]}, DAYS
    ).to_csv()
    assert read(content).values.count().to_dict() == {"X": 40, "Y": 40}
    assert len(read(content, ticker_column="none").names) == 1


@pytest.mark.parametrize("levels", [[0, 1], [1, 0]])
def test_merged_cells_of_a_long_sheet(levels):
    workbook, frame = io.BytesIO(), pd.DataFrame({"X": A, "Y": B}, DAYS)
    frame.stack().reorder_levels(levels).sort_index().rename("Close").to_excel(
        workbook, engine="xlsxwriter"
    )
    assert_allclose(data.read(workbook).values[["X", "Y"]], frame)


def test_the_table_and_the_order_of_rows_can_be_chosen():
    content = (
        "X\n" + text("Date,Close", "{d:%F},{a}") + "\n\nY\n" + text("Date,Close", "{d:%F},{b}")
    )
    assert "lines 86 to 165" in read(content).notes[0]
    assert_allclose(read(content, rows="85-").values.iloc[:, 0], B)
    assert_allclose(read(text("Close", "{a}"), row_order="newest").values.iloc[:, 0], A[::-1])
    assert_allclose(
        read(pd.DataFrame([A, B], ["X", "Y"]).to_csv(header=False), layout="rows").values,
        np.c_[A, B],
    )
    assert "sheet does not apply" in " ".join(read(PLAIN, sheet="S").notes)
    with pytest.raises(InputError, match="rows must be"):
        read(content, rows="9-2")


def test_joining():
    def join(*contents, **options):
        return data.read([io.StringIO(content) for content in contents], **options)

    hours = pd.date_range("2024-03-08", periods=80, freq="h", tz="UTC")  # New York's clocks change
    zones = [
        text(f"Date,{zone[:2]}", "{d},{a}", hours.tz_convert(zone))
        for zone in ("America/New_York", "Europe/Paris")
    ]
    assert list(join(*zones).values.dropna().index) == list(hours.tz_localize(None))

    series = pd.Series(A, DAYS, name="X")
    assert_allclose(join(series[30:].to_csv(), series[:50].to_csv()).values, A[:, None])
    assert len(join(series.to_csv(), (2 * series).to_csv()).names) == 2

    monthly = text("Date,X", "{d:%d/%m/%Y},{a}", pd.date_range("2020", periods=48, freq="MS"))
    mixed = join(monthly, text("Date,Y", "{d:%m/%d/%Y},{b}"), date_order="dmy")
    assert list(mixed.select("Y").values.index) == list(DAYS)
