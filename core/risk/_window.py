"""How much of the past stands behind a forecast."""

from typing import Literal, NamedTuple, TypeAlias

from .._checks import check_count
from .backtesting._coverage import BASEL_DAYS
from .methods._base import Method
from .methods._shapes import tail_needs

AUTO: Literal["auto"] = "auto"
Window: TypeAlias = int | Literal["auto"]

FORECASTS = 1000
_USUAL_LENGTH, _TAIL_POINTS = 1000, 10
MAX_LENGTH = 10_000_000


def check_length(window: object, most: int = MAX_LENGTH) -> int:
    return check_count('The window, unless it is "auto",', window, 1, most)


def auto_length(level: float, method: Method | None = None) -> int:
    """1,000 returns, or as many as put ten losses in the tail.

    On real series a longer window keeps regimes that have ended, and misses the promised rate of
    breaches more often: docs/backtest.md has the figures.
    """
    needed = method.min_observations(level) if method else 0
    return max(_USUAL_LENGTH, round(_TAIL_POINTS / (1 - level)), needed)


def first_length(level: float, method: Method | None = None) -> int:
    """The returns behind the earliest forecast, in a backtest whose window grows."""
    return max(BASEL_DAYS, method.min_observations(level) if method else tail_needs(level))


class Span(NamedTuple):
    """A backtest starts once it has the `shortest` window, which grows up to the `longest`."""

    shortest: int
    longest: int | None

    @classmethod
    def of(
        cls, window: Window, expanding: bool, level: float, method: Method | None = None
    ) -> "Span":
        if window == AUTO:
            shortest, longest = first_length(level, method), auto_length(level, method)
        else:
            shortest = longest = check_length(window)
        return cls(shortest, None if expanding else longest)
