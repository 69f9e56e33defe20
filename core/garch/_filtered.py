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
from ..diagnostics._residuals import Residuals
from . import _paths
from . import _recursion as slots
from ._process import Process

if TYPE_CHECKING:
    from ._model import Garch


@dataclass(frozen=True, eq=False)
class Simulation(Displayed):
    """Simulated futures: a row for each period ahead, a column for each path."""

    values: pd.DataFrame
    volatility: pd.DataFrame


@dataclass(frozen=True, eq=False)
class Filtered(Displayed, Process):
    """Every series here is in the units of the data, and dated by the period that it is for."""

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
        return len(self._data)

    @property
    def data(self) -> pd.Series:
        return self._data.copy()

    @property
    def volatility(self) -> pd.Series:
        """The standard deviation of each period, given the periods before it."""
        return self._row(slots.SIGMA, "volatility")

    @property
    def residuals(self) -> pd.Series:
        return self._row(slots.RESIDUAL, "residual")

    @property
    def _shocks(self) -> Array:
        return self._tape[slots.RESIDUAL, -self.nobs :] / self._tape[slots.SIGMA, -self.nobs :]

    @property
    def std_residuals(self) -> pd.Series:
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
        return float(np.sum(self.law.logpdf(self.std_residuals) - np.log(self.volatility)))

    def filter(self, data: SeriesLike) -> "Filtered":
        """Carry on over the observations that follow these, with the same parameters."""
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
        """Future paths. Shocks come from the law or, with `bootstrap`, from the residuals."""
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

        "analytic" takes the expectation of the quantity that the equation is written in. That is
        the expected variance, except beyond one step for EGARCH (log variance) and APARCH
        (sigma^delta), where "simulation" gives the expected variance instead.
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
        """The next volatility after each shock, from the average volatility (Engle and Ng 1993)."""
        layout, theta = self._layout, self._theta
        terms, (slope, constant) = layout.terms(theta), self._response
        sigma = math.sqrt(np.mean(self._tape[slots.SIGMA] ** 2))
        state = math.log(sigma**2) if terms.power == 0 else sigma**terms.power
        grid = np.linspace(-5, 5, 201) * sigma if shocks is None else np.ravel(shocks).astype(float)
        rest = terms.omega + (terms.beta.sum() + slope[1:].sum()) * state + constant[1:].sum()
        states = rest + np.array([_paths.lag_news(layout, theta, 0, e, sigma) for e in grid])
        index = pd.Index(grid, name="shock")
        return pd.Series(_paths.sigma_of(states, terms.power), index, name="volatility")
