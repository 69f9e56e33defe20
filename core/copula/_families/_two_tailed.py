"""Joe's BB1 and BB7: Archimedean copulas of a pair, with a parameter for each tail.

C(u, v) = psi(phi(u) + phi(v)). Everything is in logarithms: `s` is that of a value of phi.
"""

import math
from abc import abstractmethod
from dataclasses import KW_ONLY, dataclass
from typing import ClassVar, Self

import numpy as np
import pandas as pd

from ..._checks import check_between
from ..._types import Array, IntArray
from .._base import MAX_TAU
from .._numerics import (
    Unit,
    from_log_depth,
    log_depth,
    log_expm1,
    quadrature,
    rising_root,
    softplus,
)
from ._gumbel import Gumbel
from ._joe import Joe
from ._one_parameter import OneParameter, solve
from ._rotated import Rotated

_LEAST_LOWER = 1e-9  # stands for 0, at which the formulas are limits


@dataclass(frozen=True)
class TwoTailed(Rotated):
    """One parameter is Clayton's, for the lower tail, and the other that of `_upper_family`."""

    theta: float
    delta: float
    _: KW_ONLY
    dim: int = 2
    rotation: int = 0

    _most_dim = 2
    _names: ClassVar[tuple[str, str]]  # of the parameters of the lower tail and of the upper one
    _upper_family: ClassVar[type[OneParameter]]
    _lower_limits, _upper_limits = (0.0, 400.0), (1.0, 400.0)

    def __post_init__(self) -> None:
        self._check_layout()
        for name, (low, high) in self._limits.items():
            self._check_parameter(name, low, high, f"{self.title} copula")

    @property
    def _limits(self) -> dict[str, tuple[float, float]]:
        return dict(zip(self._names, (self._lower_limits, self._upper_limits), strict=True))

    @property
    def params(self) -> pd.Series:
        return pd.Series({"theta": self.theta, "delta": self.delta})

    @property
    def _lower(self) -> float:
        return float(max(getattr(self, self._names[0]), _LEAST_LOWER))

    @property
    def _upper(self) -> float:
        return float(getattr(self, self._names[1]))

    @property
    def _upper_share(self) -> float:
        return self._upper_family(self._upper).tau / max(self._tau(), 1e-9)

    @classmethod
    def _of(cls, lower: float, upper: float, rotation: int = 0) -> Self:
        values = dict(zip(cls._names, (lower, upper), strict=True))
        return cls(values["theta"], values["delta"], rotation=rotation)

    @classmethod
    def _of_tau(cls, tau: float, share: float, rotation: int) -> Self:
        """`tau` is before the rotation. The upper parameter alone would give a `share` of it."""
        tau = min(max(tau, 0.0), MAX_TAU)
        upper = cls._upper_family._theta_of(share * tau)
        if share == 1:
            return cls._of(0.0, upper, rotation)
        # Clayton's own parameter for this tau is enough, but for BB7 near a tau of 1.
        enough = min(2 * tau / (1 - tau), cls._lower_limits[1])
        most = enough if cls._of(enough, upper)._tau() >= tau else cls._lower_limits[1]
        lower = solve(lambda lower: cls._of(lower, upper)._tau(), tau, 0.0, most)
        return cls._of(lower, upper, rotation)

    @classmethod
    def from_tau(cls, tau: float, upper_share: float = 0.5, *, rotation: int = 0) -> Self:
        """The member of this family that has a given Kendall's tau.

        Parameters
        ----------
        tau : float
            After the rotation: from 0 to 0.995, or with 90 and 270 degrees from -0.995 to 0.
        upper_share : float, default 0.5
            The share of tau that the parameter of the upper tail would give alone. At 0 this is
            Clayton's copula, and at 1 Gumbel's (BB1) or Joe's (BB7).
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
            If the family cannot reach that tau, or the share is not from 0 to 1.
        """
        if upper_share not in (0, 1):
            check_between("upper_share", upper_share, 0, 1)
        sign = cls._of(0.0, 1.0, rotation)._sign
        return cls._of_tau(sign * check_between("tau", tau, -1, 1), upper_share, rotation)._at(tau)

    @abstractmethod
    def _generator(self, u: Unit) -> Array:
        """log phi(u)"""

    @abstractmethod
    def _inverse(self, s: Array) -> Array:
        """psi"""

    @abstractmethod
    def _slopes(self, s: Array) -> tuple[Array, Array]:
        """log(-psi'), and the rate at which that falls with s."""

    def _cdf(self, u: Unit) -> Array:
        return self._inverse(_sum(*self._generator(u)))

    def _logpdf(self, u: Unit) -> Array:
        each = self._generator(u)
        total = _sum(*each)
        slope, rate = self._slopes(total)
        return slope + np.log(rate) - total - self._slopes(each)[0].sum(axis=0)

    def _h(self, u: Unit, v: Unit) -> Array:
        own = self._generator(u)
        return np.exp(self._slopes(_sum(own, self._generator(v)))[0] - self._slopes(own)[0])

    def _hinv(self, u: Unit, w: Unit) -> Array:
        """It solves for the growth of s from phi(u) to phi(u) + phi(v)."""
        own = self._generator(u)
        slope, rate = self._slopes(own)
        target = slope - w.depth

        def gap(growth: Array, among: IntArray) -> tuple[Array, Array]:
            slope, rate = self._slopes(own[among] + growth)
            return target[among] - slope, rate

        # Past s = 0 the rate is at least a half, which bounds the root.
        most = np.maximum(-own, 0) + 2 * w.depth
        growth = rising_root(gap, np.minimum(w.depth / rate, most), 0 * most, most)
        return self._inverse(own + log_expm1(np.maximum(growth, 1e-300)))


def _sum(first: Array, second: Array) -> Array:
    return first + softplus(second - first)


def _logistic(x: Array, softened: Array) -> Array:
    """Given softplus(x). It is never 0."""
    return np.exp(np.maximum(x - softened, -700))


@dataclass(frozen=True)
class Bb1(TwoTailed):
    """C = (1 + ((u^-theta - 1)^delta + (v^-theta - 1)^delta)^(1/delta))^(-1/theta).

    It lies between Clayton's copula (delta = 1) and Gumbel's (theta = 0). Its tail dependence is
    2^(-1/(theta delta)) below and 2 - 2^(1/delta) above.

    Parameters
    ----------
    theta : float
        From 0 to 400.
    delta : float
        From 1 to 400.
    dim : int, default 2
        It joins two series only.
    rotation : {0, 90, 180, 270}, default 0
        In degrees: 180 turns both coordinates from u into 1 - u, 90 the first and 270 the second.

    Raises
    ------
    InputError
        If an argument is out of its range.

    Examples
    --------
    >>> [round(tail, 2) for tail in copula.Bb1(1, 1.5).tail_dependence]
    [0.63, 0.41]
    """

    name, title = "bb1", "BB1"
    _names, _upper_family = ("theta", "delta"), Gumbel

    def _generator(self, u: Unit) -> Array:
        return self.delta * log_expm1(self._lower * u.depth)

    def _inverse(self, s: Array) -> Array:
        return np.exp(-softplus(s / self.delta) / self._lower)

    def _slopes(self, s: Array) -> tuple[Array, Array]:
        power, bend, x = 1 + 1 / self._lower, 1 - 1 / self.delta, s / self.delta
        softened = softplus(x)
        slope = -power * softened - bend * s - math.log(self._lower * self.delta)
        return slope, bend + power / self.delta * _logistic(x, softened)

    def _tau(self) -> float:
        return 1 - 2 / (self.delta * (self.theta + 2))

    def _tails(self) -> tuple[float, float]:
        return 2 ** (-1 / (self._lower * self.delta)), 2 - 2 ** (1 / self.delta)


@dataclass(frozen=True)
class Bb7(TwoTailed):
    """The Joe-Clayton copula: Clayton's, on 1 - (1 - u)^theta and 1 - (1 - v)^theta.

    It lies between Clayton's copula (theta = 1) and Joe's (delta = 0). Its tail dependence is
    2^(-1/delta) below and 2 - 2^(1/theta) above, so each parameter has a tail to itself.

    Parameters
    ----------
    theta : float
        From 1 to 400.
    delta : float
        From 0 to 400.
    dim : int, default 2
        It joins two series only.
    rotation : {0, 90, 180, 270}, default 0
        In degrees: 180 turns both coordinates from u into 1 - u, 90 the first and 270 the second.

    Raises
    ------
    InputError
        If an argument is out of its range.

    Examples
    --------
    >>> copula.Bb7(1, 1).tail_dependence
    (0.5, 0.0)
    """

    name, title = "bb7", "BB7"
    _names, _upper_family = ("delta", "theta"), Joe

    def _generator(self, u: Unit) -> Array:
        x = math.log(self._lower) + log_depth(self.theta * u.flipped.depth)
        return np.where(x < -40, x, log_expm1(np.exp(np.maximum(x, -40))))

    def _clayton_depth(self, s: Array, softened: Array) -> Array:
        """log(-log p), where p is the value of Clayton's inverse generator."""
        return np.where(s < -40, s, np.log(np.maximum(softened, 1e-18))) - math.log(self._lower)

    def _inverse(self, s: Array) -> Array:
        return -np.expm1(-from_log_depth(self._clayton_depth(s, softplus(s))) / self.theta)

    def _slopes(self, s: Array) -> tuple[Array, Array]:
        delta, bend, softened = self._lower, 1 - 1 / self.theta, softplus(s)
        rest = from_log_depth(self._clayton_depth(s, softened))  # -log(1 - p)
        slope = bend * rest - (1 + 1 / delta) * softened - math.log(delta * self.theta)
        odds = np.exp(s - softened + rest - softened / delta) / delta
        return slope, bend * odds + (1 + 1 / delta) * _logistic(s, softened)

    def _tau(self) -> float:
        """Genest and MacKay's integral of phi / phi'."""
        if self.delta == 0:
            return Joe(self.theta).tau
        nodes, weights = quadrature(1 / 32)
        s = self._generator(nodes)
        return 1 - 4 * float(weights @ np.exp(s + self._slopes(s)[0]))

    def _tails(self) -> tuple[float, float]:
        return 2 ** (-1 / self._lower), 2 - 2 ** (1 / self.theta)
