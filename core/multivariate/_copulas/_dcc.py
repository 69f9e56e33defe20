"""A Gaussian, Student or skewed Student copula whose correlation matrix follows DCC."""

import math
from dataclasses import dataclass
from functools import partial

import numpy as np

from ..._checks import check_choice, check_count
from ..._types import Array
from ...copula import CopulaFit, SkewStudent
from ...copula.internal import Unit
from .._dynamics import Symmetric
from .._scalar import Scalar, estimate
from .._skewed import MOST_SERIES
from .._student import nu_of, standard_cdf, standard_scores
from ._fit import DynamicCopula, Motion
from ._skewed_dcc import skewed_motion

FAMILIES = ("gaussian", "student", "skew-student")


def _by_pair(matrices: Array) -> tuple[Array, Array]:
    i, j = np.triu_indices(matrices.shape[1], 1)
    return matrices[:, i, j], 2 / np.pi * np.arcsin(matrices[:, i, j])


@dataclass(frozen=True, eq=False)
class _Future:
    dynamics: Scalar
    state: Array
    x: Array
    nu: float

    def ahead(self, horizon: int) -> tuple[Array, Array]:
        return _by_pair(self.dynamics.forecast(self.state, self.x, Symmetric(self.nu), horizon))

    def draw(self, horizon: int, paths: int, rng: np.random.Generator) -> Array:
        x = self.dynamics.draw(self.state, self.x, Symmetric(self.nu), horizon, paths, rng)[0]
        return standard_cdf(x, self.nu)


@dataclass(frozen=True)
class DccCopula(DynamicCopula):
    """Q[t+1] = (1 - a - b) cov(x) + a x x' + b Q[t], on the family's scores with unit variance.

    Parameters
    ----------
    family : {"gaussian", "student", "skew-student"}, default "gaussian"
        The first two take up to 50 series, and the skewed one up to 20.

    Raises
    ------
    InputError
        For any other family.
    """

    title = "DCC"

    def __post_init__(self) -> None:
        check_choice("The family of a DCC copula", self.family, FAMILIES)

    def _move(self, static: CopulaFit) -> Motion:
        z, student = Unit.of(static._rows.T).normal, self.family != "gaussian"
        if self.family == "skew-student":
            check_count("With a skew, the number of series", z.shape[1], 2, MOST_SERIES)
        build, optimum = estimate(
            partial(standard_scores, z), "engle", student, composite=False, copula=True
        )
        if isinstance(static.copula, SkewStudent):
            return skewed_motion(z, optimum, static.copula.skew)
        dynamics, nu = build(optimum.free), nu_of(optimum.free, student)
        x = standard_scores(z, nu)
        states = dynamics.run(x, keep=True).states
        return Motion(
            optimum,
            optimum.free.size + math.comb(z.shape[1], 2),
            *_by_pair(dynamics.matrices(states[:-1])),
            _Future(dynamics, states[-1].copy(), x, nu),
        )
