"""Positions, what each adds to the risk, stress tests, and allocation (Salmi 3.1 and 3.2).

Weights are shares of the value, and returns are simple returns as fractions.
"""

from ._allocate import Allocation, Mandate, allocate
from ._book import Book
from ._contributions import Contributions, contributions
from ._crises import StressedVar, crises, stressed_var
from ._frontier import frontier
from ._positions import Positions, Terms
from ._read import read_positions
from ._sample import sample_positions
from ._stress import Scenario, follow, shock, worst_windows
from ._walk import WalkForward, walk_forward

Holdings = Book  # its first name

__all__ = [
    "Allocation",
    "Book",
    "Contributions",
    "Holdings",
    "Mandate",
    "Positions",
    "Scenario",
    "StressedVar",
    "Terms",
    "WalkForward",
    "allocate",
    "contributions",
    "crises",
    "follow",
    "frontier",
    "read_positions",
    "sample_positions",
    "shock",
    "stressed_var",
    "walk_forward",
    "worst_windows",
]
