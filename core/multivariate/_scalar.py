"""Recursions in which every entry of the matrix has the same weights (Charpentier 2.2, 4.1, 4.2):

Q[t+1] = (1 - a - b) target + a x x' + g (n n' - its mean) + b Q[t], with n = min(x, 0).
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from .._kernel import kernel, vector_kernel
from .._maximum import Bound, Optimum, Problem, Recent
from .._types import Array
from ._dynamics import (
    Dynamics,
    Run,
    Shocks,
    deviations,
    joint_falls,
    log_density,
    measure,
    normalised,
    outer,
)
from ._student import nu_of, tail_bounds, tail_params, tail_start

COMPOSITE_ABOVE = 20
_MOST = 0.9999
_STARTS = ((0.004, 0.994), (0.015, 0.975), (0.03, 0.92), (0.05, 0.75), (0.04, 0.2))


@vector_kernel
def _filter(
    x: Array,
    news: Array,
    constant: Array,
    target: Array,
    weights: Array,
    window: int,
    as_correlation: bool,
    out: Array,
    states: Array,
) -> None:
    """With a window, x x' gives way to the correlation of the last shocks."""
    (n, d), a, g, b = x.shape, weights[0], weights[1], weights[2]
    q, sums, work = target.copy(), np.zeros((d, d)), np.zeros((d + 2, d))
    for t in range(n + 1):
        row = t - n - 1 + len(states)
        if row >= 0:
            for i in range(d):
                for j in range(i + 1):
                    states[row, i, j] = states[row, j, i] = q[i, j]
        if t == n:
            break
        out[0, t], out[1, t] = measure(q, x[t], as_correlation, work)
        for i in range(d):
            if window:
                for j in range(i + 1):
                    sums[i, j] += x[t, i] * x[t, j] - (
                        x[t - window, i] * x[t - window, j] if t >= window else 0.0
                    )
                work[d, i] = 1.0 / math.sqrt(max(sums[i, i], 1e-9))
                for j in range(i):
                    local = (
                        sums[i, j] * work[d, i] * work[d, j] if t + 1 >= window else target[i, j]
                    )
                    q[i, j] = constant[i, j] + a * local + b * q[i, j]
            else:
                push, fall = a * news[t, i], g * min(news[t, i], 0.0)
                for j in range(i + 1):
                    q[i, j] = (
                        constant[i, j]
                        + push * news[t, j]
                        + fall * min(news[t, j], 0.0)
                        + b * q[i, j]
                    )


@kernel
def _corrected(x: Array, a: float, b: float) -> Array:
    """Aielli's shocks, whose covariance is Q itself."""
    news, q = np.empty(x.shape), np.ones(x.shape[1])
    for t in range(len(x)):
        for i in range(q.size):
            news[t, i] = math.sqrt(q[i]) * x[t, i]
            q[i] = 1.0 - a - b + a * news[t, i] ** 2 + b * q[i]
    return news


@dataclass(frozen=True, eq=False)
class Scalar(Dynamics):
    """`kind` is "covariance", or for a correlation "engle", "corrected" or "tse-tsui"."""

    kind: str
    target: Array
    a: float = 0.0
    b: float = 0.0
    g: float = 0.0
    falls: Array | float = 0.0
    window: int = 0

    @property
    def memory(self) -> int:
        return self.window or 1

    @property
    def _constant(self) -> Array:
        return (1 - self.a - self.b) * self.target - self.g * self.falls

    def run(self, x: Array, keep: bool = False) -> Run:
        x, out = np.require(x, np.float64, ["C", "W"]), np.empty((2, len(x)))
        states = np.empty((len(x) * keep + 1, *self.target.shape))
        news = _corrected(x, self.a, self.b) if self.kind == "corrected" else x
        constant, target = (np.ascontiguousarray(part) for part in (self._constant, self.target))
        weights, as_correlation = np.array([self.a, self.g, self.b]), self.kind != "covariance"
        _filter(x, news, constant, target, weights, self.window, as_correlation, out, states)
        return Run(out[0], out[1], states)

    def composite(self, x: Array, nu: float) -> Array:
        """The mean log-likelihood of neighbouring pairs (Pakel, Shephard, Sheppard and Engle)."""
        falls, total = np.broadcast_to(self.falls, self.target.shape), np.zeros(len(x))
        for pair in (slice(i, i + 2) for i in range(x.shape[1] - 1)):
            of_pair = replace(self, target=self.target[pair, pair], falls=falls[pair, pair])
            total += of_pair.run(x[:, pair]).terms(nu)
        return total / (x.shape[1] - 1)

    def matrices(self, states: Array) -> Array:
        return states if self.kind == "covariance" else normalised(states)

    def step(self, states: Array, past: Array) -> Array:
        x = past[:, -1] * (deviations(states) if self.kind == "corrected" else 1)
        news = normalised(past.transpose(0, 2, 1) @ past) if self.window else outer(x)
        falls = self.g * outer(np.minimum(x, 0)) if self.g else 0
        return self._constant + self.a * news + self.b * states + falls

    def expected(self, matrix: Array) -> Array:
        """For a correlation, Engle and Sheppard's approximation, which takes Q to be R."""
        level = self.matrices(self.target)
        return (
            level
            + (self.a + self.b) * (matrix - level)
            + self.g * (joint_falls(matrix) - joint_falls(level))
        )

    def forecast(self, state: Array, past: Array, shocks: Shocks, horizon: int) -> Array:
        if not self.window:
            return super().forecast(state, past, shocks, horizon)
        paths = max(100, 8000 // len(state))  # a local correlation has no simple expectation
        return self.draw(state, past, shocks, horizon, paths, np.random.default_rng(0))[1]


# The shocks, their target, their joint falls, and the log-density of their margins.
_Moments = tuple[Array, Array, Array | float, Array | float]


def _moments(
    shocks: Array | Callable[[float], Array], kind: str, asymmetric: bool, copula: bool, nu: float
) -> _Moments:
    x = np.require(shocks(nu) if callable(shocks) else shocks, np.float64, ["C", "W"])
    target = x.T @ x / len(x) if kind == "covariance" else np.atleast_2d(np.cov(x.T))
    falls = np.minimum(x, 0)
    return (
        x,
        normalised(target) if kind == "tse-tsui" else target,
        falls.T @ falls / len(x) if asymmetric else 0.0,
        log_density(x * x, 1, nu).sum(axis=1) if copula else 0.0,
    )


@dataclass(frozen=True, eq=False)
class _Likelihood:
    """The free parameters are a, b, maybe g, and maybe 1 / nu."""

    moments: Recent[_Moments]
    kind: str
    student: bool
    asymmetric: bool
    window: int
    composite: bool | None
    copula: bool

    @property
    def names(self) -> str:
        return "abg" if self.asymmetric else "ab"

    def data(self, free: Array) -> _Moments:
        return self.moments(nu_of(free, self.student and self.copula))

    def build(self, free: Array) -> Scalar:
        (x, target, falls, _), a, b = self.data(free), float(free[0]), float(free[1])
        if self.kind == "corrected":
            news = _corrected(x, a, b)
            target = normalised(news.T @ news)
        g = float(free[2]) if self.asymmetric else 0.0
        return Scalar(self.kind, target, a, b, g, falls, self.window)

    def terms(self, free: Array) -> Array:
        (x, _, _, margins), nu = self.data(free), nu_of(free, self.student)
        by_pairs = x.shape[1] > COMPOSITE_ABOVE if self.composite is None else self.composite
        dynamics = self.build(free)
        return dynamics.composite(x, nu) if by_pairs else dynamics.run(x).terms(nu) - margins

    def publish(self, free: Array) -> dict[str, float]:
        return dict(zip(self.names, free.tolist(), strict=False)) | tail_params(free, self.student)


def estimate(
    shocks: Array | Callable[[float], Array],
    kind: str,
    student: bool,
    *,
    asymmetric: bool = False,
    window: int = 0,
    composite: bool | None = None,
    copula: bool = False,
) -> tuple[Callable[[Array], Scalar], Optimum]:
    """The recursion as a function of the free parameters, and their estimates.

    `shocks` may be a function of nu. With `copula`, the likelihood leaves out their margins.
    """
    moments = Recent(partial(_moments, shocks, kind, asymmetric, copula), 4)
    model = _Likelihood(moments, kind, student, asymmetric, window, composite, copula)
    starts = [[a, b, *tail_start(student)] for a, b in _STARTS]
    persistence: dict[int, float] = {0: -1, 1: -1}
    if asymmetric:
        _, target, falls, _ = model.data(np.array(starts[0]))
        # g takes up this much room, if the constant is to stay positive definite.
        reach = float(np.linalg.eigvals(np.linalg.solve(target, np.asarray(falls))).real.max())
        persistence[2] = -reach
        starts = [[a / 2, b, a / 2 / max(1, reach), *tail] for a, b, *tail in starts]
    bounds = [
        *(Bound({i: 1}, 0, f"{name} is on its bound (0).") for i, name in enumerate(model.names)),
        Bound(
            persistence,
            -_MOST,
            "The persistence is on its bound: the path does not return to a long-run level.",
        ),
        *tail_bounds(student),
    ]
    problem = Problem(model.terms, model.publish, bounds)
    optimum = problem.solve(starts)
    if optimum.active or optimum.free[0] < 0.01 or optimum.free[1] < 0.8:
        optimum = problem.solve(starts, len(starts))  # weak dynamics often give several peaks
    if not (optimum.free[0] or (asymmetric and optimum.free[2])):
        still = optimum.free * (np.arange(optimum.free.size) != 1)  # b then has no effect
        optimum = Optimum(
            problem, still, True, ("Shocks have no effect in this fit, so its matrix is constant.",)
        )
    return model.build, optimum
