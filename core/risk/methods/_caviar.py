"""CAViaR (Engle and Manganelli 2004) with the ES as a multiple of the VaR (Taylor 2019).

    VaR_t = k s_t,    ES_t = g s_t,    s_(t+1) = omega + beta s_t + max(up r_t, -down r_t)

The parameters minimise the Fissler-Ziegel loss. For a given path s its best k and g are the VaR and
the ES of r / s, which leaves mean(log s) + log ES(r / s) to search over. The scale of s is then
free, and is fixed by giving it the mean of |r|.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import partial
from typing import NamedTuple

import numpy as np

from ..._checks import check_choice, check_level
from ..._errors import InputError, QuantailError
from ..._kernel import kernel
from ..._optimize import minimize
from ..._types import Array
from .._position import Position
from ._base import Attempt, Outlook, ReadsQuantile, Shared, Windows, live, moving
from ._garch_base import stale_notices
from ._shapes import Empirical, tail_needs

_LEAST_OMEGA, _MOST_BETA, _START = 0.002, 0.995, 20
_ONE_OPTIMUM = 40  # with fewer losses in the tail there are several, and every guess is followed
_GUESSES = np.array([(0.92, 0.05, 0.09), (0.8, 0.05, 0.25), (0.5, 0.1, 0.1)])  # beta, up, down


class _Problem(NamedTuple):
    """`x` has a mean size of 1, of which `rises` comes from its gains.

    `points` is the tail's size. `tape` has room for the derivatives of log s.
    """

    x: Array
    first: float
    rises: float
    points: float
    symmetric: bool
    tape: Array


@kernel
def _objective(point: Array, gradient: Array, problem: _Problem) -> float:
    """The Fissler-Ziegel loss times the tail's size, which is on the scale of a log-likelihood."""
    beta, up, down = point[0], point[1], point[1 if problem.symmetric else 2]
    s, by_beta, by_up, by_down = problem.first, 0.0, 0.0, 0.0
    x, tape, n, whole = problem.x, problem.tape, problem.x.size, int(problem.points)
    worst, when = np.full(whole + 1, -math.inf), np.zeros(whole + 1, np.int64)
    logs, product, sums = 0.0, 1.0, np.zeros((2, 3))
    for t in range(n):
        inverse, product = 1 / s, product * s
        tape[0, t], tape[1, t], tape[2, t] = by_beta * inverse, by_up * inverse, by_down * inverse
        rise, fall = max(x[t], 0.0) - problem.rises, max(-x[t], 0.0) - 1 + problem.rises
        by_beta, by_up, by_down = s - 1 + beta * by_beta, rise + beta * by_up, fall + beta * by_down
        s = 1 + beta * (s - 1) + up * rise + down * fall
        if t % 16 == 15 or t == n - 1:
            logs, product = logs + math.log(product), 1.0
        for i in range(3):
            sums[0, i] += tape[i, t]
        loss, i = -x[t] * inverse, 0
        if loss > worst[0]:  # a heap, with the least of the worst losses on top
            while 2 * i < whole:
                child = 2 * i + 1
                if child < whole and worst[child + 1] < worst[child]:
                    child += 1
                if worst[child] >= loss:
                    break
                worst[i], when[i], i = worst[child], when[child], child
            worst[i], when[i] = loss, t
    total = 0.0
    for j in range(whole + 1):
        part = worst[j] * (1.0 if j else problem.points - whole)
        total += part
        for i in range(3):
            sums[1, i] += part * tape[i, when[j]]
    if not (total > 0 and math.isfinite(logs)):
        return math.inf
    for i in range(3):
        gradient[i] = problem.points * (sums[0, i] / n - sums[1, i] / total)
    if problem.symmetric:
        gradient[1], gradient[2] = gradient[1] + gradient[2], 0.0
    return problem.points * (logs / n + math.log(total / problem.points))


@kernel
def _search(problem: _Problem, point: Array, rows: Array, limits: Array) -> float:
    """A kink can stop the search early, so it starts again until that gains nothing."""
    lowest = math.inf
    for _ in range(5):
        inverse = np.zeros((3, 3))
        for i in range(3):
            inverse[i, i] = 0.02 / problem.points
        before, lowest = (
            lowest,
            minimize(_objective, problem, point, inverse, rows, limits, 1e-6)[0],
        )
        if not before - lowest > 1e-4:
            break
    return lowest


class _Recursion(NamedTuple):
    """The parameters of the recursion, in the units of the returns."""

    omega: float
    beta: float
    up: float
    down: float


@kernel
def _follow(recursion: _Recursion, first: float, rows: Array, shocks: bool) -> Array:
    """Run s along each row and one step past it. Rows hold returns or, with `shocks`, r / s."""
    paths = np.empty((rows.shape[0], rows.shape[1] + 1))
    for i in range(rows.shape[0]):
        paths[i, 0] = s = first
        for t in range(rows.shape[1]):
            r = rows[i, t] * s if shocks else rows[i, t]
            s = recursion.omega + recursion.beta * s + max(recursion.up * r, -recursion.down * r)
            paths[i, t + 1] = s
    return paths


def _first(x: Array) -> float:
    return float(np.abs(x).mean() + np.abs(x[:_START]).mean()) / 2


def _unfold(recursion: _Recursion, scale: float, shocks: Array) -> Array:
    return shocks * _follow(recursion, scale, shocks, True)[:, :-1]


def _ahead(recursion: _Recursion, x: Array, rule: str) -> Outlook:
    s = _follow(recursion, _first(x), x[None], False)[0]
    shocks, scale = x / s[:-1], float(s[-1])
    unfold = partial(_unfold, recursion, scale)
    return Outlook(Empirical(shocks, rule), 0.0, scale, unfold, scale * float(shocks.std()))


@dataclass(frozen=True)
class Caviar(ReadsQuantile):
    """CAViaR: the VaR follows its own recursion on past gains and losses, with no law assumed.

    The model is Engle and Manganelli's (2004), with the ES as a multiple of the VaR (Taylor 2019).

    Parameters
    ----------
    form : {"asymmetric", "symmetric"}, default "asymmetric"
        Whether a gain and a loss of the same size may move the VaR differently.
    fit_level : float, default 0.95
        The confidence at which the recursion is estimated. Other levels rescale it, so that the VaR
        always rises with the level. For Engle and Manganelli's own estimate, set it to the level of
        the VaR.
    quantile : {"unbiased", "linear"}, default "unbiased"
        The rule that reads the VaR from the rescaled returns. See `Historical`.

    Raises
    ------
    InputError
        If a setting is out of range.
    """

    name = "CAViaR"
    description = (
        "The VaR follows its own recursion on the size of past gains and losses, and the ES is a "
        "multiple of it. Both are fitted to the tail directly, with no law assumed."
    )
    _follows_market = True
    form: str = "asymmetric"
    fit_level: float = 0.95

    def __post_init__(self) -> None:
        super().__post_init__()
        check_choice("form", self.form, ["asymmetric", "symmetric"])
        check_level(self.fit_level)

    @property
    def label(self) -> str:
        return self._with_rule(f"{self.name}, {self.form}, fitted at {100 * self.fit_level:g}%")

    def min_observations(self, level: float) -> int:
        return max(100, 5 * tail_needs(self.fit_level), tail_needs(level))

    def _estimate(self, x: Array) -> _Recursion:
        if x.size < self.min_observations(0.5):
            raise InputError("CAViaR has too few returns left, once stale prices are skipped.")
        size, symmetric = float(np.abs(x).mean()), self.form == "symmetric"
        rises, points = float(np.maximum(x, 0).mean()) / size, x.size * (1 - self.fit_level)
        problem = _Problem(
            x / size, _first(x) / size, rises, points, symmetric, np.empty((3, x.size))
        )
        shares = np.array([1.0, 1.0, 0.0] if symmetric else [1.0, rises, 1 - rises])
        rows = np.vstack([np.eye(3), -np.eye(1, 3), -shares])
        limits = np.array([0, 0, 0, -_MOST_BETA, _LEAST_OMEGA - 1])
        guesses = [guess * min(1, 0.99 / (guess @ shares)) for guess in _GUESSES]
        if points >= _ONE_OPTIMUM:
            guesses = [min(guesses, key=lambda guess: _objective(guess, np.empty(3), problem))]
        values = [_search(problem, guess, rows, limits) for guess in guesses]
        point = guesses[int(np.argmin(values))]
        if min(values) == math.inf:
            raise InputError("CAViaR needs losses in the tail, and these returns have none.")
        beta, up, down = point.tolist()
        return _Recursion(size * (1 - float(point @ shares)), beta, up, up if symmetric else down)

    def _outlook(self, position: Position, shared: Shared) -> Outlook:
        kept = moving(position.returns, self.min_observations(0.5)).to_numpy(copy=True)
        outlook = _ahead(self._estimate(kept), kept, self.quantile)
        return replace(outlook, notices=stale_notices(position.returns.to_numpy()))

    def _attempts(self, windows: Windows) -> Iterator[Attempt]:
        recursion = None
        for x, refit in windows:
            kept = x[live(x)]
            try:
                recursion, failed = self._estimate(kept) if refit else recursion, False
            except QuantailError:
                failed = True
            outlook = _ahead(recursion, kept, self.quantile) if recursion and kept.any() else None
            yield Attempt(outlook, failed)

    def _resampled(
        self, x: Array, original: Outlook, rng: np.random.Generator, shared: Shared
    ) -> Outlook:
        """Refit to a simulated history, then run along the real one."""
        kept = x[live(x)]
        history = original.draw(1, kept.size, rng)[0]
        if not np.abs(history).max() < 1e6 * np.abs(kept).max():
            raise QuantailError("The simulated history explodes.")
        recursion = self._estimate(history)
        shocks = _ahead(recursion, history, self.quantile).shocks
        return replace(_ahead(recursion, kept, self.quantile), shocks=shocks)
