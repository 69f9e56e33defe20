"""The specification of a GARCH model."""

from collections.abc import Mapping
from dataclasses import KW_ONLY, dataclass
from functools import lru_cache
from typing import overload

import numpy as np
import pandas as pd

from .._checks import as_series, check_between, check_choice, check_count
from .._errors import InputError, QuantailError
from .._types import SeriesLike
from ..laws.internal import LAWS
from ._estimate import fit_windows, snap
from ._filtered import Filtered
from ._fit import GarchFit
from ._layout import PREMIUMS, Layout
from ._process import Process, sample_path
from ._regression import RegressionFit, fit_regression
from ._search import FAILED, Optimum
from ._variants import VARIANTS
from ._variants._garch import Ewma

MIN_OBSERVATIONS = 100
MAX_ORDER = 10
FIT_TOLERANCE = 1e-11
_AS_LIKELY = 0.5
IN_MEAN_LABELS = {"variance": "variance", "std": "volatility", "log-variance": "log variance"}


def _orders(name: str, pair: object, lowest: int) -> tuple[int, int]:
    if not isinstance(pair, tuple | list) or len(pair) != 2:
        raise InputError(f"{name} must be a pair of whole numbers such as (1, 1), not {pair!r}.")
    first = check_count(f"The first number of {name}", pair[0], lowest, MAX_ORDER)
    return first, check_count(f"The second number of {name}", pair[1], 0, MAX_ORDER)


@dataclass(frozen=True)
class Garch:
    """A GARCH model: x[t] = level[t] + ARMA errors driven by e[t] = sigma[t]·z[t].

    It holds no data. `fit` estimates the mean, the variance and the law jointly.

    Parameters
    ----------
    variance : {"garch", "gjr", "egarch", "qgarch", "igarch", "aparch", "ewma"}, default "garch"
        The equation of sigma.
    law : {"normal", "t", "ged", "skew-normal", "skew-t", "skew-ged"}, default "normal"
        The law of z, which has mean 0 and variance 1.
    order : (int, int), default (1, 1)
        Lags of the shocks and of the variance, up to 10 each. (p, 0) is ARCH(p).
    mean : {"constant", "zero"}, default "constant"
        With "constant", mu is the mean of the process.
    arma : (int, int), default (0, 0)
        AR and MA orders, up to 10 each. MA terms are added, not subtracted.
    in_mean : {"variance", "std", "log-variance"}, optional
        Add a multiple of this to the level. By default, nothing is added.
    start : {"backcast", "sample"}, default "backcast"
        The variance before the first value: as in the arch package, or as in the published
        benchmark.
    decay : float or None, default 0.94
        The weight that EWMA keeps on past variance, between 0 and 1. None estimates it.

    Raises
    ------
    InputError
        If a choice is unknown or out of range, or the order does not suit EWMA or IGARCH.

    Examples
    --------
    >>> model = garch.Garch("gjr", "t")
    >>> model.label
    'GJR-GARCH(1,1), Student law'
    """

    variance: str = "garch"
    law: str = "normal"
    _: KW_ONLY
    order: tuple[int, int] = (1, 1)
    mean: str = "constant"
    arma: tuple[int, int] = (0, 0)
    in_mean: str | None = None
    start: str = "backcast"
    decay: float | None = 0.94

    def __post_init__(self) -> None:
        check_choice("variance", self.variance, VARIANTS)
        check_choice("law", self.law, LAWS)
        check_choice("mean", self.mean, ["constant", "zero"])
        check_choice("in_mean", self.in_mean, PREMIUMS)
        check_choice("start", self.start, ["backcast", "sample"])
        object.__setattr__(self, "order", _orders("order", self.order, 1))
        object.__setattr__(self, "arma", _orders("arma", self.arma, 0))
        if self.decay is not None:
            check_between("decay", self.decay, 0, 1)
        if self.variance == "ewma" and self.order != (1, 1):
            raise InputError("EWMA has one lag of each kind: its order is (1, 1).")
        if self.variance == "igarch" and not self.order[1]:
            raise InputError("IGARCH needs at least one lag of the variance.")

    @property
    def label(self) -> str:
        """The model in words."""
        parts = [layout_of(self).variant.title, f"{LAWS[self.law].label} law"]
        if any(self.arma):
            parts.append(f"ARMA({self.arma[0]},{self.arma[1]}) mean")
        if self.mean == "zero":
            parts.append("no constant" if any(self.arma) or self.in_mean else "zero mean")
        if self.in_mean:
            parts.append(f"{IN_MEAN_LABELS[self.in_mean]} in the mean")
        return ", ".join(parts)

    @property
    def min_observations(self) -> int:
        """The fewest values that `fit` takes: 10 for each estimate, and at least 100."""
        return max(MIN_OBSERVATIONS, 10 * len(layout_of(self).free))

    @overload
    def fit(self, data: SeriesLike, *, x: None = None, variance_x: None = None) -> GarchFit: ...

    @overload
    def fit(
        self, data: SeriesLike, *, x: SeriesLike, variance_x: SeriesLike | None = None
    ) -> RegressionFit: ...

    @overload
    def fit(self, data: SeriesLike, *, x: None = None, variance_x: SeriesLike) -> RegressionFit: ...

    def fit(
        self, data: SeriesLike, *, x: SeriesLike | None = None, variance_x: SeriesLike | None = None
    ) -> GarchFit | RegressionFit:
        """Estimate the parameters by maximum likelihood.

        Parameters
        ----------
        data : Series or array
            Returns in any unit, oldest first. Missing values are an error.
        x : DataFrame, Series or array, optional
            Regressors of the mean, matched by date or else by position. A row enters the period of
            its own date, so lag whatever is not known beforehand.
        variance_x : DataFrame, Series or array, optional
            The same for the variance equation, to which they are added. Except in EGARCH, neither
            they nor their coefficients can be negative.

        Returns
        -------
        GarchFit or RegressionFit
            The second if there are regressors. It is in the units of `data`, and its `warnings`
            say if it did not converge or is on a bound.

        Raises
        ------
        InputError
            If the data are constant, not finite, or fewer than `min_observations`, or if a
            regressor is missing, misaligned, constant or collinear.
        QuantailError
            If the likelihood is not finite on them.

        Examples
        --------
        >>> returns = data.sample().select("S&P 500").returns()
        >>> fit = garch.Garch().fit(returns)
        >>> fit.params[["alpha1", "beta1"]].round(2).tolist()
        [0.1, 0.89]
        """
        layout = layout_of(self)
        if x is not None or variance_x is not None:
            return fit_regression(self, layout, data, x, variance_x)
        series = as_series(data, self.min_observations, "A GARCH fit")
        values = series.to_numpy(copy=True)
        span = np.array([0, values.size], np.int64)
        peaks: list[Optimum] = []
        windows, scale = fit_windows(
            layout, values, span[:1], span[1:], np.array([True]), FIT_TOLERANCE, peaks
        )
        if windows.status[0] == FAILED:
            raise QuantailError(f"The likelihood of {self.label} is not finite on these data.")

        def at(peak: Optimum, rivals: tuple[GarchFit, ...] = ()) -> GarchFit:
            free = snap(layout, peak.free)
            theta, converged = layout.rescaled(layout.theta(free), scale), bool(peak.converged)
            loglik = float(windows.loglik[0]) + peaks[0].value - peak.value
            return GarchFit(
                layout, theta, self, series, None, converged, loglik, free, scale, rivals
            )

        close = [
            peak
            for peak in peaks[1:]
            if peak.converged
            and not peak.spurious
            and 1e-4 < peak.value - peaks[0].value < _AS_LIKELY
        ]
        return at(peaks[0], tuple(map(at, close)))

    def filter(self, data: SeriesLike, params: Mapping[str, float] | pd.Series) -> Filtered:
        """Run the model over data from its start-up, with known parameters.

        Parameters
        ----------
        data : Series or array
            Returns, oldest first. Missing values are an error.
        params : mapping or Series
            By name, as in a fit's `params`, in the units of `data`. Those that others fix may
            be left out.

        Returns
        -------
        Filtered
            The volatility and the residuals, and forecasts from the last date.

        Raises
        ------
        InputError
            If a parameter is unknown, missing or out of range, or the variance overflows or
            falls to zero.
        """
        layout = layout_of(self)
        series = as_series(data, max(2, layout.depth), "Filtering")
        return Filtered(layout, layout.read(params), self, series, None)._runnable()

    def simulate(
        self,
        params: Mapping[str, float] | pd.Series,
        n: int,
        *,
        burn: int = 500,
        seed: int | np.random.Generator = 0,
    ) -> pd.DataFrame:
        """Draw one series from the model.

        Parameters
        ----------
        params : mapping or Series
            By name, as in a fit's `params`. They set the units.
        n : int
            The number of values.
        burn : int, default 500
            The number of values that are drawn first and thrown away.
        seed : int or numpy.random.Generator, default 0
            The same seed gives the same draws.

        Returns
        -------
        DataFrame
            `n` rows, with each `value` and its true `volatility`.

        Raises
        ------
        InputError
            If a parameter is unknown, missing or out of range, or the series explodes or dies
            out.

        Examples
        --------
        >>> params = {"mu": 0, "omega": 0.1, "alpha1": 0.1, "beta1": 0.8}
        >>> garch.Garch().simulate(params, 250).shape
        (250, 2)
        """
        layout = layout_of(self)
        return sample_path(Process(layout, layout.read(params)), n, burn, seed)


@lru_cache(maxsize=256)
def layout_of(model: Garch) -> Layout:
    kind = VARIANTS[model.variance]
    variant = Ewma(*model.order, model.decay) if kind is Ewma else kind(*model.order)
    constant, backcast = model.mean == "constant", model.start == "backcast"
    return Layout(variant, LAWS[model.law], constant, model.arma, model.in_mean, backcast)
