"""Historical simulation, which reads the tail from the returns themselves (Salmi 1.6)."""

from dataclasses import dataclass, field

from ..._types import Array
from ._base import MIN_OBSERVATIONS, Method, Outlook, ReadsQuantile, StaticMethod, quantile_rule
from ._shapes import Empirical, tail_needs


@dataclass(frozen=True)
class FromData(StaticMethod):
    def min_observations(self, level: float) -> int:
        return max(MIN_OBSERVATIONS, tail_needs(level))


@dataclass(frozen=True)
class Historical(FromData, ReadsQuantile):
    """Historical simulation: every past return is taken as equally likely to come again.

    Parameters
    ----------
    quantile : {"linear", "unbiased"}, default "linear"
        The rule that reads the VaR from the sample. "linear" is the default of R and NumPy (type
        7). "unbiased" (type 6) goes nearly one rank further into the tail, so that a new loss
        exceeds the VaR with the promised probability.
    """

    name = "Historical simulation"
    description = (
        "Every past return is taken as equally likely to come again. This assumes no law, but it "
        "ignores whether markets are calm or rough now."
    )

    quantile: str = field(default="linear", kw_only=True)

    @property
    def label(self) -> str:
        return self._with_rule(self.name)

    def _fit(self, x: Array) -> Outlook:
        return Outlook(Empirical(x, self.quantile))


def stand_in(method: Method, x: Array) -> Outlook:
    """Historical simulation, for a sample on which the method cannot run."""
    return Outlook(Empirical(x, quantile_rule(method)))
