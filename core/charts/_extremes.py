"""Charts of the largest losses."""

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from ..risk import Extremes
from ._theme import BLUE, GREY, VAR, band, dots, figure, line, mark, thin

_MOST_DOTS = 1000


def _digits(percent: bool) -> str:
    return ".2~%" if percent else ".2~f"


def _curve(
    table: pd.DataFrame, column: str, titles: tuple[str, str], formats: tuple[str, str], color: str
) -> go.Figure:
    digits = formats[1] or ".3f"
    traces = [
        *band(table["low"], table["high"], "95% limits", color, digits),
        line(table[column], titles[1], color, digits, width=2),
    ]
    chart = figure(traces, *titles, x_format=formats[0], y_format=formats[1], height=300)
    return chart.update_layout(hovermode="x unified", showlegend=False)


def mean_excess(study: Extremes, color: str = BLUE, *, percent: bool = True) -> go.Figure:
    """The mean excess of the losses over each threshold. Above a good one it is straight.

    Parameters
    ----------
    study : risk.Extremes
        The result of `risk.extremes`.
    color : str, optional
        The main colour, written as "#RRGGBB". By default, blue.
    percent : bool, default True
        Whether the losses are fractions, to be shown in percent.

    Returns
    -------
    plotly.graph_objects.Figure
    """
    digits = _digits(percent)
    chart = _curve(
        study.mean_excess, "mean_excess", ("Threshold", "Mean excess"), (digits, digits), color
    )
    mark(chart, study.threshold, "Threshold", VAR, "right")
    return chart


def hill(study: Extremes, color: str = BLUE) -> go.Figure:
    """Hill's estimate of the tail's shape, by the number of largest losses that it uses.

    Parameters
    ----------
    study : risk.Extremes
        The result of `risk.extremes`.
    color : str, optional
        The main colour, written as "#RRGGBB". By default, blue.

    Returns
    -------
    plotly.graph_objects.Figure
    """
    chart = _curve(study.hill, "xi", ("Number of largest losses", "Hill's shape"), ("", ""), color)
    mark(chart, study.points, "Threshold", VAR, "right")
    return chart


def tail_stability(
    study: Extremes, parameter: str = "xi", color: str = BLUE, *, percent: bool = True
) -> go.Figure:
    """A parameter of the tail, fitted at each threshold. Above a good one it is level.

    Parameters
    ----------
    study : risk.Extremes
        The result of `risk.extremes`.
    parameter : {"xi", "modified_scale"}, default "xi"
        The shape, with its 95% limits, or the modified scale.
    color : str, optional
        The main colour, written as "#RRGGBB". By default, blue.
    percent : bool, default True
        Whether the losses are fractions, to be shown in percent.

    Returns
    -------
    plotly.graph_objects.Figure
    """
    table, digits = study.stability, _digits(percent)
    if parameter == "xi":
        chart = _curve(table, "xi", ("Threshold", "Fitted shape"), (digits, ""), color)
    else:
        trace = line(table[parameter], "Modified scale", color, digits, width=2)
        chart = figure(
            [trace], "Threshold", "Modified scale", x_format=digits, y_format=digits, height=300
        )
    mark(chart, study.threshold, "Threshold", VAR, "right")
    return chart


def tail_qq(study: Extremes, color: str = BLUE, *, percent: bool = True) -> go.Figure:
    """The losses above the threshold against the fitted quantiles. On the line, they agree.

    Parameters
    ----------
    study : risk.Extremes
        The result of `risk.extremes`.
    color : str, optional
        The main colour, written as "#RRGGBB". By default, blue.
    percent : bool, default True
        Whether the losses are fractions, to be shown in percent.

    Returns
    -------
    plotly.graph_objects.Figure
    """
    table, digits = study.quantiles, _digits(percent)
    ends = table["fitted"].to_numpy()[[0, -1]]
    observed = thin(table.set_index("fitted")["observed"], _MOST_DOTS)
    tooltip = f"Fitted %{{x:{digits}}}, observed %{{y:{digits}}}<extra></extra>"
    traces = [
        line(pd.Series(ends, ends), "Perfect fit", GREY, digits, dash="dash"),
        dots(observed, "Observed", color, tooltip),
    ]
    return figure(traces, "Fitted loss", "Observed loss", x_format=digits, y_format=digits)


def return_levels(
    study: Extremes, unit: str = "period", color: str = BLUE, *, percent: bool = True
) -> go.Figure:
    """The loss that is exceeded once in each number of periods, fitted and observed.

    Parameters
    ----------
    study : risk.Extremes
        The result of `risk.extremes`.
    unit : str, default "period"
        The singular word for one period, such as "day".
    color : str, optional
        The main colour, written as "#RRGGBB". By default, blue.
    percent : bool, default True
        Whether the losses are fractions, to be shown in percent.

    Returns
    -------
    plotly.graph_objects.Figure
    """
    seen, digits = study.quantiles.set_index("period")["observed"], _digits(percent)
    table = study.return_levels(np.geomspace(1.5 / study.share, 3 * seen.index.max(), 60))
    tooltip = f"%{{y:{digits}}}, once in %{{x:,.0f}} {unit}s<extra></extra>"
    traces = [
        *band(table["low"], table["high"], "95% limits", color, digits),
        line(table["level"], "Fitted", color, digits, width=2),
        dots(thin(seen, _MOST_DOTS), "Observed", GREY, tooltip),
    ]
    chart = figure(traces, f"Exceeded once in this many {unit}s", "Loss", y_format=digits)
    return chart.update_xaxes(type="log", dtick=1, tickformat=",").update_yaxes(
        range=[0, 1.5 * max(seen.max(), table["level"].max())]
    )
