"""A generalised Pareto tail on GARCH shocks (Salmi 1.7.2)."""

from collections.abc import Callable
from dataclasses import dataclass

from ..._types import Array
from ...laws import Law
from ._garch_base import GarchMethod
from ._pareto_tail import TAIL, ParetoTail, check_tail, tail_sample
from ._shapes import Shape


@dataclass(frozen=True)
class FilteredExtreme(GarchMethod):
    """A GARCH forecast, with a generalised Pareto law fitted to the worst of its shocks.

    The method is that of McNeil and Frey (2000).

    Parameters
    ----------
    model : garch.Garch, optional
        The volatility model. By default, GJR(1,1) with a skewed Student law.
    tail : float, default 0.1
        The fraction of the shocks that lie beyond the threshold, up to 0.5.
    """

    name = "Generalised Pareto tail"
    description = (
        "A GARCH model forecasts the next volatility, and a generalised Pareto law is fitted to "
        "the worst of its shocks. The figure follows the market, and reaches beyond the worst "
        "shock seen."
    )
    tail: float = TAIL

    def __post_init__(self) -> None:
        super().__post_init__()
        check_tail(self.tail)

    @property
    def label(self) -> str:
        return f"{self.name} (worst {100 * self.tail:.3g}%) on {self.model.label}"

    def min_observations(self, level: float) -> int:
        return max(self.model.min_observations, tail_sample(self.tail))

    def _shape(self, z: Array, law: Callable[[], Law]) -> Shape:
        return ParetoTail.of(z, self.tail)
