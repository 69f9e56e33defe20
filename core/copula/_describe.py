"""What a copula means, in words. Low values are taken as losses."""

from typing import NamedTuple

import numpy as np
from scipy.special import bdtr, bdtrc

from .._format import percent
from .._types import Array
from ._base import Copula
from ._ranks import Ranks

EXTREME = 0.01
_STRENGTHS = ("very weak", "weak", "moderate", "strong", "very strong")


def joint_extremes(copula: Copula, level: float = EXTREME) -> tuple[float, float]:
    """The chance that the second series is as extreme as the first's worst 1%, and its best.

    That is in the same direction or, if tau is negative, in the opposite one.

    The limits of these chances can be zero where the chances themselves are large.
    """
    p, q = level, 1 - level
    if copula.tau < 0:
        return 1 - float(copula.cdf([p, q])) / p, 1 - float(copula.cdf([q, p])) / p
    return float(copula.cdf([p, p])) / p, (1 - 2 * q + float(copula.cdf([q, q]))) / p


class Extremes(NamedTuple):
    """Of the first series' `moves` beyond `level`, the second was as extreme in `joint`."""

    level: float
    moves: int
    joint: int
    fitted: float

    @property
    def observed(self) -> float:
        return self.joint / self.moves

    @property
    def p_value(self) -> float:
        """Binomial and two-sided. Ranks vary less than that allows for, so it errs upwards."""
        fitted = min(max(self.fitted, 0.0), 1.0)
        fewer = bdtr(self.joint, self.moves, fitted)
        more = bdtrc(self.joint - 1, self.moves, fitted) if self.joint else 1.0
        return min(2 * float(min(fewer, more)), 1.0)


def observed_extremes(copula: Copula, ranks: Ranks) -> list[Extremes]:
    """`joint_extremes` against the data, at a level that leaves about 20 moves or more.

    There is nothing to compare if the data are too few, or tied at an end.
    """
    level = next((level for level in (EXTREME, 0.05) if level * ranks.n >= 20), 0.1)
    first, second = ranks.u[0], 1 - ranks.u[1] if copula.tau < 0 else ranks.u[1]

    def side(own: Array, other: Array, fitted: float) -> Extremes:
        beyond = own <= level
        return Extremes(level, int(beyond.sum()), int(np.sum(other[beyond] <= level)), fitted)

    falls, rises = joint_extremes(copula, level)
    sides = [side(first, second, falls), side(1 - first, 1 - second, rises)]
    counts = np.sum([ranks.u <= level, 1 - ranks.u <= level], axis=2)
    is_even = np.all(np.abs(counts - level * ranks.n) <= 1 + 0.2 * level * ranks.n)
    return sides if ranks.n >= 50 and is_even else []


def describe(copula: Copula) -> str:
    if copula.name == "independence":
        return "No dependence was found."
    if copula.name == "vine":
        return "Each pair has a family and a strength of its own."
    if copula.dim > 2:
        taus = [copula.pair(i, j).tau for j in range(copula.dim) for i in range(j)]
        if min(taus) == max(taus):
            return f"It gives every pair the same copula. {describe(copula.pair(0, 1))}"
        return f"Kendall's tau runs from {min(taus):.2f} to {max(taus):.2f} over the pairs."
    tau, (falls, rises) = copula.tau, joint_extremes(copula)
    strength = _STRENGTHS[int(np.digitize(abs(tau), [0.05, 0.2, 0.4, 0.7]))]
    if tau < 0:
        strength += " and negative"
    if abs(falls - rises) < 0.02:
        shape = "alike in both tails"
    elif tau < 0:
        shape = f"strongest when the first series {'falls' if falls > rises else 'rises'}"
    else:
        shape = f"strongest in the {'lower' if falls > rises else 'upper'} tail"
    return (
        f"Its dependence is {strength} (Kendall's tau {tau:.2f}), "
        f"and {shape}. When the first series has one of its worst 1% of moves, the second has one "
        f"of its {'best' if tau < 0 else 'worst'} 1% with a chance of {percent(falls, 0)}."
    )
