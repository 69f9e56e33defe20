"""Which rows are totals. A sum alone proves nothing, nor a word: a company may be named Total."""

from collections.abc import Sequence

import numpy as np

from ..._format import listing, money
from .._matching import is_cash
from ._headers import only_says_total
from ._rows import Row


def _is_sum(size: float, parts: Sequence[float]) -> bool:
    """Of the first few of these sizes, or of all, up to their rounding."""
    slack = 0.0005 * abs(size) + (0.0051 * len(parts) if abs(size) > 5 else 0)
    return bool(np.any(np.abs(np.cumsum(parts) - size) <= slack))


def _is_cash(row: Row) -> bool:
    return any(map(is_cash, row.names))


def _may_be_total(row: Row) -> bool:
    return row.says_total or not row.names or (row.is_bare and not _is_cash(row))


def _adds_up(row: Row, above: Sequence[Row], below: Sequence[Row]) -> bool:
    """To the holdings just above it or, as the head of a section, to those just below."""
    if _is_sum(row.size, [other.size for other in reversed(above)]):
        # Two holdings may be equal, so the sum of one row needs more than a word to be a total.
        return row.is_bare or _is_named_total(row) or not _is_sum(row.size, [above[-1].size])
    sizes = [other.size for other in below if not _may_be_total(other)]
    return (row.is_bare or _is_named_total(row)) and _is_sum(row.size, sizes)


def _is_named_total(row: Row) -> bool:
    return bool(row.names) and only_says_total(row.names[0])


def _is_total_that_differs(row: Row, above: Sequence[Row], below: Sequence[Row]) -> bool:
    if _is_cash(row) and not any(map(_is_cash, above)):  # "Total cash" is then the cash itself
        return False
    if row.is_bare:
        return row.says_total or not row.names
    is_largest = len(above) > 1 and row.size > max(other.size for other in above)
    return _is_named_total(row) and not below and is_largest and not row.terms.aliases


def without_totals(rows: Sequence[Row], notes: list[str]) -> list[Row]:
    kept, totals = list[Row](), list[int]()
    for place, row in enumerate(rows, 1):
        if not _may_be_total(row):
            kept.append(row)
            continue
        above = [other for other in kept if other.terms.kind == row.terms.kind]
        if _adds_up(row, above, rows[place:]):
            totals.append(row.line)
        elif not _is_total_that_differs(row, above, rows[place:]):
            kept.append(row)
        elif len({other.terms.amount_currency for other in above} - {""}) > 1:
            totals.append(row.line)  # converted at rates that are not in the file
        else:
            notes.append(
                f"The total on line {row.line}, {money(row.size)}, is not the sum of the lines "
                "above it. Check that none is missing."
            )
    if totals:
        lines = (
            f"Lines {listing(totals)} are totals" if totals[1:] else f"Line {totals[0]} is a total"
        )
        notes.append(f"{lines}, and no position.")
    return kept
