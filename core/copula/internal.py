"""What the rest of core may use of `copula`, beside its exports. It is not public."""

from ._base import MAX_DIM, MAX_TAU
from ._describe import describe, joint_extremes
from ._estimate import Estimator
from ._families import FAMILIES
from ._families._elliptical import Elliptical
from ._families._one_parameter import OneParameter
from ._fit import METHOD_LABELS, fitted
from ._goodness import distance
from ._measures import MEASURES
from ._numerics import Unit, student_scores
from ._ranks import Ranks, as_uniform
from ._select import CRITERIA
from ._vine import Vine
