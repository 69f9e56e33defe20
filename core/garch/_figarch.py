"""FIGARCH(1,d,1) (Baillie, Bollerslev and Mikkelsen 1996), as an ARCH with 1,000 lags."""

from dataclasses import dataclass

import numpy as np

from .._kernel import kernel
from .._types import Array, IntArray
from ._long_memory import LongMemory
from ._variants._base import POSITIVE_OMEGA, Bound

_LAGS = 1000


@kernel
def _weights(phi: float, d: float, beta: float) -> Array:
    """Of the squared residuals, the latest first."""
    weights, delta = np.empty(_LAGS), d
    weights[0] = phi - beta + d
    for i in range(1, _LAGS):
        before, delta = delta, (i - d) / (i + 1) * delta
        weights[i] = beta * weights[i - 1] + delta - phi * before
    return weights


@dataclass(frozen=True)
class Figarch(LongMemory):
    """FIGARCH(1,d,1): a shock to volatility fades as a power of time, and not exponentially.

    The memory `d` runs from 0, which is GARCH, to 1, which is IGARCH. The mean is constant, and
    gains and losses act alike. The model holds no data.

    Parameters
    ----------
    law : {"normal", "t", "ged", "skew-normal", "skew-t", "skew-ged"}, default "normal"
        The law of the shocks.

    Raises
    ------
    InputError
        If the law is unknown.

    Examples
    --------
    >>> returns = data.sample().select("S&P 500").returns()
    >>> round(float(garch.Figarch().fit(returns).params["d"]), 1)
    0.5
    """

    _title = "FIGARCH(1,d,1)"
    _names = ("omega", "phi", "d", "beta")
    # They keep every weight positive (Bollerslev and Mikkelsen 1996).
    _bounds = (
        POSITIVE_OMEGA,
        Bound({"phi": 1.0}, 0.0, "The short-run term (phi) is on its lower bound (0)."),
        Bound({"phi": -2.0, "d": -1.0}, -1.0, "The fit is on its bound phi = (1 - d) / 2."),
        Bound({"d": 1.0}, 0.0, "The fit finds no long memory: d is on its lower bound (0)."),
        Bound({"beta": 1.0}, 0.0, "The smoothing term (beta) is on its lower bound (0)."),
        Bound({"beta": -1.0}, -0.999, "The smoothing term (beta) is on its upper bound (0.999)."),
        Bound({"beta": -1.0, "d": 1.0, "phi": 1.0}, 0.0, "The fit is on its bound beta = d + phi."),
    )
    _guesses = ((0.03, 0.2, 0.4, 0.5), (0.15, 0.1, 0.2, 0.15), (0.01, 0.05, 0.8, 0.75))

    def _variances(self, own: Array, squares: Array, start: float) -> Array:
        omega, phi, d, beta = own
        past = np.concatenate([np.full(_LAGS, start), squares[:-1]])
        return np.asarray(omega / (1 - beta) + np.convolve(past, _weights(phi, d, beta), "valid"))

    def _ahead(
        self, own: Array, squares: Array, start: float, origins: IntArray, horizon: int
    ) -> Array:
        omega, phi, d, beta = own
        past, weights = np.concatenate([np.full(_LAGS, start), squares]), _weights(phi, d, beta)
        rows = np.empty((origins.size, _LAGS + horizon))
        rows[:, :_LAGS] = past[origins[:, None] + np.arange(_LAGS)]
        oldest_first = weights[::-1].copy()
        for step in range(horizon):
            rows[:, _LAGS + step] = omega / (1 - beta) + rows[:, step : _LAGS + step] @ oldest_first
        return rows[:, _LAGS:]
