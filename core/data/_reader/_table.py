"""Finding the table in a grid: its body, its header, and the title lines above."""

import re
from dataclasses import dataclass

import numpy as np

from ..._errors import InputError
from ..._format import count, listing
from ..._types import BoolArray, IntArray
from ._cells import DAY, EMPTY, NUMBER, TEXT, Column, Grid, Kinds
from ._context import Context
from ._header import header_rows, is_numeric_header, lacks_first_cell, row_of
from ._reshape import upright

_HEADER_ROWS = 4


@dataclass(frozen=True, eq=False)
class TableColumn:
    """`header` has a cell for each header row, top first. `role` is what most cells hold."""

    position: int
    header: tuple[str, ...]
    cells: Column
    role: int

    @property
    def title(self) -> str:
        return next((part for part in reversed(self.header) if part), "")

    @property
    def name(self) -> str:
        return self.title or f"column {self.position + 1}"


@dataclass(frozen=True, eq=False)
class Table:
    """`lines` numbers the body's rows as the file does, from 1. `titles` are the rows above."""

    columns: list[TableColumn]
    lines: IntArray
    titles: list[list[str]]


def _roles(kinds: Kinds) -> IntArray:
    """What each column holds, judged on rows that have a number, so that prose does not count."""
    rows = (kinds == NUMBER).any(axis=0)
    counts = np.stack([((kinds == kind) & rows).sum(axis=1) for kind in (NUMBER, DAY, TEXT)])
    roles = np.array([NUMBER, DAY, TEXT])[counts.argmax(axis=0)]
    return np.where(counts.max(axis=0) > 0, roles, EMPTY)


def _records(kinds: Kinds, roles: IntArray) -> BoolArray:
    """The rows that are observations."""
    dates, numbers = kinds[roles == DAY], kinds[roles == NUMBER]
    has_date = (dates == DAY).any(axis=0)
    if has_date.sum() > 0.5 * (numbers == NUMBER).any(axis=0).sum():
        return np.asarray(has_date)
    agree, clash = (numbers == NUMBER).sum(axis=0), (numbers == TEXT).sum(axis=0)
    return np.asarray((agree > 0) & (agree >= clash) & (numbers[0] != TEXT))


def _runs(grid: Grid, kinds: Kinds, roles: IntArray, records: IntArray) -> list[IntArray]:
    """The records, cut wherever another table starts: at a new header, or a blank and a title."""
    has_text, blank = (kinds == TEXT).any(axis=0), (kinds == EMPTY).all(axis=0)
    numbers = kinds[roles == NUMBER]
    heading = (numbers == TEXT).any(axis=0) & ~(numbers == NUMBER).any(axis=0)
    gaps = np.flatnonzero(np.diff(records) > 1)
    texts_before = np.concatenate([[0], np.cumsum(has_text)])
    gaps = gaps[texts_before[records[gaps + 1]] > texts_before[records[gaps] + 1]]
    cuts, first = [], int(records[0])
    for gap in gaps[:1000]:
        between = np.arange(records[gap] + 1, records[gap + 1])
        texts = between[has_text[between]]
        above = [row_of(grid, row) for row in range(max(first - _HEADER_ROWS, 0), first)]
        repeated = len(texts) <= _HEADER_ROWS and all(row_of(grid, row) in above for row in texts)
        short_start = gap - np.searchsorted(records, first) < 2  # a date or a number in the title
        if short_start or (not repeated and (heading[texts].any() or blank[between].any())):
            cuts.append(gap + 1)
            first = int(records[gap + 1])
    return np.split(records, cuts)


def _check_overflow(columns: list[TableColumn], lines: IntArray, context: Context) -> None:
    """Cells past the header are remarks, or the end of a number that was split at its comma."""
    if not any(column.title for column in columns if column.role == NUMBER):
        return
    last = max(column.position for column in columns if column.title)
    extra = [column for column in columns[last + 1 :] if column.role != EMPTY]
    for column in extra:
        filled = np.flatnonzero(column.cells.kinds == NUMBER)
        if not filled.size or context.facts.get("separator") not in ("commas", "spaces"):
            continue
        cells = [other.cells.cell(filled[0]) for other in columns]
        if re.search(r"(^|\|)\W?\d+\|\d", "|".join(cells)):
            raise InputError(
                f"Line {lines[filled[0]]:,} has more cells than the header: a number may have been "
                "split at its comma. Save the file with semicolons, or with its numbers in quotes."
            )
    if extra:
        context.note(
            f"{count(len(extra), 'column')} past the end of the header had no name: left out."
        )
        del columns[last + 1 :]


def find_table(grid: Grid, context: Context) -> Table:
    nothing = InputError("It has no rows of data: no numbers were found under the header.")
    if not grid or not len(grid[0]):
        raise nothing
    grid, above = upright(grid, context)
    first = above + 1  # the file's number for the grid's first row
    if not grid:
        raise nothing
    kinds = np.stack([column.kinds for column in grid])
    roles = _roles(kinds)
    if not (roles == NUMBER).any() or not (records := np.flatnonzero(_records(kinds, roles))).size:
        raise nothing
    runs = _runs(grid, kinds, roles, records)
    body = max(runs, key=len)
    for run in runs:
        if run is not body and (len(run) > 2 or run[0] > body[0]):
            context.note(
                f"Another table, on lines {run[0] + first:,} to {run[-1] + first:,}, was left "
                "out. Set the rows to read it."
            )
    if is_numeric_header(grid, kinds, roles, body):
        body = body[1:]
    if len(runs) > 1:
        roles = _roles(kinds[:, body])

    rows = header_rows(grid, kinds, roles, int(body[0]))
    # Rows with numbers but no date, from the header down to the first blank line after the body.
    loose = (kinds[roles == NUMBER] == NUMBER).any(axis=0)
    loose[records], loose[: body[0]] = False, False
    loose[body[-1] + 1 + np.argmin(np.append(loose[body[-1] + 1 :], False)) :] = False
    if (skipped := np.flatnonzero(loose) + first).size:
        noun = "lines" if skipped.size > 1 else "line"
        where = f"{noun} {listing([f'{line:,}' for line in skipped[:50]], 3)}"
        if skipped.size > 3 + 0.05 * body.size:
            raise InputError(
                f"{skipped.size:,} rows have numbers but no readable date: {where}. If they are "
                "another table, set the rows to read."
            )
        context.note(f"{count(skipped.size, 'row')} with no readable date left out: {where}.")

    roles = np.where((kinds[:, body] != EMPTY).any(axis=1), roles, EMPTY)
    if not (roles == NUMBER).any():
        raise nothing
    header = [row_of(grid, row) for row in rows]
    parts = [column.take(body) for column in grid]

    if len(header) == 1 and lacks_first_cell(header[0], parts, roles):
        header[0] = ["", *header[0][:-1]]
    columns = [
        TableColumn(i, tuple(row[i] for row in header), parts[i], int(roles[i]))
        for i in range(len(grid))
    ]
    _check_overflow(columns, body + first, context)
    top = rows[0] if rows else int(body[0])
    context.facts["rows"] = f"lines {body[0] + first:,} to {body[-1] + first:,}"
    titles = [row_of(grid, row) for row in range(max(top - 60, 0), min(body[0], top + 30))]
    return Table(columns, body + first, titles)
