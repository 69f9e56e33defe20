"""What the rest of core may use of `diagnostics`, beside its exports. It is not public."""

from ._arch import shocks
from ._checkup import PORTMANTEAUS
from ._correlation import autocorrelations
from ._long_run import long_run_covariance, mean_t_statistic
from ._peg import peg_evidence
from ._residuals import Residuals, lagged, residuals_of, without_ends
from ._tails import clustered, hill
from ._time_of_day import MIN_DAYS, TimeOfDay, days_covered, is_intraday
from ._trend import MAX_PERIOD
from ._wavelet import MAX_RESOLUTION, needs
