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
    """`xi` > 0 is a power-law tail, 0 an exponential one, and below 0 the law has an upper end."""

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
        return np.exp(self.logpdf(x))

    def sample(self, size: int | tuple[int, ...], seed: int | np.random.Generator = 0) -> Array:
        check_size(size)
        return self.quantile(generator(seed).random(size))


@dataclass(frozen=True)
class GeneralizedPareto(_Extreme):
    """P(X > x) = (1 + xi (x - loc) / scale)^(-1 / xi), above `loc`."""

    def logpdf(self, x: ArrayLike) -> Array:
        t = self._reduced(x)
        return self._log_density(t, np.where(t < 0, np.inf, 0.0))

    def cdf(self, x: ArrayLike) -> Array:
        return -np.expm1(-np.maximum(self._reduced(x), 0))

    def quantile(self, p: ArrayLike) -> Array:
        return self._value(1 - probabilities(p))

    def mean_above(self, x: float) -> float:
        """E[X | X > x], which is infinite from xi = 1."""
        return (x + self.scale - self.xi * self.loc) / (1 - self.xi) if self.xi < 1 else math.inf


@dataclass(frozen=True)
class GeneralizedExtremeValue(_Extreme):
    """P(X <= x) = exp(-(1 + xi (x - loc) / scale)^(-1 / xi)). scipy's shape is -xi."""

    def logpdf(self, x: ArrayLike) -> Array:
        t = self._reduced(x)
        with np.errstate(over="ignore"):
            return self._log_density(t, np.exp(-t))

    def cdf(self, x: ArrayLike) -> Array:
        with np.errstate(over="ignore"):
            return np.exp(-np.exp(-self._reduced(x)))

    def quantile(self, p: ArrayLike) -> Array:
        with np.errstate(divide="ignore"):
            return self._value(-np.log(probabilities(p)))
