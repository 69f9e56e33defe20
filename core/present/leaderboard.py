"""Every method against the past, with a recommendation."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from .. import charts, risk
from .._format import confidence, count, listing, number, p_value, percent
from .._notices import Notice, Rank, with_rank
from .._results import SIGNIFICANCE
from .._types import Progress
from ..portfolio import Book
from ..risk.internal import LOSSES, Window, named, titled, usual
from . import backtest
from .blocks import (
    Block,
    Box,
    Caption,
    Chart,
    Formats,
    Heading,
    Metric,
    Metrics,
    Table,
    table_of,
    warning_blocks,
)
from .display import summary
from .position_risk import PositionRisk
from .request import Request
from .scripts import call
from .section import Section
from .specs import source
from .tables import noted, upper_first, whole

_ONE_SIDED = -1.645
LOSS_TITLES = {name: upper_first(title) for name, title in LOSSES.items()}


def leader(board: risk.Leaderboard) -> str:
    """The method whose figures are shown."""
    return board.closest or str(board.table.index[0])


def can_be_used(board: risk.Leaderboard) -> bool:
    return board.closest is not None and not board.runs[board.closest]._short


def subject(board: risk.Leaderboard, book: Book) -> str:
    weights = book.weights
    (name, weight), *others = weights.items()
    holdings = name if weight > 0 else f"{name}, held short"
    if others and book._nominals:
        holdings = listing(list(weights))
    elif others:
        holdings = listing([f"{percent(size, 0)} {series}" for series, size in weights.items()])
    level = confidence(board.runs[leader(board)].level)
    return f"{count(len(board.runs), 'method')} tried on {holdings}, at {level}."


def answer(board: risk.Leaderboard, notices: Sequence[Notice]) -> Iterator[Block]:
    run = board.runs[leader(board)]
    if board.recommended:
        status, title = str(run.status), "Recommended"
    elif can_be_used(board):
        status, title = "mixed", "Closest"
    else:
        status, title = "mixed" if run._short else "failed", "Lowest loss"
    mean_var = f"its VaR averaged {percent(run.forecasts['var'].mean())}"
    card = Metric(
        title, leader(board), mean_var, "The other figures and the chart are for this method."
    )
    skipped = [f"{name} is left out. {reason}" for name, reason in board.skipped.items()]
    yield Box(board.verdict, status)
    yield Metrics([card, *backtest.metrics(run)], [*notices, *with_rank(Rank.CAUTION, skipped)])


def _objection(run: risk.Backtest) -> str:
    if run.kupiec.rejected:
        return run.kupiec.name
    return next((test.name for test in run._objections), "")


def _table(board: risk.Leaderboard) -> Table:
    names = board.table.index
    table = board.table.assign(
        objection=[_objection(board.runs[name]) for name in names],
        in_set=pd.Series("Yes", names).where(names.isin(board.confidence_set), "No"),
    )
    columns: Formats = {
        "status": ("Result", str.capitalize),
        "breaches": ("Breaches", whole),
        "objection": ("Test that objects", str),
        "zone": ("Basel light", backtest.light_word),
        board.loss: (LOSS_TITLES[board.loss], number),
        "in_set": ("In the best set", str),
        "mean_var": ("Mean VaR", percent),
    }
    return noted(
        table_of(table, "Leaderboard", "Method", columns, source=board.table), table["notes"]
    )


def ranking(board: risk.Leaderboard) -> Iterator[Block]:
    run = board.runs[leader(board)]
    text = (
        f"{backtest.procedure(run)} {run.expected_breaches:,.1f} breaches were expected. A lower "
        "loss is better, and the best set holds the methods that did not fail and whose loss "
        "cannot be told from the lowest."
    )
    if len(board.confidence_set) == len(board.runs) > 1:
        text += " Here that is all of them: the losses are too close to separate any."
    yield from (_table(board), Caption(text))


def losses(board: risk.Leaderboard) -> Iterator[Block]:
    columns: Formats = {name: (title, number) for name, title in LOSS_TITLES.items()}
    columns["set_p_value"] = "Best-set p-value", p_value
    yield table_of(board.table[list(columns)], "Mean losses", "Method", columns)
    yield Heading("Diebold-Mariano, pair by pair")


def pairs(board: risk.Leaderboard) -> Iterator[Block]:
    yield Caption(
        f"On the {LOSSES[board.loss]}. Below -1.96 the row's method is the better at 5%, and "
        "above 1.96 the column's."
    )
    yield Chart("Diebold-Mariano statistics", charts.pairs(board.pairs), board.pairs)


def sarma_pairs(board: risk.Leaderboard) -> Iterator[Block]:
    """Salmi 1.10: Sarma's loss among the methods that pass Christoffersen's tests."""
    table = board.table.sort_values("sarma")
    tests = table[["kupiec", "independence", "conditional_coverage"]]
    valid = list(table.index[~(tests < SIGNIFICANCE).any(axis=1)])
    passing = (
        f"{len(valid)} of the {count(len(table), 'method')} passed the tests of coverage and "
        "independence"
    )
    if len(valid) < 2:
        yield f"Only {passing}, so Salmi's procedure has no pair to compare."
        return
    statistics, (best, *others) = board._pairs(valid, "sarma"), valid
    beaten = int((statistics.loc[best] < _ONE_SIDED).sum())
    rivals = count(len(others), "other")
    yield (
        f"{passing}. Of those, {best} has the lowest Sarma loss. Against the {rivals}, Salmi's "
        f"one-sided test gives it {count(beaten, 'significant win')}."
    )
    caution = (
        "Sarma's loss counts only the breaches, so a VaR lowers it just by being higher, and a few "
        "days decide the test. It does not enter the recommendation."
    )
    if (own := table["mean_var"][best]) > 1.02 * (typical := table["mean_var"][others].median()):
        caution += (
            f" Here {best} averages {percent(own)}, against {percent(typical)} for the others."
        )
    yield from warning_blocks([caution])
    yield Caption(f"Below {_ONE_SIDED} the row's method has the lower Sarma loss, at 5%.")
    yield Chart("Diebold-Mariano statistics", charts.pairs(statistics), statistics)


@summary.register
def _leaderboard(board: risk.Leaderboard) -> list[Block]:
    return [*answer(board, board._notices), *ranking(board)]


@dataclass(frozen=True)
class Leaderboard(Section):
    """Every method's backtest, on the report's positions, level, horizon and seed.

    Unless `window` or `expanding` is given, it also has the report's window and the settings of its
    method, so that the two give that method one verdict.

    Parameters
    ----------
    methods : mapping of str to risk.Method, optional
        The methods by title. By default, the usual ones.
    window : int, optional
        The returns behind each forecast.
    refit_every : int, default 1
        The periods between two refits.
    expanding : bool, optional
        Whether the window keeps all the earlier returns.
    days : int, optional
        The latest periods to test on. By default, 1,000 forecasts.
    loss : {"fz0", "quantile"}, default "fz0"
        What ranks the methods.
    """

    key, title, _slow = "leaderboard", "Leaderboard", True
    methods: Mapping[str, risk.Method] | None = field(default=None, hash=False)
    window: Window | None = None
    refit_every: int = 1
    expanding: bool | None = None
    days: int | None = None
    loss: str = "fz0"

    def _options(self, book: Book, request: Request) -> dict[str, Any]:
        options, weights = vars(self) | {"expanding": bool(self.expanding)}, book.weights
        ranges = book.ranges is not None
        if self.window is None and self.expanding is None:
            options |= request._backtest_window(len(book.returns))
            methods = request._rivals(book)
        else:
            methods = titled(usual(len(weights), quantile=request.rival_quantile, ranges=ranges))
        if self.methods is None and methods != named(None, len(weights), ranges):
            options["methods"] = methods
        question = {"level": request.level, "horizon": request.horizon, "seed": request.seed}
        return options | question

    def _run(self, book: Book, request: Request, progress: Progress) -> risk.Leaderboard:
        options = self._options(book, request)
        return risk.leaderboard(
            book.past_returns,
            weights=book.weights,
            ranges=book.ranges,
            **options,
            progress=progress,
        )

    def _code(self, book: Book, request: Request) -> str:
        given = ["book.past_returns", "weights=book.weights"]
        if book.ranges is not None:
            given.append("ranges=book.ranges")
        return f"""positions = {source(book.positions)}
book = positions.on(dataset{", common_dates=True" if request.common_dates else ""})
board = {call("risk.leaderboard", *given, **self._options(book, request))}
run = board.runs[board.closest or board.table.index[0]]
print(board.verdict)
print(run.breaches, f'breaches, p-value {{run.kupiec.p_value:.3f}},', run.traffic_light.zone)
print(board.table.drop(columns='notes').to_string())"""

    def _blocks(self, report: PositionRisk, progress: Progress) -> Iterator[Block]:
        board = report._later.once(
            self, lambda: self._run(report.holdings, report._request, progress)
        )
        yield from answer(board, [new for new in board._notices if new not in report._notices])
        yield from ranking(board)
