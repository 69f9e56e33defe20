"""One-period forecasts made through the past, each from the returns before it alone."""

import math
from dataclasses import dataclass, field
from functools import cached_property
from typing import Literal

import numpy as np
import pandas as pd

from .._calendar import frequency
from .._checks import check_count, check_level
from .._errors import InputError
from .._format import confidence, count
from .._parallel import parallel_map
from .._results import TestResult
from .._types import BoolArray, Progress, SeriesLike
from . import _coverage
from ._coverage import BASEL_DAYS, TrafficLight
from ._garch import checked_method
from ._method import Method, Rolled, empirical_var_es
from ._position import Weights, position

_MAX_LENGTH = 10_000_000
# Forecasts that share one chain of warm starts. Fixed, so that threads change no result.
_BLOCK = 250


@dataclass(frozen=True, eq=False)
class Backtest:
    """`forecasts` has a row for each period forecast: realized, var, es and breach.

    `failures` counts refits that failed; they use the latest good parameters. `fallbacks` counts
    periods on which the model could not run at all; they use historical simulation.
    """

    method: Method
    level: float
    window: int
    expanding: bool
    refit_every: int
    failures: int
    fallbacks: int
    forecasts: pd.DataFrame = field(repr=False)

    @property
    def _breach(self) -> BoolArray:
        return self.forecasts["breach"].to_numpy(bool)

    @property
    def days(self) -> int:
        return len(self.forecasts)

    @property
    def breaches(self) -> int:
        return int(self._breach.sum())

    @property
    def expected_breaches(self) -> float:
        return self.days * (1 - self.level)

    @cached_property
    def kupiec(self) -> TestResult:
        return _coverage.kupiec(self._breach, self.level)

    @cached_property
    def independence(self) -> TestResult:
        return _coverage.independence(self._breach)

    @cached_property
    def conditional_coverage(self) -> TestResult:
        return _coverage.conditional_coverage(self._breach, self.level)

    @cached_property
    def traffic_light(self) -> TrafficLight:
        return _coverage.traffic_light(self._breach, self.level)

    @property
    def tests(self) -> tuple[TestResult, ...]:
        return self.kupiec, self.independence, self.conditional_coverage

    @property
    def _short(self) -> bool:
        return self.expected_breaches < 2.5 - 1e-9

    @property
    def status(self) -> Literal["passed", "mixed", "failed", "inconclusive"]:
        """Failed means too many breaches; mixed, that some other check objects."""
        too_many = self.kupiec.rejected and self.breaches > self.expected_breaches
        if too_many or self.traffic_light.zone == "red":
            return "failed"
        if any(test.rejected for test in self.tests) or self.traffic_light.zone == "yellow":
            return "mixed"
        return "inconclusive" if self._short else "passed"

    @property
    def verdict(self) -> str:
        """The outcome in two or three sentences."""
        unit, light = frequency(self.forecasts.index).unit, self.traffic_light
        opening = {
            "passed": "The method has held up",
            "mixed": "The method has held up only in part",
            "failed": "The method has not held up",
            "inconclusive": "The backtest is too short to judge the method",
        }[self.status]
        parts = [f"{opening}. Over {count(self.days, unit)}, {self.kupiec.verdict}"]
        if self.independence.rejected:
            parts.append(self.independence.verdict)
        elif self.conditional_coverage.rejected and not self.kupiec.rejected:
            parts.append(self.conditional_coverage.verdict)
        if light.zone != "green":
            recent = f"{count(light.breaches, 'breach', 'breaches')} in the last {light.days}"
            parts.append(f"The Basel light is {light.zone}, with {recent} {unit}s.")
        return " ".join(parts)

    @property
    def warnings(self) -> tuple[str, ...]:
        found = []
        if self.failures:
            found.append(
                f"{count(self.failures, 'refit')} in the backtest failed; the latest good "
                "parameters were used where there were any."
            )
        if self.fallbacks:
            found.append(
                f"The model could not run for {count(self.fallbacks, 'forecast')} of the backtest, "
                "and historical simulation stood in."
            )
        if self._short:
            found.append(
                f"With {self.expected_breaches:.1f} breaches expected, the backtest has little "
                "power to catch a wrong VaR."
            )
        if self.days < BASEL_DAYS:
            found.append(f"The Basel light uses {self.days} forecasts, not the usual {BASEL_DAYS}.")
        return tuple(found)


def backtest(
    returns: SeriesLike,
    method: Method | None = None,
    level: float = 0.99,
    window: int = 1000,
    refit_every: int = 1,
    *,
    expanding: bool = False,
    days: int | None = None,
    weights: Weights = None,
    progress: Progress | None = None,
) -> Backtest:
    """Forecast every period after the first `window`, or only the last `days` of them.

    Each forecast uses the `window` returns before it or, if `expanding`, all of them. Between
    refits a GARCH model keeps its parameters and still updates its volatility.
    """
    method, level = checked_method(method), check_level(level)
    check_count("The window", window, 1, _MAX_LENGTH)
    check_count("refit_every", refit_every, 1, _MAX_LENGTH)
    if window < (needed := method.min_observations(level)):
        raise InputError(
            f"{method.name} VaR at {confidence(level)} needs a window of at least {needed:,} "
            f"observations, not {window:,}."
        )
    series = position(
        returns, weights, window + 1, f"A backtest with a window of {window:,}"
    ).returns
    x = series.to_numpy(copy=True)
    ends = np.arange(window, x.size, dtype=np.int64)
    if days is not None:
        ends = ends[-check_count("days", days, 1, _MAX_LENGTH) :]
    starts = np.zeros_like(ends) if expanding else ends - window
    refit = np.arange(ends.size) % refit_every == 0

    def roll(part: slice) -> Rolled:
        return method._roll(x, starts[part], ends[part], refit[part], level)

    block = refit_every * math.ceil(_BLOCK / refit_every)
    parts = [slice(first, first + block) for first in range(0, ends.size, block)]
    var, es, failed = map(np.concatenate, zip(*parallel_map(roll, parts, progress), strict=True))
    missing = np.flatnonzero(~np.isfinite(var + es))
    for i in missing:
        var[i], es[i] = empirical_var_es(x[starts[i] : ends[i]], level)
    columns = {"realized": x[ends], "var": var, "es": es, "breach": -x[ends] > var}
    forecasts = pd.DataFrame(columns, series.index[ends])
    failures = int(np.sum(failed & refit))
    return Backtest(
        method, level, window, expanding, refit_every, failures, missing.size, forecasts
    )
