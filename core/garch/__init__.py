"""GARCH models of one series (Salmi 2.18 and 2.19)."""

from ._filtered import Filtered, Simulation
from ._fit import GarchFit
from ._model import Garch
from ._select import Selection, select

__all__ = ["Filtered", "Garch", "GarchFit", "Selection", "Simulation", "select"]
