"""Results as Plotly figures, in one theme. Nothing here estimates anything."""

from ._data import correlations, correlogram, histogram, lines, qq
from ._risk import backtest, loss_distribution, method_comparison
from ._volatility import news_impact, return_bands, volatility_forecast, volatility_history

__all__ = [
    "backtest",
    "correlations",
    "correlogram",
    "histogram",
    "lines",
    "loss_distribution",
    "method_comparison",
    "news_impact",
    "qq",
    "return_bands",
    "volatility_forecast",
    "volatility_history",
]
