"""The tape of a model with given parameters: on data, on simulated shocks, and in expectation."""

import numpy as np

from .._types import Array
from . import _recursion as slots
from ._layout import Layout
from ._likelihood import THETA, new_sample, value
from ._variants import news


def started(layout: Layout, theta: Array, x: Array) -> Array:
    """theta with the start-up value that goes with these data."""
    sample = new_sample(layout.form, theta, layout.basis[:0], x)
    value(np.empty(0), sample)
    return np.asarray(sample.vectors[THETA])


def run(layout: Layout, theta: Array, x: Array, history: Array | None = None) -> Array:
    """The tape over `x`, from the start-up or from the end of the tape `history`."""
    first = 0 if history is None else layout.depth
    tape = np.empty((slots.TAPE_ROWS, first + x.size))
    if history is None:
        theta = started(layout, theta, x)
    else:
        tape[:, :first] = history[:, -first:]
    slots.recurse(layout.form, theta, x, tape, first, False)
    return tape


def draw(layout: Layout, theta: Array, history: Array, shocks: Array) -> tuple[Array, Array]:
    """Values and volatilities after `history`, a path for each row of standardised shocks."""
    shocks = np.require(shocks, np.float64, ["C", "W"])
    values, sigmas = np.empty_like(shocks), np.empty_like(shocks)
    recent = np.ascontiguousarray(history[:, -layout.depth :])
    slots.simulate(layout.form, theta, recent, shocks, values, sigmas)
    return values, sigmas


def sigma_of(state: Array | float, power: float) -> Array:
    return np.asarray(np.exp(state / 2) if power == 0 else state ** (1 / power))


def calm_history(layout: Layout, state: float, power: float) -> Array:
    """A tape at rest in the given state, on which every past shock is zero."""
    tape = np.zeros((slots.TAPE_ROWS, layout.depth))
    tape[slots.STATE], tape[slots.SIGMA] = state, sigma_of(state, power)
    return tape


def lag_news(layout: Layout, theta: Array, lag: int, e: float, sigma: float) -> float:
    """What a residual adds to the state `lag` + 1 steps later."""
    terms = layout.terms(theta)
    alpha, gamma = terms.alpha[lag], terms.gamma[lag]
    return news(layout.form.variant, e, sigma, alpha, gamma, terms.power, True)[0]


def expected_sigmas(
    layout: Layout,
    theta: Array,
    history: Array,
    horizon: int,
    response: tuple[Array, Array],
    added: Array | None = None,
) -> Array:
    """Sigma at the expected state, with each unseen news term replaced by its expectation.

    `added` is what regressors add to each state.
    """
    terms, depth, (slope, constant) = layout.terms(theta), layout.depth, response
    e, sigma = history[slots.RESIDUAL, -depth:], history[slots.SIGMA, -depth:]
    states = list(history[slots.STATE, -depth:])
    for t in range(depth, depth + horizon):
        state = terms.omega + sum(b * states[t - 1 - j] for j, b in enumerate(terms.beta))
        if added is not None:
            state += added[t - depth]
        for i in range(layout.form.p):
            if (u := t - 1 - i) < depth:
                state += lag_news(layout, theta, i, e[u], sigma[u])
            else:
                state += slope[i] * states[u] + constant[i]
        states.append(state)
    return sigma_of(np.array(states[depth:]), terms.power)


def expected_values(layout: Layout, theta: Array, history: Array, sigmas: Array) -> Array:
    """The mean forecast, with the volatility forecast in the in-mean term."""
    form = layout.form
    unshocked = draw(layout, theta, history, np.zeros((1, sigmas.size)))
    values = unshocked[0][0]
    if form.premium != slots.NO_PREMIUM:
        for t, (wanted, used) in enumerate(zip(sigmas, unshocked[1][0], strict=True)):
            gap = slots.premium(form.premium, wanted)[0] - slots.premium(form.premium, used)[0]
            values[t] += theta[slots.IN_MEAN] * gap
    return np.asarray(values)
