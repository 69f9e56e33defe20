"""Skewed Student shocks for any covariance model (Charpentier 1.2 and 2.2).

The law is Azzalini and Capitanio's, brought to a mean of zero and to the model's own matrix. With z
the shocks over their volatilities, R their correlations and `slants` a weight for each, the sum
slants'z is skewed Student with the slant sqrt(slants'R slants). What it leaves is symmetric.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from .._maximum import Bound, Optimum, Problem
from .._types import Array
from ..copula.internal import MOST_SKEW, mean_of_half, student_log_cdf
from ..laws.internal import student_log_density
from ._dynamics import Dynamics, Run, deviations, normalised
from ._student import nu_of

MOST_SERIES = 20


class Standardised(NamedTuple):
    """All that the law needs of a run, with a row for each period."""

    run: Run
    z: Array
    correlations: Array

    @classmethod
    def of(cls, dynamics: Dynamics, x: Array) -> "Standardised":
        run = dynamics.run(x, keep=True)
        matrices = dynamics.matrices(run.states[:-1])
        return cls(run, x / deviations(matrices), normalised(matrices))


@dataclass(frozen=True, eq=False)
class SkewedShocks:
    nu: float
    slants: Array

    def _along(self, correlations: Array) -> tuple[Array, Array, Array]:
        """The slant of the skewed sum, and the mean and deviation of the plain law that has it."""
        slant = np.sqrt(np.maximum(correlations @ self.slants @ self.slants, 1e-30))
        mean = mean_of_half(self.nu) * slant / np.hypot(1, slant)
        return slant, mean, np.sqrt(self.nu / (self.nu - 2) - mean**2)

    def terms(self, shocks: Standardised) -> Array:
        nu, dim, variance = self.nu, self.slants.size, self.nu / (self.nu - 2)
        slant, mean, deviation = self._along(shocks.correlations)
        along = shocks.z @ self.slants / slant
        skewed = mean + deviation * along
        squares = skewed**2 + variance * np.maximum(shocks.run.squares - along**2, 0)
        tilt = student_log_cdf(nu + dim, slant * skewed * np.sqrt((nu + dim) / (nu + squares)))
        stretch = np.log(2 * deviation) + (dim - 1) / 2 * math.log(variance)
        density = student_log_density(nu, squares, dim) + tilt + stretch
        return np.asarray(density - shocks.run.log_determinants / 2)

    def __call__(self, matrices: Array, rng: np.random.Generator) -> Array:
        """A shock for each matrix."""
        paths, correlations = len(matrices), normalised(matrices)
        slant, mean, deviation = self._along(correlations)
        loadings = correlations @ self.slants / slant[:, None]
        noise = rng.standard_normal((paths, self.slants.size, 1))
        normal = (np.linalg.cholesky(correlations) @ noise)[:, :, 0]
        along, mixing = (
            normal @ self.slants / slant,
            np.sqrt(rng.chisquare(self.nu, paths) / self.nu),
        )
        skewed = (slant * np.abs(rng.standard_normal(paths)) + along) / np.hypot(1, slant) / mixing
        rest = (normal - loadings * along[:, None]) * math.sqrt(1 - 2 / self.nu) / mixing[:, None]
        z = rest + loadings * ((skewed - mean) / deviation)[:, None]
        return np.asarray(z * deviations(matrices))


@dataclass(frozen=True, eq=False)
class _Likelihood:
    """The free parameters are the Student model's, with the slants before its 1 / nu."""

    student: Problem
    build: Callable[[Array], Dynamics]
    x: Array
    names: list[str]
    last: dict[bytes, Standardised] = field(default_factory=dict)  # a slant leaves the run as it is

    def unslanted(self, free: Array) -> Array:
        return np.append(free[: -len(self.names) - 1], free[-1])

    def law(self, free: Array) -> SkewedShocks:
        return SkewedShocks(nu_of(free, True), free[-len(self.names) - 1 : -1])

    def terms(self, free: Array) -> Array:
        plain = self.unslanted(free)
        if (shocks := self.last.get(key := plain[:-1].tobytes())) is None:
            self.last.clear()
            shocks = self.last[key] = Standardised.of(self.build(plain), self.x)
        return self.law(free).terms(shocks)

    def publish(self, free: Array) -> dict[str, float]:
        slants = zip(self.names, self.law(free).slants.tolist(), strict=True)
        skews = {f"skew[{name}]": slant for name, slant in slants}
        return self.student.publish(self.unslanted(free)) | skews


def with_skew(
    student: Optimum, build: Callable[[Array], Dynamics], x: Array, names: list[str]
) -> tuple[Dynamics, Optimum, SkewedShocks]:
    """Everything estimated again from the Student model's optimum, with a slant for each shock."""
    model, first = _Likelihood(student.problem, build, x, names), student.free.size - 1
    bounds = [
        Bound({place: sign}, -MOST_SKEW, f"The skew of {name} is on its bound.")
        for place, name in enumerate(names, first)
        for sign in (1, -1)
    ]
    problem = Problem(model.terms, model.publish, [*student.problem.bounds, *bounds])
    # Near a normal law the likelihood is flat at no skew, so the data's own is also tried.
    leaning = np.mean(x * np.sum(x * x, axis=1, keepdims=True), axis=0)
    leaning = np.linalg.solve(np.corrcoef(x.T), leaning)
    leaning /= max(float(np.linalg.norm(leaning)), 1e-12)
    starts = [np.insert(student.free, first, size * leaning) for size in (0, 0.3, 1)]
    optimum = problem.solve(starts).noting(*student.notes)
    model.last.clear()
    return build(model.unslanted(optimum.free)), optimum, model.law(optimum.free)
