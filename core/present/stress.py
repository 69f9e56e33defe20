"""What today's positions would lose in the worst of the past, or under given shocks."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field

import pandas as pd

from .. import charts, portfolio, risk
from .._errors import QuantailError
from .._format import count, percent
from .._types import Progress
from ..portfolio import Scenario
from ..risk.methods._copula import ELLIPTICAL
from . import tables
from .blocks import Block, Box, Chart, warning_blocks
from .position_risk import PositionRisk
from .scripts import call
from .section import Section
from .specs import source


def _loss(report: PositionRisk, share: float) -> str:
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

    def _leader(self, report: PositionRisk) -> tuple[str, float]:
        """By default it moves by 10% against the position."""
        name = self.series or max(report.weights, key=lambda name: abs(report.weights[name]))
        return name, (
            -0.1 if report.weights.get(name, 1) > 0 else 0.1
        ) if self.move is None else self.move

    def _copula(self, report: PositionRisk) -> risk.CopulaMonteCarlo:
        method = report.estimate.method
        return (
            method
            if isinstance(method, risk.CopulaMonteCarlo) and method.family in ELLIPTICAL
            else risk.CopulaMonteCarlo()
        )

    def _code(self, report: PositionRisk) -> str:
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

    def _followed(self, report: PositionRisk) -> Scenario:
        given = (*self._leader(report), self._copula(report))
        recent = report.dataset.returns().iloc[-report.estimate.nobs :]
        return report._later.once(
            ("follow", given),
            lambda: portfolio.follow(recent, report.weights, *given, seed=report.seed),
        )

    def _blocks(self, report: PositionRisk, progress: Progress) -> Iterator[Block]:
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
                *warning_blocks(led.warnings),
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
