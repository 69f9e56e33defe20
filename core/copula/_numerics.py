"""Arithmetic that keeps its digits next to 0 and 1."""

import math
from collections.abc import Callable
from functools import cache, lru_cache
from typing import NamedTuple

import numpy as np
from scipy.special import expit, ndtr, ndtri, stdtrit

from .._types import Array, IntArray
from ..laws.internal import student_log_density

TINY = 1e-100
_REACH, _KNOTS = 8.0, 200


class Unit(NamedTuple):
    """Probabilities `p` with their complements `q`, so that a rotation loses no digits."""

    p: Array
    q: Array

    @classmethod
    def of(cls, p: Array) -> "Unit":
        return cls(np.maximum(p, TINY), np.maximum(1 - p, TINY))

    def row(self, i: int) -> "Unit":
        return Unit(self.p[i], self.q[i])

    @property
    def flipped(self) -> "Unit":
        return Unit(self.q, self.p)

    @property
    def depth(self) -> Array:
        """-log p. Near 1, q restores the digits that p has lost."""
        return (self.q - (1 - self.p)) / np.maximum(self.p, 0.5) - np.log(self.p)

    @property
    def normal(self) -> Array:
        return np.copysign(ndtri(np.minimum(self.p, self.q)), self.p - self.q)


def softplus(x: Array) -> Array:
    return np.maximum(x, 0) + np.log1p(np.exp(-np.abs(x)))


def log1mexp(x: Array) -> Array:
    """log(1 - exp(-x)), for x > 0."""
    return np.where(x < 0.7, np.log(-np.expm1(-x)), np.log1p(-np.exp(-np.maximum(x, 0.7))))


def log_expm1(x: Array) -> Array:
    """The inverse of `softplus`."""
    return x + np.log(-np.expm1(-x))


def log_depth(x: Array) -> Array:
    """log(-log(1 - exp(-x))), which does not underflow."""
    return np.where(x > 40, -x, np.log(-log1mexp(np.minimum(x, 40))))


def from_log_depth(y: Array) -> Array:
    """The inverse of `log_depth`."""
    return np.where(y < -40, -y, -log1mexp(np.exp(np.clip(y, -40, 700))))


def log_ceiling(x: Array) -> Array:
    """The logarithm of the first whole number above exp(x)."""
    return np.where(x > 35, x, np.log1p(np.floor(np.exp(np.minimum(x, 35)))))


def log_sum_exp(rows: Array) -> Array:
    top = rows.max(axis=0)
    return top + np.log(np.exp(rows - top).sum(axis=0))


def log_polynomial(coefficients: list[Array], log_x: Array) -> Array:
    """The logarithm of a polynomial with no negative coefficient, lowest power first."""
    with np.errstate(divide="ignore"):
        return log_sum_exp(np.array([np.log(c) + k * log_x for k, c in enumerate(coefficients)]))


@cache
def quadrature(step: float) -> tuple[Unit, Array]:
    """Tanh-sinh nodes and weights on (0, 1), which crowd at both ends."""
    t = step * np.arange(-round(3.2 / step), round(3.2 / step) + 1)
    nodes = Unit(expit(np.pi * np.sinh(t)), expit(-np.pi * np.sinh(t)))
    return nodes, step * np.pi * np.cosh(t) * nodes.p * nodes.q


@lru_cache(maxsize=8)
def even_points(rows: int, least: int) -> Array:
    """At least so many points, spread over the unit cube far more evenly than by chance."""
    if rows > 2:
        from scipy.stats import qmc

        points = qmc.Sobol(rows, rng=0).random_base2(math.ceil(math.log2(least))).T
        return np.ascontiguousarray(np.clip(points, 1e-12, 1 - 1e-12))
    return _fibonacci_lattice(least).copy()


@lru_cache(maxsize=2)
def _fibonacci_lattice(least: int) -> Array:
    step, size = 1, 2
    while size < least:
        step, size = size, step + size
    return (np.array([np.arange(size), step * np.arange(size) % size]) + 0.5) / size


def rising_root(
    gap: Callable[[Array, IntArray], tuple[Array, Array]], start: Array, low: Array, high: Array
) -> Array:
    """Where each of many rising functions is zero, by Newton's method inside a shrinking bracket.

    `gap` gives the values and the slopes of those of them whose places it is given.
    """
    roots, among = start.copy(), np.arange(start.size)
    for _ in range(100):
        x = roots[among]
        value, slope = gap(x, among)
        low, high = np.where(value < 0, x, low), np.where(value > 0, x, high)
        with np.errstate(over="ignore"):
            newton = x - value / slope
        inside = (low <= newton) & (newton <= high)
        roots[among] = moved = np.where(inside, newton, (low + high) / 2)
        size = np.abs(moved)
        left = ~(inside & (np.abs(value) < 1e-6)) & (high - low > 1e-12 * size)
        if not left.any():
            break
        among, low, high = among[left], low[left], high[left]
    return roots


def hermite_cubics(values: Array, slopes: Array) -> Array:
    """For each cell of an even grid, its cubic's coefficients. Slopes are per cell."""
    rise, left, right = np.diff(values), slopes[:-1], slopes[1:]
    return np.array([values[:-1], left, 3 * rise - 2 * left - right, left + right - 2 * rise])


def on_cubics(table: Array, place: Array) -> Array:
    """At places that count the cells from 0."""
    cell = place.astype(np.intp)
    (a, b, c, d), t = (row[cell] for row in table), place - cell
    return np.asarray(a + t * (b + t * (c + t * d)))


@lru_cache(maxsize=256)
def _student_table(nu: float) -> Array:
    """Hermite cubics for the asinh of the Student quantile, against the normal one."""
    z: Array = np.linspace(0, _REACH, _KNOTS + 1)
    x = np.asarray(-stdtrit(nu, ndtr(-z)), np.float64)
    ratio = np.exp(-0.5 * z**2 - student_log_density(nu, x * x)) / math.sqrt(2 * math.pi)
    return hermite_cubics(np.arcsinh(x), ratio / np.hypot(1, x) * _REACH / _KNOTS)


def student_scores(nu: float, z: Array) -> Array:
    """The Student quantiles that match these normal ones, to about 9 digits.

    scipy's take a microsecond each, and a likelihood needs them all again for every nu.
    """
    size = np.abs(z)
    place = np.minimum(size, _REACH * (1 - 1e-12)) * (_KNOTS / _REACH)
    x = np.sinh(on_cubics(_student_table(nu), place))
    if (far := size > _REACH).any():
        x[far] = -stdtrit(nu, ndtr(-size[far]))
    return np.copysign(x, z)
