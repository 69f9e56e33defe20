"""Charts of a dependence that moves."""

from collections.abc import Hashable

import pandas as pd
import plotly.graph_objects as go

from ._theme import (
    BLUE,
    GREY,
    ORANGE,
    PALETTE,
    band,
    digits_of,
    figure,
    line,
    mark,
    text,
    time_figure,
)


def moving_dependence(
    paths: pd.DataFrame,
    title: str,
    rolling: pd.DataFrame | None = None,
    break_date: Hashable | None = None,
) -> go.Figure:
    """A measure of dependence through time, with a line for each model.

    Parameters
    ----------
    paths : DataFrame
        Correlations or Kendall's taus by date, with a column for each line.
    title : str
        The title of the vertical axis.
    rolling : DataFrame, optional
        The result of `multivariate.rolling`, drawn in grey with its band.
    break_date : label, optional
        A date to mark as a likely break.

    Returns
    -------
    plotly.graph_objects.Figure
    """
    traces = [
        line(values, name, PALETTE[i % 7], ".3f", most=2000, width=1.3)
        for i, (name, values) in enumerate(paths.items())
    ]
    if rolling is not None:
        traces = [
            *band(rolling["low"], rolling["high"], "Bootstrap band", GREY, ".3f", 0.3),
            *traces,
            line(rolling["estimate"], "Rolling", GREY, ".3f", width=2.5),
        ]
    chart = time_figure(traces, paths.index, title, ".2~f").update_layout(
        height=400, legend_traceorder="normal"
    )
    if break_date is not None:
        mark(chart, break_date, "Likely break", GREY, "right")  # type: ignore[arg-type]
    return chart


def dependence_forecast(
    past: pd.Series, ahead: pd.Series, title: str, level: float | None = None
) -> go.Figure:
    """The recent path of a dependence, its forecast, and the level that this tends to.

    Parameters
    ----------
    past : Series
        Fitted correlations or Kendall's taus, oldest first.
    ahead : Series
        Their forecast, on the dates that follow.
    title : str
        The title of the vertical axis.
    level : float, optional
        The long-run value, drawn as a dashed line.

    Returns
    -------
    plotly.graph_objects.Figure
    """
    recent = past.iloc[-max(2 * len(ahead), 60) :]
    traces = [
        line(recent, "Fitted", BLUE, ".3f"),
        line(ahead, "Forecast", ORANGE, ".3f", width=2.5),
    ]
    if level is not None:
        long_run = pd.Series(level, recent.index.append(ahead.index))
        traces.append(line(long_run, "Long-run level", GREY, ".3f", dash="dash"))
    return time_figure(traces, past.index, title, ".3~f")


def impulse_responses(responses: pd.DataFrame, shock: str, *, percent: bool = False) -> go.Figure:
    """How each series responds in the periods after a shock to one of them.

    Parameters
    ----------
    responses : DataFrame
        The result of `VarFit.impulse_responses`, in the units of the series.
    shock : str
        The name of the series that is shocked.
    percent : bool, default False
        Whether the values are fractions, to be shown in percent.

    Returns
    -------
    plotly.graph_objects.Figure
    """
    digits, ticks = digits_of(percent)
    traces = [
        line(values, name, PALETTE[i % len(PALETTE)], digits, width=2).update(mode="lines+markers")
        for i, (name, values) in enumerate(responses.items())
    ]
    return figure(
        traces, f"Periods after a shock to {text(shock)}", "Response", y_format=ticks
    ).update_layout(hovermode="x unified")
