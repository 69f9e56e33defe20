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
    """VaR forecasts against what happened, as `backtest` and `assess` return them.

    Attributes
    ----------
    level : float
        The confidence of the forecasts, such as 0.99.
    forecasts : DataFrame
        A row for each forecast, dated by its last period: the `realized` return, `var` and `es` as
        positive losses, and whether there was a `breach`. They are fractions of the value or, from
        `assess`, in the unit of the P&L.
    method : Method or None
        None for forecasts that were made elsewhere.
    window : int
        The number of returns in a full window or, if it expands, in the shortest one allowed.
    expanding : bool
        Whether each forecast used all the returns before it.
    refit_every : int
        The number of periods between two fits.
    horizon : int
        The number of periods that one forecast covers.
    failures : int
        The number of refits that failed. Their forecasts use the latest good parameters.
    fallbacks : int
        The number of forecasts for which the model could not run at all. They use historical
        simulation.
    p_values : {"auto", "asymptotic", "exact"}
        How the tests compute their p-values. See `with_p_values`.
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
        """The same record, with p-values of another kind.

        Parameters
        ----------
        kind : {"auto", "asymptotic", "exact"}
            "asymptotic" uses the limiting laws, and "exact" the binomial law or a simulation.
            "auto" is exact wherever the limit would be too rough, as with few breaches. Acerbi and
            Szekely's test is always simulated.

        Returns
        -------
        Backtest
            A copy. This one is unchanged.

        Raises
        ------
        InputError
            If `kind` is none of these.
        """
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
        """The number of forecasts whose loss exceeded the VaR."""
        return int(self._breach.sum())

    @property
    def expected_breaches(self) -> float:
        """The number of breaches that a correct VaR would have on average."""
        return self.days * (1 - self.level)

    def _exact(self, below: float) -> bool:
        few = min(self.breaches, self.expected_breaches + 1e-9) < below
        return self.p_values == "exact" or (self.p_values == "auto" and few)

    @cached_property
    def kupiec(self) -> TestResult:
        """Kupiec's test that breaches come at the promised rate."""
        return _coverage.kupiec(self._breach, self.level, self._exact(_null.FEW))

    @cached_property
    def independence(self) -> TestResult:
        """Christoffersen's test that a breach makes the next no more or less likely."""
        return _coverage.independence(self._breach, self._exact(np.inf))

    @cached_property
    def conditional_coverage(self) -> TestResult:
        """Christoffersen's joint test of the rate and the independence of breaches."""
        return _coverage.conditional_coverage(self._breach, self.level, self._exact(_null.FEW))

    @cached_property
    def duration(self) -> TestResult:
        """Christoffersen and Pelletier's test that the spells between breaches have no memory."""
        return _timing.duration(self._breach, self._exact(np.inf))

    @cached_property
    def dynamic_quantile(self) -> TestResult:
        """Engle and Manganelli's test that nothing known beforehand foretells a breach."""
        return _timing.dynamic_quantile(
            self._breach, self._columns[1], self.level, self._exact(_null.MANY)
        )

    @property
    def _has_es(self) -> bool:
        return bool(self.forecasts["es"].notna().all())

    @cached_property
    def mcneil_frey(self) -> TestResult | None:
        """The test that losses beyond the VaR average the ES, or None without an ES."""
        return (
            _shortfall.mcneil_frey(*self._columns, self._exact(_null.FEW)) if self._has_es else None
        )

    @cached_property
    def acerbi_szekely(self) -> TestResult | None:
        """The Z2 test of the number and size of the breaches, or None without an ES."""
        return _shortfall.acerbi_szekely(*self._columns, self.level) if self._has_es else None

    @property
    def tests(self) -> tuple[TestResult, ...]:
        """Every test that applies, Kupiec's first."""
        timing = self.independence, self.conditional_coverage, self.duration, self.dynamic_quantile
        return self.kupiec, *timing, *filter(None, [self.mcneil_frey, self.acerbi_szekely])

    @cached_property
    def traffic_lights(self) -> pd.DataFrame:
        """The Basel light through time: zone, breaches, days and probability."""
        return _coverage.traffic_lights(self.forecasts["breach"], self.level)

    @property
    def traffic_light(self) -> TrafficLight:
        """The Basel light on the latest 250 forecasts."""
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
        """The outcome in one word: "passed", "mixed", "failed" or "inconclusive".

        Failed means too many breaches; mixed, that some other check objects; inconclusive, that the
        record is too short. A yellow light is no objection: a correct VaR has one in one year out
        of nine.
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
        breaches = f"Over {count(self.days, self._step)}, {self.kupiec.verdict}"
        return " ".join([f"{opening}.", breaches, *self._reasons])

    @property
    def _dependable(self) -> bool:
        """Whether nine forecasts in ten came from the method itself, and the latest is valid."""
        on_old_fits = self.failures * max(self.refit_every / self.horizon, 1)
        return (
            max(self.fallbacks, on_old_fits, self._invalid) <= 0.1 * self.days
            and not self._invalid_now
        )

    @property
    def _troubles(self) -> list[str]:
        """The warnings that are about the method, and not about the length of the record."""
        texts = list(self._notes)
        if self.failures:
            texts.append(
                f"{count(self.failures, 'refit')} in the backtest failed; the latest good "
                "parameters were used where there were any."
            )
        if self.fallbacks:
            texts.append(
                f"The model could not run for {count(self.fallbacks, 'forecast')} of the backtest, "
                "and historical simulation stood in."
            )
        if self._invalid:
            texts.append(
                "The formula was outside its domain of validity for "
                f"{count(self._invalid, 'forecast')} of the backtest."
            )
        if infinite := int(np.isinf(self.forecasts["es"]).sum()):
            texts.append(f"The ES was infinite in {count(infinite, 'forecast')} of the backtest.")
        if total := self._total_losses("es"):
            texts.append(
                f"In {count(total, 'forecast')} of the backtest the ES was at or beyond all that "
                "the position can lose, and was cut to that."
            )
        return texts

    @property
    def warnings(self) -> tuple[str, ...]:
        """Sentences on failed fits, stand-ins, and a record that is too short."""
        texts = self._troubles
        if self._short:
            texts.append(
                f"With {self.expected_breaches:.1f} breaches expected, the backtest has little "
                "power to catch a wrong VaR."
            )
        if self.days < BASEL_DAYS:
            texts.append(
                f"A green Basel light needs {BASEL_DAYS} forecasts, and there are {self.days}."
            )
        return tuple(texts)


def record(realized: Array, var: Array, es: Array, index: pd.Index) -> pd.DataFrame:
    return pd.DataFrame(
        {"realized": realized, "var": var, "es": es, "breach": -realized > var}, index
    )
