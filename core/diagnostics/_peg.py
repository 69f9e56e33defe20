"""Whether a price is held in place, as a central bank holds a pegged currency.

The widths are of the middle 90% of the log prices, so that a few wrong quotes hide nothing. A
free float of even 4% volatility covers about 2.5% in a quarter and 9% in three years.
"""

import math

import numpy as np
import pandas as pd

from .._calendar import frequency
from .._format import percent
from .._types import Array

_YEARS, _LEAST_YEARS, _LEAST_VALUES = 3, 0.45, 12
_NARROW_BAND, _WIDE_BAND = 0.02, 0.08  # over three years
_NARROW_QUARTER, _QUARTERS = 0.0075, 40
_MIDDLE = (0.05, 0.95)
# The quarterly widths of a rate that floats: above those of short bonds, and below most shares'.
_FLOATING = (0.01, 0.12)
_FLOOR = 0.0025


def _quantile(ordered: Array, p: float) -> Array:
    """Of each sorted row. On a wide book, `np.quantile` spends most of its time on its checks."""
    rank, part = divmod(p * (ordered.shape[-1] - 1), 1)
    low, high = ordered[..., int(rank)], ordered[..., int(rank) + 1]
    return low + part * (high - low)


def _widths(logs: Array) -> Array:
    ordered = np.sort(logs)
    return _quantile(ordered, _MIDDLE[1]) - _quantile(ordered, _MIDDLE[0])


def _width(logs: Array) -> float:
    return float(_widths(logs))


def _in_a_band(logs: Array, years: float) -> bool:
    """Whether the range is tiny, or modest and far less than its own steps would wander."""
    width, squares = _width(logs), np.diff(logs) ** 2
    if width < _NARROW_BAND * years / _YEARS:
        return True
    wander = math.sqrt(np.minimum(squares, _quantile(np.sort(squares), 0.98)).sum())
    return width < _WIDE_BAND * math.sqrt(years / _YEARS) and width < 0.4 * wander


def _has_stopped(logs: Array, usual_width: float) -> bool:
    """Whether a price that used to wander is still quoted, but has stopped wandering."""
    quoted = np.mean(np.diff(logs) != 0) > 0.05
    return bool(quoted and _width(logs) < min(_NARROW_QUARTER, usual_width / 5))


def _rests_on_a_floor(logs: Array) -> bool:
    """Whether it keeps coming back to its lowest level, and never goes through it."""
    moves = np.abs(np.diff(logs))
    if np.mean(moves > 0) < 0.5:  # a thinly traded share sits on its price steps
        return False
    heights = logs - _quantile(np.sort(logs), 0.01)
    reach = min(_FLOOR, float(_quantile(np.sort(moves), 0.5)))
    on_floor = heights <= reach
    # Each return from well above the floor, where a free price would go through every other time.
    visits = on_floor[on_floor | (heights > 4 * reach)]
    returns = int(np.sum(visits[1:] & ~visits[:-1]))
    return bool(on_floor.mean() >= 0.2 and returns >= 4 and on_floor[-logs.size // 4 :].any())


def peg_evidence(returns: pd.DataFrame) -> dict[str, str]:
    """For each column of simple returns whose price is pegged now, what shows it."""
    per_year = frequency(returns.index).periods_per_year or 252
    signs = {
        str(name): _evidence(x, per_year)
        for name, x in zip(returns.columns, returns.to_numpy().T, strict=True)
    }
    return {name: sign for name, sign in signs.items() if sign}


def _evidence(returns: Array, per_year: float) -> str | None:
    if len(returns) < max(_LEAST_YEARS * per_year, _LEAST_VALUES) or returns.min() <= -1:
        return None
    logs = np.cumsum(np.log1p(returns))
    recent = logs[-max(round(_YEARS * per_year), _LEAST_VALUES) :]
    years = recent.size / per_year
    if _in_a_band(recent, min(years, _YEARS)):
        span = f"{round(12 * years)} months" if years < 1.9 else f"{years:.0f} years"
        if not (width := _width(recent)):
            return f"has stayed at one level for {span}"
        return f"has stayed in a band of about {percent(width, 1)} for {span}"
    quarter = round(per_year / 4)
    if quarter < _LEAST_VALUES or logs.size < 4 * quarter:
        return None
    quarters = logs[logs.size % quarter :].reshape(-1, quarter)[-_QUARTERS:]
    usual_width = float(_quantile(np.sort(_widths(quarters)), 0.75))
    if not _FLOATING[0] < usual_width < _FLOATING[1]:
        return None
    if _has_stopped(logs[-quarter:], usual_width):
        return (
            f"has stayed within about {percent(_width(logs[-quarter:]), 1)} for three months, "
            f"where it used to range over {percent(usual_width, 1)}"
        )
    for side, sign in (("floor", 1), ("ceiling", -1)):
        if _rests_on_a_floor(sign * logs[-4 * quarter :]):
            return f"has come back to the same {side} all year, and has not gone through it"
    return None
