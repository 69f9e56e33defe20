"""Which of the rows above a table's body name its columns."""

import numpy as np

from ..._types import IntArray
from ._cells import DAY, NUMBER, TEXT, Grid, Kinds
from ._words import DATE_WORDS, field_of, key

_REACH, _MOST = 15, 4


def row_of(grid: Grid, row: int) -> list[str]:
    return [column.cell(row) for column in grid]


def _adjacent(grid: Grid, roles: IntArray, first: int) -> list[int]:
    """The rows just above the body that say something of its columns of numbers."""
    rows: list[int] = []
    numbers, dates = set(np.flatnonzero(roles == NUMBER)), set(np.flatnonzero(roles == DAY))
    for row in range(first - 1, max(first - _REACH, -1), -1):
        cells = row_of(grid, row)
        filled = {i for i, cell in enumerate(cells) if cell.strip("-=_ ")}
        if not filled:
            # A blank line ends the header, unless the row above it names the fields.
            unnamed = not any(grid[i].cell(below) for below in rows for i in numbers)
            if unnamed or (row and sum(bool(field_of(grid[i].cell(row - 1))) for i in numbers) > 1):
                continue
            break
        index_label = not rows and any(key(cells[i]) in DATE_WORDS for i in filled)
        over_blocks = rows and len(filled) > 1 and filled <= dates
        title = rows and filled == {0} and np.count_nonzero(roles) > 1
        if title or not (filled & numbers or index_label or over_blocks):
            break
        rows.insert(0, row)
    return rows


def header_rows(grid: Grid, kinds: Kinds, roles: IntArray, first: int) -> list[int]:
    rows, numbers = _adjacent(grid, roles, first), np.flatnonzero(roles == NUMBER)
    if len(rows) < 2:
        return rows
    cells = {row: [grid[i].cell(row) for i in numbers] for row in rows}
    dated = [row for row in rows if (kinds[numbers, row] == DAY).any()]
    last_is_header = any(cells[rows[-1]]) and any(
        key(c) in DATE_WORDS for c in row_of(grid, rows[-1])
    )
    has_fields = any(field_of(cell) for row in rows[-_MOST:] for cell in cells[row])
    if last_is_header or has_fields or (len(rows) == 2 and not dated):
        return [row for row in rows[-_MOST:] if row > max(dated, default=-1)] or rows[-1:]
    # A statistical office's block of facts (title, code, unit, source): the first that tells the
    # columns apart names them.
    for row in rows:
        if (kinds[numbers, row] == TEXT).all() and len(set(cells[row])) == len(numbers):
            return [row]
    return rows[-_MOST:]


def is_numeric_header(grid: Grid, kinds: Kinds, roles: IntArray, run: IntArray) -> bool:
    """Whether the first row names its columns with numbers, such as 0, 1, 2 or stock codes."""
    numbers = np.flatnonzero(roles == NUMBER)
    if len(run) < 5 or (kinds[:, run[0]] == DAY).any():
        return False
    cells = [grid[i].cell(run[0]) for i in numbers]
    counts = (
        cells == [str(i) for i in range(len(cells))] and not grid[numbers[0]].cell(run[1]).isdigit()
    )
    return counts or (not cells[0] and len(cells) > 1 and all(c.isdigit() for c in cells[1:]))


def lacks_first_cell(header: list[str], body: Grid, roles: IntArray) -> bool:
    """Whether the header has no cell for the row names, as R's write.table leaves it."""
    used = np.flatnonzero(roles)
    named = max((i for i, cell in enumerate(header) if cell), default=-1)
    if not header[0] or key(header[0]) in DATE_WORDS or named != used[-1] - 1:
        return False
    counts = [body[0].cell(i) for i in range(min(len(body[0]), 3))] == ["1", "2", "3"]
    return counts or (roles[0] == DAY and (len(used) > 2 or bool(field_of(header[0]))))
