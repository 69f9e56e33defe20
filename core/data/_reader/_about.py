"""What a table says of a series beside its values: its currency, and the rest of its bars."""

import re

import numpy as np

from .._currencies import code_of, currency_in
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
