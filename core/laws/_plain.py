"""Student's law with scale 1, not variance 1, so that it can have 2 degrees of freedom or fewer."""

import math
from dataclasses import dataclass
from typing import ClassVar

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import stdtr, stdtrit

from .._checks import generator
from .._types import Array


def student_log_density(nu: float, squares: Array, dim: int = 1) -> Array:
    """Of the spherical law, at this squared distance."""
    constant = math.lgamma((nu + dim) / 2) - math.lgamma(nu / 2) - dim / 2 * math.log(nu * math.pi)
    return constant - (nu + dim) / 2 * np.log1p(squares / nu)


@dataclass(frozen=True)
class PlainStudent:
    label: ClassVar[str] = "Student"
    nu: float
    scale: float = 1.0
    loc: float = 0.0

    def _reduced(self, x: ArrayLike) -> Array:
        return (np.asarray(x, np.float64) - self.loc) / self.scale

    def logpdf(self, x: ArrayLike) -> Array:
        return student_log_density(self.nu, self._reduced(x) ** 2) - math.log(self.scale)

    def pdf(self, x: ArrayLike) -> Array:
        return np.exp(self.logpdf(x))

    def cdf(self, x: ArrayLike) -> Array:
        return np.asarray(stdtr(self.nu, self._reduced(x)), np.float64)[()]

    def sf(self, x: ArrayLike) -> Array:
        return self.cdf(2 * self.loc - np.asarray(x, np.float64))

    def quantile(self, p: ArrayLike) -> Array:
        z = np.asarray(stdtrit(self.nu, np.asarray(p, np.float64)), np.float64)
        return self.loc + self.scale * z[()]

    def es(self, level: ArrayLike = 0.99) -> Array:
        """For nu above 1."""
        q = self._reduced(self.quantile(level))
        density, tail = np.exp(student_log_density(self.nu, q * q)), 1 - np.asarray(level, float)
        return self.scale * density * (self.nu + q * q) / (self.nu - 1) / tail - self.loc

    def sample(self, size: int | tuple[int, ...], seed: int | np.random.Generator = 0) -> Array:
        return self.loc + self.scale * generator(seed).standard_t(self.nu, size)
