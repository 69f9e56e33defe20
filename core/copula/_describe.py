"""What a copula means, in words. Low values are taken as losses."""

import numpy as np

from .._format import percent
from ._base import Copula

EXTREME = 0.01
_STRENGTHS = ("very weak", "weak", "moderate", "strong", "very strong")


def joint_extremes(copula: Copula) -> tuple[float, float]:
    """The chance that the second series is as extreme as the first's worst 1%, and its best.

    That is in the same direction or, if tau is negative, in the opposite one.

    The limits of these chances can be zero where the chances themselves are large.
    """
    p, q = EXTREME, 1 - EXTREME
    if copula.tau < 0:
        return 1 - float(copula.cdf([p, q])) / p, 1 - float(copula.cdf([q, p])) / p
    return float(copula.cdf([p, p])) / p, (1 - 2 * q + float(copula.cdf([q, q]))) / p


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
        f"The dependence is {strength} (Kendall's tau {tau:.2f}), "
        f"and {shape}. When the first series has one of its worst 1% of moves, the second has one "
        f"of its {'best' if tau < 0 else 'worst'} 1% with a chance of {percent(falls, 0)}."
    )
