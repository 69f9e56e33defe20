"""Historical simulation in which recent returns count for more (Salmi 1.6)."""

from dataclasses import dataclass

import numpy as np

from ..._checks import check_between
from ..._types import Array
from ._base import Outlook, Shared
from ._historical import FromData
from ._shapes import Weighted, decay_weights


@dataclass(frozen=True)
class AgeWeighted(FromData):
    """Historical simulation in which recent returns count for more.

    The method is that of Boudoukh, Richardson and Whitelaw (1998).

    Parameters
    ----------
    decay : float, default 0.99
        The weight of a return against that of the next one, between 0.5 and 1.
    """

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
        weights = counts * decay_weights(self.decay, x.size)[::-1]
        kept = weights > 1e-14
        return Outlook(Weighted(x[kept], weights[kept]))

    def _fit(self, x: Array) -> Outlook:
        return self._weighted(x, 1.0)

    def _resampled(
        self, x: Array, original: Outlook, rng: np.random.Generator, shared: Shared
    ) -> Outlook:
        """Random weights (the Bayesian bootstrap), which leave each return its age."""
        return self._weighted(x, rng.exponential(size=x.size))
