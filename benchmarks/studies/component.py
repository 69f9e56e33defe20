"""Component GARCH (Engle and Lee 1999): a variance that returns to a level q, which itself moves.

It is the rival that FIGARCH was chosen over.

q[t] = omega + rho·q[t-1] + phi·(e²[t-1] - h[t-1])
h[t] = q[t] + alpha·(e²[t-1] - q[t-1]) + beta·(h[t-1] - q[t-1])
"""

from dataclasses import dataclass

import numpy as np

from core._kernel import kernel
from core._types import Array, IntArray
from core.garch._long_memory import LongMemory
from core.garch._variants._base import POSITIVE_OMEGA, Bound


@kernel
def _components(own: Array, squares: Array, start: float) -> Array:
    """Rows of h and q, which run one step past the data."""
    omega, rho, phi, alpha, beta = own[0], own[1], own[2], own[3], own[4]
    rows, h, q = np.empty((2, squares.size + 1)), start, start
    rows[0, 0], rows[1, 0] = h, q
    for t in range(squares.size):
        passing = alpha * (squares[t] - q) + beta * (h - q)
        q = omega + rho * q + phi * (squares[t] - h)
        h = q + passing
        rows[0, t + 1], rows[1, t + 1] = h, q
    return rows


@dataclass(frozen=True)
class Component(LongMemory):
    _title = "Component GARCH"
    _names = ("omega", "rho", "phi", "alpha", "beta")
    _bounds = (
        POSITIVE_OMEGA,
        Bound({"rho": -1.0}, -1.0, "The level never reverts: rho is on its upper bound (1)."),
        Bound({"phi": 1.0}, 0.0, "The level does not move: phi is on its lower bound (0)."),
        Bound({"alpha": 1.0}, 0.0, "There is one component: alpha is on its lower bound (0)."),
        Bound({"beta": 1.0, "phi": -1.0}, 0.0, "The fit is on its bound beta = phi."),
        Bound({"rho": 1.0, "alpha": -1.0, "beta": -1.0}, 0.0, "The components fade alike."),
    )
    _guesses = (
        (0.005, 0.995, 0.02, 0.07, 0.83),
        (0.02, 0.98, 0.04, 0.1, 0.4),
        (0.002, 0.998, 0.01, 0.15, 0.7),
    )

    def _variances(self, own: Array, squares: Array, start: float) -> Array:
        return np.asarray(_components(own, squares, start)[0, :-1])

    def _ahead(
        self, own: Array, squares: Array, start: float, origins: IntArray, horizon: int
    ) -> Array:
        (omega, rho, _, alpha, beta), steps = own, np.arange(horizon)
        h, q = _components(own, squares, start)[:, origins, None]
        level = q * rho**steps + omega * (np.cumsum(rho**steps) - rho**steps)
        return np.asarray(level + (h - q) * (alpha + beta) ** steps)
