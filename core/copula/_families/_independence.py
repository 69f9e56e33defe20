from dataclasses import dataclass

import numpy as np
import pandas as pd

from ..._checks import check_count
from ..._types import Array
from .._base import MAX_DIM, Copula
from .._numerics import Unit


@dataclass(frozen=True)
class Independence(Copula):
    """C = u v: no coordinate says anything of another.

    Parameters
    ----------
    dim : int, default 2
        The number of coordinates, up to 50.
    """

    name, title = "independence", "Independence"
    dim: int = 2

    def __post_init__(self) -> None:
        check_count("The dimension", self.dim, 2, MAX_DIM)

    @property
    def params(self) -> pd.Series:
        return pd.Series(dtype=float)

    def pair(self, first: int, second: int) -> "Independence":
        self._check_pair(first, second)
        return Independence()

    def _cdf(self, u: Unit) -> Array:
        return u.p.prod(axis=0)

    def _logpdf(self, u: Unit) -> Array:
        return np.zeros(u.p.shape[1:])

    def _h(self, u: Unit, v: Unit) -> Array:
        return v.p

    def _hinv(self, u: Unit, w: Unit) -> Array:
        return w.p

    def _many(self, w: Array) -> Array:
        return w[: self.dim]

    def _tau(self) -> float:
        return 0.0

    def _rho(self) -> float:
        return 0.0
