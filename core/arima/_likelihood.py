"""The exact Gaussian likelihood of a seasonal ARMA model and its gradient, for the optimiser.

With a(B) x = b(B) e, the series u = x / b(B) is a pure autoregression, a(B) u = e. Its r values
before the sample, c, have a precision matrix K that is quadratic in a (Gohberg and Semencul). The
residuals are linear in them: e = e0 + P M c, where P shifts the impulse response of 1 / b(B) and M
is the Bezout matrix of a and b. Integrating c out gives

    -2 log L = n log S + log|K + M'P'P M| - log|K| + constant,    S = min over c of e'e + c'K c.

The mean and the drift are found in the same least-squares step. Unlike a Kalman filter, this costs
O(n r) however close a root is to the unit circle. The gradient comes from one backward pass.

The free parameters are the partial autocorrelations of each factor: through tanh for the
autoregressions, and as they are for the moving averages, which can then reach the unit circle.
"""

import math
from typing import NamedTuple

import numpy as np

from .._kernel import kernel, vector_kernel
from .._optimize import assign, invert, minimize
from .._types import Array, IntArray


class Problem(NamedTuple):
    """`columns` has the differenced series, then its regressors. `orders` is p, q, P, Q, period."""

    columns: Array
    orders: IntArray


@kernel
def expand(partials: Array, orders: IntArray) -> Array:
    """Two rows: the coefficients of a(B) and of b(B), from 1 at lag 0."""
    p, q, big_p, big_q, period = orders[0], orders[1], orders[2], orders[3], orders[4]
    product = np.zeros((2, max(p + period * big_p, q + period * big_q) + 1))
    factors, first = np.zeros((4, partials.size + 1)), 0
    for which in range(4):
        factor = factors[which]
        factor[0] = 1.0
        for k in range(1, orders[which] + 1):  # Durbin and Levinson
            partial = partials[first + k - 1]
            for i in range(k // 2 + 1):
                low, high = factor[i], factor[k - i]
                factor[i], factor[k - i] = low - partial * high, high - partial * low
        first += orders[which]
    for side in range(2):
        for i in range(orders[side] + 1):
            for j in range(orders[side + 2] + 1):
                product[side, i + period * j] += factors[side, i] * factors[side + 2, j]
    return product


@vector_kernel
def _dot(a: Array, b: Array) -> float:
    total = 0.0
    for i in range(min(a.size, b.size)):
        total += a[i] * b[i]
    return total


@vector_kernel
def _add(target: Array, weight: float, source: Array) -> None:
    if weight != 0.0:
        for i in range(min(target.size, source.size)):
            target[i] += weight * source[i]


@vector_kernel
def _divide(x: Array, b: Array, far: IntArray) -> None:
    """x / b(B) in place, after the b.size - 1 values that precede the sample.

    `far` lists the lags of b beyond the first two, which are kept in registers.
    """
    r = b.size - 1
    first, second = b[1], b[2] if r > 1 else 0.0
    if far.size == 0 and first == 0.0 and second == 0.0:
        return
    last, before = x[r - 1], x[max(r - 2, 0)]
    for t in range(r, x.size):
        value = x[np.uint64(t)] - second * before
        for lag in far:
            value -= b[np.uint64(lag)] * x[np.uint64(t - lag)]
        last, before = value - first * last, last
        x[np.uint64(t)] = last


@vector_kernel
def _multiply(product: Array, a: Array, u: Array) -> None:
    """Fill `product` with a(B) u, where `u` has a.size - 1 values before the sample."""
    r = a.size - 1
    present, previous = u[r:], u[r - 1 :]
    for t in range(product.size):
        product[t] = present[t] + a[1] * previous[t]
    for i in range(2, r + 1):
        _add(product, a[i], u[r - i :])


@vector_kernel
def _times(left: Array, right: Array) -> Array:
    """left @ right.T"""
    product = np.empty((left.shape[0], right.shape[0]))
    for i in range(left.shape[0]):
        for j in range(right.shape[0]):
            total = 0.0
            for k in range(left.shape[1]):
                total += left[i, k] * right[j, k]
            product[i, j] = total
    return product


@kernel
def _impulse(b: Array, far: IntArray, n: int) -> Array:
    """The response of 1 / b(B), cut where it has died out: subnormal numbers are slow."""
    r = b.size - 1
    x, done = np.zeros(r + n), 0
    x[r] = 1.0
    while done < n:
        end = min(done + done // 2 + r + 24, n)
        _divide(x[done : r + end], b, far)
        done = end
        if _dot(x[done : done + r], x[done : done + r]) < 1e-34:
            break
    return x[r : r + done]


@kernel
def _backward(x: Array, b: Array, far: IntArray) -> None:
    """x / b(F) in place, the transpose of `_divide`."""
    r, n = b.size - 1, x.size
    work = np.zeros(r + n)
    for t in range(n):
        work[np.uint64(r + t)] = x[np.uint64(n - 1 - t)]
    _divide(work, b, far)
    for t in range(n):
        x[t] = work[np.uint64(r + n - 1 - t)]


@kernel
def _evaluate(columns: Array, a: Array, b: Array, lags: Array, slopes: Array) -> float:
    """Minus the log-likelihood less a constant. Adds its derivatives in a and b to `slopes`.

    `lags` is not zero where a and b can be.
    """
    m, n = columns.shape
    r = a.size - 1
    far, count = np.empty(r, np.int64), 0
    for lag in range(r, 2, -1):
        if b[lag] != 0.0:
            far[count] = lag
            count += 1
    far = far[:count]
    pi = _impulse(b, far, n)
    ends = np.zeros(r)  # the last r values of the whole response, backwards
    for i in range(n - pi.size, r):
        ends[i] = pi[n - 1 - i]

    prior, bezout, gram = np.empty((r, r)), np.empty((r, r)), np.empty((r, r))
    for i in range(r):
        for j in range(r):
            prior[i, j] = a[i] * a[j] - a[r - i] * a[r - j]
            bezout[i, j] = b[i] * a[j + 1] - a[i] * b[j + 1]
            if i > 0 and j + 1 < r:
                bezout[i, j] += bezout[i - 1, j + 1]
            if i > 0 and j > 0:
                prior[i, j] += prior[i - 1, j - 1]
                gram[i, j] = gram[i - 1, j - 1] - ends[i - 1] * ends[j - 1]
            else:
                gram[i, j] = _dot(pi, pi[i + j :])
    turned = np.empty((r, r))
    for i in range(r):
        for j in range(r):
            turned[i, j] = bezout[j, i]
    spread, cover = _times(turned, _times(turned, gram)), prior.copy()
    for i in range(r):
        _add(spread[i], 1.0, prior[i])
    log_ratio = invert(spread, r) - invert(cover, r)
    if not log_ratio > -1e-6:  # below zero only when rounding has taken over
        return math.inf

    plain, pulls, divided = np.empty((m, n)), np.empty((m, r)), np.zeros((m, r + n))
    for k in range(m):
        assign(divided[k, r:], columns[k])
        _divide(divided[k], b, far)
        _multiply(plain[k], a, divided[k])
        for i in range(r):
            pulls[k, i] = _dot(pi, plain[k, i:])
    pulls = _times(pulls, turned)
    starts = _times(pulls, spread)
    cross, explained = _times(plain, plain), _times(pulls, starts)
    normal = np.empty((m, m))
    for k in range(1, m):
        for j in range(1, m):
            normal[k - 1, j - 1] = cross[k, j] - explained[k, j]
    if math.isnan(invert(normal, m - 1)):
        return math.inf
    # Past the impulse response, the values before the sample no longer matter to u.
    u, c, head = divided[0], np.zeros(r), min(r + pi.size, n)
    assign(u[r : r + head], columns[0])
    _add(c, -1.0, starts[0])
    for k in range(1, m):
        weight = 0.0
        for j in range(1, m):
            weight -= normal[k - 1, j - 1] * (cross[j, 0] - explained[j, 0])
        _add(u[r : r + head], weight, columns[k])
        _add(u[r + head :], weight, divided[k, r + head :])
        _add(c, -weight, starts[k])
    for j in range(r):
        u[r - 1 - j] = c[j]
    _divide(u[: r + head], b, far)
    e = plain[0]
    _multiply(e, a, u)
    squares = _dot(e, e)
    for i in range(r):
        squares += c[i] * _dot(prior[i], c)
    if not 0.0 < squares < math.inf:
        return math.inf

    # S is at its minimum in c and in the regression, so that neither needs differentiating.
    precision, back = n / squares, np.zeros(n)
    for i in range(r + 1):
        _add(back, a[i], e[i:])
    _backward(back, b, far)
    mixed = _times(spread, bezout)
    by_bezout = _times(gram, mixed)
    for i in range(r):
        for j in range(r):
            turned[i, j] = mixed[j, i]
            cover[i, j] = 0.5 * (spread[i, j] - cover[i, j] + precision * c[i] * c[j])
    by_prior, by_gram, by_pi = cover, _times(bezout, turned), np.zeros(pi.size)
    for i in range(r - 1, -1, -1):
        for j in range(r):
            slopes[0, i] += 2.0 * by_prior[i, j] * a[j]
            slopes[0, r - i] -= 2.0 * by_prior[i, j] * a[r - j]
            slopes[0, j + 1] += by_bezout[i, j] * b[i]
            slopes[0, i] -= by_bezout[i, j] * b[j + 1]
            slopes[1, i] += by_bezout[i, j] * a[j + 1]
            slopes[1, j + 1] -= by_bezout[i, j] * a[i]
            if i > 0 and j + 1 < r:
                by_bezout[i - 1, j + 1] += by_bezout[i, j]
            if i > 0 and j > 0:
                by_prior[i - 1, j - 1] += by_prior[i, j]
                by_gram[i - 1, j - 1] += by_gram[i, j]
                if n - i < pi.size:
                    by_pi[n - i] -= by_gram[i, j] * ends[j - 1]
            else:
                _add(by_pi, 0.5 * by_gram[i, j], pi[i + j :])
                _add(by_pi[i + j :], 0.5 * by_gram[i, j], pi)
    _backward(by_pi, b, far)
    for i in range(1, r + 1):
        if lags[0, i] != 0.0:
            slopes[0, i] += precision * _dot(e, u[r - i :])
        if lags[1, i] != 0.0:
            slopes[1, i] -= precision * _dot(back, u[r - i :]) + _dot(by_pi[i:], pi)
    return 0.5 * (n * math.log(squares / n) + log_ratio)


@kernel
def objective(free: Array, gradient: Array, problem: Problem) -> float:
    """Minus the log-likelihood, less n (1 + log 2 pi) / 2, for at least one AR or MA term."""
    orders, partials, negative = problem.orders, free.copy(), np.empty(free.size)
    seasonal = orders[0] + orders[1]
    for i in range(free.size):
        gradient[i], negative[i] = 1.0, -0.5
        if i < orders[0] or seasonal <= i < seasonal + orders[2]:
            partials[i] = math.tanh(free[i])
            gradient[i] = 1.0 - partials[i] ** 2
    both = expand(partials, orders)
    slopes = np.zeros(both.shape)
    value = _evaluate(problem.columns, both[0], both[1], expand(negative, orders), slopes)
    # The coefficients are linear in each partial autocorrelation, so a unit step is exact.
    for i in range(free.size):
        held = partials[i]
        partials[i] += 1.0
        moved, total = expand(partials, orders), 0.0
        partials[i] = held
        for side in range(2):
            for lag in range(1, both.shape[1]):
                total += slopes[side, lag] * (moved[side, lag] - both[side, lag])
        gradient[i] *= total
    return value


@kernel
def climb(
    free: Array, inverse: Array, rows: Array, limits: Array, tolerance: float, problem: Problem
) -> tuple[float, float]:
    return minimize(objective, problem, free, inverse, rows, limits, tolerance)
