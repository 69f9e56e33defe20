"""Maximum likelihood for three laws with a location, a scale and a shape.

They share one compiled search, since a backtest refits them thousands of times and scipy's `fit`
takes from 10 to 100 milliseconds.
"""

import math
from typing import NamedTuple

import numpy as np

from .._errors import InputError
from .._kernel import kernel, vector_kernel
from .._optimize import minimize
from .._types import Array
from ._extreme import GeneralizedExtremeValue, GeneralizedPareto
from ._scores import vector_log

_PARETO, _MAXIMA, _STUDENT = range(3)
XI_LIMITS = (-0.5, 3.0)  # below -0.5 the estimate is not regular
NU_LIMITS = (1.1, 500.0)
_LEAST_LOG_SCALE = -12.0


class _Problem(NamedTuple):
    law: int
    x: Array


@kernel
def _student_constant(tail: float) -> float:
    nu = 1 / tail
    return math.lgamma(nu / 2) - math.lgamma((nu + 1) / 2) + 0.5 * math.log(nu * math.pi)


@vector_kernel
def _student_sums(x: Array, loc: float, inverse: float, tail: float) -> tuple[float, float, float]:
    """Those of log(1 + tail z²), and of z and z² over 1 + tail z²."""
    logs, first, second = 0.0, 0.0, 0.0
    for t in range(x.size):
        z = (x[t] - loc) * inverse
        base = 1 + tail * z * z
        logs, first, second = logs + vector_log(base), first + z / base, second + z * (z / base)
    return logs, first, second


@kernel
def _objective(point: Array, gradient: Array, problem: _Problem) -> float:
    """`point` is the location, the log of the scale, and xi or 1 / nu."""
    loc, shape, n, inverse = point[0], point[2], problem.x.size, math.exp(-point[1])
    total, by_z, by_log, by_shape = n * point[1], 0.0, 0.0, 0.0
    if problem.law == _STUDENT:
        logs, first, second = _student_sums(problem.x, loc, inverse, shape)
        by_z, by_log = (1 + shape) * first, (1 + shape) * second
        total += n * _student_constant(shape) + (1 + shape) / (2 * shape) * logs
        by_shape = n * (_student_constant(shape + 1e-4) - _student_constant(shape - 1e-4)) / 2e-4
        by_shape += (by_log - logs / shape) / (2 * shape)
    else:
        for value in problem.x:
            z = (value - loc) * inverse
            w = shape * z
            if not w > -1:
                return math.inf
            if abs(w) < 1e-4:
                t, bend = z * (1 - w / 2 + w * w / 3), z * z * (2 * w / 3 - 0.5)
            else:
                t = math.log1p(w) / shape
                bend = (z / (1 + w) - t) / shape
            odds = math.exp(-t) if problem.law == _MAXIMA else 0.0
            total += (1 + shape) * t + odds
            slope = (1 + shape - odds) / (1 + w)
            by_shape += t + (1 + shape - odds) * bend
            by_z, by_log = by_z + slope, by_log + slope * z
    gradient[0], gradient[1], gradient[2] = -by_z * inverse, n - by_log, by_shape
    return total if total < math.inf else math.inf


@kernel
def _search(problem: _Problem, point: Array, low: float, high: float) -> float:
    """Improve `point` in place, and return the gain that is still expected."""
    inverse, rows, limits = np.zeros((3, 3)), np.zeros((3, 3)), np.empty(3)
    for i in range(1 if problem.law == _PARETO else 0, 3):  # a threshold is not estimated
        inverse[i, i] = 1 / problem.x.size
    rows[0, 1], rows[1, 2], rows[2, 2] = 1.0, 1.0, -1.0
    limits[0], limits[1], limits[2] = _LEAST_LOG_SCALE, low, -high
    return minimize(_objective, problem, point, inverse, rows, limits, 1e-10)[1]


def _median(x: Array) -> float:
    """NumPy's own spends longer on its checks than a small fit takes."""
    ordered = np.sort(x)
    return float(ordered[(x.size - 1) // 2] + ordered[x.size // 2]) / 2


def _fit(
    law: int, x: Array, centre: float, limits: tuple[float, float], shape: float
) -> tuple[float, float, float]:
    """The shape, the scale and the location."""
    distances = np.abs(x - centre)
    spread = _median(distances) or float(distances.mean())
    if spread > 0:
        z = (x - centre) / spread
        # A GEV start has to be wide enough to reach the lowest value.
        point = np.array([0.0, math.log(max(1.3, -z.min() / 3) if law == _MAXIMA else 1.3), shape])
        if _search(_Problem(law, z), point, *limits) < 1e-4 and point[1] > _LEAST_LOG_SCALE + 3:
            return float(point[2]), spread * math.exp(point[1]), centre + spread * float(point[0])
    raise InputError("No law can be fitted to these values: too many of them are equal.")


def fit_pareto(above: Array, threshold: float) -> GeneralizedPareto:
    return GeneralizedPareto(*_fit(_PARETO, above, threshold, XI_LIMITS, 0.1))


def fit_maxima(maxima: Array) -> GeneralizedExtremeValue:
    return GeneralizedExtremeValue(*_fit(_MAXIMA, maxima, _median(maxima), XI_LIMITS, 0.1))


def fit_student(x: Array) -> tuple[float, float, float]:
    """nu, the scale and the location."""
    limits = (1 / NU_LIMITS[1], 1 / NU_LIMITS[0])
    tail, scale, loc = _fit(_STUDENT, x, _median(x), limits, 0.25)
    return 1 / tail, scale, loc
