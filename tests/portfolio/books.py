"""The example book of the documentation, with made-up series."""

import io

import numpy as np
import pandas as pd

from core import data

BOOK = """Series,Quantity,Amount,Currency,Multiplier,Duration,Proxy,Group
Alpha,100,,USD,,,,Shares
Beta,2000,,GBp,,,,Shares
Newco,500,,EUR,,,Index,Shares
Index future,-1,,EUR,50,,,Hedges
10Y yield (%),,400000,EUR,,7,,Bonds
Cash,,150000,USD,,,,
"""
DAYS = pd.bdate_range("2021-01-04", periods=700, name="Date")


def walks(starts, volatility=0.01, seed=0, days=DAYS):
    """Prices that share a market, by name, from their first values."""
    rng = np.random.default_rng(seed)
    steps = volatility * (
        rng.normal(size=(len(days), 1)) + rng.normal(size=(len(days), len(starts)))
    )
    return pd.DataFrame(list(starts.values()) * np.cumprod(1 + steps, axis=0), days, list(starts))


def frames():
    """The prices, the yields and the exchange rates."""
    prices = walks({"Alpha": 150, "Beta": 2500, "Newco": 40, "Index": 4000, "Index future": 4010})
    changes = np.random.default_rng(1).normal(0, 0.04, len(DAYS))
    yields = pd.DataFrame({"10Y yield (%)": 3 + changes.cumsum()}, DAYS)
    return prices, yields, walks({"EURUSD": 1.1, "GBPUSD": 1.3}, 0.003, seed=2)


def file(name, content):
    text = content if isinstance(content, str | bytes) else content.to_csv()
    stream = io.BytesIO(text.encode() if isinstance(text, str) else text)
    stream.name = name
    return stream


def example(prices=None):
    usual, yields, rates = frames()
    files = [file("prices.csv", usual if prices is None else prices), file("yields.csv", yields)]
    return data.read(files).with_rates(data.read_rates(file("fx.csv", rates)))
