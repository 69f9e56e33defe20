"""Tests of the expected shortfall. Both are one-sided: they object to an ES that is too low.

Simulating them needs the law of the loss beyond the VaR, which a VaR and an ES do not fix. It is
taken as generalised Pareto with their mean excess, and with a shape that is usual for daily shocks.
"""

from functools import lru_cache

import numpy as np
from scipy.special import ndtr

from ..._results import TestResult, make_test_result
from ..._types import Array
from ...laws import GeneralizedPareto
from . import _null

_EXCESS = GeneralizedPareto(xi=0.1, scale=0.9)  # its mean is 1


@lru_cache(maxsize=8)
def _excesses(shape: tuple[int, ...], seed: int) -> Array:
    return _EXCESS.sample(shape, seed)


def _t(excess: Array) -> Array:
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.nan_to_num(
            excess.mean(axis=-1) / excess.std(axis=-1, ddof=1) * excess.shape[-1] ** 0.5
        )


def mcneil_frey(losses: Array, var: Array, es: Array, exact: bool) -> TestResult:
    """The t statistic of the loss less the ES, over the breaches."""
    name, null = "McNeil-Frey (ES)", "Losses beyond the VaR average the ES"
    used = (losses > var) & np.isfinite(es)
    if used.sum() < 2:
        return TestResult(name, null, np.nan, 1.0, "Too few breaches to judge.")
    losses, var, es = losses[used], var[used], es[used]
    statistic = float(_t(losses - es))
    if exact:
        p = _null.p_value(statistic, _t((es - var) * (_excesses((_null.DRAWS, es.size), 0) - 1)))
    else:
        p = float(ndtr(-statistic))
    kept = "Losses beyond the VaR were no larger than the ES allows."
    rejected = "Losses beyond the VaR were larger than the ES said."
    return make_test_result(name, null, statistic, p, kept, rejected)


def acerbi_szekely(losses: Array, var: Array, es: Array, level: float) -> TestResult:
    """Their Z2 (2014), which is 0 for a correct ES and negative for a low one."""
    name, null = "Acerbi-Szekely (ES)", "The number and size of the breaches agree with the ES"
    n, rate = losses.size, 1 - level
    if not (es > 0).all():
        return TestResult(
            name, null, np.nan, 1.0, "It cannot be run: some ES forecasts are not positive."
        )
    statistic = 1 - float(np.sum((losses / es)[losses > var])) / (n * rate)
    when = _null.at_rate(n, rate)
    ratio = (var / es)[np.minimum(when, n - 1)]
    sizes = (ratio + (1 - ratio) * _excesses(when.shape, 1)) * (when < n)
    p = _null.p_value(-statistic, sizes.sum(axis=1) / (n * rate) - 1)
    return make_test_result(
        name,
        null,
        statistic,
        p,
        "The ES covered the tail, within chance.",
        "The ES was too low for the tail.",
    )
