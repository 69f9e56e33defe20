"""Charts of heavy tails, and of coefficients that drift."""

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from ..diagnostics import HeavyTails
from ..tvarma import TvArmaFit
from ._data import quantile_plot
from ._theme import (
    BLUE,
    GREEN,
    GREY,
    ORANGE,
    RED,
    band,
    digits_of,
    dots,
    faded,
    figure,
    hover,
    line,
    time_figure,
)

_LAWS = {"Normal": (GREY, "dot"), "Student": (GREEN, "dash"), "Stable": (RED, "solid")}


def _law_lines(table: pd.DataFrame, digits: str) -> list[go.Scatter]:
    return [
        line(table[name], name, color, digits, width=2, dash=dash)
        for name, (color, dash) in _LAWS.items()
    ]


def fitted_laws(
    study: HeavyTails, title: str, color: str = BLUE, *, percent: bool = False
) -> go.Figure:
    """The normal, Student and stable fits, over a histogram of the central 99% of the values.

    Parameters
    ----------
    study : diagnostics.HeavyTails
        The result of `diagnostics.heavy_tails`.
    title : str
        The title of the horizontal axis.
    color : str, optional
        The main colour, written as "#RRGGBB". By default, blue.
    percent : bool, default False
        Whether the values are fractions, to be shown in percent.

    Returns
    -------
    plotly.graph_objects.Figure
    """
    x = study.values.to_numpy()
    low, first, third, high = np.quantile(x, [0.005, 0.25, 0.75, 0.995])
    ends = max(low, first - 6 * (third - first)), min(high, third + 6 * (third - first))
    counts, edges = np.histogram(x, int(np.clip(1.2 * np.sqrt(x.size), 12, 80)), ends)
    width, grid = edges[1] - edges[0], np.linspace(*ends, 300)
    bars = go.Bar(
        x=edges[:-1] + width / 2,
        y=counts / x.size,
        width=0.92 * width,
        name="Observed",
        marker_color=faded(color, 0.55),
        hovertemplate=hover(),
    )
    curves = pd.DataFrame({name: width * law.pdf(grid) for name, law in study.laws.items()}, grid)
    return figure(
        [bars, *_law_lines(curves, ".2%")],
        title,
        "Share of observations",
        x_format=digits_of(percent)[1],
        y_format=".2~%",
    )


def log_tail(
    study: HeavyTails, side: str = "lower", color: str = BLUE, *, percent: bool = False
) -> go.Figure:
    """The share of values beyond each distance from the median, observed and fitted.

    Both axes are logarithmic, so a power law is a straight line whose slope is minus the tail
    index.

    Parameters
    ----------
    study : diagnostics.HeavyTails
        The result of `diagnostics.heavy_tails`.
    side : {"lower", "upper"}, default "lower"
        The tail to draw.
    color : str, optional
        The main colour, written as "#RRGGBB". By default, blue.
    percent : bool, default False
        Whether the values are fractions, to be shown in percent.

    Returns
    -------
    plotly.graph_objects.Figure
    """
    table, least = study.survival(side), 0.1 / len(study.values)
    traces = [
        dots(table["Observed"], "Observed", color, hover(".3~%")),
        *_law_lines(table.where(table > least), ".3~%"),
    ]
    chart = figure(
        traces,
        f"Distance {'below' if side == 'lower' else 'above'} the median",
        "Share beyond it",
        x_format=digits_of(percent)[1],
        y_format=".4~%",
    )
    return chart.update_xaxes(type="log", dtick="D2").update_yaxes(type="log", dtick=1)


def law_qq(study: HeavyTails, name: str, color: str = BLUE, *, percent: bool = False) -> go.Figure:
    """The values against the quantiles of one fitted law. On the line, they agree.

    Parameters
    ----------
    study : diagnostics.HeavyTails
        The result of `diagnostics.heavy_tails`.
    name : {"Normal", "Student", "Stable"}
        The fit to compare them with.
    color : str, optional
        The main colour, written as "#RRGGBB". By default, blue.
    percent : bool, default False
        Whether the values are fractions, to be shown in percent.

    Returns
    -------
    plotly.graph_objects.Figure
    """
    digits, ticks = digits_of(percent)
    chart = quantile_plot(study.values, study.laws[name].quantile, color, digits)
    return chart.update_layout(
        showlegend=False,
        height=300,
        xaxis={"title": f"{name} quantile", "tickformat": ticks},
        yaxis={"title": "Observed", "tickformat": ticks},
    )


def coefficient_path(
    fit: TvArmaFit,
    name: str,
    local: pd.DataFrame | None = None,
    color: str = BLUE,
    *,
    percent: bool = False,
) -> go.Figure:
    """One coefficient through time, in its 95% band.

    Parameters
    ----------
    fit : tvarma.TvArmaFit
        A fitted model whose coefficients drift.
    name : str
        A column of the fit's `coefficients`, such as "ar1", "mu" or "scale".
    local : DataFrame, optional
        The result of `fit.local()`, whose estimates on separate stretches are drawn as dots.
    color : str, optional
        The main colour, written as "#RRGGBB". By default, blue.
    percent : bool, default False
        Whether the series is in fractions, so that "mu" and "scale" are shown in percent.

    Returns
    -------
    plotly.graph_objects.Figure
    """
    digits, ticks = digits_of(percent) if name in ("mu", "scale") else (".3f", "")
    table = fit.band(name)
    table = table.iloc[np.unique(np.linspace(0, len(table) - 1, 200).astype(int))]
    traces = [
        *band(table["low"], table["high"], "95% band", color, digits),
        line(table["estimate"], "Fitted", color, digits, width=2.4),
    ]
    if local is not None:
        traces.append(dots(local[name], "On one stretch", ORANGE, hover(digits), size=8))
    title = {"mu": "Mean", "scale": "Scale"}.get(
        name, f"{name[:2].upper()} coefficient, lag {name[2:]}"
    )
    return time_figure(traces, fit.data.index, title, ticks).update_layout(
        height=290, legend_traceorder="normal"
    )


def moving_spectrum(fit: TvArmaFit) -> go.Figure:
    """A heat map of the log10 of the model's spectrum, by date and cycles per period.

    Parameters
    ----------
    fit : tvarma.TvArmaFit
        A fitted model whose coefficients drift.

    Returns
    -------
    plotly.graph_objects.Figure
    """
    table = fit.spectrum()
    cells = go.Heatmap(
        x=table.index,
        y=table.columns,
        z=np.log10(table.to_numpy().T),
        colorscale="Viridis",
        colorbar={"title": {"text": "log10"}},
        hovertemplate="%{x}, frequency %{y:.3f}: %{z:.2f}<extra></extra>",
    )
    return time_figure(
        [cells], fit.data.index, "Frequency, in cycles per period", ""
    ).update_layout(height=380, hovermode="closest")


def variogram(values: pd.Series, color: str = BLUE) -> go.Figure:
    """The mean squared change over each lag, against that over one. White noise is flat at 1.

    Parameters
    ----------
    values : Series
        The result of `diagnostics.variogram`.
    color : str, optional
        The main colour, written as "#RRGGBB". By default, blue.

    Returns
    -------
    plotly.graph_objects.Figure
    """
    traces = [
        line(pd.Series(1.0, values.index[[0, -1]]), "White noise", GREY, ".2f", dash="dash"),
        line(values, "Observed", color, ".3f", width=2),
    ]
    return figure(traces, "Lag", "Variogram, against lag 1", height=280).update_yaxes(
        rangemode="tozero"
    )


def box_plots(values: pd.Series, title: str, color: str = BLUE, stretches: int = 4) -> go.Figure:
    """A box plot for each stretch of a series, with Tukey's whiskers and the points beyond.

    Parameters
    ----------
    values : Series
        Values in any units, oldest first. Missing ones are left out.
    title : str
        The title of the vertical axis.
    color : str, optional
        The main colour, written as "#RRGGBB". By default, blue.
    stretches : int, default 4
        The number of stretches, which are of equal length.

    Returns
    -------
    plotly.graph_objects.Figure
    """
    values, boxes = values.dropna(), []
    for i, x in enumerate(np.array_split(values.to_numpy(), stretches), 1):
        first, middle, third = np.quantile(x, [0.25, 0.5, 0.75])
        inside = np.abs(x - (first + third) / 2) <= 2 * (third - first)
        far = x[~inside][np.argsort(-np.abs(x[~inside]))[:200]]
        boxes.append(
            go.Box(
                x=[f"Part {i}"],
                y=[far],
                q1=[first],
                median=[middle],
                q3=[third],
                lowerfence=[x[inside].min()],
                upperfence=[x[inside].max()],
                name=f"Part {i}",
                marker={"color": color, "size": 4},
                boxpoints="outliers",
                showlegend=False,
            )
        )
    return figure(boxes, "Stretch of the series, in order", title, height=280)
