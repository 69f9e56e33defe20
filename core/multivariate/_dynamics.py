"""A matrix that follows a recursion, and shocks x[t] that have it as their covariance.

Shocks are rows. Unless it is skewed, their law is Student, or normal when nu is infinite.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from .._kernel import vector_kernel
from .._types import Array
from ..laws.internal import student_log_density

_BLOCK_CELLS = 2_000_000


@vector_kernel
def measure(matrix: Array, x: Array, as_correlation: bool, work: Array) -> tuple[float, float]:
    """The log-determinant, and x's squared distance, from the lower triangle.

    `work` has 2 more rows.
    """
    d = x.size
    logs, product, squares = 0.0, 1.0, 0.0
    for i in range(d):
        pivot, rest = matrix[i, i], x[i] * (math.sqrt(matrix[i, i]) if as_correlation else 1.0)
        for j in range(i):
            entry = matrix[i, j]
            for k in range(j):
                entry -= work[i, k] * work[j, k]
            work[i, j] = entry = entry * work[d, j]
            pivot -= entry * entry
            rest -= entry * work[d + 1, j]
        if not pivot > 0.0:
            return math.nan, math.nan
        work[d, i] = 1.0 / math.sqrt(pivot)
        work[d + 1, i] = rest * work[d, i]
        squares += work[d + 1, i] ** 2
        product *= pivot / matrix[i, i] if as_correlation else pivot
        if not 1e-200 < product < 1e200:
            logs, product = logs + math.log(product), 1.0
    return logs + math.log(product), squares


def log_density(squares: Array, dim: int, nu: float) -> Array:
    """Of the spherical law with unit variance."""
    if math.isinf(nu):
        return -0.5 * (squares + dim * math.log(2 * math.pi))
    variance = nu / (nu - 2)
    return student_log_density(nu, squares * variance, dim) + dim / 2 * math.log(variance)


def outer(x: Array) -> Array:
    return x[..., :, None] * x[..., None, :]


def deviations(matrices: Array) -> Array:
    return np.sqrt(np.diagonal(matrices, axis1=-2, axis2=-1))


def normalised(matrices: Array) -> Array:
    return matrices / outer(deviations(matrices))


def joint_falls(matrix: Array) -> Array:
    """E[min(x, 0) min(x, 0)'], for any elliptical law with this covariance."""
    r = np.clip(normalised(matrix), -1, 1)
    return outer(deviations(matrix)) * (r * np.arccos(-r) + np.sqrt(1 - r * r)) / (2 * np.pi)


class Run(NamedTuple):
    """`states` ends with the period after the data, and may hold that one alone."""

    log_determinants: Array
    squares: Array
    states: Array

    def terms(self, nu: float) -> Array:
        return log_density(self.squares, self.states.shape[1], nu) - self.log_determinants / 2


# From a stack of covariance matrices, a shock for each.
Shocks = Callable[[Array, np.random.Generator], Array]


@dataclass(frozen=True)
class Symmetric:
    nu: float = math.inf

    def __call__(self, matrices: Array, rng: np.random.Generator) -> Array:
        noise = rng.standard_normal((*matrices.shape[:2], 1))
        if math.isfinite(self.nu):
            noise *= np.sqrt((self.nu - 2) / rng.chisquare(self.nu, (len(matrices), 1, 1)))
        return np.asarray(np.linalg.cholesky(matrices) @ noise)[:, :, 0]


class Dynamics(ABC):
    @property
    def memory(self) -> int:
        """How many past shocks a step needs."""
        return 1

    @abstractmethod
    def run(self, x: Array, keep: bool = False) -> Run: ...

    @abstractmethod
    def step(self, states: Array, past: Array) -> Array:
        """The next state of each path, from its latest shocks, of shape (paths, memory, series)."""

    @abstractmethod
    def expected(self, matrix: Array) -> Array:
        """The covariance that is expected one period after this one."""

    def matrices(self, states: Array) -> Array:
        return states

    def draw(
        self,
        state: Array,
        past: Array,
        shocks: Shocks,
        horizon: int,
        paths: int,
        rng: np.random.Generator,
    ) -> tuple[Array, Array]:
        """Shocks of shape (paths, horizon, series), and the mean of their matrices at each step."""
        d = len(state)
        x, means = np.empty((paths, horizon, d)), np.zeros((horizon, d, d))
        size = max(1, _BLOCK_CELLS // (d * max(d, self.memory)))
        for first in range(0, paths, size):
            block = x[first : first + size]
            states, recent = (
                np.broadcast_to(part, (len(block), *part.shape))
                for part in (state, past[-self.memory :])
            )
            for t in range(horizon):
                matrices = self.matrices(states)
                block[:, t] = shocks(matrices, rng)
                means[t] += matrices.sum(axis=0) / paths
                recent = np.concatenate([recent[:, 1:], block[:, t, None]], axis=1)
                states = self.step(states, recent)
        return x, means

    def forecast(self, state: Array, past: Array, shocks: Shocks, horizon: int) -> Array:
        matrices = [self.matrices(state)]
        for _ in range(horizon - 1):
            matrices.append(self.expected(matrices[-1]))
        return np.array(matrices)
