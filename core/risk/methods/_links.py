"""How the shocks of several positions come together: as on past days, or through a fitted law."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass, field, replace

import numpy as np
from scipy.special import ndtri

from ..._types import Array, BoolArray
from ...copula import Copula
from ...laws import Law
from ...multivariate.internal import Scalar, Symmetric, standard_cdf

Seed = tuple[int, int]
EDGE = 1e-12
_CELLS, _KNEE = 2048, 2.0
_MOST_KEPT = 5_000_000


@dataclass(frozen=True, eq=False)
class Quantiles:
    """From scores with unit variance, normal or Student, to the shocks of each position's law.

    The exact functions take a microsecond a number. This interpolates them on x / (2 + |x|).
    """

    tables: Array

    @classmethod
    def of(cls, laws: Sequence[Law], nu: float = math.inf) -> "Quantiles":
        y = np.linspace(-1, 1, _CELLS + 1)
        x = _KNEE * y / np.maximum(1 - np.abs(y), 0.5 / _CELLS)
        p = standard_cdf(x, nu)
        return cls(np.array([law.quantile(np.clip(p, EDGE, 1 - EDGE)) for law in laws]))

    def __call__(self, scores: Array) -> Array:
        """The first axis is the position."""
        shocks = np.empty(scores.shape)
        for x, table, z in zip(scores, self.tables, shocks, strict=True):
            place = (x / (_KNEE + np.abs(x)) + 1) * (_CELLS / 2)
            cell = np.minimum(place.astype(np.intp), _CELLS - 1)
            np.add(table[cell], (place - cell) * np.diff(table)[cell], out=z)
        return shocks


@dataclass(frozen=True, eq=False)
class Link(ABC):
    """With `kept`, draws are stored there, since a backtest asks for the same ones every day."""

    kept: dict[Hashable, Array] | None = field(default=None, kw_only=True)

    @abstractmethod
    def shocks(self, paths: int, horizon: int, seed: Seed) -> Array:
        """Draw shocks, in an array of shape (positions, paths, horizon)."""

    @property
    @abstractmethod
    def covariance(self) -> Array:
        """The covariance of the next shocks or, for a copula, of their scores."""

    def after(self, z: Array, new: int) -> "Link":
        """The link with the same parameters, once the residuals z have gained `new` rows."""
        return self

    def _once(self, key: Hashable, draw: Callable[[], Array]) -> Array:
        if self.kept is None:
            return draw()
        draws = self.kept[key] if key in self.kept else draw()
        if sum(part.size for part in self.kept.values()) < _MOST_KEPT:
            self.kept[key] = draws
        return draws


@dataclass(frozen=True, eq=False)
class Days(Link):
    """Each row of z is equally likely."""

    z: Array

    def shocks(self, paths: int, horizon: int, seed: Seed) -> Array:
        return self.z.T[:, np.random.default_rng(seed).integers(len(self.z), size=(paths, horizon))]

    @property
    def covariance(self) -> Array:
        return np.cov(self.z.T)

    def after(self, z: Array, new: int) -> "Days":
        return Days(z)


@dataclass(frozen=True, eq=False)
class Spherical(Link):
    """Normal or Student scores with this `matrix`, which `quantiles` may turn into other laws."""

    matrix: Array
    nu: float = math.inf
    quantiles: Quantiles | None = None

    @property
    def covariance(self) -> Array:
        return self.matrix

    def _noise(self, paths: int, horizon: int, seed: Seed) -> Array:
        rng = np.random.default_rng(seed)
        noise = rng.standard_normal((len(self.matrix), paths * horizon))
        if math.isfinite(self.nu):
            noise *= np.sqrt((self.nu - 2) / rng.chisquare(self.nu, paths * horizon))
        return noise

    def _shaped(self, scores: Array) -> Array:
        return self.quantiles(scores) if self.quantiles else scores

    def _mixed(self, noise: Array, paths: int) -> Array:
        return self._shaped((root(self.covariance) @ noise).reshape(len(noise), paths, -1))

    def shocks(self, paths: int, horizon: int, seed: Seed) -> Array:
        key = paths, horizon, seed
        return self._once(key, lambda: self._mixed(self._noise(*key), paths))


@dataclass(frozen=True, eq=False, kw_only=True)
class Moving(Spherical):
    """`matrix` is the state of a DCC recursion on the `scores` of the residuals."""

    dynamics: Scalar
    scores: Callable[[Array], Array]

    @property
    def covariance(self) -> Array:
        return self.dynamics.matrices(self.matrix)

    def shocks(self, paths: int, horizon: int, seed: Seed) -> Array:
        if horizon == 1:
            noise = self._once((paths, seed), lambda: self._noise(paths, 1, seed))
            return self._mixed(noise, paths)
        past, rng = np.zeros((1, len(self.matrix))), np.random.default_rng(seed)
        drawn = self.dynamics.draw(self.matrix, past, Symmetric(self.nu), horizon, paths, rng)[0]
        return self._shaped(drawn.transpose(2, 0, 1))

    def after(self, z: Array, new: int) -> "Moving":
        state = self.matrix[None]
        for x in self.scores(z[len(z) - min(new, len(z)) :]):
            state = self.dynamics.step(state, x[None, None])
        return replace(self, matrix=state[0])


@dataclass(frozen=True, eq=False)
class Sampled(Link):
    """Any copula, through its own sampler. `matrix` is the correlation of the residuals."""

    copula: Copula
    quantiles: Quantiles
    matrix: Array

    @property
    def covariance(self) -> Array:
        return self.matrix

    def shocks(self, paths: int, horizon: int, seed: Seed) -> Array:
        def draw() -> Array:
            u = self.copula.sample(paths * horizon, np.random.default_rng(seed))
            return self.quantiles(ndtri(u.T).reshape(-1, paths, horizon))

        return self._once((paths, horizon, seed), draw)


def root(matrix: Array) -> Array:
    """The symmetric square root, which a singular matrix has too."""
    sizes, axes = np.linalg.eigh(matrix)
    return axes * np.sqrt(np.maximum(sizes, 0)) @ axes.T


@dataclass(frozen=True, eq=False)
class BesideCash(Link):
    """The link of the positions that are `risky`. The others have no shock."""

    inner: Link
    risky: BoolArray

    def shocks(self, paths: int, horizon: int, seed: Seed) -> Array:
        shocks = np.zeros((self.risky.size, paths, horizon))
        shocks[self.risky] = self.inner.shocks(paths, horizon, seed)
        return shocks

    @property
    def covariance(self) -> Array:
        covariance = np.zeros((self.risky.size, self.risky.size))
        covariance[np.ix_(self.risky, self.risky)] = self.inner.covariance
        return covariance
