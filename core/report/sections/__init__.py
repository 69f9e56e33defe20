"""What a report can hold after its first page. A section is a frozen set of choices.

Those that stand for a page of the dashboard also write that page's script.
"""

from ._allocation import Allocation, WalkForward
from ._base import Section
from ._portfolio import Contributions, Stress
from ._risk import Backtest, DataNotes, Leaderboard, Limits, Method, Reproduction
from ._series import BoxJenkins, Diagnostics, Volatility
from ._several import Copulas, Dependence
from ._tails import Drift, Tails

__all__ = [
    "Allocation",
    "Backtest",
    "BoxJenkins",
    "Contributions",
    "Copulas",
    "DataNotes",
    "Dependence",
    "Diagnostics",
    "Drift",
    "Leaderboard",
    "Limits",
    "Method",
    "Reproduction",
    "Section",
    "Stress",
    "Tails",
    "Volatility",
    "WalkForward",
]
