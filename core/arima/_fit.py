"""A fitted ARIMA model: its estimates, how precise they are, and its forecasts."""

import math
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
from scipy.special import ndtr

from .._cached import cached_property
from .._calendar import following, future_index, with_gaps
from .._checks import (
    MAX_HORIZON,
    as_pandas,
    as_series,
    check_count,
    check_draws,
    check_simulation,
    generator,
)
from .._display import Displayed
from .._errors import InputError
from .._format import count, number, p_value
from .._inference import Scored, numerical_precision
from .._regressors import aligned
from .._types import Array, SeriesLike
from ..diagnostics.internal import Residuals, without_ends
from . import _forecast, _outliers, _roots, _words
from ._kalman import Innovations, Polynomials
from ._sample import Sample, Scale
from ._search import AR_LIMIT, ESTIMATORS, Peak, innovations, regression

if TYPE_CHECKING:
    from ._model import Arima

_NO_VARIANCE = 1e-200  # that of an exact pattern, whose logarithm must exist


@dataclass(frozen=True, eq=False)
class ArimaFit(Displayed, Scored):
    """An ARIMA model with its estimates, as `Arima.fit` returns it.

    Forecasts are in the units of the data. All else is on the model's Box-Cox scale, if any.

    Attributes
    ----------
    model : Arima
        The specification.
    method : str
        "ml" for exact maximum likelihood, "css" for conditional least squares, or "yule-walker".
    """

    model: "Arima"
    method: str
    _sample: Sample = field(repr=False)
    _peak: Peak = field(repr=False)
    _origin: "ArimaFit | None" = field(default=None, repr=False)  # the fit that `filter` carried on

    @property
    def _is_exact(self) -> bool:
        return self._sample.is_exact

    @cached_property
    def _polynomials(self) -> Polynomials:
        return self.model._orders.polynomials(self._peak.free, self._sample.difference)

    @cached_property
    def _factors(self) -> list[Array]:
        return self.model._orders.factors(self._peak.free)

    @cached_property
    def _inverse_roots(self) -> list[Array]:
        return _roots.inverse_roots(self._factors)

    @cached_property
    def _filtered(self) -> Innovations:
        return innovations(self._sample, self.model._orders, self._peak.free, self.method)

    @cached_property
    def _slopes(self) -> Array:
        return self._origin._slopes if self._origin else regression(self._filtered)

    @cached_property
    def _slope_covariance(self) -> Array:
        """In variances of a shock."""
        used = np.isfinite(self._filtered.variances)
        rows = self._filtered.errors[1:, used] / np.sqrt(self._filtered.variances[used])
        return np.linalg.pinv(rows @ rows.T).astype(float) if rows.size else np.empty((0, 0))

    @cached_property
    def _shocks(self) -> Array:
        """The one-step errors, all brought to the variance of a shock. NaN where there is none."""
        errors, variances, _, _ = self._filtered
        errors = 0 * errors if self._is_exact and not self._origin else errors
        return np.asarray(np.append(1.0, -self._slopes) @ errors / np.sqrt(variances))

    @cached_property
    def _variance(self) -> float:
        if self._origin:
            return self._origin._variance
        variance = 0.0 if self._is_exact else float(np.nanmean(self._shocks**2))
        return max(variance, _NO_VARIANCE)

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
        if self._origin:
            return self._origin.nobs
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
        units = [self._sample.units.get(name, 1.0) for name in names]
        slopes = scale.unit * point[: len(names)] / units + origins
        lags = np.concatenate([factor[1:] for factor in orders.factors(point[len(names) : -1])])
        variance = scale.unit**2 * math.exp(point[-1])
        return np.concatenate([slopes, np.where(orders.is_ar, -lags, lags), [variance]])

    @property
    def params(self) -> pd.Series:
        """mu, drift (per period), each regressor, ar1, ma1, sar1 and so on, and sigma2."""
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

    def _standardised_at(self, point: Array) -> tuple[Array, Array]:
        """The shocks that count and their volatilities, at other values than `_point`."""
        first, used = len(self._sample.regressors), np.isfinite(self._filtered.variances)
        filtered = innovations(self._sample, self.model._orders, point[first:-1], self.method)
        errors = np.append(1.0, -point[:first]) @ filtered.errors[:, used]
        deviations = np.sqrt(filtered.variances[used] * math.exp(point[-1]))
        return errors / deviations, self._sample.scale.unit * deviations

    @cached_property
    def _errors(self) -> tuple[Array, Array]:
        if self._origin:
            return self._origin._errors
        if self._is_exact:
            return np.full(self.n_params, np.nan), np.full(self.n_params, np.nan)
        orders, first = self.model._orders, len(self._sample.regressors)
        used = np.isfinite(self._filtered.variances)

        def terms(point: Array) -> Array:
            shocks, volatility = self._standardised_at(point)
            return np.asarray(-np.log(volatility) - shocks**2 / 2)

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
        if self._is_exact:
            raise InputError("The series follows an exact pattern, so it leaves no residuals.")
        period = self.model._orders.period
        factors = tuple(zip(self._factors, (1, 1, period, period), strict=True))
        return Residuals(self.std_residuals, "mean", factors=factors, period=period)

    @property
    def roots(self) -> pd.DataFrame:
        """The inverse roots, which lie inside the unit circle: `part`, `root` and `modulus`.

        Those of the seasonal parts are in B^s.
        """
        return _roots.table(self._inverse_roots)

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

    @cached_property
    def outliers(self) -> pd.DataFrame:
        """By date, up to 8 odd values and shifts of level that the model does not explain.

        `kind` is "pulse" or "step", as an `Event` takes it. `size` is on the model's scale, and `t`
        is its t-ratio once they are all regressors. After `filter`, the new values count too.
        """
        if self._origin is None or self._is_exact:
            return _outliers.outliers(self._origin or self)
        return _outliers.outliers(_outliers.refitted(self, []))

    def filter(self, data: SeriesLike, x: SeriesLike | None = None) -> "ArimaFit":
        """Carry on over the observations that follow these, with the same coefficients.

        Parameters
        ----------
        data : Series or array
            The new observations only. Undated ones take the next dates.
        x : DataFrame, Series or array, optional
            Their regressors, if the model has any.

        Returns
        -------
        ArimaFit
            With residuals for the old and the new data, and forecasts that start after the new.
            Its estimates, likelihood and criteria are those of this fit.

        Raises
        ------
        InputError
            If the new dates do not follow the old, or a regressor is missing.

        Examples
        --------
        >>> y = data.sample("airline").values
        >>> fit = arima.Arima((0, 1, 1), (0, 1, 1, 12), box_cox=0).fit(y[:-12])
        >>> str(fit.filter(y[-12:]).forecast(1).index[0].date())
        '1961-01-01'
        """
        sample, new = self._sample, as_series(data, 1, "Filtering", varying=False, gaps=True)
        new.index = following(sample.series.index, new.index)
        Scale.of(new, self.model.box_cox)  # checks that they suit the transformation
        series = with_gaps(pd.concat([sample.series, new]), self.model._orders.period)
        if not series.index[: len(sample.series)].equals(sample.series.index):
            series = pd.concat([sample.series, new])
        added = series.iloc[len(sample.series) :]
        if x is not None:
            table = aligned(x, new.index, "the new data").reindex(added.index).bfill()
            x = table if isinstance(as_pandas(x), pd.DataFrame) else table.to_numpy()
        rows = np.vstack([sample.scale.forward(added.to_numpy()), sample.later(added.index, x)])
        longer = replace(sample, series=series, columns=np.hstack([sample.columns, rows]), peaks={})
        carried = replace(self, _sample=longer, _origin=self._origin or self)
        if self._is_exact and np.nanmax(np.abs(carried._shocks)) > 1e-9 * series.abs().max():
            raise InputError("The new values break the exact pattern. Choose a model again.")
        return carried

    def forecast(
        self,
        horizon: int = 10,
        *,
        x: SeriesLike | None = None,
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
        x : DataFrame, Series or array, optional
            The regressors for those periods, if the model has any. They are taken as known.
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
            If a setting is out of range, or a regressor is missing.
        """
        check_draws(paths, seed)
        check_count("The horizon", horizon, 1, MAX_HORIZON)
        index = future_index(self._sample.series.index, horizon)
        outlook = _forecast.outlook(self, horizon, self._sample.later(index, x))
        draws = None
        if bootstrap and not self._is_exact:
            check_simulation(horizon, check_count("The number of paths", paths, 100, 10**6))
            draws = outlook.draw(paths, generator(seed))
        columns = outlook.moments() | outlook.bands(levels, draws)
        return pd.DataFrame(columns, index)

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
        if self.method != "ml":
            title += f", by {ESTIMATORS[self.method]}"
        lines = [
            title,
            self.equation(),
            f"{count(self.nobs, 'observation')}, log-likelihood {self.loglik:,.3f}",
            f"AIC {self.aic:,.2f}, AICc {self.aicc:,.2f}, BIC {self.bic:,.2f}, HQ {self.hq:,.2f}",
            "",
            shown.to_string(),
        ]
        return "\n".join(lines + [f"Note: {text}" for text in self.warnings])
