"""A GARCH model run over data with fixed parameters, and what it says of the periods after."""

import math
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Literal

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from .._cached import cached_property
from .._calendar import following, future_index
from .._checks import (
    MAX_HORIZON,
    as_series,
    check_choice,
    check_count,
    check_draws,
    check_simulation,
    generator,
)
from .._display import Displayed
from .._errors import InputError
from .._types import Array, SeriesLike
from ..diagnostics.internal import Residuals
from . import _paths
from . import _recursion as slots
from ._process import Process

if TYPE_CHECKING:
    from ._model import Garch


@dataclass(frozen=True, eq=False)
class Simulation(Displayed):
    """Simulated futures, with a row for each period ahead and a column for each path.

    Attributes
    ----------
    values : DataFrame
        The value of each period (not cumulative), in the units of the data.
    volatility : DataFrame
        Its standard deviation, given the path so far.
    """

    values: pd.DataFrame
    volatility: pd.DataFrame


@dataclass(frozen=True, eq=False)
class Filtered(Displayed, Process):
    """A GARCH model run over data with known parameters, as `Garch.filter` gives it.

    Every series here is in the units of the data, and dated by the period that it is for.

    Attributes
    ----------
    model : Garch
        The specification.
    """

    model: "Garch"
    _data: pd.Series = field(repr=False)
    _earlier: "Filtered | None" = field(repr=False)

    @cached_property
    def _tape(self) -> Array:
        history = None if self._earlier is None else self._earlier._tape
        return _paths.run(self._layout, self._theta, self._data.to_numpy(copy=True), history)

    @property
    def _calendar(self) -> pd.Index:
        index = self._data.index
        return index if self._earlier is None else self._earlier._calendar.append(index)

    def _row(self, row: int, name: str) -> pd.Series:
        return pd.Series(self._tape[row, -self.nobs :], self._data.index, name=name, copy=True)

    def _runnable(self) -> "Filtered":
        if not (np.isfinite(self._tape).all() and (self._tape[slots.SIGMA] > 0).all()):
            raise InputError(
                "With these parameters the variance overflows or falls to zero on these data. "
                "Check that both are in the same units."
            )
        return self

    @property
    def nobs(self) -> int:
        """The number of observations."""
        return len(self._data)

    @property
    def data(self) -> pd.Series:
        """A copy of the observations."""
        return self._data.copy()

    @property
    def volatility(self) -> pd.Series:
        """The standard deviation of each period, given the periods before it."""
        return self._row(slots.SIGMA, "volatility")

    @property
    def residuals(self) -> pd.Series:
        """Each observation less its mean, given the periods before it."""
        return self._row(slots.RESIDUAL, "residual")

    @property
    def _shocks(self) -> Array:
        return self._tape[slots.RESIDUAL, -self.nobs :] / self._tape[slots.SIGMA, -self.nobs :]

    @property
    def std_residuals(self) -> pd.Series:
        """Each residual over its volatility."""
        return pd.Series(self._shocks, self._data.index, name="standardised residual")

    @property
    def _checked(self) -> Residuals:
        """What the diagnostics test."""
        params = self.params
        ar, ma = (params.filter(regex=rf"^{side}\d").to_numpy() for side in ("ar", "ma"))
        return Residuals(
            self.std_residuals,
            "volatility",
            self.law,
            factors=((np.append(1.0, -ar), 1), (np.append(1.0, ma), 1)),
            variance_terms=0 if self.model.variance == "ewma" else sum(self.model.order),
        )

    @cached_property
    def loglik(self) -> float:
        """The log-likelihood of the observations, at these parameters."""
        return float(np.sum(self.law.logpdf(self.std_residuals) - np.log(self.volatility)))

    def filter(self, data: SeriesLike) -> "Filtered":
        """Carry on over the observations that follow these, with the same parameters.

        Parameters
        ----------
        data : Series or array
            The new observations only, in the same units. Undated ones take the next dates.

        Returns
        -------
        Filtered
            Its series cover the new observations, and its forecasts start after them.

        Raises
        ------
        InputError
            If the new dates do not follow the old, a value is missing, or the variance
            overflows or falls to zero.
        """
        new = as_series(data, 1, "Filtering", varying=False)
        new.index = following(self._calendar, new.index)
        return Filtered(self._layout, self._theta, self.model, new, self)._runnable()

    def simulate(
        self,
        horizon: int,
        paths: int = 1000,
        *,
        bootstrap: bool = False,
        seed: int | np.random.Generator = 0,
    ) -> Simulation:
        """Draw paths that carry on from the last observation.

        Parameters
        ----------
        horizon : int
            The number of periods ahead, up to 1,000.
        paths : int, default 1000
            The number of paths.
        bootstrap : bool, default False
            Draw the shocks from the standardised residuals, and not from the law.
        seed : int or numpy.random.Generator, default 0
            The same seed gives the same draws.

        Returns
        -------
        Simulation
            The values and volatilities of each path.

        Raises
        ------
        InputError
            If the horizon or the number of paths is out of range.
        """
        check_simulation(horizon, paths)
        rng, size = generator(seed), (paths, horizon)
        shocks = rng.choice(self._shocks, size) if bootstrap else self.law.sample(size, rng)
        index = future_index(self._calendar, horizon)
        drawn = _paths.draw(self._layout, self._theta, self._tape, shocks)
        return Simulation(*(pd.DataFrame(part.T, index, copy=False) for part in drawn))

    def forecast(
        self,
        horizon: int = 10,
        *,
        method: Literal["analytic", "simulation"] = "analytic",
        paths: int = 20_000,
        seed: int | np.random.Generator = 0,
    ) -> pd.DataFrame:
        """The mean, volatility and variance of each period ahead (not cumulative).

        Parameters
        ----------
        horizon : int, default 10
            The number of periods ahead, up to 1,000.
        method : {"analytic", "simulation"}, default "analytic"
            "analytic" takes the expectation of the quantity that the equation is written in.
            That is the expected variance, except beyond one step for EGARCH (log variance) and
            APARCH (sigma^delta), where "simulation" gives the expected variance instead.
        paths : int, default 20000
            The number of paths, for "simulation".
        seed : int or numpy.random.Generator, default 0
            The same seed gives the same draws.

        Returns
        -------
        DataFrame
            `mean`, `volatility` and `variance` in the units of the data, by the period that
            they are for.

        Raises
        ------
        InputError
            If the method is unknown, or the horizon or the number of paths is out of range.
        """
        check_draws(paths, seed)
        check_count("The horizon", horizon, 1, MAX_HORIZON)
        check_choice("method", method, ["analytic", "simulation"])
        layout, theta, tape = self._layout, self._theta, self._tape
        if method == "analytic":
            sigmas = _paths.expected_sigmas(layout, theta, tape, horizon, self._response)
        else:
            drawn = self.simulate(horizon, paths, seed=seed).volatility.to_numpy()
            sigmas = np.sqrt(np.mean(drawn**2, axis=1))
        mean = _paths.expected_values(layout, theta, tape, sigmas)
        columns = {"mean": mean, "volatility": sigmas, "variance": sigmas**2}
        return pd.DataFrame(columns, future_index(self._calendar, horizon))

    def news_impact(self, shocks: ArrayLike | None = None) -> pd.Series:
        """The next volatility after each shock, from the average volatility (Engle and Ng 1993).

        Parameters
        ----------
        shocks : array, optional
            In the units of the data. By default, 201 from -5 to 5 times the average volatility.

        Returns
        -------
        Series
            The volatility, indexed by the shock.
        """
        layout, theta = self._layout, self._theta
        terms, (slope, constant) = layout.terms(theta), self._response
        sigma = math.sqrt(np.mean(self._tape[slots.SIGMA] ** 2))
        state = math.log(sigma**2) if terms.power == 0 else sigma**terms.power
        grid = np.linspace(-5, 5, 201) * sigma if shocks is None else np.ravel(shocks).astype(float)
        rest = terms.omega + (terms.beta.sum() + slope[1:].sum()) * state + constant[1:].sum()
        states = rest + np.array([_paths.lag_news(layout, theta, 0, e, sigma) for e in grid])
        index = pd.Index(grid, name="shock")
        return pd.Series(_paths.sigma_of(states, terms.power), index, name="volatility")
