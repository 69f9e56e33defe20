"""Exact derivatives of the recursion, by the chain rule in its two directions.

Both take the derivatives of some function in each residual and each sigma, and turn them into
derivatives in theta. `backward` gives their total at a cost that does not grow with the number of
parameters, and drives the optimiser. `forward` keeps the observations apart, as the outer product
of the scores needs.
"""

import math

from .._kernel import inline_kernel, kernel
from .._types import Array
from ._recursion import (
    DEVIATION,
    IN_MEAN,
    MU,
    OMEGA,
    POWER,
    RESIDUAL,
    SIGMA,
    START,
    STATE,
    Form,
    common_form,
    is_common,
    offsets,
    premium,
    to_state,
)
from ._variants import news


@inline_kernel
def _sigma_slopes(state: float, sigma: float, power: float) -> tuple[float, float]:
    """The derivatives of sigma in the state and in the power."""
    if power == 0.0:
        return 0.5 * sigma, 0.0
    return sigma / (power * state), -sigma / (power * power)


@inline_kernel
def _backward(
    form: Form, power: float, theta: Array, tape: Array, n: int, bar: Array, gradient: Array
) -> None:
    ar, ma, alpha, gamma, beta = offsets(form)
    in_mean, start = theta[IN_MEAN], theta[START]
    early, early_start, early_power = to_state(start, power)
    alpha1, gamma1, beta1 = theta[alpha], theta[gamma], theta[beta] if form.q else 0.0
    d_mu = d_in_mean = d_omega = d_alpha1 = d_gamma1 = d_beta1 = 0.0
    d_power = d_start = d_early = 0.0
    # What the first lag hands to the step before stays in registers.
    next_e = next_sigma = next_state = 0.0
    longer, moving = form.p > 1 or form.q > 1, form.ar + form.ma + form.premium > 0
    for t in range(n if longer or moving else 0):
        bar[DEVIATION, t] = bar[STATE, t] = 0.0
    t = n
    while t > 0:  # unlike a falling range, this shows the compiler that no index is negative
        t -= 1
        d_e, d_sigma = bar[RESIDUAL, t] + next_e, bar[SIGMA, t] + next_sigma
        sigma, state = tape[SIGMA, t], tape[STATE, t]
        if moving:
            for i in range(min(form.ar, t)):
                gradient[ar + i] -= d_e * tape[DEVIATION, t - 1 - i]
                bar[DEVIATION, t - 1 - i] -= d_e * theta[ar + i]
            for j in range(min(form.ma, t)):
                gradient[ma + j] -= d_e * tape[RESIDUAL, t - 1 - j]
                bar[RESIDUAL, t - 1 - j] -= d_e * theta[ma + j]
            d_e += bar[DEVIATION, t]
            g, slope = premium(form.premium, sigma)
            d_in_mean -= d_e * g
            d_sigma -= d_e * in_mean * slope
        d_mu -= d_e
        by_state, by_log_state = _sigma_slopes(state, sigma, power)
        if form.free_power:
            d_power += d_sigma * by_log_state * math.log(state)
        d_state = next_state + d_sigma * by_state
        if longer:
            d_state += bar[STATE, t]
            for j in range(1, form.q):
                if t > j:
                    gradient[beta + j] += d_state * tape[STATE, t - 1 - j]
                    bar[STATE, t - 1 - j] += d_state * theta[beta + j]
                else:
                    gradient[beta + j] += d_state * early
                    d_early += d_state * theta[beta + j]
            for i in range(1, form.p):
                u = t - 1 - i
                e, sigma = (tape[RESIDUAL, u], tape[SIGMA, u]) if u >= 0 else (start, start)
                a, g = theta[alpha + i], theta[gamma + i]
                slopes = news(form.variant, e, sigma, a, g, power, u >= 0)
                if u >= 0:
                    bar[RESIDUAL, u] += d_state * slopes[1]
                    bar[SIGMA, u] += d_state * slopes[2]
                else:
                    d_start += d_state * (slopes[1] + slopes[2])
                gradient[alpha + i] += d_state * slopes[3]
                gradient[gamma + i] += d_state * slopes[4]
                d_power += d_state * slopes[5]
        e, sigma, state = start, start, early
        if t > 0:
            e, sigma, state = tape[RESIDUAL, t - 1], tape[SIGMA, t - 1], tape[STATE, t - 1]
        slopes = news(form.variant, e, sigma, alpha1, gamma1, power, t > 0)
        next_e, next_state = d_state * slopes[1], d_state * beta1
        next_sigma = d_state * slopes[2] if slopes[2] != 0.0 else 0.0
        d_omega += d_state
        d_alpha1 += d_state * slopes[3]
        d_gamma1 += d_state * slopes[4]
        d_beta1 += d_state * state
        d_power += d_state * slopes[5]
    d_early += next_state
    gradient[alpha] += d_alpha1
    gradient[gamma] += d_gamma1
    if form.q:
        gradient[beta] += d_beta1
    gradient[MU] += d_mu
    gradient[IN_MEAN] += d_in_mean
    gradient[OMEGA] += d_omega
    gradient[POWER] += d_power + d_early * early_power
    gradient[START] += d_start + next_e + next_sigma + d_early * early_start


@kernel
def backward(form: Form, theta: Array, tape: Array, n: int, bar: Array, gradient: Array) -> None:
    """Add to `gradient`. `bar` has the tape's layout, with rows RESIDUAL and SIGMA filled in."""
    if is_common(form):
        _backward(common_form(), 2.0, theta, tape, n, bar, gradient)
    else:
        _backward(form, theta[POWER], theta, tape, n, bar, gradient)


@kernel
def forward(
    form: Form, theta: Array, tape: Array, bar: Array, moves: Array, ring: Array, scores: Array
) -> None:
    """Write each observation's derivatives along each row of `moves`, a direction in theta.

    `bar` is as for `backward`. `ring` holds the derivatives of the latest columns of the tape, and
    has the shape (longest lag + 1, directions, tape rows).
    """
    ar, ma, alpha, gamma, beta = offsets(form)
    in_mean, power, start = theta[IN_MEAN], theta[POWER], theta[START]
    early, early_start, early_power = to_state(start, power)
    size, now, depth = moves.shape[0], 0, ring.shape[0]
    for t in range(scores.shape[1]):
        now = max(now + 1, 0) if now + 1 < depth else 0
        for i in range(form.p):
            u, then = t - 1 - i, now - 1 - i
            e, sigma = (tape[RESIDUAL, u], tape[SIGMA, u]) if u >= 0 else (start, start)
            slopes = news(form.variant, e, sigma, theta[alpha + i], theta[gamma + i], power, u >= 0)
            for k in range(size):
                total = ring[now, k, STATE] if i else moves[k, OMEGA]
                total += slopes[3] * moves[k, alpha + i] + slopes[4] * moves[k, gamma + i]
                total += slopes[5] * moves[k, POWER]
                if u >= 0:
                    total += slopes[1] * ring[then, k, RESIDUAL] + slopes[2] * ring[then, k, SIGMA]
                else:
                    total += (slopes[1] + slopes[2]) * moves[k, START]
                ring[now, k, STATE] = total
        by_state, by_log_state = _sigma_slopes(tape[STATE, t], tape[SIGMA, t], power)
        by_power = by_log_state * math.log(tape[STATE, t]) if form.free_power else 0.0
        g, slope = premium(form.premium, tape[SIGMA, t])
        for k in range(size):
            d_state = ring[now, k, STATE]
            for j in range(form.q):
                if t > j:
                    state, d_past = tape[STATE, t - 1 - j], ring[now - 1 - j, k, STATE]
                else:
                    state = early
                    d_past = early_start * moves[k, START] + early_power * moves[k, POWER]
                d_state += theta[beta + j] * d_past + state * moves[k, beta + j]
            d_sigma = by_state * d_state + by_power * moves[k, POWER]
            d_e = d_deviation = -(moves[k, MU] + g * moves[k, IN_MEAN] + in_mean * slope * d_sigma)
            for i in range(min(form.ar, t)):
                d_e -= theta[ar + i] * ring[now - 1 - i, k, DEVIATION]
                d_e -= tape[DEVIATION, t - 1 - i] * moves[k, ar + i]
            for j in range(min(form.ma, t)):
                d_e -= theta[ma + j] * ring[now - 1 - j, k, RESIDUAL]
                d_e -= tape[RESIDUAL, t - 1 - j] * moves[k, ma + j]
            ring[now, k, STATE], ring[now, k, SIGMA] = d_state, d_sigma
            ring[now, k, RESIDUAL], ring[now, k, DEVIATION] = d_e, d_deviation
            scores[k, t] = bar[RESIDUAL, t] * d_e + bar[SIGMA, t] * d_sigma
