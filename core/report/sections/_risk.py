"""The sections on the estimate itself: how it was made, how it held up, and what it rests on."""

import platform
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from importlib.metadata import version
from typing import TYPE_CHECKING, Any

import pandas as pd

from ... import __version__, charts, risk
from ..._format import number, percent
from ..._notices import Rank, texts_of
from ..._types import Progress
from ...data import Dataset
from ...risk._catalog import named, titled, usual
from ...risk._window import Window
from .. import _blocks as words
from .. import _tables as tables
from .._document import Block, Box, Bullets, Chart, Code, Column, Table, doubts, facts, tabulate
from .._request import Request
from .._script import call, report_code, script
from .._specs import source
from ._base import Section

if TYPE_CHECKING:
    from .._report import Report

_MOST_CELLS = 250_000


def _value(x: float) -> str:
    return "" if pd.isna(x) else number(x, 6)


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
class Method(Section):
    key, title = "method", "Method"

    def _blocks(self, report: "Report", progress: Progress) -> Iterator[Block]:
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
                yield tables.parameter_table(fit)
        if remarks := texts_of(report._notices, Rank.TECHNICAL):
            yield Bullets(remarks)


@dataclass(frozen=True)
class Backtest(Section):
    key, title = "backtest", "Backtest"

    def _blocks(self, report: "Report", progress: Progress) -> Iterator[Block]:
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

    def _blocks(self, report: "Report", progress: Progress) -> Iterator[Block]:
        board = report._later.once(
            self, lambda: self._run(report.dataset, report._request, report.weights, progress)
        )
        yield words.backtest_sentence(next(iter(board.runs.values())))
        yield Box(board.verdict, words.board_status(board))
        yield tables.leaderboard_table(board)
        yield from doubts(
            [
                *(text for text in board.warnings if text not in report.warnings),
                *(f"{name} is left out. {why}" for name, why in board.skipped.items()),
            ]
        )


@dataclass(frozen=True)
class DataNotes(Section):
    key, title = "data", "Data notes"

    def _blocks(self, report: "Report", progress: Progress) -> Iterator[Block]:
        dataset, values = report.dataset, report.dataset.values
        yield f"{dataset.name}: {dataset.description}. {dataset.credit}".strip(": ")
        if notes := list(dict.fromkeys([*report.notes, *report.warnings])):
            yield Bullets(notes)
        if values.size <= _MOST_CELLS:
            columns: dict[str, Column] = {name: (values[name], _value) for name in dataset.names}
            yield tabulate("Date" if dataset.dated else "Observation", columns, "Data", annex=True)


@dataclass(frozen=True)
class Limits(Section):
    key, title = "limits", "Limits"

    def _blocks(self, report: "Report", progress: Progress) -> Iterator[Block]:
        yield Bullets(words.limits(report))


@dataclass(frozen=True)
class Reproduction(Section):
    key, title = "reproduction", "Reproducing this report"

    def _blocks(self, report: "Report", progress: Progress) -> Iterator[Block]:
        libraries = ", ".join(
            f"{name} {version(name)}" for name in ("numpy", "scipy", "pandas", "numba")
        )
        yield facts(
            {
                "Versions": (
                    f"Quantail {__version__}, Python {platform.python_version()}, {libraries}"
                ),
                "Seed": str(report.seed),
                "Data fingerprint": report.dataset.fingerprint,
            }
        )
        yield (
            "The fingerprint is a SHA-256 digest of the series held. This script gives it, and "
            "the figures of the first page."
        )
        yield Code(
            script(report._source, report_code(report) + "print(result.dataset.fingerprint)")
        )
