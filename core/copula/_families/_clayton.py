from dataclasses import dataclass

import numpy as np
from scipy.special import gammaincinv

from ..._types import Array
from .._numerics import Unit, log_expm1, softplus
from ._one_parameter import OneParameter


@dataclass(frozen=True)
class Clayton(OneParameter):
    """C = (u^-theta + v^-theta - 1)^(-1/theta), dependent in the lower tail.

    With theta below 0 it has no mass near (0, 0).

    Parameters
    ----------
    theta : float
        From -0.999 (0 above two dimensions) to 10,000. Zero is independence.
    dim : int, default 2
        The number of coordinates, up to 50. Above 2, the rotation can only be 0 or 180.
    rotation : {0, 90, 180, 270}, default 0
        In degrees: 180 turns both coordinates from u into 1 - u, 90 the first and 270 the second.

    Raises
    ------
    InputError
        If an argument is out of its range.

    Examples
    --------
    >>> copula.Clayton(2).tau
    0.5
    """

    name, title = "clayton", "Clayton"
    _limits, _search = (-0.999, 1e4), (-0.5, 398.0)  # below -0.5 the density is unbounded

    @property
    def _theta(self) -> Array:
        return np.where(self.theta == 0, 1e-100, self.theta)

    def _log_sum(self, depths: Array) -> Array:
        """log(sum of u^-theta, less dim - 1), and -inf where there is no mass."""
        a = self._theta * depths
        top = a.max(axis=0)
        rest = np.expm1(-top) - np.sum(np.exp(a - top) * np.expm1(-a), axis=0)
        with np.errstate(divide="ignore"):
            logs, low = top + np.log1p(np.maximum(rest, -1)), a.min(axis=0)
            if (small := low < -0.7).any():  # a negative theta, where `rest` rounds to -1
                logs[small] = np.log(np.maximum(np.exp(low[small]) + np.expm1(top[small]), 0))
        return logs

    def _cdf(self, u: Unit) -> Array:
        return np.exp(-self._log_sum(u.depth) / self._theta)

    def _logpdf(self, u: Unit) -> Array:
        theta, x = self._theta, u.depth
        total, constant = self._log_sum(x), sum(np.log1p(k * theta) for k in range(self.dim))
        with np.errstate(invalid="ignore"):
            logs = constant + (1 + theta) * x.sum(axis=0) - (self.dim + 1 / theta) * total
        return np.where(np.isinf(total), -np.inf, logs)

    def _h(self, u: Unit, v: Unit) -> Array:
        theta, x = self._theta, u.depth
        return np.exp((1 + 1 / theta) * (theta * x - self._log_sum(np.array([x, v.depth]))))

    def _hinv(self, u: Unit, w: Unit) -> Array:
        theta = self._theta
        a, b = theta * u.depth, theta / (1 + theta) * w.depth
        if np.all(theta > 0) and np.any(a + b > 700):  # the plain form would overflow
            return np.exp(-softplus(a + log_expm1(b)) / theta)
        with np.errstate(divide="ignore"):
            return np.exp(-np.log1p(np.exp(a) * np.expm1(b)) / theta)

    def _many(self, w: Array) -> Array:
        """With a gamma frailty, drawn in logarithms since it underflows for a large theta."""
        shape = 1 / max(self.theta, 1e-9)
        frailty = np.log(gammaincinv(shape + 1, w[0])) + np.log(w[-1]) / shape
        return np.exp(-shape * softplus(np.log(-np.log(w[1:-1])) - frailty))

    def _tau(self) -> float:
        return self.theta / (self.theta + 2)

    @classmethod
    def _theta_of(cls, tau: float) -> float:
        return min(max(2 * tau / max(1 - tau, 1e-9), cls._limits[0]), cls._search[1])

    def _tails(self) -> tuple[float, float]:
        return 2 ** (-1 / self.theta) if self.theta > 0 else 0.0, 0.0
