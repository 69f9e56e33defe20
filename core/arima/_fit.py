"""A fitted ARIMA model: its estimates, how precise they are, and its forecasts."""

import math
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
from scipy.special import ndtr

from .._cached import cached_property
from .._calendar import future_index
from .._checks import MAX_HORIZON, check_count, check_draws, check_simulation, generator
from .._display import Displayed
from .._errors import InputError
from .._format import count, number, p_value
from .._inference import Scored, numerical_precision
from .._types import Array
from ..diagnostics.internal import Residuals, without_ends
from . import _forecast, _roots, _words
from ._kalman import Innovations, Polynomials
from ._sample import Sample
from ._search import AR_LIMIT, Peak, innovations, regression

if TYPE_CHECKING:
    from ._model import Arima


@dataclass(frozen=True, eq=False)
class ArimaFit(Displayed, Scored):
    """An ARIMA model with its estimates, as `Arima.fit` returns it.

    Forecasts are in the units of the data. All else is on the model's Box-Cox scale, if any.

    Attributes
    ----------
    model : Arima
        The specification.
    method : str
        "ml" for exact maximum likelihood, or "css" for conditional least squares.
    """

    model: "Arima"
    method: str
    _sample: Sample = field(repr=False)
    _peak: Peak = field(repr=False)

    @cached_property
    def _polynomials(self) -> Polynomials:
        return self.model._orders.polynomials(self._peak.free, self._sample.difference)

    @cached_property
    def _factors(self) -> list[Array]:
        return self.model._orders.factors(self._peak.free)

    @cached_property
    def _filtered(self) -> Innovations:
        return innovations(self._sample, self.model._orders, self._peak.free, self.method)

    @cached_property
    def _slopes(self) -> Array:
        return regression(self._filtered)

    @cached_property
    def _shocks(self) -> Array:
        """The one-step errors, all brought to the variance of a shock. NaN where there is none."""
        errors, variances, _, _ = self._filtered
        return np.asarray(np.append(1.0, -self._slopes) @ errors / np.sqrt(variances))

    @cached_property
    def _variance(self) -> float:
        return float(np.nanmean(self._shocks**2))

    @property
    def converged(self) -> bool:
        """Whether the search reached a peak of the likelihood."""
        return bool(self._peak.converged)

    @property
    def data(self) -> pd.Series:
        """The values, with NaN for those missing and the periods that a regular calendar skips."""
        return self._sample.series.copy()

    @property
    def nobs(self) -> int:
        """The observations in the likelihood: differencing uses up the first ones."""
        lost = self._polynomials.ar.size - 1 if self.method == "css" else 0
        return self._sample.nobs - lost

    @property
    def n_params(self) -> int:
        """The number of estimated parameters, including the variance."""
        return self._peak.free.size + len(self._sample.regressors) + 1

    @property
    def loglik(self) -> float:
        """The Gaussian log-likelihood at the estimates."""
        return float(self._peak.loglik - self.nobs * math.log(self._sample.scale.unit))

    @property
    def aicc(self) -> float:
        """Akaike's criterion, corrected for small samples. Lower is better."""
        return self._criteria["aicc"]

    @property
    def hq(self) -> float:
        """Hannan and Quinn's criterion. Lower is better."""
        return self._criteria["hq"]

    @property
    def sigma(self) -> float:
        """The shocks' standard deviation in the bands: each term costs a degree of freedom."""
        kept = self.nobs - self.n_params + 1
        return self._sample.scale.unit * math.sqrt(self._variance * self.nobs / kept)

    @property
    def _names(self) -> list[str]:
        sides = zip(("ar", "ma", "sar", "sma"), self.model._orders[:4], strict=True)
        lags = [f"{side}{i + 1}" for side, size in sides for i in range(size)]
        return [*self._sample.regressors, *lags, "sigma2"]

    @property
    def _point(self) -> Array:
        return np.concatenate([self._slopes, self._peak.free, [math.log(self._variance)]])

    def _published(self, point: Array) -> Array:
        scale, orders, names = self._sample.scale, self.model._orders, self._sample.regressors
        origins = [scale.origin if name == "mu" else 0.0 for name in names]
        slopes = scale.unit * point[: len(names)] + origins
        lags = np.concatenate([factor[1:] for factor in orders.factors(point[len(names) : -1])])
        variance = scale.unit**2 * math.exp(point[-1])
        return np.concatenate([slopes, np.where(orders.is_ar, -lags, lags), [variance]])

    @property
    def params(self) -> pd.Series:
        """mu, drift (per period), ar1, ma1, sar1, sma1 and so on, and the variance sigma2."""
        return pd.Series(self._published(self._point), self._names, name="estimate")

    @cached_property
    def _on_circle(self) -> list[bool]:
        """For each of the four factors, whether it has a root on the unit circle."""
        orders = self.model._orders
        edge = np.abs(self._peak.free) > np.where(orders.is_ar, AR_LIMIT - 0.5, 1 - 1e-3)
        return [bool(part.any()) for part in orders.split(edge.astype(float))]

    @property
    def on_bound(self) -> bool:
        """Whether an AR or MA polynomial has a root on the unit circle."""
        return any(self._on_circle)

    @cached_property
    def _errors(self) -> tuple[Array, Array]:
        sample, orders, first = self._sample, self.model._orders, len(self._sample.regressors)
        used = np.isfinite(self._filtered.variances)

        def terms(point: Array) -> Array:
            filtered = innovations(sample, orders, point[first:-1], self.method)
            errors = np.append(1.0, -point[:first]) @ filtered.errors[:, used]
            variances = filtered.variances[used] * math.exp(point[-1])
            return np.asarray(-0.5 * (np.log(variances) + errors**2 / variances))

        effects = self._filtered.errors[1:, used] ** 2 / self._filtered.variances[used]
        room = np.maximum(1 - orders.partials(self._peak.free) ** 2, 1 / self.nobs)
        lags = np.where(orders.is_ar, 1 / room, room) / self.nobs
        steps = np.sqrt(np.r_[self._variance / effects.sum(axis=1), lags, 2 / self.nobs])
        moving = np.r_[[True] * first, ~np.repeat(self._on_circle, orders[:4]), True].astype(bool)
        precision = None
        with suppress(InputError):  # a step beside the optimum can break the filter down
            precision = numerical_precision(terms, self._point, np.diag(steps)[moving])
        if precision is None:
            return np.full(self.n_params, np.nan), np.full(self.n_params, np.nan)
        return precision.errors(self._published)

    @property
    def std_errors(self) -> pd.Series:
        """Standard errors from the Hessian. NaN for a polynomial with a unit root."""
        return pd.Series(self._errors[0], self._names, name="std_error", copy=True)

    @property
    def robust_std_errors(self) -> pd.Series:
        """Sandwich standard errors, which also hold under ARCH effects and heavy tails."""
        return pd.Series(self._errors[1], self._names, name="robust_std_error", copy=True)

    @property
    def table(self) -> pd.DataFrame:
        """Estimates, both standard errors, and the robust p-value against zero."""
        params, robust = self.params, self.robust_std_errors
        p = pd.Series(2 * ndtr(-(params / robust).abs().to_numpy()), params.index, name="p_value")
        return pd.concat([params, self.std_errors, robust, p.iloc[:-1]], axis=1)

    def _dated(self, values: Array, name: str) -> pd.Series:
        return without_ends(pd.Series(values, self._sample.series.index, name=name))

    @property
    def std_residuals(self) -> pd.Series:
        """Each residual over its standard deviation. NaN where a value is missing."""
        return self._dated(self._shocks / math.sqrt(self._variance), "standardised residual")

    @property
    def volatility(self) -> pd.Series:
        """Each residual's standard deviation: constant, except at the start and after a gap."""
        spread = self._sample.scale.unit * np.sqrt(self._variance * self._filtered.variances)
        return self._dated(spread, "volatility")

    @property
    def residuals(self) -> pd.Series:
        """Each value less its forecast from the values before. NaN where a value is missing."""
        return (self.std_residuals * self.volatility.to_numpy()).rename("residual")

    @property
    def _checked(self) -> Residuals:
        """What the diagnostics test."""
        period = self.model._orders.period
        factors = tuple(zip(self._factors, (1, 1, period, period), strict=True))
        return Residuals(self.std_residuals, "mean", factors=factors, period=period)

    @property
    def roots(self) -> pd.DataFrame:
        """The inverse roots, which lie inside the unit circle: `part`, `root` and `modulus`.

        Those of the seasonal parts are in B^s.
        """
        return _roots.table(self._factors)

    def psi_weights(self, count: int = 24) -> pd.Series:
        """The effect of a unit shock on the series, differences included.

        Parameters
        ----------
        count : int, default 24
            How many weights, up to 1,000.

        Returns
        -------
        Series
            By lag, from 0.

        Raises
        ------
        InputError
            If `count` is out of range.
        """
        weights = self._polynomials.psi(check_count("The count", count, 1, MAX_HORIZON))
        return pd.Series(weights, name="psi").rename_axis("lag")

    def equation(self, latex: bool = False) -> str:
        """The model with its estimates, where B moves a series one period back.

        Parameters
        ----------
        latex : bool, default False
            Write LaTeX, and not plain text.

        Returns
        -------
        str
            The equation, and the shocks' standard deviation.
        """
        return _words.equation(self, latex)

    @cached_property
    def warnings(self) -> tuple[str, ...]:
        """Sentences to show wherever this fit is shown."""
        return _words.warnings(self)

    def forecast(
        self,
        horizon: int = 10,
        *,
        levels: Sequence[float] = (0.8, 0.95),
        bootstrap: bool = False,
        paths: int = 10_000,
        seed: int | np.random.Generator = 0,
    ) -> pd.DataFrame:
        """Forecast from the end of the data, taking the parameters as known.

        Parameters
        ----------
        horizon : int, default 10
            How many periods ahead, up to 1,000.
        levels : sequence of float, default (0.8, 0.95)
            The probability of each band.
        bootstrap : bool, default False
            Take the bands from resampled residuals, and not from the normal law.
        paths : int, default 10,000
            How many paths the bootstrap draws, from 100 to a million.
        seed : int or Generator, default 0
            For the bootstrap.

        Returns
        -------
        DataFrame
            By date, in the units of the data: `mean`, `median`, `volatility`, `variance`, and bands
            such as `lower_95` and `upper_95`. `mean` and `median` differ only after a Box-Cox
            transformation.

        Raises
        ------
        InputError
            If a setting is out of range.
        """
        check_draws(paths, seed)
        check_count("The horizon", horizon, 1, MAX_HORIZON)
        outlook = _forecast.outlook(self, horizon)
        draws = None
        if bootstrap:
            check_simulation(horizon, check_count("The number of paths", paths, 100, 10**6))
            draws = outlook.draw(paths, generator(seed))
        columns = outlook.moments() | outlook.bands(levels, draws)
        return pd.DataFrame(columns, future_index(self._sample.series.index, horizon))

    def explain_forecast(self, horizon: int = 10) -> str:
        """Say why the forecast has its shape, and above all why a flat one is flat.

        Parameters
        ----------
        horizon : int, default 10
            How many periods ahead, up to 1,000.

        Returns
        -------
        str
            One to three sentences.

        Raises
        ------
        InputError
            If `horizon` is out of range.
        """
        return _words.shape(self, check_count("The horizon", horizon, 1, MAX_HORIZON))

    def summary(self) -> str:
        """The equation, the criteria, the estimates and any warnings, as text to print."""
        shown = self.table.map(number).assign(p_value=self.table["p_value"].map(p_value))
        shown.columns = pd.Index(["Estimate", "Std. error", "Robust s.e.", "p-value"])
        title = self.model.label
        if self.method == "css":
            title += ", by conditional least squares"
        lines = [
            title,
            self.equation(),
            f"{count(self.nobs, 'observation')}, log-likelihood {self.loglik:,.3f}",
            f"AIC {self.aic:,.2f}, AICc {self.aicc:,.2f}, BIC {self.bic:,.2f}, HQ {self.hq:,.2f}",
            "",
            shown.to_string(),
        ]
        return "\n".join(lines + [f"Note: {text}" for text in self.warnings])
