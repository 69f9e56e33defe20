"""The content of a VaR report, in figures and in sentences."""

import math
from collections.abc import Mapping
from dataclasses import asdict, dataclass, field
from datetime import datetime
from functools import cached_property
from typing import Any

import pandas as pd

from .. import __version__
from .._calendar import frequency
from .._format import confidence, count, label, listing, money, percent
from .._types import Progress
from ..data import Dataset
from ..garch import GarchFit
from ..risk import Backtest, Interval, RiskEstimate, compare
from ..risk._catalog import around
from ..risk._interval import intervals as bootstrap
from ..risk._method import Shared

_FIGURES = (
    "level",
    "horizon",
    "date",
    "end_date",
    "var",
    "es",
    "value",
    "var_amount",
    "es_amount",
    "volatility",
    "nobs",
    "paths",
    "simulation_error",
)


def plain(value: object) -> Any:
    """Labels and numbers as JSON can hold them: null for no number, and "infinite" as a word."""
    if isinstance(value, dict):
        return {str(key): plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [plain(item) for item in value]
    if isinstance(value, datetime):
        return label(value)
    item = value.item() if hasattr(value, "item") else value
    if isinstance(item, float) and not math.isfinite(item):
        return None if math.isnan(item) else "infinite"
    return item


def backtest_dict(run: Backtest) -> dict[str, Any]:
    names = (
        "status",
        "days",
        "breaches",
        "expected_breaches",
        "failures",
        "fallbacks",
        "verdict",
        "warnings",
    )
    figures = {name: getattr(run, name) for name in names} | {
        "tests": [asdict(test) for test in run.tests],
        "traffic_light": asdict(run.traffic_light),
        "losses": run.losses.mean(skipna=False).to_dict(),
    }
    return plain(figures)


@dataclass(frozen=True, eq=False)
class Report:
    """`backtest` is None if the data are too short.

    `fit` is the method's GARCH model or, to describe the volatility, the default one.
    """

    dataset: Dataset
    weights: Mapping[str, float]
    currency: str
    seed: int
    estimate: RiskEstimate
    backtest: Backtest | None

    fit: GarchFit | None = field(repr=False)
    _no_backtest: str = field(repr=False)
    _notes: tuple[str, ...] = field(repr=False)
    _later: Shared = field(default_factory=Shared, repr=False)  # copies of a report share it

    def compare(self, intervals: bool = False, progress: Progress | None = None) -> pd.DataFrame:
        """Every method's VaR and ES, as from `risk.compare`, and on request their 90% intervals."""

        def compute() -> pd.DataFrame:
            found = self.estimate
            table = compare(
                self.dataset.returns(),
                around(found.method, len(self.weights)),
                found.level,
                found.horizon,
                weights=self.weights,
                window=found.nobs,
                confidence=0.9 if intervals else None,
                seed=self.seed,
                progress=progress,
            )
            for text in found.warnings:  # these are shown beside the estimate
                table["notes"] = table["notes"].str.replace(text, "", regex=False).str.strip()
            return table

        return self._later.once(intervals, compute)

    @property
    def comparison(self) -> pd.DataFrame:
        return self.compare()

    def interval(self, progress: Progress | None = None) -> Interval | None:
        """The estimate's 90% bootstrap interval, if it has one."""
        return self._later.once(
            "interval", lambda: bootstrap([self.estimate], 0.9, 200, self.seed, progress)[0]
        )

    def _money(self, share: float) -> str:
        return money(share * (self.estimate.value or 0.0), self.currency)

    @cached_property
    def _unit(self) -> str:
        return frequency(self.estimate.returns.index).unit

    @property
    def position(self) -> str:
        """The position in words."""
        (name, weight), *others = self.weights.items()
        if not others:
            return f"{self._money(abs(weight))} {'short' if weight < 0 else 'in'} {name}"
        parts = [f"{percent(w, 1).replace('.0%', '%')} {name}" for name, w in self.weights.items()]
        return f"a portfolio of {self._money(1)} ({listing(parts)})"

    @property
    def headline(self) -> str:
        found = self.estimate
        last, unit = label(found.end_date), self._unit
        if not self.dataset.dated:
            when = f"Over the next {count(found.horizon, unit).removeprefix('1 ')}"
        elif unit == "day":
            when = (
                f"On {last}"
                if found.horizon == 1
                else f"Over the {found.horizon} days from {label(found.date)} to {last}"
            )
        else:
            when = f"Over the next {count(found.horizon, unit).removeprefix('1 ')}, dated {last}"
        mean = (
            "infinite" if math.isinf(found.es) else f"{self._money(found.es)} ({percent(found.es)})"
        )
        return (
            f"{when}, there is a {confidence(1 - found.level)} chance that {self.position} loses "
            f"more than {self._money(found.var)} ({percent(found.var)}). If it does, the average "
            f"loss is {mean}."
        )

    @property
    def verdict(self) -> str:
        """What the backtest says."""
        return self.backtest.verdict if self.backtest else self._no_backtest

    @property
    def warnings(self) -> tuple[str, ...]:
        """Doubts about the data, the fit and the backtest."""
        suspect = [finding.message for finding in self.dataset.findings]
        return (
            *self.estimate.warnings,
            *suspect,
            *(self.backtest.warnings if self.backtest else ()),
        )

    @property
    def notes(self) -> list[str]:
        """What was assumed about the data."""
        return [*self.dataset.notes, *self._notes]

    def to_html(self) -> str:
        """One self-contained page, which needs no network."""
        from ._html import render

        return render(self)

    def to_dict(self) -> dict[str, Any]:
        """The figures, ready for JSON. Losses are fractions of the value; amounts are money."""
        found, run, fit = self.estimate, self.backtest, self.estimate.fit
        return {
            "version": __version__,
            "data": self.dataset.name,
            "weights": dict(self.weights),
            "method": found.method.label,
            **{name: plain(getattr(found, name)) for name in _FIGURES},
            "currency": self.currency,
            "seed": self.seed,
            "model": fit
            and {"params": fit.params.to_dict(), "loglik": fit.loglik, "converged": fit.converged},
            "comparison": plain(self.comparison.to_dict("index")),
            "interval": (span := self.interval()) and plain(asdict(span)),
            "backtest": run and backtest_dict(run),
            "headline": self.headline,
            "verdict": self.verdict,
            "warnings": list(self.warnings),
            "notes": self.notes,
        }
