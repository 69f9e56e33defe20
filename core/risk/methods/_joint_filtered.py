"""Filtered historical simulation with a model for each position."""

from dataclasses import dataclass, replace

import pandas as pd

from ..._errors import QuantailError
from ..._format import listing
from ..._notices import Notice, Rank
from .._position import Position
from ._base import Method, Outlook, ReadsQuantile, Shared, quantile_rule
from ._combined import Combined
from ._filtered import FilteredHistorical
from ._garch_base import GarchMethod
from ._joint_base import JointMethod, Laws, Linked
from ._links import Days
from ._shapes import tail_needs


@dataclass(frozen=True)
class JointFiltered(JointMethod, ReadsQuantile):
    """Filtered historical simulation with a GARCH model for each position.

    The shocks of one day stay together (Barone-Adesi, Giannopoulos and Vosper 1999). It has no
    bootstrap interval. With a single position it becomes `FilteredHistorical`.

    Parameters
    ----------
    model : garch.Garch, optional
        The model that is fitted to each position. By default, GJR(1,1) with a skewed Student law.
    quantile : {"unbiased", "linear"}, default "unbiased"
        The rule that reads the VaR from the sample of shocks. See `Historical`.
    """

    name = "Filtered historical simulation on joint days"
    description = (
        "Each position has its own GARCH model, which turns its past returns into shocks. The "
        "shocks of one day stay together, and are rescaled to each position's volatility "
        "forecast. No law is assumed, but the dependence is that of the whole past."
    )

    @property
    def label(self) -> str:
        return self._with_rule(super().label)

    def min_observations(self, level: float) -> int:
        return max(self.model.min_observations, tail_needs(level))

    @property
    def _alone(self) -> Method:
        return FilteredHistorical(self.model, quantile=self.quantile)

    def _link(self, z: pd.DataFrame, laws: Laws) -> Linked:
        return Days(z.to_numpy()), ()


def joint_stand_in(method: Method, position: Position) -> Outlook | None:
    """The joint filtered outlook, if a long position has run away under a one-series GARCH method.

    Such a method turns that position's vast gains into losses of more than it is worth.
    """
    if not isinstance(method, GarchMethod | Combined):
        return None
    if not (wild := position.runaway.to_numpy()[-1]).any():
        return None
    try:
        joint = JointFiltered(method.model, quantile=quantile_rule(method))
        outlook = joint._outlook(position, Shared())
    except QuantailError:
        return None
    names = listing(list(position.runaway.columns[wild]), 3)
    text = (
        f"The volatility of {names} is so high that a model of the whole portfolio would have it "
        "lose more than it is worth. These figures come from a model of each position instead, "
        "and are rough."
    )
    return replace(outlook, notices=(Notice(Rank.MODEL, text), *outlook.notices))
