"""What the rest of core may use of `copula`, beside its exports. It is not public."""

from ._base import MAX_DIM, MAX_TAU
from ._describe import describe, joint_extremes, observed_extremes
from ._estimate import Estimator
from ._families import FAMILIES, UNEQUAL_TAILS
from ._families._elliptical import Elliptical
from ._families._one_parameter import OneParameter
from ._families._skew_student import MOST_SKEW, taus_of
from ._fit import METHOD_LABELS, fitted
from ._goodness import distance
from ._measures import MEASURES
from ._numerics import Unit, student_scores
from ._ranks import Ranks, as_uniform
from ._select import CRITERIA, LOPSIDED
from ._skewing import SkewedMargin, mean_of_half, skewed_log_density, skewed_margin, student_log_cdf
from ._vine import Vine
