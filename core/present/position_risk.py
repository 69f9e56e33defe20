"""The risk of a position: what the risk pages and every section of a report start from."""

import math
from dataclasses import dataclass, field, replace
from typing import Any, Self

import numpy as np
import pandas as pd

from .._cached import cached_property
from .._calendar import frequency
from .._errors import QuantailError
from .._format import confidence, count, label, listing, money, percent
from .._notices import Notice, Rank, by_rank, texts_of, with_rank
from .._types import Progress
from ..data import Dataset
from ..garch import GarchFit
from ..portfolio import Book, Contributions, contributions
from ..portfolio.internal import components
from ..risk import Backtest, Interval, RiskEstimate, compare
from ..risk import estimate as estimate_risk
from ..risk.internal import Shared, as_position
from ..risk.internal import intervals as bootstrap
from .blocks import Column
from .request import Request


@dataclass(frozen=True, eq=False)
class PositionRisk:
    """The figures behind a report. `report.Report` describes its fields."""

    dataset: Dataset
    holdings: Book
    estimate: RiskEstimate
    backtest: Backtest | None

    fit: GarchFit | None = field(repr=False)
    _no_backtest: str = field(repr=False)
    _notes: tuple[str, ...] = field(repr=False)
    _disagreement: tuple[Notice, ...] = field(repr=False)
    _source: Dataset = field(repr=False)
    _request: Request = field(repr=False)
    _later: Shared = field(default_factory=Shared, repr=False)  # copies of a report share it

    @property
    def weights(self) -> dict[str, float]:
        """The size of each position as a share of the value, by series. A short is negative."""
        return dict(self.holdings.weights)

    @property
    def currency(self) -> str:
        """The base currency, or a label for the amounts of money, which may be empty."""
        return self.holdings.currency

    @property
    def seed(self) -> int:
        """The seed of the simulated paths and of the resamples."""
        return self._request.seed

    def _restated(self, holdings: Book) -> Self:
        """For the same weights in another amount or currency, which needs no new estimate."""
        return replace(
            self, holdings=holdings, estimate=replace(self.estimate, value=holdings.value)
        )

    @property
    def currency_risk(self) -> float | None:
        """The VaR less the VaR with every currency hedged, as a fraction of the value.

        It is negative if the currencies offset other risks, and None if none is left unhedged.
        """
        book, estimate = self.holdings, self.estimate

        def hedged_var() -> float:
            if not book.hedged_returns.iloc[-estimate.nobs :].any(axis=None):
                return 0.0
            settings = self._request.method, estimate.level, estimate.horizon
            options: dict[str, Any] = {"window": estimate.nobs, "seed": self.seed}
            try:
                return estimate_risk(
                    book.hedged_returns, *settings, weights=book.weights, **options
                ).var
            except QuantailError:
                return math.nan

        return estimate.var - self._later.once("hedged", hedged_var) if book._exposed else None

    def contributions_by(self, by: str) -> pd.DataFrame:
        """The parts of the VaR and the ES, added up by a label of the positions.

        Parameters
        ----------
        by : {"group", "currency", "instrument"}
            The label.

        Returns
        -------
        DataFrame
            By label: `weight`, `var` and `es`, as fractions of the value.
        """
        parts = self._components.assign(weight=self.holdings.table["weight"])
        groups = parts[["weight", "var", "es"]].groupby(self.holdings.labels(by), sort=False)
        return groups.sum(min_count=1).rename_axis(by)

    def contributions(self, *, progress: Progress | None = None) -> Contributions:
        """Each position's part of the VaR and the ES, as from `portfolio.contributions`.

        Parameters
        ----------
        progress : callable, optional
            Called with (steps done, steps in all).
        """
        return self._later.once(
            "contributions", lambda: contributions(self.estimate, progress=progress)
        )

    @property
    def _components(self) -> pd.DataFrame:
        """The part of `contributions` that is quick."""
        return self._later.once("components", lambda: components(self.estimate))

    def compare(self, intervals: bool = False, *, progress: Progress | None = None) -> pd.DataFrame:
        """Every usual method's VaR and ES on the same window, as from `risk.compare`.

        Parameters
        ----------
        intervals : bool, default False
            Add 90% bootstrap intervals, which takes some seconds.
        progress : callable, optional
            Called with (steps done, steps in all).

        Returns
        -------
        DataFrame
            A row for each method, with its losses as shares of the value.
        """

        def compute() -> pd.DataFrame:
            estimate = self.estimate
            table = compare(
                self.holdings.returns,
                self._request._rivals(len(self.weights)),
                estimate.level,
                estimate.horizon,
                weights=self.weights,
                window=estimate.nobs,
                confidence=0.9 if intervals else None,
                seed=self.seed,
                progress=progress,
            )
            history = as_position(self.holdings.returns, self.weights, 1, "A comparison")
            for text in {*estimate.warnings, *texts_of(history.notices)}:  # not about one method
                table["notes"] = table["notes"].str.replace(text, "", regex=False).str.strip()
            return table

        return self._later.once(("comparison", intervals), compute)

    @property
    def comparison(self) -> pd.DataFrame:
        """`compare()`, without intervals."""
        return self.compare()

    def interval(self, *, progress: Progress | None = None) -> Interval | None:
        """The estimate's 90% bootstrap interval, or None if its method cannot give one.

        Parameters
        ----------
        progress : callable, optional
            Called with (steps done, steps in all).
        """
        return self._later.once(
            "interval", lambda: bootstrap([self.estimate], 0.9, 200, self.seed, progress)[0]
        )

    def _amount(self, amount: float) -> str:
        return money(amount, self.currency)

    def _money(self, share: float) -> str:
        return self._amount(share * self.holdings.value)

    def _loss(self, share: float) -> str:
        if math.isinf(share) or not self.holdings.has_value:
            return self._money(share)
        return f"{self._money(share)} ({percent(share)})"

    def _in_money(self, shares: pd.Series) -> Column:
        """In whole units, if any amount is in the thousands."""
        amounts = self.holdings.value * shares + 0.0
        if not amounts[np.isfinite(amounts)].abs().max() >= 1000:
            return amounts, self._amount
        return amounts, lambda amount: money(amount, self.currency, decimals=0)

    @cached_property
    def _unit(self) -> str:
        return frequency(self.estimate.returns.index).unit

    @property
    def position(self) -> str:
        """The position in words, such as "1,000,000 in DAX"."""
        (name, weight), *others = self.weights.items()
        book = self.holdings
        if not book.has_value or (book._nominals and not others):
            return f"the position in {listing(list(self.weights), 3)}"
        if book._nominals:
            return f"a portfolio of {self._money(1)} ({count(len(self.weights), 'position')})"
        if not others:
            return f"{self._money(abs(weight))} {'short' if weight < 0 else 'in'} {name}"
        parts = [f"{percent(w, 1).replace('.0%', '%')} {name}" for name, w in self.weights.items()]
        return (
            f"a portfolio of {self._money(1)} "
            f"({listing(parts) if len(parts) <= 5 else count(len(parts), 'position')})"
        )

    @property
    def headline(self) -> str:
        """The VaR and the ES in a sentence or two, in money and in percent."""
        estimate = self.estimate
        last, unit = label(estimate.end_date), self._unit
        if not self.dataset.dated:
            when = f"Over the next {count(estimate.horizon, unit).removeprefix('1 ')}"
        elif unit == "day":
            when = (
                f"On {last}"
                if estimate.horizon == 1
                else f"Over the {estimate.horizon} days from {label(estimate.date)} to {last}"
            )
        else:
            when = f"Over the next {count(estimate.horizon, unit).removeprefix('1 ')}, dated {last}"
        chance = f"{when}, there is a {confidence(1 - estimate.level)} chance that {self.position}"
        if estimate.var < 0:
            return f"{chance} gains less than {self._loss(-estimate.var)}, or loses."
        return (
            f"{chance} loses more than {self._loss(estimate.var)}. If it does, the average loss is "
            f"{self._loss(estimate.es)}."
        )

    @property
    def verdict(self) -> str:
        """What the backtest says."""
        if self.backtest is None:
            return self._no_backtest
        if (horizon := self.estimate.horizon) == 1:
            return self.backtest.verdict
        return (
            f"The backtest is of the 1-{self._unit} VaR, not of the {horizon}-{self._unit} figure. "
            f"{self.backtest.verdict}"
        )

    @cached_property
    def _notices(self) -> tuple[Notice, ...]:
        return by_rank(
            [
                *self.holdings._data_notices(since=self.estimate.returns.index[0]),
                *self.estimate._notices,
                *self._disagreement,
                *with_rank(Rank.CAUTION, self.backtest.warnings if self.backtest else ()),
            ]
        )

    @property
    def warnings(self) -> tuple[str, ...]:
        """Doubts about the data, the fit and the backtest, the gravest first."""
        return texts_of(self._notices)

    @property
    def notes(self) -> list[str]:
        """What was assumed about the data."""
        book = self.holdings
        findings = texts_of(book._data_notices(), Rank.DATA, Rank.CAUTION)
        return [*book.notes, *self.dataset.history, *findings, *self._notes]
