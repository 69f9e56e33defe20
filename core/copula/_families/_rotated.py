"""What the families share whose two coordinates play the same part, until a rotation turns one."""

from dataclasses import replace
from typing import TYPE_CHECKING, ClassVar, Self

from ..._checks import check_choice, check_count
from .._base import MAX_DIM, Copula

ROTATIONS = (0, 90, 180, 270)


class Rotated(Copula):
    """`rotation` is in degrees: 180 turns both coordinates, 90 the first and 270 the second."""

    _most_dim: ClassVar[int] = MAX_DIM
    if TYPE_CHECKING:

        @property
        def rotation(self) -> int: ...

    def _check_layout(self) -> None:
        check_count(f"The dimension of the {self.title} copula", self.dim, 2, self._most_dim)
        check_choice("The rotation", self.rotation, ROTATIONS if self.dim == 2 else (0, 180))

    @property
    def label(self) -> str:
        if self.rotation == 180:
            return f"Survival {self.title}"
        return f"{self.title}, rotated {self.rotation}°" if self.rotation else self.title

    @property
    def _flips(self) -> tuple[bool, ...]:
        return (self.rotation in (90, 180), *[self.rotation in (180, 270)] * (self.dim - 1))

    def pair(self, first: int, second: int) -> Self:
        self._check_pair(first, second)
        rotation = self.rotation if first < second else -self.rotation % 360
        return replace(self, dim=2, rotation=rotation)  # type: ignore[call-arg]
