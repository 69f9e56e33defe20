"""Breaches as a correct VaR would have them, for p-values that hold when breaches are few.

A sequence of breaches is a sorted row of the periods on which they fall, padded with periods past
the end. Every statistic takes many rows at once, so the observed and simulated ones share its code.
"""

import math
from functools import lru_cache

import numpy as np

from ..._types import Array, BoolArray, IntArray

DRAWS = 1999
FEW = 10  # with fewer breaches seen or expected, the chi-square limits are too rough
MANY = 100  # from here on every limit serves


def observed(breach: BoolArray) -> IntArray:
    return np.append(np.flatnonzero(breach), breach.size + 10)[None]


@lru_cache(maxsize=8)
def at_rate(n: int, p: float) -> IntArray:
    """Independent breaches, each period with probability p."""
    most = math.ceil(n * p + 6 * math.sqrt(n * p) + 6)
    return np.cumsum(np.random.default_rng(0).geometric(p, (DRAWS, most)), axis=1) - 1


@lru_cache(maxsize=32)
def shuffled(n: int, breaches: int) -> IntArray:
    """This many breaches, on periods picked at random."""
    rng = np.random.default_rng(0)
    calm = rng.multinomial(n - breaches, rng.dirichlet(np.ones(breaches + 1), DRAWS))
    when = np.cumsum(calm + 1, axis=1) - 1
    when[:, -1] = n + 10
    return when


def p_value(statistic: float, simulated: Array) -> float:
    """The share at least as large, counting the observed one.

    Ties count, which errs on the safe side.
    """
    reached = np.sum(simulated >= statistic - 1e-9 * (1 + abs(statistic)))
    return float(1 + reached) / (1 + simulated.size)
