from dataclasses import dataclass

import numpy as np

from ..._types import Array
from .._numerics import Unit
from ._one_parameter import OneParameter


@dataclass(frozen=True)
class FarlieGumbelMorgenstern(OneParameter):
    """C = u v (1 + theta (1 - u)(1 - v)). Its tau stays within 2/9 of zero.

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

    name, title = "fgm", "Farlie-Gumbel-Morgenstern"
    _limits = _search = (-1.0, 1.0)
    _most_dim = 2

    def _cdf(self, u: Unit) -> Array:
        (p, r), (q, _) = u
        return p * r * (1 + self.theta - self.theta * (p + q * r))

    def _logpdf(self, u: Unit) -> Array:
        (p, r), (q, s) = u
        return np.log((1 + self.theta) * (p * r + q * s) + (1 - self.theta) * (p * s + q * r))

    def _h(self, u: Unit, v: Unit) -> Array:
        return v.p * (1 + self.theta * (u.q - u.p) * v.q)

    def _hinv(self, u: Unit, w: Unit) -> Array:
        a = self.theta * (u.q - u.p)
        root = np.sqrt(np.maximum((1 + a) ** 2 - 4 * a * w.p, 0))
        return 2 * w.p / np.maximum(1 + a + root, 2 * w.p)

    def _tau(self) -> float:
        return 2 * self.theta / 9

    def _rho(self) -> float:
        return self.theta / 3
