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
from ..risk._position import Position, Weights, position
from ..risk.methods._base import Shared
from ..risk.methods._copula import ELLIPTICAL, unit_scores
from ..risk.methods._garch_base import ahead
from ..risk.methods._links import EDGE, Spherical, root
from ._positions import Positions, check_names

_DRAWS = 20_000


@dataclass(frozen=True, eq=False)
class Scenario(Displayed):
    """`table` has each position's weight, its move, and its loss as a share of the value.

    Where the moves are uncertain they are means, the table has their 5% and 95% quantiles, `low`
    and `high`, and `band` has those of the total loss.
    """

    name: str
    table: pd.DataFrame = field(repr=False)
    start: object = None
    end: object = None
    band: tuple[float, float] | None = None
    warnings: tuple[str, ...] = ()

    @property
    def loss(self) -> float:
        return float(self.table["loss"].sum())


def _table(weights: pd.Series, moves: object) -> pd.DataFrame:
    table = weights.rename("weight").to_frame().rename_axis("series").assign(move=np.asarray(moves))
    return table.assign(loss=0.0 - table["weight"] * table["move"])


def _held(returns: SeriesLike, weights: Weights, minimum: int) -> Position:
    held = position(returns, weights, minimum, "A stress test")
    if held.looks_like_percent:
        raise InputError(
            "These returns look like percentages. A stress test needs fractions: divide them by "
            "100."
        )
    return held


def _move(name: str, move: float) -> float:
    return (
        -1.0
        if move == -1
        else check_between(f"The move of {name} (-0.1 is a fall of 10%)", move, -1, 100)
    )


def worst_windows(
    returns: SeriesLike, weights: Weights = None, length: int = 1, number: int = 5
) -> list[Scenario]:
    """The `number` worst stretches of `length` periods that do not overlap, worst first.

    Each starts from today's weights, and the positions are then left alone.
    """
    check_count("The number of windows", number, 1, 100)
    held = _held(
        returns, weights, max(check_count("The length of a window", length, 1, MAX_HORIZON), 2)
    )
    index, found = held.returns.index, []
    starts = np.arange(len(index) - length + 1)
    pieces = np.array_split(starts, starts.size * length // 1_000_000 + 1)
    gains = np.concatenate(
        [held.realized(piece, length) @ held.weights.to_numpy() for piece in pieces]
    )
    for _ in range(number):
        if gains[first := int(gains.argmin())] == np.inf:
            break
        start, end = index[first], index[first + length - 1]
        name = label(start) + f" to {label(end).removeprefix('observation ')}" * (length > 1)
        found.append(
            Scenario(
                name,
                _table(held.weights, held.realized(starts[first : first + 1], length)[0]),
                start,
                end,
            )
        )
        gains[max(first - length + 1, 0) : first + length] = np.inf
    return found


def shock(weights: Mapping[str, float], moves: Mapping[str, float]) -> Scenario:
    """Each named position moves by that fraction, and the others stand still."""
    held = pd.Series(dict(Positions(weights).sizes))
    check_names(list(moves), list(held.index))
    return Scenario(
        "Your shocks", _table(held, [_move(name, moves.get(name, 0.0)) for name in held.index])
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
    """`series` moves by `move` in the next period, and the other positions follow through a copula.

    `method` gives the margins and a Gaussian or Student copula, static or dynamic.
    """
    check_seed(seed)
    method = CopulaMonteCarlo() if method is None else method
    if not isinstance(method, CopulaMonteCarlo):
        raise InputError(f"method must be a risk.CopulaMonteCarlo(...), not {method!r}.")
    check_choice("The copula of a stress test", method.family, ELLIPTICAL)
    held, move = _held(returns, weights, method.model.min_observations), _move(series, move)
    names, w = list(held.weights.index), held.weights.to_numpy()
    check_names([series], names)
    name = f"{series} {'falls' if move < 0 else 'rises'} {100 * abs(move):.4g}%"
    if method._on(held) is not method:
        return Scenario(name, _table(held.weights, [move]))
    j, shared = names.index(series), Shared()
    outlook, fit = method._outlook(held, shared), method._margins(held, shared)[0][j]
    joint, (mean, sigma, _) = outlook.joint, ahead(fit)
    assert joint
    link, unit = joint.link, frequency(held.returns.index).unit
    assert isinstance(link, Spherical)
    p = float(fit.law.cdf((move - mean) / sigma))
    if min(p, 1 - p) <= EDGE:
        raise InputError(
            f"A move of {percent(move, 1)} is {abs(move - mean) / sigma:,.0f} times the "
            f"volatility of {series}, which its model takes for impossible. Try a smaller one, or "
            "type the shocks yourself."
        )
    # Given one score, the others are again normal, or Student with one more degree of freedom.
    x, nu, slopes, rng = (
        float(unit_scores(np.array([p]), link.nu)[0]),
        link.nu,
        link.covariance[j],
        generator(seed),
    )
    noise = root(link.covariance - np.outer(slopes, slopes)) @ rng.standard_normal((w.size, _DRAWS))
    if math.isfinite(nu):
        noise *= np.sqrt((nu - 2 + x * x) / rng.chisquare(nu + 1, _DRAWS))
    moves = np.maximum(
        joint.means
        + joint.sigmas * link._shaped(x * slopes[:, None] + np.hstack([noise, -noise])).T,
        -1.0,
    )
    moves[:, j] = move
    low, high = np.quantile(moves, [0.05, 0.95], axis=0)
    rare = (
        f"At the current volatility, the model expects such a move of {series} once in "
        f"{count(round(1 / min(p, 1 - p)), unit)}, and it was fitted to {len(held.returns):,}. "
        "What the others do is an extrapolation."
    )
    least, most = np.quantile(-moves @ w, [0.05, 0.95]).tolist()
    table = _table(held.weights, moves.mean(axis=0)).assign(low=low, high=high)
    return Scenario(
        name,
        table,
        band=(least, most),
        warnings=(
            *[rare] * (min(p, 1 - p) * len(held.returns) < 1),
            *texts_of(outlook.notices, Rank.MODEL, Rank.CAUTION),
        ),
    )
