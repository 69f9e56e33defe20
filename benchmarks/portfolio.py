"""Copula-GARCH paths against the time that NumPy takes to draw as many normal numbers."""

import os
import tracemalloc
from unittest.mock import patch

import numpy as np

from core import data, risk

from ._timing import race, show

_PATHS, _DAYS, _ASSETS = 100_000, 10, 10


def run() -> None:
    market, rng = (
        data.sample().select("S&P 500").returns().to_numpy()[-2500:],
        np.random.default_rng(0),
    )
    returns = market * rng.uniform(0.5, 1.5, _ASSETS) + 0.006 * rng.standard_t(5, (2500, _ASSETS))

    def estimate(paths: int = _PATHS) -> risk.RiskEstimate:
        return risk.estimate(
            returns,
            risk.CopulaMonteCarlo(),
            horizon=_DAYS,
            weights=np.full(_ASSETS, 0.1),
            paths=paths,
        )

    room = np.ones(_PATHS * _DAYS * _ASSETS)  # so that NumPy is not charged for new memory
    with patch.dict(os.environ, QUANTAIL_THREADS="1"):
        ours, theirs, *_ = race(estimate, lambda: rng.standard_normal(out=room), 5)
    show(
        f"{_PATHS:,} paths of {_DAYS} days for {_ASSETS} assets: Student copula, GJR margins, "
        "fits included, one thread",
        f"{ours / theirs:.1f} times NumPy's time for that many normal numbers",
        "within 10",
        ours < 10 * theirs,
        f"{ours:.2f} s against {theirs:.2f} s",
    )
    peaks = []
    for paths in (_PATHS, 10 * _PATHS):
        tracemalloc.start()
        estimate(paths)
        peaks.append(tracemalloc.get_traced_memory()[1] / 2**20)
        tracemalloc.stop()
    whole = 80 * _PATHS * _DAYS * _ASSETS / 2**20
    show(
        "The same at ten times the paths",
        f"{peaks[1]:.0f} MB at the peak, against {peaks[0]:.0f} MB",
        f"a tenth of the {whole:.0f} MB that the draws would fill",
        peaks[1] < whole / 10,
    )
