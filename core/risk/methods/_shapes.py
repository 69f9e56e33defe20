"""Laws of a return or a shock, each with its own formula for the VaR and the ES."""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy.special import ndtri

from ..._cached import cached_property
from ..._checks import check_choice
from ..._types import Array
from ...laws import Law, Normal
from ...laws.internal import PlainStudent

_POINTS = 20_000
QUANTILE_RULES = {"unbiased": "the unbiased quantile", "linear": "R's linear quantile"}


def check_quantile_rule(rule: object) -> None:
    check_choice("quantile", rule, QUANTILE_RULES)


def empirical_var_es(returns: Array, level: float, rule: str = "linear") -> tuple[float, float]:
    """The interpolated quantile of the losses, and the mean loss beyond it.

    A new loss exceeds the k-th largest of n with probability k / (n + 1). The "unbiased" rule
    (R's type 6) takes its rank from that. The "linear" one (type 7) is nearly one rank short.
    """
    n = returns.size
    position = (n - 1) * level if rule == "linear" else min((n + 1) * level - 1, n - 1)
    rank = math.floor(position + 1e-9)
    losses = -returns
    losses.partition(rank)
    (tail := losses[rank:]).sort()
    var = float(tail[0] + max(position - rank, 0.0) * (tail[min(1, tail.size - 1)] - tail[0]))
    beyond = tail[tail > var]
    return var, float(beyond.sum()) / beyond.size if beyond.size else var


def tail_needs(level: float) -> int:
    """The shortest sample that is expected to hold one loss beyond the VaR."""
    return math.ceil(1 / (1 - level) - 1e-6)


def mean_and_deviation(x: Array) -> tuple[float, float]:
    """On one window, NumPy's own spend most of their time on checks."""
    gaps = x - (mean := float(x.sum()) / x.size)
    return mean, math.sqrt(float(gaps @ gaps) / (x.size - 1))


def midpoints(count: int) -> Array:
    return (np.arange(count) + 0.5) / count


@lru_cache(maxsize=4)
def decay_weights(decay: float, count: int) -> Array:
    """1 for the latest value, then less by `decay` for each earlier one."""
    weights = decay ** np.arange(count, dtype=np.float64)
    weights.flags.writeable = False
    return weights


class Shape(ABC):
    @abstractmethod
    def var_es(self, level: float) -> tuple[float, float]: ...

    @abstractmethod
    def quantile(self, p: Array) -> Array: ...

    def outcomes(self) -> Array:
        """Equally likely values."""
        return self.quantile(midpoints(_POINTS))

    def sample(self, size: tuple[int, int], rng: np.random.Generator) -> Array:
        return self.quantile(rng.random(size))

    @property
    def observations(self) -> float:
        """How many values the tail is read from, if no law stands in for them."""
        return math.inf

    @property
    def valid(self) -> bool:
        """Whether the method's formula applies to this sample."""
        return True

    def doubts(self, level: float) -> list[str]:
        """Warnings about the VaR and ES that this law gives at `level`."""
        return []


@dataclass(frozen=True, eq=False)
class OfLaw(Shape):
    law: Law | PlainStudent

    def var_es(self, level: float) -> tuple[float, float]:
        return -float(self.law.quantile(1 - level)), float(self.law.es(level))

    def quantile(self, p: Array) -> Array:
        return self.law.quantile(p)

    def sample(self, size: tuple[int, int], rng: np.random.Generator) -> Array:
        return self.law.sample(size, rng)


class _StandardNormal(OfLaw):
    def var_es(self, level: float) -> tuple[float, float]:
        z = float(ndtri(level))
        return z, math.exp(-z * z / 2) / math.sqrt(2 * math.pi) / (1 - level)


STANDARD_NORMAL = _StandardNormal(Normal())


@dataclass(frozen=True, eq=False)
class OfStudent(OfLaw):
    law: PlainStudent

    def doubts(self, level: float) -> list[str]:
        if self.law.nu > 2:
            return []
        return [
            f"The fitted Student law has {self.law.nu:.2f} degrees of freedom, and so no variance: "
            "its ES is very uncertain."
        ]


@dataclass(frozen=True, eq=False)
class Empirical(Shape):
    values: Array
    rule: str = "linear"

    def var_es(self, level: float) -> tuple[float, float]:
        return empirical_var_es(self.values, level, self.rule)

    @cached_property
    def ordered(self) -> Array:
        return np.sort(self.values)

    def quantile(self, p: Array) -> Array:
        return self.ordered[np.minimum(p * self.values.size, self.values.size - 1).astype(int)]

    def outcomes(self) -> Array:
        return self.values

    def sample(self, size: tuple[int, int], rng: np.random.Generator) -> Array:
        return rng.choice(self.values, size)

    @property
    def observations(self) -> float:
        return self.values.size


@dataclass(frozen=True, eq=False)
class Weighted(Shape):
    """The VaR is the loss at which the weights pass 1 - level.

    The ES averages exactly that much.
    """

    values: Array
    weights: Array

    @cached_property
    def _steps(self) -> tuple[Array, Array]:
        order = np.argsort(self.values)
        return self.values[order], np.cumsum(self.weights[order]) / self.weights.sum()

    def quantile(self, p: Array) -> Array:
        ordered, reached = self._steps
        return ordered[np.minimum(np.searchsorted(reached, p + 1e-12, "right"), ordered.size - 1)]

    def var_es(self, level: float) -> tuple[float, float]:
        var = -float(self.quantile(np.array(1 - level)))
        excess = float(self.weights @ np.maximum(-var - self.values, 0) / self.weights.sum())
        return var, var + excess / (1 - level)

    @property
    def observations(self) -> float:
        return float(self.weights.sum() ** 2 / np.sum(self.weights**2))
