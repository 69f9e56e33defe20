"""The recursion, with a row of `values` for each path and of `ar` and `ma` for each date."""

import math

import numpy as np

from .._kernel import kernel
from .._types import Array


@kernel
def _run(values: Array, shocks: Array, ar: Array, ma: Array, first: int, draw: bool) -> None:
    for path in range(values.shape[0]):
        d, z = values[path], shocks[path]
        for t in range(first, d.size):
            expected = 0.0
            for j in range(min(ar.shape[1], t)):
                expected += ar[t, j] * d[t - 1 - j]
            for k in range(min(ma.shape[1], t)):
                expected += ma[t, k] * z[t - 1 - k]
            if draw:
                d[t] = expected + z[t]
            elif math.isnan(d[t]):
                d[t], z[t] = expected, 0.0
            else:
                z[t] = d[t] - expected


def _plain(array: Array) -> Array:
    return np.require(array, np.float64, ["C", "W"])


def residuals(deviations: Array, ar: Array, ma: Array) -> tuple[Array, Array]:
    """The shocks, and the deviations with each gap filled by its forecast.

    Both start from zeros.
    """
    filled = np.array(deviations, np.float64, order="C", ndmin=2)
    shocks = np.empty_like(filled)
    _run(filled, shocks, _plain(ar), _plain(ma), 0, False)
    return shocks.reshape(deviations.shape), filled.reshape(deviations.shape)


def unfold(shocks: Array, ar: Array, ma: Array, past: Array | None = None) -> Array:
    """The deviations that these shocks make. `past` gives the first few."""
    values, first = np.empty(shocks.shape), 0 if past is None else past.size
    values[:, :first] = 0.0 if past is None else past
    _run(values, _plain(shocks), _plain(ar), _plain(ma), first, True)
    return values


@kernel
def sensitivities(
    x: Array, curves: Array, p: int, z: Array, slopes: Array, powers: Array, sizes: tuple[int, int]
) -> None:
    """One path's shocks, and minus their slopes in the mean's and the lags' coefficients.

    `curves` has a row for the mean and one for each lag. `sizes` are their numbers of coefficients.
    """
    means, terms = sizes
    d, lags = np.empty(x.size), curves.shape[0] - 1
    for t in range(x.size):
        expected, row = 0.0, slopes[t]
        for i in range(row.size):
            row[i] = powers[t, i] if i < means else 0.0
        for lag in range(lags):
            back = t - 1 - (lag if lag < p else lag - p)
            if back < 0:
                continue
            past, weight = d[back] if lag < p else z[back], curves[1 + lag, t]
            expected += weight * past
            for i in range(terms):
                row[means + lag * terms + i] += past * powers[t, i]
            for i in range(means if lag < p else row.size):
                row[i] -= weight * (powers[back, i] if lag < p else slopes[back, i])
        d[t] = expected if math.isnan(x[t]) else x[t] - curves[0, t]
        z[t] = d[t] - expected
        if math.isnan(x[t]):
            for i in range(row.size):
                row[i] = 0.0
