"""H[t+1] = C + A' x x' A + G' n n' G + B' H[t] B, with n = min(x, 0), and its exact gradient."""

import math
from dataclasses import dataclass

import numpy as np

from .._kernel import NO, kernel
from .._optimize import invert
from .._types import Array
from ._dynamics import Dynamics, Run, joint_falls, measure, outer


@kernel
def _product(left: Array, right: Array, out: Array) -> None:
    """out = (left' right)', passing over the zeros of a diagonal `left`."""
    d = len(left)
    for i in range(d):
        for j in range(d):
            out[j, i] = 0.0
        for k in range(d):
            weight = left[k, i]
            if weight != 0.0:
                for j in range(d):
                    out[j, i] += weight * right[k, j]


@kernel
def _forward(x: Array, b: Array, states: Array, out: Array) -> None:
    """`states` comes with each period's constant and news, and gains B' H B."""
    d = len(b)
    half, whole, work = np.empty((d, d)), np.empty((d, d)), np.zeros((d + 2, d))
    for t in range(len(x)):
        out[0, t], out[1, t] = measure(states[t], x[t], NO, work)
        _product(b, states[t], half)
        _product(b, half, whole)
        for i in range(d):
            for j in range(d):
                states[t + 1, i, j] += whole[i, j]


@kernel
def _backward(x: Array, weights: Array, b_turned: Array, states: Array) -> Array:
    """The derivative of the log-likelihood in each H[t], through the later ones too."""
    n, d = x.shape
    slopes, half, inverse, y = (
        np.zeros((n + 1, d, d)),
        np.empty((d, d)),
        np.empty((d, d)),
        np.empty(d),
    )
    for t in range(n - 1, -1, -1):
        _product(b_turned, slopes[t + 1], half)
        _product(b_turned, half, slopes[t])
        for i in range(d):
            for j in range(d):
                inverse[i, j] = states[t, i, j]
        invert(inverse, d)
        for i in range(d):
            y[i] = 0.0
            for j in range(d):
                y[i] += inverse[i, j] * x[t, j]
        for i in range(d):
            for j in range(d):
                slopes[t, i, j] += 0.5 * (weights[t] * y[i] * y[j] - inverse[i, j])
    return slopes


@dataclass(frozen=True, eq=False)
class BekkRecursion(Dynamics):
    start: Array
    c: Array
    a: Array
    b: Array
    g: Array

    def _news(self, x: Array) -> Array:
        return (
            self.c + outer(x @ self.a) + (outer(np.minimum(x, 0) @ self.g) if self.g.any() else 0)
        )

    def run(self, x: Array, keep: bool = False) -> Run:
        states, out = np.concatenate([self.start[None], self._news(x)]), np.empty((2, len(x)))
        _forward(np.require(x, np.float64, ["C", "W"]), np.ascontiguousarray(self.b), states, out)
        return Run(out[0], out[1], states)

    def slopes(self, x: Array, run: Run, nu: float) -> list[Array]:
        """Of the log-likelihood in C, A, B and G."""
        d = len(self.c)
        weights = np.ones(len(x)) if math.isinf(nu) else (nu + d) / (nu - 2 + run.squares)
        later = _backward(x, weights, np.ascontiguousarray(self.b.T), run.states)[1:]
        by_a, by_g = (
            2 * v.T @ np.einsum("ti,tij->tj", v @ m, later)
            for v, m in ((x, self.a), (np.minimum(x, 0), self.g))
        )
        crossed = (run.states[:-1].reshape(len(x), -1).T @ later.reshape(len(x), -1)).reshape(
            d, d, d, d
        )
        return [later.sum(axis=0), by_a, 2 * np.einsum("iklj,kl->ij", crossed, self.b), by_g]

    def step(self, states: Array, past: Array) -> Array:
        return self._news(past[:, -1]) + self.b.T @ states @ self.b

    def expected(self, matrix: Array) -> Array:
        return (
            self.c
            + self.a.T @ matrix @ self.a
            + self.b.T @ matrix @ self.b
            + self.g.T @ joint_falls(matrix) @ self.g
        )

    @property
    def persistence(self) -> float:
        """The rate at which forecasts grow once C no longer matters. Below 1 they settle."""
        if not self.g.any():
            roots = np.linalg.eigvals(np.kron(self.a, self.a) + np.kron(self.b, self.b))
            return float(np.abs(roots).max())
        matrix = self.start
        for _ in range(2000):
            matrix = self.expected(matrix) - self.c + 1e-12 * self.start
            matrix = matrix / (rate := float(np.trace(matrix)))
        return rate
