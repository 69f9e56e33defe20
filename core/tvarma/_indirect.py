"""Indirect inference (El Fahfouhi 3.3).

The Student model is fitted to the data. The parameters are then moved until its mean fit to paths
simulated from them, always with the same random numbers, is that same one.
"""

from functools import partial

import numpy as np

from .._errors import InputError
from .._notices import NOT_CONVERGED
from .._parallel import parallel_map
from .._types import Array, Progress
from ..laws.internal import MOST_BETA
from ._estimate import Estimate, from_student, least_alpha, student_tail
from ._layout import largest_roots
from ._sample import Sample, paths, shocks_needed
from ._student import TAIL_LIMITS, first_fits, refit

_ROUNDS, _CLOSE = 12, 0.03  # in standard errors
_KNOWN_TAIL = 1 / 3  # of the Student model, when alpha is known and nu has nothing to find


def _lean(shocks: Array) -> float:
    """What tells beta, which a symmetric law cannot."""
    low, middle, high = np.quantile(shocks, [0.05, 0.5, 0.95])
    return float((low + high - 2 * middle) / (high - low))


def indirect(sample: Sample, count: int, seed: int, progress: Progress | None) -> Estimate:
    layout, n = sample.layout, sample.x.size
    tail, size = _KNOWN_TAIL if layout.model.alpha else student_tail(layout), layout.parts[2].stop
    student = max(
        first_fits(sample, tail),
        key=lambda fit: np.nan_to_num(sample.terms(from_student(layout, fit)).sum(), nan=-np.inf),
    )

    def summary(x: Array, start: Array) -> tuple[Array, Array, bool]:
        with_gaps = np.where(np.isnan(sample.x), np.nan, x)
        fit, shocks, reached = refit(sample, with_gaps, start, tail is not None)
        shape = [_lean(shocks) if name == "beta" else fit[-1] for name in layout.shape]
        return np.r_[fit[:size], shape], fit, reached

    target, _, reached = summary(sample.x, student)
    warm = [student] * count

    def simulated(free: Array) -> Array:
        curves = layout.curves(free, sample.powers[:: n // 200 + 1])
        if max(largest_roots(curves.ar).max(), largest_roots(-curves.ma).max()) > 1.02:
            raise InputError(
                "Indirect inference simulates the model, which is not stable and invertible "
                "here. Use a lower order, or maximum likelihood."
            )
        rows = paths(layout, free, n, layout.draws(free, (count, shocks_needed(n)), seed))
        refits = parallel_map(lambda i: summary(rows[i], warm[i]), range(count))
        warm[:] = [fit if settled else student for _, fit, settled in refits]
        return np.array([figures for figures, _, _ in refits])

    limits = {
        "alpha": (least_alpha(layout), 1.9999),
        "beta": (-MOST_BETA, MOST_BETA),
        "nu": TAIL_LIMITS,
    }
    low, high = np.array([*[(-np.inf, np.inf)] * size, *(limits[name] for name in layout.shape)]).T
    free, slopes = from_student(layout, student), np.eye(target.size)
    for done in range(_ROUNDS):
        fits = simulated(free)
        mean, spread = fits.mean(axis=0), fits.std(axis=0) + 1e-12
        # The Student coefficients follow the true ones one for one, and its scale in proportion.
        scales = np.arange(size)[layout.parts[2]]
        powers = sample.powers[:, : scales.size]
        slopes[scales, scales] = (powers @ mean[scales]).mean() / (powers @ free[scales]).mean()
        for j in range(size, free.size) if done % 3 == 0 else ():
            nudge = 0.02 * np.eye(free.size)[j] * (-1 if free[j] + 0.02 > high[j] else 1)
            slopes[:, j] = (simulated(free + nudge).mean(axis=0) - mean) / nudge[j]
        moving = np.ones(free.size, bool)
        for _ in range(3):  # a parameter that pushes against its bound gives up its equation
            step = np.zeros(free.size)
            step[moving] = np.linalg.lstsq(slopes[moving][:, moving], (target - mean)[moving])[0]
            moving &= ~(((free <= low) & (step < 0)) | ((free >= high) & (step > 0)))
            if "beta" in layout.shape and "alpha" in layout.shape and free[size] >= high[size]:
                moving[-1] = False
        if progress:
            progress(done + 1, _ROUNDS)
        if converged := bool((np.abs(target - mean) < _CLOSE * spread)[moving].all()):
            break
        step *= min(1.0, 0.25 / (np.abs(step[size : size + 1]).sum() + 1e-12))
        free = np.clip(free + step, low, high)
    response = np.zeros_like(slopes)
    response[np.ix_(moving, moving)] = np.linalg.pinv(slopes[moving][:, moving])
    covariance = (1 + 1 / count) * response @ np.atleast_2d(np.cov(fits.T)) @ response.T
    on_bound = np.flatnonzero((free <= low) | (free >= high))
    edges = [f"{layout.names[i]} is on its bound." for i in on_bound]
    converged = converged and reached
    warnings = tuple(edges) if converged else (NOT_CONVERGED, *edges)
    return Estimate(free, converged, warnings, partial(list, [covariance]))
