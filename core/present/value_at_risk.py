"""The sections on the estimate itself: how it was made, how it held up, and what it rests on."""

from collections.abc import Iterator
from dataclasses import dataclass

from .. import charts
from .._notices import Rank, texts_of
from .._types import Progress
from . import tables, words
from .blocks import Block, Bullets, Chart
from .position_risk import PositionRisk
from .section import Section


@dataclass(frozen=True)
class Method(Section):
    key, title = "method", "Method"

    def _blocks(self, report: PositionRisk, progress: Progress) -> Iterator[Block]:
        report.interval(progress=progress)
        yield words.method_sentence(report)
        yield f"{report.estimate.method.description} {words.interval_sentence(report)}"
        yield tables.comparison_table(report, report.compare(progress=progress))
        if fit := report.fit:
            aside = (
                " It only describes the volatility: the VaR does not use it. "
                f"{' '.join(fit.warnings)}"
            )
            yield (
                f"{words.volatility_sentence(fit)} The model is {fit.model.label}, on returns as "
                f"fractions.{aside * (not report.estimate.fit)}"
            ).strip()
            yield Chart("volatility", charts.volatility_history(fit))
            if report.estimate.fit:
                yield tables.parameter_table(fit.table)
        if remarks := texts_of(report._notices, Rank.TECHNICAL):
            yield Bullets(remarks)
