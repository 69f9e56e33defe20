"""What the estimators of every family share: their limits, a search and a repair."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from .._types import Array
from ._base import MAX_TAU, Copula

MAX_CORRELATION = math.sin(math.pi / 2 * MAX_TAU)
NU_LIMITS = (2.0, 200.0)
LEAST_EIGENVALUE = 1 - MAX_CORRELATION


class Estimate(NamedTuple):
    copula: Copula
    converged: bool = True
    repaired: bool = False


def peak(
    function: Callable[[float], float], low: float, high: float, tolerance: float = 1e-9
) -> float:
    """Of a function with one peak, which may be at either end."""
    from scipy.optimize import minimize_scalar

    def fall(x: float) -> float:
        return -max(function(x), -1e12 * (1 + high - x))  # no mass: slope towards the upper end

    optimum = minimize_scalar(
        fall, bounds=(low, high), method="bounded", options={"xatol": tolerance}
    )
    edge = low if optimum.x - low < high - optimum.x else high
    if abs(optimum.x - edge) < 0.01 * (high - low) and fall(edge) <= optimum.fun:
        return edge
    return float(optimum.x)


def repaired(matrix: Array) -> tuple[Array, bool]:
    """With its eigenvalues raised to a floor and its diagonal restored, if it needs that."""
    sizes, axes = np.linalg.eigh(matrix)
    if sizes[0] >= 0.999 * LEAST_EIGENVALUE:
        return matrix, False
    raised = axes * np.maximum(sizes, max(LEAST_EIGENVALUE, min(-sizes[0], 0.01))) @ axes.T
    return raised / np.sqrt(np.outer(raised.diagonal(), raised.diagonal())), True
