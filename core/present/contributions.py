"""The sections on the positions: their parts of the risk, stress tests, and other allocations."""

from collections.abc import Iterator
from dataclasses import dataclass

from .. import charts
from .._types import Progress
from . import tables
from .blocks import Block, Chart
from .position_risk import PositionRisk
from .section import Section


@dataclass(frozen=True)
class Contributions(Section):
    key, title = "contributions", "Positions and contributions"

    def _code(self, report: PositionRisk) -> str:
        return """parts = portfolio.contributions(result.estimate)
print(f"Diversification benefit {parts.diversification['var']:.3%}")
print(parts.table.to_string())"""

    def _blocks(self, report: PositionRisk, progress: Progress) -> Iterator[Block]:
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
