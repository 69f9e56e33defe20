"""Value at Risk and expected shortfall (Salmi, chapter 1).

Both are positive losses, `level` is the confidence, and returns are simple returns as fractions.
"""

from ._compare import compare
from ._estimate import RiskEstimate, estimate
from ._interval import Interval
from ._tail import Extremes, extremes
from .backtesting._assess import assess
from .backtesting._backtest import Backtest
from .backtesting._coverage import TrafficLight
from .backtesting._leaderboard import Leaderboard, leaderboard
from .backtesting._losses import diebold_mariano
from .backtesting._rolling import backtest
from .methods._age_weighted import AgeWeighted
from .methods._base import Method
from .methods._block_maxima import BlockMaxima
from .methods._bootstrap import Bootstrap
from .methods._caviar import Caviar
from .methods._combined import Combined
from .methods._copula import CopulaMonteCarlo
from .methods._cornish_fisher import CornishFisher
from .methods._dcc import DynamicCovariance
from .methods._filtered import FilteredHistorical
from .methods._filtered_extreme import FilteredExtreme
from .methods._har import RangeHar
from .methods._historical import Historical
from .methods._joint_filtered import JointFiltered
from .methods._monte_carlo import MonteCarlo
from .methods._normal import Normal
from .methods._parametric import Parametric
from .methods._peaks import PeaksOverThreshold
from .methods._range_garch import RangeGarch
from .methods._riskmetrics import RiskMetrics
from .methods._stable import Stable
from .methods._student import Student

__all__ = [
    "AgeWeighted",
    "Backtest",
    "BlockMaxima",
    "Bootstrap",
    "Caviar",
    "Combined",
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
    "RangeGarch",
    "RangeHar",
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
