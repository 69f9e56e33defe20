"""Every analysis, in the order of a report. `report.sections` exports what `__all__` lists."""

from collections.abc import Iterable
from typing import TypeAlias

from .._checks import check_choice
from .allocation import Allocation, WalkForward
from .backtest import Backtest
from .box_jenkins import BoxJenkins
from .closing import DataNotes, Limits, Reproduction
from .contributions import Contributions
from .copulas import Copulas
from .dependence import Dependence
from .diagnostics import Diagnostics
from .drift import Drift
from .heavy_tails import Tails
from .leaderboard import Leaderboard
from .section import Section
from .stress import Stress
from .value_at_risk import Method
from .volatility import Volatility

__all__ = [
    "Allocation",
    "Backtest",
    "BoxJenkins",
    "Contributions",
    "Copulas",
    "DataNotes",
    "Dependence",
    "Diagnostics",
    "Drift",
    "Leaderboard",
    "Limits",
    "Method",
    "Reproduction",
    "Section",
    "Stress",
    "Tails",
    "Volatility",
    "WalkForward",
]

Sections: TypeAlias = Iterable[Section | str] | None

_OWN = (Method(), Contributions(), Backtest(), Stress())
_OF_PAGES = (
    Leaderboard(),
    Allocation(),
    WalkForward(),
    BoxJenkins(combined=True, moving_bands=True),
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
