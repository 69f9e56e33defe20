"""Descriptive statistics of series, and the stylised facts of returns."""

import math

import numpy as np
import pandas as pd

from .._calendar import frequency
from .._types import Array
from ._dataset import Dataset


def own_returns(dataset: Dataset, log: bool = False) -> pd.DataFrame:
    """Each series' returns on its own dates; NaN on the dates of the others."""
    simple = dataset._own_returns()
    return (dataset._logged(simple) if log else simple).dropna(how="all")


def growth(dataset: Dataset) -> pd.DataFrame:
    """What 1 becomes: prices over their first value, or compounded returns."""
    if dataset.kinds:
        parts = [growth(part) for part in dataset._by_kind() if part.kind != "levels"]
        return pd.concat(parts, axis=1, sort=True)
    if dataset.kind == "returns":
        return (1 + own_returns(dataset)).cumprod()
    return dataset.values / dataset.values.bfill().iloc[0]


def rebased(dataset: Dataset) -> pd.DataFrame:
    """Growth from 100 on the first date that all the series share, or else on each one's first."""
    paths = growth(dataset)
    common = paths.dropna()
    return 100 * (paths if common.empty or dataset.kind == "returns" else paths / common.iloc[0])


def drawdown(dataset: Dataset) -> pd.DataFrame:
    """The fall from the highest earlier value, as a negative fraction."""
    paths = growth(dataset)
    return paths / paths.cummax().clip(lower=1.0) - 1


def summary(values: pd.DataFrame) -> pd.DataFrame:
    """A row for each column. Skewness and excess kurtosis are the plain moment ratios."""
    rows = {}
    for name, column in values.items():
        x = column.dropna()
        centred, periods = x - x.mean(), frequency(x.index).periods_per_year
        variance = float((centred**2).mean()) or math.nan
        rows[name] = {
            "n": len(x),
            "mean": x.mean(),
            "sd": x.std(),
            "yearly_sd": x.std() * math.sqrt(periods or math.nan),
            "min": x.min(),
            "max": x.max(),
            "skewness": (centred**3).mean() / variance**1.5,
            "excess_kurtosis": (centred**4).mean() / variance**2 - 3,
        }
    return pd.DataFrame.from_dict(rows, "index")


def lagged_correlations(earlier: Array, later: Array, most: int | None = None) -> pd.Series:
    """The correlation of earlier[t] with later[t + lag]: the usual ACF if both are one series.

    statsmodels gives the same, but importing it would hold up the Data page for seconds.
    """
    a, b = earlier - earlier.mean(), later - later.mean()
    lags = np.arange(1, (most or min(30, max(a.size // 4, 1))) + 1)
    scale = math.sqrt((a @ a) * (b @ b)) or math.nan
    return pd.Series([a[:-lag] @ b[lag:] / scale for lag in lags], pd.Index(lags, name="lag"))


def extents(dataset: Dataset) -> pd.DataFrame:
    """A row for each series: how many values it has, its first and last, and its extremes."""
    rows = {}
    for name, column in dataset.values.items():
        known = column.dropna()
        rows[name] = {
            "n": len(known),
            "first_date": known.index[0],
            "last_date": known.index[-1],
            "first_value": known.iloc[0],
            "last_value": known.iloc[-1],
            "min": known.min(),
            "max": known.max(),
        }
    return pd.DataFrame.from_dict(rows, "index")
