"""Forecasts made through the past, each from the returns before it alone."""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from itertools import product
from typing import NamedTuple

import numpy as np

from ..._calendar import frequency
from ..._checks import MAX_DRAWS, MAX_HORIZON, check_count, check_level
from ..._errors import InputError, QuantailError
from ..._format import confidence
from ..._parallel import parallel_map
from ..._types import BoolArray, IntArray, Progress, SeriesLike
from ...diagnostics._time_of_day import TimeOfDay
from .._horizon import RiskSpec
from .._position import Position, Weights, position
from .._window import MAX_LENGTH, Span, Window
from ..methods._base import Method, Outlook, Rolled, Windows
from ..methods._filtered import checked_method
from ..methods._historical import Historical, stand_in
from ..methods._joint_filtered import joint_stand_in
from ..methods._shapes import tail_needs
from ._backtest import Backtest, record

# Periods that share one chain of warm starts. Fixed, so that threads change no result.
BLOCK = 250
_PATHS = 10_000


def check_window(method: Method, level: float, window: int) -> None:
    if window < (needed := method.min_observations(level)):
        raise InputError(
            f"{method.name} VaR at {confidence(level)} needs a window of at least {needed:,} "
            f"observations, not {window:,}."
        )


class _Block(NamedTuple):
    """Some consecutive windows, and the positions that they are cut from."""

    held: Position
    windows: Windows

    @classmethod
    def of(
        cls, held: Position, starts: IntArray, ends: IntArray, refit: BoolArray, horizon: int
    ) -> "_Block":
        """Less any time-of-day pattern that the returns before the block show."""
        ahead = None
        if pattern := TimeOfDay.of(held.returns.iloc[: ends[0]]):
            multiples = pattern.at(held.returns.index)
            held, ahead = held.divided_by(multiples), multiples[ends[:, None] + np.arange(horizon)]
        x, assets = held.returns.to_numpy(copy=True), held.assets.to_numpy()
        limits = held.floor, held.most_loss
        weights = held.weights.to_numpy()
        return cls(held, Windows(x, starts, ends, refit, assets, weights, *limits, ahead))


def _forecasts(method: Method, block: _Block, spec: RiskSpec) -> tuple[Rolled, BoolArray]:
    """For each window, and whether historical simulation had to stand in for the method."""
    held, windows = block

    def measure(by: Method, outlook: Outlook, window: int) -> tuple[float, float]:
        asked = spec
        if windows.time_of_day is not None:
            asked = replace(spec, time_of_day=windows.time_of_day[window])
        try:
            return asked.answer(by, outlook)
        except QuantailError:
            return math.nan, math.nan

    if spec.horizon > 1 or method._always_simulates or windows.time_of_day is not None:
        rolled = method._roll(windows, partial(measure, method))
    else:
        rolled = method._roll_one_period(windows, spec.level)
    for i in np.flatnonzero(held.runaway.to_numpy()[windows.ends - 1].any(axis=1)).tolist():
        if joint := joint_stand_in(method, held.rows(slice(windows.starts[i], windows.ends[i]))):
            rolled.var[i], rolled.es[i] = measure(method, joint, i)
    missing = ~np.isfinite(rolled.var) | np.isnan(rolled.es)
    for i in np.flatnonzero(missing).tolist():
        rolled.var[i], rolled.es[i] = measure(Historical(), stand_in(method, windows.sample(i)), i)
    return rolled, missing


def backtests(
    returns: SeriesLike,
    methods: Sequence[Method],
    level: float,
    span: Span,
    refit_every: int,
    horizon: int,
    days: int | None,
    weights: Weights,
    seed: int,
    progress: Progress | None,
) -> list[Backtest]:
    """Of several methods on the same periods. Those on one GARCH model share its fits."""
    check_count("refit_every", refit_every, 1, MAX_LENGTH)
    check_count("The horizon", horizon, 1, MAX_HORIZON)
    purpose = f"A backtest with a window of {span.shortest:,}"
    held = position(returns, weights, span.shortest + horizon, purpose)
    methods = [method._on(held) for method in methods]
    n, first = len(held.returns), span.shortest
    if days is not None:
        first = max(first, n - check_count("days", days, horizon, MAX_LENGTH) // horizon * horizon)
    ends = np.arange(first, n - horizon + 1, horizon, dtype=np.int64)
    starts = np.maximum(ends - (span.longest or n), 0)
    refit = np.diff((ends - first) // refit_every, prepend=-1) > 0

    paths = min(max(_PATHS, 20 * tail_needs(level)), MAX_DRAWS // horizon)
    spec = RiskSpec(held.rows(slice(first)), level, horizon, paths * (1 + (horizon == 1)), seed)
    for method in methods:
        spec.check(method)

    def roll(job: tuple[slice, list[int]]) -> dict[int, tuple[Rolled, BoolArray]]:
        part, group = job
        block = _Block.of(held, starts[part], ends[part], refit[part], horizon)
        return {i: _forecasts(methods[i], block, spec) for i in group}

    groups: dict[object, list[int]] = {}
    for i, method in enumerate(methods):
        groups.setdefault(getattr(method, "model", i), []).append(i)
    refits = np.flatnonzero(refit)
    edges = [*refits[np.diff((ends[refits] - first) // BLOCK, prepend=-1) > 0], ends.size]
    jobs = list(product(map(slice, edges[:-1], edges[1:]), groups.values()))
    blocks = parallel_map(roll, jobs, progress)
    if horizon == 1:
        realized = held.returns.to_numpy()[ends]
    else:
        realized = held.realized(ends, horizon) @ held.weights.to_numpy()
    index, unit = held.returns.index[ends + horizon - 1], frequency(held.returns.index).unit
    expanding = span.longest is None or n <= span.longest

    def finished(method: Method, parts: Sequence[tuple[Rolled, BoolArray]]) -> Backtest:
        rolled, stood_in = zip(*parts, strict=True)
        var, es, failed, invalid = map(np.concatenate, zip(*rolled, strict=True))
        missing = np.concatenate(stood_in)
        var, es = np.minimum(var, held.most_loss), np.minimum(es, held.most_loss)
        notes = []
        if horizon > 1 and method._square_root_of_time:
            notes.append(
                f"{method.name} multiplies its one-{unit} figures by the square root of {horizon}."
            )
        return Backtest(
            level,
            record(realized, var, es, index),
            method,
            span.shortest if expanding or span.longest is None else span.longest,
            expanding,
            refit_every,
            horizon,
            int(np.sum(failed & refit)),
            int(missing.sum()),
            _invalid=int(invalid.sum()),
            _invalid_now=bool(invalid[-1] or missing[-1]),
            _unit=unit,
            _notes=tuple(notes),
            _most_loss=held.most_loss,
            _first_window=int(ends[0] - starts[0]),
        )

    return [
        finished(method, [block[i] for block in blocks if i in block])
        for i, method in enumerate(methods)
    ]


def backtest(
    returns: SeriesLike,
    method: Method | None = None,
    level: float = 0.99,
    window: Window = 1000,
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

    `window="auto"` is that of the dashboard and the commands. It grows from 250 returns to 1,000,
    or to more above a level of 99%, and then rolls.
    """
    method, level = checked_method(method), check_level(level)
    span = Span.of(window, expanding, level, method)
    check_window(method, level, span.shortest)
    settings = level, span, refit_every, horizon, days, weights, seed
    return backtests(returns, [method], *settings, progress)[0]
