"""GARCH with regressors in its mean and in its variance.

    y[t] = b·x[t] + the model's own mean + e[t]
    state[t] = omega + c·v[t] + the model's own terms

The likelihood runs the usual recursion on y less b·x, with an omega for each period.
"""

import math
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from .._cached import cached_property
from .._calendar import future_index
from .._checks import MAX_HORIZON, as_series, check_count
from .._errors import InputError
from .._format import count, listing
from .._kernel import NO, kernel
from .._maximum import Bound, Problem
from .._regressors import aligned, check_independent
from .._types import Array, SeriesLike
from ..laws import Law
from . import _paths
from . import _recursion as slots
from ._layout import Layout
from ._process import Process
from ._recursion import OMEGA, Form, recurse
from ._volatility_fit import VolatilityFit, bounds_of

if TYPE_CHECKING:
    from ._model import Garch


@kernel
def _recurse_with(form: Form, theta: Array, omegas: Array, y: Array, tape: Array) -> None:
    for t in range(y.size):
        theta[OMEGA] = omegas[t]
        recurse(form, theta, y[t : t + 1], tape, t, NO)


@dataclass(frozen=True, eq=False)
class _Columns:
    """Regressors, and the centres and sizes that put them on the scale of the search."""

    frame: pd.DataFrame
    centres: Array
    sizes: Array

    @classmethod
    def of(cls, frame: pd.DataFrame, centred: bool) -> "_Columns":
        values = frame.to_numpy(np.float64)
        centres = values.mean(axis=0) * centred
        return cls(frame, centres, np.sqrt(np.mean((values - centres) ** 2, axis=0)))

    def scaled(self, frame: pd.DataFrame) -> Array:
        return np.asarray((frame.to_numpy(np.float64) - self.centres) / self.sizes)

    @cached_property
    def values(self) -> Array:
        return self.scaled(self.frame)

    def ahead(self, given: SeriesLike | None, dates: pd.Index, argument: str) -> pd.DataFrame:
        names = list(self.frame.columns)
        if given is None and names:
            raise InputError(
                f"The forecast needs {argument}: the values of {listing(names)} for the next "
                f"{count(len(dates), 'period')}."
            )
        if given is not None and not names:
            raise InputError(f"The model was fitted without {argument}.")
        frame = _table(given, dates, "the forecast")
        if list(frame.columns) == [f"x{i + 1}" for i in range(len(names))]:
            return frame  # columns with no names go by their order
        if missing := [name for name in names if name not in frame]:
            raise InputError(f"{argument} has no column for {listing(missing)}.")
        return frame[names]


def _table(given: SeriesLike | None, index: pd.Index, what: str) -> pd.DataFrame:
    return pd.DataFrame(index=index) if given is None else aligned(given, index, what)


def _check_signs(layout: Layout, frame: pd.DataFrame) -> None:
    if layout.variant.power != 0 and (negative := list(frame.columns[(frame < 0).any()])):
        raise InputError(
            f"The regressor {negative[0]} has negative values, which could make the variance "
            "negative. Use its square or its size, or EGARCH, which takes any sign."
        )


@dataclass(frozen=True, eq=False)
class _Likelihood:
    """The free parameters are the layout's, then b, then c. `y` is rescaled."""

    layout: Layout
    y: Array
    scale: float
    x: _Columns
    v: _Columns

    def parts(self, free: Array) -> tuple[Array, Array, Array]:
        own, b, c = np.split(free, np.cumsum([len(self.layout.free), self.x.sizes.size]))
        return self.layout.theta(own), b, c

    def tape(self, free: Array) -> Array:
        theta, b, c = self.parts(free)
        y, tape = self.y - self.x.values @ b, np.full((slots.TAPE_ROWS, self.y.size), np.nan)
        started = _paths.started(self.layout, theta, y).copy()
        if started[slots.START] > 0:  # it is left at 0 if the ARMA roots are not stable
            _recurse_with(self.layout.form, started, theta[OMEGA] + self.v.values @ c, y, tape)
        return tape

    def terms(self, free: Array) -> Array:
        e, sigma = self.tape(free)[[slots.RESIDUAL, slots.SIGMA]]
        try:
            law = self.layout.law(self.parts(free)[0])
        except InputError:  # a trial step beyond a bound
            return np.full(e.size, -math.inf)
        return np.asarray(law.logpdf(e / sigma) - np.log(sigma))

    def publish(self, free: Array) -> dict[str, float]:
        layout, (theta, b, c) = self.layout, self.parts(free)
        b, c = b / self.x.sizes, c / self.v.sizes
        theta[slots.MU] -= b @ self.x.centres
        theta[OMEGA] -= c @ self.v.centres
        own = layout.publish(layout.rescaled(theta, self.scale))
        names = [f"mean: {name}" for name in self.x.frame]
        names += [f"variance: {name}" for name in self.v.frame]
        values = [*own, *(b * self.scale), *(c * self.scale ** theta[slots.POWER])]
        return dict(zip(layout.names + names, map(float, values), strict=True))


@dataclass(frozen=True, eq=False)
class RegressionFit(VolatilityFit):
    """A GARCH model with regressors, as `Garch.fit` gives it when there are any.

    In `params`, the coefficient of a regressor NAME is "mean: NAME" or "variance: NAME". Every
    figure is in the units of the data and of the regressors.

    Attributes
    ----------
    model : Garch
        The specification.

    Examples
    --------
    >>> returns = data.sample("eustockmarkets").returns()
    >>> fit = garch.Garch().fit(returns["DAX"], x=returns[["CAC"]])
    >>> round(float(fit.params["mean: CAC"]), 1)
    0.7
    """

    model: "Garch"
    _likelihood: _Likelihood = field(repr=False)

    @property
    def label(self) -> str:
        """The model and its regressors, in words."""
        places = {"mean": self._likelihood.x.frame, "variance": self._likelihood.v.frame}
        parts = [f"{listing(list(x))} in the {place}" for place, x in places.items() if x.size]
        return f"{self.model.label}, with {', and '.join(parts)}"

    @cached_property
    def _tape(self) -> Array:
        return self._likelihood.tape(self._optimum.free)

    @property
    def _path(self) -> tuple[Array, Array]:
        return self._tape[slots.RESIDUAL], self._tape[slots.SIGMA]

    @property
    def law(self) -> Law:
        """The law of the standardised residuals."""
        return self._likelihood.layout.law(self._likelihood.parts(self._optimum.free)[0])

    def forecast(
        self,
        horizon: int = 10,
        *,
        x: SeriesLike | None = None,
        variance_x: SeriesLike | None = None,
    ) -> pd.DataFrame:
        """The mean, volatility and variance of each period ahead, given the regressors' values.

        Parameters
        ----------
        horizon : int, default 10
            The number of periods ahead, up to 1,000.
        x, variance_x : DataFrame, Series or array, optional
            The regressors of those periods, by date or in order. Each is needed if the fit had it.
            They are taken as certain.

        Returns
        -------
        DataFrame
            As from `GarchFit.forecast`, by its analytic method.

        Raises
        ------
        InputError
            If the horizon is out of range, or a regressor is missing or misaligned.
        """
        check_count("The horizon", horizon, 1, MAX_HORIZON)
        likelihood, dates = self._likelihood, future_index(self._data.index, horizon)
        layout, (theta, b, c) = likelihood.layout, likelihood.parts(self._optimum.free)
        in_mean = likelihood.x.ahead(x, dates, "x")
        in_variance = likelihood.v.ahead(variance_x, dates, "variance_x")
        _check_signs(layout, in_variance)
        response, added = Process(layout, theta)._response, likelihood.v.scaled(in_variance) @ c
        sigmas = _paths.expected_sigmas(layout, theta, self._tape, horizon, response, added)
        mean = _paths.expected_values(layout, theta, self._tape, sigmas)
        mean, sigmas = self._scale * (mean + likelihood.x.scaled(in_mean) @ b), self._scale * sigmas
        return pd.DataFrame({"mean": mean, "volatility": sigmas, "variance": sigmas**2}, dates)


def _starts(model: "Garch", likelihood: _Likelihood) -> list[Array]:
    """Least squares and the plain fit to its residuals; then with the regressors doing the work."""
    layout, x, v = likelihood.layout, likelihood.x.values, likelihood.v.values
    b = np.linalg.lstsq(x, likelihood.y)[0]
    rest = likelihood.y - x @ b
    if rest.std() < 1e-7:
        raise InputError("The regressors give the series exactly, which leaves no variance.")
    plain = model.fit(rest)
    starts: list[Array] = [
        np.concatenate([plain._theta[layout.free_slots], b, np.zeros(v.shape[1])])
    ]
    if v.size and layout.variant.power != 0:
        theta = layout.with_terms(plain._theta, layout.variant.guess(0.04, 0.7))
        theta[OMEGA] = 0.06 * rest.var()
        c = 0.2 * rest.var() / v.mean(axis=0) / v.shape[1]
        starts.append(np.concatenate([theta[layout.free_slots], b, c]))
    return starts


def fit_regression(
    model: "Garch",
    layout: Layout,
    data: SeriesLike,
    x: SeriesLike | None,
    variance_x: SeriesLike | None,
) -> RegressionFit:
    series = as_series(data, model.min_observations, "A GARCH fit")
    in_mean, in_variance = (_table(given, series.index, "the series") for given in (x, variance_x))
    if not (regressors := in_mean.shape[1] + in_variance.shape[1]):
        raise InputError("The table of regressors has no column.")
    as_series(series, 10 * (len(layout.free) + regressors), "A GARCH fit with these regressors")
    if in_variance.size and model.variance == "ewma":
        raise InputError("EWMA has no constant in its variance, and takes no regressor there.")
    ones, constant = np.ones((len(series), 1)), model.mean == "constant"
    check_independent(in_mean, ones if constant else None)
    check_independent(in_variance, ones)
    _check_signs(layout, in_variance)

    scale, in_logs = float(series.to_numpy().std()), layout.variant.power == 0
    columns = _Columns.of(in_mean, constant), _Columns.of(in_variance, in_logs)
    likelihood = _Likelihood(layout, series.to_numpy() / scale, scale, *columns)
    bounds = bounds_of(layout)
    if not in_logs:
        bounds += [
            Bound({i: 1.0}, 0.0, f"{name} adds nothing to the variance: it is on its bound (0).")
            for i, name in enumerate(in_variance, len(layout.free) + in_mean.shape[1])
        ]
    problem = Problem(likelihood.terms, likelihood.publish, bounds)
    optimum = problem.solve(_starts(model, likelihood), tries=2)
    return RegressionFit(series, scale, model, likelihood, _optimum=optimum)
