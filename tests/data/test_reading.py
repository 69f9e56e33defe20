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
