"""How one method held up."""

from collections.abc import Iterator
from dataclasses import dataclass

from .. import charts, risk
from .._format import percent
from .._types import Progress
from . import tables, words
from .blocks import Block, Chart, Table, tabulate
from .position_risk import PositionRisk
from .section import Section


def _forecasts(run: risk.Backtest) -> Table:
    table = run.forecasts
    columns = {
        title: (table[name], percent)
        for name, title in (("realized", "Return"), ("var", "VaR"), ("es", "ES"))
    }
    return tabulate(
        "For", {**columns, "Breach": (table["breach"].astype(int), str)}, "Forecasts", annex=True
    )


@dataclass(frozen=True)
class Backtest(Section):
    key, title = "backtest", "Backtest"

    def _blocks(self, report: PositionRisk, progress: Progress) -> Iterator[Block]:
        if (run := report.backtest) is None:
            yield report.verdict
            return
        if (horizon := report.estimate.horizon) > 1:
            unit = report._unit
            yield (
                f"This tests the 1-{unit} VaR, not the {horizon}-{unit} figure. The leaderboard "
                "tests the whole horizon, on fewer periods."
            )
        yield words.backtest_sentence(run)
        yield Chart("backtest", charts.backtest(run))
        yield tables.backtest_table(run)
        yield _forecasts(run)
