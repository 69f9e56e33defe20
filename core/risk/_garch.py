"""Methods that scale shocks by a GARCH forecast (Salmi 1.7.2 and 1.8.3)."""

from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from .._errors import InputError
from .._types import Array, BoolArray, IntArray
from ..garch import Garch, _paths
from ..garch._rolling import Refits
from ._method import Method, Outlook, Rolled, empirical_var_es, tail_needs


@dataclass(frozen=True)
class _GarchMethod(Method):
    model: Garch = field(default_factory=lambda: Garch(variance="gjr", law="skew-t"))

    def __post_init__(self) -> None:
        if not isinstance(self.model, Garch):
            kind = type(self.model).__name__
            raise InputError(f"{self.name} takes a garch.Garch(...) specification, not a {kind}.")

    @property
    def label(self) -> str:
        return f"{self.name} on {self.model.label}"

    def min_observations(self, level: float) -> int:
        return self.model.min_observations

    def _outlook(self, returns: pd.Series) -> Outlook:
        fit = self.model.fit(returns)
        model = fit._layout, fit._theta, fit._tape
        mean, sigma = (float(part[0, 0]) for part in _paths.draw(*model, np.zeros((1, 1))))
        return Outlook(mean, sigma, fit.law, lambda z: _paths.draw(*model, z)[0], fit)


@dataclass(frozen=True)
class Parametric(_GarchMethod):
    name = "Parametric"
    description = (
        "A GARCH model forecasts the next volatility, and its fitted law gives the size of a rare "
        "shock. The figure follows the market, and is as good as the law's fit to the tail."
    )

    def _roll(
        self, x: Array, starts: IntArray, ends: IntArray, refit: BoolArray, level: float
    ) -> Rolled:
        refits = Refits(self.model, x, starts, ends, refit)
        mean, sigma = np.array([step[:2] for step in refits.steps()]).T
        var, es = refits.laws.var_es(level)
        return Rolled(sigma * var - mean, sigma * es - mean, refits.failed)


@dataclass(frozen=True)
class FilteredHistorical(_GarchMethod):
    name = "Filtered historical simulation"
    description = (
        "A GARCH model turns each past return into a shock, by dividing it by the volatility of "
        "its day. The shocks are then rescaled to the volatility forecast. The figure follows "
        "the market, and the shape of the tail comes from the data."
    )

    def min_observations(self, level: float) -> int:
        return max(self.model.min_observations, tail_needs(level))

    def _outlook(self, returns: pd.Series) -> Outlook:
        outlook = super()._outlook(returns)
        assert outlook.fit is not None
        return replace(outlook, shocks=outlook.fit.std_residuals.to_numpy())

    def _roll(
        self, x: Array, starts: IntArray, ends: IntArray, refit: BoolArray, level: float
    ) -> Rolled:
        refits = Refits(self.model, x, starts, ends, refit)
        rows = [(m, s, *empirical_var_es(z, level)) for m, s, z in refits.steps()]
        mean, sigma, var, es = np.array(rows).T
        return Rolled(sigma * var - mean, sigma * es - mean, refits.failed)


def checked_method(method: Method | None) -> Method:
    if method is None:
        return FilteredHistorical()
    if not isinstance(method, Method):
        raise InputError(f"method must be a risk method such as risk.Historical(), not {method!r}.")
    return method
