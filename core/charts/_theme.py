"""What every chart shares. Backgrounds and text colours are left to the page, light or dark."""

import html
import math
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from .._calendar import frequency

# Okabe and Ito's palette, safe for colour-blind readers; the blue is lightened for dark pages.
BLUE, ORANGE, GREEN, PURPLE, RED, SKY = (
    "#1F83C4",
    "#E69F00",
    "#009E73",
    "#CC79A7",
    "#D55E00",
    "#56B4E9",
)
GREY = "#8A939E"
PALETTE = (BLUE, ORANGE, GREEN, PURPLE, SKY, RED, "#B8A800", GREY)
VAR, ES = RED, PURPLE

_MAX_POINTS = 4000


def text(name: object) -> str:
    """A user's words, which Plotly would otherwise read as HTML or as a template."""
    return html.escape(str(name), quote=False).replace("%{", "&#37;{").replace("$", "&#36;")


def color_of(name: object, among: Sequence[object]) -> str:
    """A series keeps its colour, whichever others are drawn with it."""
    return PALETTE[list(among).index(name) % len(PALETTE)] if name in among else BLUE


def faded(color: str, opacity: float) -> str:
    red, green, blue = bytes.fromhex(color[1:])
    return f"rgba({red},{green},{blue},{opacity})"


def thin(series: pd.Series, most: int = _MAX_POINTS) -> pd.Series:
    """About `most` points: both ends, and the lowest and highest of each stretch."""
    series = series.dropna()
    if len(series) <= most:
        return series
    size = math.ceil(2 * len(series) / most)
    padded = np.pad(series.to_numpy(), (0, -len(series) % size), mode="edge").reshape(-1, size)
    starts = size * np.arange(len(padded))
    rows = np.r_[0, starts + padded.argmin(axis=1), starts + padded.argmax(axis=1), len(series) - 1]
    return series.iloc[np.unique(np.minimum(rows, len(series) - 1))]


def digits_of(percent: bool) -> tuple[str, str]:
    """Number formats for hover text and for axes."""
    return (".2%", ".2~%") if percent else (",.6~g", "")


def hover(digits: str = ".2%") -> str:
    return f"%{{y:{digits}}}"


def line(
    series: pd.Series,
    name: object,
    color: str,
    digits: str = ".2%",
    *,
    most: int = _MAX_POINTS,
    **style: Any,
) -> go.Scatter:
    points = thin(series, most)
    return go.Scatter(
        x=points.index,
        y=points.to_numpy(),
        name=text(name),
        mode="lines",
        line={"color": color, "width": 1.4, **style},
        hovertemplate=hover(digits),
    )


def dots(
    values: pd.Series, name: object, color: str, tooltip: str | None, **style: Any
) -> go.Scatter:
    """A marker for each value. `tooltip` is a hover template, and `style` is the marker's."""
    return go.Scatter(
        x=values.index,
        y=values.to_numpy(),
        name=text(name),
        mode="markers",
        marker={"color": color, "size": 5, **style},
        hovertemplate=tooltip,
    )


def band(
    low: pd.Series, high: pd.Series, name: str, color: str, digits: str, opacity: float = 0.2
) -> list[go.Scatter]:
    """The area between two lines."""
    return [
        line(low, f"{name}, low end", color, digits, width=0).update(
            showlegend=False, legendgroup=name
        ),
        line(high, name, color, digits, width=0).update(
            fill="tonexty", fillcolor=faded(color, opacity), legendgroup=name
        ),
    ]


def forecast_bands(
    table: pd.DataFrame, levels: Sequence[str], color: str, digits: str
) -> list[go.Scatter]:
    """The bands between columns such as `lower_95` and `upper_95`, each darker than the last."""
    traces = []
    for depth, level in enumerate(levels, 1):
        low, high = table[f"lower_{level}"], table[f"upper_{level}"]
        traces += band(low, high, f"{level}% band", color, digits, 0.15 * depth)
    return traces


def lag_bars(values: pd.Series, color: str) -> go.Bar:
    return go.Bar(
        x=values.index,
        y=values.to_numpy(),
        marker_color=color,
        showlegend=False,
        hovertemplate="Lag %{x}: %{y:.3f}<extra></extra>",
    )


def figure(
    traces: Sequence[Any],
    x: str,
    y: str,
    *,
    x_format: str = "",
    y_format: str = "",
    height: int = 340,
) -> go.Figure:
    axis = {"automargin": True, "exponentformat": "none"}
    layout = {
        "height": height,
        "margin": {"l": 10, "r": 10, "t": 30, "b": 10},
        "legend": {"orientation": "h", "x": 0, "y": 1.0, "yanchor": "bottom"},
        "modebar": {"orientation": "v"},
        "hoverlabel": {"namelength": 40},
        "xaxis": {"title": {"text": x}, "tickformat": x_format, **axis},
        "yaxis": {"title": {"text": y}, "tickformat": y_format, **axis},
    }
    return go.Figure(list(traces), layout)


def time_figure(
    traces: Sequence[Any], index: pd.Index, y: str, y_format: str = ".2~%"
) -> go.Figure:
    name = frequency(index).name
    chart = figure(traces, "Observation" if name == "undated" else "Date", y, y_format=y_format)
    stamp = {"undated": "d", "intraday": "%Y-%m-%d %H:%M"}.get(name, "%Y-%m-%d")
    hovermode = "x unified" if len(traces) <= 10 else "closest"
    return chart.update_layout(
        hovermode=hovermode, xaxis_hoverformat=stamp, showlegend=len(traces) <= 12
    )


def mark(chart: go.Figure, x: float, label: str, color: str, side: str) -> None:
    """A labelled vertical line; the label goes to its "left" or "right"."""
    chart.add_shape(
        type="line",
        x0=x,
        x1=x,
        y0=0,
        y1=1,
        yref="paper",
        line={"color": color, "width": 2, "dash": "dash"},
    )
    anchor = "right" if side == "left" else "left"
    chart.add_annotation(
        x=x,
        y=1,
        yref="paper",
        text=label,
        showarrow=False,
        xanchor=anchor,
        xshift=-4 if side == "left" else 4,
        yanchor="top",
        font={"color": color},
    )


def yearly(index: pd.Index) -> tuple[float, str]:
    """The factor that makes a volatility yearly, and the axis title that goes with it."""
    periods = frequency(index).periods_per_year
    if periods:
        return math.sqrt(periods), "Volatility, annualised"
    return 1.0, "Volatility per period"


def heat_map(
    matrix: pd.DataFrame, axes: str, title: str, limit: float, decimals: int, labelled: int
) -> go.Figure:
    """A square matrix, from -limit to limit. Up to `labelled` rows, each cell shows its value."""
    names = [text(name) for name in matrix]
    cells = go.Heatmap(
        z=matrix.to_numpy(),
        x=names,
        y=names,
        zmin=-limit,
        zmax=limit,
        colorscale=[[0, ORANGE], [0.5, "#F2F2F2"], [1, SKY]],
        textfont={"color": "black"},  # which reads on the whole scale
        texttemplate=f"%{{z:.{decimals}f}}" if len(names) <= labelled else None,
        colorbar={"title": {"text": title}},
        hovertemplate="%{y} and %{x}: %{z:.3f}<extra></extra>",
    )
    chart = figure([cells], axes, axes, height=min(260 + 25 * len(names), 720))
    return chart.update_xaxes(type="category").update_yaxes(type="category", autorange="reversed")
