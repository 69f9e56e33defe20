"""DCC on the scores of a skewed Student copula (Charpentier 6.1).

DCC moves R, the correlations of the scores. Part of them comes from the shock that the series
share, and the copula's own matrix is what remains.
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy.special import ndtr

from ..._maximum import Bound, Optimum, Problem
from ..._types import Array
from ...copula.internal import (
    MOST_SKEW,
    SkewedMargin,
    mean_of_half,
    skewed_log_density,
    skewed_margin,
    taus_of,
)
from .._scalar import Scalar
from .._student import nu_of
from ._fit import Motion

_MOST_SHARED = 0.9  # of the largest share that would leave a positive definite matrix


@dataclass(frozen=True)
class _Law:
    nu: float
    skew: float

    @property
    def margin(self) -> SkewedMargin:
        return skewed_margin(self.nu, self.skew)

    @property
    def mean(self) -> float:
        return self.skew * mean_of_half(self.nu)

    @property
    def variance(self) -> float:
        return self.nu / (self.nu - 2) * (1 + self.skew**2) - self.mean**2

    def standardised(self, y: Array) -> Array:
        return (y - self.mean) / math.sqrt(self.variance)

    def matrices(self, correlations: Array) -> Array:
        """The copula's, from those of the scores."""
        ones = np.ones((*correlations.shape[:-1], 1))
        room = 1 / np.linalg.solve(correlations, ones).sum(axis=1, keepdims=True)
        shared = np.minimum(1 - self.nu / (self.nu - 2) / self.variance, _MOST_SHARED * room)
        return np.asarray((correlations - shared) / (1 - shared))

    def log_density(self, y: Array, correlations: Array) -> Array:
        matrices = self.matrices(correlations)
        sides = np.stack([y, np.full(y.shape, self.skew)], axis=2)
        forms = sides.transpose(0, 2, 1) @ np.linalg.solve(matrices, sides)
        joint = skewed_log_density(
            self.nu, y.shape[1], forms[:, 0, 0], forms[:, 0, 1], forms[:, 1, 1]
        )
        margins = self.margin.log_density(y).sum(axis=1)
        return np.asarray(joint - np.linalg.slogdet(matrices)[1] / 2 - margins)

    def by_pair(self, correlations: Array) -> tuple[Array, Array]:
        i, j = np.triu_indices(correlations.shape[1], 1)
        entries = self.matrices(correlations)[:, i, j]
        return entries, np.array([taus_of(pair, self.nu, self.skew) for pair in entries.T]).T

    def __call__(self, correlations: Array, rng: np.random.Generator) -> Array:
        """Standardised scores, a row for each matrix."""
        paths, dim, _ = correlations.shape
        own = np.linalg.cholesky(self.matrices(correlations)) @ rng.standard_normal((paths, dim, 1))
        shared = self.skew * np.abs(rng.standard_normal((paths, 1)))
        mixing = np.sqrt(rng.chisquare(self.nu, (paths, 1)) / self.nu)
        return self.standardised((shared + own[:, :, 0]) / mixing)


@dataclass(frozen=True, eq=False)
class _Future:
    dynamics: Scalar
    state: Array
    x: Array
    law: _Law

    def ahead(self, horizon: int) -> tuple[Array, Array]:
        return self.law.by_pair(self.dynamics.forecast(self.state, self.x, self.law, horizon))

    def draw(self, horizon: int, paths: int, rng: np.random.Generator) -> Array:
        law = self.law
        x = self.dynamics.draw(self.state, self.x, law, horizon, paths, rng)[0]
        return np.asarray(ndtr(law.margin.scores(law.mean + math.sqrt(law.variance) * x)))


@dataclass(frozen=True, eq=False)
class _Likelihood:
    """On the normal scores z. The free parameters are a, b, the skew and 1 / nu."""

    z: Array

    def run(self, free: Array) -> tuple[Array, Array, _Future]:
        """The scores, their correlations in each period, and what comes after."""
        law = _Law(nu_of(free, True), float(free[2]))
        y = law.margin.values(self.z)
        x = law.standardised(y)
        dynamics = Scalar("engle", np.cov(x.T), float(free[0]), float(free[1]))
        states = dynamics.run(x, keep=True).states
        return y, dynamics.matrices(states[:-1]), _Future(dynamics, states[-1].copy(), x, law)

    def terms(self, free: Array) -> Array:
        y, correlations, future = self.run(free)
        return future.law.log_density(y, correlations)

    def publish(self, free: Array) -> dict[str, float]:
        return {"a": free[0], "b": free[1], "nu": nu_of(free, True), "skew": free[2]}


def skewed_motion(z: Array, student: Optimum, skew: float) -> Motion:
    """From the optimum of the Student DCC copula, and the skew of the static one."""
    model = _Likelihood(z)
    bounds = [Bound({2: sign}, -MOST_SKEW, "The skew is on its bound.") for sign in (1, -1)]
    problem = Problem(model.terms, model.publish, [*student.problem.bounds, *bounds])
    starts = [np.insert(student.free, 2, share * skew) for share in (0, 0.5, 1)]
    optimum = problem.solve(starts).noting(*student.notes)
    _, correlations, future = model.run(optimum.free)
    n_params = optimum.free.size + math.comb(z.shape[1], 2)
    return Motion(optimum, n_params, *future.law.by_pair(correlations), future)
