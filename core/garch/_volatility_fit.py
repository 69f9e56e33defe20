"""What the fits share whose likelihood is written in Python: with regressors, or a long memory."""

from abc import ABC, abstractmethod
from dataclasses import dataclass, field

import numpy as np
import pandas as pd
from scipy.special import ndtr

from .._cached import cached_property
from .._checks import looks_like_levels
from .._display import Displayed
from .._maximum import Bound, Estimated
from .._notices import NOT_CONVERGED, Notice, Rank, by_rank, texts_of, with_rank
from .._types import Array
from ._fit import LOOKS_LIKE_LEVELS, data_misfits
from ._layout import Layout


def bounds_of(layout: Layout) -> list[Bound]:
    """Those of a layout's free parameters, as a `Problem` takes them."""
    return [
        Bound(dict(enumerate(row.tolist())), float(limit), bound.message)
        for row, limit, bound in zip(layout.rows, layout.limits, layout.bounds, strict=True)
    ]


@dataclass(frozen=True, eq=False)
class VolatilityFit(Displayed, Estimated, ABC):
    _data: pd.Series = field(repr=False)
    _scale: float = field(repr=False)

    @property
    @abstractmethod
    def label(self) -> str:
        """The model in words."""

    @property
    @abstractmethod
    def _path(self) -> tuple[Array, Array]:
        """The residuals and their volatilities, on the rescaled data."""

    @property
    def nobs(self) -> int:
        """The number of observations."""
        return len(self._data)

    @property
    def n_params(self) -> int:
        """The number of parameters that were estimated."""
        return self._optimum.free.size

    @cached_property
    def loglik(self) -> float:
        """The log-likelihood at the estimates."""
        total = self._optimum.problem.total(self._optimum.free)
        return total - self.nobs * float(np.log(self._scale))

    @property
    def residuals(self) -> pd.Series:
        """Each observation less its mean, in the units of the data."""
        return pd.Series(self._scale * self._path[0], self._data.index, name="residual")

    @property
    def volatility(self) -> pd.Series:
        """The standard deviation of each period, given the periods before it."""
        return pd.Series(self._scale * self._path[1], self._data.index, name="volatility")

    @property
    def std_residuals(self) -> pd.Series:
        """Each residual over its volatility."""
        return (self.residuals / self.volatility).rename("standardised residual")

    @property
    def table(self) -> pd.DataFrame:
        """Each `estimate`, its robust `std_error`, and its `p_value` against 0 (for skew, 1)."""
        params, errors = self.params, self.std_errors
        null = pd.Series({"skew": 1.0, "nu": np.nan, "delta": np.nan})
        distance = (params - null.reindex(params.index, fill_value=0.0)) / errors
        p = pd.Series(2 * ndtr(-distance.abs().to_numpy()), params.index, name="p_value")
        return pd.concat([params, errors, p], axis=1)

    @cached_property
    def _notices(self) -> tuple[Notice, ...]:
        grave = [] if self.converged else [NOT_CONVERGED]
        grave += data_misfits(self._data.to_numpy(), self.std_residuals)
        if looks_like_levels(self._path[0]):  # of the residuals, since the mean may follow a level
            grave.append(LOOKS_LIKE_LEVELS)
        bounds = (text for text in self._optimum.warnings if text not in grave)
        return by_rank([*with_rank(Rank.MODEL, grave), *with_rank(Rank.TECHNICAL, bounds)])

    @property
    def warnings(self) -> tuple[str, ...]:
        """Sentences to show wherever this fit is shown, the gravest first."""
        return texts_of(self._notices)

    def summary(self) -> str:
        """The model, its criteria, estimates and warnings, as text to print."""
        return self._summary(self.label, self.nobs, self.loglik, self.warnings)
