"""Every method against the past, with a recommendation."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any

from .. import risk
from .._types import Progress
from ..data import Dataset
from ..risk._window import Window
from ..risk.methods._catalog import named, titled, usual
from . import tables, words
from .blocks import Block, Box, warning_blocks
from .position_risk import PositionRisk
from .request import Request
from .scripts import call
from .section import Section
from .specs import source


@dataclass(frozen=True)
class Leaderboard(Section):
    """As `risk.leaderboard`, on the report's positions, level, horizon and seed.

    Unless `window` or `expanding` is given, it also has the report's window and the settings of its
    method, so that the two give that method one verdict.
    """

    key, title, _slow = "leaderboard", "Leaderboard", True
    methods: Mapping[str, risk.Method] | None = field(default=None, hash=False)
    window: Window | None = None
    refit_every: int = 1
    expanding: bool | None = None
    days: int | None = None
    loss: str = "fz0"

    def _options(
        self, held: Dataset, asked: Request, weights: Mapping[str, float]
    ) -> dict[str, Any]:
        options = vars(self) | {"expanding": bool(self.expanding)}
        if self.window is None and self.expanding is None:
            options |= asked._backtest_window(len(held.returns()))
            methods = asked._rivals(len(weights))
        else:
            methods = titled(usual(len(weights), quantile=asked.rival_quantile))
        if self.methods is None and methods != named(None, len(weights)):
            options["methods"] = methods
        question = {"level": asked.level, "horizon": asked.horizon, "seed": asked.seed}
        return options | question | {"weights": dict(weights)}

    def _run(
        self, held: Dataset, asked: Request, weights: Mapping[str, float], progress: Progress
    ) -> risk.Leaderboard:
        options = self._options(held, asked, weights)
        return risk.leaderboard(held.returns(), **options, progress=progress)

    def _code(self, held: Dataset, asked: Request, weights: Mapping[str, float]) -> str:
        return f"""returns = dataset.select({source(list(weights))}).returns()
board = {call("risk.leaderboard", "returns", **self._options(held, asked, weights))}
run = board.runs[board.closest or board.table.index[0]]
print(board.verdict)
print(run.breaches, f'breaches, p-value {{run.kupiec.p_value:.3f}},', run.traffic_light.zone)
print(board.table.drop(columns='notes').to_string())"""

    def _blocks(self, report: PositionRisk, progress: Progress) -> Iterator[Block]:
        board = report._later.once(
            self, lambda: self._run(report.dataset, report._request, report.weights, progress)
        )
        yield words.backtest_sentence(next(iter(board.runs.values())))
        yield Box(board.verdict, words.board_status(board))
        yield tables.leaderboard_table(board)
        yield from warning_blocks(
            [
                *(text for text in board.warnings if text not in report.warnings),
                *(f"{name} is left out. {why}" for name, why in board.skipped.items()),
            ]
        )
