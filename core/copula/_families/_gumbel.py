from dataclasses import dataclass

import numpy as np

from ..._types import Array
from .._numerics import Unit, log_expm1, log_polynomial, log_sum_exp, softplus
from ._one_parameter import OneParameter


@dataclass(frozen=True)
class Gumbel(OneParameter):
    """C = exp(-((-log u)^theta + (-log v)^theta)^(1/theta)), dependent in the upper tail.

    Parameters
    ----------
    theta : float
        From 1, which is independence, to 10,000.
    dim : int, default 2
        The number of coordinates, up to 50. Above 2, the rotation can only be 0 or 180.
    rotation : {0, 90, 180, 270}, default 0
        In degrees: 180 turns both coordinates from u into 1 - u, 90 the first and 270 the second.

    Raises
    ------
    InputError
        If an argument is out of its range.
    """

    name, title = "gumbel", "Gumbel"
    _limits, _search, _independent = (1.0, 1e4), (1.0, 200.0), 1.0

    def _log_norm(self, logs: Array) -> Array:
        return log_sum_exp(self.theta * logs) / self.theta

    def _cdf(self, u: Unit) -> Array:
        return np.exp(-np.exp(self._log_norm(np.log(u.depth))))

    def _logpdf(self, u: Unit) -> Array:
        theta, x, zero = self.theta, u.depth, np.zeros(np.shape(self.theta))
        terms = [zero + 1]
        for order in range(self.dim):  # the generator's derivatives, as polynomials in the norm
            padded = [zero, *terms, zero]
            terms = [padded[k] + (order * theta - k) * padded[k + 1] for k in range(order + 2)]
        logs = np.log(x)
        norm = self._log_norm(logs)
        own = (theta - 1) * (logs - norm).sum(axis=0) - self.dim * norm
        return x.sum(axis=0) - np.exp(norm) + own + log_polynomial(terms, norm)

    def _h(self, u: Unit, v: Unit) -> Array:
        x = u.depth
        growth = softplus(self.theta * np.log(v.depth / x)) / self.theta
        return np.exp(-x * np.expm1(growth) - (self.theta - 1) * growth)

    def _hinv(self, u: Unit, w: Unit) -> Array:
        """Newton's method, from above, on the convex equation in `_h`."""
        x, target, excess = u.depth, w.depth, self.theta - 1
        growth = np.minimum(target / (x + excess), np.log1p(target / x))
        for _ in range(50):
            rise = x * np.expm1(growth)
            step = (rise + excess * growth - target) / (rise + x + excess)
            growth = growth - step
            if np.all(step <= 1e-8 * np.minimum(growth, 1)):
                break
        return np.exp(-x * np.exp(log_expm1(self.theta * growth) / self.theta))

    def _many(self, w: Array) -> Array:
        """With a positive stable frailty (Kanter 1975), raised to the power 1 / theta."""
        a, angle = min(1 / self.theta, 1 - 1e-12), np.pi * w[0]
        frailty = (
            np.sin(a * angle) ** a
            / np.sin(angle)
            * (np.sin((1 - a) * angle) / -np.log(w[-1])) ** (1 - a)
        )
        return np.exp(-((-np.log(w[1:-1])) ** a) / frailty)

    def _tau(self) -> float:
        return 1 - 1 / self.theta

    @classmethod
    def _theta_of(cls, tau: float) -> float:
        return min(max(1 / max(1 - tau, 1e-9), 1.0), cls._search[1])

    def _tails(self) -> tuple[float, float]:
        return 0.0, 2 - 2 ** (1 / self.theta)
