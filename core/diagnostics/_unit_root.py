"""Unit-root and stationarity tests of a series (Salmi 2.11).

arch computes them, but for ADF: every ARIMA search runs it, and arch's is ten times slower.

`trend` names what the series may be stationary around: "none", "mean" or "linear".
"""

import math
import warnings
from contextlib import suppress
from typing import Any, Literal

import numpy as np
import pandas as pd

from .._checks import as_series, check_choice, check_count
from .._errors import InputError
from .._format import count, label
from .._results import TestResult, make_test_result
from .._types import Array, SeriesLike

MIN_OBSERVATIONS = 12
_FORMS: dict[str, tuple[Literal["n", "c", "ct"], str]] = {
    "none": ("n", "zero"),
    "mean": ("c", "a mean"),
    "linear": ("ct", "a linear trend"),
}
_BREAK_SEARCH = 6000  # its cost grows as the square of the length
_ROUNDING = 1e-14


def observed(data: SeriesLike, purpose: str, minimum: int = MIN_OBSERVATIONS) -> pd.Series:
    """The values on a unit scale, with the gaps closed up."""
    series = as_series(data, minimum, purpose, gaps=True).dropna()
    return series / series.std()


class _Untestable(InputError):
    def __init__(self) -> None:
        super().__init__(
            "The series is too regular, or too short for so many lags, to be tested for a unit "
            "root."
        )


def _check_lags(lags: int | None, n: int) -> None:
    if lags is not None:
        check_count("The number of lags", lags, 0, min(n // 3, 400))


def _run(kind: str, series: pd.Series, trend: str, lags: int | None, **options: Any) -> Any:
    import arch.unitroot
    from arch.utility.exceptions import InfeasibleTestException

    check_choice("trend", trend, ["mean", "linear"] if kind in ("KPSS", "ZivotAndrews") else _FORMS)
    x = series.to_numpy()
    _check_lags(lags, x.size)
    with (
        suppress(InfeasibleTestException, np.linalg.LinAlgError),
        warnings.catch_warnings(action="ignore"),
    ):
        test = getattr(arch.unitroot, kind)(
            x - x.mean() * (trend != "none"), lags=lags, trend=_FORMS[trend][0], **options
        )
        if math.isfinite(test.stat + test.pvalue):
            return test
    raise _Untestable


def _unit_root(name: str, statistic: float, p_value: float, lags: int, trend: str) -> TestResult:
    around, with_lags = _FORMS[trend][1], count(lags, "lag")
    return make_test_result(
        f"{name}, around {around}",
        "The series has a unit root",
        statistic,
        p_value,
        f"A unit root cannot be ruled out ({with_lags}).",
        f"No unit root: it returns to {around} ({with_lags}).",
    )


def _dickey_fuller_factor(x: Array, trend: str, lags: int) -> Array:
    """R of the QR factors of the trend's terms, the level, the lagged changes and the change."""
    changes = np.diff(x)
    n = changes.size - lags
    terms = {"none": [], "mean": [np.ones(n)], "linear": [np.ones(n), np.linspace(-1, 1, n)]}[trend]
    past = [changes[lags - lag : -lag] for lag in range(1, lags + 1)]
    columns = np.array([*terms, x[lags:-1], *past, changes[lags:]])
    if n < len(columns):
        raise _Untestable
    if trend != "none":
        columns[len(terms)] -= x.mean()
    factor = np.asarray(np.linalg.qr(columns.T, "r"))
    # The diagonal is what each column adds to those before it.
    if np.abs(factor.diagonal()).min() <= _ROUNDING * math.sqrt(n) * np.abs(x).max():
        raise _Untestable
    return factor


def _lags_by_aic(x: Array, trend: str) -> int:
    """Every number of lags is judged on the same observations."""
    most = _most_lags(x.size)
    n, last_column = x.size - 1 - most, _dickey_fuller_factor(x, trend, most)[:, -1]
    residual_squares = np.cumsum(last_column[::-1] ** 2)[most::-1]
    return int(np.argmin(n * np.log(residual_squares) + 2 * np.arange(most + 1)))


def _dickey_fuller(x: Array, trend: str, lags: int) -> float:
    """The t statistic of the level."""
    factor = _dickey_fuller_factor(x, trend, lags)
    degrees_of_freedom = x.size - lags - len(factor)
    level_row = np.linalg.inv(factor[:-1, :-1])[-1 - lags]
    error = np.linalg.norm(level_row) * abs(factor[-1, -1]) / math.sqrt(degrees_of_freedom)
    return float(level_row @ factor[:-1, -1] / error)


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
    from arch.unitroot.unitroot import mackinnonp

    x = observed(data, "ADF").to_numpy()
    check_choice("trend", trend, _FORMS)
    _check_lags(lags, x.size)
    lags = _lags_by_aic(x, trend) if lags is None else int(lags)
    statistic = _dickey_fuller(x, trend, lags)
    return _unit_root("ADF", statistic, mackinnonp(statistic, _FORMS[trend][0]), lags, trend)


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
    test = _run("PhillipsPerron", series, trend, lags)
    return _unit_root("Phillips-Perron", test.stat, test.pvalue, test.lags, trend)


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
