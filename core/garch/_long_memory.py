"""Volatility whose shocks fade slowly: what such a model provides, and its fit."""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass, field
from typing import ClassVar

import numpy as np
import pandas as pd

from .._cached import cached_property
from .._calendar import future_index
from .._checks import MAX_HORIZON, as_series, check_choice, check_count
from .._errors import InputError
from .._maximum import Bound, Problem
from .._types import Array, IntArray, SeriesLike
from ..laws import Law
from ..laws.internal import LAWS
from ._model import Garch, layout_of
from ._variants._base import Bound as NamedBound
from ._volatility_fit import VolatilityFit

MIN_OBSERVATIONS = 250
_BACKCAST = 0.94 ** np.arange(75)


@dataclass(frozen=True)
class LongMemory(ABC):
    """A variance equation with a constant mean. Its parameters are for data of variance 1."""

    law: str = "normal"

    _title: ClassVar[str]
    _names: ClassVar[tuple[str, ...]]  # omega comes first, and alone has a unit
    _bounds: ClassVar[tuple[NamedBound, ...]]
    _guesses: ClassVar[tuple[tuple[float, ...], ...]]

    def __post_init__(self) -> None:
        check_choice("law", self.law, LAWS)

    @property
    def label(self) -> str:
        """The model in words."""
        return f"{self._title}, {LAWS[self.law].label} law"

    @abstractmethod
    def _variances(self, own: Array, squares: Array, start: float) -> Array:
        """That of each period, from the squared residuals before it."""

    @abstractmethod
    def _ahead(
        self, own: Array, squares: Array, start: float, origins: IntArray, horizon: int
    ) -> Array:
        """For each origin, a row of the expected variances that follow `squares[:origin]`."""

    def fit(self, data: SeriesLike) -> "LongMemoryFit":
        """Estimate the parameters by maximum likelihood.

        Parameters
        ----------
        data : Series or array
            At least 250 returns in any unit, oldest first. Missing values are an error.

        Returns
        -------
        LongMemoryFit
            In the units of `data`. Its `warnings` say if it did not converge or is on a bound.

        Raises
        ------
        InputError
            If the data are constant, not finite, or too few.
        QuantailError
            If the likelihood is not finite on them.
        """
        series = as_series(data, MIN_OBSERVATIONS, "A long-memory fit")
        plain, scale = Garch(law=self.law).fit(series), float(series.to_numpy().std())
        layout, likelihood = plain._layout, _Likelihood(self, series.to_numpy() / scale, scale)
        names = ["mu", *self._names, *layout.law_names]
        of_law = [bound for bound in layout.bounds if set(bound.weights) <= set(layout.law_names)]
        bounds = [
            Bound({names.index(name): weight for name, weight in weights.items()}, limit, message)
            for weights, limit, message in (*self._bounds, *of_law)
        ]
        starts = [[plain._free[0], *guess, *plain._free[4:]] for guess in self._guesses]
        optimum = Problem(likelihood.terms, likelihood.publish, bounds).solve(starts, tries=2)
        return LongMemoryFit(series, scale, self, likelihood, _optimum=optimum)


@dataclass(frozen=True, eq=False)
class _Likelihood:
    """The free parameters are the mean, the equation's, then the law's. `y` is rescaled."""

    model: LongMemory
    y: Array
    scale: float

    @cached_property
    def start(self) -> float:
        """The variance before the sample: the backcast of `Garch`."""
        squares = (self.y[: _BACKCAST.size] - self.y.mean()) ** 2
        return max(float(np.average(squares, weights=_BACKCAST)), 1e-8)

    def own(self, free: Array) -> Array:
        return free[1 : 1 + len(self.model._names)]

    def shape(self, free: Array) -> dict[str, float]:
        names = layout_of(Garch(law=self.model.law)).law_names
        values = zip(names, free[1 + len(self.model._names) :].tolist(), strict=True)
        return {name: 1 / value if name == "nu" else value for name, value in values}

    def path(self, free: Array) -> tuple[Array, Array]:
        e = self.y - free[0]
        return e, np.sqrt(self.model._variances(self.own(free), e**2, self.start))

    def terms(self, free: Array) -> Array:
        e, sigma = self.path(free)
        try:
            law = LAWS[self.model.law](**self.shape(free))
        except InputError:  # a trial step beyond a bound
            return np.full(e.size, -math.inf)
        return np.asarray(law.logpdf(e / sigma) - np.log(sigma))

    def publish(self, free: Array) -> dict[str, float]:
        own = dict(zip(self.model._names, self.own(free).tolist(), strict=True))
        own["omega"] *= self.scale**2
        return {"mu": float(free[0]) * self.scale} | own | self.shape(free)


@dataclass(frozen=True, eq=False)
class LongMemoryFit(VolatilityFit):
    """A long-memory model fitted to one series, in the units of the data.

    Attributes
    ----------
    model : Figarch
        The specification.

    Examples
    --------
    >>> fit = garch.Figarch().fit(data.sample("eustockmarkets").returns()["DAX"])
    >>> fit.forecast(20).shape
    (20, 3)
    """

    model: LongMemory
    _likelihood: _Likelihood = field(repr=False)

    @property
    def label(self) -> str:
        """The model in words."""
        return self.model.label

    @cached_property
    def _path(self) -> tuple[Array, Array]:
        return self._likelihood.path(self._optimum.free)

    @property
    def law(self) -> Law:
        """The law of the standardised residuals."""
        return LAWS[self.model.law](**self._likelihood.shape(self._optimum.free))

    def _variances_from(self, values: Array, origins: IntArray, horizon: int) -> Array:
        """The forecasts after each `values[:origin]`. The values open with the fit's own data."""
        free, likelihood = self._optimum.free, self._likelihood
        squares = (values / self._scale - free[0]) ** 2
        ahead = self.model._ahead(likelihood.own(free), squares, likelihood.start, origins, horizon)
        return self._scale**2 * ahead

    def forecast(self, horizon: int = 10) -> pd.DataFrame:
        """The mean, volatility and expected variance of each period ahead (not cumulative).

        Parameters
        ----------
        horizon : int, default 10
            The number of periods ahead, up to 1,000.

        Returns
        -------
        DataFrame
            `mean`, `volatility` and `variance`, by the period that they are for.

        Raises
        ------
        InputError
            If the horizon is out of range.
        """
        check_count("The horizon", horizon, 1, MAX_HORIZON)
        (variance,) = self._variances_from(self._data.to_numpy(), np.array([self.nobs]), horizon)
        columns = {"mean": self.params["mu"], "volatility": np.sqrt(variance), "variance": variance}
        return pd.DataFrame(columns, future_index(self._data.index, horizon))
