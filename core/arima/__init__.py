"""Box-Jenkins models of one series (Girard chapters 2 and 3, Salmi 2.6 to 2.17)."""

from ._corner import Corner, corner
from ._decompose import Decomposition, decompose
from ._design import regressors
from ._evaluate import Evaluation
from ._fit import ArimaFit
from ._model import Arima
from ._select import Selection, select
from ._terms import Event, Fourier, Lagged
from ._transform import BoxCox, suggest_box_cox, transform, variance_table
from ._trends import trends

__all__ = [
    "Arima",
    "ArimaFit",
    "BoxCox",
    "Corner",
    "Decomposition",
    "Evaluation",
    "Event",
    "Fourier",
    "Lagged",
    "Selection",
    "corner",
    "decompose",
    "regressors",
    "select",
    "suggest_box_cox",
    "transform",
    "trends",
    "variance_table",
]
