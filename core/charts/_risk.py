"""Charts of VaR and ES."""

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from .._format import confidence, percent
from ..risk import Backtest, RiskEstimate
from ._theme import BLUE, ES, GREY, VAR, faded, figure, hover, line, mark, time_figure


def loss_distribution(estimate: RiskEstimate, color: str = BLUE) -> go.Figure:
    """The forecast law of the loss. One bar ends exactly at the VaR."""
    losses, var = estimate.losses, estimate.var
    low, high = np.quantile(losses, [0.001, 0.9995])
    high = max(high, estimate.es + 0.1 * abs(estimate.es))
    width = (high - low) / min(90, max(20, 2 * np.sqrt(losses.size))) or 1.0
    edges = var + width * np.arange(
        np.floor((low - var) / width), np.ceil((high - var) / width) + 1
    )
    shares, middles = np.histogram(losses, edges)[0] / losses.size, edges[:-1] + width / 2
    traces = [
        go.Bar(
            x=middles[part],
            y=shares[part],
            width=0.92 * width,
            name=name,
            marker_color=shade,
            hovertemplate="Loss near %{x:.2%}: probability %{y:.2%}<extra></extra>",
        )
        for part, name, shade in (
            (middles < var, "Within the VaR", color),
            (middles > var, "Beyond it", VAR),
        )
    ]
    chart = figure(
        traces, "Loss (gains are negative)", "Probability", x_format=".2~%", y_format=".2~%"
    )
    mark(chart, var, f"VaR {percent(var)}", VAR, "left")
    mark(chart, estimate.es, f"ES {percent(estimate.es)}", ES, "right")
    return chart.update_layout(barmode="overlay")


def backtest(run: Backtest) -> go.Figure:
    table = run.forecasts
    breaches = table["realized"][table["breach"]]
    traces = [
        line(table["realized"], "Return", GREY, width=0.8),
        line(-table["var"], f"{confidence(run.level)} VaR, as a return", BLUE),
        go.Scatter(
            x=breaches.index,
            y=breaches.to_numpy(),
            name=f"Breach ({len(breaches):,})",
            mode="markers",
            marker={"color": VAR, "size": 9, "symbol": "x"},
            hovertemplate=hover(),
        ),
    ]
    return time_figure(traces, table.index, "Return")


def method_comparison(table: pd.DataFrame) -> go.Figure:
    """`table` has a row for each method, with columns var and es."""
    table = table.dropna(subset="var")
    traces = [
        go.Bar(
            y=table.index,
            x=table[column].to_numpy(),
            name=name,
            orientation="h",
            marker_color=faded(color, 0.9),
            text=[percent(value) for value in table[column]],
            textposition="outside",
            cliponaxis=False,
            hovertemplate="%{y}: %{x:.2%}",
        )
        for column, name, color in (("var", "VaR", VAR), ("es", "Expected shortfall", ES))
    ]
    chart = figure(traces, "Loss", "Method", x_format=".2~%", height=120 + 55 * len(table))
    return chart.update_yaxes(autorange="reversed").update_layout(margin_r=50)
