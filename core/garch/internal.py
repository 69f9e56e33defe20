"""What the rest of core may use of `garch`, beside its exports. It is not public."""

from . import _paths as paths
from ._fit import WILD_SHOCK, has_collapsed
from ._model import IN_MEAN_LABELS, MIN_OBSERVATIONS, layout_of
from ._process import Process, sample_path
from ._rolling import Refits, Step, fit_from, refitted
from ._variants import VARIANTS
from ._variants._base import meaning
