"""A table written in any supported way reads back equal; anything else is an InputError."""

import csv
import io
import zipfile
from contextlib import suppress
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from babel.dates import format_date
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from core import InputError, data

INPUTS = sorted(
    path for path in (Path(__file__).parent / "inputs").iterdir() if path.stem != "expected"
)
PATTERNS = [
    "%Y-%m-%d",
    "%d/%m/%Y",
    "%m/%d/%Y",
    "%d.%m.%Y",
    "%d.%m.%y",
    "%m/%d/%y",
    "%Y/%m/%d",
    "%Y%m%d",
    "%d-%b-%y",
    "%d%b%Y",
    "%b %d, %Y",
    "%a, %d %B %Y",
    "%Y-%m-%dT00:00:00Z",
    "%Y-%m-%d 00:00:00+09:00",
    "%m/%d/%Y 4:00:00 PM",
    "%Y年%m月%d日",
]
LOCALES = [
    "fr",
    "de",
    "es",
    "it",
    "pt",
    "nl",
    "sv",
    "da",
    "pl",
    "cs",
    "fi",
    "hu",
    "tr",
    "el",
    "ru",
    "zh",
]
DATES = st.one_of(
    st.sampled_from(PATTERNS).map(lambda pattern: lambda day: day.strftime(pattern)),
    st.builds(
        lambda locale, width: lambda day: format_date(day, width, locale),
        st.sampled_from(LOCALES),
        st.sampled_from(["medium", "long", "full"]),
    ),
    st.sampled_from([1, 10**3, 10**6, 10**9]).map(
        lambda ticks: lambda day: str(int(day.timestamp()) * ticks)
    ),
    st.just(lambda day: str((day - pd.Timestamp("1899-12-30")).days)),
)
MARKS = [
    (".", ""),
    (".", ","),
    (".", "'"),
    (".", " "),
    (",", ""),
    (",", "."),
    (",", " "),
    (",", "\u00a0"),
    (",", "\u202f"),
]


def table(seed=0, columns=2, rows=70):
    rng = np.random.default_rng(seed)
    dates = pd.bdate_range(pd.Timestamp("1995-01-02") + pd.Timedelta(days=seed), periods=rows)
    prices = rng.choice([5, 950, 2e6], columns) * np.exp(
        rng.normal(0, 0.02, (rows, columns)).cumsum(axis=0)
    )
    prices[rng.integers(1, rows - 1, 3), 0] = np.nan
    return pd.DataFrame(
        prices.round(2), dates.rename("Date"), ["Société A", "B, Inc.", "C"][:columns]
    )


def assert_same(dataset, frame):
    frame = frame.dropna(how="all")
    assert dataset.kind == "prices"
    assert dataset.names == list(frame)
    assert list(dataset.values.index) == list(frame.index)
    assert_allclose(dataset.values, frame, rtol=1e-14)


@settings(max_examples=400)
@given(
    frame=st.builds(table, st.integers(0, 10_000), st.integers(1, 3)),
    spell=DATES,
    marks=st.sampled_from(MARKS),
    sign=st.sampled_from(["{}", "${}", "{} €", "CHF {}", " {} "]),
    missing=st.sampled_from(["", "NA", "null", "#N/A", "-", "."]),
    separator=st.sampled_from(",;\t|"),
    quoting=st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]),
    ending=st.sampled_from(["\n", "\r\n", "\r"]),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"]),
    title=st.sampled_from(
        [[], [["Prices, daily; 2024"], []], [["Exported", "2024-05-01"], ["Rows", "70"], []]]
    ),
    footer=st.sampled_from([[], [[], ["Source: made up, 2024"]], [[""] * 3] * 2]),
    layout=st.sampled_from(["wide", "newest first", "long", "trailing separator"]),
)
@pytest.mark.slow
def test_text_reads_back(
    frame, spell, marks, sign, missing, separator, quoting, ending, encoding, title, footer, layout
):
    def number(value):
        digits = f"{value:,.2f}".translate({ord("."): marks[0], ord(","): marks[1]})
        return missing if np.isnan(value) else sign.format(digits)

    header, rows = (
        ["Date", *frame],
        [[spell(day), *map(number, row)] for day, row in frame.iterrows()],
    )
    if layout == "long":
        header = ["Date", "Ticker", "Close"]
        rows = [
            [row[0], name, cell] for row in rows for name, cell in zip(frame, row[1:], strict=True)
        ]
    elif layout == "trailing separator":
        rows = [[*row, ""] for row in rows]
    text = io.StringIO()
    writer = csv.writer(text, delimiter=separator, quoting=quoting, lineterminator=ending)
    writer.writerows([*title, header, *(rows[::-1] if layout == "newest first" else rows), *footer])
    assume(text.getvalue().encode(encoding, "replace").decode(encoding) == text.getvalue())
    assert_same(data.read(io.BytesIO(text.getvalue().encode(encoding))), frame)


def ods(frame):
    def cell(value):
        if isinstance(value, str):
            return f'<table:table-cell office:value-type="string"><text:p>{value}</text:p></table:table-cell>'
        if isinstance(value, pd.Timestamp):
            return f'<table:table-cell office:value-type="date" office:date-value="{value:%F}"/>'
        return (
            "<table:table-cell/>"
            if np.isnan(value)
            else f'<table:table-cell office:value-type="float" office:value="{value}"/>'
        )

    rows = "".join(
        f"<table:table-row>{''.join(map(cell, row))}</table:table-row>"
        for row in [["Date", *frame], *frame.itertuples()]
    )
    rows += '<table:table-row table:number-rows-repeated="1048000"><table:table-cell table:number-columns-repeated="1024"/></table:table-row>'
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest:manifest/>")
        archive.writestr(
            "content.xml",
            f'<office:document-content><office:body><office:spreadsheet><table:table table:name="S">{rows}</table:table></office:spreadsheet></office:body></office:document-content>',
        )
    return stream


@pytest.mark.parametrize("seed", range(5))
def test_typed_formats_read_back(seed):
    frame, workbook = table(seed, 3), io.BytesIO()
    frame.to_excel(workbook, startrow=seed, startcol=seed % 2, engine="xlsxwriter")
    zoned = frame.tz_localize("Asia/Tokyo")
    for source in (
        workbook,
        ods(frame),
        io.BytesIO(frame.to_parquet()),
        io.BytesIO(zoned.to_parquet()),
        frame,
        frame.reset_index(),
        io.StringIO(frame.to_csv(sep="\t")),
    ):
        assert_same(data.read(source), frame)


def test_a_long_file_with_a_few_odd_cells():
    frame = table(0, 2, 40_000).clip(1, 1e6) + np.random.default_rng(0).random((40_000, 2)).round(2)
    frame = frame.round(2)
    lines = frame.to_csv(sep=";", decimal=",", date_format="%d/%m/%Y").splitlines()
    lines[35_000] += ";a remark"
    lines.insert(20_000, "")
    assert_same(data.read(io.StringIO("\n".join(["Title", *lines, "End"])), kind="prices"), frame)


def attempt(content):
    with suppress(InputError):
        dataset = data.read(io.BytesIO(content))
        assert dataset.values.index.is_monotonic_increasing
        assert dataset.values.index.is_unique
        assert dataset.values.count().min() >= 2
        assert not np.isinf(dataset.values).any(axis=None)
        assert all(isinstance(note, str) for note in dataset.notes)
        dataset.future_dates(3)
        dataset.returns()


@settings(max_examples=300)
@given(
    st.sampled_from([b"", b"PK\x03\x04", b"PAR1", b"\xff\xfe", b"\xd0\xcf\x11\xe0"]),
    st.binary(max_size=300),
)
def test_arbitrary_bytes(start, rest):
    attempt(start + rest)


CELLS = [
    "",
    "1",
    "0",
    "-2.5",
    "1,5",
    "1.234",
    "1e400",
    "1e-320",
    "99999999999999999999",
    "2024-01-02",
    "2024-01-03",
    "03/04/24",
    "31/02/2024",
    "9999-12-31",
    "0001-01-01",
    "20240105",
    "25:61",
    "12:30",
    "Date",
    "Close",
    "Ticker",
    "Year",
    "Month",
    "Time",
    "A",
    '"',
    "5%",
    "nan",
    "inf",
    "٣",
    "²",
]


@settings(max_examples=600)
@given(st.lists(st.lists(st.sampled_from(CELLS), max_size=5), max_size=9), st.sampled_from(",;\t "))
def test_arbitrary_tables(rows, separator):
    attempt("\n".join(map(separator.join, rows)).encode())


@pytest.mark.parametrize("path", INPUTS, ids=lambda path: path.name)
@pytest.mark.slow
def test_damaged_files(path):
    rng, content = np.random.default_rng(0), path.read_bytes()
    for _ in range(12):
        damaged = bytearray(content[: rng.integers(1, 2 * len(content) + 1)])
        for place in rng.integers(0, len(damaged), rng.integers(0, 6)):
            damaged[place : place + rng.integers(0, 9)] = (
                rng.choice(list(b'\n,;."-09 \xff'), rng.integers(0, 3)).astype(np.uint8).tobytes()
            )
        attempt(bytes(damaged))
