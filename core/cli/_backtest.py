"""quantail backtest"""

import json
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from .._errors import InputError
from .._notices import Rank, by_rank, texts_of, with_rank
from . import _position
from ._common import AsJson, Load, given, with_dataset
from ._output import check_output, print_blocks, progress_bar, write

if TYPE_CHECKING:
    from ..risk import Backtest, Leaderboard

_RECORD_ONLY = ("pnl", "var", "es", "lag", "group")
_MODELS_ONLY = (
    "weights",
    "short",
    "positions",
    "currency",
    "rates",
    "match",
    "proxy",
    "leave_out",
    "hedge",
    "common_dates",
    "copula",
    "horizon",
    "method",
    "variance",
    "law",
    "window",
    "expanding",
    "quantile",
    "refit_every",
    "days",
    "loss",
    "resample",
    "series",
    "kind",
)


def _own(text: str) -> Any:
    return typer.Option(help=text, rich_help_panel="Test your own VaR", show_default=False)


def _refuse_options(context: typer.Context, names: tuple[str, ...], why: str) -> None:
    for name in given(context, *names):
        raise InputError(f"--{name.replace('_', '-')} {why}.")


def _show_record(run: "Backtest", notes: list[str], as_json: bool) -> None:
    from ..present.backtest import answer, results_table
    from ..report.internal import backtest_dict

    if as_json:
        print(json.dumps({"level": run.level, **backtest_dict(run), "notes": notes}, indent=2))
    else:
        print_blocks([*answer(run, cautions=notes), results_table(run)])


def _board_dict(board: "Leaderboard", names: dict[str, str]) -> dict[str, Any]:
    """`names` has the short name of each title."""
    from ..report.internal import backtest_dict, plain

    first = next(iter(board.runs.values()))
    settings = "level", "horizon", "window", "expanding", "refit_every"
    return {name: getattr(first, name) for name in settings} | {
        "recommended": names.get(board.recommended or ""),
        "verdict": board.verdict,
        "loss": board.loss,
        "methods": [
            {"method": names[title], "title": title, "set_p_value": plain(p)}
            | backtest_dict(board.runs[title])
            for title, p in zip(board.table.index, board.table["set_p_value"], strict=True)
        ],
        "skipped": board.skipped,
    }


def _report_flags(context: typer.Context, method: str) -> str:
    """The options with which `quantail report` repeats this method's backtest."""
    from ..risk.internal import ON_MODEL

    names = ["level", "horizon", "quantile", "seed"]
    if method in ON_MODEL:
        names += ["variance", "law"]
    flags = [f"--method {method}"]
    if context.params["expanding"]:
        flags.append("--expanding")
    else:
        names.insert(0, "window")
    return " ".join(flags + [f"--{name} {context.params[name]}" for name in given(context, *names)])


@with_dataset
def backtest(
    context: typer.Context,
    load: Load,
    weights: _position.Weights = None,
    positions: _position.PositionsFile = None,
    short: _position.Short = False,
    currency: _position.Currency = "",
    rates: _position.Rates = None,
    match: _position.Match = None,
    proxy: _position.Proxy = None,
    leave_out: _position.LeaveOut = None,
    hedge: _position.Hedge = None,
    common_dates: _position.CommonDates = False,
    level: _position.Level = 0.99,
    horizon: _position.Horizon = 1,
    method: Annotated[
        list[str] | None,
        typer.Option(help=f"By default all; repeat it for several. {_position.METHOD_NAMES}"),
    ] = None,
    variance: _position.Variance = "gjr",
    law: _position.Law = "skew-t",
    copula: _position.Copula = "student",
    window: _position.Window = None,
    expanding: _position.Expanding = False,
    quantile: _position.Quantile = None,
    refit_every: Annotated[int, typer.Option(help="Periods between refits.")] = 1,
    days: Annotated[
        int | None, typer.Option(help="The latest periods to test on. By default, 1,000 forecasts.")
    ] = None,
    loss: Annotated[str, typer.Option(help="What ranks the methods: fz0 or quantile.")] = "fz0",
    seed: _position.Seed = 0,
    out: Annotated[Path | None, typer.Option(help="A CSV file for every forecast.")] = None,
    pnl: Annotated[str | None, _own("The column of profits and losses.")] = None,
    var: Annotated[str | None, _own("The column of VaR forecasts, in the same unit.")] = None,
    es: Annotated[str | None, _own("The column of ES forecasts, if any.")] = None,
    lag: Annotated[int, _own("1 if each forecast is on the row before its P&L.")] = 0,
    group: Annotated[str | None, _own("Which desk or method, if the file holds several.")] = None,
    as_json: AsJson = False,
) -> None:
    """Backtest every VaR method and recommend one, or test a VaR series of your own."""

    from .. import risk
    from ..present import leaderboard
    from ..present.request import MAX_WINDOW, unused_series
    from ..report.sections import Leaderboard
    from ..risk.internal import TITLES, one_record, titled

    check_output(out, [".csv"], [*(context.params["files"] or ()), positions, rates])
    if pnl and var:
        _refuse_options(context, _MODELS_ONLY, "does not apply to a VaR series of your own")
        reads = [
            load(series=[name], kind="levels", keep_constant=True).dataset
            for name in (pnl, var, es)
            if name
        ]
        columns = [
            one_record(read.values, name, group)
            for read, name in zip(reads, (pnl, var, es or ""), strict=False)
        ]
        run = risk.assess(columns[0], columns[1], columns[2] if es else None, level, lag=lag)
        if out:
            write(out, run.forecasts.to_csv())
        _show_record(
            run, list(dict.fromkeys(note for read in reads for note in read.history)), as_json
        )
        return
    _refuse_options(context, _RECORD_ONLY, "needs both --pnl and --var")
    dataset, _, saved = load()
    dataset = _position.with_rates(dataset, rates, context)
    earlier = saved.request if saved else None
    held = _position.positions_of(context, dataset, earlier.positions if earlier else None)
    book = replace(_position.request(context, earlier, None), positions=held)._book(dataset)
    # A report cannot have a window that both expands and has a length, or one this long.
    own_window = window is not None and (expanding or window >= min(len(book.calendar), MAX_WINDOW))
    request = _position.request(context, earlier, None if own_window else window)
    rule, ranges = request.rival_quantile, book.ranges is not None
    chosen = _position.methods(method, variance, law, copula, len(book.weights), rule, ranges)
    if saved and not given(context, "variance", "law", "copula"):
        rivals = request._rivals(book)
        chosen = {name: rivals.get(TITLES[name], one) for name, one in chosen.items()}
    section = Leaderboard(
        titled(chosen),
        window if own_window else None,
        refit_every,
        expanding if own_window else None,
        days,
        loss,
    )
    with progress_bar("Backtesting (the very first run also compiles)") as progress:
        board = section._run(book, request, progress)
    if out:
        write(out, board.forecasts.to_csv())
    assumed = with_rank(Rank.CAUTION, [*book.notes, *book.dataset.history, *unused_series(book)])
    notices = by_rank([*book._data_notices(), *book._notices(), *board._notices, *assumed])
    names = {TITLES[name]: name for name in chosen}
    if as_json:
        print(json.dumps(_board_dict(board, names) | {"notes": texts_of(notices)}, indent=2))
        return
    print_blocks([*leaderboard.answer(board, notices), *leaderboard.ranking(board)])
    if board.recommended:
        flags = _report_flags(context, names[board.recommended])
        print(f"For its report, give quantail report the same data and position, and {flags}")
