"""What a table says of a series beside its values: its currency, and the rest of its bars."""

import re

import numpy as np

from .._currencies import code_of, currency_in
from ._cells import NUMBER, TEXT
from ._fields import BAR
from ._series import Candidate
from ._table import Table
from ._words import CURRENCY_WORDS, PRICE_FIELDS, key

_IN_A_TITLE = re.compile(r"(?:currency|devise|währung)\W+(?:in |en )?(\w{3})\b", re.IGNORECASE)
_TICKER_IN_BRACKETS = re.compile(r"\(([A-Z]{1,5})\)")


def _in_a_column(candidate: Candidate) -> str | None:
    for column in candidate.block.columns:
        if key(column.title) in CURRENCY_WORDS:
            rows = np.arange(len(column.cells))[candidate.rows]
            first, last = (code_of(column.cells.cell(row)) for row in rows[[0, -1]])
            return first if first == last else None
    return None


def _brackets_hold_tickers(table: Table) -> bool:
    """Beside "Apple (AAPL)", "Nokia (NOK)" is no price in kroner."""
    words = _TICKER_IN_BRACKETS.findall(" ".join(column.title for column in table.columns[:200]))
    return sum(code_of(word) is None for word in words) > len(words) / 2


def currency_of(candidate: Candidate, table: Table) -> str | None:
    """From its headers, a column of currencies, or a line above the table."""
    for header in reversed(candidate.column.header):
        if (currency := currency_in(header)) and not _brackets_hold_tickers(table):
            return currency
    titled = _IN_A_TITLE.search(" ".join(cell for row in table.titles for cell in row))
    return _in_a_column(candidate) or (code_of(titled[1]) if titled else None)


def bars_of(candidate: Candidate) -> dict[str, Candidate]:
    """The open, high and low beside a close, and the traded close beside an adjusted one."""
    if candidate.field not in PRICE_FIELDS:
        return {}
    bars: dict[str, Candidate] = {}
    for sibling in candidate.siblings:
        field = "close" if sibling.field == "price" else sibling.field
        if field in BAR and (field != "close" or candidate.field == "adjusted"):
            bars.setdefault(str(field), sibling)
    return bars


def descriptions_of(candidate: Candidate, table: Table, titles: list[str]) -> tuple[str, ...]:
    """What is written of a series: its own header cells and constant columns, then any title."""
    rows = np.arange(len(candidate.column.cells))[candidate.rows][[0, -1]]
    labels = {column.title for column in table.columns[:200] if column.role == NUMBER} - {""}
    own, shared = [candidate.label, candidate.owner], list[str]()
    for row in table.titles:
        cells = [cell for cell in row[:200] if cell]
        if cells and cells[0] in labels and cells[0] != row[candidate.column.position]:
            own += cells if cells[0] == candidate.label else []  # a key to the columns' codes
        elif len(cells) > min(len(labels), 3):
            own.append(row[candidate.column.position])
        else:
            shared += cells
    shared += candidate.block.axis.header if candidate.block.axis else ()
    for column in [c for c in candidate.block.columns[:60] if c.role == TEXT]:
        first, last = map(column.cells.cell, rows)
        own += [first] if first == last else []
        shared.append(column.title)
    return tuple(dict.fromkeys(filter(None, [*own, *shared, *titles])))
