"""What the numbers say of one instrument's columns, whatever their headers.

A high and a low bound the open and the close in every row, the close lies nearest the next open,
a volume looks nothing like a price, and a change is the close's own. Rows run oldest first.
"""

from collections.abc import Collection, Mapping, Sequence
from itertools import permutations
from typing import TypeAlias

import numpy as np

from ..._types import Array
from ._words import Field

Columns: TypeAlias = Mapping[int, Array]

_FEWEST_ROWS = 5
_SPAN = 9  # columns within which those of one bar lie
_STRAY = 0.03  # the share of rows in which a source's bars may be wrong


def _known(*columns: Array) -> Array:
    """The rows in which all are positive, with a row of the result for each column."""
    table = np.array(columns)
    return np.asarray(table[:, (table > 0).all(axis=0)])


def _distance(first: Array, second: Array) -> float:
    """The mean gap in logarithms, with little weight on a few wild ones."""
    gaps = np.abs(np.log(first / second))
    return float(np.minimum(gaps, np.quantile(gaps, 0.9)).mean())


def is_smooth(x: Array) -> bool:
    """Whether it is positive and moves in small steps, as a price does."""
    (known,) = _known(x)
    if known.size < max(2, 0.9 * np.sum(np.nan_to_num(x) != 0)) or not np.ptp(known):
        return False
    return bool(np.median(np.abs(np.diff(np.log(known)))) < 0.1)


def is_volume(x: Array) -> bool:
    """Whether it counts something, and leaps from one row to the next."""
    (known,) = _known(x)
    if known.size < _FEWEST_ROWS or np.nanmin(x) < 0:
        return False
    is_count = np.all(known % 1 == 0) or np.median(known) > 1000
    return bool(is_count and np.median(np.abs(np.diff(np.log(known)))) > 0.12)


def is_between(x: Array, low: Array, high: Array) -> bool:
    """Whether x roams between a low and a high that are about as far apart as its own moves."""
    x, low, high = _known(x, low, high)
    if not x.size or np.mean((x < low) | (x > high)) > _STRAY or np.median(high / low) > 1.5:
        return False
    wide = high > low
    if x.size < _FEWEST_ROWS or wide.sum() < 3:
        return bool(wide.any())
    place = (x - low)[wide] / (high - low)[wide]
    roams = place.size < 10 or (place.min() < 0.3 and place.max() > 0.7 and place.std() > 0.12)
    return bool(roams and _distance(high, low) < 8 * _distance(x[1:], x[:-1]))


def _lead(opening: Array, close: Array) -> float:
    """The gap from a close to the next open, over that from an open to the next close."""
    opening, close = _known(opening, close)
    if close.size < 3 or min(np.mean(opening > close), np.mean(opening < close)) < 0.1:
        return np.inf
    backwards = _distance(close[1:], opening[:-1])
    return _distance(opening[1:], close[:-1]) / backwards if backwards else np.inf


def _open_and_close(columns: Columns, inner: Sequence[int]) -> tuple[int, int] | None:
    """If the numbers do not say which of two comes first, the open stands on the left."""
    leads = {pair: _lead(columns[pair[0]], columns[pair[1]]) for pair in permutations(inner, 2)}
    if not leads or np.isinf(leads[best := min(leads, key=leads.__getitem__)]):
        return None
    return best if leads[best] < 0.85 else (min(best), max(best))


def _with_outer_open(
    columns: Columns, inner: Sequence[int], others: Sequence[int]
) -> tuple[int, int] | None:
    """Some exchanges give the last close for an open, which may then lie outside the range."""
    pairs = [(opening, close) for close in inner for opening in others if opening not in inner]
    return next((pair for pair in pairs if _lead(*(columns[i] for i in pair)) < 0.5), None)


def _is_unrelated(high: Array, low: Array, close: Array) -> bool:
    """Whether the three move apart, as separate shares that happen to keep their order do."""
    moves = np.diff(np.log(_known(high, low, close)))
    if moves.shape[1] < 20 or not moves.std(axis=1).all():
        return False
    return bool(np.corrcoef(moves[0] + moves[1], moves[2])[0, 1] < 0.25)


def _wanders(high: Array, low: Array, close: Array) -> bool:
    """Whether the close keeps its place from row to row, as one share between two others does."""
    high, low, close = _known(high, low, close)
    place = ((close - low)[high > low]) / (high - low)[high > low]
    return bool(place.size > 10 and np.corrcoef(place[1:], place[:-1])[0, 1] > 0.6)


def _touches_both_ends(high: Array, low: Array, close: Array) -> bool:
    """Whether the range varies, and the close is often near its ends, as no mere neighbour is."""
    high, low, close = _known(high, low, close)
    width = (high - low)[high > low]
    place = (close - low)[high > low] / width
    return bool(width.std() > 0.2 * width.mean() and np.mean(np.abs(place - 0.5) > 0.3) > 0.2)


def find_bar(columns: Columns) -> dict[int, Field]:
    """The first high and low that bound a close, and the open if there is one."""
    smooth = [place for place, x in columns.items() if is_smooth(x)]
    near = [pair for pair in permutations(smooth, 2) if abs(pair[0] - pair[1]) < _SPAN]
    bars = []
    for high, low in near:
        top, bottom = columns[high], columns[low]
        if np.mean(top < bottom) > _STRAY:
            continue
        others = [i for i in smooth if i not in (high, low) and abs(i - high) < _SPAN]
        inner = [i for i in others if is_between(columns[i], bottom, top)]
        bar: dict[int, Field] = {high: "high", low: "low"}
        if pair := _open_and_close(columns, inner) or _with_outer_open(columns, inner, others):
            bar |= {pair[0]: "open", (close := pair[1]): "close"}
        elif inner and _known(top, bottom).shape[1] >= 25:
            bar[close := inner[0]] = "close"
        else:
            continue
        three = top, bottom, columns[close]
        # Among many series, a few keep such an order by chance. A bar's columns stand together.
        strangers = sum(min(bar) < i < max(bar) and i not in bar for i in smooth)
        if pair and _lead(*(columns[i] for i in pair)) < 0.7:
            is_sure = strangers <= 2
        else:
            is_sure = not strangers and len(smooth) <= len(bar) + 2 and not _is_unrelated(*three)
        if is_sure and not _wanders(*three) and (pair or _touches_both_ends(*three)):
            bars.append(bar)
    return min(bars, key=lambda bar: (-len(bar), max(bar)), default={})


def find_open_and_close(columns: Columns) -> dict[int, Field]:
    """With no high and low, the one pair in which a column takes up where the other left off."""
    smooth = [place for place, x in columns.items() if is_smooth(x)]
    if len(smooth) == 2 and _known(*(columns[i] for i in smooth)).shape[1] >= 10:
        for opening, close in permutations(smooth):
            if _lead(columns[opening], columns[close]) < 0.55:
                return {opening: "open", close: "close"}
    return {}


def move_alike(first: Array, second: Array) -> bool:
    """Whether two prices are of one instrument, as a bid and an ask are."""
    moves = np.diff(np.log(_known(first, second)))
    return bool(moves.size and np.median(np.abs(moves[0] - moves[1])) < 0.1 * moves[0].std())


def find_adjusted(columns: Columns, close: Array, taken: Collection[int]) -> int | None:
    """A column that is the close times a factor, which rises towards 1 in a few steps."""
    for place, x in columns.items():
        adjusted, traded = _known(x, close)
        if place not in taken and adjusted.size >= _FEWEST_ROWS:
            factors = adjusted / traded
            steady = np.mean(
                np.abs(np.diff(np.log(factors))) < 0.1 * _distance(traded[1:], traded[:-1])
            )
            if steady > 0.8 and factors.max() < 1.001 and factors[-1] > 1.002 * factors[0]:
                return place
    return None


def return_gaps(x: Array, close: Array) -> Array | None:
    """If x is the close's return, in any unit, by how much it exceeds that return in each row.

    A total return does so on the day of a dividend or a split.
    """
    with np.errstate(divide="ignore", invalid="ignore"):
        returns = np.abs(close[1:] / close[:-1]) - 1  # some sources mark an estimate with a minus
    known = np.isfinite(returns + x[1:])
    returns, x = returns[known], x[1:][known]
    if np.count_nonzero(returns) < _FEWEST_ROWS:
        return None
    size = np.abs(returns[returns != 0])
    for unit in (1, 100):
        gaps = x / unit - returns
        if np.mean(np.abs(gaps) < 0.1 * np.median(size) + 0.06 * np.abs(returns)) > 0.8:
            return np.asarray(gaps)
    return None


def is_change(x: Array, close: Array) -> bool:
    """Whether x is the close's return, or its difference."""
    steps, known = np.diff(close), np.isfinite(np.diff(close) + x[1:])
    if known.sum() < _FEWEST_ROWS:
        return False
    is_difference = np.mean(np.isclose(x[1:][known], steps[known], 0.05, 1e-9)) > 0.8
    return bool(is_difference and steps[known].any()) or return_gaps(x, close) is not None
