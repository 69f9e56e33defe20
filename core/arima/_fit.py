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
from ..diagnostics._residuals import Residuals, without_ends
from . import _forecast, _roots, _words
from ._kalman import Innovations, Polynomials
from ._sample import Sample
from ._search import AR_LIMIT, Peak, innovations, regression

if TYPE_CHECKING:
    from ._model import Arima


@dataclass(frozen=True, eq=False)
class ArimaFit(Displayed, Scored):
    """Forecasts are in the units of the data. All else is on the model's Box-Cox scale, if any."""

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
        return bool(self._peak.converged)

    @property
    def data(self) -> pd.Series:
        """With NaN for missing values, and for the periods that a regular calendar skips."""
        return self._sample.series.copy()

    @property
    def nobs(self) -> int:
        """The observations in the likelihood: differencing uses up the first ones."""
        lost = self._polynomials.ar.size - 1 if self.method == "css" else 0
        return self._sample.nobs - lost

    @property
    def n_params(self) -> int:
        """Including the variance."""
        return self._peak.free.size + len(self._sample.regressors) + 1

    @property
    def loglik(self) -> float:
        return float(self._peak.loglik - self.nobs * math.log(self._sample.scale.unit))

    @property
    def aicc(self) -> float:
        return self._criteria["aicc"]

    @property
    def hq(self) -> float:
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
        slopes = scale.unit * point[: len(names)] + [
            scale.origin * (name == "mu") for name in names
        ]
        lags = np.concatenate([factor[1:] for factor in orders.factors(point[len(names) : -1])])
        variance = scale.unit**2 * math.exp(point[-1])
        return np.concatenate([slopes, np.where(orders.is_ar, -lags, lags), [variance]])

    @property
    def params(self) -> pd.Series:
        """mu, drift (per period), ar1, ma1, sar1, sma1 and so on, and the variance sigma2."""
        return pd.Series(self._published(self._point), self._names, name="estimate")

    @cached_property
    def _held(self) -> list[bool]:
        """For each of the four factors, whether it has a root on the unit circle."""
        orders = self.model._orders
        edge = np.abs(self._peak.free) > np.where(orders.is_ar, AR_LIMIT - 0.5, 1 - 1e-3)
        return [bool(part.any()) for part in orders.split(edge.astype(float))]

    @property
    def on_bound(self) -> bool:
        return any(self._held)

    @cached_property
    def _errors(self) -> tuple[Array, Array]:
        sample, orders, first = self._sample, self.model._orders, len(self._sample.regressors)
        used = np.isfinite(self._filtered.variances)

        def terms(point: Array) -> Array:
            found = innovations(sample, orders, point[first:-1], self.method)
            errors = np.append(1.0, -point[:first]) @ found.errors[:, used]
            variances = found.variances[used] * math.exp(point[-1])
            return np.asarray(-0.5 * (np.log(variances) + errors**2 / variances))

        effects = self._filtered.errors[1:, used] ** 2 / self._filtered.variances[used]
        room = np.maximum(1 - orders.partials(self._peak.free) ** 2, 1 / self.nobs)
        lags = np.where(orders.is_ar, 1 / room, room) / self.nobs
        steps = np.sqrt(np.r_[self._variance / effects.sum(axis=1), lags, 2 / self.nobs])
        moving = np.r_[[True] * first, ~np.repeat(self._held, orders[:4]), True].astype(bool)
        precision = None
        with suppress(InputError):  # a step beside the optimum can break the filter down
            precision = numerical_precision(terms, self._point, np.diag(steps)[moving])
        if precision is None:
            return np.full(self.n_params, np.nan), np.full(self.n_params, np.nan)
        return precision.errors(self._published)

    @property
    def std_errors(self) -> pd.Series:
        """From the Hessian. NaN for a polynomial with a root on the unit circle."""
        return pd.Series(self._errors[0], self._names, name="std_error", copy=True)

    @property
    def robust_std_errors(self) -> pd.Series:
        """The sandwich, which also holds under ARCH effects and heavy tails."""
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
        """The effect of a unit shock on the series, from lag 0, differences included."""
        weights = self._polynomials.psi(check_count("The count", count, 1, MAX_HORIZON))
        return pd.Series(weights, name="psi").rename_axis("lag")

    def equation(self, latex: bool = False) -> str:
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
        """By date: mean, median, volatility, variance, and bands such as lower_95 and upper_95.

        The bands are normal, or with `bootstrap` come from resampled residuals. They take the
        parameters as known. `mean` and `median` differ only after a Box-Cox transformation.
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
        """Why the forecast has its shape, and above all why a flat one is flat."""
        return _words.shape(self, check_count("The horizon", horizon, 1, MAX_HORIZON))

    def summary(self) -> str:
        shown = self.table.map(number).assign(p_value=self.table["p_value"].map(p_value))
        shown.columns = pd.Index(["Estimate", "Std. error", "Robust s.e.", "p-value"])
        lines = [
            self.model.label + ", by conditional least squares" * (self.method == "css"),
            self.equation(),
            f"{count(self.nobs, 'observation')}, log-likelihood {self.loglik:,.3f}",
            f"AIC {self.aic:,.2f}, AICc {self.aicc:,.2f}, BIC {self.bic:,.2f}, HQ {self.hq:,.2f}",
            "",
            shown.to_string(),
        ]
        return "\n".join(lines + [f"Note: {text}" for text in self.warnings])
