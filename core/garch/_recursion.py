"""The mean and variance recursions, run forward on data or on simulated shocks.

    x[t] = level[t] + d[t],   level[t] = mu + in_mean·g(sigma[t])
    d[t] = sum of ar_i·d[t-i] + sum of ma_j·e[t-j] + e[t],   e[t] = sigma[t]·z[t]

Every model is one vector, theta: the fixed slots below, then ar, ma, alpha, gamma and beta.
Before the sample, d and e are zero in the mean equation, and sigma is theta[START].
"""

import math
from typing import NamedTuple

import numpy as np

from .._kernel import YES, ZERO, inline_kernel, kernel
from .._types import Array
from ._variants import news
from ._variants._garch import GARCH
from ._variants._gjr import GJR

MU, IN_MEAN, OMEGA, POWER, START, TAIL, SKEW, LAGS = range(8)
NO_PREMIUM, VARIANCE, STD, LOG_VARIANCE = range(4)

# The tape holds one row for each quantity and one column for each time.
VALUE, DEVIATION, RESIDUAL, STATE, SIGMA, TAPE_ROWS = range(6)


class Form(NamedTuple):
    """The structure of a model, as the kernels see it."""

    variant: int
    shape: int
    premium: int
    ar: int
    ma: int
    p: int
    q: int
    free_power: int
    free_mean: int
    backcast: int


@inline_kernel
def offsets(form: Form) -> tuple[int, int, int, int, int]:
    """Where ar, ma, alpha, gamma and beta begin in theta."""
    alpha = LAGS + form.ar + form.ma
    return LAGS, LAGS + form.ar, alpha, alpha + form.p, alpha + 2 * form.p


@inline_kernel
def to_state(sigma: float, power: float) -> tuple[float, float, float]:
    """The state for a given sigma, with its derivatives in sigma and power."""
    if power == 0.0:
        return 2.0 * math.log(sigma), 2.0 / sigma, 0.0
    state = sigma**power
    return state, power * state / sigma, state * math.log(sigma)


@inline_kernel
def to_sigma(state: float, power: float) -> float:
    if power == 2.0:
        return math.sqrt(state)
    return math.exp(0.5 * state if power == 0.0 else math.log(state) / power)


@inline_kernel
def premium(kind: int, sigma: float) -> tuple[float, float]:
    """g(sigma) of the in-mean term, and its derivative."""
    if kind == NO_PREMIUM:
        return 0.0, 0.0
    if kind == VARIANCE:
        return sigma * sigma, 2.0 * sigma
    if kind == STD:
        return sigma, 1.0
    return 2.0 * math.log(sigma), 2.0 / sigma


@inline_kernel
def is_common(form: Form) -> bool:
    """GARCH or GJR of order (1, 1) with a plain mean, for which the loops are compiled apart."""
    plain_mean = form.ar + form.ma + form.premium == 0
    return (
        plain_mean
        and form.p == 1
        and form.q == 1
        and (form.variant == GARCH) | (form.variant == GJR)
    )


@inline_kernel
def common_form() -> Form:
    """GJR with gamma at 0 is GARCH."""
    return Form(GJR + ZERO, ZERO, ZERO, ZERO, ZERO, 1 + ZERO, 1 + ZERO, ZERO, ZERO, ZERO)


@inline_kernel
def _recurse(
    form: Form, power: float, theta: Array, inputs: Array, tape: Array, first: int, draw: bool
) -> None:
    ar, ma, alpha, gamma, beta = offsets(form)
    mu, in_mean, omega = theta[MU], theta[IN_MEAN], theta[OMEGA]
    start = theta[START]
    alpha1, gamma1, beta1 = theta[alpha], theta[gamma], theta[beta] if form.q else 0.0
    early = to_state(start, power)[0] if first < max(form.q, 1) else 0.0
    # The first lag stays in registers: most models have no other.
    e, sigma, state = start, start, early
    if first:
        e, sigma, state = tape[RESIDUAL, first - 1], tape[SIGMA, first - 1], tape[STATE, first - 1]
    longer, moving = form.p > 1 or form.q > 1, form.ar + form.ma + form.premium > 0
    for step in range(inputs.size):
        t = max(first + step, 0)  # spares the compiler a check for negative indices
        state = (
            omega + news(form.variant, e, sigma, alpha1, gamma1, power, t > 0)[0] + beta1 * state
        )
        if longer:
            for i in range(1, form.p):
                u = t - 1 - i
                e, sigma = (tape[RESIDUAL, u], tape[SIGMA, u]) if u >= 0 else (start, start)
                a, g = theta[alpha + i], theta[gamma + i]
                state += news(form.variant, e, sigma, a, g, power, u >= 0)[0]
            for j in range(1, form.q):
                state += theta[beta + j] * (tape[STATE, t - 1 - j] if t > j else early)
        sigma = to_sigma(state, power)
        level, expected = mu, 0.0
        if moving:
            level += in_mean * premium(form.premium, sigma)[0]
            for i in range(min(form.ar, t)):
                expected += theta[ar + i] * tape[DEVIATION, t - 1 - i]
            for j in range(min(form.ma, t)):
                expected += theta[ma + j] * tape[RESIDUAL, t - 1 - j]
        if draw:
            e = sigma * inputs[step]
            value = level + expected + e
        else:
            value = inputs[step]
            e = value - level - expected
        tape[VALUE, t], tape[DEVIATION, t], tape[RESIDUAL, t] = value, expected + e, e
        tape[STATE, t], tape[SIGMA, t] = state, sigma


@kernel
def recurse(form: Form, theta: Array, inputs: Array, tape: Array, first: int, draw: bool) -> None:
    """Write the tape from column `first` on. `inputs` are data, or shocks z if `draw`."""
    if is_common(form):
        _recurse(common_form(), 2.0, theta, inputs, tape, first, draw)
    else:
        _recurse(form, theta[POWER], theta, inputs, tape, first, draw)


@kernel
def simulate(
    form: Form, theta: Array, history: Array, shocks: Array, values: Array, sigmas: Array
) -> None:
    """Continue the tape `history` once for each row of `shocks`."""
    first, horizon = history.shape[1], shocks.shape[1]
    tape = np.empty((TAPE_ROWS, first + horizon))
    for row in range(TAPE_ROWS):
        for t in range(first):
            tape[row, t] = history[row, t]
    for path in range(shocks.shape[0]):
        recurse(form, theta, shocks[path], tape, first, YES)
        for t in range(horizon):
            values[path, t], sigmas[path, t] = tape[VALUE, first + t], tape[SIGMA, first + t]
