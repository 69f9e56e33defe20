"""How the size of intraday returns depends on the time of day (Andersen and Bollerslev 1997)."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.special import chdtrc

from .._calendar import clock_shifts, frequency
from .._types import Array, IntArray

MIN_DAYS = 5
_SLOT = pd.Timedelta(minutes=30)
_NIGHT = pd.Timedelta(hours=4)
_OPENING = -1  # the slot of a bar that follows a closure, whatever its time
_SIGNIFICANCE = 0.001


def is_intraday(index: pd.Index) -> bool:
    return frequency(index).name == "intraday"


def _times(index: pd.Index) -> pd.DatetimeIndex:
    return pd.DatetimeIndex(index.to_timestamp() if isinstance(index, pd.PeriodIndex) else index)


def _slots(times: pd.DatetimeIndex) -> IntArray:
    """The half hour of the day in which each bar falls."""
    clock = times.tz_localize(None)
    clock -= clock_shifts(clock)
    slots = np.array((clock - clock.normalize()) // _SLOT, np.int64)
    pauses = times[1:] - times[:-1]
    closed = pauses >= max(_NIGHT, 3 * pd.Series(pauses).median())
    slots[1:][closed] = _OPENING
    if 2 * closed.sum() >= clock.normalize().nunique() and clock[0].time() == min(clock.time):
        slots[0] = _OPENING
    return slots


def days_covered(index: pd.Index) -> int:
    return int(_times(index).normalize().nunique())


@dataclass(frozen=True, eq=False)
class TimeOfDay:
    """The volatility of each slot of the day, as a multiple of that of an average bar."""

    multiples: pd.Series
    ordinary: float  # the multiple of a slot that has not been seen

    @classmethod
    def of(cls, returns: pd.Series) -> "TimeOfDay | None":
        """None unless the returns are intraday and their size clearly depends on the time."""
        if not is_intraday(returns.index) or days_covered(returns.index) < MIN_DAYS:
            return None
        times = _times(returns.index)
        sizes, slots = pd.Series(np.abs(returns.to_numpy())), _slots(times)
        # Against the level of the days around, so that one rough week does not set the pattern.
        bars = round(MIN_DAYS * sizes.size / days_covered(times))
        sizes /= sizes.rolling(bars, min_periods=1, center=True).mean()
        by_slot = sizes.groupby(slots)
        counts, means = by_slot.count(), by_slot.mean()
        means = means[(counts >= 3) & (means > 0)]
        if len(means) < 2:
            return None
        errors = (sizes / by_slot.transform("mean")).var() / counts[means.index]
        logs = pd.Series(np.log(means), means.index)
        centre = float(np.average(logs, weights=1 / errors))
        if not chdtrc(len(logs) - 1, ((logs - centre) ** 2 / errors).sum()) < _SIGNIFICANCE:
            return None
        # A slot within its error of the typical one joins it, and a clear one keeps its own size.
        gaps = logs - logs.median()
        multiples = pd.Series(np.exp(gaps * (1 - errors / gaps**2).clip(lower=0)), logs.index)
        average = float(np.sqrt(np.average(multiples**2, weights=counts[means.index])))
        return cls(multiples / average, 1 / average)

    def at(self, index: pd.Index) -> Array:
        """The multiple of each bar. The index must run on unbroken, to show the closures."""
        return self.multiples.reindex(_slots(_times(index))).fillna(self.ordinary).to_numpy()

    @property
    def spread(self) -> float:
        """The volatility of the roughest slot over that of the calmest."""
        return float(self.multiples.max() / self.multiples.min())
