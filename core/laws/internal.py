"""What the rest of core may use of `laws`, beside its exports. It is not public."""

from ._fit import XI_LIMITS, fit_maxima, fit_pareto, fit_student
from ._innovations import LAWS, partial_moment, power_moments
from ._plain import PlainStudent, student_log_density
from ._scores import GED, log_density, vector_log
from ._skewed import Skewed
from ._stable_fit import ALPHA_LIMITS, MOST_BETA, shape_bounds
from ._stable_fit import log_density as stable_log_density
from ._stable_lattice import LEAST_ALPHA, QuickFit, quick_fit, quick_var_es
from ._zolotarev import skew_shift
