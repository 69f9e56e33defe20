"""A fitted tvARMA model: its curves, its tests and its forecasts."""

import math
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
from scipy.special import chdtrc, ndtr, ndtri

from .._cached import cached_property
from .._calendar import future_index
from .._checks import check_between, check_choice, check_count
from .._display import Displayed
from .._errors import InputError, QuantailError
from .._format import count, label, number, p_value
from .._inference import Scored
from .._parallel import parallel_map
from .._results import TestResult, make_test_result
from .._types import Array, IntArray
from ..diagnostics._residuals import Residuals
from ..diagnostics._tails import clustered
from ..laws import Normal
from ._estimate import Estimate
from ._futures import futures
from ._layout import Layout, Shocks, largest_roots
from ._sample import Sample

if TYPE_CHECKING:
    from ._model import TvArma

METHODS = {"ml": "maximum likelihood", "indirect": "indirect inference", "whittle": "block Whittle"}


class _Fitted(Normal):
    """The law of normal scores, named for what a test of them is about."""

    label = "fitted"


@dataclass(frozen=True, eq=False)
class TvArmaFit(Displayed, Scored):
    """Everything is in the units of the data. The likelihood is given the first values."""

    model: "TvArma"
    method: str
    _sample: Sample = field(repr=False)
    _estimate: Estimate = field(repr=False)

    @property
    def _layout(self) -> Layout:
        return self._sample.layout

    @cached_property
    def _free(self) -> Array:
        return self._sample.in_data_units(self._estimate.free)

    @cached_property
    def _covariances(self) -> list[Array]:
        """Of the published parameters."""
        free, published = self._estimate.free, self.params.to_numpy()
        slopes = self._sample.in_data_units(np.ones(free.size)) - self._sample.in_data_units(
            np.zeros(free.size)
        )
        slopes = np.where(np.array(self._layout.names) == "nu", -(published**2), slopes)
        return [matrix * np.outer(slopes, slopes) for matrix in self._estimate.covariances()]

    def _errors(self, rows: Array) -> Array:
        """Of these combinations of the parameters."""
        variances = np.max(
            [np.sum(rows @ matrix * rows, axis=1) for matrix in self._covariances]
            or [np.zeros(len(rows))],
            axis=0,
        )
        return np.sqrt(
            np.where(variances > 1e-22 * (rows @ self.params.to_numpy()) ** 2, variances, np.nan)
        )

    @property
    def converged(self) -> bool:
        return self._estimate.converged

    @property
    def params(self) -> pd.Series:
        return pd.Series(self._layout.publish(self._free), self._layout.names, name="estimate")

    @property
    def std_errors(self) -> pd.Series:
        """For the likelihood, the larger of the classical and the robust one. NaN on a bound."""
        return pd.Series(self._errors(np.eye(self.n_params)), self._layout.names, name="std_error")

    @property
    def table(self) -> pd.DataFrame:
        """The p-values are against zero, for the parameters that can be zero."""
        params, errors = self.params, self.std_errors
        p = pd.Series(2 * ndtr(-(params / errors).abs().to_numpy()), params.index, name="p_value")
        return pd.concat([params, errors, p.mask(p.index.isin(["scale_0", "alpha", "nu"]))], axis=1)

    @property
    def law(self) -> Shocks:
        """Of the standardised residuals."""
        return self._layout.law(self._free)

    @property
    def finite_variance(self) -> bool:
        return getattr(self.law, "nu", math.inf) > 2 and getattr(self.law, "alpha", 2) > 1.999

    @property
    def data(self) -> pd.Series:
        return self._sample.series.copy()

    @property
    def nobs(self) -> int:
        return int(self._sample.used.sum())

    @property
    def n_params(self) -> int:
        return self._free.size

    @cached_property
    def _shocks(self) -> tuple[Array, Array]:
        """The residuals and the filled deviations."""
        _, shocks, filled = self._sample.run(self._estimate.free)
        return self._sample.units[1] * shocks, self._sample.units[1] * filled

    @property
    def residuals(self) -> pd.Series:
        """One-step errors. NaN at the start, and at and just after a gap."""
        return pd.Series(self._shocks[0], self._sample.series.index, name="residual").where(
            self._sample.used
        )

    @property
    def std_residuals(self) -> pd.Series:
        return (self.residuals / self.coefficients["scale"]).rename("standardised residual")

    @cached_property
    def normal_scores(self) -> pd.Series:
        """The residuals made normal through their law.

        The usual tests hold for these, whatever the tails.
        """
        return pd.Series(
            ndtri(np.clip(self.law.cdf(self.std_residuals), 1e-15, 1 - 1e-15)),
            self._sample.series.index,
            name="normal score",
            dtype=float,
        )

    @property
    def _checked(self) -> Residuals:
        """Under heavy tails the estimates are so precise that they cost no degree of freedom."""
        middle = self._layout.curves(self._free, self._layout.powers(np.array([0.5])))
        factors = ((np.append(1.0, -middle.ar), 1), (np.append(1.0, middle.ma), 1))
        return Residuals(self.normal_scores, "mean", _Fitted(), factors * self.finite_variance)

    @cached_property
    def loglik(self) -> float:
        """At these estimates, by whichever method they came."""
        z = self.std_residuals.dropna()
        return float(
            self.law.logpdf(z).sum()
            - np.log(self.coefficients["scale"].to_numpy()[self._sample.used]).sum()
        )

    def _weights(self, name: str) -> Array:
        """Rows that give a curve from the parameters, one for each date."""
        places = [i for i, other in enumerate(self._layout.names) if other.startswith(f"{name}_")]
        return self._sample.powers[:, : len(places)] @ np.eye(self.n_params)[places]

    @cached_property
    def _curves(self) -> pd.DataFrame:
        names = [*["mu"] * bool(self._layout.sizes[0]), *self._layout.lags, "scale"]
        return pd.DataFrame(
            {name: self._weights(name) @ self._free for name in names}, self._sample.series.index
        )

    @property
    def coefficients(self) -> pd.DataFrame:
        """By date: mu, ar1, ..., ma1, ... and scale."""
        return self._curves.copy()

    def band(self, name: str) -> pd.DataFrame:
        """One of `coefficients`, with its pointwise 95% limits: estimate, low and high."""
        check_choice("The coefficient", name, self._curves.columns)
        curve, reach = self._curves[name], 1.959964 * self._errors(self._weights(name))
        return pd.DataFrame({"estimate": curve, "low": curve - reach, "high": curve + reach})

    def local(self, windows: int = 12) -> pd.DataFrame:
        """The coefficients of a constant model with this law, on each of several stretches.

        Each is dated by its middle: they describe the past, and must not feed a forecast.
        """
        shape = {name: self.params[name] for name in self._layout.shape}
        model = replace(
            self.model,
            degree=0,
            scale_degree=0,
            mean=self.model.mean.replace("varying", "constant"),
            **shape,
        )
        series = self._sample.series
        parts = np.array_split(
            np.arange(len(series)),
            max(
                min(
                    check_count("The number of windows", windows, 1, 200),
                    len(series) // (model.min_observations + 10),
                ),
                1,
            ),
        )

        def fitted(rows: IntArray) -> pd.Series:
            with suppress(QuantailError):
                if (fit := model.fit(series.to_numpy()[rows])).converged:
                    return fit.coefficients.iloc[0]
            return pd.Series(np.nan, self._curves.columns)

        return pd.DataFrame(parallel_map(fitted, parts)).set_axis(
            series.index[[rows[len(rows) // 2] for rows in parts]]
        )

    @cached_property
    def roots(self) -> pd.DataFrame:
        """By date, the modulus of the largest inverse root of the ar and of the ma polynomial."""
        curves = self._layout.curves(self._free, self._sample.powers)
        return pd.DataFrame(
            {"ar": largest_roots(curves.ar), "ma": largest_roots(-curves.ma)},
            self._sample.series.index,
        )

    @property
    def stationary(self) -> bool:
        """Whether the AR part is stable at every date."""
        return bool(self.roots["ar"].max() < 1)

    @property
    def invertible(self) -> bool:
        return bool(self.roots["ma"].max() < 1)

    def constancy_test(self, of: str = "lags") -> TestResult:
        """Wald's test that the "lags" (AR and MA), the "scale" or the "mean" do not move."""
        check_choice("of", of, ["lags", "scale", "mean"])
        what = {"lags": "AR and MA coefficients", "scale": "scale", "mean": "mean"}[of]
        heads = {"lags": self._layout.lags, "scale": ["scale"], "mean": ["mu"]}[of]
        places = [
            i
            for i, name in enumerate(self._layout.names)
            if name.partition("_")[0] in heads and not name.endswith("_0")
        ]
        if not places:
            raise InputError(f"This model has no moving {what} to test.")
        slopes = self.params.to_numpy()[places]
        blocks = [matrix[np.ix_(places, places)] for matrix in self._covariances]
        statistic = min(
            (
                slopes @ np.linalg.solve(block, slopes)
                for block in blocks
                if np.linalg.matrix_rank(block, hermitian=True) == len(places)
            ),
            default=math.nan,
        )
        kept = (
            f"There is no sign that the {what} drift{'s' * (of != 'lags')}."
            if statistic >= 0
            else "The test cannot be made, as there are no standard errors."
        )
        caution = {
            "lags": "",
            "scale": " Volatility that comes in clusters gives the same result.",
            "mean": "",
        }[of]
        return make_test_result(
            f"Constant {what}",
            f"The {what} stay{'s' * (of != 'lags')} the same",
            statistic,
            chdtrc(len(places), statistic),
            kept,
            f"The {what} drift{'s' * (of != 'lags')}.{caution}",
        )

    def spectrum(self, dates: int = 100, frequencies: int = 100) -> pd.DataFrame:
        """scale² |MA|² / (2 pi |AR|²), by date (rows) and frequency in cycles (columns).

        Without a variance it is no spectral density, but it still shows which cycles are amplified.
        """
        rows = np.unique(
            np.linspace(0, len(self._sample.x) - 1, check_count("dates", dates, 1, 2000)).astype(
                int
            )
        )
        curves, cycles = (
            self._layout.curves(self._free, self._sample.powers[rows]),
            np.linspace(0, 0.5, check_count("frequencies", frequencies, 2, 2000)),
        )
        waves = np.exp(-2j * np.pi * np.outer(np.arange(1, max(self.model.order) + 1), cycles))
        gain = np.abs(1 + curves.ma @ waves[: curves.ma.shape[1]]) / np.abs(
            1 - curves.ar @ waves[: curves.ar.shape[1]]
        )
        return pd.DataFrame(
            (curves.scale[:, None] * gain) ** 2 / (2 * np.pi),
            self._sample.series.index[rows],
            pd.Index(cycles, name="frequency"),
        )

    def simulate(
        self,
        horizon: int,
        paths: int = 1000,
        *,
        beyond: str = "hold",
        seed: int | np.random.Generator = 0,
    ) -> pd.DataFrame:
        """Futures, with a column for each path. The curves "hold" their last value, or "extend"."""
        values = futures(self._sample, self._free, self._shocks, horizon, paths, beyond, seed)
        return pd.DataFrame(values.T, future_index(self._sample.series.index, horizon))

    def forecast(
        self,
        horizon: int = 10,
        levels: Sequence[float] = (0.8, 0.95),
        *,
        beyond: str = "hold",
        paths: int = 20_000,
        seed: int | np.random.Generator = 0,
    ) -> pd.DataFrame:
        """The median of simulated futures, and lower_80, upper_80 and so on.

        They take the parameters as known.
        """
        drawn, edges = self.simulate(horizon, paths, beyond=beyond, seed=seed), {"median": 0.5}
        for level in levels:
            reach = check_between("A level", level, 0, 1) / 2
            edges |= {f"lower_{100 * level:g}": 0.5 - reach, f"upper_{100 * level:g}": 0.5 + reach}
        return pd.DataFrame(
            np.quantile(drawn.to_numpy(), list(edges.values()), axis=1).T, drawn.index, list(edges)
        )

    @cached_property
    def warnings(self) -> tuple[str, ...]:
        found = list(self._estimate.warnings)
        for side, word in (("ar", "stable"), ("ma", "invertible")):
            if (beyond := self.roots.index[self.roots[side] >= 1]).size:
                found.append(
                    f"The model is not {word} on {count(beyond.size, 'date')}, from "
                    f"{label(beyond[0])} to {label(beyond[-1])}: do not rely on it there."
                )
        if self.stationary and self.roots["ar"].max() > 0.99:
            found.append(
                "An AR root is close to 1, where the standard errors and tests do not hold. "
                "Model the changes or returns instead."
            )
        lags = self._curves.filter(regex="^(ar|ma)1$")
        if self.model.order == (1, 1) and (lags["ar1"] + lags["ma1"]).abs().mean() < 0.1:
            found.append(
                "The AR and MA terms nearly cancel, so their curves and the test of drift mean "
                "little."
            )
        if clustered(self.std_residuals.dropna().to_numpy()):
            found.append(
                "Large shocks come in clusters, which this model leaves out. Its forecast bands "
                "ignore the current volatility: for risk, use a GARCH model."
            )
        if self.method == "ml" and self.converged and not self._covariances:
            found.append("The data do not pin the parameters down: there are no standard errors.")
        return tuple(found)

    def summary(self) -> str:
        shown = (
            self.table.map(number)
            .assign(p_value=self.table["p_value"].map(p_value))
            .set_axis(["Estimate", "Std. error", "p-value"], axis=1)
        )
        head = (
            f"{count(self.nobs, 'observation')}, log-likelihood {self.loglik:,.3f}, AIC "
            f"{self.aic:,.2f}, BIC {self.bic:,.2f}"
        )
        return "\n".join(
            [
                f"{self.model.label}, by {METHODS[self.method]}",
                head,
                "",
                shown.to_string(),
                *(f"Note: {text}" for text in self.warnings),
            ]
        )
