"""What is shared by the methods that forecast volatility from highs and lows.

    h[t+1] = constant + day·d[t] + week·mean of 5 d + month·mean of 22 d + fall·f[t] + memory·h[t]

d is the volatility that a period's range shows, f its loss (or 0) and h its forecast, all to the
method's power. The shocks are the returns over their forecasts, so a range that is too low on the
whole, as that of a thin market is, does not lower the VaR.
"""

import math
from abc import abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import ClassVar

import numpy as np

from ..._cached import cached_property
from ..._errors import InputError, QuantailError
from ..._format import count, labels
from ..._kernel import kernel
from ..._notices import Notice, Rank
from ..._types import Array, IntArray
from .._position import Position
from ._base import Attempt, Outlook, ReadsQuantile, Shared, Windows, live, moving
from ._garch_base import stale_notices, within_reach
from ._shapes import Empirical, tail_needs

WEEK, MONTH = 5, 22
_LEAST = 100
# A squared return that stands in for a range is at least this share of the median one. A few
# unchanged closes would otherwise take the forecast to nothing.
_QUIETEST = 0.25
_WIDE = 4  # times both the return and the usual range: the last bar may then hold a wrong tick


def has_ranges(ranges: Array | None) -> bool:
    """Whether at least half of these periods have a usable range."""
    return ranges is not None and 2 * int(np.isfinite(ranges).sum()) >= ranges.size


@kernel
def _follow(
    c: Array, power: int, first: float, recent: Array, x: Array, d: Array, draw: bool
) -> Array:
    """h along each row and one step past it, after the `recent` month of d.

    With `draw`, x holds shocks and d multiples of h, and both are turned into their values.
    """
    paths, n = x.shape
    h = np.empty((paths, n + 1))
    for i in range(paths):
        h[i, 0], week, month = first, 0.0, 0.0
        for t in range(MONTH):
            month += recent[t]
            week += recent[t] if t >= MONTH - WEEK else 0.0
        for t in range(n):
            if draw:
                x[i, t] *= math.sqrt(h[i, t]) if power == 2 else h[i, t]
                d[i, t] *= h[i, t]
            week += d[i, t] - (d[i, t - WEEK] if t >= WEEK else recent[MONTH - WEEK + t])
            month += d[i, t] - (d[i, t - MONTH] if t >= MONTH else recent[t])
            loss = max(-x[i, t], 0.0)
            news = c[1] * d[i, t] + c[2] * max(week, 0.0) / WEEK + c[3] * max(month, 0.0) / MONTH
            h[i, t + 1] = (
                c[0] + news + c[4] * (loss * loss if power == 2 else loss) + c[5] * h[i, t]
            )
    return h


def opening(d: Array) -> float:
    """What stands for d before the sample."""
    return float(d.mean() + d[:MONTH].mean()) / 2


@dataclass(frozen=True, eq=False)
class _Run:
    """The recursion over returns x and their d. Called with shocks, it gives the returns ahead."""

    coefficients: Array
    power: int
    x: Array
    d: Array

    @cached_property
    def h(self) -> Array:
        first = opening(self.d)
        start = self.coefficients, self.power, first, np.full(MONTH, first)
        return _follow(*start, self.x[None], self.d[None], False)[0]

    @cached_property
    def scale(self) -> float:
        return float(self.h[-1] ** (1 / self.power))

    @cached_property
    def shocks(self) -> Array:
        return within_reach(self.x / self.h[:-1] ** (1 / self.power), self.scale, self.x)

    @cached_property
    def _multiples(self) -> Array:
        """Each d over its forecast, scaled so that the paths grow no faster than the data did.

        A forecast that follows the noise of its ranges has multiples whose mean is far above that.
        """
        multiples = np.minimum(self.d / self.h[:-1], np.abs(self.shocks).max() ** self.power)
        return multiples * min(1.0, self.d.mean() / self.h[:-1].mean() / multiples.mean())

    def replayed(self, days: IntArray, x: Array) -> tuple[Array, Array]:
        """The returns and the d that follow from the shocks x, with the ranges of these days."""
        x, d = np.array(x, order="C"), self._multiples[days]
        _follow(self.coefficients, self.power, self.h[-1], self.d[-MONTH:], x, d, True)
        return x, d

    def __call__(self, shocks: Array) -> Array:
        """Each shock comes with the range of the day that it is from."""
        order = np.argsort(self.shocks)
        ranks = np.minimum(np.searchsorted(self.shocks[order], shocks), order.size - 1)
        return self.replayed(order[ranks], shocks)[0]


def _range_notices(ranges: Array | None) -> tuple[Notice, ...]:
    if ranges is None or not has_ranges(ranges):
        text = (
            "This method is meant for the highs and lows of a single position in its own currency, "
            "and most or all of them are missing here. Squared returns stand in, which are noisier."
        )
        return (Notice(Rank.MODEL, text),)
    if (missing := int(np.isnan(ranges).sum())) > 0.05 * ranges.size:
        text = (
            f"The high and the low are missing, stale or inconsistent in {count(missing, 'period')}"
            f" of {ranges.size:,}. The squared return stands in for their range."
        )
        return (Notice(Rank.CAUTION, text),)
    if (missing := int(np.isnan(ranges[-MONTH:]).sum())) > MONTH / 2:
        text = (
            f"The high and the low are missing, stale or inconsistent in {missing} of the last "
            f"{MONTH} periods, which weigh most. The squared return stands in for their range."
        )
        return (Notice(Rank.CAUTION, text),)
    return ()


def _wide_bar_notices(position: Position) -> tuple[Notice, ...]:
    """On a bar of the last week that is far wider than usual, although the close moved little."""
    if position.ranges is None or not has_ranges(position.ranges[-3 * MONTH :]):
        return ()
    widths, returns = np.sqrt(position.ranges), position.returns.iloc[-WEEK:]
    usual = float(np.nanmedian(widths[-3 * MONTH :]))
    wide = widths[-WEEK:] > _WIDE * np.maximum(returns.abs().to_numpy(), usual)
    if not wide.any():
        return ()
    text = (
        f"The range of {labels(returns.index[wide])} is over {_WIDE} times the usual one, while "
        "the close moved little. It raises this forecast: check its high and its low."
    )
    return (Notice(Rank.DATA, text),)


@dataclass(frozen=True)
class OnRanges(ReadsQuantile):
    _follows_market = True
    _power: ClassVar[int]

    @property
    def label(self) -> str:
        return self._with_rule(self.name)

    def min_observations(self, level: float) -> int:
        return max(_LEAST, tail_needs(level))

    def _backtest_notes(self, position: Position) -> list[str]:
        return [notice.text for notice in _range_notices(position.ranges)]

    @abstractmethod
    def _coefficients(self, x: Array, d: Array) -> Array:
        """The six of the recursion, for data in which d has a mean of 1."""

    def _estimate(self, x: Array, d: Array) -> Array:
        if x.size < _LEAST or not x.any():
            raise InputError(f"{self.name} has too few returns, once stale prices are skipped.")
        size = float(d.mean())
        coefficients = self._coefficients(x / size ** (1 / self._power), d / size)
        coefficients[0] *= size
        return coefficients

    def _measured(self, x: Array, ranges: Array | None) -> tuple[Array, Array]:
        """The returns that are not stale, and their d."""
        kept = live(x)
        x = x[kept]
        variances = np.full(x.size, np.nan) if ranges is None else ranges[kept]
        if (missing := np.isnan(variances)).any():
            least = _QUIETEST * np.median(x[x != 0] ** 2) if x.any() else 0.0
            variances = np.where(missing, np.maximum(x**2, least), variances)
        return x, variances ** (self._power / 2)

    def _ahead(self, coefficients: Array, x: Array, d: Array) -> Outlook:
        run = _Run(coefficients, self._power, x, d)
        volatility = run.scale * float(run.shocks.std())
        return Outlook(Empirical(run.shocks, self.quantile), 0.0, run.scale, run, volatility)

    def _outlook(self, position: Position, shared: Shared) -> Outlook:
        moving(position.returns, _LEAST)
        returns = position.returns.to_numpy()
        x, d = self._measured(returns, position.ranges)
        notices = (
            *_range_notices(position.ranges),
            *_wide_bar_notices(position),
            *stale_notices(returns),
        )
        return replace(self._ahead(self._estimate(x, d), x, d), notices=notices)

    def _attempts(self, windows: Windows) -> Iterator[Attempt]:
        coefficients = None
        for window, (returns, refit) in enumerate(windows):
            x, d = self._measured(returns, windows.ranges_of(window))
            try:
                coefficients, failed = self._estimate(x, d) if refit else coefficients, False
            except QuantailError:
                failed = True
            if coefficients is None or x.size < MONTH or not x.any():
                yield Attempt(None, True)
            else:
                yield Attempt(self._ahead(coefficients, x, d), failed)

    def _resampled(
        self, x: Array, original: Outlook, rng: np.random.Generator, shared: Shared
    ) -> Outlook:
        """Refit to a simulated history, then run along the real one."""
        run = original.unfold
        assert isinstance(run, _Run)
        days = rng.choice(run.x.size, (1, run.x.size))
        (history,), (d,) = run.replayed(days, run.shocks[days])
        if not np.abs(history).max() < 1e6 * np.abs(run.x).max():
            raise QuantailError("The simulated history explodes.")
        coefficients = self._estimate(history, d)
        shocks = self._ahead(coefficients, history, d).shocks
        return replace(self._ahead(coefficients, run.x, run.d), shocks=shocks)
