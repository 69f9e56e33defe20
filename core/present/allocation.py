"""The sections on allocation, now and through the past."""

from collections.abc import Iterator
from dataclasses import dataclass

import pandas as pd

from .. import charts, portfolio
from .._errors import InputError
from .._format import confidence, count, grouped, listing, percent
from .._types import Progress
from ..portfolio import Mandate
from ..portfolio._allocate import OBJECTIVES, QUANTILE_TITLES, Market
from ..portfolio._frontier import sample_point
from . import tables
from .blocks import Block, Chart, warning_blocks
from .position_risk import PositionRisk
from .scripts import call
from .section import Section
from .specs import source


@dataclass(frozen=True)
class _OnMandate(Section):
    mandate: Mandate | None = None
    series: tuple[str, ...] | None = None

    def _names(self, report: PositionRisk) -> list[str]:
        names = list(
            self.series or (report.weights if len(report.weights) > 1 else report._source.names)
        )
        if len(names) < 2:
            raise InputError("An allocation needs at least two series to choose from.")
        return names

    def _returns(self, report: PositionRisk) -> pd.DataFrame:
        return report._source.select(self._names(report)).returns()

    def _mandate(self, report: PositionRisk) -> Mandate:
        return self.mandate or Mandate(level=report.estimate.level)

    def _preamble(self, report: PositionRisk) -> str:
        return (
            f"returns = dataset.select({source(self._names(report))}).returns()\nmandate = "
            f"{source(self._mandate(report))}"
        )


@dataclass(frozen=True)
class Allocation(_OnMandate):
    """Every objective over `series`, by default those held, and the frontier in `risk`."""

    key, title = "allocation", "Allocation"
    risk: str = "es"

    def _code(self, report: PositionRisk) -> str:
        return f"""{self._preamble(report)}
returns = returns.iloc[-{report._request._length}:]
for objective in {source(list(OBJECTIVES))}:
    found = portfolio.allocate(returns, objective, mandate)
    print(objective, found.weights.round(3).to_dict())
    print(f'VaR {{found.var:.2%}}; with a loan of {{found.borrowed:.1%}}, {{found.final_var:.2%}}')
print(portfolio.frontier(returns, {self.risk!r}, mandate).round(3).to_string())"""

    def _sentence(self, report: PositionRisk, best: portfolio.Allocation) -> str:
        mandate, largest = (
            best.mandate,
            best.weights[best.weights.abs() >= 5e-4].sort_values(ascending=False),
        )
        if best.mean <= mandate.rate:
            return (
                "No mix of these series has earned more than the riskless rate, so Salmi's rule "
                "lends everything."
            )
        parts = listing([f"{percent(weight, 1)} {name}" for name, weight in largest.items()])
        text = (
            f"The most return for its VaR comes from {parts}. Fully invested, its "
            f"{confidence(mandate.level)} VaR for one {report._unit} is {report._money(best.var)} "
            f"({percent(best.var)})."
        )
        if mandate.limit is None or not best.borrowed:
            return text
        return (
            f"{text} {'Borrowing' if best.borrowed > 0 else 'Lending'} "
            f"{report._money(abs(best.borrowed))} brings that to {report._money(best.final_var)}, "
            f"for a limit of {report._money(mandate.limit)}."
        )

    def _recent(self, report: PositionRisk) -> pd.DataFrame:
        return self._returns(report).iloc[-(report._request._length) :]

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
        found, curve = self._solved(report, progress)

        def point(weights: pd.Series) -> tuple[float, float]:
            return sample_point(
                (returns[weights.index] @ weights).to_numpy(), self.risk, mandate.level
            )

        today = (
            {"Today": point(pd.Series(report.weights))}
            if set(report.weights) <= set(returns)
            else {}
        )
        assets = pd.DataFrame([point(pd.Series({name: 1.0})) for name in returns], returns.columns)
        yield self._sentence(report, found[0])
        yield from warning_blocks(
            grouped({OBJECTIVES[one.objective]: one.warnings for one in found})
        )
        yield Chart(
            "frontier",
            charts.frontier(
                curve,
                assets,
                today | {OBJECTIVES[one.objective]: point(one.weights) for one in found},
            ),
        )
        yield (
            f"Figures are for one {report._unit}, on the {len(returns):,} returns that chose the "
            "weights, which flatters them. The VaR and ES in the table use the "
            f"{QUANTILE_TITLES[mandate.quantile]} quantile. A negative loan is money lent."
        )
        yield tables.allocation_table(found)
        yield tables.weights_table(report, found)


@dataclass(frozen=True)
class WalkForward(_OnMandate):
    """As `portfolio.walk_forward`. By default the window is 500, or half of short data."""

    key, title, _slow = "walk-forward", "Walk forward", True
    window: int | None = None
    every: int = 21
    cost: float = 0.001

    def _window(self, report: PositionRisk) -> int:
        return self.window or max(
            min(500, len(self._returns(report)) // 2), self._mandate(report)._needs
        )

    def _code(self, report: PositionRisk) -> str:
        options = {"window": self._window(report), "every": self.every, "cost": self.cost}
        return f"""{self._preamble(report)}
run = {call("portfolio.walk_forward", "returns", "mandate=mandate", **options)}
print(run.verdict)
print(run.table.to_string())"""

    def _blocks(self, report: PositionRisk, progress: Progress) -> Iterator[Block]:
        returns, window = self._returns(report), self._window(report)
        run = report._later.once(
            self,
            lambda: portfolio.walk_forward(
                returns,
                tuple(OBJECTIVES),
                self._mandate(report),
                window,
                self.every,
                self.cost,
                progress=progress,
            ),
        )
        yield run.verdict
        yield from warning_blocks(run.warnings)
        yield Chart("wealth", charts.lines(run.wealth, "Wealth, from 1"))
        yield (
            f"Once in {count(self.every, report._unit)}, each strategy is set from the {window:,} "
            f"returns before, at a cost of {percent(self.cost)} of what it trades. Growth, "
            "volatility, Sharpe ratio and turnover are "
            f"{'yearly' if report.dataset.periods_per_year else 'per period'}. One history cannot "
            "tell a small lead from luck."
        )
        yield tables.walk_table(run)
