"""RiskMetrics (1996): normal returns with zero mean and an exponentially weighted variance."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from ..._checks import check_between
from ..._types import Array, IntArray
from .._position import Position
from ._base import Attempt, Method, Outlook, Shared, Windows, live
from ._garch_base import stale_notices
from ._shapes import STANDARD_NORMAL, decay_weights


@dataclass(frozen=True)
class RiskMetrics(Method):
    """RiskMetrics (1996): a normal law with zero mean and an exponentially weighted variance.

    Several periods use the square root of time.

    Parameters
    ----------
    decay : float, default 0.94
        The weight of a squared return against that of the next one, between 0.5 and 1.
    """

    name = "RiskMetrics"
    description = (
        "The variance is an average of past squared returns that forgets them at a fixed rate, "
        "and the law is normal. It follows the market with nothing to estimate, but its tails "
        "are too thin."
    )
    _square_root_of_time = True
    _follows_market = True
    decay: float = 0.94

    def __post_init__(self) -> None:
        check_between("The decay", self.decay, 0.5, 1)

    @property
    def label(self) -> str:
        return f"{self.name}, decay {self.decay:g}"

    def _ages(self, x: Array) -> tuple[IntArray, Array]:
        """The rows that count, latest first, and their weights."""
        rows = np.flatnonzero(live(x))[::-1][: math.ceil(-40 / math.log(self.decay))]
        return rows, decay_weights(self.decay, rows.size)

    def _weighted(self, x: Array, rng: np.random.Generator | None = None) -> Outlook:
        rows, weights = self._ages(x)
        weights = weights * (rng.exponential(size=rows.size) if rng else 1)
        sigma = math.sqrt(weights @ x[rows] ** 2 / weights.sum())
        return Outlook(STANDARD_NORMAL, 0.0, sigma, volatility=sigma)

    def _outlook(self, position: Position, shared: Shared) -> Outlook:
        x = position.returns.to_numpy()
        return replace(self._weighted(x), notices=stale_notices(x))

    def _attempts(self, windows: Windows) -> Iterator[Attempt]:
        return (Attempt(self._weighted(x), False) for x, _ in windows)

    def _resampled(
        self, x: Array, original: Outlook, rng: np.random.Generator, shared: Shared
    ) -> Outlook:
        """Random weights (the Bayesian bootstrap), which leave each return its age."""
        return self._weighted(x, rng)
