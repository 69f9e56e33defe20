"""What the rest of core may use of `risk`, beside its exports. It is not public."""

from ._estimate import outlook_or_stand_in
from ._interval import intervals, no_interval
from ._position import Position, Weights, as_position
from ._window import AUTO, FORECASTS, Span, Window, auto_length, check_length, first_length
from .backtesting._assess import one_record
from .backtesting._coverage import BASEL_DAYS, zone_starts
from .backtesting._disagreement import disagreement
from .backtesting._losses import LOSSES
from .methods._base import (
    ReadsQuantile,
    Shared,
    StaticMethod,
    live,
    moving,
    quantile_rule,
    with_quantile,
)
from .methods._catalog import (
    ON_MODEL,
    TITLES,
    around,
    catalog,
    model_under,
    named,
    short_name,
    titled,
    usual,
)
from .methods._combined import MedianOutlook
from .methods._copula import ELLIPTICAL, unit_scores
from .methods._filtered import checked_method
from .methods._garch_base import (
    DEFAULT_MODEL,
    GarchMethod,
    ahead,
    asset_fit,
    sound_fit,
    within_reach,
)
from .methods._joint import Joint
from .methods._joint_base import RELINK, JointMethod
from .methods._links import EDGE, Days, Spherical, root
from .methods._pareto_tail import MIN_EXTREMES
from .methods._shapes import STANDARD_NORMAL, check_quantile_rule, empirical_var_es, tail_needs
