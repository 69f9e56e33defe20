"""Tests on the number of VaR breaches, and on their coming two in a row (Salmi 1.10).

arch has these too and is their oracle in the tests. Importing it would more than double the time
to the dashboard's first figure.
"""

from dataclasses import dataclass
from typing import Literal

import numpy as np
import pandas as pd
from scipy.special import bdtr, chdtrc, gammaln, xlogy

from ..._display import Displayed
from ..._format import count
from ..._results import TestResult, make_test_result
from ..._types import Array, BoolArray, IntArray
from . import _null

BASEL_DAYS = 250
_Counts = int | IntArray


def _bernoulli(hits: _Counts, trials: _Counts, p: float | None = None) -> Array:
    """The log-likelihood of `hits` in `trials`, at the rate `p` or else at the observed one."""
    rate = np.divide(hits, np.maximum(trials, 1)) if p is None else p
    return np.asarray(xlogy(hits, rate) + xlogy(np.subtract(trials, hits), 1 - rate), np.float64)


def _coverage(hits: _Counts, n: int, p: float) -> Array:
    return np.maximum(2 * (_bernoulli(hits, n) - _bernoulli(hits, n, p)), 0.0)


def _dependence(when: IntArray, n: int) -> Array:
    before, after = np.sum(when < n - 1, axis=1), np.sum((when > 0) & (when < n), axis=1)
    twice = np.sum((np.diff(when) == 1) & (when[:, 1:] < n), axis=1)
    apart = _bernoulli(twice, before) + _bernoulli(after - twice, n - 1 - before)
    return np.maximum(2 * (apart - _bernoulli(after, n - 1)), 0.0)


def kupiec(breach: BoolArray, level: float, exact: bool) -> TestResult:
    n, hits, rate = breach.size, int(breach.sum()), 1 - level
    statistic = float(_coverage(hits, n, rate))
    p = float(chdtrc(1, statistic))
    if exact:
        counts = np.arange(n + 1)
        log_ways = gammaln(n + 1) - gammaln(counts + 1) - gammaln(n - counts + 1)
        logs = log_ways + _bernoulli(counts, n, rate)
        p = min(float(np.exp(logs[_coverage(counts, n, rate) >= statistic - 1e-9]).sum()), 1.0)
    seen = f"{count(hits, 'breach', 'breaches')} against {n * rate:,.1f} expected"
    if hits > n * rate:
        rejected = f"{seen}: too many, so the VaR was too low."
    else:
        rejected = f"{seen}: too few, so the VaR was higher than it needed to be."
    null = "Breaches come at the promised rate"
    return make_test_result(
        "Kupiec coverage", null, statistic, p, f"{seen}: within chance.", rejected
    )


def independence(breach: BoolArray, exact: bool) -> TestResult:
    n, hits = breach.size, int(breach.sum())
    statistic = float(_dependence(_null.observed(breach), n)[0])
    if exact:
        p = _null.p_value(statistic, _dependence(_null.shuffled(n, hits), n))
    else:
        p = float(chdtrc(1, statistic))
    clustered = np.sum(breach[1:] & breach[:-1]) * n > hits**2
    return make_test_result(
        "Christoffersen independence",
        "A breach makes the next one no more or less likely",
        statistic,
        p if hits > 1 else 1.0,
        "No sign that breaches come in clusters." if hits > 1 else "Too few breaches to judge.",
        "Breaches come in clusters: the VaR rises too slowly after a loss."
        if clustered
        else "Breaches follow one another less often than chance would have it.",
    )


def conditional_coverage(breach: BoolArray, level: float, exact: bool) -> TestResult:
    n, rate = breach.size, 1 - level

    def both(when: IntArray) -> Array:
        return _coverage(np.sum(when < n, axis=1), n, rate) + _dependence(when, n)

    statistic = float(both(_null.observed(breach))[0])
    return make_test_result(
        "Christoffersen conditional coverage",
        "Breaches come at the promised rate, and independently",
        statistic,
        _null.p_value(statistic, both(_null.at_rate(n, rate))) if exact else chdtrc(2, statistic),
        "Taken together, the number and timing of breaches agree with a correct VaR.",
        "Taken together, the number and timing of breaches do not agree with a correct VaR.",
    )


@dataclass(frozen=True)
class TrafficLight(Displayed):
    """The Basel Committee's zone (1996), on the latest 250 forecasts.

    Attributes
    ----------
    zone : {"green", "yellow", "red", "none"}
        Yellow starts at a `probability` of 95% and red at 99.99%: for 250 days at 99%, that is 5
        and 10 breaches. Fewer than 250 forecasts can earn a yellow or a red light but not a green
        one, and the zone is then "none".
    breaches : int
        The number of breaches in those forecasts.
    days : int
        The number of forecasts, at most 250.
    probability : float
        The probability of this many breaches or fewer from a correct VaR.
    """

    zone: Literal["green", "yellow", "red", "none"]
    breaches: int
    days: int
    probability: float


def zone_starts(days: int, level: float) -> tuple[int, int]:
    """The numbers of breaches at which yellow and red begin."""
    yellow, red = np.searchsorted(bdtr(np.arange(days + 1), days, 1 - level), [0.95, 0.9999])
    # At a very high level, no breach at all is itself more than 95% likely.
    return max(int(yellow), 1), max(int(red), 1)


def traffic_lights(breach: pd.Series, level: float) -> pd.DataFrame:
    """The light at each period that ends 250 forecasts, or at the last if there are fewer."""
    days = min(BASEL_DAYS, len(breach))
    hits = breach.rolling(days).sum().dropna().astype(int)
    probability = np.asarray(bdtr(hits.to_numpy(), days, 1 - level))
    zones = np.array(["green" if days == BASEL_DAYS else "none", "yellow", "red"])
    zone = zones[np.digitize(hits, zone_starts(days, level))]
    return pd.DataFrame({"zone": zone, "breaches": hits, "days": days, "probability": probability})
