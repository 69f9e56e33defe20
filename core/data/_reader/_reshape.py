"""Grids that hold their series in another shape than one column each, and the caller's crop."""

import re

import numpy as np

from ..._errors import InputError
from ._cells import DAY, NUMBER, Grid
from ._context import Context, check_size
from ._sheets import column_of
from ._words import month_of

_TOP = 50  # rows in which a header is looked for


def _is_year(text: str) -> bool:
    return bool(re.fullmatch(r"(1[5-9]|20|21)\d\d", text))


def _cropped(grid: Grid, rows: str) -> tuple[Grid, int]:
    """Those lines alone, and how many were cut from the top."""
    match = re.fullmatch(r"\s*(\d{1,9})\s*(?:-\s*(\d{1,9})?)?\s*", rows)
    length = len(grid[0])
    if not match or not 1 <= int(match[1]) <= min(int(match[2] or length), length):
        raise InputError(
            f"rows must be lines such as 5-120 or 5-, within its {length:,}; not {rows}."
        )
    kept = np.arange(int(match[1]) - 1, min(int(match[2] or length), length))
    return [column.take(kept) for column in grid], int(kept[0])


def _row_of_dates(grid: Grid) -> int | None:
    """A header row that is mostly dates, or consecutive years."""
    enough = max(5, 0.6 * len(grid))
    days = np.stack([column.kinds[:_TOP] == DAY for column in grid]).sum(axis=0)
    if days.max() >= enough:
        return int(days.argmax())
    for row in range(min(len(grid[0]), _TOP) if len(grid) >= 5 else 0):
        if _is_year(grid[len(grid) * 2 // 3].cell(row)):
            years = [int(cell) for column in grid if _is_year(cell := column.cell(row))]
            if len(years) >= enough and set(np.abs(np.diff(years))) == {1}:
                return row
    return None


def _turned(grid: Grid, top: int) -> Grid:
    check_size(len(grid), len(grid[0]))
    rows = [
        row for row in range(top, len(grid[0])) if any(c.kinds[row] in (NUMBER, DAY) for c in grid)
    ]
    return [column_of([column.stored(row) for column in grid]) for row in rows]


def _from_calendar(grid: Grid) -> Grid | None:
    """A row for each year and a column for each month, as one monthly series."""
    for top in range(min(len(grid[0]), _TOP) if 13 <= len(grid) <= 20 else 0):
        months = {month_of(column.cell(top)): column for column in grid[1:]}
        rows = [
            row for row in range(top + 1, min(len(grid[0]), 1000)) if _is_year(grid[0].cell(row))
        ]
        if rows and set(months) >= set(range(1, 13)):
            cells = [(row, month) for row in rows for month in range(1, 13)]
            dates = [f"{grid[0].cell(row)}-{month:02}" for row, month in cells]
            values = [months[month].stored(row) for row, month in cells]
            return [column_of(["Date", *dates]), column_of(["Value", *values])]
    return None


def upright(grid: Grid, context: Context) -> tuple[Grid, int]:
    """The grid with a series in each column, and the number of the file's lines above it."""
    options, skipped = context.options, 0
    if options.rows:
        grid, skipped = _cropped(grid, options.rows)
    if options.layout == "columns":
        return grid, skipped
    top = _row_of_dates(grid)
    if top is not None or options.layout == "rows":
        context.note("The dates run along a row, so each row was read as a series.")
        return _turned(grid, top or 0), 0
    if (monthly := _from_calendar(grid)) is not None:
        context.note(
            "The table has a row for each year and a column for each month: read as one series."
        )
        return monthly, 0
    return grid, skipped
