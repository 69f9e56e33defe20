"""Charts of the dependence between two series."""

import numpy as np
import pandas as pd
import plotly.graph_objects as go
from plotly.subplots import make_subplots

from ._theme import (
    BLUE,
    GREY,
    ORANGE,
    PALETTE,
    band,
    digits_of,
    figure,
    forecast_bands,
    line,
    mark,
    text,
)

_MOST_POINTS = 6000
_CONTOUR_SHARES = (0.25, 0.5, 0.75, 0.9, 0.97)


def _cloud(pair: pd.DataFrame, name: str, color: str) -> go.Scatter:
    """A long sample is thinned at random, since a cloud is read by its density."""
    points = pair.sample(_MOST_POINTS, random_state=0) if len(pair) > _MOST_POINTS else pair
    stamps = points.index.astype(str)
    return go.Scatter(
        x=points.iloc[:, 0].to_numpy(np.float32),
        y=points.iloc[:, 1].to_numpy(np.float32),
        customdata=stamps,
        name=text(name),
        mode="markers",
        marker={"color": color, "size": 3 if len(points) > 1000 else 5, "opacity": 0.5},
        hovertemplate="%{customdata}: %{x:.3f}, %{y:.3f}<extra></extra>",
    )


def scatter(pair: pd.DataFrame, scale: str = "") -> go.Figure:
    """One series against another. Beyond 6,000 points, a random 6,000 are drawn.

    Parameters
    ----------
    pair : DataFrame
        Two columns in any units: the first goes across, and the second up.
    scale : str, optional
        What the numbers are, such as "rank". It follows each name in the axis titles.

    Returns
    -------
    plotly.graph_objects.Figure
    """
    x, y = (f"{text(name)}, {text(scale)}" if scale else text(name) for name in pair)
    return figure([_cloud(pair, "Observed", BLUE)], x, y, height=310)


def observed_and_simulated(
    observed: pd.DataFrame, simulated: pd.DataFrame, scale: str
) -> go.Figure:
    """Observed and simulated pairs, side by side on the same axes.

    Parameters
    ----------
    observed, simulated : DataFrame
        Two columns each, in the same units. The names of `observed` title the axes.
    scale : str
        What the numbers are, such as "rank". It follows each name in the axis titles.

    Returns
    -------
    plotly.graph_objects.Figure
    """
    x, y = (f"{text(name)}, {text(scale)}" for name in observed)
    chart = make_subplots(
        1, 2, shared_yaxes=True, horizontal_spacing=0.03, figure=figure([], x, y, height=420)
    )
    chart.add_trace(_cloud(observed, "Observed", BLUE), 1, 1)
    chart.add_trace(_cloud(simulated, "Simulated", ORANGE), 1, 2)
    return chart.update_layout(
        xaxis2={"matches": "x", "title": {"text": x}}, legend_itemsizing="constant"
    )


def density_contours(
    kernel: pd.DataFrame, fitted: pd.DataFrame, names: list[str], label: str
) -> go.Figure:
    """Contours of an observed and a fitted density, on normal scores.

    Their heights enclose 25%, 50%, 75%, 90% and 97% of the observed one.

    Parameters
    ----------
    kernel : DataFrame
        The result of `copula.kernel_density`.
    fitted : DataFrame
        The result of `copula.normal_density`.
    names : list of str
        The names of the two series.
    label : str
        The name of the fitted copula, for the legend.

    Returns
    -------
    plotly.graph_objects.Figure
    """
    heights = np.sort(kernel.to_numpy().ravel())[::-1]
    levels = heights[np.searchsorted(heights.cumsum() / heights.sum(), _CONTOUR_SHARES)]
    traces = [
        go.Contour(
            x=grid.index,
            y=grid.columns,
            z=grid.to_numpy(np.float32).T,
            contours={"type": "constraint", "operation": "=", "value": level},
            line={"color": color, "width": 2, "dash": dash},
            name=text(name),
            legendgroup=color,
            showlegend=i == 0,
            hovertemplate="Density %{z:.4f} at %{x:.1f}, %{y:.1f}",
        )
        for grid, name, color, dash in (
            (kernel, "Kernel estimate", BLUE, "solid"),
            (fitted, label, ORANGE, "dash"),
        )
        for i, level in enumerate(levels)
    ]
    x, y = (f"{text(name)}, normal score" for name in names)
    return figure(traces, x, y, height=420)


def tail_function(table: pd.DataFrame) -> go.Figure:
    """The chance that one series is beyond a quantile when the other is, observed and fitted.

    Parameters
    ----------
    table : DataFrame
        The result of `copula.tail_function`, whose values are probabilities.

    Returns
    -------
    plotly.graph_objects.Figure
    """
    traces = band(table["low"], table["high"], "95% interval", BLUE, ".1%")
    traces.append(line(table["empirical"], "Observed", BLUE, ".1%", width=2.5))
    traces += [
        line(table[name], name, PALETTE[1 + i % 7], ".1%", width=2, dash="dash")
        for i, name in enumerate(table.columns[3:])
    ]
    chart = figure(
        traces,
        "Quantile t: joint falls on the left, joint rises on the right",
        "Chance that the other is beyond t too",
        x_format=".0%",
        y_format=".0%",
        height=420,
    )
    return chart.update_layout(
        hovermode="x unified",
        xaxis_hoverformat=".1%",
        yaxis_range=[0, 1],
        legend_traceorder="normal",
    )


def conditional_forecast(
    fitted: pd.DataFrame,
    gaussian: pd.DataFrame,
    target: str,
    given: str,
    move: float | None = None,
    *,
    percent: bool = True,
) -> go.Figure:
    """One series' next move given another's, with its 80% and 95% bands.

    Parameters
    ----------
    fitted : DataFrame
        The result of `copula.Conditional.forecast`, with its default levels.
    gaussian : DataFrame
        The same with `gaussian=True`. Its 95% band is drawn for comparison.
    target, given : str
        The names of the series that is forecast, and of the one whose move is known.
    move : float, optional
        A move of `given` to mark, in the units of the tables.
    percent : bool, default True
        Whether the moves are fractions, to be shown in percent.

    Returns
    -------
    plotly.graph_objects.Figure
    """
    digits, ticks = digits_of(percent)
    traces = forecast_bands(fitted, ["95", "80"], BLUE, digits)
    traces.append(line(fitted["mean"], "Mean", BLUE, digits, width=2.5))
    traces += [
        line(gaussian[name], "Gaussian copula, 95% band", ORANGE, digits, dash="dash").update(
            legendgroup="gaussian", showlegend=name == "lower_95"
        )
        for name in ("lower_95", "upper_95")
    ]
    chart = figure(
        traces,
        f"Next move of {text(given)}",
        f"Next move of {text(target)}",
        x_format=ticks,
        y_format=ticks,
        height=400,
    )
    if move is not None:
        side = "right" if move < fitted.index[len(fitted) // 2] else "left"
        mark(chart, move, "Chosen move", GREY, side)
    return chart.update_layout(
        hovermode="x unified", xaxis_hoverformat=digits, legend_traceorder="normal"
    )
