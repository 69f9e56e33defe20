"""Making a series stationary: powers, differences and trend removal (Girard 3.2.1 and 3.2.5)."""

import itertools
import math
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd
from scipy.special import chdtri

from .._checks import check_count
from .._display import Displayed
from .._errors import InputError
from .._parallel import parallel_map
from .._types import Array, SeriesLike
from ..diagnostics import kpss, seasonality_test, stationarity
from ..diagnostics.internal import MAX_PERIOD
from ._decompose import seasonal_strength
from ._model import Arima
from ._sample import MIN_OBSERVATIONS, Scale, differenced, filled, prepared, robust_spread

_POWERS = np.arange(-40, 41) / 20
_STRONG_SEASON = 0.64
_SIMPLE = (1.0, 0.0, 0.5, -0.5, -1.0, 2.0)


def transform(
    data: SeriesLike,
    *,
    box_cox: float | None = None,
    d: int = 0,
    seasonal_d: int = 0,
    period: int = 1,
    detrend: bool = False,
) -> pd.Series:
    """Apply Box-Cox, then the differences, then the removal of a least-squares line.

    Parameters
    ----------
    data : Series or array
        The values in any unit, oldest first. Missing values (NaN) are allowed.
    box_cox : float, optional
        The Box-Cox power, from -3 to 3, where 0 is the logarithm. It needs positive values. By
        default there is no transformation.
    d, seasonal_d : int, default 0
        The ordinary and seasonal differences, up to 2 of each.
    period : int, default 1
        The lag of a seasonal difference, which needs one from 2 to 60.
    detrend : bool, default False
        Whether to remove the line.

    Returns
    -------
    Series
        On the dates of `data`, less the first ones that the differences use up.

    Raises
    ------
    InputError
        If a setting is out of range, fewer than three values would be left, or `box_cox` meets one
        that is not positive.

    Examples
    --------
    >>> arima.transform([1, 4, 9, 16, 25], d=1).round(6).tolist()
    [3.0, 5.0, 7.0, 9.0]
    """
    Arima((0, d, 0), (0, seasonal_d, 0, period), box_cox=box_cox)  # checks them
    series = prepared(data, d + seasonal_d * period + 3, "This transformation", period)
    scale = Scale.of(series, box_cox)
    x = scale.unit * differenced(scale.forward(series.to_numpy()), d, seasonal_d, period)
    x = x + scale.origin * (d + seasonal_d == 0)
    time, known = np.arange(x.size), np.isfinite(x)
    if detrend and known.sum() > 1:
        x = x - np.polynomial.Polynomial.fit(time[known], x[known], 1)(time)
    return pd.Series(x, series.index[len(series) - x.size :], name=series.name)


def variance_table(data: SeriesLike, period: int = 1, box_cox: float | None = None) -> pd.DataFrame:
    """The variance after each choice of differences. The lowest is usually enough.

    Parameters
    ----------
    data : Series or array
        The values in any unit, oldest first. Missing values (NaN) are allowed.
    period : int, default 1
        The length of a season in periods, up to 60. With 1 there is none.
    box_cox : float, optional
        The Box-Cox power, from -3 to 3, where 0 is the logarithm. It needs positive values. By
        default there is no transformation.

    Returns
    -------
    DataFrame
        `d` from 0 to 2, `seasonal_d` of 0 and, with a season and enough values, 1; and the
        `variance`.

    Raises
    ------
    InputError
        If there are too few values, a setting is out of range, or `box_cox` meets a value that is
        not positive.
    """
    check_count("The period", period, 1, MAX_PERIOD)
    series = prepared(data, MIN_OBSERVATIONS, "The variance table", period)
    seasons = range(1 + (period > 1 and series.count() >= period + MIN_OBSERVATIONS))
    rows = [
        (d, big_d, transform(series, box_cox=box_cox, d=d, seasonal_d=big_d, period=period).var())
        for big_d in seasons
        for d in range(3)
    ]
    return pd.DataFrame(rows, columns=["d", "seasonal_d", "variance"])


def _seasonal(x: Array, period: int) -> bool:
    """Whether the season is strong, and seen often enough for a seasonal difference."""
    known = np.flatnonzero(np.isfinite(x))
    needed = period + max(period + 2, MIN_OBSERVATIONS + 2)
    if known.size < needed or np.unique(known % period).size < period:
        return False
    # With few cycles, STL takes much of the noise for a season.
    sure = known.size > 4 * period or seasonality_test(x, period).p_value < 0.01
    return sure and seasonal_strength(filled(x), period) > _STRONG_SEASON


def _without_spikes(x: Array) -> Array:
    """With each lone wild value put beside its neighbours, since one can turn a unit-root test."""
    rows = np.flatnonzero(np.isfinite(x))
    if rows.size < MIN_OBSERVATIONS:
        return x
    known = x[rows]
    steps = np.diff(known) - np.median(np.diff(known))
    wild = np.abs(steps) > 6 * robust_spread(steps)
    undone = wild[:-1] & wild[1:] & (steps[:-1] * steps[1:] < 0)
    spikes = np.r_[wild[0] & ~undone[0], undone, wild[-1] & ~undone[-1]]
    if not 0 < spikes.sum() <= 1 + rows.size // 50:
        return x
    cleaned = x.copy()
    cleaned[rows[spikes]] = np.interp(rows[spikes], rows[~spikes], known[~spikes])
    return cleaned


def exact_model(series: pd.Series, period: int) -> Arima | None:
    """The simplest model that leaves nothing of the series, if there is one."""
    x = series.to_numpy()
    seasons = (0, 1) if 1 < period < series.count() // 2 + 1 else (0,)
    for d, seasonal_d in sorted(itertools.product(range(3), seasons), key=sum):
        rest = differenced(x, d, seasonal_d, period)
        rest, noise = rest[np.isfinite(rest)], 1e-11 * np.nanmax(np.abs(x))
        if rest.size >= 4 and np.ptp(rest) <= noise:
            is_zero = np.abs(rest).max() <= noise
            if d + seasonal_d < 2 or is_zero:
                trend = ("mean", "none" if is_zero else "drift", "none")[min(d + seasonal_d, 2)]
                return Arima((0, d, 0), (0, seasonal_d, 0, period), trend=trend)
    return None


def choose_differences(
    series: pd.Series, power: float | None, period: int, d: int | None, seasonal_d: int | None
) -> tuple[int, int, bool]:
    """The ordinary and seasonal differences, unless given, and whether to fit a linear trend."""
    x = Scale.of(series, power).forward(series.to_numpy())
    if seasonal_d is None:
        seasonal_d = int(period > 1 and _seasonal(x, period))
    if d is not None:
        return d, seasonal_d, False
    d, sloped = 0, False
    y = _without_spikes(differenced(x, 0, seasonal_d, period))
    try:
        lags = int(3 * math.sqrt(y.size) / 13)  # Hyndman and Khandakar's
        if seasonal_d:
            d = int(seasonal_d == 1 and kpss(y, lags=lags).rejected)
        else:
            conclusion = stationarity(y).conclusion
            d, sloped = int(conclusion == "needs differencing"), conclusion == "trend-stationary"
            y = np.diff(y)  # a second difference needs positive evidence
            if d and kpss(y, lags=lags).rejected and stationarity(y).conclusion != "stationary":
                d = 2
    except InputError:  # too few values to test, or no noise in them: go by the variances
        spreads = [
            pd.Series(differenced(x, d, seasonal_d, period)).std() for d in range(3 - seasonal_d)
        ]
        d = int(np.argmin(np.fmin(np.fmax(spreads, 1e-11 * np.nanstd(x)), np.inf)))
    return d, seasonal_d, sloped


@dataclass(frozen=True, eq=False)
class BoxCox(Displayed):
    """The power that `suggest_box_cox` finds.

    Attributes
    ----------
    power : float
        The simplest one within the interval. It is 1 when the series can stay as it is.
    estimate : float
        The power of highest likelihood, from -2 to 2 in steps of 0.05.
    interval : tuple of float
        The 95% interval of the estimate.
    profile : Series
        The log-likelihood of each power, less its maximum.
    """

    power: float
    estimate: float
    interval: tuple[float, float]
    profile: pd.Series = field(repr=False)


def suggest_box_cox(data: SeriesLike, period: int = 1) -> BoxCox:
    """Find the Box-Cox power that steadies the variance.

    It goes by the likelihood of a small model: MA terms on the differences, or else ARMA(1, 1).

    Parameters
    ----------
    data : Series or array
        Positive values, oldest first. Missing values (NaN) are allowed.
    period : int, default 1
        The length of a season in periods, up to 60. With 1 there is none.

    Returns
    -------
    BoxCox
        The suggested power, and the likelihood behind it.

    Raises
    ------
    InputError
        If there are too few values, one is not positive, or `period` is out of range.

    Examples
    --------
    >>> passengers = data.sample("airline").values
    >>> arima.suggest_box_cox(passengers, 12).power
    0.0
    """
    from scipy.interpolate import CubicSpline

    check_count("The period", period, 1, MAX_PERIOD)
    series = prepared(data, MIN_OBSERVATIONS + 2, "Choosing a Box-Cox power", period)
    series = series / Scale.of(series, 0.0).typical
    d, seasonal_d, sloped = choose_differences(series, 0.0, period, None, None)
    trend = "drift" if sloped or d + seasonal_d == 1 else None
    model = Arima((int(d == 0), d, 1), (0, seasonal_d, seasonal_d, period), trend=trend)
    logs = np.log(series.dropna().to_numpy())[d + seasonal_d * period :].sum()

    def loglik(power: float) -> float:
        return replace(model, box_cox=power).fit(series).loglik + (power - 1) * float(logs)

    # The profile has one peak, so a coarse grid and a spline through it are enough.
    coarse = _POWERS[::5]
    smooth = CubicSpline(coarse, parallel_map(loglik, coarse.tolist()))
    profile = pd.Series(smooth(_POWERS), pd.Index(_POWERS, name="power"))
    profile = (profile - profile.max()).rename("loglik")
    plausible = _POWERS[profile >= -chdtri(1, 0.05) / 2]
    low, high = float(plausible[0]), float(plausible[-1])
    estimate = float(_POWERS[profile.argmax()])
    power = next((simple for simple in _SIMPLE if low <= simple <= high), estimate)
    return BoxCox(power, estimate, (low, high), profile)


def automatic_power(series: pd.Series, period: int) -> float | None:
    """None to leave the series alone.

    Powers below 0 are avoided, as their bands can be infinite.
    """
    try:
        power = suggest_box_cox(series, period).power
    except InputError:  # not positive, or too short to tell
        return None
    return max(power, 0.0) if power < 1 else None
