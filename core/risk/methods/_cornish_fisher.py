"""The normal quantile, corrected for skewness and kurtosis."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy.special import ndtri

from ..._cached import cached_property
from ..._errors import InputError
from ..._types import Array
from ._base import Outlook, StaticMethod
from ._shapes import STANDARD_NORMAL, Empirical, Shape, empirical_var_es, midpoints

_REACH = np.linspace(-6, 6, 601)  # standard deviations


@dataclass(frozen=True, eq=False)
class _Expansion(Shape):
    """The law of the Cornish-Fisher cubic of a normal variable."""

    skewness: float
    excess: float

    @property
    def _terms(self) -> tuple[float, float, float, float]:
        """On the Hermite polynomials 1, z, z^2 - 1 and z^3 - 3z."""
        s, k = self.skewness, self.excess
        return 0.0, 1 - s * s / 36, s / 6, k / 24 - s * s / 18

    def _cubic(self, z: Array) -> Array:
        _, a, b, c = self._terms
        return ((c * z + b) * z + a - 3 * c) * z - b

    @cached_property
    def _curve(self) -> Array:
        return self._cubic(_REACH)

    @cached_property
    def valid(self) -> bool:
        """Whether the cubic rises, as a quantile function must, out to 6 standard deviations."""
        return bool((self._curve[1:] > self._curve[:-1]).all())

    def var_es(self, level: float) -> tuple[float, float]:
        q, es = STANDARD_NORMAL.var_es(level)
        edge = self._cubic(np.array(-q))
        if not self.valid:
            outer, inner = self._curve[-q - 0.01 > _REACH], self._curve[0.01 - q < _REACH]
            if (outer > edge).any() or (inner < edge).any():  # it folds over the VaR
                return empirical_var_es(self.outcomes(), level)
        _, a, b, c = self._terms
        # Below -q, each Hermite polynomial integrates to minus the one before times the density.
        return -float(edge), es * (a - b * q + c * (q * q - 1))

    def outcomes(self) -> Array:
        return self._cubic(_normal_grid())

    def quantile(self, p: Array) -> Array:
        return Empirical(self.outcomes()).quantile(p)

    def sample(self, size: tuple[int, int], rng: np.random.Generator) -> Array:
        return self._cubic(rng.standard_normal(size))

    def doubts(self, level: float) -> list[str]:
        moments = f"skewness {self.skewness:.2f} and excess kurtosis {self.excess:.2f}"
        if not self.valid:
            return [
                f"With {moments}, the Cornish-Fisher expansion is outside its domain of validity: "
                "do not rely on it."
            ]
        if self.excess > 3:
            return [f"With {moments}, the Cornish-Fisher expansion overstates far tails."]
        return []


@lru_cache(maxsize=1)
def _normal_grid() -> Array:
    return np.asarray(ndtri(midpoints(50_000)))


@dataclass(frozen=True)
class CornishFisher(StaticMethod):
    """The normal quantile, corrected for the sample's skewness and kurtosis.

    It breaks down from an excess kurtosis of about 8, and the estimate then warns of that. The
    method has no settings.
    """

    name = "Cornish-Fisher"
    description = (
        "The normal quantile is corrected for the sample's skewness and kurtosis. This works when "
        "both are mild, and breaks down from an excess kurtosis of about 8."
    )

    def _fit(self, x: Array) -> Outlook:
        n = x.size
        mean = float(x.sum()) / n
        deviations = x - mean
        squares = deviations * deviations
        if not (variance := float(squares.sum()) / n):
            raise InputError("The returns are constant.")
        skewness = float(squares @ deviations) / n / variance**1.5
        excess = float(squares @ squares) / n / variance**2 - 3
        return Outlook(_Expansion(skewness, excess), mean, (variance * n / (n - 1)) ** 0.5)
