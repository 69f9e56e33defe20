"""The long-run covariance of a vector process, from a VAR fitted to it (Berk 1974)."""

import math

import numpy as np

from .._types import Array
from ._residuals import basis

MAX_ORDER = 5
SEASONAL_ORDER = 13  # reaches past a monthly season


def _order(white: Array, pasts: list[Array]) -> int:
    """By BIC, with each lag's likelihood ratio replaced by its heteroskedasticity-robust form.

    The plain ratio mistakes a few large products for autocorrelation, and the needless lags that
    follow make the Francq-Roy-Zakoian test reject half as often as it should.
    """
    k, n = white.shape
    errors, earlier, bics = white, np.empty((0, n)), [0.0]
    for past in pasts:
        new = basis(past - past @ earlier.T @ earlier)
        slopes = errors @ new.T
        ratio = np.sum(slopes**2 / (errors**2 @ new.T**2 + 1e-300))
        bics.append(bics[-1] + k * k * math.log(n) - ratio)
        errors, earlier = errors - slopes @ new, np.vstack([earlier, new])
    return int(np.argmin(bics))


def long_run_covariance(
    rows: Array, order: int | None = None, most: int = MAX_ORDER, gain: float = math.inf
) -> Array:
    """The limit of n times the covariance of the means of `rows`, whose true means are zero.

    By default BIC picks the order. The rows may depend on each other: the VAR is fitted to a basis.
    In no direction is the result more than `gain` times the plain covariance.
    """
    white = basis(rows)
    k, n = white.shape
    if not k:
        return np.zeros((len(rows), len(rows)))
    top = min(most, int(n ** (1 / 3)), n // (4 * k)) if order is None else order
    pasts = [np.pad(white[:, :-lag], ((0, 0), (lag, 0))) for lag in range(1, top + 1)]
    order = _order(white, pasts) if order is None else order
    past = np.reshape(pasts[:order], (k * order, n))
    slopes = np.linalg.solve(past @ past.T + 1e-12 * np.eye(k * order), past @ white.T).T
    total = slopes.reshape(k, order, k).sum(axis=1)
    shocks = np.linalg.solve(np.eye(k) - total, white - slopes @ past)
    sizes, axes = np.linalg.eigh(shocks @ shocks.T)
    loadings = rows @ white.T @ axes
    return loadings * np.clip(sizes, 0, gain) @ loadings.T / n


def mean_t_statistic(x: Array, most: int = MAX_ORDER, gain: float = math.inf) -> float:
    """The mean over its standard error, whatever the autocorrelation. Infinite for a constant."""
    variance = float(long_run_covariance((x - x.mean())[None], most=most, gain=gain)[0, 0])
    if variance > 1e-24 * x.mean() ** 2:
        return float(x.mean() * math.sqrt(x.size / variance))
    return math.copysign(math.inf, x.mean()) if x.any() else 0.0
