"""The content of a VaR report, in figures and in sentences."""

import math
from collections.abc import Hashable, Mapping
from dataclasses import asdict, dataclass, field
from datetime import datetime
from functools import cached_property
from typing import Any

import pandas as pd

from .. import __version__
from .._calendar import frequency
from .._format import confidence, count, label, listing, money, percent
from ..data import Dataset
from ..garch import GarchFit
from ..risk import Backtest, RiskEstimate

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


def plain(value: Hashable) -> object:
    """A label or a number as JSON can hold it."""
    if isinstance(value, datetime):
        return label(value)
    item = value.item() if hasattr(value, "item") else value
    return None if isinstance(item, float) and not math.isfinite(item) else item


@dataclass(frozen=True, eq=False)
class Report:
    """`comparison` has every method's VaR and ES. `backtest` is None if the data are too short.

    `fit` is the method's GARCH model or, to describe the volatility, the default one.
    """

    dataset: Dataset
    weights: Mapping[str, float]
    currency: str
    seed: int
    estimate: RiskEstimate
    backtest: Backtest | None
    comparison: pd.DataFrame = field(repr=False)
    fit: GarchFit | None = field(repr=False)
    _no_backtest: str = field(repr=False)
    _notes: tuple[str, ...] = field(repr=False)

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
        return (
            f"{when}, there is a {confidence(1 - found.level)} chance that {self.position} loses "
            f"more than {self._money(found.var)} ({percent(found.var)}). If it does, the average "
            f"loss is {self._money(found.es)} ({percent(found.es)})."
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
            "comparison": {
                str(name): {column: plain(cell) for column, cell in row.items()}
                for name, row in self.comparison.iterrows()
            },
            "backtest": run
            and {
                "status": run.status,
                "days": run.days,
                "breaches": run.breaches,
                "expected_breaches": run.expected_breaches,
                "failures": run.failures,
                "tests": [asdict(test) for test in run.tests],
                "traffic_light": asdict(run.traffic_light),
            },
            "headline": self.headline,
            "verdict": self.verdict,
            "warnings": list(self.warnings),
            "notes": self.notes,
        }
