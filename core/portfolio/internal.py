"""What the rest of core may use of `portfolio`, beside its exports. It is not public."""

from ._allocate import MAX_ASSETS, MAX_HORIZON, OBJECTIVES, QUANTILE_TITLES, Market
from ._contributions import components
from ._frontier import sample_point
from ._lines import unmatched
from ._matching import is_option
from ._positions import DEFAULT_VALUE, PLAIN, from_rows
from ._positions import KINDS as POSITION_KINDS
from ._record import coverage_sentence, currency_sentence
