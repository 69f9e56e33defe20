"""One family a file."""

from .._base import Copula
from ._amh import AliMikhailHaq
from ._clayton import Clayton
from ._elliptical import Gaussian, Student
from ._fgm import FarlieGumbelMorgenstern
from ._frank import Frank
from ._gumbel import Gumbel
from ._independence import Independence
from ._joe import Joe
from ._skew_student import SkewStudent
from ._two_tailed import Bb1, Bb7

FAMILIES: dict[str, type[Copula]] = {
    family.name: family
    for family in (
        Independence,
        AliMikhailHaq,
        FarlieGumbelMorgenstern,
        Clayton,
        Gumbel,
        Frank,
        Joe,
        Gaussian,
        Student,
        SkewStudent,
        Bb1,
        Bb7,
    )
}
UNEQUAL_TAILS = ("skew-student", "bb1", "bb7")

__all__ = [
    "FAMILIES",
    "UNEQUAL_TAILS",
    "AliMikhailHaq",
    "Bb1",
    "Bb7",
    "Clayton",
    "FarlieGumbelMorgenstern",
    "Frank",
    "Gaussian",
    "Gumbel",
    "Independence",
    "Joe",
    "SkewStudent",
    "Student",
]
