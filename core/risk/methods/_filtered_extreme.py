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
    """McNeil and Frey (2000). The share `tail` of the shocks is above the threshold."""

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
