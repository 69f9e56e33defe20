"""The same model with Student shocks, by reweighted least squares.

It is the auxiliary model of indirect inference, which fits it some six hundred times, and the start
of every other search, since no outlier can lead it astray.
"""

import math

import numpy as np

from .._kernel import kernel
from .._optimize import invert
from .._types import Array, BoolArray
from ..laws.internal import PlainStudent
from ._recursion import sensitivities
from ._sample import Sample

_HUGE = 40.0  # in median moves
TAIL_LIMITS = (1 / 200, 2.0)  # of 1 / nu


@kernel
def _step(matrix: Array, push: Array, size: int, step: Array) -> float:
    """Solve for the step, and return about twice the gain that it should make."""
    for i in range(size):
        matrix[i, i] = matrix[i, i] * (1.0 + 1e-9) + 1e-12
        for j in range(i):
            matrix[j, i] = matrix[i, j]
    invert(matrix, size)
    gain = 0.0
    for i in range(size):
        step[i] = 0.0
        for j in range(size):
            step[i] += matrix[i, j] * push[j]
        gain += step[i] * push[i]
    return gain


@kernel
def _climb(
    x: Array,
    used: BoolArray,
    powers: Array,
    sizes: tuple[int, int, int],
    order: tuple[int, int],
    free: Array,
    fixed: bool,
    shocks: Array,
) -> float:
    """Improve `free`, whose last entry is 1 / nu, and return the gain that is still expected."""
    (means, terms, scales), n, lags = sizes, x.size, order[0] + order[1]
    k = means + terms * lags
    curves, z, slopes = np.empty((1 + lags, n)), np.empty(n), np.empty((n, k))
    best, step, highest, length, gain = free.copy(), np.zeros(free.size), -math.inf, 1.0, math.inf
    for _ in range(300):
        for row in range(1 + lags):
            first, size = (means + (row - 1) * terms, terms) if row else (0, means)
            for t in range(n):
                curves[row, t] = 0.0
                for i in range(size):
                    curves[row, t] += free[first + i] * powers[t, i]
        sensitivities(x, curves, order[0], z, slopes, powers, (means, terms))
        nu, loglik, count = 1.0 / free[-1], 0.0, 0.0
        left, right = np.zeros((k, k)), np.zeros((scales + 1, scales + 1))
        push, pull, slope = np.zeros(k), np.zeros(scales + 1), np.empty(scales + 1)
        # The constant of the density, and its slope in 1 / nu.
        constant = math.lgamma((nu + 1) / 2) - math.lgamma(nu / 2) - math.log(nu) / 2
        up, down = 1.001 * nu, 0.999 * nu
        bend = (
            math.lgamma((up + 1) / 2)
            - math.lgamma(up / 2)
            - math.lgamma((down + 1) / 2)
            + math.lgamma(down / 2)
            - math.log(up / down) / 2
        ) / (up - down)
        for t in range(n):
            scale = 0.0
            for i in range(scales):
                scale += free[k + i] * powers[t, i]
            shocks[t] = r = z[t] / scale
            if not used[t]:
                continue
            weight, log = (nu + 1) / (nu + r * r), math.log1p(r * r / nu)
            loglik, count = loglik + constant - (nu + 1) / 2 * log - math.log(scale), count + 1
            for i in range(k):
                part = weight * slopes[t, i] / scale**2
                push[i] += part * z[t]
                for j in range(i + 1):
                    left[i, j] += part * slopes[t, j]
            for i in range(scales):
                slope[i] = powers[t, i] / scale
                pull[i] += (weight * r * r - 1) * slope[i]
                for j in range(i + 1):
                    right[i, j] += 2 * nu / (nu + 3) * slope[i] * slope[j]
                right[scales, i] += 2 * nu * nu / ((nu + 1) * (nu + 3)) * slope[i]
            score = -nu * nu * (bend - log / 2 + weight * r * r / (2 * nu))
            pull[scales] += score
        if not loglik >= highest - 1e-9:  # too far: back up
            length /= 2
            if length < 1e-6:
                break
        else:
            # Fisher's information for 1 / nu, to within a few percent.
            right[scales, scales] = (
                count * (3.5 * nu * nu + 3.4 * nu + 1.0) * nu / ((nu + 1) * (nu + 1.5) * (nu + 2.0))
            )
            tail_fixed = (
                fixed
                or (free[-1] <= TAIL_LIMITS[0] and pull[scales] < 0)
                or (free[-1] >= TAIL_LIMITS[1] and pull[scales] > 0)
            )
            step[-1] = 0.0
            gain = _step(left, push, k, step) + _step(
                right, pull, scales + (not tail_fixed), step[k:]
            )
            highest, length = loglik, min(2 * length, 1.0)
            for i in range(free.size):
                best[i] = free[i]
            if not gain > 1e-5:
                break
        for i in range(free.size):
            free[i] = best[i] + length * step[i]
        if not fixed:
            free[-1] = min(max(free[-1], TAIL_LIMITS[0]), TAIL_LIMITS[1])
    for i in range(free.size):
        free[i] = best[i]
    return gain


def refit(sample: Sample, x: Array, start: Array, fixed: bool) -> tuple[Array, Array, bool]:
    """The optimum near `start`, its standardised shocks, and whether it was reached.

    The vector is the model's without its shape, and then 1 / nu, which may be `fixed`.
    """
    free, shocks, layout = start.copy(), np.empty(x.size), sample.layout
    x = np.require(x, np.float64, ["C", "W"])
    gain = _climb(
        x, sample.used, sample.powers, layout.sizes, layout.model.order, free, fixed, shocks
    )
    return free, shocks[sample.used], bool(gain < 1e-2)


def _loglik(sample: Sample, free: Array) -> float:
    curves, z, _ = sample.run(free)
    with np.errstate(all="ignore"):
        terms = PlainStudent(1 / free[-1]).logpdf(z / curves.scale) - np.log(curves.scale)
    return float(np.nan_to_num(terms[sample.used].sum(), nan=-np.inf))


def first_fit(sample: Sample, tail: float | None = None, lag: float = 0.0) -> Array:
    """From every coefficient at zero, or with the first AR and MA ones cancelling at `lag`."""
    layout, (p, q) = sample.layout, sample.layout.model.order
    free = np.zeros(layout.parts[2].stop + 1)
    if p and q:
        free[layout.names.index("ar1_0")], free[layout.names.index("ma1_0")] = lag + 0.05, -lag
    free[layout.parts[2].start], free[-1] = np.nanmedian(np.abs(sample.x)) + 0.1, 1 / 3
    starts = [free]
    if q and np.nanmax(np.abs(sample.x)) > _HUGE:
        # After a huge shock, an MA term of zero at its date is a local peak. Two fits avoid it:
        # one that does not see the shock, and least squares, which sees little else.
        starts.append(refit(sample, np.clip(sample.x, -_HUGE / 4, _HUGE / 4), free, True)[0])
        starts.append(free.copy())
        lags = layout.parts[1]
        squares = np.r_[
            starts[1][: lags.stop], np.nanstd(sample.x), np.zeros(layout.sizes[2] - 1), 1e-6
        ]
        starts[2][lags] = refit(sample, sample.x, squares, True)[0][lags]

    def climbed(start: Array) -> Array:
        point = refit(sample, sample.x, start, True)[0]
        point[-1] = tail or point[-1]
        return refit(sample, sample.x, point, tail is not None)[0]

    return max(map(climbed, starts), key=lambda point: _loglik(sample, point))


def first_fits(sample: Sample, tail: float | None) -> list[Array]:
    """A model with both AR and MA terms has several peaks, and so gets several starts."""
    lags = (0.0, 0.7, -0.7) if all(sample.layout.model.order) else (0.0,)
    return [first_fit(sample, tail, lag) for lag in lags]
