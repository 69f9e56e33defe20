"""Stable fits by the thousand, for backtests and bootstraps, with their VaR and ES.

The log-density is kept on a lattice of log(alpha³ / (2 - alpha)), logit((1 + beta) / 2) and
asinh(x / 2), in which it is smooth up to the bounds. A curve is computed when it is first needed.
"""

import math
from typing import NamedTuple

import numpy as np

from .._errors import QuantailError
from .._kernel import inline_kernel, kernel, vector_kernel
from .._optimize import minimize
from .._types import Array, IntArray
from ._scores import vector_log
from ._stable_fit import ALPHA_LIMITS, MOST_ALPHA, MOST_BETA, middle_and_spread
from ._zolotarev import standard

LEAST_ALPHA = 0.9  # below it, a very skewed law has a cliff that the lattice is too coarse for
_NEARLY_NORMAL = 1.95  # beyond it beta means little, and the last fit is no guide to the next

# The step of each coordinate, and the place of its zero.
_A_STEP, _A_ZERO, _B_STEP, _B_ZERO, _X_STEP, _X_ZERO = 0.3, 11, 0.5, 18, 0.05, 180
_NEAR = 6  # curves along alpha and along beta that one interpolation uses
_LAST = 2 * _X_ZERO
_X = 2 * np.sinh(_X_STEP * (np.arange(_LAST + 1) - _X_ZERO))
_ROWS = np.vstack([np.eye(2, 4), -np.eye(2, 4)])
_LIMITS = np.array([ALPHA_LIMITS[0], -MOST_BETA, -MOST_ALPHA, -MOST_BETA])
_GAUSS = np.array([[0.5 - 0.15**0.5, 5 / 18], [0.5, 8 / 18], [0.5 + 0.15**0.5, 5 / 18]])
# The 5% to 95% range in half interquartile ranges, against alpha: a first guess.
_RANGES, _ALPHAS = (4.9, 5.5, 6.3, 8.9, 12.6, 21.0, 47.0), (1.9, 1.7, 1.5, 1.2, 1.0, 0.8, 0.6)

_curves = np.zeros((56, 2 * _B_ZERO + 1, _LAST + 1))
_known = np.zeros(_curves.shape[:2], np.int64)


class _Problem(NamedTuple):
    """`wanted` is the first corner of the lattice that was found missing, or -1."""

    z: Array
    curves: Array
    known: IntArray
    wanted: IntArray


def _fill(problem: _Problem) -> None:
    row, column = problem.wanted.tolist()
    problem.wanted[:] = -1
    for i, j in np.argwhere(_known[row : row + _NEAR, column : column + _NEAR] == 0):
        i, j = row + i, _B_ZERO + abs(column + j - _B_ZERO)
        if not _known[i, j]:
            third = math.exp(_A_STEP * (i - _A_ZERO)) / 3
            alpha = 2 * third**0.5 * math.sinh(math.asinh(3 / third**0.5) / 3)  # a cubic's root
            curve = standard(_X, alpha, math.tanh(_B_STEP * (j - _B_ZERO) / 2))[0]
            _curves[i, 2 * _B_ZERO - j], _curves[i, j] = curve[::-1], curve
            _known[i, 2 * _B_ZERO - j] = _known[i, j] = 1


@kernel
def _weights(place: float, rate: float) -> tuple[int, Array]:
    """The first of the nodes around `place`, their Lagrange weights, and the slopes of those."""
    first, found = int(place) - 2, np.empty((2, _NEAR))
    for i in range(_NEAR):
        weight, slope = 1.0, 0.0
        for j in range(_NEAR):
            if j != i:
                factor = (place - first - j) / (i - j)
                weight, slope = weight * factor, slope * factor + weight / (i - j)
        found[0, i], found[1, i] = weight, slope * rate
    return first, found


@vector_kernel
def _blend(alpha: float, beta: float, problem: _Problem, out: Array) -> bool:
    """Add the curve of the log-density, and its slopes in alpha and beta, to three rows."""
    row, along = _weights(
        math.log(alpha**3 / (2 - alpha)) / _A_STEP + _A_ZERO,
        (3 / alpha + 1 / (2 - alpha)) / _A_STEP,
    )
    column, across = _weights(
        2 * math.atanh(beta) / _B_STEP + _B_ZERO, 2 / (1 - beta * beta) / _B_STEP
    )
    for i in range(_NEAR):
        for j in range(_NEAR):
            if not problem.known[row + i, column + j]:
                problem.wanted[0], problem.wanted[1] = row, column
                return False
            curve = problem.curves[row + i, column + j]
            for k in range(3):
                weight, target = along[int(k == 1), i] * across[int(k == 2), j], out[k]
                for t in range(curve.size):
                    target[t] += weight * curve[t]
    return True


@inline_kernel
def _between(place: float, rows: Array) -> tuple[float, float, float, float]:
    """The three rows at `place`, and the slope of the first. Beyond its ends each is a line."""
    if not 1 <= place < _LAST - 1:
        i = 0 if place < 1 else _LAST - 3
        t = place - i - (0 if place < 1 else 2)
        w = (1 - t, t, 0.0, 0.0) if place < 1 else (0.0, 0.0, 1 - t, t)
        d = (-1.0, 1.0, 0.0, 0.0) if place < 1 else (0.0, 0.0, -1.0, 1.0)
    else:
        i = int(place) - 1
        t = place - i - 1
        a, b, c, s = t + 1, t - 1, t - 2, t * t / 2
        w = (t * b * c * (-1 / 6), a * b * c / 2, -a * t * c / 2, a * t * b * (1 / 6))
        d = (t - s - 1 / 3, 3 * s - 0.5 - 2 * t, t + 1 - 3 * s, s - 1 / 6)
    value = by_alpha = by_beta = slope = 0.0
    for k in range(4):
        value, slope = value + w[k] * rows[0, i + k], slope + d[k] * rows[0, i + k]
        by_alpha, by_beta = by_alpha + w[k] * rows[1, i + k], by_beta + w[k] * rows[2, i + k]
    return value, by_alpha, by_beta, slope


@vector_kernel
def _locate(values: Array, loc: float, inverse: float, places: Array, rates: Array) -> bool:
    """Each value's place on the lattice, and the slope of that. False if any is infinite."""
    total = 0.0
    for t in range(values.size):
        z = (values[t] - loc) * inverse
        root = math.sqrt(z * z + 4)
        places[t] = math.copysign(vector_log((abs(z) + root) / 2), z) * (1 / _X_STEP) + _X_ZERO
        rates[t], total = 1 / (_X_STEP * root), total + root
    return total < math.inf


@kernel
def _objective(point: Array, gradient: Array, problem: _Problem) -> float:
    """`point` is alpha, beta, the log of the scale, and the location."""
    rows, n = np.zeros((3, _LAST + 1)), problem.z.size
    inside = abs(point[0] - 1) < 0.99991 and point[0] > 0.49 and abs(point[1]) < 0.9991
    if problem.wanted[0] >= 0 or not (inside and _blend(point[0], point[1], problem, rows)):
        return math.inf
    inverse, total, by_alpha, by_beta, by_log, by_z = math.exp(-point[2]), 0.0, 0.0, 0.0, 0.0, 0.0
    places, rates = np.empty(n), np.empty(n)
    if not _locate(problem.z, point[3], inverse, places, rates):
        return math.inf
    for t in range(n):
        log, of_alpha, of_beta, slope = _between(places[t], rows)
        z, slope = (problem.z[t] - point[3]) * inverse, slope * rates[t]
        total, by_alpha, by_beta = total + log, by_alpha + of_alpha, by_beta + of_beta
        by_log, by_z = by_log + slope * z, by_z + slope
    gradient[0], gradient[1] = -by_alpha, -by_beta
    gradient[2], gradient[3] = n + by_log, by_z * inverse
    return n * point[2] - total


@kernel
def _search(problem: _Problem, point: Array, inverse: Array, rows: Array, limits: Array) -> float:
    """Improve `point` and `inverse` in place, and return the gain that is still expected."""
    return minimize(_objective, problem, point, inverse, rows, limits, 1e-6)[1]


@kernel
def _moments(start: float, width: float, rows: Array) -> tuple[float, float]:
    """The mass and the first moment of the law between two near places."""
    mass = moment = 0.0
    for k in range(3):
        place = start + width * _GAUSS[k, 0]
        grown = math.exp(_X_STEP * (place - _X_ZERO))
        part = math.exp(_between(place, rows)[0]) * (grown + 1 / grown) * _GAUSS[k, 1]
        mass, moment = mass + part, moment + part * (grown - 1 / grown)
    return mass * width * _X_STEP, moment * width * _X_STEP


@kernel
def _tail(alpha: float, p: float, rows: Array) -> tuple[float, float]:
    """The p quantile, and the first moment below it, which means nothing for alpha up to 1."""
    edge, density = _X[0], math.exp(rows[0, 0])
    # Beyond the edge the mass is first * y + second * y², where y is (edge / x) ** alpha.
    power = (rows[0, 1] - rows[0, 0]) / math.log(edge / _X[1]) - 1
    leading = -edge * density / alpha
    second = leading * (power / alpha - 1) / 2
    first = leading - 2 * second
    mass, moment = first + second, -edge * edge * density / (alpha - 1)
    if p <= mass:
        quantile = edge * ((first + math.sqrt(first**2 + 4 * second * p)) / (2 * p)) ** (1 / alpha)
        return quantile, p * quantile * alpha / (alpha - 1)
    cell, more = 0.0, _moments(0.0, 1.0, rows)
    while mass + more[0] < p and cell < _LAST:
        mass, moment, cell = mass + more[0], moment + more[1], cell + 1
        more = _moments(cell, 1.0, rows)
    width = 1.0
    for _ in range(12):
        width *= (p - mass) / more[0]
        more = _moments(cell, width, rows)
    return 2 * math.sinh(_X_STEP * (cell + width - _X_ZERO)), moment + more[1]


def _problem(z: Array) -> _Problem:
    return _Problem(z, _curves, _known, np.full(2, -1, np.int64))


class QuickFit(NamedTuple):
    """The law in S0, and the inverse curvature of its likelihood."""

    alpha: float
    beta: float
    scale: float
    loc: float
    inverse: Array


def _climb(problem: _Problem, point: Array, inverse: Array | None) -> tuple[float, Array]:
    """Improve `point` in place. Returns the gain that is still expected, and the curvature."""
    for _ in range(3):  # a stalled search starts again with fresh curvature
        if inverse is None:
            inverse = np.diag([2.0, 3.0 / (2.05 - point[0]), 0.9, 2.5]) / problem.z.size
        reached, inverse = inverse.copy(), None
        if (expected := _search(problem, point, reached, _ROWS, _LIMITS)) < 1e-4:
            break
    return expected, reached


def quick_fit(x: Array, near: QuickFit | None = None) -> QuickFit:
    """By maximum likelihood, from any fit `near` it."""
    middle, spread = middle_and_spread(x)
    problem = _problem((x - middle) / spread)
    if near and near.alpha < _NEARLY_NORMAL:
        start = [near.alpha, near.beta, math.log(near.scale / spread), (near.loc - middle) / spread]
    else:
        near, edge = None, x.size // 20
        low, high = np.partition(problem.z, [edge, -1 - edge])[[edge, -1 - edge]]
        start = [np.interp(high - low, _RANGES, _ALPHAS), 0.0, 0.0, 0.0]
    while True:  # from the start each time, so that what is already known changes nothing
        point = np.array(start)
        expected, inverse = _climb(problem, point, near.inverse if near else None)
        if problem.wanted[0] < 0:
            break
        _fill(problem)
    if not expected < 1e-3:
        if near:
            return quick_fit(x)
        raise QuantailError("The stable fit did not converge.")
    alpha, beta, log_scale, loc = point.tolist()
    return QuickFit(alpha, beta, spread * math.exp(log_scale), middle + spread * loc, inverse)


def quick_var_es(alpha: float, beta: float, level: float) -> tuple[float, float]:
    """Of the standard law, for parameters within the bounds of a fit."""
    problem = _problem(np.empty(0))
    while not _blend(alpha, beta, problem, rows := np.zeros((3, _LAST + 1))):
        _fill(problem)
    quantile, moment = _tail(alpha, 1 - level, rows)
    return -quantile, -moment / (1 - level) if alpha > 1 else math.inf
