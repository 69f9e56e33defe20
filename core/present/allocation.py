"""The sections on allocation, now and through the past."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import partial

import pandas as pd

from .. import charts, portfolio
from .._errors import InputError
from .._format import confidence, count, grouped, listing, number, percent
from .._types import Progress
from ..portfolio import Mandate
from ..portfolio.internal import OBJECTIVES, QUANTILE_TITLES, Market, sample_point
from .blocks import Block, Chart, Column, Formats, Table, table_of, tabulate, warning_blocks
from .position_risk import PositionRisk
from .scripts import call
from .section import Section
from .specs import source
from .tables import share, whole


def _allocation_table(allocations: Sequence[portfolio.Allocation]) -> Table:
    columns: Formats = {
        "mean": ("Mean", partial(percent, decimals=3)),
        "volatility": ("Volatility", percent),
        "var": ("VaR", percent),
        "es": ("ES", percent),
        "ratio": ("Ratio M", partial(number, digits=3)),
        "borrowed": ("Borrowed", share),
        "final_var": ("VaR after", percent),
    }
    rows = [{name: getattr(allocation, name) for name in columns} for allocation in allocations]
    titles = [OBJECTIVES[allocation.objective] for allocation in allocations]
    return table_of(
        pd.DataFrame(rows, titles), "Risk and return of each rule", "Objective", columns
    )


def _weights_table(report: PositionRisk, allocations: Sequence[portfolio.Allocation]) -> Table:
    today = report.holdings.table["weight"].reindex(allocations[0].weights.index, fill_value=0.0)
    columns: dict[str, Column] = {"Today": (today, share)}
    for allocation in allocations:
        columns[OBJECTIVES[allocation.objective]] = allocation.weights, share
    return tabulate("Weight of", columns, "Weights of each rule")


def _walk_table(run: portfolio.WalkForward) -> Table:
    columns: Formats = {
        "wealth": ("Final wealth", "{:,.2f}".format),
        "growth": ("Growth", share),
        "volatility": ("Volatility", share),
        "sharpe": ("Sharpe", partial(number, digits=2)),
        "drawdown": ("Worst fall", share),
        "turnover": ("Turnover", share),
        "costs": ("Costs", share),
    }
    if run.mandate.limit:
        columns["breaches"] = "Breaches", whole
    return table_of(run.table, "Record of each rule", "Strategy", columns)


def _span(report: PositionRisk, mandate: Mandate) -> str:
    return f"one {report._unit}" if mandate.horizon == 1 else count(mandate.horizon, report._unit)


def candidates(report: PositionRisk) -> list[str]:
    """The positions that can be bought or, if that is one, every series with returns."""
    held = report.holdings._investable
    return held if len(held) > 1 else report._source._named("prices", "returns")


@dataclass(frozen=True)
class _OnMandate(Section):
    mandate: Mandate | None = None
    series: tuple[str, ...] | None = None

    def _names(self, report: PositionRisk) -> list[str]:
        names = list(self.series or candidates(report))
        if len(names) < 2:
            raise InputError("An allocation needs at least two series to choose from.")
        return names

    def _book(self, report: PositionRisk) -> portfolio.Book:
        names = self._names(report)
        return report._later.once(("among", *names), lambda: report.holdings.among(names))

    def _doubts(self, report: PositionRisk, since: object) -> list[str]:
        """About series that the report itself does not hold."""
        if set(self._names(report)) <= set(report.weights):
            return []
        return [notice.text for notice in self._book(report)._notices(since) if notice.is_grave]

    def _mandate(self, report: PositionRisk) -> Mandate:
        return self.mandate or Mandate(level=report.estimate.level)

    def _preamble(self, report: PositionRisk, returns: str = "returns") -> str:
        return (
            f"returns = result.holdings.among({source(self._names(report))}).{returns}\n"
            f"mandate = {source(self._mandate(report))}"
        )


@dataclass(frozen=True)
class Allocation(_OnMandate):
    """The weights that each objective gives, and the efficient frontier.

    Parameters
    ----------
    mandate : portfolio.Mandate, optional
        The VaR limit, the bounds and the rate. By default, no limit and no short sales.
    series : tuple of str, optional
        Those to choose from. By default those held or, if that is one, all of them.
    risk : {"es", "volatility"}, default "es"
        What the frontier is drawn in.
    """

    key, title = "allocation", "Allocation"
    risk: str = "es"

    def _code(self, report: PositionRisk) -> str:
        return f"""{self._preamble(report)}
returns = returns.iloc[-{report._request._length}:]
for objective in {source(list(OBJECTIVES))}:
    allocation = portfolio.allocate(returns, objective, mandate)
    print(objective, allocation.weights.round(3).to_dict())
    print(f'VaR {{allocation.var:.2%}}; with a loan of {{allocation.borrowed:.1%}},', end=' ')
    print(f'{{allocation.final_var:.2%}}')
print(portfolio.frontier(returns, {self.risk!r}, mandate).round(3).to_string())"""

    def _sentence(self, report: PositionRisk, best: portfolio.Allocation) -> str:
        mandate = best.mandate
        largest = best.weights[best.weights.abs() >= 5e-4].sort_values(ascending=False)
        if best.mean <= mandate._interest:
            return (
                "No mix of these series has earned more than the riskless rate, so Salmi's rule "
                "lends everything."
            )
        parts = listing([f"{percent(weight, 1)} {name}" for name, weight in largest.items()])
        text = (
            f"The most return for its VaR comes from {parts}. Fully invested, its "
            f"{confidence(mandate.level)} VaR for {_span(report, mandate)} is "
            f"{report._money(best.var)} ({percent(best.var)})."
        )
        if mandate.limit is None or not best.borrowed:
            return text
        return (
            f"{text} {'Borrowing' if best.borrowed > 0 else 'Lending'} "
            f"{report._money(abs(best.borrowed))} brings that to {report._money(best.final_var)}, "
            f"for a limit of {report._money(mandate.limit)}."
        )

    def _recent(self, report: PositionRisk) -> pd.DataFrame:
        return self._book(report).returns.iloc[-(report._request._length) :]

    def _solved(
        self, report: PositionRisk, progress: Progress
    ) -> tuple[list[portfolio.Allocation], pd.DataFrame]:
        def solve() -> tuple[list[portfolio.Allocation], pd.DataFrame]:
            market = Market.of(self._recent(report), self._mandate(report))
            return list(map(market.allocation, OBJECTIVES)), portfolio.frontier(
                market.returns, self.risk, market.mandate, progress=progress
            )

        return report._later.once(self, solve)

    def _blocks(self, report: PositionRisk, progress: Progress) -> Iterator[Block]:
        returns, mandate = self._recent(report), self._mandate(report)
        allocations, curve = self._solved(report, progress)
        held = pd.DataFrame(Market(returns, mandate).x, columns=returns.columns)

        def point(weights: pd.Series) -> tuple[float, float]:
            return sample_point(
                (held[weights.index] @ weights).to_numpy(), self.risk, mandate.level
            )

        marks = {OBJECTIVES[rule.objective]: point(rule.weights) for rule in allocations}
        if set(report.weights) <= set(returns):
            marks = {"Today": point(pd.Series(report.weights))} | marks
        assets = pd.DataFrame([point(pd.Series({name: 1.0})) for name in returns], returns.columns)
        yield self._sentence(report, allocations[0])
        yield from warning_blocks(self._doubts(report, returns.index[0]))
        yield from warning_blocks(
            grouped({OBJECTIVES[rule.objective]: rule.warnings for rule in allocations})
        )
        yield Chart("Efficient frontier", charts.frontier(curve, assets, marks))
        yield (
            f"Figures are for {_span(report, mandate)}, on the {len(returns):,} returns that chose "
            "the weights, which flatters them. The VaR and ES in the table use the "
            f"{QUANTILE_TITLES[mandate.quantile]} quantile. A negative loan is money lent."
        )
        yield _allocation_table(allocations)
        yield _weights_table(report, allocations)


@dataclass(frozen=True)
class WalkForward(_OnMandate):
    """How each objective would have done through the past, as in `portfolio.walk_forward`.

    Parameters
    ----------
    mandate : portfolio.Mandate, optional
        The VaR limit, the bounds and the rate. By default, no limit and no short sales.
    series : tuple of str, optional
        Those to choose from. By default those held or, if that is one, all of them.
    window : int, optional
        The returns behind each allocation. By default 500, or half of short data.
    every : int, default 21
        The periods between two allocations.
    cost : float, default 0.001
        As a fraction of each amount traded.
    """

    key, title, _slow = "walk-forward", "Walk forward", True
    window: int | None = None
    every: int = 21
    cost: float = 0.001

    def _window(self, report: PositionRisk) -> int:
        return self.window or max(
            min(500, len(self._book(report).returns) // 2), self._mandate(report)._needs
        )

    def _code(self, report: PositionRisk) -> str:
        options = {"window": self._window(report), "every": self.every, "cost": self.cost}
        return f"""{self._preamble(report, "past_returns")}
run = {call("portfolio.walk_forward", "returns", "mandate=mandate", **options)}
print(run.verdict)
print(run.table.to_string())"""

    def _blocks(self, report: PositionRisk, progress: Progress) -> Iterator[Block]:
        returns, window = self._book(report).past_returns, self._window(report)
        settings = tuple(OBJECTIVES), self._mandate(report), window, self.every, self.cost
        walk = partial(portfolio.walk_forward, returns, *settings, progress=progress)
        run = report._later.once(self, walk)
        yield run.verdict
        yield from warning_blocks([*run.warnings, *self._doubts(report, None)])
        yield Chart("Wealth of each rule", charts.lines(run.wealth, "Wealth, from 1"))
        yield (
            f"Once in {count(self.every, report._unit)}, each strategy is set from the {window:,} "
            f"returns before, at a cost of {percent(self.cost)} of what it trades. Growth, "
            "volatility, Sharpe ratio and turnover are "
            f"{'yearly' if report.dataset.periods_per_year else 'per period'}. One history cannot "
            "tell a small lead from luck."
        )
        yield _walk_table(run)
