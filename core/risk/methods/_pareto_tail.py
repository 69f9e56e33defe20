"""A sample whose worst losses follow a generalised Pareto law."""

import math
from dataclasses import dataclass

import numpy as np

from ..._checks import check_between
from ..._errors import InputError
from ..._format import confidence, count, percent
from ..._types import Array
from ...laws import GeneralizedPareto
from ...laws.internal import XI_LIMITS, fit_pareto
from ._base import MIN_OBSERVATIONS
from ._shapes import Empirical, Shape

MIN_EXTREMES = 10
_FEW_EXTREMES = 30
TAIL = 0.1


def shape_doubts(xi: float, points: int, noun: str) -> list[str]:
    texts = []
    if xi >= 1:
        texts.append(
            f"The fitted tail has no mean (its shape is {xi:.2f}, not below 1), so it sets no "
            "limit to the ES."
        )
    elif xi >= 0.5:
        texts.append(
            f"The fitted tail has no variance (its shape is {xi:.2f}), so the ES is very uncertain."
        )
    if not XI_LIMITS[0] + 1e-6 < xi < XI_LIMITS[1] - 1e-6:
        texts.append(
            f"The shape of the tail is on its bound ({xi:g}): the law does not suit these losses."
        )
    if points < _FEW_EXTREMES:
        texts.append(f"The tail is fitted to only {points} {noun}, so it is rough.")
    return texts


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

    def is_that_of(self, x: Array) -> bool:
        """Whether a sample of the same size has the same losses, from the threshold on."""
        own, edge = self.body.values, -self.law.loc
        return x.size == own.size and np.array_equal(x[x <= edge], own[own <= edge])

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
        texts = shape_doubts(self.law.xi, self.points, "losses")
        if 1 - level > self.share + 0.002:
            texts.append(
                f"The {confidence(level)} VaR lies below the threshold, which leaves "
                f"{percent(self.share, 1)} of the losses above it, so it is read from the data."
            )
        return texts


def check_tail(tail: object) -> None:
    check_between("The share of losses in the tail (0.1 for 10%)", tail, 0, 0.5001)


def tail_sample(tail: float) -> int:
    """The shortest sample that has enough losses in this share of it."""
    return max(MIN_OBSERVATIONS, math.ceil(MIN_EXTREMES / tail - 1e-9))
