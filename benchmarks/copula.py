"""The goodness-of-fit test against the same test on NumPy double sums, and how it grows."""

import math
from functools import partial
from unittest.mock import patch

import numpy as np

from core import copula, data
from core._types import Array
from core.copula import _goodness
from core.copula._ranks import Ranks

from ._timing import race, show


def _double_sums(u: Array, reference: Array) -> float:
    """Girard's Proposition 5.1 as it is written."""

    def mean(a: Array, b: Array) -> float:
        return float(
            np.vdot(*(np.minimum.outer(1 - x, 1 - y) for x, y in zip(a, b, strict=True)))
        ) / (a.shape[1] * b.shape[1])

    return u.shape[1] * (mean(u, u) - 2 * mean(u, reference) + mean(reference, reference))


def _test() -> None:
    u = copula.pseudo_observations(data.sample("eustockmarkets").returns()[["DAX", "CAC"]])
    ours = partial(copula.goodness_of_fit, u, "clayton", replications=1000)

    def plain() -> copula.GoodnessOfFit:
        with patch.object(_goodness, "w_statistic", _double_sums):
            return ours()

    mine, other, a, b = race(ours, plain, 3)
    show(
        f"W_T with 1,000 replications on {len(u):,} pairs, against NumPy double sums",
        f"{other / mine:.0f} times faster: {mine:.2f} s against {other:.0f} s",
        "50 times",
        other / mine >= 50,
        f"Statistic {a.statistic:.8f} and {b.statistic:.8f}; 5% point {a.critical_value:.8f} and "
        f"{b.critical_value:.8f}",
    )


def _growth() -> None:
    model, sizes = copula.Clayton(2), (10_000, 100_000)
    allowed = 10 * math.log(sizes[1]) / math.log(sizes[0])

    def statistic(name: str, rows: Array, reference: Array) -> float:
        ranks = Ranks.of(rows)
        return (
            _goodness.w_statistic(ranks.u, reference)
            if name == "W_T"
            else _goodness.s_statistic(ranks, model)
        )

    for name in ("W_T", "S_n"):
        small, large = (
            partial(statistic, name, model.sample(n).T, model.sample(n, 1).T) for n in sizes
        )
        short, long, _, _ = race(small, large, 15)
        show(
            f"{name} on 100,000 pairs against 10,000",
            f"{long / short:.1f} times as long, where n log n gives {allowed:.1f} and n squared "
            "100",
            "within half again of n log n",
            long / short <= 1.5 * allowed,
        )


def run() -> None:
    _test()
    _growth()
