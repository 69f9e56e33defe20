"""The search for the maximum likelihood: from scratch, and from the window before.

numba compiles a kernel's callees again inside each caller, so there is one kernel above the
likelihood, and the rarer decisions are made in Python.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.polynomial.polynomial import polyval

from .._kernel import kernel
from .._optimize import assign, invert, minimize, outer_product
from .._types import Array, IntArray
from ._layout import Layout
from ._likelihood import LAW, TAPE, THETA, Sample, Z, moments, objective, scores, value
from ._recursion import SIGMA, START, recurse

CONVERGED, STALLED, FAILED, HELD = range(4)

# Where volatility moves little, the likelihood may have several optima. Below these values of
# `_clarity`, a refit is checked against a new search, and a search follows every starting point.
_CLEAR_FOR_REFIT, _CLEAR_FOR_SEARCH = 10.0, 300.0
_RESTARTS = 4
_OUTLIER, _FLAT_RUN = 10.0, 5  # in standard deviations; in equal values


class Windows(NamedTuple):
    """What to fit, and the outcome. A window marked HELD keeps the parameters before it."""

    starts: IntArray
    ends: IntArray
    status: IntArray
    free: Array
    loglik: Array


class Optimum(NamedTuple):
    value: float
    converged: bool
    free: Array
    inverse: Array
    spurious: bool = False

    @property
    def rank(self) -> tuple[bool, float]:
        """Lower is better. A clean finish outweighs a slightly higher likelihood, but no more."""
        return self.spurious, self.value - 0.5 * self.converged


@kernel
def _clarity(sigma: Array) -> float:
    """Roughly the log-likelihood that these volatilities gain over a constant one."""
    mean, variance = moments(sigma)
    return sigma.size * variance / (mean * mean)


@kernel
def follow(
    sample: Sample,
    windows: Windows,
    first: int,
    free: Array,
    inverse: Array,
    rows: Array,
    limits: Array,
    tolerance: float,
) -> tuple[int, float]:
    """Carry `free` and `inverse` from window to window, until one needs a closer look.

    Returns that window's number (or their count), and the gain still expected at the last one.
    """
    expected = math.inf
    for w in range(first, windows.starts.size):
        if windows.status[w] != HELD:
            x = sample.x[windows.starts[w] : windows.ends[w]]
            part = Sample(sample.form, sample.base, sample.basis, x, sample.work, sample.vectors)
            mean, variance = moments(x)
            if not variance > 1e-20 * (1.0 + mean * mean):
                windows.loglik[w] = -math.inf
                return w, math.inf
            lowest, expected = minimize(objective, part, free, inverse, rows, limits, tolerance)
            windows.loglik[w] = -lowest
            clear = _clarity(sample.work[TAPE, SIGMA, : x.size]) > _CLEAR_FOR_REFIT
            if not (expected <= tolerance and clear):
                return w, expected
            windows.status[w] = CONVERGED
        assign(windows.free[w], free)
    return windows.starts.size, expected


def curvature(free: Array, sample: Sample, held: int = 0) -> Array:
    """The inverse outer product of the scores, which is near the inverse Hessian at the optimum.

    The first `held` parameters get zeros, which keeps the optimiser from moving them.
    """
    terms = scores(free, sample).T
    terms[:held] = 0.0
    outer = outer_product(terms)
    with np.errstate(all="ignore"):
        # The ridge covers parameters that have no effect here, such as gamma when alpha is 0.
        outer += np.diag(1.0 + 1e-6 * outer.diagonal())
    if math.isnan(invert(outer, free.size)):
        outer = np.eye(free.size) * (1e-2 / sample.x.size)
    outer[:held] = 0.0
    return outer


def _forgets_start(free: Array, sample: Sample) -> bool:
    """Whether a small change in the start-up stays small.

    EGARCH's filter can be chaotic (not invertible). The likelihood then has tall, narrow peaks that
    mean nothing, and forecasts are noise (Wintenberger 2013).
    """
    value(free, sample)
    theta, tape = sample.vectors[THETA].copy(), sample.work[TAPE]
    before = tape[SIGMA, : sample.x.size].copy()
    theta[START] *= 1 + 1e-8
    recurse(sample.form, theta, sample.x, tape, 0, False)
    return bool(np.abs(tape[SIGMA, : sample.x.size] / before - 1).max() < 20e-8)


def _cancels_unit_root(layout: Layout, free: Array) -> bool:
    """Whether the AR part has a root at 1 or -1 that the MA part nearly cancels.

    mu is then no mean but a free start-up shock, which can buy likelihood on the first days.
    """
    if not layout.mas:
        return False
    theta = layout.theta(free)
    ar, ma = (theta[[layout.slot[name] for name in part]] for part in (layout.ars, layout.mas))
    return any(
        abs(polyval(b, [1, *-ar])) < 1e-3 and abs(polyval(b, [1, *ma])) < 0.1 for b in (1.0, -1.0)
    )


def _mean_is_best(layout: Layout, sample: Sample, free: Array, lowest: float) -> bool:
    steps = np.eye(free.size)[: len(layout.mean_names)] * 1e-4
    return all(value(free + step, sample) > lowest - 0.01 for step in [*steps, *-steps])


def climb(layout: Layout, sample: Sample, start: Array, tolerance: float) -> Optimum:
    """Minimise from `start`. Unless that ends cleanly, restart until a restart gains nothing."""
    free, lowest, converged = start.copy(), math.inf, False
    numbers = np.array([0, sample.x.size, FAILED], np.int64)
    one = Windows(numbers[:1], numbers[1:2], numbers[2:], np.empty((1, free.size)), np.empty(1))

    def descend(held: int) -> tuple[Array, float]:
        inverse = curvature(free, sample, held)
        bounds = layout.rows, layout.limits
        return inverse, follow(sample, one, 0, free, inverse, *bounds, tolerance)[1]

    for _ in range(_RESTARTS):
        inverse, expected = descend(0)
        if layout.kinked and expected > tolerance and layout.mean_names:
            # The mean is probably on a kink, where its gradient never vanishes: finish the rest.
            expected = descend(len(layout.mean_names))[1]
        before, lowest = lowest, -float(one.loglik[0])
        if layout.kinked and not (lowest < math.inf and _forgets_start(free, sample)):
            return Optimum(lowest, False, free, inverse, spurious=True)
        if (expected <= tolerance and not layout.kinked) or not before - lowest > 1e-3:
            converged = expected < 1e-3
            break
    if converged and layout.kinked:
        converged = _mean_is_best(layout, sample, free, lowest)
    return Optimum(lowest, converged, free, inverse, _cancels_unit_root(layout, free))


def climb_if_clear(layout: Layout, sample: Sample, start: Array, tolerance: float) -> Array | None:
    """The optimum next to `start`, or None if there may be a better one elsewhere."""
    found = climb(layout, sample, start, tolerance)
    clear = _clarity(sample.work[TAPE, SIGMA, : sample.x.size]) > _CLEAR_FOR_REFIT
    return found.free if clear and found.converged and not found.spurious else None


def _is_clear(sample: Sample) -> bool:
    """Whether volatility plainly moves, in the run that the sample holds.

    One huge shock or a flat stretch moves it too, but gives the likelihood a second peak.
    """
    x, n = sample.x, sample.x.size
    changes = np.flatnonzero(np.diff(x, prepend=np.nan, append=np.nan))
    if np.diff(changes).max() >= _FLAT_RUN or np.abs(sample.work[LAW, Z, :n]).max() > _OUTLIER:
        return False
    return _clarity(sample.work[TAPE, SIGMA, :n]) > _CLEAR_FOR_SEARCH


def search(
    layout: Layout, sample: Sample, guesses: Array, earlier: list[Array], tolerance: float
) -> list[Optimum]:
    """Follow the first guess of each group and, if in doubt, the first group's others.

    Best first.
    """
    found = [climb(layout, sample, start, tolerance) for start in [*earlier, *guesses[:, 0]]]
    simple = layout.form.p == 1 and layout.form.q <= 1
    if not (_is_clear(sample) and simple and all(optimum.converged for optimum in found)):
        found += [climb(layout, sample, start, tolerance) for start in guesses[0, 1:]]
    return sorted(found, key=lambda optimum: optimum.rank)
