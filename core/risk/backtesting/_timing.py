"""Tests on when breaches come, beyond the day after one."""

import itertools
from functools import lru_cache

import numpy as np
from scipy.special import chdtrc

from ..._results import TestResult, make_test_result
from ..._types import Array, BoolArray, IntArray
from . import _null

_LAGS = 4
_SHAPE_LIMITS = (0.01, 10.0)


def weibull(when: IntArray, n: int) -> tuple[Array, Array]:
    """The likelihood ratio against exponential spells, and the Weibull shape, of each row.

    The spells before the first breach and after the last are censored.
    """
    when = when[:, :-1]
    whole = np.log(np.diff(when))
    ends = np.c_[when[:, 0] + 1, n - 1 - when[:, -1]]
    logs = np.c_[whole, np.log(np.maximum(ends, 1))]
    present = np.c_[np.ones(whole.shape), when[:, 0] > 0, ends[:, 1] > 0]
    k, mean_log, shape = whole.shape[1], whole.mean(axis=1), np.ones(len(when))

    def powers(b: Array, rows: IntArray | slice = slice(None)) -> Array:
        return present[rows] * np.exp(b[:, None] * logs[rows])

    rows = np.arange(len(when))
    for _ in range(12):  # Newton's method on a concave profile, for the rows that still move
        b, own = shape[rows], logs[rows]
        weights = powers(b, rows)
        total = np.einsum("ij->i", weights)
        centre = np.einsum("ij,ij->i", weights, own) / total
        spread = np.einsum("ij,ij,ij->i", weights, own, own) / total - centre**2
        step = (1 / b + mean_log[rows] - centre) / (1 / b**2 + spread)
        shape[rows] = np.clip(np.maximum(b + step, b / 2), *_SHAPE_LIMITS)
        rows = rows[np.abs(shape[rows] - b) > 1e-6]  # the next step would be near its square
        if not rows.size:
            break

    def loglik(b: Array) -> Array:
        return k * (np.log(b * k / powers(b).sum(axis=1)) + (b - 1) * mean_log - 1)

    return np.maximum(2 * (loglik(shape) - loglik(np.ones(len(when)))), 0.0), shape


@lru_cache(maxsize=64)
def _chance_durations(n: int, breaches: int) -> Array:
    return weibull(_null.shuffled(n, breaches), n)[0]


def duration(breach: BoolArray, exact: bool) -> TestResult:
    """Christoffersen and Pelletier (2004).

    Its chi-square limit is off at any length, since spells are whole days.
    """
    name = "Duration"
    null = "The time to the next breach does not depend on the time since the last"
    n, hits = breach.size, int(breach.sum())
    if hits < 3:
        return TestResult(name, null, np.nan, 1.0, "Too few breaches to judge.")
    statistic, shape = (float(part[0]) for part in weibull(_null.observed(breach), n))
    if exact:
        p = _null.p_value(statistic, _chance_durations(n, hits))
    else:
        p = float(chdtrc(1, statistic))
    if shape < 1:
        rejected = "Breaches come in bursts, with long calms between."
    else:
        rejected = "Breaches are more evenly spaced than chance would have it."
    return make_test_result(
        name, null, statistic, p, "The spells between breaches look random.", rejected
    )


def _lag_products(when: IntArray, n: int) -> tuple[Array, list[IntArray]]:
    """The cross products of today's breach, its lags and a constant, with room for the VaR's.

    With them come, for each lag, the periods on which it is 1, padded with n.
    """
    lags = range(_LAGS + 1)
    cross = np.zeros((len(when), _LAGS + 3, _LAGS + 3))
    cross[:, -2, -2] = n - _LAGS
    inside = [(when + lag >= _LAGS) & (when + lag < n) for lag in lags]
    gaps = [when[:, step:] - when[:, :-step] for step in lags[1:]]
    for i in lags:
        cross[:, i, i] = cross[:, i, -2] = inside[i].sum(axis=1)
    for (i, j), step in itertools.product(itertools.combinations(lags, 2), lags[1:]):
        if step <= j - i:
            cross[:, i, j] += np.sum((gaps[step - 1] == j - i) & inside[j][:, :-step], axis=1)
    cross += np.triu(cross, 1).swapaxes(1, 2)
    return cross, [np.where(inside[lag], when + lag, n) for lag in lags]


@lru_cache(maxsize=2)
def _chance_products(n: int, rate: float) -> tuple[Array, list[IntArray]]:
    return _lag_products(_null.at_rate(n, rate), n)


def _dynamic(cross: Array, periods: list[IntArray], var: Array, rate: float) -> Array:
    """The explained sum of squares of the breaches less their rate, over its variance."""
    v, cross = np.append((var - var[_LAGS:].mean()) / (var[_LAGS:].std() or 1.0), 0.0), cross.copy()
    cross[:, -1, -1] = np.sum(v[_LAGS:] ** 2)
    for lag, when in enumerate(periods):
        cross[:, lag, -1] = cross[:, -1, lag] = v[when].sum(axis=1)
    moments = cross[:, 0, 1:] - rate * cross[:, -2, 1:]
    gram = cross[:, 1:, 1:] + 1e-9 * np.eye(_LAGS + 2)
    slopes = np.linalg.solve(gram, moments[..., None])[..., 0]
    return np.sum(slopes * moments, axis=1) / (rate * (1 - rate))


def dynamic_quantile(breach: BoolArray, var: Array, level: float, exact: bool) -> TestResult:
    """Engle and Manganelli (2004), on a constant, four lags of the breaches and the VaR itself."""
    name, null = "Dynamic quantile", "Nothing known the day before foretells a breach"
    n, rate = breach.size, 1 - level
    if n < 5 * _LAGS:
        return TestResult(name, null, np.nan, 1.0, "Too few forecasts to judge.")
    if not np.ptp(var[_LAGS:]) > 1e-12 * np.abs(var).max():  # a constant VaR explains nothing
        var = 0.0 * var
    statistic = float(_dynamic(*_lag_products(_null.observed(breach), n), var, rate)[0])
    if exact:
        p = _null.p_value(statistic, _dynamic(*_chance_products(n, rate), var, rate))
    else:
        p = float(chdtrc(_LAGS + 1 + bool(var.any()), statistic))
    return make_test_result(
        name,
        null,
        statistic,
        p,
        "Neither recent breaches nor the size of the VaR foretell a breach.",
        "Breaches could be foreseen from their rate, the recent ones or the size of the VaR.",
    )
