"""Tables in markup, which sources often name .xls: Excel 2003 XML, and HTML."""

import re
from collections.abc import Iterator
from contextlib import suppress
from datetime import datetime
from typing import Any

from ..._errors import InputError
from ._cells import Grid
from ._context import MAX_COLUMNS, Context, check_size
from ._frames import check_values, grid_from_rows
from ._sheets import chosen_sheets

_SPREADSHEET = "{urn:schemas-microsoft-com:office:spreadsheet}"
_FEWEST_ROWS = 3  # of a table in a web page; fewer only lay the page out


def _count(element: Any, attribute: str, default: int) -> int:
    written = element.get(attribute, "").strip()
    return int(written) if written.isdecimal() and len(written) < 10 else default


def _stored(cell: Any) -> object:
    if (data := cell.find("{*}Data")) is None:
        return None
    text, kind = "".join(data.itertext()), data.get(f"{_SPREADSHEET}Type")
    with suppress(ValueError):
        if kind == "Number":
            return float(text)
        if kind == "DateTime":
            return datetime.fromisoformat(text)
    return text


def _xml_rows(sheet: Any) -> list[list[object]]:
    """A row or a cell gives its own number if those before it are empty."""
    rows: list[list[object]] = []
    for row in sheet.iter("{*}Row"):
        cells: list[object] = []
        number = _count(row, f"{_SPREADSHEET}Index", len(rows) + 1)
        for cell in row.iterchildren("{*}Cell"):
            place = _count(cell, f"{_SPREADSHEET}Index", len(cells) + 1)
            merged = _count(cell, f"{_SPREADSHEET}MergeAcross", 0)
            check_size(number, place + merged)
            cells += [*[None] * (place - 1 - len(cells)), _stored(cell), *[None] * merged]
        check_size(number, 1)
        rows += [*[[]] * (number - 1 - len(rows)), cells]
    return rows


def read_xml_workbook(data: bytes, context: Context) -> Iterator[tuple[str, Grid]]:
    from lxml import etree

    check_values(data.count(b"<") // 2)
    # Funds write such files by hand, with a bare "&" in a name.
    data = re.sub(rb"&(?!#?\w+;)", b"&amp;", data[data.index(b"<") :])
    parser = etree.XMLParser(encoding="utf-8", recover=True, resolve_entities=False)
    book = etree.fromstring(data, parser) if data.rstrip().endswith(b"Workbook>") else None
    if book is None:
        raise InputError("It is Excel 2003 XML, but is damaged or cut short. Save it as xlsx.")
    sheets = {
        sheet.get(f"{_SPREADSHEET}Name", f"Sheet {number}"): sheet
        for number, sheet in enumerate(book.iter("{*}Worksheet"), 1)
    }
    for name in chosen_sheets(list(sheets), context):
        yield name, grid_from_rows(_xml_rows(sheets[name]))


def _html_rows(table: Any) -> list[list[object]]:
    """A cell that spans several rows holds for each of them."""
    rows: list[list[object]] = []
    spanning: dict[int, tuple[int, str]] = {}  # by column: its last row, and its text
    for number, row in enumerate(table.xpath("tr | */tr")):
        cells: list[object] = []
        for cell in row.iterchildren("td", "th"):
            while spanning.get(len(cells), (-1, ""))[0] >= number:
                cells.append(spanning[len(cells)][1])
            text = " ".join("".join(cell.itertext()).split())
            spanning[len(cells)] = number + _count(cell, "rowspan", 1) - 1, text
            cells += [text, *[None] * (min(_count(cell, "colspan", 1), MAX_COLUMNS) - 1)]
            check_size(number + 1, len(cells))
        rows.append(cells)
    return rows


def read_html(data: bytes, context: Context) -> Iterator[tuple[str, Grid]]:
    from lxml import etree

    check_values(data.count(b"<") // 2)
    page = etree.fromstring(data, etree.HTMLParser(encoding="utf-8"))
    every = [] if page is None else map(_html_rows, page.xpath("//table[not(.//table)]"))
    long = [rows for rows in every if len(rows) >= _FEWEST_ROWS]
    if not (tables := {f"Table {number}": rows for number, rows in enumerate(long, 1)}):
        raise InputError(
            "It is a web page with no table of data: the download probably failed. Download it "
            "again, as CSV."
        )
    for name in chosen_sheets(list(tables), context):
        yield name, grid_from_rows(tables[name])
