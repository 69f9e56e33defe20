"""Charts for the classroom."""

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from ..lab import Study
from ..lab.internal import Panel
from ._theme import (
    BLUE,
    GREY,
    ORANGE,
    PALETTE,
    RED,
    digits_of,
    dots,
    faded,
    figure,
    line,
    mark,
    text,
)


def panel(shown: Panel, height: int = 320) -> go.Figure:
    """The lines, bars and dots that a lesson asks to have drawn.

    Parameters
    ----------
    shown : panel
        One of the `panels` of a `lab.Simulation` or a `lab.Demonstration`, or of the `returns` or
        `ranks` of a `lab.Gallery`. It carries its own titles and units.
    height : int, default 320
        The height of the figure, in pixels.

    Returns
    -------
    plotly.graph_objects.Figure
    """
    (across, x_ticks), (digits, y_ticks) = (digits_of(axis in shown.percent) for axis in "xy")
    traces = [
        line(values, name, color, digits, most=2000, width=1.1 if len(values) > 100 else 2.2)
        for (name, values), color in zip(shown.lines.items(), PALETTE, strict=False)
    ]
    traces += [
        go.Bar(
            x=values.index,
            y=values.to_numpy(),
            name=text(name),
            marker_color=color,
            hovertemplate=f"%{{x}}: %{{y:{digits}}}",
        )
        for (name, values), color in zip(shown.bars.items(), PALETTE, strict=False)
    ]
    is_cloud, tooltip = not traces, f"%{{x:{across}}}, %{{y:{digits}}}<extra></extra>"
    for name, values in shown.dots.astype(np.float32).items():
        if is_cloud:
            traces.append(dots(values, name, BLUE, tooltip, size=3.5, opacity=0.5))
        else:
            traces.append(dots(values, name, RED, None, size=7))
    chart = figure(
        traces, text(shown.x), text(shown.y), x_format=x_ticks, y_format=y_ticks, height=height
    )
    if len(traces) == 1:  # no legend
        chart.layout.margin.t = 5
    if shown.bars.index.inferred_type == "string":
        chart.layout.xaxis.type = "category"
    return chart


def draw_theory(chart: go.Figure, theory: pd.Series) -> go.Figure:
    """Add to a correlogram the values that it tends to in a long series.

    Parameters
    ----------
    chart : plotly.graph_objects.Figure
        The result of `correlogram`. It is changed in place, and returned.
    theory : Series
        The true correlations, by lag.

    Returns
    -------
    plotly.graph_objects.Figure
    """
    diamonds = dots(theory, "Theory", ORANGE, "Lag %{x}: %{y:.3f}", size=7, symbol="diamond")
    return chart.add_trace(diamonds)


def true_spectrum(values: pd.Series, theory: pd.Series | None) -> go.Figure:
    """The periodogram, averaged over neighbouring frequencies, under the true spectrum.

    Parameters
    ----------
    values : Series
        The series itself, in any units, with none missing.
    theory : Series or None
        The true spectrum by cycles per period, relative to white noise of the same variance. With
        None, the periodogram is drawn alone.

    Returns
    -------
    plotly.graph_objects.Figure
    """
    z = ((values - values.mean()) / values.std()).to_numpy()
    raw = pd.Series(np.abs(np.fft.rfft(z)) ** 2 / z.size, np.fft.rfftfreq(z.size)).iloc[1:]
    smooth = raw.rolling(2 * (z.size // 250) + 3, center=True, min_periods=1).mean()
    traces = [line(smooth, "Smoothed periodogram", faded(BLUE, 0.8), ".3g", most=1000, width=1)]
    if theory is not None:
        traces.append(
            line(theory.clip(lower=smooth.min() / 10), "Theory", ORANGE, ".3g", width=2.4)
        )
    chart = figure(traces, "Frequency, in cycles per period", "Power, against white noise")
    return chart.update_layout(yaxis={"type": "log", "dtick": 1}, showlegend=True)


def rejection_rates(study: Study) -> go.Figure:
    """How often each test rejects at 5%, with 95% Monte Carlo intervals.

    Parameters
    ----------
    study : lab.Study
        The result of `lab.study_tests`.

    Returns
    -------
    plotly.graph_objects.Figure
    """
    table, traces = study.table, []
    groups = (
        (1, "Size: the null is true", BLUE),
        (0, "Power: it is false", ORANGE),
        (-1, "Unclear", GREY),
    )
    for holds, name, color in groups:
        rows = table[table["holds"].astype("Int64").fillna(-1) == holds]
        errors = {
            "array": rows["high"] - rows["rate"],
            "arrayminus": rows["rate"] - rows["low"],
            "color": GREY,
        }
        traces.append(
            go.Bar(
                y=rows.index,
                x=rows["rate"],
                name=name,
                orientation="h",
                marker_color=color,
                error_x=errors,
                hovertemplate="%{y}: %{x:.1%}",
            )
        )
    chart = figure(
        traces, "Share rejected at 5%", "Test", x_format=".0%", height=130 + 28 * len(table)
    )
    mark(chart, 0.05, "", RED, "right")
    order = {"categoryarray": list(table.index)[::-1], "categoryorder": "array"}
    return chart.update_layout(
        showlegend=True, barmode="overlay", xaxis_range=[0, 1.01], yaxis=order
    )


def estimates(study: Study, parameter: str) -> go.Figure:
    """A histogram of one parameter's estimates, with their mean and the true value.

    Parameters
    ----------
    study : lab.Study
        The result of `lab.study_estimator`.
    parameter : str
        The name of a row of its `table`.

    Returns
    -------
    plotly.graph_objects.Figure
    """
    x, row = study.draws[parameter].dropna(), study.table.loc[parameter].to_dict()
    counts, edges = np.histogram(x, int(np.clip(1.5 * np.sqrt(x.size), 10, 60)))
    shares = counts / x.size
    bars = go.Bar(
        x=(edges[1:] + edges[:-1]) / 2,
        y=shares,
        name="Estimates",
        marker_color=faded(BLUE, 0.6),
        hovertemplate="Near %{x:.4g}: %{y:.1%}",
    )
    mean = go.Scatter(
        x=[row["mean"]],
        y=[shares.max() / 2],
        name="Mean, with its 95% interval",
        mode="markers",
        marker={"color": ORANGE, "size": 9},
        error_x={"array": [1.96 * row["bias_error"]]},
        hovertemplate="%{x:.4g}",
    )
    chart = figure(
        [bars, mean],
        f"Estimate of {parameter}",
        "Share of the replications",
        y_format=".0%",
        height=270,
    )
    mark(chart, row["true"], "True", RED, "right")
    return chart.update_layout(bargap=0.05)


def gaps(table: pd.DataFrame) -> go.Figure:
    """Each replicated figure's gap from the published one, over the gap that is allowed.

    Parameters
    ----------
    table : DataFrame
        The `table` of a `lab.Replication`.

    Returns
    -------
    plotly.graph_objects.Figure
    """
    ratio = ((table["ours"] - table["published"]) / table["allowed"]).fillna(0).clip(-3, 3)
    place, traces = np.arange(1, len(table) + 1), []
    for matches, name, color, symbol in (
        (True, "Matches", BLUE, "circle"),
        (False, "Differs", RED, "x"),
    ):
        rows = (table["matches"] == matches).to_numpy()
        traces.append(
            go.Scatter(
                x=place[rows],
                y=ratio[rows],
                text=table.index[rows],
                name=name,
                mode="markers",
                marker={"color": color, "size": 8, "symbol": symbol},
                hovertemplate="%{text}",
            )
        )
    chart = figure(traces, "Row of the table", "Gap over the gap allowed, up to 3", height=280)
    chart.add_hrect(-1, 1, fillcolor=faded(BLUE, 0.12), line_width=0)
    return chart.update_layout(
        showlegend=True, yaxis_range=[-3.3, 3.3], xaxis_dtick=1 + len(table) // 12
    )
