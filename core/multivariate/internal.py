"""What the rest of core may use of `multivariate`, beside its exports. It is not public."""

from ._bekk import MOST_SERIES
from ._bekk_recursion import BekkRecursion
from ._dynamics import Symmetric
from ._scalar import Scalar, estimate
from ._scales import MAX_SERIES, as_returns
from ._select import usual_models
from ._student import standard_cdf, standard_scores
from ._var import MAX_ORDER
