"""The variance-covariance method, with DCC correlations."""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from ..._errors import InputError
from ...garch import Garch
from ...multivariate.internal import MAX_SERIES, as_returns
from ._joint_base import JointMethod, Laws, Linked, dcc_link


@dataclass(frozen=True)
class DynamicCovariance(JointMethod):
    """The variance-covariance method, with GARCH volatilities and DCC correlations.

    Its sample and EWMA forms are the methods `Normal` and `RiskMetrics`. It has no bootstrap
    interval. With a single position it becomes `Parametric`.

    Parameters
    ----------
    model : garch.Garch, optional
        The model that is fitted to each position. Its law must be normal. By default, GARCH(1,1).
    """

    name = "Variance-covariance by DCC"
    description = (
        "Each position has its own GARCH volatility, their correlations follow Engle's DCC "
        "model, and the law is normal. It follows the market, but its tails are too thin."
    )
    _most_positions = MAX_SERIES
    model: Garch = field(default=Garch())

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.model.law != "normal":
            raise InputError(
                "The variance-covariance method takes a normal law. For another, use "
                "CopulaMonteCarlo(dynamic=True)."
            )

    def _effort(self, positions: int, horizon: int) -> float:
        return positions**2

    def _link(self, z: pd.DataFrame, laws: Laws) -> Linked:
        return dcc_link(as_returns(z, 1, "DCC").to_numpy(), np.asarray)
