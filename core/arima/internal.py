"""What the rest of core may use of `arima`, beside its exports. It is not public."""

from . import _forecast as forecasts
from . import _roots as roots
from ._kalman import toeplitz
from ._sample import MIN_OBSERVATIONS
from ._search import AR_LIMIT, ESTIMATORS
from ._terms import Term
from ._words import meaning
