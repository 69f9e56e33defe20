"""A series as trend, season and remainder (Salmi 2.6 to 2.10), computed by statsmodels."""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from .._checks import check_choice, check_count
from .._display import Displayed
from .._types import Array, SeriesLike
from ..diagnostics.internal import MAX_PERIOD, without_ends
from ._sample import check_positive, filled, prepared


@dataclass(frozen=True, eq=False)
class Decomposition(Displayed):
    """A series as `decompose` splits it.

    Attributes
    ----------
    method : str
        "stl" or "classical".
    scheme : str
        "additive" or "multiplicative": how the parts combine.
    strength : float
        The share of the variance around the trend that the season explains, from 0 to 1.
    table : DataFrame
        By date: `observed`, `trend`, `seasonal` and `remainder`.
    """

    method: str
    scheme: str
    strength: float
    table: pd.DataFrame = field(repr=False)


def _stl(x: Array, period: int) -> tuple[Array, Array]:
    from statsmodels.tsa.seasonal import STL

    stl = STL(x, period, seasonal=11, seasonal_deg=0).fit(inner_iter=2)  # as R's mstl
    return stl.trend, stl.seasonal


def _strength(seasonal: Array, remainder: Array) -> float:
    both = np.nanvar(seasonal + remainder)
    return max(0.0, float(1 - np.nanvar(remainder) / both)) if both else 0.0


def seasonal_strength(x: Array, period: int) -> float:
    trend, seasonal = _stl(x, period)
    return _strength(seasonal, x - trend - seasonal)


def decompose(
    data: SeriesLike, period: int, method: str = "stl", scheme: str = "additive"
) -> Decomposition:
    """Split a series into trend, season and remainder.

    Parameters
    ----------
    data : Series or array
        The values in any unit, oldest first. Gaps are bridged by straight lines for this purpose
        only, and have no remainder.
    period : int
        The length of a season in periods, from 2 to 60.
    method : {"stl", "classical"}, default "stl"
        "classical" is the centred moving average, which has no trend at either end.
    scheme : {"additive", "multiplicative"}, default "additive"
        Whether the parts add or multiply. To multiply, the values must be positive.

    Returns
    -------
    Decomposition
        The parts, and the strength of the season.

    Raises
    ------
    InputError
        If there are fewer than 2 `period` + 1 values, or a setting is not allowed for them.

    Examples
    --------
    >>> passengers = data.sample("airline").values
    >>> arima.decompose(passengers, 12, scheme="multiplicative").strength > 0.9
    True
    """
    from statsmodels.tsa.seasonal import seasonal_decompose

    check_count("The period", period, 2, MAX_PERIOD)
    check_choice("method", method, ["stl", "classical"])
    check_choice("scheme", scheme, ["additive", "multiplicative"])
    series = without_ends(prepared(data, 2 * period + 1, "A decomposition", period))
    observed, multiplies = series.to_numpy(), scheme == "multiplicative"
    if multiplies:
        check_positive(series, "A multiplicative decomposition")
    x = filled(observed)
    if method == "classical":
        classical = seasonal_decompose(x, scheme, period=period)
        trend, seasonal = classical.trend, classical.seasonal
    else:
        trend, seasonal = np.exp(_stl(np.log(x), period)) if multiplies else _stl(x, period)
    remainder = observed / (trend * seasonal) if multiplies else observed - trend - seasonal
    parts = np.log([seasonal, remainder]) if multiplies else (seasonal, remainder)
    columns = {"observed": observed, "trend": trend, "seasonal": seasonal, "remainder": remainder}
    return Decomposition(method, scheme, _strength(*parts), pd.DataFrame(columns, series.index))
