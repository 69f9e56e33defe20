"""Value at Risk and expected shortfall (Salmi, chapter 1).

Both are positive losses, `level` is the confidence, and returns are simple returns as fractions.
"""

from ._backtest import Backtest, backtest
from ._coverage import TrafficLight
from ._estimate import RiskEstimate, estimate
from ._garch import FilteredHistorical, Parametric
from ._historical import Historical
from ._method import Method
from ._normal import Normal

__all__ = [
    "Backtest",
    "FilteredHistorical",
    "Historical",
    "Method",
    "Normal",
    "Parametric",
    "RiskEstimate",
    "TrafficLight",
    "backtest",
    "estimate",
]
