"""Charts of raw series."""

from collections.abc import Callable, Sequence

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from .._types import Array
from ..laws import Law, Normal
from ._theme import (
    BLUE,
    GREY,
    RED,
    color_of,
    digits_of,
    figure,
    heat_map,
    lag_bars,
    line,
    text,
    time_figure,
)


def lines(
    frame: pd.DataFrame, title: str, *, percent: bool = False, among: Sequence[str] = ()
) -> go.Figure:
    """Each column through time. A long series is thinned without losing its extremes.

    Parameters
    ----------
    frame : DataFrame
        A column for each series, in any units, oldest first.
    title : str
        The title of the vertical axis.
    percent : bool, default False
        Whether the values are fractions, to be shown in percent.
    among : sequence of str, optional
        The names of all the series, so that each keeps its colour whichever are drawn. By default,
        the columns of `frame`.

    Returns
    -------
    plotly.graph_objects.Figure

    Examples
    --------
    >>> prices = data.sample("eustockmarkets").values
    >>> [trace.name for trace in charts.lines(prices, "Price").data]
    ['DAX', 'SMI', 'CAC', 'FTSE']
    """
    names, (digits, ticks) = among or list(frame.columns), digits_of(percent)
    most = max(400, min(4000, 20_000 // frame.shape[1]))
    traces = [
        line(values, name, color_of(name, names), digits, most=most, width=1.1)
        for name, values in frame.items()
    ]
    return time_figure(traces, frame.index, title, ticks)


def histogram(
    series: pd.Series,
    title: str,
    color: str = BLUE,
    *,
    percent: bool = False,
    law: Law | None = None,
) -> go.Figure:
    """The share of values in each bin, against a normal law of the same mean and variance.

    Parameters
    ----------
    series : Series
        Values in any units, with none missing.
    title : str
        The title of the horizontal axis.
    color : str, optional
        The main colour, written as "#RRGGBB". By default, blue.
    percent : bool, default False
        Whether the values are fractions, to be shown in percent.
    law : laws.Law, optional
        A law to draw in place of the normal one. It is not rescaled, so it suits standardised
        values.

    Returns
    -------
    plotly.graph_objects.Figure
    """
    x, (digits, ticks) = series.to_numpy(), digits_of(percent)
    counts, edges = np.histogram(x, int(np.clip(1.5 * np.sqrt(x.size), 10, 120)))
    width, grid, sd = edges[1] - edges[0], np.linspace(edges[0], edges[-1], 300), x.std(ddof=1)
    normal = pd.Series(Normal().pdf((grid - x.mean()) / sd) * width / sd, grid)
    if law is not None:
        normal = pd.Series(law.pdf(grid) * width, grid)
    bars = go.Bar(
        x=edges[:-1] + width / 2,
        y=counts / x.size,
        name=text(series.name),
        marker_color=color,
        hovertemplate=f"Near %{{x:{digits}}}: %{{y:.2%}}<extra></extra>",
    )
    chart = figure(
        [bars, line(normal, f"Fitted {law.label} law" if law else "Normal law", RED, width=2)],
        title,
        "Share of observations",
        x_format=ticks,
        y_format=".2~%",
    )
    return chart.update_layout(bargap=0.05)


def quantile_plot(
    values: pd.Series, quantile: Callable[[Array], Array], color: str, digits: str
) -> go.Figure:
    """Every value in the two tails, and some between."""
    n = len(values)
    ranks = np.unique(
        np.r_[:250, np.linspace(0, n - 1, 500).astype(int), n - 250 : n].clip(0, n - 1)
    )
    expected = quantile((ranks + 0.5) / n)
    dots = go.Scatter(
        x=expected,
        y=np.sort(values.to_numpy())[ranks],
        name="Observed",
        mode="markers",
        marker={"color": color, "size": 5},
        hovertemplate=f"Expected %{{x:{digits}}}, observed %{{y:{digits}}}<extra></extra>",
    )
    diagonal = line(
        pd.Series(expected[[0, -1]], expected[[0, -1]]), "Perfect fit", GREY, digits, dash="dash"
    )
    return figure([diagonal, dots], "", "")


def qq(values: pd.Series, law: Law, color: str = BLUE) -> go.Figure:
    """Standardised values against a law's quantiles. On the line, they agree.

    Parameters
    ----------
    values : Series
        In standard deviations, such as a fit's `std_residuals`, with none missing.
    law : laws.Law
        The law that they should follow, such as `laws.Normal()`.
    color : str, optional
        The main colour, written as "#RRGGBB". By default, blue.

    Returns
    -------
    plotly.graph_objects.Figure
    """
    titles = {
        "xaxis_title": f"Quantile of the {law.label} law",
        "yaxis_title": "Observed, in standard deviations",
    }
    return quantile_plot(values, law.quantile, color, ".2f").update_layout(**titles)


def correlogram(
    values: pd.Series, nobs: int, title: str, color: str = BLUE, robust: pd.Series | None = None
) -> go.Figure:
    """Correlations by lag, with the band that holds 95% of them for independent data.

    Parameters
    ----------
    values : Series
        Correlations by lag, such as the `acf` or `pacf` of `diagnostics.correlogram`.
    nobs : int
        The number of observations behind them, which sets the band.
    title : str
        The title of the vertical axis.
    color : str, optional
        The main colour, written as "#RRGGBB". By default, blue.
    robust : Series, optional
        By lag, the half-width of a second band that allows for GARCH effects: `robust_band`.

    Returns
    -------
    plotly.graph_objects.Figure
    """
    ends = [values.index[0] - 0.5, values.index[-1] + 0.5]
    band = 1.959964 / np.sqrt(nobs)
    bars = lag_bars(values, color)
    edges = [
        line(
            pd.Series(sign * band, ends), "95% band if independent", GREY, ".3f", dash="dash"
        ).update(showlegend=sign > 0)
        for sign in (1, -1)
    ]
    if robust is not None:
        edges += [
            line(sign * robust, "With GARCH effects", RED, ".3f", shape="hvh").update(
                showlegend=sign > 0
            )
            for sign in (1, -1)
        ]
    return figure([bars, *edges], "Lag", title, height=280).update_layout(showlegend=True)


def correlations(matrix: pd.DataFrame) -> go.Figure:
    """A heat map of correlations. Up to 12 series, each cell shows its value.

    Parameters
    ----------
    matrix : DataFrame
        A square table of values from -1 to 1, such as `returns.corr()`.

    Returns
    -------
    plotly.graph_objects.Figure
    """
    return heat_map(matrix, "Series", "Correlation", 1, 2, 12)
