"""Allocations tried through the past, each chosen from the returns before it alone."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from .._calendar import frequency
from .._checks import as_frame, check_between, check_choice, check_count
from .._display import Displayed
from .._errors import InputError, QuantailError
from .._format import count, label, percent
from .._parallel import parallel_map
from .._types import Array, FrameLike, Progress
from ._allocate import OBJECTIVES, Mandate, Market

BENCHMARK = "Equal, fully invested"
_MOST_DATES = 2000


@dataclass(frozen=True, eq=False)
class WalkForward(Displayed):
    """Allocations tried through the past, as `walk_forward` returns them.

    Attributes
    ----------
    mandate : Mandate
        What every allocation had to respect.
    wealth : DataFrame
        The wealth after each period, from 1, with a column for each strategy.
    table : DataFrame
        By strategy: the final wealth; growth, volatility, sharpe and turnover, which are yearly
        (per period without dates); the largest drawdown; costs, as summed fractions of the wealth;
        breaches, the successive stretches of the mandate's horizon that lost more than the limit;
        and failures, the allocations that could not be made.
    holdings : dict of str to DataFrame
        Each strategy's targets at each allocation, as fractions of the wealth. NaN marks a failure.
    warnings : tuple of str
        Sentences on failed allocations, and on strategies that lost everything.
    """

    mandate: Mandate
    wealth: pd.DataFrame = field(repr=False)
    table: pd.DataFrame = field(repr=False)
    holdings: dict[str, pd.DataFrame] = field(repr=False)
    warnings: tuple[str, ...]

    @property
    def expected_breaches(self) -> float:
        """The breaches to expect if the VaR were at its limit in every period."""
        return (len(self.wealth) - 1) // self.mandate.horizon * (1 - self.mandate.level)

    @property
    def verdict(self) -> str:
        """Which strategy had the highest Sharpe ratio after costs, in a few sentences."""
        index, table = self.wealth.index, self.table
        best = str(table["sharpe"].fillna(-np.inf).idxmax())
        text = (
            f"From {label(index[1])} to {label(index[-1])}, {best} had the highest Sharpe ratio "
            f"after costs, and turned 1 into {self.wealth[best].iloc[-1]:.2f}."
        )
        if best != BENCHMARK:
            text += f" Equal weights, fully invested, gave {self.wealth[BENCHMARK].iloc[-1]:.2f}."
        if self.mandate.limit:
            breaches = table["breaches"].drop(BENCHMARK)
            span = " to ".join(dict.fromkeys(f"{n:.0f}" for n in (breaches.min(), breaches.max())))
            text += (
                f" The limit of {percent(self.mandate.limit)} was breached "
                f"{span} times, where a "
                f"VaR at the limit allows {self.expected_breaches:.0f}."
            )
        return text


def _follow(
    x: Array, targets: Sequence[Array | None], every: int, rate: float, cost: float
) -> tuple[Array, float]:
    """The wealth after each row of x, and the total traded. With no target, nothing is traded."""
    wealth, amounts, path, traded = 1.0, np.zeros(x.shape[1]), [np.ones(1)], 0.0
    for i, target in enumerate(targets):
        if target is not None and wealth > 0:
            share = np.abs(target - amounts / wealth).sum()
            wealth, traded = wealth * (1 - cost * share), traded + share
            amounts = target * wealth
        rows = x[i * every : (i + 1) * every]
        grown = amounts * np.cumprod(1 + rows, axis=0)
        values = grown.sum(axis=1) + (wealth - amounts.sum()) * (1 + rate) ** np.arange(
            1, len(rows) + 1
        )
        values[np.logical_or.accumulate(values <= 0)] = 0.0
        wealth, amounts = values[-1], grown[-1] * (values[-1] > 0)
        path.append(values)
    return np.concatenate(path), traded


def _changes(wealth: Array) -> Array:
    alive = wealth[:-1] > 0
    return wealth[1:][alive] / wealth[:-1][alive] - 1


def _summary(
    wealth: Array, traded: float, mandate: Mandate, cost: float, yearly: float
) -> dict[str, float]:
    returns, years = _changes(wealth), (wealth.size - 1) / yearly
    losses = -_changes(wealth[:: mandate.horizon])
    spread = float(returns.std())
    return {
        "wealth": wealth[-1],
        "growth": wealth[-1] ** (1 / years) - 1,
        "volatility": spread * math.sqrt(yearly),
        "sharpe": (returns.mean() - mandate.rate) / spread * math.sqrt(yearly)
        if spread > 1e-12
        else math.nan,
        "drawdown": float((1 - wealth / np.maximum.accumulate(wealth)).max()),
        "turnover": traded / years,
        "costs": cost * traded,
        "breaches": int((losses > mandate.limit).sum()) if mandate.limit else math.nan,
    }


def walk_forward(
    returns: FrameLike,
    objectives: Sequence[str] = tuple(OBJECTIVES),
    mandate: Mandate | None = None,
    window: int = 500,
    every: int = 21,
    cost: float = 0.001,
    *,
    progress: Progress | None = None,
) -> WalkForward:
    """Try allocations through the past, each chosen from the returns before it alone.

    Equal weights, fully invested whatever the limit, are always there as the benchmark.

    Parameters
    ----------
    returns : DataFrame or array
        Simple returns as fractions (0.01 is 1%), oldest first, with a column for each of 2 to 200
        series. Missing values are an error.
    objectives : sequence of str, optional
        Objectives that `allocate` takes. By default, all of them.
    mandate : Mandate, optional
        The bounds, VaR limit and riskless rate. By default, long only and fully invested.
    window : int, default 500
        The number of returns behind each allocation.
    every : int, default 21
        The number of periods between two allocations. The positions are left alone in between.
    cost : float, default 0.001
        A fraction of each amount bought or sold, the first purchase included.
    progress : callable, optional
        Called with the steps done and the steps in all. Raising in it stops the work.

    Returns
    -------
    WalkForward
        The wealth and the record of each strategy. An allocation that fails is counted there.

    Raises
    ------
    InputError
        If the returns are too few or look like percentages, if a setting is out of range, or if
        there would be over 2,000 allocations.
    """
    objectives = [objectives] if isinstance(objectives, str) else list(dict.fromkeys(objectives))
    for objective in objectives:
        check_choice("objective", objective, OBJECTIVES)
    whole = Market.of(returns, mandate)
    frame, mandate, (n, d) = whole.returns, whole.mandate, whole.returns.shape
    if mandate.limit is None:  # they would be the benchmark again
        objectives = [
            name
            for name in objectives
            if name != "equal" or not np.allclose(whole.box.middle, 1 / d)
        ]
    check_count("The window", window, max(mandate._needs, 2 * d), 1_000_000)
    check_count("The periods between two allocations", every, 1, 10_000)
    if cost != 0:
        check_between("The cost (0.001 for 0.1%)", cost, 0, 0.1)
    if n < window + 2:
        raise InputError(
            f"A walk forward with a window of {window:,} needs at least {window + 2:,} "
            f"observations, and there are {n:,}."
        )
    ends, _ = range(window, n, every), whole.box  # bounds that cannot hold are refused here
    if len(ends) > _MOST_DATES:
        raise InputError(
            f"That is {len(ends):,} allocations, and the limit is {_MOST_DATES:,}. Make them less "
            "often."
        )

    def choose(end: int) -> list[Array | str]:
        market, choices = Market(frame.iloc[end - window : end], mandate), list[Array | str]()
        for objective in objectives:
            try:
                as_frame(market.returns, 1, "An allocation")
                choices.append(market.allocation(objective).holdings.to_numpy())
            except QuantailError as error:
                choices.append(str(error))
        return choices

    plans = dict(
        zip(
            map(OBJECTIVES.__getitem__, objectives),
            zip(*parallel_map(choose, ends, progress), strict=True),
            strict=True,
        )
    )
    plans[BENCHMARK] = (np.full(d, 1 / d),) * len(ends)
    paths, rows, holdings, warnings = {}, {}, {}, []
    for name, plan in plans.items():
        targets = [None if isinstance(step, str) else step for step in plan]
        paths[name], traded = _follow(frame.to_numpy()[window:], targets, every, mandate.rate, cost)
        errors = [step for step in plan if isinstance(step, str)]
        rows[name] = _summary(
            paths[name], traded, mandate, cost, frequency(frame.index).periods_per_year or 1
        ) | {"failures": len(errors)}
        holdings[name] = pd.DataFrame(
            [np.full(d, np.nan) if step is None else step for step in targets],
            frame.index[list(ends)],
            frame.columns,
        )
        if errors:
            warnings.append(
                f"{name}: {count(len(errors), 'allocation')} failed, and what was held was kept. "
                f"{errors[0]}"
            )
        if not paths[name][-1]:
            warnings.append(
                f"{name} lost all its wealth on "
                f"{label(frame.index[window - 1 + int(paths[name].argmin())])}."
            )
    table = pd.DataFrame.from_dict(rows, "index").rename_axis("strategy")
    return WalkForward(
        mandate, pd.DataFrame(paths, frame.index[window - 1 :]), table, holdings, tuple(warnings)
    )
