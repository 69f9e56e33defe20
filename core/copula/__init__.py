"""Copulas, and series linked by one (Girard chapters 4, 5 and 7; Charpentier 1.2, 3, 5 and 7.2)."""

from ._base import Copula
from ._conditional import Conditional
from ._families import (
    AliMikhailHaq,
    Bb1,
    Bb7,
    Clayton,
    FarlieGumbelMorgenstern,
    Frank,
    Gaussian,
    Gumbel,
    Independence,
    Joe,
    SkewStudent,
    Student,
)
from ._fit import CopulaFit, fit
from ._goodness import GoodnessOfFit, goodness_of_fit
from ._linked import Linked, LinkedFit
from ._measures import dependence, kernel_density, normal_density, tail_function
from ._one_step import OneStepFit
from ._ranks import pseudo_observations
from ._select import Selection, select

__all__ = [
    "AliMikhailHaq",
    "Bb1",
    "Bb7",
    "Clayton",
    "Conditional",
    "Copula",
    "CopulaFit",
    "FarlieGumbelMorgenstern",
    "Frank",
    "Gaussian",
    "GoodnessOfFit",
    "Gumbel",
    "Independence",
    "Joe",
    "Linked",
    "LinkedFit",
    "OneStepFit",
    "Selection",
    "SkewStudent",
    "Student",
    "dependence",
    "fit",
    "goodness_of_fit",
    "kernel_density",
    "normal_density",
    "pseudo_observations",
    "select",
    "tail_function",
]
