"""Forecasts made through the past, each from the returns before it alone."""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import cache, partial
from itertools import product
from typing import NamedTuple

import numpy as np
import pandas as pd

from ..._calendar import frequency
from ..._checks import MAX_DRAWS, MAX_HORIZON, check_count, check_level
from ..._errors import InputError, QuantailError
from ..._format import confidence
from ..._parallel import parallel_map
from ..._types import BoolArray, IntArray, Progress, SeriesLike
from ...diagnostics.internal import TimeOfDay
from .._horizon import RiskSpec
from .._position import Position, Weights, as_position
from .._window import MAX_LENGTH, Span, Window
from ..methods._base import Method, Outlook, Rolled, Windows
from ..methods._combined import Combined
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

    position: Position
    windows: Windows

    @classmethod
    def of(
        cls,
        position: Position,
        pattern: TimeOfDay | None,
        starts: IntArray,
        ends: IntArray,
        refit: BoolArray,
        horizon: int,
    ) -> "_Block":
        """Cut the windows, less any time-of-day pattern."""
        ahead = None
        if pattern:
            multiples = pattern.at(position.returns.index)
            position = position.divided_by(multiples)
            ahead = multiples[ends[:, None] + np.arange(horizon)]
        x, assets = position.returns.to_numpy(copy=True), position.assets.to_numpy()
        limits = position.floor, position.most_loss
        weights = position.weights.to_numpy()
        windows = Windows(x, starts, ends, refit, assets, weights, *limits, ahead, position.ranges)
        return cls(position, windows)


def _forecasts(method: Method, block: _Block, spec: RiskSpec) -> tuple[Rolled, BoolArray]:
    """Each window's forecast, and whether historical simulation had to stand in for it."""
    position, windows = block

    def measure(by: Method, outlook: Outlook, window: int) -> tuple[float, float]:
        window_spec = spec
        if windows.time_of_day is not None:
            window_spec = replace(spec, time_of_day=windows.time_of_day[window])
        try:
            return window_spec.answer(by, outlook)
        except QuantailError:
            return math.nan, math.nan

    if spec.horizon > 1 or method._always_simulates or windows.time_of_day is not None:
        rolled = method._roll(windows, partial(measure, method))
    else:
        rolled = method._rolled(windows, spec.level)
    for i in np.flatnonzero(position.runaway.to_numpy()[windows.ends - 1].any(axis=1)).tolist():
        if joint := joint_stand_in(
            method, position.rows(slice(windows.starts[i], windows.ends[i]))
        ):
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
    ranges: pd.Series | None = None,
) -> list[Backtest]:
    """Backtest several methods on the same periods. Those on one GARCH model share its fits."""
    check_count("refit_every", refit_every, 1, MAX_LENGTH)
    check_count("The horizon", horizon, 1, MAX_HORIZON)
    purpose = f"A backtest with a window of {span.shortest:,}"
    position = as_position(returns, weights, span.shortest + horizon, purpose, ranges)
    methods = [method._on(position) for method in methods]
    n, first = len(position.returns), span.shortest
    if days is not None:
        first = max(first, n - check_count("days", days, horizon, MAX_LENGTH) // horizon * horizon)
    ends = np.arange(first, n - horizon + 1, horizon, dtype=np.int64)
    starts = np.maximum(ends - (span.longest or n), 0)
    refit = np.diff((ends - first) // refit_every, prepend=-1) > 0

    paths = min(max(_PATHS, 20 * tail_needs(level)), MAX_DRAWS // horizon)
    spec = RiskSpec(
        position.rows(slice(first)), level, horizon, 2 * paths if horizon == 1 else paths, seed
    )
    for method in methods:
        spec.check(method)

    @cache
    def pattern_before(end: int) -> TimeOfDay | None:
        return TimeOfDay.of(position.returns.iloc[:end])

    def roll(job: tuple[slice, list[int]]) -> dict[int, tuple[Rolled, BoolArray]]:
        part, group = job
        pattern = pattern_before(ends[part.start])
        block = _Block.of(position, pattern, starts[part], ends[part], refit[part], horizon)
        return {i: _forecasts(methods[i], block, spec) for i in group}

    groups: dict[object, list[int]] = {}
    combined = {
        member: method.model
        for method in methods
        if isinstance(method, Combined)
        for member in method._members(True)
    }
    for i, method in enumerate(methods):
        groups.setdefault(getattr(method, "model", combined.get(method, i)), []).append(i)
    refits = np.flatnonzero(refit)
    edges = [*refits[np.diff((ends[refits] - first) // BLOCK, prepend=-1) > 0], ends.size]
    jobs = list(product(map(slice, edges[:-1], edges[1:]), groups.values()))
    blocks = parallel_map(roll, jobs, progress)
    if horizon == 1:
        realized = position.returns.to_numpy()[ends]
    else:
        realized = position.realized(ends, horizon) @ position.weights.to_numpy()
    index, unit = position.returns.index[ends + horizon - 1], frequency(position.returns.index).unit
    expanding = span.longest is None or n <= span.longest

    def finished(method: Method, parts: Sequence[tuple[Rolled, BoolArray]]) -> Backtest:
        rolled, stood_in = zip(*parts, strict=True)
        var, es, failed, invalid = map(np.concatenate, zip(*rolled, strict=True))
        missing = np.concatenate(stood_in)
        var, es = np.minimum(var, position.most_loss), np.minimum(es, position.most_loss)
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
            _notes=(*notes, *method._backtest_notes(position)),
            _most_loss=position.most_loss,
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
    ranges: pd.Series | None = None,
    seed: int = 0,
    progress: Progress | None = None,
) -> Backtest:
    """Forecast the VaR and ES through the past, each from the returns before it, and test them.

    Parameters
    ----------
    returns : Series, DataFrame or array
        Simple returns as fractions (0.01 is 1%), oldest first, with a column for each series.
        Missing values are an error.
    method : Method, optional
        How the law of the return is forecast. By default, `FilteredHistorical()`.
    level : float, default 0.99
        The confidence, between 0.5 and 1.
    window : int or "auto", default 1000
        The number of returns behind each forecast. "auto" is the window of the dashboard and the
        commands: it grows from 250 returns to 1,000, or to more above a level of 99%, and then
        rolls.
    refit_every : int, default 1
        The number of periods between two fits. In between, a model keeps its parameters and still
        updates its volatility.
    horizon : int, default 1
        The number of periods that one forecast covers. They are taken that many at a time, with no
        overlap.
    expanding : bool, default False
        Use all the returns before each forecast. `window` then only sets where forecasts start.
    days : int, optional
        Forecast only this many of the latest periods. By default, all after the first window.
    weights : float, sequence or mapping, optional
        Shares of the value, by name or in column order, and used as given. A negative one is a
        short: -1 is one series held short. Needed if there are several series.
    ranges : Series, optional
        For a single position, each period's variance from `garch.range_variance`, in the square of
        the returns' unit. `Combined`, `RangeGarch` and `RangeHar` use it.
    seed : int, default 0
        The seed of any random draws.
    progress : callable, optional
        Called with the steps done and the steps in all. Raising in it stops the work.

    Returns
    -------
    Backtest
        The `forecasts`, as fractions of the value, with their tests, `status` and `verdict`. A
        refit that fails is counted there, and raises nothing.

    Raises
    ------
    InputError
        If the returns are constant, look like prices or leave nothing to forecast, if the window is
        too short for the method, or if a setting is out of range.

    Examples
    --------
    >>> returns = data.sample("eustockmarkets").returns()
    >>> run = risk.backtest(returns["DAX"], risk.Historical(), window=500, days=1000)
    >>> run.days, run.breaches, round(run.expected_breaches)
    (1000, 20, 10)
    """
    method, level = checked_method(method), check_level(level)
    span = Span.of(window, expanding, level, method)
    check_window(method, level, span.shortest)
    settings = level, span, refit_every, horizon, days, weights, seed
    return backtests(returns, [method], *settings, progress, ranges)[0]
