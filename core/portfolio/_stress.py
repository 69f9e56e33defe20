"""What today's positions would lose: in the worst of the past, or under shocks of one's own."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from .._calendar import frequency
from .._checks import MAX_HORIZON, check_between, check_choice, check_count, check_seed, generator
from .._display import Displayed
from .._errors import InputError
from .._format import count, label, percent
from .._notices import Rank, texts_of
from .._types import SeriesLike
from ..risk import CopulaMonteCarlo
from ..risk.internal import (
    EDGE,
    ELLIPTICAL,
    Position,
    Shared,
    Spherical,
    Weights,
    ahead,
    as_position,
    root,
    unit_scores,
)
from ._positions import Positions, check_names

_DRAWS = 20_000


@dataclass(frozen=True, eq=False)
class Scenario(Displayed):
    """What today's positions would lose under one set of moves.

    Attributes
    ----------
    name : str
        The dates of the scenario, or a few words for it.
    table : DataFrame
        By series: its `weight`, its `move` as a simple return, and its `loss` as a fraction of the
        value. Where the moves are uncertain they are means, and `low` and `high` are their 5% and
        95% quantiles.
    start, end : label or None
        The first and the last period, for a stretch of the past.
    band : tuple of float or None
        The 5% and 95% quantiles of the total loss, where the moves are uncertain.
    warnings : tuple of str
        Sentences on what may make the figures wrong or rough.
    """

    name: str
    table: pd.DataFrame = field(repr=False)
    start: object = None
    end: object = None
    band: tuple[float, float] | None = None
    warnings: tuple[str, ...] = ()

    @property
    def loss(self) -> float:
        """The total loss, as a fraction of the value. A gain is negative."""
        return float(self.table["loss"].sum())


def scenario_table(weights: pd.Series, moves: object) -> pd.DataFrame:
    table = weights.rename("weight").to_frame().rename_axis("series").assign(move=np.asarray(moves))
    return table.assign(loss=0.0 - table["weight"] * table["move"])


def stressed_position(returns: SeriesLike, weights: Weights, minimum: int) -> Position:
    position = as_position(returns, weights, minimum, "A stress test")
    if position.looks_like_percent:
        raise InputError(
            "These returns look like percentages. A stress test needs fractions: divide them by "
            "100."
        )
    return position


def _move(name: str, move: float) -> float:
    if move == -1:
        return -1.0
    return check_between(f"The move of {name} (-0.1 is a fall of 10%)", move, -1, 100)


def worst_windows(
    returns: SeriesLike, weights: Weights = None, length: int = 1, number: int = 5
) -> list[Scenario]:
    """The stretches of the past in which today's positions would have lost the most.

    Each starts from today's weights, and the positions are then left alone.

    Parameters
    ----------
    returns : Series, DataFrame or array
        Simple returns as fractions (0.01 is 1%), oldest first, with a column for each series.
        Missing values are an error.
    weights : float, sequence or mapping, optional
        Shares of the value, by name or in column order, and used as given. A negative one is a
        short: -1 is one series held short. Needed if there are several series.
    length : int, default 1
        The number of periods in a stretch, up to 1,000.
    number : int, default 5
        The most stretches to give, up to 100.

    Returns
    -------
    list of Scenario
        Stretches that do not overlap, the worst first.

    Raises
    ------
    InputError
        If the returns are too few or look like percentages, or a setting is out of range.
    """
    check_count("The number of windows", number, 1, 100)
    position = stressed_position(
        returns, weights, max(check_count("The length of a window", length, 1, MAX_HORIZON), 2)
    )
    index, scenarios = position.returns.index, []
    starts = np.arange(len(index) - length + 1)
    pieces = np.array_split(starts, starts.size * length // 1_000_000 + 1)
    gains = np.concatenate(
        [position.realized(piece, length) @ position.weights.to_numpy() for piece in pieces]
    )
    for _ in range(number):
        if gains[first := int(gains.argmin())] == np.inf:
            break
        start, end = index[first], index[first + length - 1]
        name = label(start)
        if length > 1:
            name += f" to {label(end).removeprefix('observation ')}"
        moves = position.realized(starts[first : first + 1], length)[0]
        scenarios.append(Scenario(name, scenario_table(position.weights, moves), start, end))
        gains[max(first - length + 1, 0) : first + length] = np.inf
    return scenarios


def shock(weights: Mapping[str, float], moves: Mapping[str, float]) -> Scenario:
    """The loss if each named position makes a given move, and the others stand still.

    Parameters
    ----------
    weights : mapping of str to float
        Fractions of the value by series, negative for a short.
    moves : mapping of str to float
        Simple returns as fractions: -0.1 is a fall of 10%.

    Returns
    -------
    Scenario
        The loss of each position, and the total.

    Raises
    ------
    InputError
        If a move names no position, or is a fall of more than 100%.

    Examples
    --------
    >>> round(portfolio.shock({"DAX": 0.6, "SMI": 0.4}, {"DAX": -0.1}).loss, 4)
    0.06
    """
    sizes = pd.Series(dict(Positions(weights).sizes))
    check_names(list(moves), list(sizes.index))
    return Scenario(
        "Your shocks",
        scenario_table(sizes, [_move(name, moves.get(name, 0.0)) for name in sizes.index]),
    )


def follow(
    returns: SeriesLike,
    weights: Weights,
    series: str,
    move: float = -0.1,
    method: CopulaMonteCarlo | None = None,
    *,
    seed: int = 0,
) -> Scenario:
    """The loss if one series moves in the next period, and the others follow through a copula.

    Parameters
    ----------
    returns : Series, DataFrame or array
        Simple returns as fractions (0.01 is 1%), oldest first, with a column for each series.
        Missing values are an error.
    weights : float, sequence or mapping
        Fractions of the value, by name or in column order, negative for a short.
    series : str
        The name of the position that moves.
    move : float, default -0.1
        Its simple return, as a fraction: -0.1 is a fall of 10%.
    method : risk.CopulaMonteCarlo, optional
        Gives the margins and a Gaussian or Student copula, static or dynamic. By default, a static
        Student one.
    seed : int, default 0
        The seed of any random draws.

    Returns
    -------
    Scenario
        The mean move and loss of each position, with 5% and 95% quantiles.

    Raises
    ------
    InputError
        If the returns are too few or look like percentages, if `series` is not a position, if the
        copula is of another family, or if the model takes the move for impossible.
    """
    check_seed(seed)
    method = CopulaMonteCarlo() if method is None else method
    if not isinstance(method, CopulaMonteCarlo):
        raise InputError(f"method must be a risk.CopulaMonteCarlo(...), not {method!r}.")
    check_choice("The copula of a stress test", method.family, ELLIPTICAL)
    position = stressed_position(returns, weights, method.model.min_observations)
    move = _move(series, move)
    names = list(position.weights.index)
    check_names([series], names)
    name = f"{series} {'falls' if move < 0 else 'rises'} {100 * abs(move):.4g}%"
    every = position.weights
    if method._on(position) is not method or position.cash[names.index(series)]:
        return Scenario(name, scenario_table(every, np.where(every.index == series, move, 0.0)))
    position = position.without_cash
    names, w = list(position.weights.index), position.weights.to_numpy()
    j, shared = names.index(series), Shared()
    outlook, fit = method._outlook(position, shared), method._margins(position, shared)[0][j]
    joint, (mean, sigma, _) = outlook.joint, ahead(fit)
    assert joint
    link, unit = joint.link, frequency(position.returns.index).unit
    assert isinstance(link, Spherical)
    p = float(fit.law.cdf((move - mean) / sigma))
    if min(p, 1 - p) <= EDGE:
        raise InputError(
            f"A move of {percent(move, 1)} is {abs(move - mean) / sigma:,.0f} times the "
            f"volatility of {series}, which its model takes for impossible. Try a smaller one, or "
            "type the shocks yourself."
        )
    # Given one score, the others are again normal, or Student with one more degree of freedom.
    x = float(unit_scores(np.array([p]), link.nu)[0])
    nu, slopes, rng = link.nu, link.covariance[j], generator(seed)
    noise = root(link.covariance - np.outer(slopes, slopes)) @ rng.standard_normal((w.size, _DRAWS))
    if math.isfinite(nu):
        noise *= np.sqrt((nu - 2 + x * x) / rng.chisquare(nu + 1, _DRAWS))
    shocks = link._shaped(x * slopes[:, None] + np.hstack([noise, -noise])).T
    moves = np.maximum(joint.means + joint.sigmas * shocks, -1.0)
    moves[:, j] = move
    low, high = np.quantile(moves, [0.05, 0.95], axis=0)
    warnings = texts_of(outlook.notices, Rank.MODEL, Rank.CAUTION)
    if min(p, 1 - p) * len(position.returns) < 1:
        rare = (
            f"At the current volatility, the model expects such a move of {series} once in "
            f"{count(round(1 / min(p, 1 - p)), unit)}, and it was fitted to "
            f"{len(position.returns):,}. What the others do is an extrapolation."
        )
        warnings = (rare, *warnings)
    least, most = np.quantile(-moves @ w, [0.05, 0.95]).tolist()
    table = scenario_table(position.weights, moves.mean(axis=0)).assign(low=low, high=high)
    table = table.reindex(every.index, fill_value=0.0).assign(weight=every).rename_axis("series")
    return Scenario(name, table, band=(least, most), warnings=warnings)
