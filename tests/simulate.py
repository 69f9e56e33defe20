"""Series with known properties, made without the code under test."""

import numpy as np
import pandas as pd
from scipy.signal import lfilter

from core import data


def arma(n, ar=(), ma=(), seed=0, shocks=None):
    shocks = np.random.default_rng(seed).normal(size=n + 300) if shocks is None else shocks
    return lfilter([1, *ma], [1, *-np.array(ar)], shocks)[-n:]


def garch(n, alpha=0.15, beta=0.8, seed=0, gamma=0.0):
    x, variance = np.random.default_rng(seed).normal(size=n + 300), 1.0
    for t in range(x.size):
        x[t] *= variance**0.5
        variance = 0.05 + (alpha + gamma * (x[t] < 0)) * x[t] ** 2 + beta * variance
    return x[-n:]


def near(rate, expected, samples):
    """Within three standard errors of a binomial share."""
    return abs(rate - expected) <= 3 * (expected * (1 - expected) / samples) ** 0.5


def with_bars(n, seed=0, steps=400):
    """Prices with their bars, from Brownian days with a gap each night, and each true variance."""
    rng = np.random.default_rng(seed)
    sigma = 0.01 * np.exp(0.1 * arma(n, [0.97], seed=seed + 1))
    moves = rng.normal(size=(n, steps + 1)) * np.sqrt([0.2, *[0.8 / steps] * steps])
    prices = 100 * np.exp(np.cumsum(moves * sigma[:, None]).reshape(n, -1))
    index = pd.bdate_range("2015", periods=n)
    parts = {"open": prices[:, 0], "high": prices.max(axis=1), "low": prices.min(axis=1)}
    bars = {part: pd.DataFrame({"A": values}, index) for part, values in parts.items()}
    dataset = data.Dataset(pd.DataFrame({"A": prices[:, -1]}, index), "prices", bars=bars)
    return dataset, pd.Series(sigma**2, index).iloc[1:]
