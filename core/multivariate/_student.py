"""The degrees of freedom of a joint Student law, as a free parameter."""

import math

import numpy as np
from scipy.special import ndtr, stdtr

from .._maximum import Bound
from .._types import Array
from ..copula.internal import student_scores

TAIL_START = 1 / 8


def tail_bounds(student: bool) -> list[Bound]:
    """A Student model's last free parameter is 1 / nu."""
    if not student:
        return []
    said = "The degrees of freedom are on their bound"
    return [
        Bound({-1: 1}, 1 / 200, f"{said} (200): the law is normal in effect."),
        Bound({-1: -1}, -1 / 2.1, f"{said} (2.1): the variance may be infinite."),
    ]


def nu_of(free: Array, student: bool) -> float:
    return 1 / float(free[-1]) if student else math.inf


def tail_start(student: bool, start: float = TAIL_START) -> list[float]:
    return [start] if student else []


def tail_params(free: Array, student: bool) -> dict[str, float]:
    return {"nu": nu_of(free, True)} if student else {}


def standard_scores(z: Array, nu: float) -> Array:
    """From normal scores, those of the Student law with unit variance."""
    return z if math.isinf(nu) else student_scores(nu, z) * math.sqrt(1 - 2 / nu)


def standard_cdf(x: Array, nu: float) -> Array:
    """Of the Student law with unit variance, which is normal if `nu` is infinite."""
    return np.asarray(ndtr(x) if math.isinf(nu) else stdtr(nu, x / math.sqrt(1 - 2 / nu)), float)
