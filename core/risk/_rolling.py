"""Forecasts made through the past, each from the returns before it alone."""

import math
from collections.abc import Sequence
from functools import partial
from itertools import product

import numpy as np

from .._calendar import frequency
from .._checks import MAX_DRAWS, MAX_HORIZON, check_count, check_level
from .._errors import InputError, QuantailError
from .._format import confidence
from .._parallel import parallel_map
from .._types import Progress, SeriesLike
from ._backtest import Backtest, record
from ._garch import checked_method
from ._historical import Historical
from ._horizon import Question
from ._method import Method, Outlook, Rolled, Windows
from ._position import Weights, position
from ._shapes import tail_needs

_MAX_LENGTH = 10_000_000
# Periods that share one chain of warm starts. Fixed, so that threads change no result.
BLOCK = 250
_PATHS = 10_000


def check_window(method: Method, level: float, window: int) -> None:
    if check_count("The window", window, 1, _MAX_LENGTH) < (
        needed := method.min_observations(level)
    ):
        raise InputError(
            f"{method.name} VaR at {confidence(level)} needs a window of at least {needed:,} "
            f"observations, not {window:,}."
        )


def _measure(question: Question, method: Method, outlook: Outlook) -> tuple[float, float]:
    try:
        return question.answer(method, outlook)
    except QuantailError:
        return math.nan, math.nan


def backtests(
    returns: SeriesLike,
    methods: Sequence[Method],
    level: float,
    window: int,
    refit_every: int,
    horizon: int,
    expanding: bool,
    days: int | None,
    weights: Weights,
    seed: int,
    progress: Progress | None,
) -> list[Backtest]:
    """Of several methods on the same periods. Those on one GARCH model share its fits."""
    check_count("refit_every", refit_every, 1, _MAX_LENGTH)
    check_count("The horizon", horizon, 1, MAX_HORIZON)
    held = position(returns, weights, window + horizon, f"A backtest with a window of {window:,}")
    methods = [method._on(held) for method in methods]
    x, first = held.returns.to_numpy(copy=True), window
    if days is not None:
        first = max(
            first, x.size - check_count("days", days, horizon, _MAX_LENGTH) // horizon * horizon
        )
    ends = np.arange(first, x.size - horizon + 1, horizon, dtype=np.int64)
    starts = np.zeros_like(ends) if expanding else ends - window
    refit = np.diff((ends - first) // refit_every, prepend=-1) > 0

    paths = min(max(_PATHS, 20 * tail_needs(level)), MAX_DRAWS // horizon)
    question = Question(held.rows(slice(first)), level, horizon, paths * (1 + (horizon == 1)), seed)
    for method in methods:
        question.check(method)
    assets, sizes = held.assets.to_numpy(), held.weights.to_numpy()

    def roll(job: tuple[slice, list[int]]) -> dict[int, Rolled]:
        part, group = job
        windows = Windows(x, starts[part], ends[part], refit[part], assets, sizes)
        return {
            i: methods[i]._roll(windows, partial(_measure, question, methods[i]))
            if horizon > 1 or methods[i]._always_simulates
            else methods[i]._roll_one_period(windows, level)
            for i in group
        }

    groups: dict[object, list[int]] = {}
    for i, method in enumerate(methods):
        groups.setdefault(getattr(method, "model", i), []).append(i)
    refits = np.flatnonzero(refit)
    edges = [*refits[np.diff((ends[refits] - first) // BLOCK, prepend=-1) > 0], ends.size]
    jobs = list(product(map(slice, edges[:-1], edges[1:]), groups.values()))
    rolled = parallel_map(roll, jobs, progress)
    realized = x[ends] if horizon == 1 else held.realized(ends, horizon) @ sizes
    index, unit = held.returns.index[ends + horizon - 1], frequency(held.returns.index).unit

    def finished(method: Method, parts: Sequence[Rolled]) -> Backtest:
        var, es, failed, invalid = map(np.concatenate, zip(*parts, strict=True))
        missing = np.flatnonzero(~np.isfinite(var) | np.isnan(es))
        for i in missing:
            var[i], es[i] = question.answer(Historical(), Historical()._fit(x[starts[i] : ends[i]]))
        notes = [
            f"{method.name} multiplies its one-{unit} figures by the square root of {horizon}."
        ]
        return Backtest(
            level,
            record(realized, var, es, index),
            method,
            window,
            expanding,
            refit_every,
            horizon,
            int(np.sum(failed & refit)),
            missing.size,
            _invalid=int(invalid.sum()),
            _invalid_now=bool(invalid[-1]) or var.size - 1 in missing,
            _unit=unit,
            _notes=tuple(notes * (horizon > 1 and method._square_root_of_time)),
        )

    return [
        finished(method, [found[i] for found in rolled if i in found])
        for i, method in enumerate(methods)
    ]


def backtest(
    returns: SeriesLike,
    method: Method | None = None,
    level: float = 0.99,
    window: int = 1000,
    refit_every: int = 1,
    *,
    horizon: int = 1,
    expanding: bool = False,
    days: int | None = None,
    weights: Weights = None,
    seed: int = 0,
    progress: Progress | None = None,
) -> Backtest:
    """Forecast every period after the first `window`, or only the last `days` of them.

    Each forecast uses the `window` returns before it or, if `expanding`, all of them. Between
    refits a model keeps its parameters and still updates its volatility. With a `horizon`, the
    periods are taken that many at a time, with no overlap.
    """
    method, level = checked_method(method), check_level(level)
    check_window(method, level, window)
    settings = level, window, refit_every, horizon, expanding, days, weights, seed
    return backtests(returns, [method], *settings, progress)[0]
