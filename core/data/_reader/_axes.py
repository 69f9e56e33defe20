"""Which columns of a table are its time axis, and which columns of values hang on each."""

import itertools
import re
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ..._errors import InputError
from ..._format import count, listing
from ..._types import Array
from ._cells import DAY, EMPTY, NUMBER, TEXT, Stamps
from ._context import Context
from ._dates import (
    add_times,
    disorder,
    from_numbers,
    from_packed,
    from_parts,
    holds_dates,
    later,
    read_dates,
    time_of_day,
)
from ._numbers import NumberReader
from ._table import Table, TableColumn
from ._words import (
    DATE_WORDS,
    DAY_WORDS,
    HOUR_WORDS,
    MINUTE_WORDS,
    MONTH_WORDS,
    PRICE_FIELDS,
    QUARTER_WORDS,
    SECOND_WORDS,
    YEAR_WORDS,
    field_of,
    fold,
    key,
    month_of,
)

_TERM = re.compile(
    r"matur|expir|echeance|fallig|vencim|scaden|redemption|issue|listing|incep|birth"
)


@dataclass(frozen=True, eq=False)
class Block:
    """Columns that share a time axis. Side-by-side tables make several; `stamps` may be None."""

    stamps: Stamps | None
    axis: TableColumn | None
    columns: list[TableColumn]


def find_column(table: Table, name: str) -> TableColumn:
    """By header, or by number from 1."""
    for column in table.columns:
        if name.strip().casefold() in (column.name.casefold(), *map(str.casefold, column.header)):
            return column
    if name.isdecimal() and 1 <= int(name[:9]) <= len(table.columns):
        return table.columns[int(name) - 1]
    names = listing([column.name for column in table.columns if column.role], 10)
    raise InputError(f"It has no column named {name}: there are {names}.")


def _named_date(column: TableColumn) -> bool:
    return any(key(part) in DATE_WORDS for part in column.header)


def _is_epoch_name(column: TableColumn) -> bool:
    return key(column.title) in ("t", "ts") and len(column.cells.cell(0)) >= 10


class _Finder:
    def __init__(self, table: Table, numbers: NumberReader, context: Context) -> None:
        self.table, self.numbers, self.context = table, numbers, context
        self.used: set[int] = set()  # columns that tell the time, and so are no series

    def titled(self, words: frozenset[str]) -> TableColumn | None:
        columns = (c for c in self.table.columns if c.position not in self.used)
        return next(
            (c for c in columns if c.role in (NUMBER, TEXT) and key(c.title) in words), None
        )

    def with_times(self, stamps: Stamps, column: TableColumn) -> Stamps:
        """Add the time from the next column, or from columns of hours and minutes."""
        for after in self.table.columns[column.position + 1 : column.position + 2]:
            if after.role == TEXT and after.cells.holds_times:
                self.used.add(after.position)
                return add_times(stamps, after.cells)
        if (hours := self.titled(HOUR_WORDS)) and hours.role == NUMBER:
            if not pd.Series(self.numbers.values(hours)).max() <= 240_000:
                return stamps
            seconds, how = time_of_day(self.numbers.values(hours))
            self.context.note(f"The numbers in {hours.name} were read as times: {how}.")
            self.used.add(hours.position)
            if (minutes := self.titled(MINUTE_WORDS)) and minutes.role == NUMBER:
                self.used.add(minutes.position)
                seconds = seconds + 60 * self.numbers.values(minutes).clip(0, 60)
                if (rest := self.titled(SECOND_WORDS)) and rest.role == NUMBER:
                    self.used.add(rest.position)
                    seconds = seconds + self.numbers.values(rest).clip(0, 61)
            return later(stamps, seconds)
        return stamps

    def stamps(self, column: TableColumn, named: bool) -> Stamps | None:
        stamps: Stamps | None = None
        if column.role == DAY:
            stamps = read_dates(column.cells, self.table.lines, self.context)
        elif column.role == NUMBER:
            x = self.numbers.values(column)
            if reading := from_numbers(x, named):
                stamps, how = reading
                self.context.note(f"The numbers in {column.name} were read as dates: {how}.")
                self.context.offsets = 0.0 if "UTC" in how else None
            elif named and not np.all(np.diff(x) == 1):
                stamps = from_packed(x, self.table.lines, self.context)
        if stamps is None:
            return None
        self.used.add(column.position)
        return self.with_times(stamps, column)

    def numbered(self, column: TableColumn) -> Array:
        """Months or quarters, written as numbers, as names or as Q1."""
        if column.role == NUMBER:
            return self.numbers.values(column)
        cells = column.cells.labels()
        numbers = {
            c: month_of(c) or int("".join(re.findall("[0-9]", c))[:2] or 0) for c in cells.unique()
        }
        return cells.map(numbers).to_numpy(float)

    def from_calendar_columns(self) -> tuple[TableColumn, Stamps] | None:
        """Separate columns for the year, the month or quarter, and perhaps the day."""
        year, month, quarter, day = map(
            self.titled, (YEAR_WORDS, MONTH_WORDS, QUARTER_WORDS, DAY_WORDS)
        )
        if not year or year.role != NUMBER or not (part := month or quarter):
            return None
        day = day if day and day.role == NUMBER else None
        if month and not day and (parts := self.unnamed_parts()) and len(parts[0]) == 3:
            return None  # the day has a header that is not known
        self.used |= {column.position for column in (year, month, quarter, day) if column}
        if any(column.role == DAY for column in self.table.columns):
            return None
        months = self.numbered(part) if month else 3 * self.numbered(part) - 2
        stamps = from_parts(self.numbers.values(year), months, self.numbered(day) if day else 1.0)
        if stamps is None:
            raise InputError(f"The columns {year.name} and {part.name} do not make dates.")
        return year, self.with_times(stamps, day or part)

    def unnamed_parts(self) -> tuple[list[TableColumn], Stamps] | None:
        """Neighbouring columns that make dates in order, as a year, a month and perhaps a day."""
        values = {}
        for column in self.table.columns[:8]:
            first = column.cells.cell(0)
            if column.role == TEXT and (month_of(first) or re.fullmatch(r"[MQT]\d\d?", first)):
                values[column] = self.numbered(column)
            elif column.role == NUMBER and re.fullmatch(r"\d{1,4}", first):
                values[column] = self.numbers.values(column)
        years = [column for column, x in values.items() if np.all((x >= 1600) & (x <= 2200))]
        readings = []
        for year, size in itertools.product(years, (2, 1)):
            for parts in itertools.permutations([c for c in values if c is not year], size):
                places = [column.position for column in (year, *parts)]
                months, days = values[parts[0]], values[parts[1]] if parts[1:] else 1.0
                is_quarter = size == 1 and months.max() == 4 and np.ptp(values[year])
                stamps = from_parts(values[year], 3 * months - 2 if is_quarter else months, days)
                if stamps is not None and np.ptp(places) == size and np.ptp(values[parts[-1]]):
                    readings.append(([year, *parts], stamps))
        ordered = [(parts, stamps) for parts, stamps in readings if disorder(stamps) < 0.05]

        def likeliness(reading: tuple[list[TableColumn], Stamps]) -> tuple[int, float]:
            dates = np.unique(reading[1][~np.isnat(reading[1])])
            return dates.size, -float(np.ptp(dates).astype(float))

        return max(ordered, key=likeliness, default=None)

    def is_row_number(self, column: TableColumn) -> bool:
        if column.role != NUMBER or field_of(column.title):
            return False
        steps = np.diff(self.numbers.values(column))
        if _named_date(column) or key(column.title) in ("obs", "t", "index", "n", "no", "row"):
            return bool(np.all(steps > 0))
        if steps.size < 2 and column.title:  # one or two prices of a daily update
            return False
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
            column = find_column(self.table, wanted)
            if (stamps := self.stamps(column, True)) is None:
                raise InputError(f"The column {column.name} does not hold dates.")
            return [(column, stamps)]
        if combined := self.from_calendar_columns():
            return [combined]
        if written := self.candidates():
            return self.of_blocks(written)
        if unnamed := self.unnamed_parts():
            parts, dates = unnamed
            self.used |= {column.position for column in parts}
            names = listing([column.name for column in parts])
            self.context.note(f"The dates were put together from {names}.")
            return [(parts[0], self.with_times(dates, max(parts, key=lambda c: c.position)))]
        numeric = [column for column in self.table.columns if column.role == NUMBER]
        likely = [*filter(_named_date, numeric), *numeric[:2], *filter(_is_epoch_name, numeric)]
        for column in likely if len(numeric) > 1 else []:
            named = _named_date(column) or _is_epoch_name(column)
            if not field_of(column.title) and (stamps := self.stamps(column, named)) is not None:
                twins = [c for c in numeric if column.title and c.title == column.title]
                return self.of_blocks(twins) if len(twins) > 1 else [(column, stamps)]
        for column in filter(_named_date, self.table.columns):
            unread = column.role == TEXT or (
                column.role == NUMBER and len(numeric) > 1 and not self.is_row_number(column)
            )
            if unread and key(column.title) in DATE_WORDS - DAY_WORDS:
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
        readings = [(column, self.stamps(column, True)) for column in kept]
        return [(column, stamps) for column, stamps in readings if stamps is not None]


def _variety(column: TableColumn) -> int:
    rows = range(min(len(column.cells), 200))
    return len({column.cells.cell(row) for row in rows})


def _whole_days(stamps: Stamps, context: Context) -> Stamps:
    """Dates without times, if no day has two different times."""
    days = stamps.astype("M8[D]").astype(stamps.dtype)
    if np.array_equal(days, stamps, equal_nan=True):
        return days
    times = pd.DatetimeIndex(stamps[:50_000]).dropna()
    if times.normalize().nunique() < 0.98 * times.nunique():
        return stamps
    in_utc = isinstance(context.offsets, float) and context.offsets == 0
    late = times.hour.min() >= 12 and not (times.minute % 30).any()
    if in_utc and late and set(times.day_of_week) == {6, 0, 1, 2, 3}:
        context.note(
            "The times are late in the UTC day, from Sunday to Thursday, as midnight east of "
            "London would be. Each was dated by the next day."
        )
        return later(days, np.array(86_400.0))
    return days


def _refuse_a_list(columns: list[TableColumn], axis: TableColumn, stamps: Stamps) -> None:
    """A list of bonds has dates too, but a row for each bond, in any order."""
    is_a_term = _TERM.search(fold(axis.title))
    if not is_a_term and (_named_date(axis) or disorder(stamps) < 0.25):
        return
    for column in (column for column in columns if column.role == TEXT and stamps.size > 4):
        if column.cells.labels().nunique() > 0.9 * stamps.size:
            raise InputError(
                f"It is no time series: it has a row for each {column.name}, and {axis.name} is "
                "not a date of observation. If it is one, set the date column."
            )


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
        order = context.options.row_order or "oldest"
        context.note(f"There are no dates: the rows are taken to run {order} first.")
        numeric = [column for column in columns if column.role == NUMBER]
        columns = [c for c in columns if len(numeric) < 2 or key(c.title) not in DATE_WORDS]
        return [Block(None, None, columns)]

    if context.options.date_column is None:
        _refuse_a_list(columns, *axes[0])
    others = [c for c in columns if c.role == NUMBER and not field_of(c.title)][:20]
    others = [c for c in others if len(c.cells.cell(0)) > 7 and c.cells.cell(0).isdigit()]
    columns = [
        c for c in columns if not (c in others and holds_dates(numbers.values(c), axes[0][1]))
    ]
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
        blocks.append(Block(_whole_days(stamps, context), axis, members))
    return blocks
