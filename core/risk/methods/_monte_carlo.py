"""VaR from draws of a normal law."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from ..._checks import MAX_PATHS, check_count, check_seed, generator
from ..._errors import InputError
from ..._format import confidence
from ..._types import Array
from ._base import Outlook, StaticMethod
from ._shapes import Empirical, mean_and_deviation, tail_needs


class _Draws(Empirical):
    @lru_cache(maxsize=64)  # noqa: B019 - the few instances are cached anyway
    def var_es(self, level: float) -> tuple[float, float]:
        return super().var_es(level)

    def sample(self, size: tuple[int, int], rng: np.random.Generator) -> Array:
        return rng.standard_normal(size)


@lru_cache(maxsize=4)
def _draws(count: int, seed: int) -> _Draws:
    return _Draws(generator(seed).standard_normal(count))


@dataclass(frozen=True)
class MonteCarlo(StaticMethod):
    """The VaR and ES of draws from a normal law with the sample's mean and standard deviation.

    Parameters
    ----------
    draws : int, default 100000
        The number of draws for one period, from 100 to 1,000,000.
    seed : int, default 0
        The seed of those draws. Paths over several periods use the seed of `estimate`.
    """

    name = "Monte Carlo"
    description = (
        "Returns are drawn from a normal law with the sample's mean and standard deviation, and "
        "the figures are read from the draws. It tends to the normal method as they grow in "
        "number."
    )
    draws: int = 100_000
    seed: int = 0

    def __post_init__(self) -> None:
        check_count("The number of draws", self.draws, 100, MAX_PATHS)
        check_seed(self.seed)

    def min_observations(self, level: float) -> int:
        if self.draws < tail_needs(level):
            raise InputError(
                f"Monte Carlo VaR at {confidence(level)} needs at least {tail_needs(level):,} "
                "draws."
            )
        return super().min_observations(level)

    def _fit(self, x: Array) -> Outlook:
        return Outlook(_draws(self.draws, self.seed), *mean_and_deviation(x))
