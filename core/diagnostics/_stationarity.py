"""One verdict from the unit-root tests and KPSS, whose null hypotheses are opposite."""

from contextlib import suppress
from dataclasses import dataclass, field
from typing import Literal

import numpy as np
import pandas as pd

from .._cached import cached_property
from .._display import Displayed
from .._errors import InputError
from .._results import TestResult
from .._types import Array, SeriesLike
from ._correlation import autocorrelations
from ._long_run import SEASONAL_ORDER, long_run_covariance
from ._unit_root import adf, kpss, observed, phillips_perron, zivot_andrews

Conclusion = Literal["stationary", "trend-stationary", "needs differencing"]
_HEADLINES = {
    "stationary": "The series is stationary",
    "trend-stationary": "The series is stationary around a linear trend",
    "needs differencing": "The series needs differencing",
}


@dataclass(frozen=True, eq=False)
class Stationarity(Displayed):
    """What `stationarity` concludes from the unit-root tests and KPSS.

    Attributes
    ----------
    conclusion : str
        "stationary", "trend-stationary" or "needs differencing".
    clear : bool
        False when ADF and KPSS point different ways, or neither can tell.
    """

    conclusion: Conclusion
    clear: bool
    _reason: str = field(repr=False)
    _series: pd.Series = field(repr=False)

    @cached_property
    def tests(self) -> tuple[TestResult, ...]:
        """ADF, Phillips-Perron and KPSS in each form, and Zivot-Andrews if it can be run."""
        x, forms = self._series, ("none", "mean", "linear")
        tests = [adf(x, form) for form in forms]
        tests += [test(x, form) for test in (phillips_perron, kpss) for form in forms[1:]]
        with suppress(InputError):
            tests.append(zivot_andrews(x))
        return tuple(tests)

    @property
    def verdict(self) -> str:
        """The conclusion and its reason, and whether the other tests agree."""
        text, tests = f"{_HEADLINES[self.conclusion]}: {self._reason}.", self.tests
        rooted = self.conclusion == "needs differencing"
        agrees = tests[4 if self.conclusion == "trend-stationary" else 3].rejected != rooted
        text += f" Phillips-Perron {'agrees' if agrees else 'disagrees'}."
        if rooted and len(tests) > 7 and tests[7].rejected:
            text += " Zivot-Andrews finds that one break in a trend would explain it as well."
        return text


def detrended(x: Array) -> Array:
    time = np.arange(x.size) - (x.size - 1) / 2
    return np.asarray(x - x.mean() - time * (time @ x) / (time @ time))


def slope_t_statistic(x: Array) -> float:
    """For a series that is stationary around the line."""
    time = np.arange(x.size) - (x.size - 1) / 2
    variance = long_run_covariance(detrended(x)[None], most=SEASONAL_ORDER)[0, 0]
    return float(time @ x / np.sqrt(variance * (time @ time)))


def _conclude(series: pd.Series) -> tuple[Conclusion, bool, str]:
    """The conclusion, whether it is clear, and the reason."""
    root, level = adf(series), kpss(series)
    # Differencing lowers the variance only if this is above one half.
    memory = autocorrelations(series.to_numpy(), 1)[0]
    if root.rejected and not level.rejected:
        return "stationary", True, "ADF rules out a unit root, and KPSS does not object"
    # A random walk taken for a trend gets far too narrow bands, so that needs evidence at 1%.
    sloped = adf(series, "linear") if level.p_value < 0.01 else None
    if sloped and sloped.p_value < 0.01:
        line = kpss(series, "linear")
        if line.p_value > (0.01 if sloped.p_value < 0.001 else 0.05):
            if root.rejected and abs(slope_t_statistic(series.to_numpy())) < 1.96:
                reason = "KPSS objects, but ADF finds no unit root, and there is no trend"
                return "stationary", False, reason
            reason = "KPSS rules out a fixed mean, and ADF rules out a unit root around a line"
            return "trend-stationary", not line.rejected, reason
    if level.rejected and not root.rejected:
        reason = "KPSS rules out a fixed mean, and ADF cannot rule out a unit root"
        if sloped and sloped.rejected:
            return "needs differencing", False, f"{reason}, except narrowly around a line"
        return "needs differencing", True, reason
    if not level.rejected:
        reason = "neither ADF nor KPSS can tell, and differencing {} its variance"
        if memory < 0.5:
            return "stationary", False, reason.format("would raise")
        return "needs differencing", False, reason.format("lowers")
    if memory < 0.2:
        return "stationary", False, "KPSS objects, but it has almost no memory"
    if root.p_value < 0.001 and level.p_value > 0.01:
        return "stationary", False, "ADF firmly rules out a unit root, and KPSS barely objects"
    return "needs differencing", False, "ADF finds no unit root, but KPSS finds a moving mean"


def stationarity(data: SeriesLike) -> Stationarity:
    """Tell whether a series is stationary, trend-stationary, or in need of differencing.

    It takes a series, not a fit.

    Parameters
    ----------
    data : Series or array
        The values in any unit, oldest first. Missing values are left out.

    Returns
    -------
    Stationarity
        The conclusion, and the tests behind it.

    Raises
    ------
    InputError
        If there are fewer than 12 values, or they are too regular to test.

    Examples
    --------
    >>> noise = np.random.default_rng(0).normal(size=200)
    >>> diagnostics.stationarity(noise.cumsum()).conclusion
    'needs differencing'
    """
    series = observed(data, "A verdict on stationarity")
    return Stationarity(*_conclude(series), series)
