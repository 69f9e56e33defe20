import math
from dataclasses import dataclass

import numpy as np

from ..._types import Array
from .._numerics import Unit
from ._one_parameter import OneParameter


@dataclass(frozen=True)
class AliMikhailHaq(OneParameter):
    """C = u v / (1 - theta (1 - u)(1 - v)). Its tau lies between -0.18 and 1/3.

    Parameters
    ----------
    theta : float
        From -1 to 1. Zero is independence.
    dim : int, default 2
        The number of coordinates, which can only be 2.
    rotation : {0, 90, 180, 270}, default 0
        In degrees: 180 turns both coordinates from u into 1 - u, 90 the first and 270 the second.

    Raises
    ------
    InputError
        If an argument is out of its range.
    """

    name, title = "amh", "Ali-Mikhail-Haq"
    _limits = _search = (-1.0, 1.0)
    _most_dim = 2

    def _below(self, u: Unit, v: Unit) -> Array:
        return 1 - self.theta + self.theta * (u.p + u.q * v.p)

    def _cdf(self, u: Unit) -> Array:
        return u.p[0] * u.p[1] / self._below(u.row(0), u.row(1))

    def _logpdf(self, u: Unit) -> Array:
        theta, below, ((p, r), (q, s)) = self.theta, self._below(u.row(0), u.row(1)), u
        # Two forms of one numerator, each a sum of positive terms for its sign of theta.
        top = np.where(
            theta >= 0,
            (1 - theta) * below + 2 * theta * p * r,
            1 + theta - 2 * theta * (q + p * s) - theta * (1 - theta) * q * s,
        )
        return np.log(top) - 3 * np.log(below)

    def _h(self, u: Unit, v: Unit) -> Array:
        return v.p * (1 - self.theta + self.theta * v.p) / self._below(u, v) ** 2

    def _hinv(self, u: Unit, w: Unit) -> Array:
        """The root of a v^2 + b v = c."""
        theta, slope, level = self.theta, self.theta * u.q, 1 - self.theta + self.theta * u.p
        a, b, c = theta - w.p * slope**2, 1 - theta - 2 * w.p * level * slope, w.p * level**2
        root = np.sqrt(np.maximum(b * b + 4 * a * c, 0))
        with np.errstate(divide="ignore", invalid="ignore"):
            return np.where(b > 0, 2 * c / (b + root), (root - b) / (2 * np.maximum(a, 1e-16)))

    def _tau(self) -> float:
        theta = self.theta
        if abs(theta) < 0.01:
            return sum(4 / 3 * theta**k / (k * (k + 1) * (k + 2)) for k in range(1, 8))
        return 1 - 2 * (theta + (1 - theta) ** 2 * math.log1p(-min(theta, 1 - 1e-16))) / (
            3 * theta**2
        )

    def _tails(self) -> tuple[float, float]:
        return 0.5 * (self.theta == 1), 0.0
