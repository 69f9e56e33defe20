"""ARMA models whose coefficients drift, with normal, Student or stable shocks (El Fahfouhi 4.2)."""

from ._fit import TvArmaFit
from ._model import TvArma
from ._select import Selection, select

__all__ = ["Selection", "TvArma", "TvArmaFit", "select"]
