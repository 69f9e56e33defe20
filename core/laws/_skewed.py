"""Fernandez and Steel's skewing of a symmetric shape, brought back to mean 0 and variance 1.

X is skew·|Y| with probability skew²/(1 + skew²) and -|Y|/skew otherwise; Z = (X - mean)/sd.
With skew = 1 that is Y itself, so every innovation law is computed here.
"""

import numpy as np

from .._types import Array
from ._symmetric import Shape

_FAR = 1e150  # stands for infinity, and can still be squared


class Skewed:
    def __init__(self, shape: Shape, skew: float | Array) -> None:
        self.shape, self.skew = shape, skew
        self.left = 1 / (1 + skew**2)
        self.mean = -2 * shape.moment(np.zeros(()), 1) * (skew - 1 / skew)
        self.second = skew**2 + skew**-2 - 1
        self.sd = np.sqrt(self.second - self.mean**2)

    def _unfold(self, z: Array) -> tuple[Array, Array]:
        """X for a given Z, and the matching point of the shape's left half."""
        x = np.clip(self.sd * z + self.mean, -_FAR, _FAR)
        return x, np.where(x < 0, x * self.skew, -x / self.skew)

    def logpdf(self, z: Array) -> Array:
        height = 2 * self.sd / (self.skew + 1 / self.skew)
        return np.asarray(np.log(height) + self.shape.logpdf(self._unfold(z)[1]))

    def moment(self, z: Array, k: int) -> Array:
        """E[Z^k; Z < z] for k = 0, 1 or 2."""
        x, y = self._unfold(z)

        def of_x(j: int) -> Array:
            half, whole = 2 * self.shape.moment(y, j), (1.0, self.mean, self.second)[j]
            above = (1 - self.left) * (-self.skew) ** j * half
            return np.where(x < 0, self.left * half / self.skew**j, whole - above)

        if k == 0:
            return of_x(0)
        if k == 1:
            return np.asarray((of_x(1) - self.mean * of_x(0)) / self.sd)
        return np.asarray((of_x(2) - 2 * self.mean * of_x(1) + self.mean**2 * of_x(0)) / self.sd**2)

    def quantile(self, p: Array) -> Array:
        on_left = p < self.left
        y = self.shape.quantile(np.where(on_left, p / self.left, (1 - p) / (1 - self.left)) / 2)
        return np.asarray((np.where(on_left, y / self.skew, -y * self.skew) - self.mean) / self.sd)

    def var_es(self, level: float | Array) -> tuple[Array, Array]:
        """Both as positive losses."""
        tail = np.asarray(1 - level)
        cut = self.quantile(tail)
        return -cut, -self.moment(cut, 1) / tail

    def sample(self, size: int | tuple[int, ...], rng: np.random.Generator) -> Array:
        x = self.shape.magnitudes(size, rng)
        x *= np.where(rng.random(size) < self.left, -1 / self.skew, self.skew)
        return np.asarray((x - self.mean) / self.sd)
