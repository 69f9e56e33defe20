"""A series' trend by each of the classical rules (Salmi 2.17.3 to 2.17.6)."""

import numpy as np
import pandas as pd
from numpy.polynomial import Polynomial

from .._checks import check_count
from .._types import Array, SeriesLike
from ..diagnostics.internal import without_ends
from ._sample import filled, prepared

_MIN_OBSERVATIONS = 6


def _through_medians(t: Array, x: Array) -> Polynomial:
    """The line through the median point of each half."""
    (early, late), (first, second) = (
        [np.median(half) for half in np.array_split(values, 2)] for values in (t, x)
    )
    slope = (second - first) / (late - early)
    return Polynomial([first - slope * early, slope])


def _moving_average(x: Array, window: int) -> Array:
    """An even window is centred by giving half a weight to each end."""
    weights = np.ones(window) if window % 2 else np.convolve(np.ones(window), [0.5, 0.5])
    return np.pad(np.convolve(x, weights / window, "valid"), window // 2, constant_values=np.nan)


def trends(data: SeriesLike, window: int = 12) -> pd.DataFrame:
    """The trend of a series by least squares, by median points and by a moving average.

    They describe the past, and each uses later values: none is a forecast.

    Parameters
    ----------
    data : Series or array
        At least 6 values in any unit, oldest first. Missing values (NaN) are allowed, and the
        moving average bridges them by straight lines.
    window : int, default 12
        The periods in the moving average, from 2 to one less than the data. One as long as a season
        removes that season.

    Returns
    -------
    DataFrame
        By date, in the units of the data: `observed`; the `linear` and `quadratic` trends by least
        squares; `median_points`, a line that a few odd values hardly move; the centred
        `moving_average`, which is NaN for half a window at each end; and, if every value is
        positive, `exponential`, from a line through the logarithms.

    Raises
    ------
    InputError
        If there are too few values, or the window is out of range.

    Examples
    --------
    >>> arima.trends([1, 2, 3, 4, 5, 60], 3)["median_points"].tolist()
    [1.0, 2.0, 3.0, 4.0, 5.0, 6.0]
    """
    series = without_ends(prepared(data, _MIN_OBSERVATIONS, "A trend", 1, varying=False))
    check_count("The window", window, 2, len(series) - 1)
    observed, times = series.to_numpy(), np.arange(len(series), dtype=float)
    t, x = times[np.isfinite(observed)], observed[np.isfinite(observed)]
    columns = {
        "observed": observed,
        "linear": Polynomial.fit(t, x, 1)(times),
        "median_points": _through_medians(t, x)(times),
        "quadratic": Polynomial.fit(t, x, 2)(times),
        "moving_average": _moving_average(filled(observed), window),
    }
    if x.min() > 0:
        columns["exponential"] = np.exp(Polynomial.fit(t, np.log(x), 1)(times))
    return pd.DataFrame(columns, series.index)
