"""The variance-covariance method (Salmi 1.8.1)."""

from dataclasses import dataclass

from ..._types import Array
from ._base import Outlook, StaticMethod
from ._shapes import STANDARD_NORMAL, mean_and_deviation


@dataclass(frozen=True)
class Normal(StaticMethod):
    """The variance-covariance method: a normal law with the sample's mean and variance.

    Real returns have heavier tails, so it tends to understate risk at 99% and above. The method has
    no settings.
    """

    name = "Normal"
    description = (
        "Returns are taken as normal, with the mean and standard deviation of the sample: the "
        "variance-covariance method. Real returns have heavier tails, so this tends to understate "
        "risk at 99% and above."
    )

    def _fit(self, x: Array) -> Outlook:
        return Outlook(STANDARD_NORMAL, *mean_and_deviation(x))
