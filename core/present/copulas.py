"""The copula of a pair of series, and the forecast of one given the other."""

from collections.abc import Iterator
from dataclasses import dataclass, field

from .. import charts, copula
from .._types import Progress
from ..copula._describe import describe
from ..data import Dataset
from .blocks import Block, Chart, warning_blocks
from .position_risk import PositionRisk
from .section import Section
from .several_series import _changes_code, _estimates, _pair, changes
from .specs import source


@dataclass(frozen=True)
class Copulas(Section):
    key, title = "copulas", "Copula"
    pair: tuple[str, str] | None = None
    model: copula.Linked = field(default=copula.Linked())

    def _code(self, dataset: Dataset) -> str:
        return f"""{_changes_code(dataset, self.pair or dataset.names[:2])}
fit = {source(self.model)}.fit(x)
print(fit.summary())
found = fit.copula
if found.tau >= 0:
    falls, rises = found.cdf([0.01, 0.01]), found.cdf([0.99, 0.99]) - 0.98
else:
    falls, rises = 0.01 - found.cdf([0.01, 0.99]), 0.01 - found.cdf([0.99, 0.01])
print(f'Tau {{found.tau:.2f}}, joint extremes at 1%: {{100 * falls:.0%}} and {{100 * rises:.0%}}')
print(copula.select(fit.u, method={self.model.method!r}).table.drop(columns='notes').to_string())"""

    def _blocks(self, report: PositionRisk, progress: Progress) -> Iterator[Block]:
        pair = self.pair or _pair(report)
        fit = report._later.once(
            self, lambda: self.model.fit(changes(report._source, pair), progress=progress)
        )
        yield (
            f"{pair[0]} and {pair[1]} are joined by the {fit.copula.label} copula, once each has "
            f"its own model. {describe(fit.copula)}"
        )
        yield Chart("tail-function", charts.tail_function(copula.tail_function(fit.u, fit.copula)))
        yield from _estimates(fit.dependence.table)
        yield from warning_blocks(fit.warnings)
