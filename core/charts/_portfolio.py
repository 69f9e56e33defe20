"""Charts of a portfolio: where its risk comes from, and what else it could hold."""

from collections.abc import Mapping

import pandas as pd
import plotly.graph_objects as go

from ..portfolio import Contributions
from ._theme import BLUE, ES, GREY, PALETTE, VAR, figure, mark, text

_MOST_BARS = 15
_SYMBOLS = ("star", "diamond", "square", "triangle-up", "triangle-down", "cross", "x")


def _bars(table: pd.DataFrame, colors: list[str], x: str, y: str) -> go.Figure:
    """A group of bars for each row. Rows go by number, since two shortened names may be alike."""
    rows, names = list(range(len(table))), [str(name) for name in table.index]
    width = 0.8 / table.shape[1]
    traces = [
        go.Bar(
            x=values.to_numpy(),
            y=[row - 0.4 + width * (i + 0.5) for row in rows],
            width=width,
            orientation="h",
            name=text(name),
            marker_color=color,
            hovertext=[text(label) for label in names],
            hovertemplate="%{hovertext}: %{x:.2%}",
        )
        for i, ((name, values), color) in enumerate(zip(table.items(), colors, strict=False))
    ]
    chart = figure(
        traces, x, y, x_format=".2~%", height=120 + (14 + 8 * table.shape[1]) * len(table)
    )
    ticks = [text(name if len(name) <= 40 else name[:39] + "…") for name in names]
    return chart.update_layout(barmode="overlay").update_yaxes(
        tickvals=rows, ticktext=ticks, range=[len(table) - 0.4, -0.6], zeroline=False
    )


def contributions(parts: Contributions) -> go.Figure:
    """Each position's share of the VaR and of the ES, beside its weight: the 15 largest.

    Parameters
    ----------
    parts : portfolio.Contributions
        The result of `portfolio.contributions`.

    Returns
    -------
    plotly.graph_objects.Figure
    """
    table = parts.table
    shares = pd.DataFrame(
        {
            "Weight": table["weight"],
            "Share of the VaR": table["var_component"] / parts.var,
            "Share of the ES": table["es_component"] / parts.es,
        }
    )
    shares = shares.sort_values("Share of the VaR", key=abs, ascending=False)
    title = "Position" if len(shares) <= _MOST_BARS else f"The {_MOST_BARS} largest parts"
    return _bars(shares.iloc[:_MOST_BARS], [GREY, VAR, ES], "Share", title)


def scenarios(losses: pd.Series, var: float | None = None) -> go.Figure:
    """A bar for the loss in each stress scenario.

    Parameters
    ----------
    losses : Series
        Fractions of the value, by the name of the scenario. A gain is negative.
    var : float, optional
        A VaR to mark, as a fraction of the value.

    Returns
    -------
    plotly.graph_objects.Figure
    """
    chart = _bars(losses.to_frame("Loss"), [BLUE], "Loss, as a share of the value", "Scenario")
    if var is not None:
        mark(chart, var, "VaR", VAR, "right")
        chart.update_yaxes(range=[len(losses) - 0.4, -1.3])
    return chart


def frontier(
    curve: pd.DataFrame, assets: pd.DataFrame, marked: Mapping[str, tuple[float, float]]
) -> go.Figure:
    """The efficient frontier, with the single series and any chosen portfolios.

    Parameters
    ----------
    curve : DataFrame
        The result of `portfolio.frontier`.
    assets : DataFrame
        A row for each series: its mean in the first column and its risk in the second, as fractions
        per period. The risk is the same measure as that of `curve`.
    marked : mapping of str to pair of float
        The mean and the risk of each portfolio to mark, by name. The first stands out as a star.

    Returns
    -------
    plotly.graph_objects.Figure
    """
    means, risks = (curve.index.get_level_values(i).to_numpy() for i in range(2))
    hover = "%{hovertext}: mean %{y:.3%}, risk %{x:.2%}<extra></extra>"
    traces = [
        go.Scatter(
            x=risks,
            y=means,
            name="Frontier",
            mode="lines",
            line={"color": BLUE, "width": 2.4},
            hovertext="Frontier",
            hovertemplate=hover,
        ),
        go.Scatter(
            x=assets.iloc[:, 1].to_numpy(),
            y=assets.iloc[:, 0].to_numpy(),
            name="One series",
            mode="markers+text" if len(assets) <= 10 else "markers",
            text=[text(str(name)[:24]) for name in assets.index],
            textposition="top center",
            cliponaxis=False,
            marker={"color": GREY, "size": 7},
            hovertext=[text(name) for name in assets.index],
            hovertemplate=hover,
        ),
        *(
            go.Scatter(
                x=[risk],
                y=[mean],
                name=text(name),
                mode="markers",
                marker={
                    "color": VAR if i == 0 else PALETTE[(i - 1) % len(PALETTE)],
                    "size": 16 if i == 0 else 10,
                    "symbol": _SYMBOLS[i % len(_SYMBOLS)],
                },
                hovertext=text(name),
                hovertemplate=hover,
            )
            for i, (name, (mean, risk)) in enumerate(marked.items())
        ),
    ]
    title = "Sample ES" if curve.index.names[1] == "es" else "Volatility"
    return figure(
        traces,
        f"{title}, per period",
        "Mean return, per period",
        x_format=".2~%",
        y_format=".3~%",
        height=400,
    )
