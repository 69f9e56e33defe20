"""Methods that fit a law to the extremes alone (Salmi 1.7.1)."""

import math
from dataclasses import dataclass

import numpy as np
from scipy.special import gamma, gammainc

from .._checks import check_between, check_count
from .._errors import InputError
from .._format import confidence, count, percent
from .._types import Array
from ..laws import GeneralizedExtremeValue, GeneralizedPareto
from ..laws._fit import XI_LIMITS, fit_maxima, fit_pareto
from ._method import MIN_OBSERVATIONS, Outlook, Shared, StaticMethod
from ._shapes import Empirical, Shape

MIN_EXTREMES = 10
_FEW_EXTREMES = 30
TAIL = 0.1


def shape_doubts(xi: float, points: int, noun: str) -> list[str]:
    found = []
    if xi >= 1:
        found.append(
            f"The fitted tail has no mean (its shape is {xi:.2f}, not below 1), so it sets no "
            "limit to the ES."
        )
    elif xi >= 0.5:
        found.append(
            f"The fitted tail has no variance (its shape is {xi:.2f}), so the ES is very uncertain."
        )
    if not XI_LIMITS[0] + 1e-6 < xi < XI_LIMITS[1] - 1e-6:
        found.append(
            f"The shape of the tail is on its bound ({xi:g}): the law does not suit these losses."
        )
    if points < _FEW_EXTREMES:
        found.append(f"The tail is fitted to only {points} {noun}, so it is rough.")
    return found


@dataclass(frozen=True, eq=False)
class ParetoTail(Shape):
    """The values as they are, but the `points` losses above a threshold follow `law`."""

    body: Empirical
    law: GeneralizedPareto
    points: int

    @classmethod
    def above(cls, x: Array, threshold: float) -> "ParetoTail":
        losses = -x[x < -threshold]
        if losses.size < MIN_EXTREMES:
            raise InputError(
                f"There {'is' if losses.size == 1 else 'are'} "
                f"{count(losses.size, 'loss', 'losses')} above the threshold, and a tail needs at "
                f"least {MIN_EXTREMES}."
            )
        return cls(Empirical(x), fit_pareto(losses, threshold), losses.size)

    @classmethod
    def of(cls, x: Array, tail: float) -> "ParetoTail":
        points = round(tail * x.size)
        return cls.above(x, -float(np.partition(x, points)[points]))

    @property
    def share(self) -> float:
        return self.points / self.body.values.size

    def quantile(self, p: Array) -> Array:
        values, inside = self.body.quantile(p), p < self.share
        values[inside] = -self.law._value(np.maximum(p[inside] / self.share, 1e-300))
        return values

    def var_es(self, level: float) -> tuple[float, float]:
        p = 1 - level
        if p <= self.share + 1e-12:
            var = float(self.law._value(np.array(p / self.share)))
            return var, self.law.mean_above(var)
        n = self.body.values.size
        losses = -self.body.ordered[self.points : math.floor(p * n + 1e-9) + 1]
        var = float(losses[-1])
        excess = self.share * (self.law.mean_above(self.law.loc) - var) + np.sum(losses - var) / n
        return var, var + float(excess) / p

    def doubts(self, level: float) -> list[str]:
        inside = (
            f"The {confidence(level)} VaR lies below the threshold, which leaves "
            f"{percent(self.share, 1)} of the losses above it, so it is read from the data."
        )
        return shape_doubts(self.law.xi, self.points, "losses") + [inside] * (
            1 - level > self.share + 0.002
        )


def check_tail(tail: object) -> None:
    check_between("The share of losses in the tail (0.1 for 10%)", tail, 0, 0.5001)


def tail_sample(tail: float) -> int:
    """The shortest sample that has enough losses in this share of it."""
    return max(MIN_OBSERVATIONS, math.ceil(MIN_EXTREMES / tail - 1e-9))


@dataclass(frozen=True)
class PeaksOverThreshold(StaticMethod):
    """The threshold leaves the share `tail` of the losses above it."""

    name = "Peaks over threshold"
    description = (
        "A generalised Pareto law is fitted to the largest losses. It reaches beyond the worst "
        "loss seen, which suits very high levels, but it ignores the current volatility."
    )
    tail: float = TAIL

    def __post_init__(self) -> None:
        check_tail(self.tail)

    @property
    def label(self) -> str:
        return f"{self.name}, on the worst {100 * self.tail:.3g}%"

    def min_observations(self, level: float) -> int:
        return tail_sample(self.tail)

    def _fit(self, x: Array) -> Outlook:
        return Outlook(ParetoTail.of(x, self.tail))


@dataclass(frozen=True, eq=False)
class BlockTail(Shape):
    """One period's loss, if the largest of `block` independent ones follows `law`."""

    body: Empirical
    law: GeneralizedExtremeValue
    maxima: Array
    block: int

    @classmethod
    def of(cls, x: Array, block: int) -> "BlockTail":
        maxima = -x[x.size % block :].reshape(-1, block).min(axis=1)
        return cls(Empirical(x), fit_maxima(maxima), maxima, block)

    def var_es(self, level: float) -> tuple[float, float]:
        law, depth = self.law, -math.log(level)
        var, xi = float(law._value(np.array(self.block * depth))), law.xi
        if xi >= 1:
            return var, math.inf
        xi = xi if abs(xi) > 1e-7 else 1e-7
        mean_power = self.block**-xi * gamma(1 - xi) * gammainc(1 - xi, depth) / (1 - level)
        return var, law.loc + law.scale * float(mean_power - 1) / xi

    def quantile(self, p: Array) -> Array:
        """The law of the maxima says nothing of ordinary days, which are drawn as they were."""
        return np.where(
            p < TAIL, -self.law._value(-self.block * np.log1p(-p)), self.body.quantile(p)
        )

    def doubts(self, level: float) -> list[str]:
        low = (
            f"At {confidence(level)} the VaR is below most block maxima, where their law says "
            "little."
        )
        return shape_doubts(self.law.xi, self.maxima.size, "blocks") + [low] * (
            level**self.block < 0.2
        )


@dataclass(frozen=True)
class BlockMaxima(StaticMethod):
    """Blocks of `block` periods are counted back from the latest return."""

    name = "Block maxima"
    description = (
        "A generalised extreme value law is fitted to the worst loss of each block of periods, and "
        "turned into a figure for one period. That takes the losses as independent: when they come "
        "in clusters, it understates the risk."
    )
    _square_root_of_time = True
    block: int = 21

    def __post_init__(self) -> None:
        check_count("The length of a block", self.block, 2, 10_000)

    @property
    def label(self) -> str:
        return f"{self.name}, in blocks of {self.block}"

    def min_observations(self, level: float) -> int:
        return max(MIN_OBSERVATIONS, MIN_EXTREMES * self.block)

    def _fit(self, x: Array) -> Outlook:
        return Outlook(BlockTail.of(x, self.block))

    def _resampled(
        self, x: Array, found: Outlook, rng: np.random.Generator, shared: Shared
    ) -> Outlook:
        blocks = x[x.size % self.block :].reshape(-1, self.block)
        return self._fit(rng.choice(blocks, len(blocks)).ravel())
