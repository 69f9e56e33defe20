"""Layouts, kinds, refusals and limits, one case at a time."""

import io
import zipfile

import numpy as np
import pandas as pd
import pytest
import xlsxwriter
from numpy.testing import assert_allclose

from core import AmbiguousInputError, InputError, data

DAYS = pd.bdate_range("2024-01-02", periods=80)
MOVES = np.random.default_rng(0).normal(0, 0.012, (2, 80))
A, B = (np.array([[100], [40]]) * np.exp(MOVES.cumsum(axis=1))).round(2)


def text(header, row, days=DAYS):
    """`row` is a format, with the date as d, its number as i, and prices as a and b."""
    lines = [
        row.format(d=d, i=i, a=a, b=b)
        for i, (d, a, b) in enumerate(zip(days, A, B, strict=False), 1)
    ]
    return "\n".join([header, *lines] if header else lines)


def read(content, **options):
    return data.read(
        io.BytesIO(content if isinstance(content, bytes) else content.encode()), **options
    )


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
    ("header", "cells", "expected"),
    [
        ("r", MOVES[0], ("returns", "fraction", "simple")),
        ("r", 100 * MOVES[0], ("returns", "percent", "simple")),
        ("log return", MOVES[0], ("returns", "fraction", "log")),
        ("r", [f"{x / 10:.4%}" for x in MOVES[0]], ("returns", "percent", "simple")),
        (
            "r",
            [f"({-x:.5f})" if x < 0 else f"{x:.5f}" for x in MOVES[0]],
            ("returns", "fraction", "simple"),
        ),
        ("Return (bp)", 1e4 * MOVES[0], ("returns", "bp", "simple")),
        ("Return %", 10 * MOVES[0], ("returns", "percent", "simple")),
        ("PnL", 300 * MOVES[0], ("levels", None, None)),
        ("wind", np.exp(5 + 50 * MOVES[0]), ("levels", None, None)),
        ("spread", A - A.mean(), ("levels", None, None)),
        ("yield", [f"{x / 25:.2f}%" for x in A], ("levels", None, None)),
        ("gross", 1 + MOVES[0], ("levels", None, None)),
    ],
)
def test_kind(header, cells, expected):
    dataset = read(pd.Series(cells, DAYS, name=header).to_csv())
    assert (dataset.kind, dataset.unit, dataset.compounding) == expected
    assert dataset.kind in " ".join(dataset.notes)


@pytest.mark.parametrize(
    ("content", "option", "answer", "first"),
    [
        (pd.Series(10 * MOVES[0].round(4), DAYS).to_csv(), "unit", "percent", 0.015),
        (
            pd.Series(A / 50, DAYS).to_csv(sep=";", decimal=",", float_format="%.3f", header=["A"]),
            "decimal",
            ".",
            2003,
        ),
        ("\n".join(str(a).replace(".", ",") for a in A), "separator", "none", 100.15),
    ],
    ids=["unit", "decimal", "separator"],
)
def test_questions(content, option, answer, first):
    with pytest.raises(AmbiguousInputError, match=f"{option}=") as caught:
        read(content)
    assert caught.value.option == option
    assert read(content, **{option: answer}).values.iloc[0, 0] == pytest.approx(first)


def test_a_thousands_mark_is_seen_from_the_values_beside_it():
    prices = (10 * A).round()
    content = pd.Series(
        [f"{x:,.0f}".replace(",", ".") for x in prices], DAYS, name="Close"
    ).to_csv()
    assert prices.min() < 1000 < prices.max()
    assert_allclose(read(content).values.iloc[:, 0], prices)


def test_odd_cells_are_missing_with_a_note():
    dataset = read(text("Date,A,B", "{d:%F},{a},{b}").replace(f"{A[5]},{B[5]}", "closed,-999"))
    assert len(dataset.values) == 79
    assert '"closed" on line 7' in dataset.notes[0]
    assert "-999" in " ".join(dataset.notes)


@pytest.mark.parametrize(
    ("encoding", "header"),
    [
        ("cp1251", "Дата;Цена;Объём"),
        ("cp1250", "Data;Zamknięcie;Wolumen"),
        ("big5", "日期;收盤價;成交量"),
        ("mac_roman", "Séance;Clôture;Quantité"),
    ],
)
def test_code_pages(encoding, header):
    dataset = read(text(header, "{d:%F};{a};{i}").encode(encoding))
    assert list(dataset.readings[0].columns.values()) == [header.split(";")[1]]


PLAIN = text("Date,A", "{d:%F},{a}")
REFUSED = {
    "is empty": b"",
    "binary": np.random.default_rng(0).bytes(5000),
    "PDF": b"%PDF-1.7 ...",
    "JSON": b'{"chart": [1, 2]}',
    "damaged": b"PK\x03\x04 and no more",
    "no rows of data": b"Date,Close\n",
    "only one row": b"Date,Close\n2024-01-02,5\n",
    "constant": text("Date,A", "{d:%F},5"),
    "Line 7 has an infinite value in A": PLAIN.replace(str(A[5]), "inf"),
    "2024-02-31, which is not a date": PLAIN.replace("2024-02-29", "2024-02-31"),
    "9999-12-31, which is not a usable date": PLAIN.replace("2024-02-29", "9999-12-31"),
    "split at its comma": text("Date,A", "{d:%F},1,{a}"),
    "cannot be read with the decimal point": text("Date;A", "{d:%F};{a}").replace(
        str(A[5]), "99,5"
    ),
    "cannot be read. Write them as": text("Date,A", "day #{i},{a}"),
}


@pytest.mark.parametrize("message", REFUSED)
def test_refusals(message):
    with pytest.raises(InputError, match=message):
        read(REFUSED[message])


def test_sources_that_are_not_files(tmp_path):
    for source, message in (
        (tmp_path / "no.csv", "no such file"),
        (tmp_path, "cannot be opened"),
        (5, "path or an open file"),
        ([], "No file"),
    ):
        with pytest.raises(InputError, match=message):
            data.read(source)


def test_limits(tmp_path):
    with (tmp_path / "big.csv").open("wb") as file:
        file.truncate(101 * 2**20)
    with pytest.raises(InputError, match="limit of 100 MB"):
        data.read(tmp_path / "big.csv")
    with pytest.raises(InputError, match="limit is 2,000,000"):
        read(b"1\n" * 2_000_200)
    wide = pd.DataFrame(np.outer(A[:20], np.arange(1, 1002)), DAYS[:20]).add_prefix("S")
    with pytest.raises(InputError, match="1,000 series"):
        read(wide.to_csv())
    assert len(read(wide.iloc[:, :1000].to_csv()).names) == 1000
    with pytest.raises(InputError, match="columns, and the limit"):
        read(PLAIN + "\n" + "," * 20_000)


def test_workbooks_that_would_fill_the_memory():
    packed, sparse = io.BytesIO(), io.BytesIO()
    with (
        zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive,
        archive.open("xl/worksheets/sheet1.xml", "w") as sheet,
    ):
        for _ in range(401):
            sheet.write(bytes(2**20))
    with pytest.raises(InputError, match="unpacks to 401 MB"):
        data.read(packed)
    with xlsxwriter.Workbook(sparse) as book:
        sheet = book.add_worksheet()
        sheet.write(0, 0, 1.0)
        sheet.write(1_000_000, 9000, 2.0)
    with pytest.raises(InputError, match="cells, and the limit"):
        data.read(sparse)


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


def test_a_percent_header_over_small_values_is_a_question():
    with pytest.raises(AmbiguousInputError, match="small for the percent"):
        read(pd.Series(MOVES[0], DAYS, name="Return %").to_csv())


def test_each_column_of_returns_keeps_its_own_form():
    r = MOVES[0].round(6)
    columns = {
        "signed": [f"{x:.4%}" for x in r],
        "plain": r,
        "log return": np.log1p(r),
        "Return (bp)": 1e4 * r,
    }
    assert_allclose(
        read(pd.DataFrame(columns, DAYS).to_csv()).returns(), np.tile(r[:, None], 4), atol=1e-12
    )
    chosen = read(pd.DataFrame({"Close": A, "Return": r}, DAYS).to_csv(), kind="returns")
    assert_allclose(chosen.returns(), r[:, None])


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
