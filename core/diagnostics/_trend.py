"""Tests for a trend and a season in a series, and for how they combine (Salmi 2.12 and 2.13)."""

import math

import numpy as np
import pandas as pd
from scipy.special import fdtrc, ndtr, stdtr

from .._calendar import with_gaps
from .._checks import as_series, check_count
from .._errors import InputError
from .._results import TestResult, make_test_result
from .._types import Array, SeriesLike
from ._long_run import SEASONAL_ORDER, mean_t_statistic
from ._residuals import without_ends
from ._stationarity import slope_t_statistic
from ._unit_root import adf, observed

MAX_PERIOD = 60


def difference_sign(data: SeriesLike) -> TestResult:
    """Test for a trend by counting the rises, leaving out repeated values.

    Parameters
    ----------
    data : Series or array
        The values in any unit, oldest first. Missing values are left out.

    Returns
    -------
    TestResult
        The null hypothesis is that the values are independent, with no trend.

    Raises
    ------
    InputError
        If there are fewer than 12 values.
    """
    changes = np.diff(observed(data, "The difference-sign test").to_numpy())
    rises, moves = int(np.sum(changes > 0)), int(np.sum(changes != 0))
    z = (rises - moves / 2) / math.sqrt((moves + 2) / 12)
    seen = f"{rises:,} rises in {moves:,} changes"
    return make_test_result(
        "Difference-sign",
        "The values are independent, with no trend",
        z,
        2 * ndtr(-abs(z)),
        f"{seen}: within chance.",
        f"{seen}: too {'many' if z > 0 else 'few'} for independent values.",
    )


def trend_test(data: SeriesLike, period: int = 1) -> TestResult:
    """Test for a linear trend, in a way that a random walk does not fool.

    It tests the slope of a line if ADF rules out a unit root around it at 1%, or else the mean
    change: a line through a random walk has a "significant" slope most of the time.

    Parameters
    ----------
    data : Series or array
        The values in any unit, oldest first. Missing values are left out.
    period : int, default 1
        The length of a season, up to 60. Above 1, the change in each cycle's mean is tested, since
        seasonal swings would hide the trend.

    Returns
    -------
    TestResult
        The null hypothesis is that there is no linear trend.

    Raises
    ------
    InputError
        If there are fewer than 12 values or three cycles, or they are too regular to test.
    """
    series = observed(data, "The trend test")
    x, df = series.to_numpy(), len(series) - 2
    if check_count("The period", period, 1, MAX_PERIOD) > 1:
        table = _cycles(_values(data, period, "The trend test"), period)
        changes = pd.DataFrame(np.diff(table, axis=0)).dropna(thresh=period // 2 + 1).mean(axis=1)
        if (df := len(changes) - 1) < 1:
            raise InputError(f"The trend test needs three cycles of {period} values.")
        # Averaging a random walk over each cycle correlates the changes by 1/4.
        error = math.sqrt(1.5 * changes.var() / len(changes)) or 1e-300
        what, t = "mean change from cycle to cycle", changes.mean() / error
    elif adf(series, "linear").p_value < 0.01:
        what, t = "slope", slope_t_statistic(x)
    else:
        what, t = "mean change", mean_t_statistic(np.diff(x), most=SEASONAL_ORDER)
    return make_test_result(
        "Trend",
        "There is no linear trend",
        t,
        2 * stdtr(df, -abs(t)),
        f"The {what} is zero, within chance.",
        f"The {what} shows {'an upward' if t > 0 else 'a downward'} trend.",
    )


def _values(data: SeriesLike, period: int, purpose: str) -> Array:
    check_count("The period", period, 2, MAX_PERIOD)
    series = without_ends(with_gaps(as_series(data, 2 * period + 2, purpose, gaps=True), period))
    return (series / series.std()).to_numpy()


def _cycles(x: Array, period: int) -> Array:
    """The Buys-Ballot table: a row for each cycle, counted from the end, with NaN for gaps."""
    return np.append(np.full(-x.size % period, np.nan), x).reshape(-1, period)


def _two_way(table: Array) -> tuple[float, float, int, int]:
    """The mean squares of the errors and of the seasons, then their degrees of freedom."""
    table = table[np.isfinite(table).any(axis=1)][:, np.isfinite(table).any(axis=0)]
    known = np.isfinite(table)
    within = np.nan_to_num(table - np.nanmean(table, axis=1, keepdims=True))
    # The normal equations of the seasonal effects, once each cycle's own level is taken out.
    normal = np.diag(known.sum(axis=0)) - known.T @ (known / known.sum(axis=1, keepdims=True))
    totals = within.sum(axis=0)
    effects, _, seasons, _ = np.linalg.lstsq(normal, totals, rcond=1e-9)
    explained, df = float(effects @ totals), int(known.sum() - len(table) - seasons)
    if min(df, seasons) < 1:
        raise InputError("The seasonality test needs each season more than once.")
    unexplained = max(float(np.sum(within**2)) - explained, 0.0)
    return unexplained / df, explained / int(seasons), df, int(seasons)


def seasonality_test(data: SeriesLike, period: int) -> TestResult:
    """Fisher's F for the seasons, in the two-way analysis of variance by cycle and by season.

    It is run on the changes if they vary less than the values do around a line.

    Parameters
    ----------
    data : Series or array
        The values in any unit, oldest first. Missing values are gaps, so the others keep their
        seasons.
    period : int
        The length of a season in periods, from 2 to 60.

    Returns
    -------
    TestResult
        The null hypothesis is that no pattern repeats every `period` periods.

    Raises
    ------
    InputError
        If `period` is out of range, there are fewer than 2 `period` + 2 values, or the seasons are
        not seen more than once.
    """
    purpose = "The seasonality test"
    x = _values(data, period, purpose)
    time, known = np.arange(x.size), np.isfinite(x)
    around = x - np.polynomial.Polynomial.fit(time[known], x[known], 1)(time)

    noise, signal, df, seasons = min(_two_way(_cycles(y, period)) for y in (around, np.diff(x)))
    statistic = (signal + 1e-20) / (noise + 1e-20)
    return make_test_result(
        "Seasonality (Fisher)",
        f"There is no pattern that repeats every {period} periods",
        statistic,
        fdtrc(seasons, df, statistic),
        "The seasons differ no more than by chance.",
        f"A pattern repeats every {period} periods.",
    )


def buys_ballot(data: SeriesLike, period: int) -> TestResult:
    """Test whether a season adds to the trend or multiplies it.

    The statistic is the slope of each cycle's standard deviation on its mean. Above zero, the
    scheme multiplies.

    Parameters
    ----------
    data : Series or array
        The values in any unit, oldest first. Missing values are gaps, so the others keep their
        seasons.
    period : int
        The length of a season in periods, from 2 to 60.

    Returns
    -------
    TestResult
        The null hypothesis is that the swings do not grow with the level.

    Raises
    ------
    InputError
        If `period` is out of range, or there are not three cycles with few values missing.
    """
    purpose = "The Buys-Ballot test"
    table = _cycles(_values(data, period, purpose), period)
    table = table[np.isfinite(table).sum(axis=1) >= max(0.8 * period, 2)]
    if len(table) < 3:
        raise InputError(f"{purpose} needs three cycles of {period} values with few missing.")
    means, spreads = (y - y.mean() for y in (np.nanmean(table, axis=1), np.nanstd(table, axis=1)))
    if means.std() < 1e-10 or spreads.std() < 1e-10:
        slope, p = 0.0, 1.0
    else:
        slope, df = means @ spreads / (means @ means), len(table) - 2
        error = math.sqrt(np.sum((spreads - slope * means) ** 2) / df / (means @ means))
        p = stdtr(df, -slope / max(error, 1e-300))
    return make_test_result(
        "Buys-Ballot",
        "The swings do not grow with the level",
        slope,
        p,
        "Additive: the swings do not grow with the level.",
        "Multiplicative: the swings grow with the level. A logarithm makes them additive.",
    )
