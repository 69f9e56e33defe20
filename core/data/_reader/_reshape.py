"""Grids that hold their series in another shape than one column each, and the caller's crop."""

import re

import numpy as np

from ..._errors import InputError
from ._cells import DAY, NUMBER, Grid, matches
from ._context import Context, check_size
from ._frames import column_of
from ._words import month_of

_TOP = 50  # rows in which a header is looked for
_FLAGGED = r"^(-?[\d.]+|:) [a-z@]{1,4}$"  # as in 101.3 p, for provisional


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
    for row in np.argsort(-days, kind="stable")[: np.sum(days >= enough)].tolist():
        if len({column.cell(row) for column in grid[:100]}) >= 4:
            return row  # and no date of publication, which each series has
    for row in range(min(len(grid[0]), _TOP) if len(grid) >= 5 else 0):
        if _is_year(grid[len(grid) * 2 // 3].cell(row)):
            years = [int(cell) for column in grid if _is_year(cell := column.cell(row))]
            if len(years) >= enough and set(np.abs(np.diff(years))) == {1}:
                return row
    return None


def _unflagged(cell: float | str) -> float | str:
    flagged = re.fullmatch(_FLAGGED, cell) if isinstance(cell, str) else None
    return flagged[1] if flagged else cell


def _turned(grid: Grid, top: int) -> Grid:
    check_size(len(grid), len(grid[0]))
    filled = np.any([np.isin(c.kinds, (NUMBER, DAY)) | matches(c.text, _FLAGGED) for c in grid], 0)
    rows = (top + np.flatnonzero(filled[top:])).tolist()
    return [column_of([_unflagged(column.stored(row)) for column in grid]) for row in rows]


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


def _from_days_by_months(grid: Grid) -> Grid | None:
    """A row for each day of the month and a column for each month, under a title with the year."""
    if not (7 <= len(grid) <= 20 and 29 <= len(grid[0]) <= 5000):
        return None
    cells = [[column.cell(row) for column in grid] for row in range(len(grid[0]))]
    dates, values, months, title, year = [], [], dict[int, int](), "", ""
    for row, (first, *others) in enumerate(cells):
        named = {month: j for j, cell in enumerate(others, 1) if (month := month_of(cell))}
        if len(named) >= 6:
            months = named
        elif months and first.isdecimal() and 1 <= int(first) <= 31:
            if not year:
                raise InputError(
                    "It has a row for each day and a column for each month, and no year. Add a "
                    "title line with the year."
                )
            for month, j in months.items():
                if grid[j].kinds[row] == NUMBER:
                    dates.append(f"{year}-{month:02}-{int(first):02}")
                    values.append(grid[j].stored(row))
        elif not any(column.kinds[row] == NUMBER for column in grid[2:]):
            line = " ".join([first, *others])
            if dated := re.search(r"\b(19|20)\d\d\b", line):
                year, title = dated[0], title or line.replace(dated[0], "").strip(" -:,()")
    if not dates:
        return None
    dates, values = map(list, zip(*sorted(zip(dates, values, strict=True)), strict=True))
    return [column_of(["Date", *dates]), column_of([title or "Value", *values])]


def _at_one_frequency(grid: Grid, context: Context) -> Grid:
    """A statistical office may list a series by year, then by quarter, then by month."""
    spellings = {
        "years": r"^(1[5-9]|20)\d\d$",
        "quarters": r"^\d{4}\W?[QT][1-4]$",
        "months": r"^\d{4}(\W?M?\d\d| \pL{3,9})$",
    }
    if len(grid[0]) > 20_000:
        return grid
    found = {name: matches(grid[0].text, pattern) for name, pattern in spellings.items()}
    *coarser, finest = [name for name, rows in found.items() if rows.sum() > 1] or [""]
    if not coarser:
        return grid
    context.note(f"The table is also by {' and by '.join(coarser)}: its {finest} were read.")
    kept = np.flatnonzero(~np.any([found[name] for name in coarser], axis=0))
    return [column.take(kept) for column in grid]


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
        context.titles = tuple(column.cell(row) for row in range(top or 0) for column in grid[:2])
        return _turned(grid, top or 0), 0
    if (monthly := _from_calendar(grid)) is not None:
        context.note(
            "The table has a row for each year and a column for each month: read as one series."
        )
        return monthly, 0
    if (daily := _from_days_by_months(grid)) is not None:
        context.note(
            "The table has a row for each day and a column for each month: read as one series."
        )
        return daily, 0
    return _at_one_frequency(grid, context), skipped
