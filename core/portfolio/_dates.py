"""One calendar for series that trade on different days, and each one's moves on it."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from .._calendar import frequency
from .._types import Array, BoolArray, IntArray

HOLIDAY_DAYS = 11  # the longest regular market holidays
_HOLIDAY_ROWS = 7  # the trading days in them
_MOST = 0.5 + 1e-9
_FEW = 0.1  # the share of a book that makes a working day of the others' holiday
# Short histories go back while this share of the book exists, until they have so many returns.
_EXTENSIONS = ((0.25, 1000), (0.0, 250))


def _days(index: pd.Index) -> Array:
    """Days since the first date, or the numbers of undated rows."""
    if isinstance(index, pd.DatetimeIndex):
        return np.asarray((index - index[0]) / pd.Timedelta(days=1))
    return index.to_numpy(float)


def _listed(quoted: BoolArray, days: Array) -> BoolArray:
    """The rows from a series' first quote to its last, less any long suspension."""
    rows = np.flatnonzero(quoted)
    listed = quoted.copy()
    if rows.size > 1:
        steps = np.diff(days[rows])
        short = steps <= max(HOLIDAY_DAYS, 2.5 * np.median(steps))
        listed[rows[0] : rows[-1]] |= np.repeat(short, np.diff(rows))
    return listed


def _working_days(index: pd.Index, share: Array) -> BoolArray:
    """Those on which most of the book trades and, in its usual week, the holidays of a part."""
    working = share > _MOST
    if working.sum() < 10 or frequency(index[working]).name != "daily":
        return working
    usual = pd.Series(working).groupby(pd.DatetimeIndex(index).day_of_week).transform("mean")
    return np.asarray(working | ((usual > 0.5) & (share >= _FEW)))


def book_calendar(known: pd.DataFrame, holdings: list[tuple[str, str | None, float]]) -> pd.Index:
    """The dates of a book. `known` is true where a series has a value.

    Each holding is a series, any proxy that trades for it where it is not listed, and a size.
    """
    index, days = known.index, _days(known.index)
    if known.all(axis=None):
        return index
    trading, existing = np.zeros(len(index)), np.zeros(len(index))
    total = sum(size for *_, size in holdings)
    for series, proxy, size in holdings:
        quoted = known[series].to_numpy()
        listed = _listed(quoted, days)
        if proxy:
            stand_in = known[proxy].to_numpy()
            quoted, listed = np.where(listed, quoted, stand_in), listed | _listed(stand_in, days)
        trading += size / total * quoted
        existing += size / total * listed
    rows = np.flatnonzero(_working_days(index, trading / np.maximum(existing, 1e-300)))
    most, half = rows[trading[rows] > _MOST], rows[trading[rows] > 1 - _MOST]
    if not half.size:
        return index[:0]
    last = most[-1] if most.size and days[half[-1]] - days[most[-1]] <= HOLIDAY_DAYS else half[-1]
    first, rows = min(most[0] if most.size else last, last), rows[rows <= last]
    for share, returns in _EXTENSIONS:
        first = min(first, rows[existing[rows] > share][-returns - 1 :][0])
    return index[rows[rows >= first]]


class Moves(NamedTuple):
    """A series on a calendar: the move to each quote, and how many rows that move spans.

    Both are zero in a row with no new quote. A `relative` move is a simple return, and any other a
    change. A gap of up to `holiday` rows is no suspension.
    """

    values: Array
    spans: IntArray
    relative: bool
    holiday: int

    @property
    def ends(self) -> IntArray:
        return np.flatnonzero(self.spans)

    def gaps(self) -> list[tuple[int, int]]:
        """The first row and the row after the last, of each stretch that must be filled.

        The move that ends a suspension belongs to the stretch.
        """
        ends, rows = self.ends, self.values.size
        if not ends.size:
            return [(0, rows)]
        first, last = ends[0] - self.spans[ends[0]] + 1, ends[-1] + 1
        gaps = [(0, first)] if first > self.holiday else []
        long = ends[self.spans[ends] > self.holiday + 1]
        gaps += [(end + 1 - self.spans[end], end + 1) for end in long]
        return gaps + ([(last, rows)] if rows - last > self.holiday else [])


def moves_on(
    calendar: pd.Index, series: pd.Series, *, relative: bool, per_period: bool, based: bool
) -> Moves:
    """A `per_period` series already holds moves. If `based`, the first date only gives a base."""
    known = series.dropna().loc[: calendar[-1]]
    if per_period:
        known = known.loc[calendar[0] :]
    rows, x = calendar.searchsorted(known.index), known.to_numpy(float)
    latest = np.flatnonzero(np.diff(rows, append=len(calendar)))
    values, spans = np.zeros(len(calendar)), np.zeros(len(calendar), np.int64)
    if per_period:
        if latest.size < x.size:
            starts = np.append(0, latest[:-1] + 1)
            x = np.multiply.reduceat(1 + x, starts) - 1 if relative else np.add.reduceat(x, starts)
        rows = rows[latest]
        values[rows], spans[rows] = x, np.diff(rows, prepend=rows[:1] - 1)
    else:
        rows, x = rows[latest], x[latest]
        values[rows[1:]] = np.diff(x) / x[:-1] if relative else np.diff(x)
        spans[rows[1:]] = np.diff(rows)
    rhythm = frequency(calendar)
    holiday = HOLIDAY_DAYS if rhythm.periods_per_year == 365 else _HOLIDAY_ROWS
    if rhythm.name not in ("daily", "undated"):
        holiday = 1
    if spans.any() and np.median(spans[spans > 0]) > 1:  # it is quoted less often than the book
        holiday = 0
    return Moves(values[int(based) :], spans[int(based) :], relative, holiday)
