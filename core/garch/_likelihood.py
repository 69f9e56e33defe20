"""The log-likelihood: a start-up value, then the recursion, then the law.

The start-up variance is a weighted mean of squared residuals. "sample" weighs them all equally
(Fiorentini, Calzolari and Panattoni 1996); "backcast" gives the first 75 weights that decay by
0.94, and for a plain mean takes residuals about the sample mean, as arch does. Otherwise they are
the residuals at the current parameters, which a first pass of the recursion supplies.
"""

import math
from typing import NamedTuple

import numpy as np

from .._kernel import NO, ZERO, kernel, template_kernel, vector_kernel
from .._optimize import dot
from .._types import Array
from ..laws.internal import log_density, vector_log
from ._derivatives import backward, forward
from ._recursion import LAGS, RESIDUAL, SIGMA, SKEW, START, TAIL, TAPE_ROWS, Form, recurse

# Layers of the work space, each shaped like a tape, and the rows of the last.
TAPE, BAR, LAW, LAYERS = range(4)
Z, D_Z, D_TAIL, D_SKEW = range(4)

_DECAY, _BACKCAST_LENGTH = 0.94, 75

# Rows of `Sample.vectors`, each as long as theta.
THETA, START_SLOPE, SLOPE, VECTORS = range(4)


class Sample(NamedTuple):
    """A model (theta = base + free @ basis), its data, and room to work in."""

    form: Form
    base: Array
    basis: Array
    x: Array
    work: Array
    vectors: Array


@kernel
def _has_stable_roots(coefficients: Array, sign: float, a: Array) -> bool:
    """Whether 1 - sign·sum of c_i·B^i has all roots outside the unit circle (Schur-Cohn)."""
    for i in range(coefficients.size):
        a[0, i] = sign * coefficients[i]
    for m in range(coefficients.size - 1, -1, -1):
        last = a[0, m]
        if not abs(last) < 1.0:
            return False
        for i in range(m):
            a[1, i] = (a[0, i] + last * a[0, m - 1 - i]) / (1.0 - last * last)
        for i in range(m):
            a[0, i] = a[1, i]
    return True


@vector_kernel
def moments(x: Array) -> tuple[float, float]:
    """The mean, and the variance about it."""
    mean = spread = 0.0
    for t in range(x.size):
        mean += x[t]
    mean /= x.size
    for t in range(x.size):
        spread += (x[t] - mean) * (x[t] - mean)
    return mean, spread / x.size


@template_kernel
def _start_up(form: Form, theta: Array, x: Array, work: Array, slope: Array) -> None:
    """Set theta[START], and its derivatives in the other parameters in `slope`."""
    count, decay = (min(x.size, _BACKCAST_LENGTH), _DECAY) if form.backcast else (x.size, 1.0)
    total = (1.0 - decay ** float(count)) / (1.0 - decay) if form.backcast else float(count)
    mean, spread = moments(x)
    centre = mean if form.free_mean else 0.0
    square, weight = 0.0, 1.0 / total
    for t in range(count):
        square += weight * (x[t] - centre) * (x[t] - centre)
        weight *= decay
    # A series that opens with a flat stretch must still start from a positive variance.
    floor = 1e-8 * spread
    theta[START] = math.sqrt(max(square, floor))
    for k in range(slope.size):
        slope[k] = 0.0
    if form.backcast and form.ar + form.ma == 0:
        return
    tape, bar = work[TAPE], work[BAR]
    recurse(form, theta, x[:count], tape, ZERO, NO)
    square, weight = 0.0, 1.0 / total
    for t in range(count):
        bar[RESIDUAL, t], bar[SIGMA, t] = weight * tape[RESIDUAL, t], 0.0
        square += bar[RESIDUAL, t] * tape[RESIDUAL, t]
        weight *= decay
    if floor < square < math.inf:
        backward(form, theta, tape, count, bar, slope)
        theta[START], slope[START] = math.sqrt(square), 0.0
        for k in range(slope.size):
            slope[k] /= theta[START]


@vector_kernel
def _score_terms(form: Form, theta: Array, n: int, work: Array) -> tuple[float, float, float]:
    """The tape's log-likelihood and its derivatives in tail and skew. Fills the BAR layer."""
    e, sigma = work[TAPE, RESIDUAL], work[TAPE, SIGMA]
    z, d_z = work[LAW, Z, :n], work[LAW, D_Z]
    d_tail, d_skew = work[LAW, D_TAIL], work[LAW, D_SKEW]
    bar_e, bar_sigma = work[BAR, RESIDUAL], work[BAR, SIGMA]
    total, squares, extremes = 0.0, 0.0, 0.0
    for t in range(n):
        bar_e[t] = precision = 1.0 / sigma[t]
        z[t] = e[t] * precision
        total -= vector_log(sigma[t])
        squares += z[t] * z[t]
        extremes += sigma[t] + precision
    if not (squares < 1e100 and extremes < 1e100):
        return -math.inf, 0.0, 0.0
    total += log_density(form.shape, theta[TAIL], theta[SKEW], z, d_z, d_tail, d_skew)
    by_tail = by_skew = 0.0
    for t in range(n):
        bar_sigma[t] = -(1.0 + z[t] * d_z[t]) * bar_e[t]
        bar_e[t] *= d_z[t]
        by_tail += d_tail[t]
    if theta[SKEW] != 0.0:
        for t in range(n):
            by_skew += d_skew[t]
    return total, by_tail, by_skew


@kernel
def objective(free: Array, gradient: Array, sample: Sample) -> float:
    """Minus the log-likelihood, or infinity where the model cannot run.

    Fills `gradient` unless it is empty, and leaves theta and its tape in the sample.
    """
    form, base, basis, x, work, vectors = sample
    theta, start_slope, slope = vectors[THETA], vectors[START_SLOPE], vectors[SLOPE]
    for j in range(base.size):
        theta[j] = base[j]
        for i in range(free.size):
            theta[j] += free[i] * basis[i, j]
    ma, spare = LAGS + form.ar, vectors[START_SLOPE:]
    if form.ar > 2 and not _has_stable_roots(theta[LAGS:ma], 1.0, spare):
        return math.inf
    if form.ma > 2 and not _has_stable_roots(theta[ma : ma + form.ma], -1.0, spare):
        return math.inf
    _start_up(form, theta, x, work, start_slope)
    recurse(form, theta, x, work[TAPE], ZERO, NO)
    total, by_tail, by_skew = _score_terms(form, theta, x.size, work)
    if not total > -math.inf:
        return math.inf
    if gradient.size:
        for j in range(base.size):
            slope[j] = 0.0
        backward(form, theta, work[TAPE], x.size, work[BAR], slope)
        slope[TAIL], slope[SKEW] = by_tail, by_skew
        for i in range(free.size):
            gradient[i] = -dot(basis[i], slope) - slope[START] * dot(basis[i], start_slope)
            if not abs(gradient[i]) < math.inf:
                return math.inf
    return -total


def new_sample(form: Form, base: Array, basis: Array, x: Array) -> Sample:
    work = np.empty((LAYERS, TAPE_ROWS, x.size))
    return Sample(form, base, basis, x, work, np.zeros((VECTORS, base.size)))


def value(free: Array, sample: Sample) -> float:
    return objective(free, np.empty(0), sample)


def scores(free: Array, sample: Sample) -> Array:
    """The derivatives of each observation's log-likelihood, in a row each. NaN if undefined."""
    form, _, basis, x, work, vectors = sample
    if value(free, sample) == math.inf:
        return np.full((free.size, x.size), np.nan).T
    # The law's parameters come last, and do not enter the recursion.
    shapes = [row for slot, row in ((TAIL, D_TAIL), (SKEW, D_SKEW)) if basis[:, slot].any()]
    count, terms = free.size - len(shapes), np.empty((free.size, x.size))
    moves = basis[:count].copy()
    moves[:, START] = moves @ vectors[START_SLOPE]
    ring = np.empty((max(form.ar, form.ma, form.p, form.q) + 1, count, TAPE_ROWS))
    forward(form, vectors[THETA], work[TAPE], work[BAR], moves, ring, terms)
    terms[count:] = work[LAW, shapes, : x.size]
    return terms.T
