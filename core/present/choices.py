"""The options and limits that the dashboard's controls offer, and what they need to apply them."""

from ..arima.internal import ESTIMATORS
from ..charts.internal import color_of
from ..copula.internal import CRITERIA, FAMILIES, METHOD_LABELS
from ..data.internal import (
    CHOICES,
    INTERVALS,
    KINDS,
    PRESETS,
    Kind,
    preview,
    side_by_side,
    sources_of,
    with_later_rates,
    yahoo_readings,
)
from ..diagnostics.internal import MAX_PERIOD
from ..garch.internal import IN_MEAN_LABELS, VARIANTS, layout_of
from ..lab.internal import (
    LEVEL,
    MARGINS,
    MIN_LENGTH,
    MIN_REPLICATIONS,
    PROCESS_KINDS,
    SOURCES,
    TAU,
    Knob,
    Truth,
)
from ..laws.internal import LAWS
from ..multivariate.internal import MAX_ORDER, MOST_SERIES, usual_models
from ..portfolio.internal import (
    DEFAULT_VALUE,
    MAX_ASSETS,
    MAX_HORIZON,
    OBJECTIVES,
    PLAIN,
    POSITION_KINDS,
    QUANTILE_TITLES,
    from_rows,
    is_option,
    unmatched,
)
from ..risk.internal import (
    AUTO,
    DEFAULT_MODEL,
    ELLIPTICAL,
    ON_MODEL,
    TITLES,
    JointMethod,
    ReadsQuantile,
    Window,
    catalog,
    one_record,
    short_name,
    titled,
    usual,
    with_quantile,
)
from ..tvarma.internal import INNOVATIONS, MAX_DEGREE, METHODS
