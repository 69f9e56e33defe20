"""Results as Plotly figures, in one theme. Nothing here estimates anything."""

from ._every import (
    backtest,
    coefficient_path,
    fan,
    lines,
    loss_distribution,
    moving_spectrum,
    news_impact,
    panel,
    roots,
    volatility_forecast,
    volatility_history,
)

__all__ = [
    "backtest",
    "coefficient_path",
    "fan",
    "lines",
    "loss_distribution",
    "moving_spectrum",
    "news_impact",
    "panel",
    "roots",
    "volatility_forecast",
    "volatility_history",
]
