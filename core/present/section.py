"""What every section offers."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass
from typing import ClassVar

from .._types import Progress
from .blocks import Block
from .position_risk import PositionRisk


@dataclass(frozen=True)
class Section(ABC):
    """A part of a report, as a frozen set of choices.

    Attributes
    ----------
    key : str
        Its name on the command line, and in place of it in `Report.to_pdf` and the like.
    title : str
        Its heading.
    """

    key: ClassVar[str]
    title: ClassVar[str]
    _slow: ClassVar[bool] = False  # whether it can take several seconds

    @abstractmethod
    def _blocks(self, report: PositionRisk, progress: Progress) -> Iterator[Block]: ...
