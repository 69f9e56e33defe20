"""Stable laws against scipy's, and tvARMA fits against the time that scipy's density takes."""

import os
from collections.abc import Callable
from unittest.mock import patch

import numpy as np
from scipy.stats import levy_stable

from core import data, laws
from core.lab._fahfouhi import DESIGNS, LENGTH
from core.laws._stable_fit import _table

from ._timing import race, show


def _fresh(work: Callable[[], object]) -> object:
    """A second fit to the same data would find its tables ready."""
    _table.cache_clear()
    return work()


def run() -> None:
    x, returns = np.linspace(-10, 10, 1000), data.sample().select("S&P 500").returns(log=True)
    design = DESIGNS["4.5"]
    series = design.model.simulate(design.published["true"], LENGTH)
    with patch.dict(os.environ, QUANTAIL_THREADS="1"):
        ours, theirs, found, expected = race(
            lambda: laws.Stable(1.7, 0.3, parameterization="S1").pdf(x),
            lambda: levy_stable.pdf(x, 1.7, 0.3),
            5,
        )
        gap = (
            f"{1000 * ours:.1f} ms against {theirs:.2f} s; the median gap is "
            f"{np.median(np.abs(found / expected - 1)):.0e}"
        )
        show(
            "The stable density on 1,000 points",
            f"{theirs / ours:.0f}x faster than scipy",
            "100x",
            theirs > 100 * ours,
            gap,
        )
        ours, theirs, *_ = race(
            lambda: _fresh(lambda: laws.fit_stable(returns)),
            lambda: levy_stable.pdf(np.linspace(-10, 10, 2000), 1.7, 0.3),
            3,
        )
        show(
            "A likelihood fit on 5,030 returns",
            f"{ours / theirs:.3f} of scipy's time for the density on 2,000 points",
            "below 1",
            ours < theirs,
            f"{1000 * ours:.0f} ms against {theirs:.2f} s",
        )
        ml, indirect, *_ = race(
            lambda: _fresh(lambda: design.model.fit(series)),
            lambda: design.model.fit(series, "indirect"),
            5,
        )
    for name, seconds, target in (
        ("likelihood", ml, 0.2),
        ("indirect inference with 100 paths", indirect, 5.0),
    ):
        show(
            f"A stable tvAR(1) on 1,000 values, by {name}",
            f"{seconds:.2f} s, or {seconds / theirs:.2f} of that time of scipy's",
            f"about {target:g} s",
            seconds < target,
        )
