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
from ..diagnostics.internal import Residuals, clustered
from ..laws import Normal
from ._estimate import Estimate
from ._futures import futures
from ._layout import Layout, Shocks, largest_roots
from ._sample import Sample

if TYPE_CHECKING:
    from ._model import TvArma

METHODS = {"ml": "maximum likelihood", "indirect": "indirect inference", "whittle": "block Whittle"}
# What is tested, the null hypothesis, and the verdict if that is kept and if it is rejected.
_CONSTANCY = {
    "lags": (
        "AR and MA coefficients",
        "The AR and MA coefficients stay the same",
        "There is no sign that the AR and MA coefficients drift.",
        "The AR and MA coefficients drift.",
    ),
    "scale": (
        "scale",
        "The scale stays the same",
        "There is no sign that the scale drifts.",
        "The scale drifts. Volatility that comes in clusters gives the same result.",
    ),
    "mean": (
        "mean",
        "The mean stays the same",
        "There is no sign that the mean drifts.",
        "The mean drifts.",
    ),
}


class _Fitted(Normal):
    """The law of normal scores, named for what a test of them is about."""

    label = "fitted"


@dataclass(frozen=True, eq=False)
class TvArmaFit(Displayed, Scored):
    """A tvARMA model fitted to one series, as `TvArma.fit` gives it.

    Everything is in the units of the data. The likelihood is given the first values.

    Attributes
    ----------
    model : TvArma
        The specification.
    method : str
        The estimator: "ml", "indirect" or "whittle".
    """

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
        convert, published = self._sample.in_data_units, self.params.to_numpy()
        slopes = convert(np.ones(self.n_params)) - convert(np.zeros(self.n_params))
        slopes = np.where(np.array(self._layout.names) == "nu", -(published**2), slopes)
        return [matrix * np.outer(slopes, slopes) for matrix in self._estimate.covariances()]

    def _errors(self, rows: Array) -> Array:
        """Of these combinations of the parameters."""
        candidates = [np.sum(rows @ matrix * rows, axis=1) for matrix in self._covariances]
        variances = np.max(candidates or [np.zeros(len(rows))], axis=0)
        rounding = 1e-22 * (rows @ self.params.to_numpy()) ** 2
        return np.sqrt(np.where(variances > rounding, variances, np.nan))

    @property
    def converged(self) -> bool:
        """Whether the estimator reached its solution."""
        return self._estimate.converged

    @property
    def params(self) -> pd.Series:
        """The estimates: each polynomial's coefficients, lowest power first, then the shape."""
        return pd.Series(self._layout.publish(self._free), self._layout.names, name="estimate")

    @property
    def std_errors(self) -> pd.Series:
        """For the likelihood, the larger of the classical and the robust one. NaN on a bound."""
        return pd.Series(self._errors(np.eye(self.n_params)), self._layout.names, name="std_error")

    @property
    def table(self) -> pd.DataFrame:
        """`estimate`, `std_error`, and a `p_value` against zero for those that can be zero."""
        params, errors = self.params, self.std_errors
        p = pd.Series(2 * ndtr(-(params / errors).abs().to_numpy()), params.index, name="p_value")
        return pd.concat([params, errors, p.mask(p.index.isin(["scale_0", "alpha", "nu"]))], axis=1)

    @property
    def law(self) -> Shocks:
        """The law of the standardised residuals."""
        return self._layout.law(self._free)

    @property
    def finite_variance(self) -> bool:
        """Whether the law of the shocks has a variance."""
        return getattr(self.law, "nu", math.inf) > 2 and getattr(self.law, "alpha", 2) > 1.999

    @property
    def data(self) -> pd.Series:
        """A copy of the observations, with NaN in the gaps."""
        return self._sample.series.copy()

    @property
    def nobs(self) -> int:
        """The number of observations in the likelihood, which are those with a residual."""
        return int(self._sample.used.sum())

    @property
    def n_params(self) -> int:
        """The number of parameters that were estimated."""
        return self._free.size

    @cached_property
    def _shocks(self) -> tuple[Array, Array]:
        """The residuals and the filled deviations."""
        _, shocks, filled = self._sample.run(self._estimate.free)
        return self._sample.units[1] * shocks, self._sample.units[1] * filled

    @property
    def residuals(self) -> pd.Series:
        """One-step errors. NaN at the start, and at and just after a gap."""
        shocks = pd.Series(self._shocks[0], self._sample.series.index, name="residual")
        return shocks.where(self._sample.used)

    @property
    def std_residuals(self) -> pd.Series:
        """Each residual over the scale at its date."""
        return (self.residuals / self.coefficients["scale"]).rename("standardised residual")

    @cached_property
    def normal_scores(self) -> pd.Series:
        """The residuals made normal through their law.

        The usual tests hold for these, whatever the tails.
        """
        scores = ndtri(np.clip(self.law.cdf(self.std_residuals), 1e-15, 1 - 1e-15))
        return pd.Series(scores, self._sample.series.index, name="normal score", dtype=float)

    @property
    def _checked(self) -> Residuals:
        """Under heavy tails the estimates are so precise that they cost no degree of freedom."""
        middle = self._layout.curves(self._free, self._layout.powers(np.array([0.5])))
        factors = ((np.append(1.0, -middle.ar), 1), (np.append(1.0, middle.ma), 1))
        return Residuals(
            self.normal_scores, "mean", _Fitted(), factors if self.finite_variance else ()
        )

    @cached_property
    def loglik(self) -> float:
        """The log-likelihood at these estimates, by whichever method they came."""
        z = self.std_residuals.dropna()
        scale = self._curves["scale"].to_numpy()[self._sample.used]
        return float(self.law.logpdf(z).sum() - np.log(scale).sum())

    def _weights(self, name: str) -> Array:
        """Rows that give a curve from the parameters, one for each date."""
        places = [i for i, other in enumerate(self._layout.names) if other.startswith(f"{name}_")]
        return self._sample.powers[:, : len(places)] @ np.eye(self.n_params)[places]

    @cached_property
    def _curves(self) -> pd.DataFrame:
        mean = ["mu"] if self._layout.sizes[0] else []
        names = [*mean, *self._layout.lags, "scale"]
        curves = {name: self._weights(name) @ self._free for name in names}
        return pd.DataFrame(curves, self._sample.series.index)

    @property
    def coefficients(self) -> pd.DataFrame:
        """By date: mu, ar1, ..., ma1, ... and scale."""
        return self._curves.copy()

    def band(self, name: str) -> pd.DataFrame:
        """One curve, with its pointwise 95% limits.

        Parameters
        ----------
        name : str
            A column of `coefficients`, such as "ar1" or "scale".

        Returns
        -------
        DataFrame
            `estimate`, `low` and `high`, by date.

        Raises
        ------
        InputError
            If the model has no such curve.
        """
        check_choice("The coefficient", name, self._curves.columns)
        curve, reach = self._curves[name], 1.959964 * self._errors(self._weights(name))
        return pd.DataFrame({"estimate": curve, "low": curve - reach, "high": curve + reach})

    def local(self, windows: int = 12) -> pd.DataFrame:
        """The coefficients of a constant model with this law, on each of several stretches.

        Parameters
        ----------
        windows : int, default 12
            The number of stretches, up to 200. There are fewer if the series is short.

        Returns
        -------
        DataFrame
            A row for each stretch, which is NaN if its fit fails. Each is dated by its middle:
            they describe the past, and must not feed a forecast.

        Raises
        ------
        InputError
            If the number of windows is out of range.
        """
        shape = {name: self.params[name] for name in self._layout.shape}
        mean = "constant" if self.model.mean == "varying" else self.model.mean
        model = replace(self.model, degree=0, scale_degree=0, mean=mean, **shape)
        series = self._sample.series
        most = max(len(series) // (model.min_observations + 10), 1)
        windows = min(check_count("The number of windows", windows, 1, 200), most)
        parts = np.array_split(np.arange(len(series)), windows)

        def fitted(rows: IntArray) -> pd.Series:
            with suppress(QuantailError):
                if (fit := model.fit(series.to_numpy()[rows])).converged:
                    return fit.coefficients.iloc[0]
            return pd.Series(np.nan, self._curves.columns)

        middles = series.index[[rows[len(rows) // 2] for rows in parts]]
        return pd.DataFrame(parallel_map(fitted, parts)).set_axis(middles)

    @cached_property
    def roots(self) -> pd.DataFrame:
        """By date, the modulus of the largest inverse root of the ar and of the ma polynomial."""
        curves = self._layout.curves(self._free, self._sample.powers)
        roots = {"ar": largest_roots(curves.ar), "ma": largest_roots(-curves.ma)}
        return pd.DataFrame(roots, self._sample.series.index)

    @property
    def stationary(self) -> bool:
        """Whether the AR part is stable at every date."""
        return bool(self.roots["ar"].max() < 1)

    @property
    def invertible(self) -> bool:
        """Whether the MA part is invertible at every date."""
        return bool(self.roots["ma"].max() < 1)

    def constancy_test(self, of: str = "lags") -> TestResult:
        """Wald's test that some of the curves do not move.

        Parameters
        ----------
        of : {"lags", "scale", "mean"}, default "lags"
            The curves to test. "lags" are the AR and MA coefficients together.

        Returns
        -------
        TestResult
            Its statistic is NaN if there are no standard errors.

        Raises
        ------
        InputError
            If these curves cannot move in this model.
        """
        check_choice("of", of, _CONSTANCY)
        what, null, kept, rejected = _CONSTANCY[of]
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
        regular = [b for b in blocks if np.linalg.matrix_rank(b, hermitian=True) == len(places)]
        statistic = min((slopes @ np.linalg.solve(b, slopes) for b in regular), default=math.nan)
        if not statistic >= 0:
            kept = "The test cannot be made, as there are no standard errors."
        p = chdtrc(len(places), statistic)
        return make_test_result(f"Constant {what}", null, statistic, p, kept, rejected)

    def spectrum(self, dates: int = 100, frequencies: int = 100) -> pd.DataFrame:
        """The spectrum through time: scale² |MA|² / (2 pi |AR|²).

        Without a variance it is no spectral density, but it still shows which cycles are amplified.

        Parameters
        ----------
        dates : int, default 100
            The most dates to take, evenly spread. Up to 2,000.
        frequencies : int, default 100
            The number of frequencies from 0 to 0.5 cycles a period. From 2 to 2,000.

        Returns
        -------
        DataFrame
            A row for each date, and a column for each frequency.

        Raises
        ------
        InputError
            If either number is out of range.
        """
        check_count("dates", dates, 1, 2000)
        cycles = np.linspace(0, 0.5, check_count("frequencies", frequencies, 2, 2000))
        rows = np.unique(np.linspace(0, len(self._sample.x) - 1, dates).astype(int))
        curves = self._layout.curves(self._free, self._sample.powers[rows])
        waves = np.exp(-2j * np.pi * np.outer(np.arange(1, max(self.model.order) + 1), cycles))
        p, q = self.model.order
        gain = np.abs(1 + curves.ma @ waves[:q]) / np.abs(1 - curves.ar @ waves[:p])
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
        """Draw paths that carry on from the last observation.

        Parameters
        ----------
        horizon : int
            The number of periods ahead, up to 1,000.
        paths : int, default 1000
            The number of paths.
        beyond : {"hold", "extend"}, default "hold"
            Past the last date, the curves keep their last value or follow their polynomials.
        seed : int or numpy.random.Generator, default 0
            The same seed gives the same draws.

        Returns
        -------
        DataFrame
            A row for each period ahead, and a column for each path.

        Raises
        ------
        InputError
            If an argument is out of range, or the extended curves reach a scale of zero or an
            unstable model.
        """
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
        """The median and the bands of simulated futures, which take the parameters as known.

        Parameters
        ----------
        horizon : int, default 10
            The number of periods ahead, up to 1,000.
        levels : sequence of float, default (0.8, 0.95)
            The probability inside each band.
        beyond : {"hold", "extend"}, default "hold"
            Past the last date, the curves keep their last value or follow their polynomials.
        paths : int, default 20000
            The number of futures.
        seed : int or numpy.random.Generator, default 0
            The same seed gives the same draws.

        Returns
        -------
        DataFrame
            `median`, `lower_80`, `upper_80` and so on, by the period that they are for.

        Raises
        ------
        InputError
            If an argument is out of range, or the extended curves reach a scale of zero or an
            unstable model.
        """
        drawn, edges = self.simulate(horizon, paths, beyond=beyond, seed=seed), {"median": 0.5}
        for level in levels:
            reach = check_between("A level", level, 0, 1) / 2
            edges |= {f"lower_{100 * level:g}": 0.5 - reach, f"upper_{100 * level:g}": 0.5 + reach}
        quantiles = np.quantile(drawn.to_numpy(), list(edges.values()), axis=1)
        return pd.DataFrame(quantiles.T, drawn.index, list(edges))

    @cached_property
    def warnings(self) -> tuple[str, ...]:
        """Sentences to show wherever this fit is shown."""
        texts = list(self._estimate.warnings)
        for side, word in (("ar", "stable"), ("ma", "invertible")):
            if (beyond := self.roots.index[self.roots[side] >= 1]).size:
                texts.append(
                    f"The model is not {word} on {count(beyond.size, 'date')}, from "
                    f"{label(beyond[0])} to {label(beyond[-1])}: do not rely on it there."
                )
        if self.stationary and self.roots["ar"].max() > 0.99:
            texts.append(
                "An AR root is close to 1, where the standard errors and tests do not hold. "
                "Model the changes or returns instead."
            )
        lags = self._curves.filter(regex="^(ar|ma)1$")
        if self.model.order == (1, 1) and (lags["ar1"] + lags["ma1"]).abs().mean() < 0.1:
            texts.append(
                "The AR and MA terms nearly cancel, so their curves and the test of drift mean "
                "little."
            )
        if clustered(self.std_residuals.dropna().to_numpy()):
            texts.append(
                "Large shocks come in clusters, which this model leaves out. Its forecast bands "
                "ignore the current volatility: for risk, use a GARCH model."
            )
        if self.method == "ml" and self.converged and not self._covariances:
            texts.append("The data do not pin the parameters down: there are no standard errors.")
        return tuple(texts)

    def summary(self) -> str:
        """The model, its criteria, the estimates and the warnings, as text to print."""
        shown = self.table.map(number).assign(p_value=self.table["p_value"].map(p_value))
        lines = [
            f"{self.model.label}, by {METHODS[self.method]}",
            f"{count(self.nobs, 'observation')}, log-likelihood {self.loglik:,.3f}, AIC "
            f"{self.aic:,.2f}, BIC {self.bic:,.2f}",
            "",
            shown.set_axis(["Estimate", "Std. error", "p-value"], axis=1).to_string(),
        ]
        return "\n".join(lines + [f"Note: {text}" for text in self.warnings])
