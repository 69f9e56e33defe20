"""Value at Risk and expected shortfall (Salmi, chapter 1).

Both are positive losses, `level` is the confidence, and returns are simple returns as fractions.
"""

from ._assess import assess
from ._backtest import Backtest
from ._caviar import Caviar
from ._compare import compare
from ._coverage import TrafficLight
from ._estimate import RiskEstimate, estimate
from ._extreme import BlockMaxima, PeaksOverThreshold
from ._garch import FilteredExtreme, FilteredHistorical, Parametric
from ._historical import AgeWeighted, Bootstrap, Historical
from ._interval import Interval
from ._leaderboard import Leaderboard, leaderboard
from ._losses import diebold_mariano
from ._method import Method
from ._moments import CornishFisher, MonteCarlo, Normal, Student
from ._portfolio import CopulaMonteCarlo, DynamicCovariance, JointFiltered
from ._riskmetrics import RiskMetrics
from ._rolling import backtest
from ._stable import Stable
from ._tail import Extremes, extremes

__all__ = [
    "AgeWeighted",
    "Backtest",
    "BlockMaxima",
    "Bootstrap",
    "Caviar",
    "CopulaMonteCarlo",
    "CornishFisher",
    "DynamicCovariance",
    "Extremes",
    "FilteredExtreme",
    "FilteredHistorical",
    "Historical",
    "Interval",
    "JointFiltered",
    "Leaderboard",
    "Method",
    "MonteCarlo",
    "Normal",
    "Parametric",
    "PeaksOverThreshold",
    "RiskEstimate",
    "RiskMetrics",
    "Stable",
    "Student",
    "TrafficLight",
    "assess",
    "backtest",
    "compare",
    "diebold_mariano",
    "estimate",
    "extremes",
    "leaderboard",
]
