import math
from dataclasses import dataclass

import numpy as np
from scipy.special import betaincinv, betaln, digamma, polygamma

from ..._types import Array
from .._numerics import (
    Unit,
    from_log_depth,
    log_ceiling,
    log_depth,
    log_expm1,
    log_polynomial,
    log_sum_exp,
    softplus,
)
from ._one_parameter import OneParameter


@dataclass(frozen=True)
class Joe(OneParameter):
    """1 - C = (1 - (1 - (1 - u)^theta)(1 - (1 - v)^theta))^(1/theta), with a strong upper tail.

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

    name, title = "joe", "Joe"
    _limits, _search, _independent = (1.0, 1e4), (1.0, 398.7), 1.0

    def _depths(self, x: Array) -> tuple[Array, Array]:
        """-log of the product in C, and -log of 1 less that product."""
        total = log_sum_exp(log_depth(self.theta * x))
        return np.exp(total), from_log_depth(total)

    def _cdf(self, u: Unit) -> Array:
        return -np.expm1(-self._depths(u.flipped.depth)[1] / self.theta)

    def _logpdf(self, u: Unit) -> Array:
        theta, x, zero = self.theta, u.flipped.depth, np.zeros(np.shape(self.theta))
        terms = [zero + 1]
        for order in range(1, self.dim):  # the generator's derivatives, as polynomials in the odds
            padded = [zero, *terms, zero]
            terms = [
                (k * theta - 1) * padded[k] + (k + 1) * theta * padded[k + 1]
                for k in range(order + 1)
            ]
        product, rest = self._depths(x)
        return (
            (1 - 1 / theta) * rest
            - (theta - 1) * x.sum(axis=0)
            + log_polynomial(terms, rest - product)
        )

    def _h(self, u: Unit, v: Unit) -> Array:
        a, odds = 1 / self.theta, -log_expm1(self.theta * v.flipped.depth)
        return np.exp(-a * softplus(odds) - (1 - a) * softplus(odds + self.theta * u.flipped.depth))

    def _hinv(self, u: Unit, w: Unit) -> Array:
        """Newton's method, from above, on the convex equation in `_h`."""
        a, shift, target = 1 / self.theta, self.theta * u.flipped.depth, w.depth
        odds = np.minimum(log_expm1(target), log_expm1(target / np.maximum(1 - a, 1e-100)) - shift)
        for _ in range(50):
            own, shifted = softplus(odds), softplus(odds + shift)
            step = (a * own + (1 - a) * shifted - target) / (
                -a * np.expm1(-own) - (1 - a) * np.expm1(-shifted)
            )
            odds = odds - step
            if np.all(step <= 1e-7):
                break
        return -np.expm1(-a * softplus(-odds))

    def _many(self, w: Array) -> Array:
        """With a Sibuya frailty: geometric, with a beta probability.

        In logarithms since it overflows.
        """
        a = min(1 / self.theta, 1 - 1e-9)
        chance = np.maximum(betaincinv(a, 1 - a, w[0]), 1e-300)
        with np.errstate(divide="ignore"):
            small = (np.log(w[0]) + math.log(a) + betaln(a, 1 - a)) / a
            ratio = np.log(-np.log(w[-1])) - np.where(
                small < -40, small, np.log(-np.log1p(-chance))
            )
        frailty = log_ceiling(ratio)
        return -np.expm1(-a * from_log_depth(np.log(-np.log(w[1:-1])) - frailty))

    def _tau(self) -> float:
        x = 2 / self.theta + 1
        slope = (
            polygamma(1, (x + 2) / 2) if abs(x - 2) < 1e-5 else (digamma(x) - digamma(2)) / (x - 2)
        )
        return float(1 - 2 / self.theta * slope)

    def _tails(self) -> tuple[float, float]:
        return 0.0, 2 - 2 ** (1 / self.theta)
