"""Corsi's (2009) heterogeneous autoregression, on the volatility that highs and lows show."""

from dataclasses import dataclass

import numpy as np

from ..._types import Array
from ._range_base import MONTH, WEEK, OnRanges, opening

_LEAST_CONSTANT = 0.01  # of the mean volatility, so that no forecast is zero


@dataclass(frozen=True)
class RangeHar(OnRanges):
    """Filtered historical simulation, with a HAR model of the ranges for the volatility.

    The next range is regressed on those of the last 1, 5 and 22 periods and on the last loss, by
    weighted least squares with no negative coefficient. Give `estimate` or `backtest` the
    `ranges`: squared returns stand in for any that are missing.

    Parameters
    ----------
    quantile : {"unbiased", "linear"}, default "unbiased"
        The rule that reads the VaR from the sample of shocks. See `Historical`.

    Examples
    --------
    >>> risk.RangeHar().label
    'HAR on ranges'
    """

    name = "HAR on ranges"
    description = (
        "The volatility is forecast from the highs and lows of the last day, week and month, and "
        "the shape of the tail comes from past returns over their forecasts. It reacts to a rough "
        "day that closes flat, and is only as good as the highs and lows."
    )
    _power = 1

    def _coefficients(self, x: Array, d: Array) -> Array:
        from scipy.optimize import nnls

        sums = np.cumsum(np.concatenate([[0.0], np.full(MONTH, opening(d)), d]))
        week, month = ((sums[MONTH + 1 :] - sums[MONTH + 1 - k : -k]) / k for k in (WEEK, MONTH))
        columns = np.column_stack([np.ones(d.size), d, week, month, np.maximum(-x, 0)])[:-1]
        weights = 1 / (0.1 + week + month)[:-1]  # errors grow with the level
        coefficients = np.zeros(6)
        coefficients[:5] = nnls(columns * weights[:, None], (d[1:] - _LEAST_CONSTANT) * weights)[0]
        coefficients[0] += _LEAST_CONSTANT
        return coefficients
