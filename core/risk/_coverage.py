"""Tests on the sequence of VaR breaches (Salmi 1.10).

arch has these too and is their oracle in the tests. Importing it would more than double the time
to the dashboard's first figure.
"""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from scipy.special import bdtr, chdtrc, xlogy

from .._format import count
from .._results import SIGNIFICANCE, TestResult
from .._types import BoolArray

BASEL_DAYS = 250


def _bernoulli(hits: float, trials: float, p: float | None = None) -> float:
    """The log-likelihood of `hits` in `trials`, at the rate `p` or else at the observed one."""
    rate = hits / max(trials, 1) if p is None else p
    return float(xlogy(hits, rate) + xlogy(trials - hits, 1 - rate))


def kupiec(breach: BoolArray, level: float) -> TestResult:
    n, hits = breach.size, int(breach.sum())
    statistic = max(2 * (_bernoulli(hits, n) - _bernoulli(hits, n, 1 - level)), 0.0)
    p = float(chdtrc(1, statistic))
    seen = f"{count(hits, 'breach', 'breaches')} against {n * (1 - level):,.1f} expected"
    if p >= SIGNIFICANCE:
        verdict = f"{seen}: within chance."
    elif hits > n * (1 - level):
        verdict = f"{seen}: too many, so the VaR was too low."
    else:
        verdict = f"{seen}: too few, so the VaR was higher than it needed to be."
    return TestResult(
        "Kupiec coverage", "Breaches come at the promised rate", statistic, p, verdict
    )


def independence(breach: BoolArray) -> TestResult:
    before, after = breach[:-1], breach[1:]
    after_breach = int(after[before].sum()), int(before.sum())
    after_calm = int(after[~before].sum()), int((~before).sum())
    pooled = _bernoulli(int(after.sum()), after.size)
    statistic = max(2 * (_bernoulli(*after_breach) + _bernoulli(*after_calm) - pooled), 0.0)
    p = float(chdtrc(1, statistic))
    if np.sum(breach) < 2:
        verdict = "Too few breaches to judge."
    elif p >= SIGNIFICANCE:
        verdict = "No sign that breaches come in clusters."
    elif after_breach[0] * after_calm[1] > after_calm[0] * after_breach[1]:
        verdict = "Breaches come in clusters: the VaR rises too slowly after a loss."
    else:
        verdict = "Breaches follow one another less often than chance would have it."
    null = "A breach makes the next one no more or less likely"
    return TestResult("Christoffersen independence", null, statistic, p, verdict)


def conditional_coverage(breach: BoolArray, level: float) -> TestResult:
    statistic = kupiec(breach, level).statistic + independence(breach).statistic
    p = float(chdtrc(2, statistic))
    agree = "agree" if p >= SIGNIFICANCE else "do not agree"
    verdict = f"Taken together, the number and timing of breaches {agree} with a correct VaR."
    null = "Breaches come at the promised rate, and independently"
    return TestResult("Christoffersen conditional coverage", null, statistic, p, verdict)


@dataclass(frozen=True)
class TrafficLight:
    """The Basel Committee's zones (1996), on the latest 250 forecasts.

    `probability` is that of this many breaches or fewer from a correct VaR. Yellow starts at 95%
    and red at 99.99%: for 250 days at 99%, that is 5 and 10 breaches.
    """

    zone: Literal["green", "yellow", "red"]
    breaches: int
    days: int
    probability: float


def traffic_light(breach: BoolArray, level: float) -> TrafficLight:
    recent = breach[-BASEL_DAYS:]
    hits = int(recent.sum())
    probability = float(bdtr(hits, recent.size, 1 - level))
    # At a very high level, no breach at all is itself more than 95% likely.
    if hits == 0 or probability < 0.95:
        return TrafficLight("green", hits, recent.size, probability)
    return TrafficLight("yellow" if probability < 0.9999 else "red", hits, recent.size, probability)
