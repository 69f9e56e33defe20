"""The joint law of the next returns of several positions."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from ..._types import Array, BoolArray
from .._position import held_return
from ._links import BesideCash, Days, Link, Seed
from ._shapes import STANDARD_NORMAL, Empirical, Shape


@dataclass(frozen=True, eq=False)
class Joint:
    """Position i returns means[i] + sigmas[i]·z[i], and `link` joins the shocks z.

    `unfolds` turn each position's shocks into returns, if its volatility moves along a path. No
    position returns less than `floor`.
    """

    means: Array
    sigmas: Array
    link: Link
    unfolds: Sequence[Callable[[Array], Array]] = ()
    floor: float = -math.inf

    def with_cash(self, cash: BoolArray, returns: Array) -> "Joint":
        """The law of all the positions, of which those marked `cash` earn their `returns`."""
        if not cash.any():
            return self
        means, sigmas, unfolds = returns.copy(), np.zeros(cash.size), iter(self.unfolds)
        means[~cash], sigmas[~cash] = self.means, self.sigmas
        link: Link = BesideCash(self.link, ~cash)
        if isinstance(self.link, Days):
            shocks = np.zeros((len(self.link.z), cash.size))
            shocks[:, ~cash] = self.link.z
            link = Days(shocks, kept=self.link.kept)
        every = [
            partial(np.add, mean) if is_cash else next(unfolds)
            for mean, is_cash in zip(means, cash, strict=True)
        ]
        return Joint(means, sigmas, link, every, self.floor)

    def volatility(self, weights: Array) -> float:
        sizes = weights * self.sigmas
        return math.sqrt(max(float(sizes @ self.link.covariance @ sizes), 0.0))

    def on_past_days(self) -> Array:
        """Each position's next return, with a row for the shocks of each past day."""
        assert isinstance(self.link, Days)
        return np.maximum(self.means + self.sigmas * self.link.z, self.floor)

    def next_return(self, weights: Array, rule: str) -> tuple[Shape, float, float]:
        """The shape, mean and scale of a portfolio's. A copula's has to be simulated instead."""
        if isinstance(self.link, Days):
            return Empirical(self.on_past_days() @ weights, rule), 0.0, 1.0
        return STANDARD_NORMAL, float(weights @ self.means), self.volatility(weights)

    def draw(self, paths: int, multiples: Array, seed: Seed) -> Array:
        """Each position's return over the horizon, with a row for each path.

        `multiples` scale the return of each period of the horizon.
        """
        z = self.link.shocks(paths, multiples.size, seed)
        if multiples.size == 1:
            return np.maximum(multiples * (self.means + self.sigmas * z[:, :, 0].T), -1.0)
        steps = (
            self.unfolds[i](shocks) if self.unfolds else self.means[i] + self.sigmas[i] * shocks
            for i, shocks in enumerate(z)
        )
        return np.array([held_return(multiples * returns) for returns in steps]).T
