"""GARCH in which the range of a period takes the place of its squared return."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..._errors import QuantailError
from ..._kernel import kernel
from ..._optimize import minimize
from ..._types import Array
from ._range_base import OnRanges, opening

# The likelihood is Student's with this many degrees of freedom, so that no one return decides it.
_NU = 6.0
_LEAST_CONSTANT = 1e-4


class _Problem(NamedTuple):
    x: Array
    d: Array
    first: float


@kernel
def _objective(point: Array, gradient: Array, problem: _Problem) -> float:
    """Minus the log-likelihood at (constant, day, fall, memory), but for a constant."""
    x, d, h = problem
    total, by_constant, by_day, by_fall, by_memory = 0.0, 0.0, 0.0, 0.0, 0.0
    for i in range(4):
        gradient[i] = 0.0
    for t in range(x.size):
        if not h > 0.0:
            return math.inf
        ratio = x[t] * x[t] / ((_NU - 2) * h)
        total += 0.5 * math.log(h * (1 + ratio) ** (_NU + 1))
        slope = 0.5 * (1 - (_NU + 1) * ratio / (1 + ratio)) / h
        gradient[0] += slope * by_constant
        gradient[1] += slope * by_day
        gradient[2] += slope * by_fall
        gradient[3] += slope * by_memory
        fall, memory = min(x[t], 0.0) ** 2, point[3]
        by_constant, by_day = 1 + memory * by_constant, d[t] + memory * by_day
        by_fall, by_memory = fall + memory * by_fall, h + memory * by_memory
        h = point[0] + point[1] * d[t] + point[2] * fall + memory * h
    return total


@kernel
def _search(problem: _Problem, point: Array, inverse: Array, rows: Array, limits: Array) -> float:
    """The gain in log-likelihood that is still expected where the search ends."""
    return minimize(_objective, problem, point, inverse, rows, limits, 1e-7)[1]


@dataclass(frozen=True)
class RangeGarch(OnRanges):
    """Filtered historical simulation, with a GARCH model that is driven by the ranges.

    The next variance is a constant plus multiples of the last range, of the square of any loss,
    and of the last variance. Give `estimate` or `backtest` the `ranges`: squared returns stand in
    for any that are missing.

    Parameters
    ----------
    quantile : {"unbiased", "linear"}, default "unbiased"
        The rule that reads the VaR from the sample of shocks. See `Historical`.

    Examples
    --------
    >>> risk.RangeGarch().label
    'GARCH on ranges'
    """

    name = "GARCH on ranges"
    description = (
        "A GARCH model learns from each day's high, low and opening gap, which say more of its "
        "volatility than the close does. The shape of the tail comes from past returns over their "
        "forecasts. It is only as good as the highs and lows."
    )
    _power = 2

    def _coefficients(self, x: Array, d: Array) -> Array:
        # The returns get the ranges' mean square, so that the bound below is of the persistence.
        square = float(np.mean(x**2))
        x = x / math.sqrt(square)
        shares = np.array([0.0, 1.0, np.mean(np.minimum(x, 0) ** 2), 1.0])
        rows, limits = np.vstack([np.eye(4), -shares]), np.array([_LEAST_CONSTANT, 0, 0, 0, -1.0])
        problem, point = _Problem(x, d, opening(d)), np.array([0.03, 0.1, 0.04, 0.83])
        for _ in range(3):  # a stalled search starts again with fresh curvature
            if _search(problem, point, np.eye(4) * 0.2 / x.size, rows, limits) < 1e-3:
                constant, day, fall, memory = np.maximum(point, 0)
                return np.array([constant, day, 0.0, 0.0, fall / square, memory])
        raise QuantailError(f"The fit of {self.name} did not converge.")
