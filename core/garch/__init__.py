"""GARCH models of one series (Salmi 2.18 and 2.19)."""

from ._compare import compare_forecasts
from ._figarch import Figarch
from ._filtered import Filtered, Simulation
from ._fit import GarchFit
from ._long_memory import LongMemoryFit
from ._model import Garch
from ._ranges import range_variance
from ._regression import RegressionFit
from ._select import Selection, select

__all__ = [
    "Figarch",
    "Filtered",
    "Garch",
    "GarchFit",
    "LongMemoryFit",
    "RegressionFit",
    "Selection",
    "Simulation",
    "compare_forecasts",
    "range_variance",
    "select",
]
