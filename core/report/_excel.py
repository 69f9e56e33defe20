"""The report as a workbook: a sheet for each section, with real numbers and dates.

Text is always written as a string, so no name is ever read as a formula or a link.
"""

import io
import math
import re
from datetime import datetime
from functools import cache
from numbers import Real
from typing import Any

import pandas as pd
import xlsxwriter

from .._format import label, number
from ..present.blocks import (
    Block,
    Box,
    Bullets,
    Caption,
    Chart,
    Code,
    Document,
    Heading,
    Metrics,
    Table,
)

_WIDTHS = (34, 17)  # of the first column and of the others, in characters
_SPAN, _ROW_PIXELS = 6, 30


def _number_format(shown: str) -> str:
    """That which makes a number look as it does in the other forms."""
    if not (digits := re.match(r"-?[\d,]+(\.\d+)?(%|e[-+]\d)?", shown)):
        return "General"
    decimals = "." + "0" * (len(digits[1]) - 1) if digits[1] else ""
    suffix = digits[2] or ""
    return f"0{decimals}E+00" if suffix.startswith("e") else f"#,##0{decimals}{suffix}"


class _Sheet:
    def __init__(self, book: Any, styles: Any, title: str) -> None:
        taken, name = {sheet.name for sheet in book.worksheets()}, title[:27]
        self.sheet = book.add_worksheet(f"{name} {len(taken)}" if name in taken else name)
        self.style, self.row = styles, 0
        self.sheet.set_column(0, 0, _WIDTHS[0])
        self.sheet.set_column(1, 1001, _WIDTHS[1])
        self.sheet.hide_gridlines(2)
        self.sheet.fit_to_pages(1, 0)

    def text(self, text: str, **style: Any) -> None:
        wrapped = self.style(text_wrap=True, valign="top", **style)
        self.sheet.merge_range(self.row, 0, self.row, _SPAN, "", wrapped)
        self.sheet.write_string(self.row, 0, text[:32_000], wrapped)
        lines = len(text) // (_WIDTHS[0] + _SPAN * _WIDTHS[1] - 10) + 1
        self.sheet.set_row(self.row, min(1.4 * style.get("font_size", 11) * lines, 409))
        self.row += 1

    def cell(self, column: int, exact: object, shown: str, **style: Any) -> None:
        if isinstance(exact, datetime) and exact.year > 1900:  # Excel has no earlier dates
            pattern = "yyyy-mm-dd hh:mm:ss" if len(shown) > 10 else "yyyy-mm-dd"
            form = self.style(num_format=pattern, **style)
            self.sheet.write_datetime(self.row, column, exact.replace(tzinfo=None), form)
        elif isinstance(exact, Real) and math.isfinite(exact):
            form = self.style(num_format=_number_format(shown), **style)
            self.sheet.write_number(self.row, column, float(exact), form)
        elif shown:
            self.sheet.write_string(self.row, column, shown[:32_000], self.style(**style))

    def table(self, table: Table) -> None:
        sides = ["left", *("left" if words else "right" for words in table.words)]
        for column, name in enumerate([table.shown.index.name, *table.shown.columns]):
            side = sides[column]
            self.cell(column, None, str(name), bold=True, bottom=1, text_wrap=True, align=side)
        for exact, shown in zip(table.exact.itertuples(), table.shown.itertuples(), strict=True):
            self.row += 1
            for column, side in enumerate(sides):
                indent = int(side == "left" and column > 0)
                self.cell(column, exact[column], shown[column], align=side, indent=indent)
        self.row += 1

    def block(self, block: Block) -> None:
        match block:
            case str():
                self.text(block)
            case Heading() | Caption():
                self.text(block.text, bold=isinstance(block, Heading))
            case Box():
                self.text(block.text, bold=bool(block.items), bg_color="#F5F7F9")
                for item in block.items:
                    self.text(item, bg_color="#F5F7F9")
            case Bullets():
                for item in block.items:
                    self.text(item)
            case Code():
                for line in block.text.splitlines():
                    self.text(line, font_name="Courier New", font_size=9)
            case Metrics():  # those that are numbers are in a table too
                for figure in block.items:
                    self.text(f"{figure.label}: {figure.value} ({figure.detail})", bold=True)
            case Chart():
                from ._drawing import draw  # matplotlib is slow to import

                picture = draw(block.figure, "png")
                image = {"image_data": io.BytesIO(picture), "description": block.name}
                self.sheet.insert_image(self.row, 0, f"{block.name}.png", image)
                height = int.from_bytes(picture[20:24])
                self.row += math.ceil(height / _ROW_PIXELS)
            case Table():
                self.text(block.title, bold=True)
                self.table(block)
                for note in block.notes:
                    self.text(note, font_color="#566070")
        self.row += 1


def render(document: Document) -> bytes:
    annexes, file = [], io.BytesIO()
    with xlsxwriter.Workbook(file, {"in_memory": True}) as book:
        styles = cache(lambda **style: book.add_format(style))
        for i, (title, blocks) in enumerate(document.parts):
            sheet = _Sheet(book, styles, title)
            sheet.text(title if i else document.title, bold=True, font_size=16)
            sheet.text(f"{document.subtitle}. {document.footer}", font_color="#566070")
            sheet.row += 1
            for block in blocks:
                if isinstance(block, Table) and block.annex:
                    annexes.append(block)
                else:
                    sheet.block(block)
        for table in annexes:
            sheet = _Sheet(book, styles, table.title)
            sheet.table(table)
            sheet.sheet.freeze_panes(1, 1)
    return file.getvalue()


def workbook_of(frame: pd.DataFrame) -> bytes:
    """One table on one sheet, with a filter on each column."""

    def text(cell: Any) -> str:
        if isinstance(cell, float):
            return number(cell)
        return label(cell) if isinstance(cell, datetime) else str(cell)

    file, exact = io.BytesIO(), frame.astype(object).where(frame.notna(), "")
    with xlsxwriter.Workbook(file, {"in_memory": True}) as book:
        sheet = _Sheet(book, cache(lambda **style: book.add_format(style)), "Series")
        sheet.table(Table(exact.map(text), exact, "Series"))
        sheet.sheet.freeze_panes(1, 2)
        sheet.sheet.autofilter(0, 0, len(frame), frame.shape[1])
    return file.getvalue()
