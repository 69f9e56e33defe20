"""Each period's variance, measured from its high and low (Garman and Klass 1980)."""

import math

import numpy as np
import pandas as pd

from .._checks import check_choice
from .._errors import InputError
from ..data import Dataset

_ROUNDING = 1e-6
_BAD_TICK, _USUAL_OVER = 15, 60  # times the median range of this many earlier periods


def range_variance(dataset: Dataset, series: str | None = None) -> pd.Series:
    """Each period's variance: Garman and Klass's range, plus the square of the opening gap.

    It is far less noisy than the squared return. The gap is the return less the move from the open
    to the close, so a split or a dividend that the prices allow for is no gap. Nothing later than
    a period enters its value, which is known only at its close: lag it to use it as a regressor.

    Parameters
    ----------
    dataset : data.Dataset
        With the open, the high and the low in its `bars`.
    series : str, optional
        By default, the first one.

    Returns
    -------
    Series
        Squared fractions, on the dates of the returns. It is NaN where the bar is missing, stale
        (the same as the last, or with no trade beyond its open and close) or inconsistent (with the
        open or the close outside it, or over 15 times both the usual range and the return).

    Raises
    ------
    InputError
        If there is no such series, or it has no returns.

    Examples
    --------
    >>> bar = {"open": [99.0, 101.0], "high": [101.0, 104.0], "low": [98.0, 100.0]}
    >>> bars = {part: pd.DataFrame({"A": prices}) for part, prices in bar.items()}
    >>> dataset = data.Dataset(pd.DataFrame({"A": [100.0, 102.0]}), "prices", bars=bars)
    >>> (garch.range_variance(dataset) ** 0.5).round(4).tolist()
    [0.0288]
    """
    if not isinstance(dataset, Dataset):
        raise InputError("The ranges come from a dataset: read the table with data.read first.")
    name = dataset.names[0] if series is None else series
    check_choice("series", name, dataset.names)
    own = dataset.select(name)
    returns = own.returns()[name]
    bars = {part: prices[name] for part, prices in own.bars.items() if name in prices}
    if own.kind != "prices" or not {"open", "high", "low"} <= set(bars):
        return pd.Series(np.nan, returns.index, name=name)
    prices = pd.DataFrame({"close": own.values[name]} | bars).reindex(own.values.dropna().index)
    logs = prices.where(prices > 0).apply(np.log)
    ends, move = logs[["open", "close"]], returns.apply(np.log1p).reindex(logs.index)
    above = logs["high"] - ends.max(axis=1, skipna=False)
    below = ends.min(axis=1, skipna=False) - logs["low"]
    width, body = logs["high"] - logs["low"], logs["close"] - logs["open"]
    repeated = (logs[["open", "high", "low"]].diff() == 0).all(axis=1)
    usable = (above > -_ROUNDING) & (below > -_ROUNDING) & (above + below > _ROUNDING) & ~repeated
    usual = width.where(usable).rolling(_USUAL_OVER, min_periods=1).median().ffill().shift()
    usable &= ~((width > _BAD_TICK * usual) & (width > _BAD_TICK * move.abs()))
    variance = width**2 / 2 - (2 * math.log(2) - 1) * body**2 + (move - body) ** 2
    return variance.where(usable).reindex(returns.index).rename(name)
