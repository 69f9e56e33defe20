"""A Gaussian or Student copula whose correlation matrix follows DCC."""

import math
from dataclasses import dataclass

import numpy as np
from scipy.special import ndtr, stdtr

from ..._checks import check_choice
from ..._types import Array
from ...copula import CopulaFit
from ...copula._numerics import Unit, student_scores
from .._scalar import estimate
from .._student import nu_of
from ._fit import DynamicCopula, Motion


@dataclass(frozen=True)
class DccCopula(DynamicCopula):
    """Q[t+1] = (1 - a - b) cov(x) + a x x' + b Q[t], on the family's scores with unit variance."""

    title = "DCC"

    def __post_init__(self) -> None:
        check_choice("The family of a DCC copula", self.family, ["gaussian", "student"])

    def _move(self, static: CopulaFit) -> Motion:
        z, student = Unit.of(static._rows.T).normal, self.family == "student"

        def scores(nu: float) -> Array:
            return student_scores(nu, z) * math.sqrt(1 - 2 / nu) if student else z

        dynamics, optimum = estimate(scores, "engle", student, composite=False, copula=True)
        x, (i, j) = scores(nu := nu_of(optimum.free, student)), np.triu_indices(z.shape[1], 1)
        states = dynamics.run(x, keep=True).states
        last = states[-1].copy()

        def by_pair(matrices: Array) -> tuple[Array, Array]:
            return matrices[:, i, j], 2 / np.pi * np.arcsin(matrices[:, i, j])

        def draw(horizon: int, paths: int, rng: np.random.Generator) -> Array:
            drawn = dynamics.draw(last, x, nu, horizon, paths, rng)[0]
            return np.asarray(
                stdtr(nu, drawn / math.sqrt(1 - 2 / nu)) if student else ndtr(drawn), float
            )

        return Motion(
            optimum,
            optimum.free.size + i.size,
            *by_pair(dynamics.matrices(states[:-1])),
            lambda horizon: by_pair(dynamics.forecast(last, x, nu, horizon)),
            draw,
        )
