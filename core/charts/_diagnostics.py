"""Charts that check residuals."""

import numpy as np
import pandas as pd
import plotly.graph_objects as go
from scipy.special import bdtrik

from ._theme import BLUE, GREY, RED, faded, figure, line


def pit_histogram(values: pd.Series, color: str = BLUE) -> go.Figure:
    """A histogram of the probability integral transform. Level bars mean that the law is right.

    Each bar should then lie between the two lines 95% of the time.

    Parameters
    ----------
    values : Series
        Probabilities from 0 to 1, as from `diagnostics.pit`.
    color : str, optional
        The main colour, written as "#RRGGBB". By default, blue.

    Returns
    -------
    plotly.graph_objects.Figure
    """
    n = len(values)
    bins = int(np.clip(n // 15, 4, 20))
    counts, edges = np.histogram(values, bins, (0, 1))
    bars = go.Bar(
        x=edges[:-1] + 0.5 / bins,
        y=counts / n,
        marker_color=color,
        showlegend=False,
        hovertemplate="Near %{x:.2f}: %{y:.1%}<extra></extra>",
    )
    limits = [
        line(
            pd.Series((bdtrik(p, n, 1 / bins) + 0.5) / n, [0, 1]),
            "95% band if the law is right",
            GREY,
            ".1%",
            dash="dash",
        ).update(showlegend=p > 0.5)
        for p in (0.025, 0.975)
    ]
    chart = figure(
        [bars, *limits],
        "Probability of a lower value, by the law",
        "Share of observations",
        y_format=".2~%",
    )
    return chart.update_layout(bargap=0.05, showlegend=True)


def spectrum(table: pd.DataFrame, color: str = BLUE) -> go.Figure:
    """The wavelet estimate of the spectral density, over the periodogram.

    Parameters
    ----------
    table : DataFrame
        The result of `diagnostics.spectrum`: by cycles per period, relative to white noise.
    color : str, optional
        The main colour, written as "#RRGGBB". By default, blue.

    Returns
    -------
    plotly.graph_objects.Figure
    """
    traces = [
        line(table["periodogram"], "Periodogram", faded(GREY, 0.55), ".2f", most=1500, width=0.8),
        line(pd.Series(1.0, [0, 0.5]), "White noise", RED, ".2f", dash="dash"),
        line(table["wavelet"], "Wavelet estimate", color, ".2f", width=3),
    ]
    chart = figure(traces, "Frequency, in cycles per period", "Density, relative to white noise")
    # The periodogram's spikes would flatten the estimate.
    low, high = min(table["wavelet"].min(), 0), max(1.5 * table["wavelet"].max(), 4)
    return chart.update_layout(
        hovermode="x unified", xaxis_hoverformat=".3f", yaxis_range=[low, high]
    )
