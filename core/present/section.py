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
    """`key` is its name on the command line. A `slow` one can take several seconds."""

    key: ClassVar[str]
    title: ClassVar[str]
    _slow: ClassVar[bool] = False

    @abstractmethod
    def _blocks(self, report: PositionRisk, progress: Progress) -> Iterator[Block]: ...
