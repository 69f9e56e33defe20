"""Maximum likelihood on rescaled data: starting points in, optima out."""

from functools import lru_cache

import numpy as np

from .._types import Array, BoolArray, IntArray
from . import _recursion as slots
from ._layout import Layout
from ._likelihood import value
from ._search import (
    CONVERGED,
    FAILED,
    HELD,
    STALLED,
    Optimum,
    Windows,
    climb,
    curvature,
    follow,
    search,
)

_ON_BOUND = 1e-10
_SEARCH_INTERVAL = 20  # windows between two searches from scratch, while refits stay in doubt


@lru_cache(maxsize=256)
def _variance_guesses(layout: Layout) -> Array:
    theta = layout.base.copy()
    nu_range = layout.law_type._shape.search
    theta[slots.TAIL], theta[slots.SKEW] = 1 / nu_range[1] if nu_range else 0.0, 1.0
    return np.array([layout.with_terms(theta, terms) for terms in layout.variant.guesses()])


def _arma_guesses(form: slots.Form, x: Array) -> list[tuple[float, float, float]]:
    """First AR and MA coefficients, each with the share of the variance that they leave."""
    if not form.ar + form.ma:
        return [(0.0, 0.0, 1.0)]
    d = x - x.mean() * form.free_mean
    rho = float(np.clip(d[1:] @ d[:-1] / (d @ d or 1.0), -0.999, 0.999))
    if not form.ar:
        return [(0.0, 0.9 * rho, 1 / (1 + rho**2))]
    # Nearly cancelling roots form a ridge, with optima anywhere along it.
    ridge = (0.6, -0.6, 0.95, -0.95) if form.ma else ()
    return [(rho, 0.0, 1 - rho**2), *((root, -root, 1.0) for root in ridge)]


def _guesses(layout: Layout, x: Array) -> Array:
    form, groups = layout.form, []
    for ar, ma, share in _arma_guesses(form, x):
        thetas = _variance_guesses(layout).copy()
        if share < 0.9:
            thetas = np.array([layout.rescaled(theta, share**0.5) for theta in thetas])
        thetas[:, slots.MU] = x.mean()
        if form.ar:
            thetas[:, slots.LAGS] = ar
        if form.ma:
            thetas[:, slots.LAGS + form.ar] = ma
        groups.append(thetas[:, layout.free_slots])
    return np.array(groups, order="C")


def fit_windows(
    layout: Layout,
    x: Array,
    starts: IntArray,
    ends: IntArray,
    refit: BoolArray,
    tolerance: float,
    peaks: list[Optimum] | None = None,
) -> tuple[Windows, float]:
    """Fit x[start:end] for each window. Returns the optima, and the scale that they are in.

    The scale comes from the first window alone, so no fit sees later data. A window whose fit
    fails is marked, and takes the latest converged parameters if there are any. `peaks` receives
    every optimum of the latest search.
    """
    first, count, k = starts[0], starts.size, len(layout.free)
    scale = float(x[first : ends[0]].std()) or 1.0
    sample = layout.sample(x[first : ends[-1]] / scale)
    status = np.where(refit, FAILED, HELD).astype(np.int64)
    free, loglik = np.full((count, k), np.nan), np.full(count, np.nan)
    windows = Windows(starts - first, ends - first, status, free, loglik)
    trusted: list[Array] = []  # the latest converged parameters, once there are any
    w, next_search = 0, 0
    while w < count:
        part = sample._replace(x=sample.x[windows.starts[w] : windows.ends[w]])
        if trusted and w < next_search:
            peak = climb(layout, part, trusted[0], tolerance)
        else:
            ends_reached = search(layout, part, _guesses(layout, part.x), trusted, tolerance)
            peak = ends_reached[0]
            if peaks is not None:
                peaks[:] = ends_reached
            next_search = w + _SEARCH_INTERVAL
        status[w] = CONVERGED if peak.converged else STALLED if peak.value < np.inf else FAILED
        if trusted and not peak.converged:
            start = trusted[0].copy()
            peak = Optimum(value(start, part), False, start, curvature(start, part))
        if peak.value < np.inf:
            free[w], loglik[w] = peak.free, -peak.value
        w += 1
        if w < count and np.isfinite(peak.value):
            state = peak.free, peak.inverse, layout.rows, layout.limits
            w = follow(sample, windows, w, *state, tolerance)[0]
        if (good := np.flatnonzero(status[:w] == CONVERGED)).size:
            trusted = [free[good[-1]]]
    loglik -= (ends - starts) * np.log(scale)
    return windows, scale


def active_bounds(layout: Layout, free: Array) -> IntArray:
    return np.flatnonzero(layout.rows @ free - layout.limits < _ON_BOUND)


def snap(layout: Layout, free: Array) -> Array:
    """Put on its bound each parameter that rounding left next to it."""
    free = free.copy()
    for i in active_bounds(layout, free):
        (involved,) = np.nonzero(layout.rows[i])
        if involved.size == 1:
            free[involved] = layout.limits[i] / layout.rows[i, involved] + 0.0
    return free
