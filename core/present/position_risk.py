"""The risk of a position: what the risk pages and every section of a report start from."""

import math
from collections.abc import Hashable
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any, Self

import numpy as np
import pandas as pd

from .._cached import cached_property
from .._calendar import frequency
from .._checks import check_choice
from .._errors import InputError, QuantailError
from .._format import confidence, count, label, listing, money, percent
from .._notices import Notice, Rank, by_rank, texts_of, with_rank
from .._types import Progress
from ..data import Dataset
from ..garch import GarchFit
from ..portfolio import Book, Contributions, Positions, StressedVar, contributions, stressed_var
from ..portfolio.internal import components
from ..risk import Backtest, Interval, RiskEstimate, compare
from ..risk import estimate as estimate_risk
from ..risk.internal import Shared, as_position
from ..risk.internal import intervals as bootstrap
from .blocks import Column
from .past_reports import (
    Change,
    PastReport,
    change_since,
    record_of,
    split_notices,
    with_losses,
    with_record,
)
from .request import Request

_HOLIDAYS = 5  # the periods by which a benchmark may end before the book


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
    _history: tuple[PastReport, ...] = field(default=(), repr=False, kw_only=True)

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

    def _restated(self, holdings: Book, request: Request, history: tuple[PastReport, ...]) -> Self:
        """With another value, label, limit, title or history: these need no new estimate."""
        estimate = replace(self.estimate, value=holdings.value)
        report = replace(
            self, holdings=holdings, estimate=estimate, _request=request, _history=history
        )
        report._check_limit()
        return report

    @property
    def _key(self) -> Hashable:
        """What tells apart the copies that `_restated` makes."""
        return self.holdings.positions, self._request._presentation, self._history

    @cached_property
    def benchmark(self) -> RiskEstimate | None:
        """The estimate for the same value in the benchmark, on the same dates, if there is one."""
        request, book, data = self._request, self.holdings, self._source

        def estimate() -> RiskEstimate:
            check_choice("The benchmark", request.benchmark, data._named("prices", "returns"))
            held = Positions({request.benchmark: 1.0}, value=book.value, currency=book.currency)
            last = book.calendar[-1]
            other = held.on(replace(data, values=data.values.loc[:last]))
            if other.calendar[-1] < book.calendar[-min(_HOLIDAYS, len(book.calendar))]:
                raise InputError(
                    f"The benchmark {request.benchmark} ends on {label(other.calendar[-1])}. "
                    "Update it, or choose another."
                )
            return replace(request, window=max(self.estimate.nobs, 60))._estimate(other)

        return self._later.once(("benchmark", self._key), estimate) if request.benchmark else None

    @property
    def _var_amount(self) -> float:
        return self.estimate.var * self.holdings.value

    def _check_limit(self) -> None:
        """Raise InputError if the limit or the benchmark does not suit this report."""
        unit = self._request.limit.unit if self._request.limit else "money"
        if (unit != "money" or self._request.benchmark) and not self.holdings.has_value:
            raise InputError("These positions have no value, so give a limit in money alone.")
        if not self.benchmark and unit == "benchmark":
            raise InputError(f"A limit of {self._request.limit} needs a benchmark.")
        if self.benchmark and self.benchmark.var <= 0:
            raise InputError("The VaR of the benchmark is not positive, so it cannot be compared.")

    @property
    def limit_amount(self) -> float | None:
        """The limit on the VaR, in money, or None if there is none."""
        if (limit := self._request.limit) is None:
            return None
        if limit.unit == "benchmark" and self.benchmark:
            return limit.size * self.benchmark.var * self.holdings.value
        return limit.size * self.holdings.value / 100 if limit.unit == "percent" else limit.size

    @property
    def limit_usage(self) -> float | None:
        """The VaR over its limit, or None if there is none."""
        return None if self.limit_amount is None else self._var_amount / self.limit_amount

    @property
    def exceeds_limit(self) -> bool:
        """Whether there is a limit, and the VaR is above it."""
        return (self.limit_usage or 0.0) > 1

    @cached_property
    def _record(self) -> PastReport | None:
        return record_of(self._request, self.holdings, self.estimate, self._components["var"])

    @property
    def history(self) -> tuple[PastReport, ...]:
        """Its workspace's reports and this one, by date, each with any loss that followed."""
        return self._later.once(
            ("history", self._key),
            lambda: with_record(with_losses(self._history, self._source), self._record),
        )

    @property
    def track_record(self) -> pd.DataFrame:
        """By the date of each report in `history`: its `var`, `es` and `value` in its `currency`,
        its `level` and `horizon`, the `loss` that followed, and whether that was a `breach`.
        """
        rows = {
            past.date: {
                "var": past.var_amount,
                "es": past.es_amount,
                "value": past.value,
                "currency": past.currency,
                "level": past.request.level,
                "horizon": past.request.horizon,
                "loss": math.nan if past.loss is None else past.loss,
                "breach": past.breached,
            }
            for past in self.history
        }
        return pd.DataFrame.from_dict(rows, "index").rename_axis("date")

    @property
    def change(self) -> Change | None:
        """Why the VaR is not that of the workspace's last report. None if there was none."""
        if not self._history or (today := self._record) is None:
            return None
        return self._later.once(
            ("change", self._key), lambda: change_since(self._history, today, self._source)
        )

    @property
    def _by_horizon(self) -> dict[int, RiskEstimate]:
        """For one period, for the report's own horizon and, on daily data, for ten."""
        estimates = {self.estimate.horizon: self.estimate}
        for horizon in {1, 10 if self._unit == "day" else 1} - set(estimates):
            request = replace(self._request, horizon=horizon)
            with suppress(QuantailError):  # the data may be too short for that horizon
                compute = partial(request._estimate, self.holdings)
                estimates[horizon] = self._later.once(("horizon", horizon), compute)
        return dict(sorted(estimates.items()))

    @property
    def stressed_var(self) -> StressedVar | None:
        """As from `portfolio.stressed_var`, on all the history. None if that is under 250 long."""
        try:
            return stressed_var(self.holdings.returns, self.weights, self.estimate.level)
        except InputError:
            return None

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
                self._request._rivals(self.holdings),
                estimate.level,
                estimate.horizon,
                weights=self.weights,
                ranges=self.holdings.ranges,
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
                *split_notices(self._history, self.holdings.positions),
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
