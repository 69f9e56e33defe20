"""Charts of a GARCH model fitted to returns in fractions."""

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from ..garch import Filtered
from ._theme import BLUE, GREY, ORANGE, band, dots, faded, figure, hover, line, time_figure, yearly

_RECENT = 120


def volatility_history(fit: Filtered, color: str = BLUE) -> go.Figure:
    """The volatility through time, with its median and the next period's forecast.

    Volatility is annualised, unless the returns have no dates.

    Parameters
    ----------
    fit : garch.GarchFit or garch.Filtered
        A model that was run on returns as fractions.
    color : str, optional
        The main colour, written as "#RRGGBB". By default, blue.

    Returns
    -------
    plotly.graph_objects.Figure
    """
    factor, title = yearly(fit.volatility.index)
    past, ahead = factor * fit.volatility, factor * fit.forecast(1)["volatility"]
    median = pd.Series(past.median(), past.index[[0, -1]])
    outline = {"width": 1, "color": GREY}
    traces = [
        line(past, "Volatility", color, ".1%"),
        line(median, "Median", GREY, ".1%", dash="dot"),
        dots(ahead, "Forecast", ORANGE, hover(".1%"), size=11, symbol="diamond", line=outline),
    ]
    return time_figure(traces, past.index, title).update_yaxes(rangemode="tozero")


def return_bands(fit: Filtered, color: str = BLUE) -> go.Figure:
    """The returns, inside the band that should hold 95% of them.

    Parameters
    ----------
    fit : garch.GarchFit or garch.Filtered
        A model that was run on returns as fractions.
    color : str, optional
        The main colour, written as "#RRGGBB". By default, blue.

    Returns
    -------
    plotly.graph_objects.Figure
    """
    mean = fit.data - fit.residuals
    low, high = (mean + z * fit.volatility for z in fit.law.quantile([0.025, 0.975]))
    traces = [
        line(fit.data, "Return", faded(GREY, 0.8), width=0.7),
        line(high, "95% band", color).update(legendgroup="band"),
        line(low, "95% band", color).update(legendgroup="band", showlegend=False),
    ]
    return time_figure(traces, mean.index, "Return")


def volatility_forecast(fit: Filtered, horizon: int, color: str = BLUE) -> go.Figure:
    """The volatility forecast, with the range that 90% of simulated volatilities fall in.

    Volatility is annualised, unless the returns have no dates.

    Parameters
    ----------
    fit : garch.GarchFit or garch.Filtered
        A model that was run on returns as fractions.
    horizon : int
        The number of periods to forecast.
    color : str, optional
        The main colour, written as "#RRGGBB". By default, blue.

    Returns
    -------
    plotly.graph_objects.Figure
    """
    factor, title = yearly(fit.volatility.index)
    ahead = factor * fit.forecast(horizon)["volatility"]
    paths = fit.simulate(horizon, 2000).volatility.to_numpy()
    low, high = (
        pd.Series(factor * edge, ahead.index) for edge in np.quantile(paths, [0.05, 0.95], axis=1)
    )
    traces = [
        *band(low, high, "90% range", color, ".1%"),
        line(factor * fit.volatility.iloc[-_RECENT:], "Past", GREY, ".1%"),
        line(ahead, "Forecast", color, ".1%", width=2.4).update(
            mode="lines" if horizon > 1 else "markers"
        ),
    ]
    return time_figure(traces, fit.volatility.index, title).update_yaxes(rangemode="tozero")


def news_impact(fit: Filtered, color: str = BLUE) -> go.Figure:
    """The next period's volatility after a shock of each size.

    Volatility is annualised, unless the returns have no dates.

    Parameters
    ----------
    fit : garch.GarchFit or garch.Filtered
        A model that was run on returns as fractions.
    color : str, optional
        The main colour, written as "#RRGGBB". By default, blue.

    Returns
    -------
    plotly.graph_objects.Figure
    """
    factor, title = yearly(fit.volatility.index)
    trace = line(factor * fit.news_impact(), "Next volatility", color, ".1%", width=2.4)
    trace.update(hovertemplate="After a shock of %{x:.2%}: %{y:.1%}<extra></extra>")
    return figure(
        [trace],
        "Shock: the return less its mean",
        f"Next {title.lower()}",
        x_format=".2~%",
        y_format=".2~%",
    )
