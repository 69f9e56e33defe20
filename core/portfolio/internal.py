"""What the rest of core may use of `portfolio`, beside its exports. It is not public."""

from ._allocate import MAX_ASSETS, OBJECTIVES, QUANTILE_TITLES, Market
from ._contributions import components
from ._frontier import sample_point
from ._positions import DEFAULT_VALUE, from_rows
from ._positions import KINDS as POSITION_KINDS
