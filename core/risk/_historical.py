"""Methods that read the tail from the returns themselves (Salmi 1.6)."""

import math
from dataclasses import dataclass, field

import numpy as np
from scipy.special import bdtrc

from .._checks import check_between
from .._types import Array
from ._method import (
    MIN_OBSERVATIONS,
    Method,
    Outlook,
    ReadsQuantile,
    Shared,
    StaticMethod,
    quantile_rule,
)
from ._shapes import Empirical, Weighted, tail_needs


@dataclass(frozen=True)
class _FromData(StaticMethod):
    def min_observations(self, level: float) -> int:
        return max(MIN_OBSERVATIONS, tail_needs(level))


@dataclass(frozen=True)
class Historical(_FromData, ReadsQuantile):
    """`quantile` is "linear" by default, as in R and NumPy."""

    name = "Historical simulation"
    description = (
        "Every past return is taken as equally likely to come again. This assumes no law, but it "
        "ignores whether markets are calm or rough now."
    )

    quantile: str = field(default="linear", kw_only=True)

    @property
    def label(self) -> str:
        return self._with_rule(self.name)

    def _fit(self, x: Array) -> Outlook:
        return Outlook(Empirical(x, self.quantile))


@dataclass(frozen=True)
class AgeWeighted(_FromData):
    """Boudoukh, Richardson and Whitelaw (1998)."""

    name = "Age-weighted historical simulation"
    description = (
        "Recent returns count for more than old ones. The figure rises at once after a large loss, "
        "but it rests on few of them."
    )
    _follows_market = True
    decay: float = 0.99

    def __post_init__(self) -> None:
        check_between("The decay", self.decay, 0.5, 1)

    @property
    def label(self) -> str:
        return f"{self.name}, decay {self.decay:g}"

    def _weighted(self, x: Array, counts: Array | float) -> Outlook:
        weights = counts * self.decay ** np.arange(x.size)[::-1]
        kept = weights > 1e-14
        return Outlook(Weighted(x[kept], weights[kept]))

    def _fit(self, x: Array) -> Outlook:
        return self._weighted(x, 1.0)

    def _resampled(
        self, x: Array, found: Outlook, rng: np.random.Generator, shared: Shared
    ) -> Outlook:
        """Random weights (the Bayesian bootstrap), which leave each return its age."""
        return self._weighted(x, rng.exponential(size=x.size))


@dataclass(frozen=True, eq=False)
class _Resampled(Empirical):
    def var_es(self, level: float) -> tuple[float, float]:
        """The means over all resamples, exactly: each rank is a weighted sum of the sorted losses.

        A resample's j-th largest loss is at least the sample's i-th when j or more of its n draws
        fall among the top i.
        """
        n, position = self.values.size, (self.values.size - 1) * level
        rank = math.floor(position + 1e-9)
        beyond, share = max(n - 1 - rank, 1), max(position - rank, 0.0)
        top = min(n, beyond + 40 + round(12 * math.sqrt(beyond)))
        losses, p = -self.ordered[:top], np.arange(top + 1) / n
        inner, outer = bdtrc(beyond, n, p), bdtrc(beyond - 1, n, p)
        var = (1 - share) * inner + share * outer
        es = (n * p * (1 - bdtrc(beyond - 1, n - 1, p)) + beyond * inner) / beyond
        return float(np.diff(var) @ losses), float(np.diff(es) @ losses)


@dataclass(frozen=True)
class Bootstrap(_FromData):
    name = "Bootstrap"
    description = (
        "The historical figure, averaged over every resample of the returns. It is smoother than "
        "historical simulation, and just as blind to the current volatility."
    )

    def _fit(self, x: Array) -> Outlook:
        return Outlook(_Resampled(x))


def stand_in(method: Method, x: Array) -> Outlook:
    """Historical simulation, for a sample on which the method cannot run."""
    return Outlook(Empirical(x, quantile_rule(method)))
