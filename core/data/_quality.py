"""Checks on the values of one series. Each finding offers a remedy, and none is applied unasked."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from .._format import count, label, labels, number, percent
from .._notices import Rank
from .._types import Array, IntArray
from ._reader._units import yearly

_STALE_RUN = 5
SPLITS = (1.5, 2, 3, 4, 5, 6, 7, 8, 10, 15, 20, 25, 30, 40, 50)
_OUTLIER = 15  # robust standard deviations of the moves around it
_MOST = 5  # splits reported for one series


@dataclass(frozen=True)
class Finding:
    """Something that looks wrong in a series. `Dataset.repair` applies its remedy.

    Attributes
    ----------
    check : {"gap", "stale", "negative", "unit", "scale", "split", "outlier"}
        The check that raised it.
    series : str
        The name of the series.
    message : str
        What was seen, and when.
    remedy : str
        What a repair would do, in words.
    """

    check: str
    series: str
    message: str
    remedy: str
    _dates: pd.Index = field(repr=False, compare=False)
    _factor: float | Array = field(default=math.nan, repr=False, compare=False)
    _latest: Any = field(default=None, repr=False, compare=False, kw_only=True)

    def _rank(self, since: Any) -> Rank:
        """Grave if it bears on figures made from the values `since` that label, or from all.

        `_latest` is the last label of the fault. A gap and a stale run that has ended have none.
        """
        if self._latest is None or (since is not None and self._latest < since):
            return Rank.CAUTION
        return Rank.DATA

    def _apply(self, values: pd.Series) -> pd.Series:
        """Every remedy multiplies some values; by NaN, to make them missing."""
        values = values.copy()
        values.loc[self._dates] *= self._factor
        return values


def _gaps(series: pd.Series) -> Iterator[Finding]:
    index = series.index
    if isinstance(index, pd.DatetimeIndex):
        steps = np.diff(index.to_numpy()) / np.timedelta64(1, "D")
        # Eleven days covers the longest regular market holidays.
        limit, unit = max(2.5 * float(np.median(steps)), 11), "day"
    else:
        steps, limit, unit = np.diff(index.to_numpy()), 1, "row"
    if (gaps := np.flatnonzero(steps > limit)).size:
        worst, after = gaps[steps[gaps].argmax()], label(index[gaps[-1] + 1])
        span = (
            f"{count(round(steps[worst]), unit)}, from {label(index[worst])} to "
            f"{label(index[worst + 1])}"
        )
        what = f"{gaps.size:,} gaps, the longest of {span}" if gaps.size > 1 else f"a gap of {span}"
        message = f"{series.name} has {what}. A move across a gap counts as one period."
        remedy = f"Keep only the data from {after} on"
        yield Finding("gap", str(series.name), message, remedy, index[: gaps[-1] + 1])


def _stale(series: pd.Series, kind: str) -> Iterator[Finding]:
    x = series.to_numpy()
    still = x == 0 if kind == "returns" else np.append(False, np.diff(x) == 0)
    edges = np.diff(still.astype(np.int8), prepend=0, append=0)
    starts, ends = np.flatnonzero(edges > 0), np.flatnonzero(edges < 0)
    long = ends - starts >= _STALE_RUN
    if long.any():
        marks = np.zeros(x.size + 1, np.int64)
        marks[starts[long]], marks[ends[long]] = 1, -1
        dates, longest = series.index[np.cumsum(marks)[:-1] > 0], (ends - starts).argmax()
        runs = f" ({long.sum():,} such runs in all)" if long.sum() > 1 else ""
        message = (
            f"{series.name} does not move for {ends[longest] - starts[longest]:,} periods from "
            f"{label(series.index[starts[longest]])}{runs}. Stale quotes make risk look too low."
        )
        remedy = f"Treat the {len(dates):,} stale values as missing"
        latest = dates[-1] if dates[-1] == series.index[-1] else None
        yield Finding("stale", str(series.name), message, remedy, dates, _latest=latest)


def _local_size(moves: Array) -> Array:
    """The robust standard deviation of the moves near each one."""
    block = 40
    sizes = pd.Series(np.abs(moves)).replace(0.0, np.nan)
    overall = sizes.median()
    local = sizes.groupby(np.arange(moves.size) // block).transform("median").to_numpy()
    return np.asarray(1.48 * np.fmax(local, overall))


def _units(series: pd.Series, moves: Array) -> Iterator[Finding]:
    """Jumps by a factor of 100: pence mixed with pounds, or cents with euros."""
    jumps = np.where(np.abs(np.abs(moves) - math.log(100)) < 0.25, np.sign(moves), 0.0)
    if jumps.any():
        power = np.append(0.0, np.cumsum(jumps))
        power -= pd.Series(power).mode()[0]
        odd, days = power != 0, series.index[1:][jumps != 0]
        message = (
            f"{series.name} jumps by a factor of about 100 on "
            f"{labels(days)}: probably pence mixed with pounds, or cents "
            "with whole units."
        )
        remedy = f"Convert {count(int(odd.sum()), 'value')} to the unit of the others"
        name, factors = str(series.name), 100.0 ** -power[odd].clip(-3, 3)
        yield Finding("unit", name, message, remedy, series.index[odd], factors, _latest=days[-1])


def _scale(returns: pd.Series) -> Iterator[Finding]:
    """A file's returns are given one unit, which a column from elsewhere may not share."""
    if len(returns) < 20 or (returns < 0).mean() < 0.1:  # a risk-free rate is rightly small
        return
    volatility = yearly(returns.std(), returns.index)
    if not 0.01 <= volatility <= 3:
        low = volatility < 0.01
        message = f"{returns.name} has a yearly volatility of {percent(volatility, 2 * low)}. " + (
            "Unless it is as quiet as cash, its fractions were read as percent."
            if low
            else "Unless it is that wild, its percent were read as fractions."
        )
        remedy = f"{'Multiply' if low else 'Divide'} its returns by 100"
        name, dates, factor = str(returns.name), returns.index, 100 if low else 0.01
        yield Finding("scale", name, message, remedy, dates, factor, _latest=dates[-1])


def _split_ratio(move: float, size: float) -> float | None:
    nearest = min(SPLITS, key=lambda ratio: abs(abs(move) - math.log(ratio)))
    if nearest < 2 and abs(move) < _OUTLIER * size:  # a rough market can lose a third in a day
        return None
    slack = min(max(3 * size, 0.005), 0.06 if nearest >= 2 else 0.02)
    return nearest if abs(abs(move) - math.log(nearest)) < slack else None


def _outlier(series: pd.Series, rows: IntArray, moves: Array, *, lasting: bool = False) -> Finding:
    worst = rows[np.abs(moves[rows]).argmax()]
    others = f", one of {rows.size:,} such moves" if rows.size > 1 else ""
    message = (
        f"{series.name} moves by {percent(math.expm1(min(moves[worst], 50)), 1)} on "
        f"{label(series.index[worst])}, far more than usual{others}. Check that it is real."
    )
    dates = series.index[rows]
    remedy = f"Treat {labels(dates)} as missing"
    if lasting:  # dropping one price cannot remove such a jump
        dates, remedy = series.index[: rows[-1]], f"Keep only the data from {label(dates[-1])} on"
    return Finding(
        "outlier", str(series.name), message, remedy, dates, _latest=series.index[rows[-1]]
    )


def _prices(series: pd.Series) -> Iterator[Finding]:
    name = str(series.name)
    if (bad := series <= 0).any():
        message = (
            f"{name} is not positive on {labels(series.index[bad])}, where returns are undefined."
        )
        dates, remedy = series.index[bad], "Treat those prices as missing"
        yield Finding("negative", name, message, remedy, dates, _latest=dates[-1])
        series = series[~bad]
    if len(series) < 3:
        return
    moves = np.diff(np.log(series.to_numpy()))
    yield from _units(series, moves)
    size = _local_size(moves)
    wild = (np.abs(moves) > _OUTLIER * size) & (np.abs(np.abs(moves) - math.log(100)) >= 0.25)
    undone = np.abs(moves + np.append(moves[1:], 0.0)) < 0.2 * np.abs(moves)
    undone[-1] = True  # nothing shows that a jump in the last price will last
    spike = wild & undone
    wild[1:] &= ~spike[:-1]  # the way back from a spike is not a second event
    large = np.flatnonzero(
        (np.abs(moves) > np.maximum(0.39, 6 * size)) & ~undone & ~np.append(False, undone[:-1])
    )
    for row in large[large > 0][:_MOST]:  # nor is an odd first price a split
        if ratio := _split_ratio(moves[row], size[row]):
            wild[row], day, falls = False, label(series.index[row + 1]), moves[row] < 0
            message = (
                f"{name} {'falls' if falls else 'rises'} from {number(series.iloc[row])} to "
                f"{number(series.iloc[row + 1])} on {day}, a factor of about {ratio:g}, as after a "
                "split that was not adjusted for."
            )
            remedy = f"{'Divide' if falls else 'Multiply'} the prices before {day} by {ratio:g}"
            dates, factor = series.index[: row + 1], 1 / ratio if falls else ratio
            latest = series.index[row + 1]
            yield Finding("split", name, message, remedy, dates, factor, _latest=latest)
    for lasting, jumps in ((False, wild & spike), (True, wild & ~spike)):
        if jumps.any():
            yield _outlier(
                series, np.flatnonzero(jumps) + 1, np.append(0.0, moves), lasting=lasting
            )


def examine(series: pd.Series, kind: str) -> Iterator[Finding]:
    """`series` has no missing values. Returns are simple returns, as fractions."""
    if len(series) < 3:
        return
    yield from _gaps(series)
    if kind != "levels":
        yield from _stale(series, kind)
    if kind == "prices":
        yield from _prices(series)
    elif kind == "returns":
        yield from _scale(series)
        moves = np.log1p(np.maximum(series.to_numpy(), -1 + 1e-9))
        rows = np.flatnonzero(np.abs(moves) > _OUTLIER * _local_size(moves))
        if rows.size:
            yield _outlier(series, rows, moves)
