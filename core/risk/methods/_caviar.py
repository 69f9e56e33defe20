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
from ..._kernel import kernel, vector_kernel
from ..._optimize import assign, minimize
from ..._types import Array, IntArray
from .._position import Position
from ._base import Attempt, Outlook, ReadsQuantile, Shared, Windows, live, moving
from ._garch_base import stale_notices
from ._shapes import Empirical, tail_needs

_LEAST_OMEGA, _MOST_BETA, _START = 0.002, 0.995, 20
_ONE_OPTIMUM = 40  # with fewer losses in the tail there are several, and every guess is followed
_FACTORS = 64  # one logarithm serves for so many values of s, whose product cannot overflow
_ROWS = np.vstack([np.eye(3), -np.eye(1, 3)])  # a last one, on omega, depends on the data
_LIMITS = np.array([0, 0, 0, -_MOST_BETA, _LEAST_OMEGA - 1])
_GUESSES = np.array([(0.92, 0.05, 0.09), (0.8, 0.05, 0.25), (0.5, 0.1, 0.1)])  # beta, up, down


class _Problem(NamedTuple):
    """`x` has a mean size of 1, of which `rises` comes from its gains.

    `points` is the tail's size. `tape` has a row for s - 1, for 1 / s and for the losses over s.
    `floor` holds the edge of the tail at the last point that was tried.
    """

    x: Array
    first: float
    rises: float
    points: float
    symmetric: bool
    tape: Array
    floor: Array


@kernel
def _count_above(losses: Array, floor: float) -> int:
    count = 0
    for t in range(losses.size):
        count += losses[t] > floor
    return count


@kernel
def _worst(losses: Array, floor: float, when: IntArray) -> float:
    """Put the places of the largest losses in `when`, and return a value that only they exceed.

    It searches for that value from `floor`, since counting is much quicker than sorting.
    """
    low, high, step = -math.inf, math.inf, 0.01
    for _ in range(100):
        count = _count_above(losses, floor)
        low, high = (floor, high) if count >= when.size else (low, floor)
        if count == when.size or high - low < 1e-13:
            break
        if high - low < math.inf:
            floor = (low + high) / 2
        else:
            floor, step = floor + (step if count > when.size else -step), 4 * step
    edge, taken = low if count == when.size else high, 0
    for t in range(losses.size):
        if losses[t] > edge:
            when[taken], taken = t, taken + 1
    for t in range(losses.size if taken < when.size else 0):  # ties fill the rest
        if taken < when.size and low < losses[t] <= edge:
            when[taken], taken = t, taken + 1
    return floor if taken == when.size else math.nan


@vector_kernel
def _smooth(x: Array, beta: float) -> None:
    """x[t] += beta x[t - 1], in order. It takes four at a time, so that few wait on the last."""
    last, whole = 0.0, x.size // 4
    for block in range(whole):
        t = 4 * block
        first = x[t]
        second = x[t + 1] + beta * first
        third = x[t + 2] + beta * second
        fourth = x[t + 3] + beta * third
        x[t], x[t + 1], x[t + 2] = (
            first + beta * last,
            second + beta**2 * last,
            third + beta**3 * last,
        )
        x[t + 3] = last = fourth + beta**4 * last
    for t in range(4 * whole, x.size):
        x[t] = last = x[t] + beta * last


@vector_kernel
def _forward(problem: _Problem, beta: float, up: float, down: float) -> float:
    """Fill the tape, and return the sum of log s."""
    x, gaps, inverses, losses = problem.x, problem.tape[0], problem.tape[1], problem.tape[2]
    gaps[0], mean = problem.first - 1, up * problem.rises + down * (1 - problem.rises)
    for t in range(x.size - 1):
        gaps[t + 1] = (up * x[t] if x[t] > 0 else -down * x[t]) - mean
    _smooth(gaps, beta)
    for t in range(x.size):
        inverses[t] = 1 / (1 + gaps[t])
        losses[t] = -x[t] * inverses[t]
    logs = 0.0
    for start in range(0, x.size, _FACTORS):
        some, product = gaps[start : start + _FACTORS], 1.0
        for t in range(some.size):
            product *= 1 + some[t]
        logs += math.log(product)
    return logs


@vector_kernel
def _backward(problem: _Problem, beta: float, slopes: Array, gradient: Array) -> None:
    """From the derivatives in each s, which it overwrites, to those in beta, up and down."""
    x, gaps, rises = problem.x, problem.tape[0], problem.rises
    _smooth(slopes[::-1], beta)
    by_beta, by_up, by_down = 0.0, 0.0, 0.0
    for t in range(x.size - 1):
        gain = x[t] if x[t] > 0 else 0.0
        by_beta += slopes[t + 1] * gaps[t]
        by_up += slopes[t + 1] * (gain - rises)
        by_down += slopes[t + 1] * (gain - x[t] - 1 + rises)
    gradient[0], gradient[1], gradient[2] = by_beta, by_up, by_down


@kernel
def _objective(point: Array, gradient: Array, problem: _Problem) -> float:
    """The Fissler-Ziegel loss times the tail's size, which is on the scale of a log-likelihood."""
    n, whole = problem.x.size, int(problem.points)
    logs = _forward(problem, point[0], point[1], point[1 if problem.symmetric else 2])
    slopes, losses, when = problem.tape[1], problem.tape[2], np.empty(whole + 1, np.int64)
    floor = _worst(losses, problem.floor[0], when)
    if not math.isfinite(floor + logs):
        return math.inf
    problem.floor[0], least, lowest, total = floor, 0, math.inf, 0.0
    for day in when:
        total += losses[day]
        if losses[day] < lowest:
            least, lowest = int(day), losses[day]
    losses[least] *= problem.points - whole  # the last of the tail counts in part
    total += losses[least] - lowest
    if not total > 0:
        return math.inf
    for day in when:  # 1 / s is the slope of log s, and the tail's own is taken from it
        slopes[day] *= 1 - n / total * losses[day]
    _backward(problem, point[0], slopes, gradient)
    for i in range(3):
        gradient[i] *= problem.points / n
    if problem.symmetric:
        gradient[1], gradient[2] = gradient[1] + gradient[2], 0.0
    return problem.points * (logs / n + math.log(total / problem.points))


@kernel
def _descend(problem: _Problem, point: Array, rows: Array, limits: Array) -> float:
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


@kernel
def _search(problem: _Problem, guesses: Array, rows: Array, limits: Array, best: Array) -> float:
    """The lowest loss that the guesses lead to, whose point goes into `best`."""
    chosen, lowest = -1, math.inf
    for i in range(len(guesses) if problem.points >= _ONE_OPTIMUM else 0):
        value = _objective(guesses[i], np.empty(3), problem)
        if value < lowest:
            chosen, lowest = i, value
    lowest = math.inf
    for i in range(len(guesses)):
        value = _descend(problem, guesses[i], rows, limits) if chosen in (-1, i) else math.inf
        if value < lowest:
            lowest = value
            assign(best, guesses[i])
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
    sizes, start = np.abs(x), np.abs(x[:_START])
    return float(sizes.sum() / x.size + start.sum() / start.size) / 2


def _unfold(recursion: _Recursion, scale: float, shocks: Array) -> Array:
    return shocks * _follow(recursion, scale, shocks, True)[:, :-1]


def _ahead(recursion: _Recursion, x: Array, rule: str) -> Outlook:
    s = _follow(recursion, _first(x), x[None], False)[0]
    shocks, scale = x / s[:-1], float(s[-1])
    unfold = partial(_unfold, recursion, scale)
    variance = float(shocks @ shocks) / x.size - (float(shocks.sum()) / x.size) ** 2
    return Outlook(Empirical(shocks, rule), 0.0, scale, unfold, scale * max(variance, 0) ** 0.5)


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
        size, symmetric = float(np.abs(x).sum()) / x.size, self.form == "symmetric"
        rises, points = float(np.maximum(x, 0).sum()) / x.size / size, x.size * (1 - self.fit_level)
        problem = _Problem(
            x / size, _first(x) / size, rises, points, symmetric, np.empty((3, x.size)), np.zeros(1)
        )
        shares = np.array([1.0, 1.0, 0.0] if symmetric else [1.0, rises, 1 - rises])
        rows = np.concatenate([_ROWS, [-shares]])
        guesses = _GUESSES * np.minimum(1, 0.99 / (_GUESSES @ shares))[:, None]
        point = np.empty(3)
        if _search(problem, guesses, rows, _LIMITS, point) == math.inf:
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
