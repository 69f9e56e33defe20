"""The three symmetric shapes of unit variance on which the innovation laws are built.

Each describes its left half only, where tail probabilities keep their precision. `nu` may be an
array, one value for each day of a backtest.
"""

from abc import ABC, abstractmethod
from typing import ClassVar

import numpy as np
from scipy import special

from .._types import Array
from ._scores import GED, NORMAL, STUDENT


class Shape(ABC):
    code: ClassVar[int]
    # Lowest, first and highest nu that a fit tries.
    search: ClassVar[tuple[float, float, float] | None] = None

    def __init__(self, nu: float | Array) -> None:
        self.nu = nu

    @abstractmethod
    def logpdf(self, y: Array) -> Array: ...

    @abstractmethod
    def moment(self, y: Array, k: int) -> Array:
        """E[Y^k; Y < y] for y <= 0 and k = 0, 1 or 2."""

    @abstractmethod
    def quantile(self, p: Array) -> Array:
        """For p <= 1/2."""

    @abstractmethod
    def magnitudes(self, size: int | tuple[int, ...], rng: np.random.Generator) -> Array:
        """Draws of |Y|."""


class NormalShape(Shape):
    code = NORMAL

    def logpdf(self, y: Array) -> Array:
        return np.asarray(-0.5 * (y * y + np.log(2 * np.pi)))

    def moment(self, y: Array, k: int) -> Array:
        if k == 0:
            return np.asarray(special.ndtr(y))
        first = -np.exp(self.logpdf(y))
        return np.asarray(first if k == 1 else special.ndtr(y) + y * first)

    def quantile(self, p: Array) -> Array:
        return np.asarray(special.ndtri(p))

    def magnitudes(self, size: int | tuple[int, ...], rng: np.random.Generator) -> Array:
        return np.abs(rng.standard_normal(size))


class StudentShape(Shape):
    code = STUDENT
    search = (2.05, 7.0, 500.0)

    @property
    def _scale(self) -> Array:
        return np.asarray(np.sqrt((self.nu - 2) / self.nu))

    def logpdf(self, y: Array) -> Array:
        nu = self.nu
        constant = -special.betaln(nu / 2, 0.5) - 0.5 * np.log(nu - 2)
        return np.asarray(constant - (nu + 1) / 2 * np.log1p(y * y / (nu - 2)))

    def moment(self, y: Array, k: int) -> Array:
        nu = self.nu
        if k == 1:
            return np.asarray(-(nu - 2 + y * y) / (nu - 1) * np.exp(self.logpdf(y)))
        below = special.stdtr(nu, y / self._scale)
        if k == 0:
            return np.asarray(below)
        # The density times 1 + y²/(nu - 2) is a plain Student density with nu - 2 degrees.
        return np.asarray((nu - 1) * special.stdtr(nu - 2, y) - (nu - 2) * below)

    def quantile(self, p: Array) -> Array:
        return np.where(p > 0, special.stdtrit(self.nu, p) * self._scale, -np.inf)

    def magnitudes(self, size: int | tuple[int, ...], rng: np.random.Generator) -> Array:
        return np.asarray(np.abs(rng.standard_t(self.nu, size)) * self._scale)


class GedShape(Shape):
    """Density proportional to exp(-|y / scale|^nu), so that |Y / scale|^nu is Gamma(1 / nu)."""

    code = GED
    search = (0.5, 1.4, 50.0)

    @property
    def _scale(self) -> Array:
        return np.asarray(np.exp((special.gammaln(1 / self.nu) - special.gammaln(3 / self.nu)) / 2))

    def _power(self, y: Array) -> Array:
        with np.errstate(over="ignore"):
            return np.asarray(np.abs(y / self._scale) ** self.nu)

    def logpdf(self, y: Array) -> Array:
        constant = np.log(self.nu / (2 * self._scale)) - special.gammaln(1 / self.nu)
        return np.asarray(constant - self._power(y))

    def moment(self, y: Array, k: int) -> Array:
        whole = (-self._scale) ** k * special.poch(1 / self.nu, k / self.nu)
        return np.asarray(whole / 2 * special.gammaincc((k + 1) / self.nu, self._power(y)))

    def quantile(self, p: Array) -> Array:
        return np.asarray(-self._scale * special.gammainccinv(1 / self.nu, 2 * p) ** (1 / self.nu))

    def magnitudes(self, size: int | tuple[int, ...], rng: np.random.Generator) -> Array:
        return np.asarray(self._scale * rng.standard_gamma(1 / self.nu, size) ** (1 / self.nu))
