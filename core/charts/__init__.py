"""Results as Plotly figures, in one theme. Nothing here fits a model.

Each function returns a figure: call its `show` or `write_html`, or restyle it.
"""

from ._arima import (
    box_cox_profile,
    decomposition,
    fan,
    forecast_errors,
    outliers,
    psi_weights,
    roots,
)
from ._copula import (
    conditional_forecast,
    density_contours,
    observed_and_simulated,
    scatter,
    tail_function,
)
from ._data import correlations, correlogram, histogram, lines, qq
from ._diagnostics import pit_histogram, spectrum
from ._extremes import hill, mean_excess, return_levels, tail_qq, tail_stability
from ._lab import estimates, gaps, panel, rejection_rates, true_spectrum
from ._multivariate import dependence_forecast, impulse_responses, moving_dependence
from ._portfolio import contributions, frontier, scenarios
from ._risk import (
    backtest,
    loss_distribution,
    method_comparison,
    pairs,
    track_record,
    traffic_lights,
)
from ._tails import (
    box_plots,
    coefficient_path,
    fitted_laws,
    law_qq,
    log_tail,
    moving_spectrum,
    variogram,
)
from ._volatility import news_impact, return_bands, volatility_forecast, volatility_history

__all__ = [
    "backtest",
    "box_cox_profile",
    "box_plots",
    "coefficient_path",
    "conditional_forecast",
    "contributions",
    "correlations",
    "correlogram",
    "decomposition",
    "density_contours",
    "dependence_forecast",
    "estimates",
    "fan",
    "fitted_laws",
    "forecast_errors",
    "frontier",
    "gaps",
    "hill",
    "histogram",
    "impulse_responses",
    "law_qq",
    "lines",
    "log_tail",
    "loss_distribution",
    "mean_excess",
    "method_comparison",
    "moving_dependence",
    "moving_spectrum",
    "news_impact",
    "observed_and_simulated",
    "outliers",
    "pairs",
    "panel",
    "pit_histogram",
    "psi_weights",
    "qq",
    "rejection_rates",
    "return_bands",
    "return_levels",
    "roots",
    "scatter",
    "scenarios",
    "spectrum",
    "tail_function",
    "tail_qq",
    "tail_stability",
    "track_record",
    "traffic_lights",
    "true_spectrum",
    "variogram",
    "volatility_forecast",
    "volatility_history",
]
