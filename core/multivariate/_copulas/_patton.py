"""Patton's recursion, in which the recent gaps between the two uniforms move the dependence."""

from dataclasses import KW_ONLY, dataclass

import numpy as np

from ..._checks import check_count
from ..._maximum import Bound, Problem
from ..._types import Array
from ...copula import CopulaFit
from .._student import nu_of, tail_bounds, tail_params, tail_start
from ._fit import Motion
from ._link import STATE_BOUNDS, Link, PairCopula

_PATHS = 4000


@dataclass(frozen=True, eq=False)
class _Likelihood:
    """The free parameters are the mean state, beta, and alpha times the `usual` gap."""

    link: Link
    usual: float
    forcing: Array

    def states(self, free: Array) -> Array:
        from scipy.signal import lfilter

        return np.asarray(free[0] + lfilter([free[2] / self.usual], [1, -free[1]], self.forcing))

    def terms(self, free: Array) -> Array:
        return self.link.logpdf(self.states(free)[:-1], nu_of(free, self.link.student))

    def publish(self, free: Array) -> dict[str, float]:
        omega, alpha = free[0] * (1 - free[1]) - free[2], free[2] / self.usual
        own = {"omega": omega, "beta": free[1], "alpha": alpha}
        return own | tail_params(free, self.link.student)


@dataclass(frozen=True, eq=False)
class _Future:
    link: Link
    params: dict[str, float]
    state: float
    gaps: Array  # the latest, one for each lag

    def _run(self, horizon: int, paths: int, rng: np.random.Generator) -> tuple[Array, Array]:
        """Uniforms, and the states with a row for each step."""
        omega, beta, alpha = (self.params[name] for name in ("omega", "beta", "alpha"))
        states, recent, steps = [np.full(paths, self.state)], np.tile(self.gaps[:, None], paths), []
        for t in range(horizon):
            steps.append(self.link.draw(states[-1], self.params.get("nu", 0), rng))
            recent[t % self.gaps.size] = np.abs(steps[-1][0] - steps[-1][1])
            states.append(omega + beta * states[-1] + alpha * recent.mean(axis=0))
        return self.link.unturned(steps), np.array(states[:-1])

    def ahead(self, horizon: int) -> tuple[Array, Array]:
        parameter, tau = self.link.values(self._run(horizon, _PATHS, np.random.default_rng(0))[1])
        return parameter.mean(axis=1), tau.mean(axis=1)

    def draw(self, horizon: int, paths: int, rng: np.random.Generator) -> Array:
        return self._run(horizon, paths, rng)[0]


@dataclass(frozen=True)
class PattonCopula(PairCopula):
    """Tau is logistic in s[t] = omega + beta s[t-1] + alpha (mean |u - v| over `lags` periods).

    The source feeds back the parameter itself. Feeding back the state keeps the recursion stable
    for every family whenever beta is below 1.

    Parameters
    ----------
    family : str, default "gaussian"
        "gaussian", "student", "clayton", "gumbel", "frank", "joe", "amh" or "fgm".
    rotation : {0, 90, 180, 270}, default 0
        In degrees. The Gaussian and Student copulas take none.
    lags : int, default 10
        Periods in the mean gap, from 1 to 50.

    Raises
    ------
    InputError
        If an argument is out of its range.
    """

    _: KW_ONLY
    lags: int = 10
    title = "Patton's recursion"

    def __post_init__(self) -> None:
        super().__post_init__()
        check_count("The number of lags", self.lags, 1, 50)

    def _move(self, static: CopulaFit) -> Motion:
        link = self._link(static)
        gaps, student = np.abs(link.u.p[0] - link.u.p[1]), link.student
        usual = float(gaps.mean())
        forcing = np.convolve(
            np.r_[np.zeros(self.lags), gaps - usual], np.full(self.lags, 1 / self.lags), "valid"
        )
        model = _Likelihood(link, usual, forcing)
        bounds = [
            *STATE_BOUNDS,
            Bound(
                {1: -1},
                -0.999,
                "beta is on its bound: the dependence does not return to a long-run level.",
            ),
            *tail_bounds(student),
        ]
        tail = tail_start(student, 1 / link.nu)
        starts = [[link.level, beta, -0.3 * (1 - beta), *tail] for beta in (0.2, 0.9, 0.99)]
        optimum = Problem(model.terms, model.publish, bounds).solve(starts, 3)
        path = model.states(optimum.free)
        future = _Future(link, model.publish(optimum.free), path[-1], gaps[-self.lags :])
        return Motion(optimum, optimum.free.size, *link.values(path[:-1]), future)
