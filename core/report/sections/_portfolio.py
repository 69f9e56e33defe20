"""The sections on the positions: their parts of the risk, stress tests, and other allocations."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

import pandas as pd

from ... import portfolio, risk
from ..._errors import QuantailError
from ..._format import count, percent
from ..._types import Progress
from ...charts import _every as charts
from ...portfolio import Scenario
from ...risk._portfolio import ELLIPTICAL
from .. import _tables as tables
from .._document import Block, Box, Chart, doubts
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
        found = report.contributions(progress=progress)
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
