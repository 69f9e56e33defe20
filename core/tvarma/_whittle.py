"""Dahlhaus's block Whittle estimator (El Fahfouhi 3.2), which sees second moments alone."""

import math
from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd

from .._errors import QuantailError
from .._maximum import Optimum, Problem
from .._parallel import parallel_map
from .._types import Array, BoolArray
from ._estimate import Estimate, bounds, from_student, scale_bounds, unpublished
from ._layout import Layout
from ._sample import Sample, paths, shocks_needed
from ._student import first_fit

_REPLICATIONS = 100
NO_VARIANCE = (
    "Whittle's scale is a standard deviation, which these shocks lack. It is far too large, and "
    "so the likelihood and the bands are wrong."
)


def _periodograms(blocks: Array, known: BoolArray, taper: Array) -> Array:
    """Each lag's sum of products is made up for the pairs that gaps take from it (Parzen 1963)."""
    length = taper.size

    def products(rows: Array) -> Array:
        return np.fft.irfft(np.abs(np.fft.rfft(rows * taper, 2 * length)) ** 2)

    pairs, present = products(np.ones(length)), products(known.astype(float))
    factors = pairs / np.maximum(present, 0.1 * pairs + 1e-12)
    return np.fft.rfft(products(blocks) * factors).real[:, 2:length:2] / pairs[0]


def _coefficients(sample: Sample, x: Array, start: Array) -> Optimum:
    """Of the lags and the scale. Blocks of n^0.8 values, under a cosine taper, move by a fifth."""
    layout, n = sample.layout, x.size
    length, means = math.floor(n**0.8), layout.sizes[0]
    firsts = np.arange(0, n - length + 1, max(length // 5, 1))
    taper = np.sin(np.pi * (np.arange(length) + 0.5) / length) ** 2
    known, design = ~np.isnan(x), sample.powers[:, :means]
    level = np.linalg.lstsq(design[known], x[known])[0]
    rows = firsts[:, None] + np.arange(length)
    periodogram = _periodograms(np.nan_to_num(x - design @ level)[rows], known[rows], taper)
    weights = (known[rows] * taper**2).sum(axis=1, keepdims=True)
    lags, harmonics = np.arange(1, max(layout.model.order) + 1), np.arange(1, (length + 1) // 2)
    waves = np.exp(-2j * np.pi * np.outer(lags, harmonics) / length)
    powers = layout.powers((firsts + length / 2) / n)
    share = n / (firsts.size * length) * (weights > 0.5 * (taper**2).sum())

    def terms(free: Array) -> Array:
        curves = layout.curves(free, powers)
        spectrum = (
            curves.scale[:, None] ** 2
            * np.abs(1 + curves.ma @ waves[: curves.ma.shape[1]]) ** 2
            / np.abs(1 - curves.ar @ waves[: curves.ar.shape[1]]) ** 2
        )
        return -(share * (np.log(spectrum) + periodogram / spectrum)).ravel()

    start = np.r_[level, start[means : layout.parts[2].start], np.zeros(layout.sizes[2])]
    start[layout.parts[2].start] = (
        np.sqrt(np.mean(sample.run(start)[1] ** 2)) if x is sample.x else np.nanstd(x)
    )
    optimum = Problem(terms, unpublished, scale_bounds(layout)).solve([start])
    return replace(optimum, free=np.r_[level, optimum.free[means:]])


def _shape(sample: Sample, shocks: Array, start: Array) -> Array:
    """By the likelihood of the residuals, with a scale of their own."""
    model = replace(sample.layout.model, order=(0, 0), degree=0, scale_degree=0, mean="zero")
    layout = Layout(model)
    noise = Sample(layout, pd.Series(shocks), 0)
    return Problem(noise.terms, unpublished, bounds(layout)).solve([np.r_[0.7, start]]).free[1:]


def _covariances(
    sample: Sample, free: Array, shocks: Array, factors: Array, seed: int
) -> list[Array]:
    """From histories rebuilt from the residuals, as overlapping blocks spoil the formula."""
    layout, n, size = sample.layout, sample.x.size, sample.layout.parts[2].stop

    def again(number: int) -> Array:
        rng = np.random.default_rng([seed, number])
        drawn = rng.choice(shocks - shocks.mean(), (1, shocks_needed(n)))
        try:
            x = np.where(np.isnan(sample.x), np.nan, paths(layout, free, n, drawn)[0])
            return _coefficients(sample, x, free).free
        except QuantailError:
            return np.full(size, np.nan)

    fits = np.array(parallel_map(again, range(_REPLICATIONS)))
    if len(fits := fits[np.isfinite(fits).all(axis=1)]) < _REPLICATIONS / 2:
        return []
    covariance = np.zeros((free.size, free.size))
    covariance[:size, :size] = np.cov(fits.T)
    return [covariance * np.outer(factors, factors)]


def whittle(sample: Sample, seed: int) -> Estimate:
    layout = sample.layout
    size, start = layout.parts[2].stop, from_student(layout, first_fit(sample))
    optimum = _coefficients(sample, sample.x, start)
    curves, z, _ = sample.run(optimum.free)
    shocks = (z / curves.scale)[sample.used]
    free = np.r_[optimum.free, _shape(sample, shocks, start[size:]) if layout.shape else []]
    law = layout.law(free)
    nu, factors = getattr(law, "nu", math.inf), np.ones(free.size)
    factors[layout.parts[2]] = math.sqrt(1 - 2 / nu) if nu > 2 else 1
    infinite = nu <= 2 or getattr(law, "alpha", 2) < 1.99
    warnings = (*optimum.warnings, NO_VARIANCE) if infinite else optimum.warnings
    covariances = partial(_covariances, sample, free, shocks, factors, seed)
    return Estimate(free * factors, optimum.converged, warnings, covariances)
