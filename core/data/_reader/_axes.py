"""Which columns of a table are its time axis, and which columns of values hang on each."""

import itertools
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ..._errors import InputError
from ..._format import count, listing
from ._cells import DAY, EMPTY, NUMBER, TEXT, Stamps
from ._context import Context
from ._dates import add_times, clock_seconds, from_numbers, from_parts, later, read_dates
from ._numbers import NumberReader
from ._table import Table, TableColumn
from ._words import DATE_WORDS, DAY_WORDS, MONTH_WORDS, PRICE_FIELDS, YEAR_WORDS, field_of, key


@dataclass(frozen=True, eq=False)
class Block:
    """Columns that share a time axis. Side-by-side tables make several; `stamps` may be None."""

    stamps: Stamps | None
    axis: TableColumn | None
    columns: list[TableColumn]


def find_column(table: Table, name: str) -> TableColumn | None:
    """By header, or by number from 1."""
    for column in table.columns:
        if name.strip().casefold() in (column.name.casefold(), *map(str.casefold, column.header)):
            return column
    in_range = name.isdecimal() and 1 <= int(name) <= len(table.columns)
    return table.columns[int(name) - 1] if in_range else None


def _named_date(column: TableColumn) -> bool:
    return any(key(part) in DATE_WORDS for part in column.header)


class _Finder:
    def __init__(self, table: Table, numbers: NumberReader, context: Context) -> None:
        self.table, self.numbers, self.context = table, numbers, context
        self.used: set[int] = set()  # columns that tell the time, and so are no series

    def stamps(self, column: TableColumn, named: bool) -> Stamps | None:
        if column.role == DAY:
            stamps = read_dates(column.cells, self.table.lines, self.context)
        elif column.role == NUMBER and (found := from_numbers(self.numbers.values(column), named)):
            stamps = found[0]
            self.context.note(f"The numbers in {column.name} were read as dates: {found[1]}.")
        else:
            return None
        self.used.add(column.position)
        for after in self.table.columns[column.position + 1 : column.position + 2]:
            if after.role == TEXT and after.cells.holds_times:
                self.used.add(after.position)
                return add_times(stamps, after.cells)
            if after.role == NUMBER and key(after.title) == "time":  # as hhmmss
                self.used.add(after.position)
                return later(stamps, clock_seconds(self.numbers.values(after).clip(0, 240_000)))
        return stamps

    def from_calendar_columns(self) -> tuple[TableColumn, Stamps] | None:
        """Separate columns for the year, the month and perhaps the day."""
        numeric = [column for column in self.table.columns if column.role == NUMBER]
        year, month, day = (
            next((column for column in numeric if key(column.title) in words), None)
            for words in (YEAR_WORDS, MONTH_WORDS, DAY_WORDS)
        )
        self.used |= {column.position for column in (year, month, day) if column and year and month}
        if not year or not month or any(column.role == DAY for column in self.table.columns):
            return None
        values = self.numbers.values
        stamps = from_parts(values(year), values(month), values(day) if day else 1.0)
        return None if stamps is None else (year, stamps)

    def is_row_number(self, column: TableColumn) -> bool:
        if column.role != NUMBER or field_of(column.title):
            return False
        steps = np.diff(self.numbers.values(column))
        if _named_date(column) or key(column.title) in ("obs", "t", "index", "n", "no", "row"):
            return bool(np.all(steps > 0))
        return bool(
            np.all(steps == 1) or (column.header and not column.title and np.all(steps > 0))
        )

    def candidates(self) -> list[TableColumn]:
        """Date columns that have values to their right. Of neighbours, the most varied is kept."""
        groups: list[list[TableColumn]] = [[]]
        for column in self.table.columns:
            if column.role == DAY and np.mean(column.cells.kinds == DAY) > 0.02:
                groups[-1].append(column)
            elif column.role == NUMBER and groups[-1]:
                groups.append([])
        groups = groups[:-1] or groups
        return [max(group, key=_variety) for group in groups if group]

    def axes(self) -> list[tuple[TableColumn, Stamps]]:
        if (wanted := self.context.options.date_column) == "none":
            return []
        if wanted is not None:
            if (column := find_column(self.table, wanted)) is None:
                names = listing([column.name for column in self.table.columns if column.role], 10)
                raise InputError(f"It has no column named {wanted}: there are {names}.")
            if (stamps := self.stamps(column, True)) is None:
                raise InputError(f"The column {column.name} does not hold dates.")
            return [(column, stamps)]
        if combined := self.from_calendar_columns():
            return [combined]
        if written := self.candidates():
            return self.of_blocks(written)
        numeric = [column for column in self.table.columns if column.role == NUMBER]
        for column in [*filter(_named_date, numeric), *numeric[:2]] if len(numeric) > 1 else []:
            if (
                not field_of(column.title)
                and (stamps := self.stamps(column, _named_date(column))) is not None
            ):
                twins = [c for c in numeric if column.title and c.title == column.title]
                return self.of_blocks(twins) if len(twins) > 1 else [(column, stamps)]
        for column in self.table.columns:
            if column.role == TEXT and _named_date(column) and key(column.title) not in DAY_WORDS:
                raise InputError(
                    f'In {column.name}, dates such as "{column.cells.cell(0)[:40]}" '
                    "cannot be read. Write them as 2024-01-31, or set the date column to none."
                )
        return []

    def of_blocks(self, columns: list[TableColumn]) -> list[tuple[TableColumn, Stamps]]:
        """A later date column opens a table of its own, unless only the first has prices."""
        edges = [column.position for column in columns] + [len(self.table.columns)]
        priced = [
            any(
                field_of(part) in PRICE_FIELDS
                for c in self.table.columns[a + 1 : b]
                for part in c.header
            )
            for a, b in itertools.pairwise(edges)
        ]
        kept = [c for c, has in zip(columns, priced, strict=True) if has or not priced[0]]
        found = [(column, self.stamps(column, True)) for column in kept]
        return [(column, stamps) for column, stamps in found if stamps is not None]


def _variety(column: TableColumn) -> int:
    rows = range(min(len(column.cells), 200))
    return len({column.cells.cell(row) for row in rows})


def _whole_days(stamps: Stamps) -> Stamps:
    """Dates without times, if no day has two different times."""
    days = stamps.astype("M8[D]").astype(stamps.dtype)
    if np.array_equal(days, stamps, equal_nan=True):
        return days
    sample = slice(0, 50_000)
    once = pd.Index(days[sample]).nunique() >= 0.98 * pd.Index(stamps[sample]).nunique()
    return days if once else stamps


def find_blocks(table: Table, numbers: NumberReader, context: Context) -> list[Block]:
    finder = _Finder(table, numbers, context)
    axes = finder.axes()
    columns = [c for c in table.columns if c.position not in finder.used and c.role != DAY]
    columns = [column for column in columns if column.role != EMPTY or column.title]
    numeric = [column for column in columns if column.role == NUMBER]
    for column in numeric[:-1][:2]:
        if column.position <= 1 and finder.is_row_number(column):
            columns.remove(column)
    if not axes:
        context.note("There are no dates: the rows are taken in the order given, oldest first.")
        return [Block(None, None, columns)]

    context.facts["dates"] = listing([axis.name for axis, _ in axes])
    edges = [-1, *(axis.position for axis, _ in axes[1:]), len(table.columns)]
    blocks = []
    for (axis, stamps), low, high in zip(axes, edges, edges[1:], strict=False):
        members = [column for column in columns if low < column.position < high]
        filled = [column.cells.kinds == NUMBER for column in members]
        if (lost := np.flatnonzero(np.isnat(stamps) & np.any(filled, axis=0))).size:
            context.note(
                f"{count(lost.size, 'row')} with no readable date in {axis.name} left out, the "
                f"first on line {table.lines[lost[0]]:,}."
            )
        blocks.append(Block(_whole_days(stamps), axis, members))
    return blocks
