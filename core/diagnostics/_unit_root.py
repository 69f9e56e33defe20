"""Unit-root and stationarity tests of a series (Salmi 2.11), computed by arch.

`trend` names what the series may be stationary around: "none", "mean" or "linear".
"""

import math
import warnings
from contextlib import suppress
from typing import Any

import numpy as np
import pandas as pd

from .._checks import as_series, check_choice, check_count
from .._errors import InputError
from .._format import count, label
from .._results import TestResult, make_test_result
from .._types import SeriesLike

MIN_OBSERVATIONS = 12
_FORMS = {"none": ("n", "zero"), "mean": ("c", "a mean"), "linear": ("ct", "a linear trend")}
_BREAK_SEARCH = 6000  # its cost grows as the square of the length


def observed(data: SeriesLike, purpose: str, minimum: int = MIN_OBSERVATIONS) -> pd.Series:
    """The values on a unit scale, with the gaps closed up."""
    series = as_series(data, minimum, purpose, gaps=True).dropna()
    return series / series.std()


def _run(kind: str, series: pd.Series, trend: str, lags: int | None, **options: Any) -> Any:
    import arch.unitroot
    from arch.utility.exceptions import InfeasibleTestException

    check_choice("trend", trend, ["mean", "linear"] if kind in ("KPSS", "ZivotAndrews") else _FORMS)
    x = series.to_numpy()
    if lags is not None:
        check_count("The number of lags", lags, 0, min(x.size // 3, 400))
    try:
        with warnings.catch_warnings(action="ignore"):
            test = getattr(arch.unitroot, kind)(
                x - x.mean() * (trend != "none"), lags=lags, trend=_FORMS[trend][0], **options
            )
            if math.isfinite(test.stat + test.pvalue):
                return test
    except (InfeasibleTestException, np.linalg.LinAlgError):
        pass
    raise InputError(
        "The series is too regular, or too short for so many lags, to be tested for a unit root."
    )


def _unit_root(name: str, test: Any, trend: str) -> TestResult:
    around, lags = _FORMS[trend][1], count(test.lags, "lag")
    return make_test_result(
        f"{name}, around {around}",
        "The series has a unit root",
        test.stat,
        test.pvalue,
        f"A unit root cannot be ruled out ({lags}).",
        f"No unit root: it returns to {around} ({lags}).",
    )


def _most_lags(n: int) -> int:
    """Schwert's rule, within what a short series can bear."""
    return min(math.ceil(12 * (n / 100) ** 0.25), n // 6, 36)


def adf(data: SeriesLike, trend: str = "mean", lags: int | None = None) -> TestResult:
    """The augmented Dickey-Fuller t test, with MacKinnon's p-value.

    Parameters
    ----------
    data : Series or array
        The values in any unit, oldest first. Missing values are left out.
    trend : {"mean", "none", "linear"}, default "mean"
        What the series may be stationary around.
    lags : int, optional
        The lagged changes in the regression, at most 400 and a third of the sample. By default AIC
        picks them.

    Returns
    -------
    TestResult
        The null hypothesis is that the series has a unit root.

    Raises
    ------
    InputError
        If there are fewer than 12 values, or they are too regular to test, or `trend` or `lags` is
        not allowed.
    """
    series = observed(data, "ADF")
    search = {"max_lags": _most_lags(len(series))} if lags is None else {}
    return _unit_root("ADF", _run("ADF", series, trend, lags, **search), trend)


def phillips_perron(data: SeriesLike, trend: str = "mean", lags: int | None = None) -> TestResult:
    """The Phillips-Perron test for a unit root, by the Z-tau statistic.

    Parameters
    ----------
    data : Series or array
        The values in any unit, oldest first. Missing values are left out.
    trend : {"mean", "none", "linear"}, default "mean"
        What the series may be stationary around.
    lags : int, optional
        The lags in the long-run variance, at most 400 and a third of the sample. By default 4 (n /
        100)^(1/4).

    Returns
    -------
    TestResult
        The null hypothesis is that the series has a unit root.

    Raises
    ------
    InputError
        If there are fewer than 12 values, or they are too regular to test, or `trend` or `lags` is
        not allowed.
    """
    series = observed(data, "Phillips-Perron")
    lags = int(4 * (len(series) / 100) ** 0.25) if lags is None else lags
    return _unit_root("Phillips-Perron", _run("PhillipsPerron", series, trend, lags), trend)


def kpss(data: SeriesLike, trend: str = "mean", lags: int | None = None) -> TestResult:
    """The KPSS test, in which stationarity is the null hypothesis.

    Parameters
    ----------
    data : Series or array
        The values in any unit, oldest first. Missing values are left out.
    trend : {"mean", "linear"}, default "mean"
        What the series may be stationary around.
    lags : int, optional
        The lags in the long-run variance, at most 400 and a third of the sample. By default the
        data pick them (Hobijn 2004).

    Returns
    -------
    TestResult
        The null hypothesis is that the series is stationary around `trend`.

    Raises
    ------
    InputError
        If there are fewer than 12 values, or they are too regular to test, or `trend` or `lags` is
        not allowed.
    """
    series, test = observed(data, "KPSS"), None
    if lags is None:
        with suppress(InputError):
            test = _run("KPSS", series, trend, None)
    # Under negative autocorrelation that rule can ask for most of the sample, or more.
    if test is None or test.lags > len(series) // 4:
        test = _run("KPSS", series, trend, _most_lags(len(series)) if lags is None else lags)
    around, used = _FORMS[trend][1], count(test.lags, "lag")
    return make_test_result(
        f"KPSS, around {around}",
        f"The series is stationary around {around}",
        test.stat,
        test.pvalue,
        f"It may be stationary around {around} ({used}).",
        f"It is not stationary around {around} ({used}).",
    )


def zivot_andrews(data: SeriesLike, trend: str = "linear", lags: int | None = None) -> TestResult:
    """Test a unit root against a trend with one break.

    A series of over 6,000 values is thinned to every k-th.

    Parameters
    ----------
    data : Series or array
        The values in any unit, oldest first. Missing values are left out.
    trend : {"linear", "mean"}, default "linear"
        The break is in the level, and for "linear" in the slope too.
    lags : int, optional
        The lagged changes in the regression, at most 400 and a third of the sample. By default BIC
        picks them.

    Returns
    -------
    TestResult
        The null hypothesis is that the series has a unit root. If it is rejected, the verdict dates
        the break.

    Raises
    ------
    InputError
        If there are fewer than 30 values, or they are too regular to test, or `trend` or `lags` is
        not allowed.
    """
    series = observed(data, "Zivot-Andrews", 30)
    step = math.ceil(len(series) / _BREAK_SEARCH)
    series = series.iloc[::step]
    most = min(_most_lags(len(series)), int(0.15 * len(series)) - 2, 12)
    search = {"max_lags": most, "method": "bic"} if lags is None else {}
    test = _run("ZivotAndrews", series, trend, lags, **search)
    # arch has no public name for the date of the break, which is why its version is capped.
    when = label(series.index[int(np.nanargmin(test._all_stats))])
    used = count(test.lags, "lag")
    if step > 1:
        used += f", on one value in {step}"
    return make_test_result(
        "Zivot-Andrews, around a broken trend",
        "The series has a unit root",
        test.stat,
        test.pvalue,
        f"Allowing one break does not rule out a unit root ({used}).",
        f"No unit root once a break is allowed, most likely at {when} ({used}).",
    )
