"""A generalised Pareto law for the largest losses (Salmi 1.7.1)."""

from dataclasses import dataclass

from ..._types import Array
from ._base import Outlook, StaticMethod
from ._pareto_tail import TAIL, ParetoTail, check_tail, tail_sample
from ._shapes import Empirical


@dataclass(frozen=True)
class PeaksOverThreshold(StaticMethod):
    """A generalised Pareto law, fitted to the largest losses. It ignores current volatility.

    Parameters
    ----------
    tail : float, default 0.1
        The fraction of the periods whose loss lies above the threshold, up to 0.5.
    """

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

    def _refit(self, x: Array, last: Outlook | None) -> Outlook:
        """On most days, the same losses lie in the tail as on the day before."""
        if last and isinstance(tail := last.shocks, ParetoTail) and tail.is_that_of(x):
            return Outlook(ParetoTail(Empirical(x), tail.law, tail.points))
        return self._fit(x)
