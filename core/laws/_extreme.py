"""The two limit laws of extremes: for the excess over a threshold, and for a block's maximum."""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import boxcox

from .._checks import check_between, generator
from .._types import Array
from ._innovations import check_size, probabilities


@dataclass(frozen=True)
class _Extreme(ABC):
    """What the two laws share."""

    xi: float
    scale: float = 1.0
    loc: float = 0.0

    def __post_init__(self) -> None:
        check_between("xi", self.xi, -100, 100)
        check_between("The scale", self.scale, 0, math.inf)
        check_between("The location", self.loc, -math.inf, math.inf)

    def _reduced(self, x: ArrayLike) -> Array:
        """log(1 + xi z) / xi, which is infinite beyond the law's end."""
        z = (np.asarray(x, np.float64) - self.loc) / self.scale
        with np.errstate(divide="ignore"):
            return np.log1p(np.maximum(self.xi * z, -1)) / self.xi if self.xi else z

    def _value(self, odds: Array) -> Array:
        """The reverse, from exp(-reduced)."""
        return self.loc - self.scale * boxcox(odds, -self.xi)

    def _log_density(self, t: Array, extra: Array) -> Array:
        with np.errstate(invalid="ignore"):
            logs = -math.log(self.scale) - (1 + self.xi) * t - extra
        return np.where(np.isinf(t), -np.inf, logs)[()]

    @abstractmethod
    def logpdf(self, x: ArrayLike) -> Array: ...

    @abstractmethod
    def quantile(self, p: ArrayLike) -> Array: ...

    def pdf(self, x: ArrayLike) -> Array:
        """The density at `x`, a number or an array. The result has its shape."""
        return np.exp(self.logpdf(x))

    def sample(self, size: int | tuple[int, ...], seed: int | np.random.Generator = 0) -> Array:
        """Independent draws from the law.

        Parameters
        ----------
        size : int or tuple of int
            Their number or shape, up to 50 million in all.
        seed : int or numpy.random.Generator, default 0
            The same seed gives the same draws.

        Returns
        -------
        ndarray
            Of shape `size`.

        Raises
        ------
        InputError
            If the size or the seed is out of range.
        """
        check_size(size)
        return self.quantile(generator(seed).random(size))


@dataclass(frozen=True)
class GeneralizedPareto(_Extreme):
    """The law of values over a threshold: P(X > x) = (1 + xi (x - loc) / scale)^(-1 / xi).

    Parameters
    ----------
    xi : float
        The shape, between -100 and 100. Above 0 the tail is a power law, at 0 it is
        exponential, and below 0 the law has an upper end.
    scale : float, default 1
        Positive, in the units of the values.
    loc : float, default 0
        The threshold, which is the law's lower end.

    Raises
    ------
    InputError
        If a parameter is out of range.

    Examples
    --------
    >>> laws.GeneralizedPareto(0.5).mean_above(1.0)
    4.0
    """

    def logpdf(self, x: ArrayLike) -> Array:
        """The log of the density at `x`, a number or an array. The result has its shape."""
        t = self._reduced(x)
        return self._log_density(t, np.where(t < 0, np.inf, 0.0))

    def cdf(self, x: ArrayLike) -> Array:
        """The probability of a value up to `x`, a number or an array, in the same shape."""
        return -np.expm1(-np.maximum(self._reduced(x), 0))

    def quantile(self, p: ArrayLike) -> Array:
        """The value below which the law has probability `p`.

        Parameters
        ----------
        p : float or array
            Between 0 and 1.

        Returns
        -------
        float or ndarray
            In the shape of `p`.

        Raises
        ------
        InputError
            If a probability is out of range.
        """
        return self._value(1 - probabilities(p))

    def mean_above(self, x: float) -> float:
        """E[X | X > x], for a number `x` within the law's range. It is infinite from xi = 1."""
        return (x + self.scale - self.xi * self.loc) / (1 - self.xi) if self.xi < 1 else math.inf


@dataclass(frozen=True)
class GeneralizedExtremeValue(_Extreme):
    """The law of a block's maximum: P(X <= x) = exp(-(1 + xi (x - loc) / scale)^(-1 / xi)).

    scipy's shape is -xi.

    Parameters
    ----------
    xi : float
        The shape, between -100 and 100. Above 0 the tail is a power law, at 0 it is
        exponential, and below 0 the law has an upper end.
    scale : float, default 1
        Positive, in the units of the values.
    loc : float, default 0
        The location, in the units of the values.

    Raises
    ------
    InputError
        If a parameter is out of range.
    """

    def logpdf(self, x: ArrayLike) -> Array:
        """The log of the density at `x`, a number or an array. The result has its shape."""
        t = self._reduced(x)
        with np.errstate(over="ignore"):
            return self._log_density(t, np.exp(-t))

    def cdf(self, x: ArrayLike) -> Array:
        """The probability of a value up to `x`, a number or an array, in the same shape."""
        with np.errstate(over="ignore"):
            return np.exp(-np.exp(-self._reduced(x)))

    def quantile(self, p: ArrayLike) -> Array:
        """The value below which the law has probability `p`.

        Parameters
        ----------
        p : float or array
            Between 0 and 1.

        Returns
        -------
        float or ndarray
            In the shape of `p`.

        Raises
        ------
        InputError
            If a probability is out of range.
        """
        with np.errstate(divide="ignore"):
            return self._value(-np.log(probabilities(p)))
