"""Making a series stationary: powers, differences and trend removal (Girard 3.2.1 and 3.2.5)."""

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
from ..diagnostics._trend import MAX_PERIOD
from ._decompose import seasonal_strength
from ._model import Arima
from ._sample import MIN_OBSERVATIONS, Scale, differenced, filled, prepared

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
    """Box-Cox, then the differences, then the removal of a least-squares line."""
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
    """The `variance` after each choice of `d` and `seasonal_d`. The lowest is usually enough."""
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
    if (
        known.size < period + max(period + 2, MIN_OBSERVATIONS + 2)
        or np.unique(known % period).size < period
    ):
        return False
    # With few cycles, STL takes much of the noise for a season.
    sure = known.size > 4 * period or seasonality_test(x, period).p_value < 0.01
    return sure and seasonal_strength(filled(x), period) > _STRONG_SEASON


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
    y = differenced(x, 0, seasonal_d, period)
    try:
        lags = int(3 * math.sqrt(y.size) / 13)  # Hyndman and Khandakar's
        if seasonal_d:
            d = int(seasonal_d == 1 and kpss(y, lags=lags).rejected)
        else:
            conclusion = stationarity(y).conclusion
            d, sloped = int(conclusion == "needs differencing"), conclusion == "trend-stationary"
            y = np.diff(y)  # a second difference needs positive evidence
            d += int(
                d and kpss(y, lags=lags).rejected and stationarity(y).conclusion != "stationary"
            )
    except InputError:  # too few values to test, or no noise in them: go by the variances
        spreads = [
            pd.Series(differenced(x, d, seasonal_d, period)).std() for d in range(3 - seasonal_d)
        ]
        d = int(np.argmin(np.fmin(np.fmax(spreads, 1e-11 * np.nanstd(x)), np.inf)))
    return d, seasonal_d, sloped


@dataclass(frozen=True, eq=False)
class BoxCox(Displayed):
    """`power` is the simplest one within the 95% `interval` of the `estimate`.

    It is 1 when the series can stay as it is. `profile` is the log-likelihood of each power, less
    its maximum.
    """

    power: float
    estimate: float
    interval: tuple[float, float]
    profile: pd.Series = field(repr=False)


def suggest_box_cox(data: SeriesLike, period: int = 1) -> BoxCox:
    """By the likelihood of a small model: MA terms on the differences, or else ARMA(1, 1)."""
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
    low, high, estimate = (
        float(plausible[0]),
        float(plausible[-1]),
        float(_POWERS[profile.argmax()]),
    )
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
