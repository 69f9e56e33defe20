"""What the rest of core may use of `tvarma`, beside its exports. It is not public."""

from ._fit import METHODS
from ._futures import BEYOND
from ._model import INNOVATIONS, MAX_DEGREE
