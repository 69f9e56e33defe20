"""Charts of VaR and ES."""

from collections.abc import Callable

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from .._format import confidence, money, percent
from ..risk import Backtest, RiskEstimate
from ..risk.internal import BASEL_DAYS, zone_starts
from ._theme import (
    BLUE,
    ES,
    GREEN,
    GREY,
    ORANGE,
    VAR,
    digits_of,
    dots,
    faded,
    figure,
    heat_map,
    hover,
    line,
    mark,
    text,
    time_figure,
)


def loss_distribution(
    estimate: RiskEstimate, color: str = BLUE, *, in_money: bool = False
) -> go.Figure:
    """The forecast law of the loss, with the VaR and the ES. One bar ends exactly at the VaR.

    Parameters
    ----------
    estimate : risk.RiskEstimate
        The result of `risk.estimate`, on returns as fractions.
    color : str, optional
        The main colour, written as "#RRGGBB". By default, blue.
    in_money : bool, default False
        Show losses in money, if the estimate has a value, and not in percent.

    Returns
    -------
    plotly.graph_objects.Figure

    Examples
    --------
    >>> returns = data.sample("eustockmarkets").returns()
    >>> chart = charts.loss_distribution(risk.estimate(returns["DAX"], risk.Historical()))
    >>> chart.layout.annotations[0].text
    'VaR 2.74%'
    """
    write: Callable[[float], str] = percent
    scale, ticks = 1.0, ".2~%"
    if in_money and estimate.value:
        scale, write, ticks = estimate.value, money, ",.4~r"
    losses, var, es = scale * estimate.losses, scale * estimate.var, scale * estimate.es
    low, high = np.quantile(losses, [0.001, 0.9995])
    furthest = min(es, var + 3 * (var - low))  # an ES can be infinite
    high = max(min(high, var + 3 * (var - low)), furthest + 0.1 * abs(furthest))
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
            hovertemplate=f"Loss near %{{x:{ticks}}}: probability %{{y:.2%}}<extra></extra>",
        )
        for part, name, shade in (
            (middles < var, "Within the VaR", color),
            (middles > var, "Beyond it", VAR),
        )
    ]
    chart = figure(
        traces, "Loss (gains are negative)", "Probability", x_format=ticks, y_format=".2~%"
    )
    mark(chart, var, f"VaR {write(var)}", VAR, "left")
    arrow = " →" if furthest < es else ""
    mark(chart, furthest, f"ES {write(es)}{arrow}", ES, "right")
    return chart.update_layout(barmode="overlay")


def backtest(run: Backtest) -> go.Figure:
    """What happened in each period against the VaR, with the breaches marked.

    Returns are shown in percent, and the P&L of forecasts made elsewhere in its own unit.

    Parameters
    ----------
    run : risk.Backtest
        The result of `risk.backtest` or `risk.assess`.

    Returns
    -------
    plotly.graph_objects.Figure
    """
    table = run.forecasts
    breaches = table["realized"][table["breach"]]
    # Forecasts made elsewhere may be in money.
    what, (digits, ticks) = "Return" if run.method else "P&L", digits_of(run.method is not None)
    traces = [
        line(table["realized"], what, GREY, digits, width=0.8),
        line(-table["var"], f"{confidence(run.level)} VaR, as a loss", BLUE, digits),
        dots(breaches, f"Breach ({len(breaches):,})", VAR, hover(digits), size=9, symbol="x"),
    ]
    if run._has_es:
        shortfall = -table["es"].replace(np.inf, np.nan)
        traces.append(line(shortfall, "ES", ES, digits, dash="dot").update(visible="legendonly"))
    return time_figure(traces, table.index, text(what), ticks)


def track_record(table: pd.DataFrame) -> go.Figure:
    """Each VaR as it was reported, against what those positions then lost.

    Parameters
    ----------
    table : DataFrame
        The `track_record` of a report, or some of its rows, in one currency.

    Returns
    -------
    plotly.graph_objects.Figure
    """
    losses, digits = table["loss"].dropna(), ",.0f" if table["var"].max() >= 100 else ",.2f"
    breached = table["breach"][losses.index]
    traces = [
        line(table["var"], "VaR, as reported", BLUE, digits, width=2, shape="linear"),
        dots(table["var"], "VaR", BLUE, None).update(showlegend=False, hoverinfo="skip"),
        dots(losses[~breached], "Loss that followed", GREY, hover(digits), size=7),
        dots(losses[breached], "Breach", VAR, hover(digits), size=10, symbol="x"),
    ]
    title = ", in ".join(filter(None, ["Loss", table["currency"].iloc[-1]]))
    chart = time_figure([trace for trace in traces if len(trace.x)], table.index, text(title), ",")
    dates = table.index
    is_daily = isinstance(dates, pd.DatetimeIndex) and dates.is_normalized
    if is_daily and (dates[-1] - dates[0]).days < 7:
        chart.update_xaxes(dtick=24 * 3600 * 1000)  # in milliseconds; Plotly would mark the hours
    return chart.update_layout(xaxis_title_text="Date of the report", height=300)


def traffic_lights(run: Backtest) -> go.Figure:
    """The breaches in the last 250 forecasts, through time, over the Basel zones.

    Parameters
    ----------
    run : risk.Backtest
        The result of `risk.backtest` or `risk.assess`.

    Returns
    -------
    plotly.graph_objects.Figure
    """
    table = run.traffic_lights
    days = int(table["days"].iloc[0])
    yellow, red = zone_starts(days, run.level)
    top = max(red + 2, table["breaches"].max() + 1)
    trace = line(table["breaches"].astype(float), "Breaches", BLUE, "d", width=2.4, shape="hv")
    trace.update(mode="lines" if len(table) > 1 else "markers")
    chart = time_figure([trace], table.index, f"Breaches in {days} forecasts", "")
    zones = [
        ("Green", GREEN, 0, yellow) if days == BASEL_DAYS else ("No light", GREY, 0, yellow),
        ("Yellow", ORANGE, yellow, red),
        ("Red", VAR, red, top + 1),
    ]
    for name, color, low, high in zones:
        chart.add_hrect(
            low - 0.5,
            high - 0.5,
            fillcolor=faded(color, 0.16),
            line_width=0,
            layer="below",
            annotation_text=name,
            annotation_position="top left",
        )
    return chart.update_layout(height=280, showlegend=False, yaxis_range=[-0.5, top + 0.5])


def method_comparison(
    table: pd.DataFrame, estimate: RiskEstimate | None = None, color: str = BLUE
) -> go.Figure:
    """The VaR and the ES by each method, with any intervals.

    Parameters
    ----------
    table : DataFrame
        The result of `risk.compare`, in fractions of the value.
    estimate : risk.RiskEstimate, optional
        An estimate whose loss distribution is drawn below the methods, on the same axis.
    color : str, optional
        The colour of that distribution, written as "#RRGGBB". By default, blue.

    Returns
    -------
    plotly.graph_objects.Figure
    """
    table = table.dropna(subset="var").sort_values("var")
    names, rows = [text(name) for name in table.index], np.arange(len(table))
    widest, furthest = float(table["var"].max()), float(np.nanmax(table.filter(regex="^(var|es)")))
    right = max(min(2.1 * widest, 1.05 * furthest), 0.0)
    traces = []
    for column, name, shade, symbol, shift in (
        ("var", "VaR", VAR, "circle", -0.16),
        ("es", "Expected shortfall", ES, "diamond", 0.16),
    ):
        values = table[column]
        low, high = (table.get(f"{column}_{end}", values) for end in ("low", "high"))
        spans = [
            f" ({percent(a)} to {percent(b)})" if a < b else ""
            for a, b in zip(low, high, strict=True)
        ]
        at = values.clip(upper=right)
        traces.append(
            go.Scatter(
                x=at.to_numpy(),
                y=rows + shift,
                yaxis="y2" if estimate else "y",
                name=name,
                mode="markers",
                # A figure that is off the scale, or infinite, becomes an arrow at its edge.
                marker={
                    "color": shade,
                    "size": 9,
                    "symbol": np.where(values > right, "triangle-right", symbol),
                },
                error_x={
                    "array": (high.clip(upper=right) - at).to_numpy(),
                    "arrayminus": (at - low.clip(upper=right)).to_numpy(),
                    "color": shade,
                    "thickness": 1.5,
                    "width": 0,
                },
                hovertext=[
                    f"{who}: {percent(value)}{span}"
                    for who, value, span in zip(names, values, spans, strict=True)
                ],
                hoverinfo="text+name",
            )
        )
    methods = {
        "tickvals": rows,
        "ticktext": names,
        "range": [len(table) - 0.4, -0.6],
        "zeroline": False,
        "automargin": True,
        "tickformat": "",
    }
    height = 90 + 26 * len(table)
    if estimate is None:
        return figure(traces, "Loss", "", x_format=".2~%", height=height).update_yaxes(methods)
    chart = loss_distribution(estimate, color).update_traces(showlegend=False).add_traces(traces)
    split, left = 150 / (height + 150), min(float(np.median(estimate.losses)), table["var"].min())
    chart.update_annotations(y=split - 0.02)
    return chart.update_layout(
        height=height + 150,
        yaxis_domain=[0, split - 0.02],
        yaxis_title_text="",
        yaxis2=methods | {"domain": [split, 1], "anchor": "x"},
        xaxis_range=[left, right + 0.02 * (right - left)],
        xaxis_title_text="Loss, and its law by this method",
    )


def pairs(statistics: pd.DataFrame) -> go.Figure:
    """A heat map of Diebold-Mariano statistics. Below -1.96, the row's method is the better.

    Parameters
    ----------
    statistics : DataFrame
        The `pairs` of a `risk.Leaderboard`.

    Returns
    -------
    plotly.graph_objects.Figure
    """
    return heat_map(statistics, "Method", "Statistic", 4, 1, 20)
