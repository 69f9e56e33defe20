"""What every section offers."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING, ClassVar

from ..._types import Progress
from .._document import Block

if TYPE_CHECKING:
    from .._report import Report


@dataclass(frozen=True)
class Section(ABC):
    """`key` is its name on the command line. A `slow` one can take several seconds."""

    key: ClassVar[str]
    title: ClassVar[str]
    _slow: ClassVar[bool] = False

    @abstractmethod
    def _blocks(self, report: "Report", progress: Progress) -> Iterator[Block]: ...
