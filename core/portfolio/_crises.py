"""Today's positions in the named crises of the past, and in the worst year of the data."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from .._checks import check_count, check_level
from .._types import SeriesLike
from ..risk.internal import Weights, empirical_var_es
from ._stress import Scenario, scenario_table, stressed_position

# From the last close before the fall to the close at its low, mostly those of the S&P 500.
_CRISES = {
    "Black Monday": ("1987-10-13", "1987-10-19"),
    "Asian crisis": ("1997-10-21", "1997-10-27"),
    "Russian default": ("1998-07-17", "1998-08-31"),
    "Dot-com crash": ("2000-03-24", "2000-04-14"),
    "11 September": ("2001-09-10", "2001-09-21"),
    "Lehman's failure": ("2008-09-12", "2008-10-10"),
    "Euro debt crisis": ("2011-07-22", "2011-08-08"),
    "Swiss franc unpegged": ("2015-01-14", "2015-01-16"),
    "Yuan devaluation": ("2015-08-10", "2015-08-25"),
    "Brexit vote": ("2016-06-23", "2016-06-27"),
    "Volatility spike": ("2018-01-26", "2018-02-08"),
    "Covid-19 crash": ("2020-02-19", "2020-03-23"),
    "Inflation and rate rises": ("2022-01-03", "2022-06-16"),
    "US tariffs": ("2025-04-02", "2025-04-08"),
}
_DAY, _NEAR = pd.Timedelta(days=1), pd.Timedelta(days=4)


def crises(returns: SeriesLike, weights: Weights = None) -> list[Scenario]:
    """What today's positions would have lost in each named crisis that the data cover.

    Each starts from today's weights, and the positions are then left alone. A crisis is covered if
    the data have a date within four days before its start, and within four days before its end or
    else stop during it.

    Parameters
    ----------
    returns : Series or DataFrame
        Simple returns as fractions, oldest first, with a column for each series. Missing values
        are an error.
    weights : float, sequence or mapping, optional
        Shares of the value, by name or in column order. Needed if there are several series.

    Returns
    -------
    list of Scenario
        The oldest first. There are none if the returns have no dates.

    Raises
    ------
    InputError
        If the returns look like percentages.

    Examples
    --------
    >>> returns = data.sample().select("S&P 500").returns().loc["2008":"2009"]
    >>> [(crisis.name, round(crisis.loss, 3)) for crisis in portfolio.crises(returns)]
    [("Lehman's failure, 2008", 0.282)]
    """
    position = stressed_position(returns, weights, 1)
    index, scenarios = position.returns.index, []
    if not isinstance(index, pd.DatetimeIndex):
        return []
    days = index.tz_localize(None)
    for name, dates in _CRISES.items():
        edges = pd.DatetimeIndex(dates)
        before, last = rows = (days.searchsorted(edges + _DAY) - 1).tolist()
        starts_near, ends_near = edges - days[rows] <= _NEAR
        is_under_way = days[-1] < edges[1]
        if 0 <= before < last and starts_near and (ends_near or is_under_way):
            moves = position.realized(np.array([before + 1]), last - before)[0]
            table = scenario_table(position.weights, moves)
            title = f"{name}{' so far' if is_under_way else ''}, {edges[0].year}"
            scenarios.append(Scenario(title, table, index[before + 1], index[last]))
    return scenarios


@dataclass(frozen=True)
class StressedVar:
    """The one-period VaR and ES of the worst stretch of the past.

    Attributes
    ----------
    var, es : float
        Losses, as fractions of the value.
    start, end : label
        The first and the last period of the stretch.
    """

    var: float
    es: float
    start: object
    end: object


def stressed_var(
    returns: SeriesLike, weights: Weights = None, level: float = 0.99, length: int = 250
) -> StressedVar:
    """The highest VaR that historical simulation gives on any stretch of the past.

    Of the stretches that share it, the first with the highest ES is taken.

    Parameters
    ----------
    returns : Series, DataFrame or array
        Simple returns as fractions, oldest first, with a column for each series. Missing values
        are an error.
    weights : float, sequence or mapping, optional
        Shares of the value, by name or in column order. Needed if there are several series.
    level : float, default 0.99
        The confidence.
    length : int, default 250
        The periods in a stretch, from 20 to 5,000.

    Returns
    -------
    StressedVar

    Raises
    ------
    InputError
        If there are fewer returns than `length`, or they look like percentages.

    Examples
    --------
    >>> worst = portfolio.stressed_var(data.sample().select("S&P 500").returns())
    >>> round(worst.var, 3), worst.end.year
    (0.082, 2008)
    """
    level, length = check_level(level), check_count("The length of a stretch", length, 20, 5000)
    gains = stressed_position(returns, weights, length).returns
    quantiles = gains.rolling(length).quantile(1 - level).to_numpy()
    x, ends = gains.to_numpy(), np.flatnonzero(quantiles == np.nanmin(quantiles))[:length] + 1
    figures = {end: empirical_var_es(x[end - length : end], level) for end in ends}
    end = max(figures, key=lambda end: round(float(figures[end][1]), 12))
    var, es = map(float, figures[end])
    return StressedVar(var, es, gains.index[end - length], gains.index[end - 1])
