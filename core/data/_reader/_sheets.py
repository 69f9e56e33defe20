"""From a workbook to a grid for each sheet."""

import io
import re
from collections import Counter
from collections.abc import Iterator, Mapping
from contextlib import suppress
from typing import Any

from ..._errors import InputError
from ..._format import listing
from ._cells import Grid
from ._context import MAX_UNPACKED_BYTES, Context, check_size, check_unpacked
from ._frames import grid_from_rows
from ._source import workbook_parts

_SHARED_TEXT_RECORD, _CELL_RECORD_BYTES = 19, 14  # of an xlsb file


def chosen_sheets(names: list[str], context: Context) -> list[str]:
    """The sheet that was asked for, or else all of them."""
    wanted, context.sheets = context.options.sheet, tuple(names)
    if wanted is not None and wanted not in names:
        raise InputError(f"It has no sheet named {wanted}: there are {listing(names, 10)}.")
    return names if wanted is None else [wanted]


def _check_extent(name: str, xml: bytes) -> None:
    """Refuse a sheet whose far-apart or repeated cells would fill the memory once laid out."""
    if name.startswith("xl/worksheets/"):
        places = re.findall(rb'<(?:\w+:)?c [^>]*?r="([A-Z]{1,3})(\d{1,9})"[^>/]*>', xml)
        last = max({letters for letters, _ in places}, key=lambda s: (len(s), s), default=b"")
        columns: int = sum((code - 64) * 26**i for i, code in enumerate(reversed(last)))
        check_size(max((int(row) for _, row in places), default=0), columns)
    elif name == "content.xml":
        rows = filled = columns = text = 0
        for row in re.split(rb"<table:table-row", xml)[1:]:
            repeat = re.match(rb'[^>]*rows-repeated="(\d{1,12})"', row)
            rows += int(repeat[1]) if repeat else 1
            if b"office:value-type" in row:
                used = row[: row.index(b">", row.rindex(b"office:value-type"))]
                repeats = re.findall(rb'columns-repeated="(\d{1,12})"', used)
                filled, columns = rows, max(columns, sum(map(int, repeats)))
                check_unpacked(text := text + _repeated_text(row) * int(repeat[1] if repeat else 1))
            if b"</table:table>" in row:
                check_size(filled, columns)
                rows = filled = columns = 0


def _repeated_text(row: bytes) -> int:
    """The most text that a row of an OpenDocument sheet can hold, once its cells are repeated."""
    size = 0
    for cell in row.split(b"<table:table-cell")[1:]:
        if b"<text:p" in cell:
            spaces = sum(map(int, re.findall(rb'text:c="(\d{1,12})"', cell)))
            repeat = re.match(rb'[^>]*columns-repeated="(\d{1,12})"', cell)
            size += (len(cell.partition(b">")[2]) + spaces) * int(repeat[1] if repeat else 1)
    return size


def _longest_binary_text(records: bytes) -> int:
    """Each record starts with its type and its size, seven bits to a byte."""
    header = re.compile(rb"([\x80-\xff]?[\0-\x7f])([\x80-\xff]{0,3}[\0-\x7f])")
    place = longest = 0
    while match := header.match(records, place):
        size = sum((byte & 127) << 7 * i for i, byte in enumerate(match[2]))
        longest = max(longest, size if match[1][0] == _SHARED_TEXT_RECORD else 0)
        place = match.end() + size
    return longest


def _check_shared_text(parts: Mapping[str, bytes]) -> None:
    """A workbook stores each text once, and calamine copies it into every cell that has it."""
    sheets = [part for name, part in parts.items() if name.startswith("xl/worksheets/")]
    shared = {name.lower(): part for name, part in parts.items() if "sharedstr" in name.lower()}
    cells = sum(map(len, sheets)) // _CELL_RECORD_BYTES
    if records := shared.get("xl/sharedstrings.bin"):
        check_unpacked(_longest_binary_text(records) * cells // 10)
    lengths = list(map(len, re.split(rb"<(?:\w+:)?si\b", shared.get("xl/sharedstrings.xml", b""))))
    if max(lengths[1:], default=0) * cells > MAX_UNPACKED_BYTES:
        pattern = re.compile(rb"""\bt=["']s["'][^>]*>\s*<(?:\w+:)?v>\s*(\d{1,9})""")
        uses = Counter(int(number) + 1 for sheet in sheets for number in pattern.findall(sheet))
        check_unpacked(sum(lengths[i] * times for i, times in uses.items() if i < len(lengths)))


def _with_merged_cells(rows: list[list[Any]], merged: Any) -> list[list[Any]]:
    """A cell merged downwards, as pandas writes a repeated date, holds for all its rows."""
    for (top, left), (bottom, right) in merged:
        for row in rows[top + 1 : bottom + 1] if left == right else []:
            row[left : left + 1] = rows[top][left : left + 1]
    return rows


def _zipped_sheets(content: bytes, context: Context) -> Iterator[tuple[str, list[list[Any]]]]:
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    parts = workbook_parts(content)
    for name, xml in parts.items():
        _check_extent(name, xml)
    _check_shared_text(parts)
    book = CalamineWorkbook.from_filelike(io.BytesIO(content))
    sheets = [sheet for sheet in book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
    sheets.sort(key=lambda sheet: sheet.visible != SheetVisibleEnum.Visible)
    for name in chosen_sheets([sheet.name for sheet in sheets], context):
        sheet = book.get_sheet_by_name(name)
        check_size(sheet.height, sheet.width)
        rows = sheet.to_python(skip_empty_area=False) if sheet.height else []
        yield name, _with_merged_cells(rows, sheet.merged_cell_ranges or [])


def _old_sheets(content: bytes, context: Context) -> Iterator[tuple[str, list[list[Any]]]]:
    """xlrd reads older and sloppier files than calamine does, and keeps one copy of each text."""
    import xlrd

    def stored(cell: Any) -> object:
        if cell.ctype == xlrd.XL_CELL_DATE:
            with suppress(OverflowError, ValueError):
                moment = xlrd.xldate_as_datetime(cell.value, book.datemode)
                return moment.time() if 0 <= cell.value < 1 else moment
        return None if cell.ctype in (xlrd.XL_CELL_ERROR, xlrd.XL_CELL_BOOLEAN) else cell.value

    options = {"ignore_workbook_corruption": True, "ragged_rows": True, "logfile": io.StringIO()}
    try:  # only with the formats does it know the merged cells
        book = xlrd.open_workbook(file_contents=content, formatting_info=True, **options)
    except Exception:
        book = xlrd.open_workbook(file_contents=content, **options)
    sheets = {sheet.name: sheet for sheet in sorted(book.sheets(), key=lambda s: s.visibility > 0)}
    for name in chosen_sheets(list(sheets), context):
        rows = [list(map(stored, row)) for row in sheets[name].get_rows()]
        ranges = sheets[name].merged_cells
        merged = [((top, left), (end - 1, stop - 1)) for top, end, left, stop in ranges]
        yield name, _with_merged_cells(rows, merged)


def read_workbook(content: bytes, context: Context) -> Iterator[tuple[str, Grid]]:
    """The sheet that was asked for, or else every sheet but the charts, visible ones first."""
    sheets = _zipped_sheets if content.startswith(b"PK") else _old_sheets
    try:
        for name, rows in sheets(content, context):
            yield name, grid_from_rows(rows)
    except (InputError, KeyboardInterrupt, SystemExit, GeneratorExit):
        raise
    except BaseException:  # a panic in calamine's Rust is not an Exception
        raise InputError(
            "It looks like a workbook, but is damaged or protected by a password. If a spreadsheet "
            "opens it, save it again as xlsx."
        ) from None
