"""What the families with a single parameter, theta, share."""

from collections.abc import Callable
from dataclasses import KW_ONLY, dataclass, replace
from typing import ClassVar, Self

import pandas as pd

from ..._checks import check_between, check_choice, check_count
from ..._errors import InputError
from .._base import MAX_DIM, Copula

ROTATIONS = (0, 90, 180, 270)


def solve(function: Callable[[float], float], target: float, low: float, high: float) -> float:
    """Where a rising function meets the target, or the nearer end if it never does."""
    from scipy.optimize import brentq

    if target <= function(low):
        return low
    if target >= function(high):
        return high
    return brentq(lambda x: function(x) - target, low, high, xtol=1e-12)


@dataclass(frozen=True)
class OneParameter(Copula):
    """`rotation` is in degrees: 180 turns both coordinates, 90 the first and 270 the second."""

    theta: float
    _: KW_ONLY
    dim: int = 2
    rotation: int = 0

    _limits: ClassVar[tuple[float, float]]  # of theta, in two dimensions
    _search: ClassVar[tuple[float, float]]  # of a fitted theta, which stops at a tau of 0.995
    _independent: ClassVar[float] = 0.0
    _most_dim: ClassVar[int] = MAX_DIM

    def __post_init__(self) -> None:
        check_count(f"The dimension of the {self.title} copula", self.dim, 2, self._most_dim)
        check_choice("The rotation", self.rotation, ROTATIONS if self.dim == 2 else (0, 180))
        theta = check_between("theta", self.theta, -1e300, 1e300)
        low, high = self._range
        if not low <= theta <= high:
            where = f" in {self.dim} dimensions" if self.dim > 2 else ""
            raise InputError(
                f"theta of the {self.title} copula{where} must be from {low:g} to {high:g}, not "
                f"{theta:g}."
            )
        object.__setattr__(self, "theta", theta)

    @property
    def _range(self) -> tuple[float, float]:
        """Of theta. Beyond two dimensions the dependence cannot be negative."""
        return self._limits if self.dim == 2 else (self._independent, self._limits[1])

    @property
    def params(self) -> pd.Series:
        return pd.Series({"theta": self.theta})

    @property
    def label(self) -> str:
        if self.rotation == 180:
            return f"Survival {self.title}"
        return f"{self.title}, rotated {self.rotation}°" if self.rotation else self.title

    @property
    def _flips(self) -> tuple[bool, ...]:
        return (self.rotation in (90, 180), *[self.rotation in (180, 270)] * (self.dim - 1))

    def pair(self, first: int, second: int) -> Self:
        self._check_pair(first, second)
        return replace(
            self, dim=2, rotation=self.rotation if first < second else -self.rotation % 360
        )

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
        copula = cls(
            cls._theta_of(sign * check_between("tau", tau, -1, 1)), dim=dim, rotation=rotation
        )
        if abs(copula.tau - tau) > 1e-8:
            raise InputError(
                f"The {copula.label} copula cannot reach a tau of {tau:g}: it stops at "
                f"{copula.tau:.3g}."
            )
        return copula
