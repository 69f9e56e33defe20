"""Azzalini and Capitanio's skewed Student law: that of (slant |Z0| + Z) / sqrt(W).

Z0 is standard normal, Z is normal with a matrix whose inverse is P, and nu W is chi-squared.
"""

import math
from functools import lru_cache

import numpy as np
from scipy.special import chdtri, gammaincinv, ndtr, stdtr, stdtrit

from .._cached import cached_property
from .._types import Array
from ..laws.internal import student_log_density
from ._numerics import Unit, hermite_cubics, on_cubics

_LOG_CDF_REACH, _LOG_CDF_CELLS = math.asinh(30), 400
_TAIL, _CELLS = 1e-18, 200  # what a margin's table leaves out on each side, and its size
FURTHEST = 8.6  # a normal score beyond this, which is a chance of 4e-18, is taken as this
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(3)


@lru_cache(maxsize=64)
def _log_cdf_table(nu: float) -> Array:
    angles = np.linspace(-_LOG_CDF_REACH, _LOG_CDF_REACH, _LOG_CDF_CELLS + 1)
    x, half = np.sinh(angles), _LOG_CDF_CELLS // 2
    left = stdtr(nu, x[: half + 1])
    logs = np.append(np.log(left), np.log1p(-left[-2::-1]))
    slopes = np.exp(student_log_density(nu, x * x) - logs) * np.cosh(angles)
    return hermite_cubics(logs, slopes * (angles[1] - angles[0]))


def student_log_cdf(nu: float, x: Array) -> Array:
    """From a table, since scipy's takes as long as all the rest of a likelihood."""
    place = (np.arcsinh(x) / _LOG_CDF_REACH + 1) * (_LOG_CDF_CELLS / 2)
    logs = on_cubics(_log_cdf_table(nu), np.clip(np.nan_to_num(place), 0, _LOG_CDF_CELLS - 1e-9))
    if (far := (place < 0) | (place > _LOG_CDF_CELLS)).any():
        logs[far] = np.log(np.maximum(stdtr(nu, x[far]), 1e-300))
    return logs


def skewed_log_density(
    nu: float, dim: int, squares: Array, cross: Array, own: Array | float
) -> Array:
    """At y, from y'Py, slant'Py and slant'P slant. It lacks half the log-determinant of P."""
    along = cross / np.sqrt(1 + own)
    distance = np.maximum(squares - along * along, 0)
    tilt = student_log_cdf(nu + dim, along * np.sqrt((nu + dim) / (nu + distance)))
    return student_log_density(nu, distance, dim) + tilt + (math.log(2) - np.log1p(own) / 2)


def mean_of_half(nu: float) -> float:
    """That of |Z0| / sqrt(W)."""
    return math.sqrt(nu / math.pi) * math.exp(math.lgamma((nu - 1) / 2) - math.lgamma(nu / 2))


def mixing_roots(nu: float, p: Array) -> Array:
    """The quantiles of sqrt(W), by a spline: the exact ones take microseconds each."""
    from scipy.interpolate import CubicSpline

    z = np.linspace(0, 8.5, 35)
    squares = np.append(2 * gammaincinv(nu / 2, ndtr(-z[:0:-1])), chdtri(nu, ndtr(-z)))
    spline = CubicSpline(np.append(-z[:0:-1], z), np.log(squares / nu) / 2)
    return np.exp(spline(np.clip(Unit.of(p).normal, -8.5, 8.5)))


class SkewedMargin:
    """One coordinate, as a table of its values against the normal scores that match them."""

    def __init__(self, nu: float, slant: float) -> None:
        self.nu, self.slant = nu, slant
        reach = math.asinh(-float(stdtrit(nu, _TAIL)) * math.hypot(1, slant))
        # The short tail ends where it would with no slant. The knots crowd towards zero.
        short = math.asinh(-float(stdtrit(nu, _TAIL)))
        low, high = (-short, reach) if slant > 0 else (-reach, short)
        self._angles = np.sinh(np.linspace(math.asinh(low), math.asinh(high), _CELLS + 1))
        halves = np.diff(self._angles) / 2
        inner = self._angles[:-1] + halves * (1 + _NODES[:, None])
        density = self._by_angle(self._angles)
        masses = halves * (_WEIGHTS @ self._by_angle(inner))
        # Beyond the table the density is taken to fall exponentially.
        ends = 2 * halves[[0, -1]] * density[[0, -1]] / np.log(density[[1, -2]] / density[[0, -1]])
        masses = np.concatenate([ends[:1], masses, ends[1:]])
        below, above = np.cumsum(masses)[:-1], np.cumsum(masses[::-1])[-2::-1]
        self._z = Unit(below / masses.sum(), above / masses.sum()).normal
        self._rates = density * np.exp(self._z**2 / 2) * math.sqrt(2 * math.pi)

    def _by_angle(self, angles: Array) -> Array:
        return np.exp(self.log_density(np.sinh(angles))) * np.cosh(angles)

    def log_density(self, y: Array) -> Array:
        return skewed_log_density(self.nu, 1, y * y, self.slant * y, self.slant**2)

    @cached_property
    def _even_table(self) -> Array:
        """On even steps of the normal score, where no search is needed."""
        from scipy.interpolate import CubicHermiteSpline

        spline = CubicHermiteSpline(self._z, self._angles, 1 / self._rates)
        z = np.linspace(-FURTHEST, FURTHEST, 2 * _CELLS + 1)
        return hermite_cubics(spline(z), spline(z, 1) * FURTHEST / _CELLS)

    def values(self, z: Array) -> Array:
        """The quantiles that match these normal ones."""
        place = np.clip((z / FURTHEST + 1) * _CELLS, 0, 2 * _CELLS - 1e-9)
        return np.sinh(on_cubics(self._even_table, place))

    def scores(self, y: Array) -> Array:
        """The inverse of `values`."""
        from scipy.interpolate import CubicHermiteSpline

        spline = CubicHermiteSpline(self._angles, self._z, self._rates)
        return np.asarray(spline(np.clip(np.arcsinh(y), self._angles[0], self._angles[-1])))


skewed_margin = lru_cache(maxsize=32)(SkewedMargin)
