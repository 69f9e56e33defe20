"""Positions, what each adds to the risk, stress tests, and allocation (Salmi 3.1 and 3.2).

Weights are shares of the value, and returns are simple returns as fractions.
"""

from ._allocate import Allocation, Mandate, allocate
from ._contributions import Contributions, contributions
from ._frontier import frontier
from ._positions import Holdings, Positions
from ._read import read_positions
from ._stress import Scenario, follow, shock, worst_windows
from ._walk import WalkForward, walk_forward

__all__ = [
    "Allocation",
    "Contributions",
    "Holdings",
    "Mandate",
    "Positions",
    "Scenario",
    "WalkForward",
    "allocate",
    "contributions",
    "follow",
    "frontier",
    "read_positions",
    "shock",
    "walk_forward",
    "worst_windows",
]
