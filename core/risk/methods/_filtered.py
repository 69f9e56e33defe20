"""Filtered historical simulation, the default method."""

from collections.abc import Callable
from dataclasses import dataclass

from ..._errors import InputError
from ..._types import Array
from ...laws import Law
from ._base import Method, ReadsQuantile
from ._garch_base import GarchMethod
from ._shapes import Empirical, Shape, tail_needs


@dataclass(frozen=True)
class FilteredHistorical(GarchMethod, ReadsQuantile):
    """Filtered historical simulation, the default method.

    A GARCH model divides each past return by the volatility of its day, and these shocks are
    rescaled to the volatility forecast.

    Parameters
    ----------
    model : garch.Garch, optional
        The volatility model. By default, GJR(1,1) with a skewed Student law.
    quantile : {"unbiased", "linear"}, default "unbiased"
        The rule that reads the VaR from the sample of shocks. See `Historical`.
    """

    name = "Filtered historical simulation"
    description = (
        "A GARCH model turns each past return into a shock, by dividing it by the volatility of "
        "its day. The shocks are then rescaled to the volatility forecast. The figure follows "
        "the market, and the shape of the tail comes from the data."
    )

    @property
    def label(self) -> str:
        return self._with_rule(super().label)

    def min_observations(self, level: float) -> int:
        return max(self.model.min_observations, tail_needs(level))

    def _shape(self, z: Array, law: Callable[[], Law]) -> Shape:
        return Empirical(z, self.quantile)


def checked_method(method: Method | None) -> Method:
    if method is None:
        return FilteredHistorical()
    if not isinstance(method, Method):
        raise InputError(f"method must be a risk method such as risk.Historical(), not {method!r}.")
    return method
