"""What every maximum-likelihood fit shares: information criteria and standard errors."""

import math
from collections.abc import Callable
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from ._types import Array


def criteria(loglik: float, k: float, n: int) -> dict[str, float]:
    """For `k` parameters and `n` observations."""
    aic = 2 * k - 2 * loglik
    return {
        "aic": aic,
        "aicc": aic + 2 * k * (k + 1) / (n - k - 1) if n > k + 1 else math.inf,
        "bic": k * math.log(n) - 2 * loglik,
        "hq": 2 * k * math.log(math.log(n)) - 2 * loglik,
    }


class Scored:
    """The information criteria of a fit that has `loglik`, `n_params` and `nobs`."""

    if TYPE_CHECKING:

        @property
        def loglik(self) -> float: ...

        @property
        def n_params(self) -> float: ...

        @property
        def nobs(self) -> int: ...

    @property
    def _criteria(self) -> dict[str, float]:
        return criteria(self.loglik, self.n_params, self.nobs)

    @property
    def aic(self) -> float:
        """Akaike's criterion, 2 k - 2 loglik for k parameters. Lower is better."""
        return self._criteria["aic"]

    @property
    def bic(self) -> float:
        """Schwarz's criterion, k log(n) - 2 loglik for n observations. Lower is better."""
        return self._criteria["bic"]


class Precision(NamedTuple):
    """The curvature and the scores at an optimum, along the directions in which it can move."""

    free: Array
    directions: Array
    hessian: Array
    scores: Array

    def errors(self, quantity: Callable[[Array], Array]) -> tuple[Array, Array]:
        """Classical and robust standard errors of a function of the free parameters."""
        steps = 1e-4 * self.directions
        slopes = [
            (quantity(self.free + step) - quantity(self.free - step)) / 2e-4 for step in steps
        ]
        jacobian = np.reshape(slopes, (len(steps), quantity(self.free).size))
        response = np.linalg.solve(self.hessian, jacobian)
        classical = np.sqrt(np.sum(jacobian * response, axis=0))
        robust = np.sqrt(np.sum((self.scores @ response) ** 2, axis=0))
        moved = classical > 0
        return np.where(moved, classical, np.nan), np.where(moved, robust, np.nan)


def numerical_precision(
    terms: Callable[[Array], Array], free: Array, directions: Array
) -> Precision | None:
    """From `terms`, the log-likelihood of each observation. None if `free` is not a proper maximum.

    Each row of `directions` should be about one standard error long.
    """
    step, centre, k = 0.02, terms(free), len(directions)
    moves = step * directions
    ahead, behind = (
        np.reshape([terms(free + sign * move) - centre for move in moves], (k, centre.size))
        for sign in (1, -1)
    )
    bends = -(ahead + behind).sum(axis=1)
    hessian = np.diag(bends)
    for i in range(k):
        for j in range(i):
            both = moves[i] + moves[j]
            bend = np.sum(2 * centre - terms(free + both) - terms(free - both))
            hessian[i, j] = hessian[j, i] = (bend - bends[i] - bends[j]) / 2
    hessian /= step**2
    if not np.isfinite(hessian).all() or (k and np.linalg.eigvalsh(hessian)[0] <= 1e-7):
        return None
    return Precision(free, directions, hessian, (ahead - behind).T / (2 * step))
