"""Compiling, or loading from disk, every kernel that a report needs."""

import numpy as np

from ._estimate import estimate


def warm() -> None:
    returns = 0.01 * np.random.default_rng(0).standard_t(5, 300)
    found = estimate(returns, horizon=2, paths=1000)
    assert found.fit is not None
    found.fit.forecast(1)
