"""Every section, in the order of a report."""

from collections.abc import Iterable
from typing import TypeAlias

from ..._checks import check_choice
from ._allocation import Allocation, WalkForward
from ._base import Section
from ._portfolio import Contributions, Stress
from ._risk import Backtest, DataNotes, Leaderboard, Limits, Method, Reproduction
from ._series import BoxJenkins, Diagnostics, Volatility
from ._several import Copulas, Dependence
from ._tails import Drift, Tails

Sections: TypeAlias = Iterable[Section | str] | None

_OWN = (Method(), Contributions(), Backtest(), Stress())
_OF_PAGES = (
    Leaderboard(),
    Allocation(),
    WalkForward(),
    BoxJenkins(),
    Volatility(),
    Tails(),
    Drift(),
    Diagnostics(),
    Copulas(),
    Dependence(),
)
_CLOSING = (DataNotes(), Limits(), Reproduction())
DEFAULT: tuple[Section, ...] = (*_OWN, *_CLOSING)
SECTIONS: dict[str, Section] = {one.key: one for one in (*_OWN, *_OF_PAGES, *_CLOSING)}


def chosen(sections: Iterable[Section | str]) -> tuple[Section, ...]:
    """A name stands for that section with its default choices."""
    given = [sections] if isinstance(sections, Section | str) else list(sections)
    for one in given:
        if not isinstance(one, Section):
            check_choice("A section", one, SECTIONS)
    return tuple(one if isinstance(one, Section) else SECTIONS[one] for one in given)
