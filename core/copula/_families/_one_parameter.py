"""What the families with a single parameter, theta, share."""

from collections.abc import Callable
from dataclasses import KW_ONLY, dataclass
from typing import ClassVar, Self

import pandas as pd

from ..._checks import check_between
from ._rotated import Rotated


def solve(function: Callable[[float], float], target: float, low: float, high: float) -> float:
    """Where a rising function meets the target, or the nearer end if it never does."""
    from scipy.optimize import brentq

    if target <= function(low):
        return low
    if target >= function(high):
        return high
    return brentq(lambda x: function(x) - target, low, high, xtol=1e-12)


@dataclass(frozen=True)
class OneParameter(Rotated):
    theta: float
    _: KW_ONLY
    dim: int = 2
    rotation: int = 0

    _limits: ClassVar[tuple[float, float]]  # of theta, in two dimensions
    _search: ClassVar[tuple[float, float]]  # of a fitted theta, which stops at a tau of 0.995
    _independent: ClassVar[float] = 0.0

    def __post_init__(self) -> None:
        self._check_layout()
        where = f" in {self.dim} dimensions" if self.dim > 2 else ""
        self._check_parameter("theta", *self._range, f"{self.title} copula{where}")

    @property
    def _range(self) -> tuple[float, float]:
        """Of theta. Beyond two dimensions the dependence cannot be negative."""
        return self._limits if self.dim == 2 else (self._independent, self._limits[1])

    @property
    def params(self) -> pd.Series:
        return pd.Series({"theta": self.theta})

    @classmethod
    def _theta_of(cls, tau: float) -> float:
        """Within `_search`."""
        return solve(lambda theta: cls(theta)._tau(), tau, *cls._search)

    @classmethod
    def from_tau(cls, tau: float, *, dim: int = 2, rotation: int = 0) -> Self:
        """The member of this family that has a given Kendall's tau.

        Parameters
        ----------
        tau : float
            Strictly between -1 and 1, after the rotation.
        dim : int, default 2
            The number of coordinates.
        rotation : {0, 90, 180, 270}, default 0
            In degrees: 180 turns both coordinates from u into 1 - u, 90 the first and 270 the
            second.

        Returns
        -------
        Copula
            Of this family.

        Raises
        ------
        InputError
            If the family cannot reach that tau.
        """
        sign = cls(cls._independent, dim=dim, rotation=rotation)._sign
        theta = cls._theta_of(sign * check_between("tau", tau, -1, 1))
        return cls(theta, dim=dim, rotation=rotation)._at(tau)
