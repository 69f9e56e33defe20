"""The sections on the positions: their parts of the risk, stress tests, and other allocations."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

import pandas as pd

from ... import charts, portfolio, risk
from ..._errors import InputError, QuantailError
from ..._format import confidence, count, grouped, listing, percent
from ..._types import Progress
from ...portfolio import Mandate, Scenario
from ...portfolio._allocate import OBJECTIVES, QUANTILE_TITLES, Market, sample_point
from ...risk._portfolio import ELLIPTICAL
from .. import _tables as tables
from .._document import Block, Box, Chart, doubts
from .._request import MAX_WINDOW
from .._script import call
from .._specs import source
from ._base import Section

if TYPE_CHECKING:
    from .._report import Report


@dataclass(frozen=True)
class Contributions(Section):
    key, title = "contributions", "Positions and contributions"

    def _code(self, report: "Report") -> str:
        return """parts = portfolio.contributions(result.estimate)
print(f"Diversification benefit {parts.diversification['var']:.3%}")
print(parts.table.to_string())"""

    def _blocks(self, report: "Report", progress: Progress) -> Iterator[Block]:
        if len(report.weights) == 1:
            yield tables.position_table(report)
            return
        found = report.contributions(progress)
        var, es = found.diversification
        yield (
            "Each taken alone, the positions have VaRs that add up to "
            f"{report._money(found.var + var)}. Holding them together "
            f"{'takes' if var >= 0 else 'adds'} {report._money(abs(var))} "
            f"{'off' if var >= 0 else 'to'} that, and the benefit on the ES is "
            f"{report._money(es)}. {found.basis}"
        )
        yield Chart("contributions", charts.contributions(found))
        yield (
            "Components add up to the total, and a negative one is a hedge. The marginal figure "
            "is for a small purchase. The incremental one is what closing the position would "
            "remove."
        )
        yield from (tables.contribution_table(report, found, measure) for measure in ("var", "es"))
        yield tables.position_table(report)


def _loss(report: "Report", share: float) -> str:
    return (
        f"{'loses' if share >= 0 else 'gains'} {report._money(abs(share))} ({percent(abs(share))})"
    )


@dataclass(frozen=True)
class Stress(Section):
    """The `number` worst windows of `length` periods, by default the horizon; any `shocks`; and a
    `move` of `series`, by default the largest position, which the others follow.
    """

    key, title = "stress", "Stress tests"
    length: int | None = None
    number: int = 5
    shocks: Mapping[str, float] = field(default_factory=dict, hash=False)
    series: str | None = None
    move: float | None = None

    def _leader(self, report: "Report") -> tuple[str, float]:
        """By default it moves by 10% against the position."""
        name = self.series or max(report.weights, key=lambda name: abs(report.weights[name]))
        return name, (
            -0.1 if report.weights.get(name, 1) > 0 else 0.1
        ) if self.move is None else self.move

    def _copula(self, report: "Report") -> risk.CopulaMonteCarlo:
        method = report.estimate.method
        return (
            method
            if isinstance(method, risk.CopulaMonteCarlo) and method.family in ELLIPTICAL
            else risk.CopulaMonteCarlo()
        )

    def _code(self, report: "Report") -> str:
        name, move = self._leader(report)
        followed = call(
            "portfolio.follow",
            "recent",
            "weights",
            series=name,
            move=move,
            method=self._copula(report),
            seed=report.seed,
        )
        lines = [
            "held, weights = result.dataset.returns(), result.weights",
            "tests = portfolio.worst_windows(held, weights, "
            f"{self.length or report.estimate.horizon}, {self.number})",
            *[f"tests.append(portfolio.shock(weights, {source(self.shocks)}))"] * bool(self.shocks),
            f"recent = held.iloc[-{report.estimate.nobs}:]",
            f"tests.append({followed})",
            "for test in tests:\n    print(f'{test.name}: loss {test.loss:.2%}')",
        ]
        return "\n".join(lines)

    def _followed(self, report: "Report") -> Scenario:
        given = (*self._leader(report), self._copula(report))
        recent = report.dataset.returns().iloc[-report.estimate.nobs :]
        return report._later.once(
            ("follow", given),
            lambda: portfolio.follow(recent, report.weights, *given, seed=report.seed),
        )

    def _blocks(self, report: "Report", progress: Progress) -> Iterator[Block]:
        length, found = self.length or report.estimate.horizon, report.estimate
        windows = portfolio.worst_windows(
            report.dataset.returns(), report.weights, length, self.number
        )
        tests, more = list(windows), list[Block]()
        if self.shocks:
            tests.append(typed := portfolio.shock(report.weights, self.shocks))
            more += [
                "Under the shocks below, with the other positions unchanged, the portfolio "
                f"{_loss(report, typed.loss)}.",
                tables.scenario_table(report, typed),
            ]
        try:
            tests.append(led := self._followed(report))
        except QuantailError as error:
            more.append(Box(f"The positions cannot be made to follow one another. {error}"))
        else:
            text = f"If {led.name} in one {report._unit}, the position {_loss(report, led.loss)}."
            if led.band:
                text = (
                    f"If {led.name} in one {report._unit} and the others follow through the "
                    f"{self._copula(report).family.capitalize()} copula, the portfolio "
                    f"{_loss(report, led.loss)} on average. At best it "
                    f"{_loss(report, led.band[0])} and at worst it {_loss(report, led.band[1])}, "
                    "nine times in ten."
                )
            more += [
                text,
                *[tables.scenario_table(report, led)] * bool(led.band),
                *doubts(led.warnings),
            ]
        span = count(length, report._unit).removeprefix("1 ")
        yield (
            f"If the worst {span} in the data came again ({windows[0].name}), what is held today "
            f"{_loss(report, windows[0].loss)}."
        )
        losses = pd.Series([one.loss for one in tests], [one.name for one in tests])
        yield Chart(
            "stress", charts.scenarios(losses, found.var if length == found.horizon else None)
        )
        yield tables.windows_table(report, windows)
        yield from more


@dataclass(frozen=True)
class _OnMandate(Section):
    mandate: Mandate | None = None
    series: tuple[str, ...] | None = None

    def _names(self, report: "Report") -> list[str]:
        names = list(
            self.series or (report.weights if len(report.weights) > 1 else report._source.names)
        )
        if len(names) < 2:
            raise InputError("An allocation needs at least two series to choose from.")
        return names

    def _returns(self, report: "Report") -> pd.DataFrame:
        return report._source.select(self._names(report)).returns()

    def _mandate(self, report: "Report") -> Mandate:
        return self.mandate or Mandate(level=report.estimate.level)

    def _preamble(self, report: "Report") -> str:
        return (
            f"returns = dataset.select({source(self._names(report))}).returns()\nmandate = "
            f"{source(self._mandate(report))}"
        )


@dataclass(frozen=True)
class Allocation(_OnMandate):
    """Every objective over `series`, by default those held, and the frontier in `risk`."""

    key, title = "allocation", "Allocation"
    risk: str = "es"

    def _code(self, report: "Report") -> str:
        return f"""{self._preamble(report)}
returns = returns.iloc[-{report._request.window or MAX_WINDOW}:]
for objective in {source(list(OBJECTIVES))}:
    found = portfolio.allocate(returns, objective, mandate)
    print(objective, found.weights.round(3).to_dict())
    print(f'VaR {{found.var:.2%}}; with a loan of {{found.borrowed:.1%}}, {{found.final_var:.2%}}')
print(portfolio.frontier(returns, {self.risk!r}, mandate).round(3).to_string())"""

    def _sentence(self, report: "Report", best: portfolio.Allocation) -> str:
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

    def _recent(self, report: "Report") -> pd.DataFrame:
        return self._returns(report).iloc[-(report._request.window or MAX_WINDOW) :]

    def _solved(
        self, report: "Report", progress: Progress
    ) -> tuple[list[portfolio.Allocation], pd.DataFrame]:
        def solve() -> tuple[list[portfolio.Allocation], pd.DataFrame]:
            market = Market.of(self._recent(report), self._mandate(report))
            return list(map(market.allocation, OBJECTIVES)), portfolio.frontier(
                market.returns, self.risk, market.mandate, progress=progress
            )

        return report._later.once(self, solve)

    def _blocks(self, report: "Report", progress: Progress) -> Iterator[Block]:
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
        yield from doubts(grouped({OBJECTIVES[one.objective]: one.warnings for one in found}))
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

    key, title, slow = "walk-forward", "Walk forward", True
    window: int | None = None
    every: int = 21
    cost: float = 0.001

    def _window(self, report: "Report") -> int:
        return self.window or max(
            min(500, len(self._returns(report)) // 2), self._mandate(report)._needs
        )

    def _code(self, report: "Report") -> str:
        options = {"window": self._window(report), "every": self.every, "cost": self.cost}
        return f"""{self._preamble(report)}
run = {call("portfolio.walk_forward", "returns", "mandate=mandate", **options)}
print(run.verdict)
print(run.table.to_string())"""

    def _blocks(self, report: "Report", progress: Progress) -> Iterator[Block]:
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
                progress,
            ),
        )
        yield run.verdict
        yield from doubts(run.warnings)
        yield Chart("wealth", charts.lines(run.wealth, "Wealth, from 1"))
        yield (
            f"Once in {count(self.every, report._unit)}, each strategy is set from the {window:,} "
            f"returns before, at a cost of {percent(self.cost)} of what it trades. Growth, "
            "volatility, Sharpe ratio and turnover are "
            f"{'yearly' if report.dataset.periods_per_year else 'per period'}. One history cannot "
            "tell a small lead from luck."
        )
        yield tables.walk_table(run)
