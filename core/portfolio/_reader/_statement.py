"""The tables in a file of positions, and the numbers in them. A broker's file may hold several."""

import re
from collections import Counter
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from ..._cached import cached_property
from ..._errors import InputError
from ..._types import Array, IntArray
from ...data.internal import (
    NUMBER,
    TEXT,
    Column,
    Context,
    Grid,
    NumberReader,
    Options,
    Source,
    Table,
    TableColumn,
    matches,
    opened,
    split_text,
)
from .._positions import KINDS
from ._headers import is_notional, role_of

_MOST_ROWS, _MOST_COLUMNS = 20_000, 200
_REACH = 6  # rows below a header within which its numbers start
_TRADES = re.compile(r"(?i)transa[ck]ti|(trade|settlement) date(?! q)|date/time|date d.op")


@dataclass(frozen=True, eq=False)
class Statement:
    """One table. `lines` numbers its rows as the file does, and `facts` says how it was read."""

    header: list[str]
    columns: list[Column]
    lines: IntArray
    facts: dict[str, str]

    @property
    def lists_trades(self) -> bool:
        return any(map(_TRADES.search, self.header))

    @cached_property
    def roles(self) -> list[str | None]:
        """A notional is the amount, unless it stands beside a quantity and a value."""
        roles = [role_of(title) for title in self.header]
        if roles.count("amounts") < 2 or "quantities" not in roles:
            return roles
        return [
            "notional" if role == "amounts" and is_notional(title) else role
            for role, title in zip(roles, self.header, strict=True)
        ]

    @cached_property
    def cells(self) -> list[list[str]]:
        """The text of each column."""
        return [[column.cell(row) for row in range(len(column))] for column in self.columns]

    @cached_property
    def numeric(self) -> list[int]:
        """The columns that hold mostly numbers, in the rows that have any."""
        kinds = np.array([column.kinds for column in self.columns])
        kinds = kinds[:, (kinds == NUMBER).any(axis=0)]
        numbers, words = (kinds == NUMBER).sum(axis=1), (kinds == TEXT).sum(axis=1)
        return np.flatnonzero((numbers > 0) & (numbers >= words)).tolist()

    def _readings(self, place: int) -> dict[str, Array]:
        """A column's values under each decimal mark that can read it."""
        column, readings = TableColumn(0, ("the sizes",), self.columns[place], NUMBER), {}
        for mark in ".,":
            with suppress(InputError):
                reader = NumberReader(
                    Table([column], self.lines, []), Context(Options(decimal=mark))
                )
                readings[mark] = reader.values(column)
        return readings

    @cached_property
    def _all_readings(self) -> dict[int, dict[str, Array]]:
        return {place: self._readings(place) for place in range(len(self.columns))}

    @cached_property
    def _proven_mark(self) -> str | None:
        readings = (self._all_readings[place] for place in self.numeric)
        votes = Counter(next(iter(reading)) for reading in readings if len(reading) == 1)
        return votes.most_common(1)[0][0] if votes else None

    def likely_numbers(self, place: int) -> Array:
        """NaN where a cell holds none. It raises no doubt about the decimal mark."""
        readings = self._all_readings[place]
        nothing = np.full(self.lines.size, np.nan)
        return readings.get(self._proven_mark or ".", next(iter(readings.values()), nothing))

    @cached_property
    def multipliers(self) -> Array:
        """One where none is given."""
        if "multiplier" not in self.roles:
            return np.ones(self.lines.size)
        return np.nan_to_num(self.likely_numbers(self.roles.index("multiplier")), nan=1)

    def overflows(self, row: int) -> bool:
        """Whether a line of a CSV file has cells beyond the last title."""
        last = max((j for j, title in enumerate(self.header) if title), default=len(self.header))
        beyond = any(cells[row] for cells in self.cells[last + 1 :])
        return beyond and self.facts.get("separator") == "commas"

    def numbers(self, place: int) -> Array:
        """A list of positions is too short to settle a decimal mark on anything but proof."""
        readings, cells = list(self._all_readings[place].values()), self.columns[place]
        if not readings:
            raise InputError("Its numbers mix decimal points and decimal commas.")
        differ = np.flatnonzero(np.abs(readings[0] - readings[-1]) > 0)
        if not differ.size or self._proven_mark:
            return self.likely_numbers(place)
        if matches(cells.text, "%").any() or self.roles[place] == "duration":
            return min(readings, key=lambda values: np.nansum(np.abs(values)))
        if self.facts.get("separator") != "commas":
            small, large = sorted(abs(values[differ[0]]) for values in readings)
            raise InputError(
                f"{cells.cell(differ[0])} may be {small:g} or {large:.0f}. Write it with no "
                "thousands mark, or with a fourth decimal."
            )
        return readings[0]


def _header_rows(grid: Grid) -> dict[int, int]:
    """The rows of words that stand over numbers, each with how many of its words are known."""
    kinds, headers = np.array([column.kinds for column in grid]), dict[int, int]()
    numbers, words = kinds == NUMBER, kinds == TEXT
    for row in np.flatnonzero((words.sum(axis=0) > 1) & ~numbers.any(axis=0)).tolist():
        over_numbers = words[:, row] & numbers[:, row + 1 : row + 1 + _REACH].any(axis=1)
        roles = [role_of(column.cell(row)) for column in grid]
        sizes = [grid[j].cell(row) for j in np.flatnonzero(over_numbers) if roles[j] in KINDS]
        # Under a header, "20 shares" is a size with its unit.
        names_a_size = any(not (headers and title[0].isdigit()) for title in sizes)
        if names_a_size or over_numbers.sum() > 2:
            headers[row] = sum(map(bool, roles))
    return headers


def _trimmed(grid: Grid) -> Grid:
    if grid and len(grid[0]) > _MOST_ROWS:
        raise InputError(f"It has {len(grid[0]):,} lines, which is too many for positions.")
    return [column for column in grid[:_MOST_COLUMNS] if column.kinds.any()]


def _text_grids(content: bytes, context: Context) -> list[tuple[Grid, Context]]:
    """With each separator, since a list with more words than numbers gives no sure sign of it."""
    grids, failure = [], None
    for separator in (None, ",", ";", "tab", "|"):
        own = Context(Options(separator=separator), facts=dict(context.facts))
        try:
            grids.append((_trimmed(split_text(content, own)), own))
        except InputError as error:
            failure = failure or error
    if failure and not grids:
        raise failure
    return grids


def _best_grid(source: Source) -> tuple[Grid, dict[int, int], Context]:
    """The first reading, or the first sheet, whose header has the most known words."""
    context = Context(Options())
    if isinstance(content := opened(source, context), bytes):
        grids = _text_grids(content, context)
    else:
        sheets = [grid for _, grid in content if grid]
        grids = [(_trimmed(grid), context) for grid in sheets if len(grid[0]) <= _MOST_ROWS]
        # A CSV file that was opened with the wrong separator has each of its lines in one cell.
        if grids and len(grids[0][0]) == 1:
            lines = "\n".join(grids[0][0][0].text.to_pylist())
            grids += _text_grids(lines.encode(), context)
    readings = [(grid, _header_rows(grid), own) for grid, own in grids if len(grid) > 1]
    if not readings:
        raise InputError(
            "It needs two columns: the series, and their weights, amounts or quantities."
        )
    return max(readings, key=lambda reading: max(reading[1].values(), default=-1))


def _without_lots(grid: Grid, rows: IntArray) -> IntArray:
    """A statement may list a holding once as a summary, and again lot by lot."""
    for column in grid:
        text = column.text.take(rows)
        if matches(text, "(?i)^summary$").any():
            return rows[~matches(text, "(?i)^lot$")]
    return rows


def statements_in(source: Source) -> list[Statement]:
    """Every table, from its header to the next. A file with no header has one, of empty titles."""
    grid, headers, context = _best_grid(source)
    filled = np.flatnonzero(np.any([column.kinds for column in grid], axis=0))
    tops = list(headers) or [filled[0] if grid[1].kinds[filled[0]] == TEXT else -1]
    statements = []
    for top, end in zip(tops, [*tops[1:], len(grid[0])], strict=True):
        rows = _without_lots(grid, filled[(filled > top) & (filled < end)])
        header = [column.cell(top) if top >= 0 else "" for column in grid]
        used = [j for j, column in enumerate(grid) if header[j] or column.kinds[rows].any()]
        if rows.size:
            columns = [grid[j].take(rows) for j in used]
            statements.append(
                Statement([header[j] for j in used], columns, rows + 1, context.facts)
            )
    if not statements:
        raise InputError("It has a header and no positions.")
    return statements
