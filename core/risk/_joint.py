"""The joint law of the next returns of several positions."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from .._types import Array
from ._links import Days, Link, Seed
from ._position import held_return
from ._shapes import STANDARD_NORMAL, Empirical, Shape


@dataclass(frozen=True, eq=False)
class Joint:
    """Position i returns means[i] + sigmas[i]·z[i], and `link` joins the shocks z.

    `unfolds` turn each position's shocks into returns, if its volatility moves along a path.
    """

    means: Array
    sigmas: Array
    link: Link
    unfolds: Sequence[Callable[[Array], Array]] = ()

    def volatility(self, weights: Array) -> float:
        sizes = weights * self.sigmas
        return math.sqrt(max(float(sizes @ self.link.covariance @ sizes), 0.0))

    def next_return(self, weights: Array) -> tuple[Shape, float, float]:
        """The shape, mean and scale of a portfolio's. A copula's has to be simulated instead."""
        mean = float(weights @ self.means)
        if isinstance(self.link, Days):
            return Empirical(self.link.z @ (weights * self.sigmas)), mean, 1.0
        return STANDARD_NORMAL, mean, self.volatility(weights)

    def draw(self, paths: int, horizon: int, seed: Seed) -> Array:
        """Each position's return over the horizon, with a row for each path."""
        z = self.link.shocks(paths, horizon, seed)
        if horizon == 1:
            return np.maximum(self.means + self.sigmas * z[:, :, 0].T, -1.0)
        steps = (
            self.unfolds[i](shocks) if self.unfolds else self.means[i] + self.sigmas[i] * shocks
            for i, shocks in enumerate(z)
        )
        return np.array([held_return(returns) for returns in steps]).T
