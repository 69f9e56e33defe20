"""The ways of writing numbers and ranking notices, for a page's own sentences."""

from .._calendar import frequency
from .._checks import MAX_HORIZON
from .._format import MISSING, confidence, count, label, listing
from .._notices import Notice, Rank, by_rank, texts_of
from .._parallel import thread_count
from .._types import Progress
from ..risk.internal import Shared
