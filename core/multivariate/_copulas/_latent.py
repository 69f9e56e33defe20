"""Hafner and Manner's stochastic copula, with its likelihood from a filter on a grid."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np

from ..._kernel import vector_kernel
from ..._maximum import Bound, Problem, Recent
from ..._types import Array
from ...copula import CopulaFit
from .._student import nu_of, tail_bounds, tail_params, tail_start
from ._fit import Motion
from ._link import REACH, STATE_BOUNDS, STATES, Link, PairCopula

# In stationary standard deviations. The cells are narrow enough for a step at the largest beta.
_GRID, _MOST_BETA = np.linspace(-4.5, 4.5, 121), 0.998


@vector_kernel
def _filter(densities: Array, transition: Array, chances: Array) -> Array:
    """Each period's likelihood. `chances` gains the law of each state, given the periods before."""
    n, size = densities.shape
    likelihoods, first, last = np.empty(n), np.zeros(size, np.int64), np.zeros(size, np.int64)
    for i in range(size):
        for j in range(size):
            if transition[i, j] > 0.0:
                first[i], last[i] = first[i] if last[i] else j, j + 1
    for t in range(n):
        total = 0.0
        for i in range(size):
            total += chances[t, i] * densities[t, i]
        likelihoods[t] = total
        for i in range(size):
            weight = chances[t, i] * densities[t, i] / total
            if weight > 1e-30:
                source, target = (
                    transition[i, first[i] : last[i]],
                    chances[t + 1, first[i] : last[i]],
                )
                for j in range(source.size):
                    target[j] += weight * source[j]
    return likelihoods


def _transition(beta: float) -> Array:
    squares = (_GRID - beta * _GRID[:, None]) ** 2 / (1 - beta * beta)
    weights = np.where(squares < 64, np.exp(-np.minimum(squares, 64) / 2), 0)
    return weights / weights.sum(axis=1, keepdims=True)


def _log_density_curve(link: Link, nu: float) -> Callable[[Array], Array]:
    from scipy.interpolate import CubicSpline

    return CubicSpline(STATES, link.table(nu))


@dataclass(frozen=True, eq=False)
class _Likelihood:
    """The free parameters are the mean state, beta and the state's standard deviation."""

    curve: Recent[Callable[[Array], Array]]
    student: bool

    def run(self, free: Array) -> tuple[Array, Array]:
        states = np.clip(free[0] + free[2] * _GRID, -REACH, REACH)
        logs = self.curve(nu_of(free, self.student))(states).T
        top, chances = logs.max(axis=1), np.zeros((len(logs) + 1, _GRID.size))
        chances[0] = _transition(0.0)[0]
        densities = np.exp(np.maximum(logs - top[:, None], -200), order="C")
        return top + np.log(_filter(densities, _transition(free[1]), chances)), chances

    def terms(self, free: Array) -> Array:
        return self.run(free)[0]

    def publish(self, free: Array) -> dict[str, float]:
        omega, sigma = free[0] * (1 - free[1]), free[2] * math.sqrt(1 - free[1] ** 2)
        return {"omega": omega, "beta": free[1], "sigma": sigma} | tail_params(free, self.student)


@dataclass(frozen=True, eq=False)
class _Future:
    """`chances` is the law of the next period's state, over the grid of `states`."""

    link: Link
    params: dict[str, float]
    states: Array
    chances: Array

    def ahead(self, horizon: int) -> tuple[Array, Array]:
        laws, transition = [self.chances], _transition(self.params["beta"])
        for _ in range(horizon - 1):
            laws.append(laws[-1] @ transition)
        parameters, taus = self.link.values(self.states)
        return np.array(laws) @ parameters, np.array(laws) @ taus

    def draw(self, horizon: int, paths: int, rng: np.random.Generator) -> Array:
        omega, beta, sigma = (self.params[name] for name in ("omega", "beta", "sigma"))
        state, steps = rng.choice(self.states, paths, p=self.chances), []
        for _ in range(horizon):
            steps.append(self.link.draw(state, self.params.get("nu", 0), rng))
            state = omega + beta * state + sigma * rng.standard_normal(paths)
        return self.link.unturned(steps)


@dataclass(frozen=True)
class LatentCopula(PairCopula):
    """s[t] = omega + beta s[t-1] + sigma noise, which is never observed; tau is logistic in s.

    Parameters
    ----------
    family : str, default "gaussian"
        "gaussian", "student", "clayton", "gumbel", "frank", "joe", "amh" or "fgm".
    rotation : {0, 90, 180, 270}, default 0
        In degrees. The Gaussian and Student copulas take none.

    Raises
    ------
    InputError
        If the family is unknown, or takes no rotation.
    """

    title = "latent AR(1)"

    def _move(self, static: CopulaFit) -> Motion:
        link = self._link(static)
        student = link.student
        model = _Likelihood(Recent(partial(_log_density_curve, link), 2), student)
        bounds = [
            *STATE_BOUNDS,
            Bound(
                {1: -1},
                -_MOST_BETA,
                f"beta is on its bound ({_MOST_BETA}): the dependence drifts or breaks rather "
                "than returning to a level.",
            ),
            Bound({2: 1}, 0.01, "sigma is on its bound: the dependence is constant in effect."),
            Bound(
                {2: -1},
                -3,
                "sigma is on its upper bound: the dependence swings across this family's whole "
                "range.",
            ),
            *tail_bounds(student),
        ]
        tail = tail_start(student, 1 / link.nu)
        starts = [
            [link.level, beta, spread, *tail]
            for beta in (0.7, 0.95, 0.99)
            for spread in (0.15, 0.5)
        ]
        optimum = Problem(model.terms, model.publish, bounds).solve(starts)
        free = optimum.free
        states, chances = free[0] + free[2] * _GRID, model.run(free)[1]
        parameters, taus = link.values(states)
        future = _Future(link, model.publish(free), states, chances[-1] / chances[-1].sum())
        return Motion(optimum, free.size, chances[:-1] @ parameters, chances[:-1] @ taus, future)
