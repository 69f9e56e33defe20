"""Probability laws. The innovation laws have mean 0 and variance 1."""

from ._extreme import GeneralizedExtremeValue, GeneralizedPareto
from ._innovations import Ged, Law, Normal, SkewGed, SkewNormal, SkewStudent, Student
from ._stable import Stable
from ._stable_fit import StableFit, fit_stable

__all__ = [
    "Ged",
    "GeneralizedExtremeValue",
    "GeneralizedPareto",
    "Law",
    "Normal",
    "SkewGed",
    "SkewNormal",
    "SkewStudent",
    "Stable",
    "StableFit",
    "Student",
    "fit_stable",
]
