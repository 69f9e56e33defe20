"""What a VaR method provides: an outlook from one sample, and forecasts from many windows."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from typing import ClassVar, NamedTuple

import numpy as np
import pandas as pd

from .._types import Array, BoolArray, IntArray
from ..garch import GarchFit
from ..laws import Law

MIN_OBSERVATIONS = 60
_LAW_POINTS = 20_000


@dataclass(frozen=True, eq=False)
class Outlook:
    """The next return is mean + volatility·z, with z from a law or from a sample.

    `unfold` turns shocks z (paths by periods) into returns, if volatility moves along the way.
    """

    mean: float
    volatility: float
    shocks: Law | Array
    unfold: Callable[[Array], Array] | None = None
    fit: GarchFit | None = None
    notes: tuple[str, ...] = ()

    def var_es(self, level: float) -> tuple[float, float]:
        if isinstance(self.shocks, Law):
            var, es = -float(self.shocks.quantile(1 - level)), float(self.shocks.es(level))
        else:
            var, es = empirical_var_es(self.shocks, level)
        return self.volatility * var - self.mean, self.volatility * es - self.mean

    def outcomes(self) -> Array:
        """Equally likely values of the next return."""
        z = self.shocks
        if isinstance(z, Law):
            z = z.quantile((np.arange(_LAW_POINTS) + 0.5) / _LAW_POINTS)
        return self.mean + self.volatility * z

    def draw(self, paths: int, horizon: int, rng: np.random.Generator) -> Array:
        size, source = (paths, horizon), self.shocks
        z = source.sample(size, rng) if isinstance(source, Law) else rng.choice(source, size)
        return self.unfold(z) if self.unfold else self.mean + self.volatility * z


class Rolled(NamedTuple):
    """One-period forecasts, NaN where there is none, and which refits failed."""

    var: Array
    es: Array
    failed: BoolArray


def empirical_var_es(returns: Array, level: float) -> tuple[float, float]:
    """The interpolated quantile of the losses (R's type 7), and the mean loss beyond it."""
    position = (returns.size - 1) * level
    rank = math.floor(position + 1e-9)
    tail = np.sort(np.partition(-returns, rank)[rank:])
    var = float(tail[0] + max(position - rank, 0.0) * (tail[min(1, tail.size - 1)] - tail[0]))
    beyond = tail[tail > var]
    return var, float(beyond.mean()) if beyond.size else var


def tail_needs(level: float) -> int:
    """The shortest sample that is expected to hold one loss beyond the VaR."""
    return math.ceil(1 / (1 - level) - 1e-6)


@dataclass(frozen=True)
class Method(ABC):
    """A way to forecast the law of the next return. It holds no data."""

    name: ClassVar[str]
    description: ClassVar[str]

    @property
    def label(self) -> str:
        return self.name

    def min_observations(self, level: float) -> int:
        return MIN_OBSERVATIONS

    @abstractmethod
    def _outlook(self, returns: pd.Series) -> Outlook: ...

    @abstractmethod
    def _roll(
        self, x: Array, starts: IntArray, ends: IntArray, refit: BoolArray, level: float
    ) -> Rolled:
        """The forecast made from x[start:end], for each window. The first is always refitted."""


@dataclass(frozen=True)
class StaticMethod(Method):
    """A method that takes returns as independent, so a forecast holds until the next refit."""

    @abstractmethod
    def _var_es(self, x: Array, level: float) -> tuple[float, float]: ...

    def _roll(
        self, x: Array, starts: IntArray, ends: IntArray, refit: BoolArray, level: float
    ) -> Rolled:
        spans = zip(starts[refit], ends[refit], strict=True)
        fitted = np.array([self._var_es(x[start:end], level) for start, end in spans])
        var, es = fitted[np.cumsum(refit) - 1].T
        return Rolled(var, es, np.zeros(starts.size, bool))
