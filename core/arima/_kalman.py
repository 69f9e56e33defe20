"""The Kalman filter of an ARIMA model, for residuals, forecasts and series with gaps.

The state is the vector of forecasts of the undifferenced series (Akaike 1974, Jones 1980). The
values that differencing uses up have an exactly diffuse start (Koopman 1997), so without gaps the
likelihood is that of the differenced series. Variances are in units of the shocks' variance.
"""

import math
from typing import NamedTuple

import numpy as np

from .._kernel import kernel
from .._types import Array


class Polynomials(NamedTuple):
    """ar(B) difference(B) x = ma(B) e. Each starts with 1, at lag 0."""

    ar: Array
    ma: Array
    difference: Array

    @property
    def left(self) -> Array:
        return np.convolve(self.ar, self.difference)

    def psi(self, count: int) -> Array:
        """The response of x to a unit shock, from lag 0."""
        return response(self.ma, self.left, count)


class Innovations(NamedTuple):
    """One-step errors (a row for each series) and their variances; NaN where there are none.

    `state` and `cover` are the forecasts from the end of the sample, and their covariance.
    """

    errors: Array
    variances: Array
    state: Array
    cover: Array


@kernel
def response(top: Array, bottom: Array, count: int) -> Array:
    """The first coefficients of top(B) / bottom(B)."""
    out = np.zeros(count)
    for t in range(count):
        out[t] = top[t] if t < top.size else 0.0
        for j in range(1, min(t + 1, bottom.size)):
            out[t] -= bottom[j] * out[t - j]
        if abs(out[t]) < 1e-150:  # subnormal numbers are slow
            out[t] = 0.0
    return out


def toeplitz(first: Array) -> Array:
    """Lower triangular: the matrix that applies a filter to a series that starts from zero."""
    lags = np.subtract.outer(np.arange(first.size), np.arange(first.size))
    return np.where(lags >= 0, first[lags], 0.0)


def autocovariances(ar: Array, ma: Array, count: int) -> Array:
    """Of the stationary process ar(B) x = ma(B) e, from lag 0."""
    p, psi = ar.size - 1, response(ma, ar, ma.size)
    forcing = np.zeros(max(count, p + 1, ma.size))
    forcing[: ma.size] = np.correlate(ma, psi, "full")[ma.size - 1 :]
    lags, system = np.arange(p + 1), np.zeros((p + 1, p + 1))
    np.add.at(system, (lags[:, None], np.abs(lags[:, None] - lags)), ar)
    forcing[: p + 1] = np.convolve(np.linalg.solve(system, forcing[: p + 1]), ar)[: p + 1]
    return response(forcing, ar, count)


@kernel
def _step(rows: Array, left: Array) -> None:
    """Move each row of forecasts one period on."""
    size = rows.shape[1]
    for k in range(rows.shape[0]):
        newest = 0.0
        for j in range(1, left.size):
            newest -= left[j] * rows[k, size - j]
        for i in range(size - 1):
            rows[k, i] = rows[k, i + 1]
        rows[k, size - 1] = newest


@kernel
def _step_both(cover: Array, left: Array) -> None:
    _step(cover, left)
    for i in range(cover.shape[0]):
        for j in range(i):
            cover[i, j], cover[j, i] = cover[j, i], cover[i, j]
    _step(cover, left)


@kernel
def _filter(
    columns: Array, left: Array, psi: Array, diffuse: Array, unknown: int, filtered: Innovations
) -> int:
    """Fill `filtered`, and return how many of the `unknown` starting values were never fixed."""
    errors, variances, state, cover = filtered
    size = psi.size
    gain, known, settled = np.empty(size), np.empty(size), False
    for t in range(columns.shape[1]):
        if math.isnan(columns[0, t]):
            settled = False
        else:
            variance, starting = cover[0, 0], unknown > 0 and diffuse[0, 0] > 1e-6
            for i in range(size):
                known[i] = cover[0, i]
                gain[i] = diffuse[0, i] / diffuse[0, 0] if starting else known[i] / variance
            for k in range(columns.shape[0]):
                error = columns[k, t] - state[k, 0]
                for i in range(size):
                    state[k, i] += gain[i] * error
                if not starting:
                    errors[k, t], variances[t] = error, variance
            if starting:
                unknown, weight = unknown - 1, diffuse[0, 0]
                for i in range(size):
                    for j in range(size):
                        diffuse[i, j] -= weight * gain[i] * gain[j]
                        spread = variance * gain[i] - known[i]
                        cover[i, j] += spread * gain[j] - gain[i] * known[j]
            elif not settled:
                left_over = 0.0
                for i in range(size):
                    for j in range(size):
                        cover[i, j] -= gain[i] * known[j]
                    left_over += abs(cover[i, i])
                if unknown == 0 and left_over < 1e-13:  # the past is known: the gain is psi
                    settled = True
                    for i in range(size):
                        for j in range(size):
                            cover[i, j] = psi[i] * psi[j]
        _step(state, left)
        if unknown > 0:
            _step_both(diffuse, left)
        if not settled:
            _step_both(cover, left)
            for i in range(size):
                for j in range(size):
                    cover[i, j] += psi[i] * psi[j]
    return unknown


def run(polynomials: Polynomials, columns: Array) -> Innovations | None:
    """Filter each row of `columns`, skipping the NaN of the first. None if it cannot start."""
    ar, ma, difference = polynomials
    left, unknown = polynomials.left, difference.size - 1
    size = max(left.size - 1, ma.size)
    summing = toeplitz(response(np.ones(1), difference, size))
    future = toeplitz(np.append(0.0, response(ma, ar, size - 1)))
    gamma = toeplitz(autocovariances(ar, ma, size))
    stationary = gamma + np.tril(gamma, -1).T - future @ future.T
    # Every path that differencing sends to zero, indexed by its first values.
    paths = summing[:, :unknown] @ toeplitz(difference[:unknown])
    filtered = Innovations(
        np.full(columns.shape, np.nan),
        np.full(columns.shape[1], np.nan),
        np.zeros((len(columns), size)),
        summing @ stationary @ summing.T,
    )
    unfixed = _filter(columns, left, polynomials.psi(size), paths @ paths.T, unknown, filtered)
    return None if unfixed else filtered


def carried(left: Array, state: Array, steps: int) -> Array:
    """The forecasts that follow from a state."""
    return response(np.convolve(state, left)[: state.size], left, steps)


def ahead(polynomials: Polynomials, state: Array, cover: Array, steps: int) -> tuple[Array, Array]:
    """The forecasts that follow from `state`, and how each hangs on the error in it.

    The second is a matrix whose rows' squares sum to the variance, leaving out the later shocks.
    """
    left = polynomials.left
    sizes, axes = np.linalg.eigh(cover - np.outer(*2 * [polynomials.psi(state.size)]))
    kept = sizes > 1e-10
    rows = np.vstack([state, (axes[:, kept] * np.sqrt(sizes[kept])).T])
    paths = np.array([carried(left, row, steps) for row in rows])
    return paths[0], paths[1:].T
