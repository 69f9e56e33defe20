"""A record of VaR forecasts against what happened, its tests, and the verdict."""

import math
from dataclasses import dataclass, field, replace
from typing import Literal

import numpy as np
import pandas as pd

from ..._cached import cached_property
from ..._calendar import frequency
from ..._checks import check_choice
from ..._display import Displayed
from ..._format import count, p_value
from ..._results import TestResult
from ..._types import Array, BoolArray
from ..methods._base import Method
from . import _coverage, _null, _shortfall, _timing
from ._coverage import BASEL_DAYS, TrafficLight
from ._losses import scores

# What the tests after Kupiec's share between them. With its 5%, about 7% of true models fail one.
_OTHER_TESTS = 0.025


@dataclass(frozen=True, eq=False)
class Backtest(Displayed):
    """`forecasts` has a row for each forecast, dated by its last period: realized, var, es, breach.

    `failures` counts refits that failed; they use the latest good parameters. `fallbacks` counts
    forecasts for which the model could not run at all; they use historical simulation. `method` is
    None for forecasts that were made elsewhere.
    """

    level: float
    forecasts: pd.DataFrame = field(repr=False)
    method: Method | None = None
    window: int = 0
    expanding: bool = False
    refit_every: int = 1
    horizon: int = 1
    failures: int = 0
    fallbacks: int = 0
    p_values: str = "auto"
    _invalid: int = field(default=0, repr=False)
    _invalid_now: bool = field(default=False, repr=False)
    _unit: str = field(default="", repr=False)
    _notes: tuple[str, ...] = field(default=(), repr=False)
    _most_loss: float = field(default=math.inf, repr=False)
    _first_window: int = field(default=0, repr=False)

    def with_p_values(self, kind: str) -> "Backtest":
        """The same record with "asymptotic" or "exact" p-values, or the "auto" choice."""
        check_choice("The kind of p-values", kind, ["auto", "asymptotic", "exact"])
        return replace(self, p_values=kind)

    @property
    def _breach(self) -> BoolArray:
        return self.forecasts["breach"].to_numpy(bool)

    @property
    def _columns(self) -> tuple[Array, Array, Array]:
        realized, var, es = (self.forecasts[name].to_numpy() for name in ("realized", "var", "es"))
        return -realized, var, es

    @property
    def _step(self) -> str:
        """The word for what one forecast covers."""
        unit = self._unit or frequency(self.forecasts.index).unit
        return unit if self.horizon == 1 else f"{self.horizon}-{unit} period"

    @property
    def days(self) -> int:
        """The number of forecasts."""
        return len(self.forecasts)

    @property
    def breaches(self) -> int:
        return int(self._breach.sum())

    @property
    def expected_breaches(self) -> float:
        return self.days * (1 - self.level)

    def _exact(self, below: float) -> bool:
        few = min(self.breaches, self.expected_breaches + 1e-9) < below
        return self.p_values == "exact" or (self.p_values == "auto" and few)

    @cached_property
    def kupiec(self) -> TestResult:
        return _coverage.kupiec(self._breach, self.level, self._exact(_null.FEW))

    @cached_property
    def independence(self) -> TestResult:
        return _coverage.independence(self._breach, self._exact(np.inf))

    @cached_property
    def conditional_coverage(self) -> TestResult:
        return _coverage.conditional_coverage(self._breach, self.level, self._exact(_null.FEW))

    @cached_property
    def duration(self) -> TestResult:
        return _timing.duration(self._breach, self._exact(np.inf))

    @cached_property
    def dynamic_quantile(self) -> TestResult:
        return _timing.dynamic_quantile(
            self._breach, self._columns[1], self.level, self._exact(_null.MANY)
        )

    @property
    def _has_es(self) -> bool:
        return bool(self.forecasts["es"].notna().all())

    @cached_property
    def mcneil_frey(self) -> TestResult | None:
        """None without an ES."""
        return (
            _shortfall.mcneil_frey(*self._columns, self._exact(_null.FEW)) if self._has_es else None
        )

    @cached_property
    def acerbi_szekely(self) -> TestResult | None:
        """None without an ES."""
        return _shortfall.acerbi_szekely(*self._columns, self.level) if self._has_es else None

    @property
    def tests(self) -> tuple[TestResult, ...]:
        timing = self.independence, self.conditional_coverage, self.duration, self.dynamic_quantile
        return self.kupiec, *timing, *filter(None, [self.mcneil_frey, self.acerbi_szekely])

    @cached_property
    def traffic_lights(self) -> pd.DataFrame:
        """The Basel light through time: zone, breaches, days and probability."""
        return _coverage.traffic_lights(self.forecasts["breach"], self.level)

    @property
    def traffic_light(self) -> TrafficLight:
        zone, breaches, days, probability = self.traffic_lights.iloc[-1]
        return TrafficLight(zone, int(breaches), int(days), float(probability))

    @cached_property
    def losses(self) -> pd.DataFrame:
        """Each forecast's score, lower being better: fz0, quantile and sarma."""
        return scores(self.forecasts, self.level)

    @property
    def _short(self) -> bool:
        return self.expected_breaches < 2.5 - 1e-9

    @property
    def _objections(self) -> list[TestResult]:
        others = self.tests[1:]
        return [test for test in others if test.p_value < _OTHER_TESTS / len(others)]

    def _total_losses(self, measure: str) -> int:
        """The forecasts that were of losing everything, or were cut down to that."""
        return int((self.forecasts[measure] >= self._most_loss * (1 - 1e-9)).sum())

    @property
    def _flaws(self) -> list[str]:
        """Why a good count of breaches would be no credit to the method."""
        flaws = []
        if self.fallbacks > 0.1 * self.days:
            flaws.append(
                f"The model could not run for {self.fallbacks:,} of these forecasts, which "
                "are those of historical simulation."
            )
        if absurd := self._total_losses("var"):
            flaws.append(f"In {count(absurd, 'forecast')} the VaR was the whole of the position.")
        return flaws

    @property
    def status(self) -> Literal["passed", "mixed", "failed", "inconclusive"]:
        """Failed means too many breaches; mixed, that some other check objects.

        A yellow light is no objection: a correct VaR has one in one year out of nine.
        """
        too_many = self.kupiec.rejected and self.breaches > self.expected_breaches
        if too_many or self.traffic_light.zone == "red":
            return "failed"
        if self.kupiec.rejected or self._objections or self._flaws:
            return "mixed"
        return "inconclusive" if self._short else "passed"

    @property
    def _reasons(self) -> list[str]:
        """What there is to say beyond the count of breaches."""
        light = self.traffic_light
        objections = [] if self.status == "failed" and self.kupiec.rejected else self._objections
        parts = [*(test.verdict for test in objections[:1]), *self._flaws]
        if light.zone in ("yellow", "red"):
            recent = (
                f"{count(light.breaches, 'breach', 'breaches')} in the last "
                f"{count(light.days, self._step)}"
            )
            parts.append(f"The Basel light is {light.zone}, with {recent}.")
        if light.zone == "yellow" and self.status == "passed":
            parts.append("That alone is no failure: a correct VaR sometimes has as many.")
        doubtful = min(self.tests, key=lambda test: test.p_value)
        if self.status == "passed" and doubtful.rejected:
            parts.append(
                f"The {doubtful.name} test has a p-value of {p_value(doubtful.p_value)}, which is "
                f"within chance among {len(self.tests)} tests."
            )
        return parts

    @property
    def verdict(self) -> str:
        """The outcome in two or three sentences."""
        what = "method" if self.method else "VaR"
        opening = {
            "passed": f"The {what} has held up",
            "mixed": f"The {what} has held up only in part",
            "failed": f"The {what} has not held up",
            "inconclusive": f"The backtest is too short to judge the {what}",
        }[self.status]
        return " ".join(
            [
                f"{opening}. Over {count(self.days, self._step)}, {self.kupiec.verdict}",
                *self._reasons,
            ]
        )

    @property
    def _dependable(self) -> bool:
        """Whether nine forecasts in ten came from the method itself, and the latest is valid."""
        held = self.failures * max(self.refit_every / self.horizon, 1)
        return max(self.fallbacks, held, self._invalid) <= 0.1 * self.days and not self._invalid_now

    @property
    def _troubles(self) -> list[str]:
        """The warnings that are about the method, and not about the length of the record."""
        found = list(self._notes)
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
        if self._invalid:
            found.append(
                "The formula was outside its domain of validity for "
                f"{count(self._invalid, 'forecast')} of the backtest."
            )
        if infinite := int(np.isinf(self.forecasts["es"]).sum()):
            found.append(f"The ES was infinite in {count(infinite, 'forecast')} of the backtest.")
        if total := self._total_losses("es"):
            found.append(
                f"In {count(total, 'forecast')} of the backtest the ES was at or beyond all that "
                "the position can lose, and was cut to that."
            )
        return found

    @property
    def warnings(self) -> tuple[str, ...]:
        found = self._troubles
        if self._short:
            found.append(
                f"With {self.expected_breaches:.1f} breaches expected, the backtest has little "
                "power to catch a wrong VaR."
            )
        if self.days < BASEL_DAYS:
            found.append(
                f"A green Basel light needs {BASEL_DAYS} forecasts, and there are {self.days}."
            )
        return tuple(found)


def record(realized: Array, var: Array, es: Array, index: pd.Index) -> pd.DataFrame:
    return pd.DataFrame(
        {"realized": realized, "var": var, "es": es, "breach": -realized > var}, index
    )
