"""Finding the highest peak of the likelihood.

A model with both AR and MA terms has many, one near each place where a pair of its roots could
cancel. The search starts from Hannan and Rissanen's regression, from zero, and from the peak of the
model one order down with such a pair added.
"""

import itertools
import math
from collections.abc import Iterator
from functools import cache
from typing import NamedTuple

import numpy as np

from .._errors import InputError
from .._optimize import minimize
from .._types import Array, BoolArray
from ..diagnostics.internal import lagged
from . import _kalman
from ._kalman import Innovations, Polynomials
from ._likelihood import Problem, climb, expand
from ._sample import Sample

AR_LIMIT = 8.0  # tanh of it is 1 - 2e-7
ESTIMATORS = {
    "ml": "maximum likelihood",
    "css": "conditional least squares",
    "yule-walker": "the Yule-Walker equations",
}
_LOG_2PI_E = 1 + math.log(2 * math.pi)


class Orders(NamedTuple):
    p: int
    q: int
    seasonal_p: int
    seasonal_q: int
    period: int

    @property
    def size(self) -> int:
        return sum(self[:4])

    @property
    def is_ar(self) -> BoolArray:
        return np.array([True, False, True, False]).repeat(self[:4])

    def split(self, values: Array) -> list[Array]:
        edges = itertools.accumulate(self[:4], initial=0)
        return [values[first:end] for first, end in itertools.pairwise(edges)]

    def partials(self, free: Array) -> Array:
        return np.where(self.is_ar, np.tanh(free), free)

    def factors(self, free: Array) -> list[Array]:
        """The AR, MA, seasonal AR and seasonal MA polynomials, each in its own lag."""
        parts = self.split(self.partials(free))
        return [expand(part, np.array([part.size, 0, 0, 0, 1]))[0] for part in parts]

    def free(self, factors: list[Array], most: float) -> Array:
        """The reverse of `factors`, with no partial autocorrelation above `most`."""
        partials = []
        for factor in factors:
            backwards = []
            while factor.size > 1:
                backwards.append(min(max(-factor[-1], -most), most))
                factor = (factor + backwards[-1] * factor[::-1])[:-1] / (1 - backwards[-1] ** 2)
            partials += backwards[::-1]
        return np.where(self.is_ar, np.arctanh(partials), partials)

    def polynomials(self, free: Array, difference: Array) -> Polynomials:
        ar, ma = expand(self.partials(free), np.array(self))
        return Polynomials(
            ar[: self.p + self.period * self.seasonal_p + 1],
            ma[: self.q + self.period * self.seasonal_q + 1],
            difference,
        )


class Peak(NamedTuple):
    """`loglik` is for the working values."""

    loglik: float
    free: Array
    inverse: Array
    converged: bool


class _Degenerate(InputError):
    def __init__(self) -> None:
        super().__init__(
            "The likelihood cannot be computed: the model fits the series almost exactly, or it "
            "needs more differences."
        )


def innovations(sample: Sample, orders: Orders, free: Array, method: str) -> Innovations:
    polynomials = orders.polynomials(free, sample.difference)
    try:
        filtered = _kalman.run(polynomials, sample.columns)
    except np.linalg.LinAlgError:
        raise _Degenerate from None
    if filtered is None:
        raise InputError(
            "Some season has too few values for a seasonal difference: it is missing almost always."
        )
    if np.nanmin(filtered.variances) < 0.999:  # rounding has taken over: none can be below 1
        raise _Degenerate
    if method == "css":
        left, n = polynomials.left, sample.columns.shape[1]
        filtered.errors.fill(np.nan)
        filtered.variances[:] = np.where(np.arange(n) < left.size - 1, np.nan, 1.0)
        for errors, column in zip(filtered.errors, sample.columns, strict=True):
            tops = np.convolve(column, left, "valid")
            errors[left.size - 1 :] = _kalman.response(tops, polynomials.ma, tops.size)
    return filtered


def regression(filtered: Innovations) -> Array:
    """The mean and the drift, by generalised least squares."""
    used = np.isfinite(filtered.variances)
    rows = filtered.errors[:, used] / np.sqrt(filtered.variances[used])
    return np.asarray(np.linalg.lstsq(rows[1:].T, rows[0])[0], np.float64)


def concentrated(filtered: Innovations) -> float:
    """The log-likelihood at the best mean, drift and variance."""
    used = np.isfinite(filtered.variances)
    errors = np.append(1.0, -regression(filtered)) @ filtered.errors[:, used]
    variances = filtered.variances[used]
    if not errors.any():
        return -math.inf
    log_variance = math.log(np.mean(errors**2 / variances))
    return float(-0.5 * (errors.size * (log_variance + _LOG_2PI_E) + np.log(variances).sum()))


@cache
def _box(orders: Orders) -> tuple[Array, Array]:
    edges, identity = np.where(orders.is_ar, AR_LIMIT, 1.0), np.eye(orders.size)
    return np.vstack([identity, -identity]), -np.tile(edges, 2)


def _solve(rows: Array, target: Array) -> Array:
    gram = np.einsum("it,jt->ij", rows, rows) + 1e-8 * np.eye(len(rows))
    return np.asarray(np.linalg.solve(gram, np.einsum("it,t->i", rows, target)), np.float64)


def _residuals(sample: Sample, lags: int) -> Array:
    """What the regressors leave of the differenced series, and then what so many lags leave."""
    if lags not in sample.residuals:
        x = _residuals(sample, 0) if lags else sample.differenced[0]
        rows = lagged(x, range(1, lags + 1)) if lags else sample.differenced[1:]
        sample.residuals[lags] = x - _solve(rows, x) @ rows
    return sample.residuals[lags]


def _hannan_rissanen(sample: Sample, orders: Orders) -> Array:
    """Regress on past values, and on the past residuals of a long autoregression."""
    x = shocks = _residuals(sample, 0)
    steps = (1, 1, orders.period, orders.period)
    lags = [range(step, step * count + 1, step) for step, count in zip(steps, orders, strict=False)]
    if orders.q or orders.seasonal_q:
        shocks = _residuals(sample, min(max(2 * orders.q, orders.period + 1, 6), x.size // 3))
    rows = np.vstack([lagged(y, own) for y, own in zip((x, shocks) * 2, lags, strict=True)])
    slopes = np.where(orders.is_ar, -1, 1) * _solve(rows, x)
    return orders.free([np.append(1.0, part) for part in orders.split(slopes)], 0.95)


def _starts(sample: Sample, orders: Orders) -> Iterator[Array]:
    yield _hannan_rissanen(sample, orders)
    if orders.q or orders.seasonal_q:
        yield np.zeros(orders.size)
    if orders.p and orders.q:
        lower = orders._replace(p=orders.p - 1, q=orders.q - 1)
        ar, ma, *rest = lower.factors(_exact(sample, lower).free)
        for root in (0.9, -0.9):
            pair = [np.convolve(side, [1.0, -root]) for side in (ar, ma)]
            yield orders.free([*pair, *rest], 0.999)


def _climb(sample: Sample, orders: Orders, start: Array) -> Peak:
    columns, free = sample.differenced, start.copy()
    n = columns.shape[1]
    problem = Problem(columns, np.array(orders))
    for _ in range(3):  # a stalled search starts again with fresh curvature
        spread = np.maximum(1 - orders.partials(free) ** 2, 1e-7)
        inverse = np.diag(np.where(orders.is_ar, 1 / spread, np.maximum(spread, 0.02)) / n)
        value, expected = climb(free, inverse, *_box(orders), 1e-7, problem)
        if expected < 1e-4:
            break
    return Peak(-value - 0.5 * n * _LOG_2PI_E, free, inverse, expected < 1e-4)


def _exact(sample: Sample, orders: Orders) -> Peak:
    """For the differenced series with its gaps filled in."""
    if not orders.size:
        return Peak(math.nan, np.empty(0), np.empty((0, 0)), True)
    if orders not in sample.peaks:
        peaks = [_climb(sample, orders, start) for start in _starts(sample, orders)]
        top = max(peak.loglik for peak in peaks)
        level = [peak for peak in peaks if peak.loglik >= top - 1e-5]
        sample.peaks[orders] = max(level, key=lambda peak: peak.converged)
    return sample.peaks[orders]


def _polish(sample: Sample, orders: Orders, start: Peak, method: str) -> Peak:
    """The peak of the filter's likelihood, which has no compiled gradient."""

    def value(free: Array) -> float:
        try:
            return -concentrated(innovations(sample, orders, free, method))
        except _Degenerate:
            return math.inf

    def objective(free: Array, gradient: Array, _: None) -> float:
        for i, step in enumerate(1e-6 * np.eye(free.size)):
            gradient[i] = (value(free + step) - value(free - step)) / 2e-6
        return value(free) if np.isfinite(gradient).all() else math.inf

    free, inverse = start.free.copy(), start.inverse.copy()
    if not orders.size:
        return Peak(-value(free), free, inverse, True)
    in_python = minimize.py_func  # type: ignore[attr-defined]
    lowest, expected = in_python(objective, None, free, inverse, *_box(orders), 1e-8)
    return Peak(-lowest, free, inverse, expected < 1e-4)


def yule_walker(sample: Sample, orders: Orders) -> Peak:
    """The autoregression that has the sample's autocovariances (El Fahfouhi 1.3.2)."""
    from scipy.linalg import solve_toeplitz

    if orders.size > orders.p:
        raise InputError(
            "Yule-Walker estimates plain AR terms only. Set the MA and seasonal orders to 0, or "
            "use another estimator."
        )
    x, others = sample.differenced[0], sample.differenced[1:]
    x, free = x - np.linalg.lstsq(others.T, x)[0] @ others, np.empty(0)
    if orders.p:
        covariances = lagged(x, range(orders.p + 1)) @ x
        if not covariances[0] > 0:
            raise _Degenerate
        ar = solve_toeplitz(covariances[:-1], covariances[1:])
        free = orders.free([np.append(1.0, -ar)], math.tanh(AR_LIMIT))
    loglik = concentrated(innovations(sample, orders, free, "ml"))
    if not math.isfinite(loglik):
        raise _Degenerate
    return Peak(loglik, free, np.eye(orders.size), True)


def highest(sample: Sample, orders: Orders, method: str = "ml", near: Array | None = None) -> Peak:
    """The highest peak found, or with `near`, the one above that point."""
    if near is None or not orders.size:
        peak = _exact(sample, orders)
    else:
        peak = _climb(sample, orders, near)
    if method == "css" or sample.gaps or not orders.size:
        # A peak on the unit circle is level there, whether or not the data with gaps want it.
        inside = np.where(orders.is_ar, peak.free, np.clip(peak.free, -0.97, 0.97))
        peak = _polish(sample, orders, peak._replace(free=inside), method)
    if not math.isfinite(peak.loglik):
        raise _Degenerate
    if np.abs(peak.free).max(initial=0) > 3:  # so close to a unit root, the filter may break down
        innovations(sample, orders, peak.free, method)
    return peak
