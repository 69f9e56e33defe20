"""An extreme value law for the worst loss of each block (Salmi 1.7.1)."""

import math
from dataclasses import dataclass

import numpy as np
from scipy.special import gamma, gammainc

from ..._checks import check_count
from ..._format import confidence
from ..._types import Array
from ...laws import GeneralizedExtremeValue
from ...laws.internal import fit_maxima
from ._base import MIN_OBSERVATIONS, Outlook, Shared, StaticMethod
from ._pareto_tail import MIN_EXTREMES, TAIL, shape_doubts
from ._shapes import Empirical, Shape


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
        texts = shape_doubts(self.law.xi, self.maxima.size, "blocks")
        if level**self.block < 0.2:
            texts.append(
                f"At {confidence(level)} the VaR is below most block maxima, where their law says "
                "little."
            )
        return texts


@dataclass(frozen=True)
class BlockMaxima(StaticMethod):
    """A generalised extreme value law, fitted to the worst loss of each block of periods.

    It takes the losses as independent, and needs at least ten blocks. Several periods use the
    square root of time.

    Parameters
    ----------
    block : int, default 21
        The number of periods in a block, from 2 to 10,000. Blocks are counted back from the latest
        return.
    """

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
        self, x: Array, original: Outlook, rng: np.random.Generator, shared: Shared
    ) -> Outlook:
        blocks = x[x.size % self.block :].reshape(-1, self.block)
        return self._fit(rng.choice(blocks, len(blocks)).ravel())
