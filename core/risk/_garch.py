"""Methods that scale shocks by a GARCH forecast (Salmi 1.7.2 and 1.8.3)."""

from abc import abstractmethod
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from .._errors import InputError
from .._format import count
from .._types import Array, BoolArray, IntArray
from ..garch import Garch, _paths
from ..garch._rolling import Refits
from ._method import Method, Outlook, Rolled, empirical_var_es, tail_needs

_ZEROS_KEPT = 4


def _live(x: Array) -> BoolArray:
    """False from the fifth zero in a row, which can be known on the day.

    Such a run is a halt or a back-filled price. A GARCH model would take its volatility to zero,
    and the first move after it for a shock of thousands of standard deviations.
    """
    positions = np.arange(x.size)
    last_move = np.maximum.accumulate(np.where(x != 0, positions, -1))
    return np.asarray(positions - last_move <= _ZEROS_KEPT)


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
        live = _live(returns.to_numpy())
        fit, notes = self.model.fit(returns[live]), []
        if stale := int(np.sum(~live)):
            notes.append(
                f"The model skips {count(stale, 'return')} in runs of more than {_ZEROS_KEPT} "
                "zeros, which it takes for stale prices."
            )
        model = fit._layout, fit._theta, fit._tape
        mean, sigma = (float(part[0, 0]) for part in _paths.draw(*model, np.zeros((1, 1))))
        return Outlook(mean, sigma, fit.law, lambda z: _paths.draw(*model, z)[0], fit, tuple(notes))

    @abstractmethod
    def _from_refits(self, refits: Refits, level: float) -> tuple[Array, Array]:
        """VaR and ES for each window."""

    def _roll(
        self, x: Array, starts: IntArray, ends: IntArray, refit: BoolArray, level: float
    ) -> Rolled:
        live = _live(x)
        before = np.concatenate([[0], np.cumsum(live)])
        starts, ends = before[starts], before[ends]
        rolled = Rolled(np.full(ends.size, np.nan), np.full(ends.size, np.nan), refit.copy())
        if (enough := ends - starts >= self.model.min_observations).any():
            refits = Refits(self.model, x[live], starts[enough], ends[enough], refit[enough])
            rolled.var[enough], rolled.es[enough] = self._from_refits(refits, level)
            rolled.failed[enough] = refits.failed
        return rolled


@dataclass(frozen=True)
class Parametric(_GarchMethod):
    name = "Parametric"
    description = (
        "A GARCH model forecasts the next volatility, and its fitted law gives the size of a rare "
        "shock. The figure follows the market, and is as good as the law's fit to the tail."
    )

    def _from_refits(self, refits: Refits, level: float) -> tuple[Array, Array]:
        mean, sigma = np.array([step[:2] for step in refits.steps()]).T
        var, es = refits.laws.var_es(level)
        return sigma * var - mean, sigma * es - mean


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

    def _from_refits(self, refits: Refits, level: float) -> tuple[Array, Array]:
        rows = [(m, s, *empirical_var_es(z, level)) for m, s, z in refits.steps()]
        mean, sigma, var, es = np.array(rows).T
        return sigma * var - mean, sigma * es - mean


def checked_method(method: Method | None) -> Method:
    if method is None:
        return FilteredHistorical()
    if not isinstance(method, Method):
        raise InputError(f"method must be a risk method such as risk.Historical(), not {method!r}.")
    return method
