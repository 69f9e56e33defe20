"""Charts of the Box-Jenkins steps."""

import numpy as np
import pandas as pd
import plotly.graph_objects as go
from plotly.subplots import make_subplots

from ..arima import ArimaFit, BoxCox, Decomposition, Evaluation
from ..lab.internal import Theory
from ._theme import (
    BLUE,
    GREY,
    ORANGE,
    PALETTE,
    digits_of,
    dots,
    figure,
    forecast_bands,
    hover,
    lag_bars,
    line,
    mark,
    text,
    time_figure,
)


def fan(
    past: pd.Series, forecast: pd.DataFrame, title: str, color: str = BLUE, *, percent: bool = False
) -> go.Figure:
    """The latest values, then the median forecast inside each of its bands.

    Parameters
    ----------
    past : Series
        The observed values, oldest first. The last 60 are drawn, or four times the horizon if more.
    forecast : DataFrame
        A model's forecast in the same units, as from `ArimaFit.forecast`: `median`, and pairs of
        columns such as `lower_95` and `upper_95`.
    title : str
        The title of the vertical axis.
    color : str, optional
        The main colour, written as "#RRGGBB". By default, blue.
    percent : bool, default False
        Whether the values are fractions, to be shown in percent.

    Returns
    -------
    plotly.graph_objects.Figure
    """
    (digits, ticks), recent = digits_of(percent), past.iloc[-max(4 * len(forecast), 60) :]
    drawn = forecast.replace(np.inf, np.nan)
    if pd.notna(recent.iloc[-1]):  # the fan opens from the last value
        drawn = pd.concat([pd.DataFrame(recent.iloc[-1], recent.index[-1:], drawn.columns), drawn])
    levels = sorted(
        (str(name)[6:] for name in drawn.filter(like="lower_")), key=float, reverse=True
    )
    traces = [
        *forecast_bands(drawn, levels, color, digits),
        line(recent, "Observed", GREY, digits),
        line(drawn["median"], "Forecast", color, digits, width=2.4),
    ]
    return time_figure(traces, past.index, text(title), ticks)


def outliers(fit: ArimaFit, title: str, color: str = BLUE, *, percent: bool = False) -> go.Figure:
    """The whole series, with its odd values and its shifts of level marked.

    Parameters
    ----------
    fit : arima.ArimaFit
        Whose `outliers` are marked.
    title : str
        The title of the vertical axis.
    color : str, optional
        The main colour, written as "#RRGGBB". By default, blue.
    percent : bool, default False
        Whether the values are fractions, to be shown in percent.

    Returns
    -------
    plotly.graph_objects.Figure
    """
    (digits, ticks), values, kinds = digits_of(percent), fit.data, fit.outliers["kind"]
    traces = [line(values, "Observed", color, digits)]
    for kind, name, symbol in (("pulse", "Odd value", "x"), ("step", "Shift of level", "diamond")):
        if len(marked := values.loc[kinds.index[kinds == kind]]):
            traces.append(dots(marked, name, ORANGE, hover(digits), size=11, symbol=symbol))
    return time_figure(traces, values.index, text(title), ticks).update_layout(height=280)


def decomposition(parts: Decomposition, color: str = BLUE) -> go.Figure:
    """The trend over the observed values, then the season and the remainder, in three rows.

    Parameters
    ----------
    parts : arima.Decomposition
        The result of `arima.decompose`.
    color : str, optional
        The main colour, written as "#RRGGBB". By default, blue.

    Returns
    -------
    plotly.graph_objects.Figure
    """
    table = parts.table
    base = time_figure([], table.index, "")
    chart = make_subplots(3, 1, shared_xaxes=True, vertical_spacing=0.04, figure=base)
    chart.add_trace(line(table["observed"], "Observed", GREY, ",.6~g"), 1, 1)
    for row, name in enumerate(["trend", "seasonal", "remainder"], 1):
        trace = line(table[name], name.capitalize(), color, ",.6~g").update(showlegend=row == 1)
        chart.add_trace(trace, row, 1)
        chart.update_yaxes(title_text=name.capitalize(), tickformat="", automargin=True, row=row)
    chart.update_xaxes(title_text=base.layout.xaxis.title.text, automargin=True, row=3)
    return chart.update_xaxes(title_text="", row=1).update_layout(height=480)


def box_cox_profile(suggestion: BoxCox, color: str = BLUE) -> go.Figure:
    """The log-likelihood of each Box-Cox power, less its peak, with the suggested one marked.

    Parameters
    ----------
    suggestion : arima.BoxCox
        The result of `arima.suggest_box_cox`.
    color : str, optional
        The main colour, written as "#RRGGBB". By default, blue.

    Returns
    -------
    plotly.graph_objects.Figure
    """
    trace = line(suggestion.profile, "Log-likelihood", color, ".1f", width=2.4)
    trace.update(hovertemplate="Power %{x}: %{y:.1f}<extra></extra>")
    chart = figure([trace], "Box-Cox power", "Log-likelihood, less its peak", height=280)
    side = "left" if suggestion.power > 1 else "right"
    mark(chart, suggestion.power, f"Suggested: {suggestion.power:g}", ORANGE, side)
    lowest = suggestion.profile.min()
    return chart.update_yaxes(range=[1.05 * lowest, -0.2 * lowest])


def roots(fit: ArimaFit | Theory) -> go.Figure:
    """The inverse roots. Inside the unit circle, the model is stationary and invertible.

    Parameters
    ----------
    fit : arima.ArimaFit or theory
        A fitted model, or the `theory` of one of the `views` of a `lab.Simulation`.

    Returns
    -------
    plotly.graph_objects.Figure
    """
    turn = np.exp(1j * np.linspace(0, 2 * np.pi, 181))
    circle = go.Scatter(
        x=turn.real, y=turn.imag, mode="lines", line_color=GREY, showlegend=False, hoverinfo="skip"
    )
    dots = [
        go.Scatter(
            x=np.real(rows["root"].to_numpy()),
            y=np.imag(rows["root"].to_numpy()),
            customdata=rows["modulus"],
            name=str(part),
            mode="markers",
            marker={
                "color": color,
                "size": 11,
                "symbol": "x" if "AR" in str(part) else "circle-open",
                "line_width": 2 if "MA" in str(part) else 0,
            },
            hovertemplate="%{x:.3f} %{y:+.3f}i, modulus %{customdata:.4f}",
        )
        for (part, rows), color in zip(fit.roots.groupby("part", sort=False), PALETTE, strict=False)
    ]
    chart = figure([circle, *dots], "Real part", "Imaginary part")
    return chart.update_layout(showlegend=True, yaxis_scaleanchor="x")


def psi_weights(weights: pd.Series, color: str = BLUE) -> go.Figure:
    """The effect of a unit shock on the series, with a bar for each later period.

    Parameters
    ----------
    weights : Series
        By lag, as from `ArimaFit.psi_weights`.
    color : str, optional
        The main colour, written as "#RRGGBB". By default, blue.

    Returns
    -------
    plotly.graph_objects.Figure
    """
    return figure([lag_bars(weights, color)], "Periods after the shock", "Effect of a unit shock")


def forecast_errors(
    evaluation: Evaluation, color: str = BLUE, *, percent: bool = False
) -> go.Figure:
    """A model's mean absolute forecast error at each horizon, against a random walk's.

    Parameters
    ----------
    evaluation : arima.Evaluation
        The result of `Arima.evaluate`. Errors are in the units of the series.
    color : str, optional
        The main colour, written as "#RRGGBB". By default, blue.
    percent : bool, default False
        Whether the values are fractions, to be shown in percent.

    Returns
    -------
    plotly.graph_objects.Figure
    """
    table, (digits, ticks) = evaluation.table, digits_of(percent)
    traces = [
        line(table["walk_mae"], "Random walk", GREY, digits, dash="dash"),
        line(table["mae"], "Model", color, digits, width=2.4),
    ]
    chart = figure(traces, "Periods ahead", "Mean absolute error", y_format=ticks, height=280)
    chart.update_traces(mode="lines+markers" if len(table) <= 30 else "lines")
    return chart.update_layout(hovermode="x unified", yaxis_rangemode="tozero")
