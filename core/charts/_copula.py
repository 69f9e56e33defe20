"""Charts of the dependence between two series."""

import numpy as np
import pandas as pd
import plotly.graph_objects as go
from plotly.subplots import make_subplots

from ._theme import BLUE, GREY, ORANGE, PALETTE, band, digits_of, figure, line, mark, text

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
    """The second column against the first. `scale` says what the numbers are."""
    x, y = (f"{text(name)}{', ' * bool(scale)}{text(scale)}" for name in pair)
    return figure([_cloud(pair, "Observed", BLUE)], x, y, height=310)


def observed_and_simulated(
    observed: pd.DataFrame, simulated: pd.DataFrame, scale: str
) -> go.Figure:
    """Side by side, on the same axes."""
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
    """Two densities on normal scores, at the heights that enclose set shares of the first."""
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
    """From `copula.tail_function`."""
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
    """From `Conditional.forecast`, under the fitted copula and the Gaussian one."""
    digits, ticks = digits_of(percent)
    traces = [
        trace
        for level in (95, 80)
        for trace in band(
            fitted[f"lower_{level}"],
            fitted[f"upper_{level}"],
            f"{level}% band",
            BLUE,
            digits,
            0.15 if level == 95 else 0.3,
        )
    ]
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
        mark(
            chart,
            move,
            "Chosen move",
            GREY,
            "right" if move < fitted.index[len(fitted) // 2] else "left",
        )
    return chart.update_layout(
        hovermode="x unified", xaxis_hoverformat=digits, legend_traceorder="normal"
    )
