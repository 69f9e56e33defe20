"""Reading a large CSV file against pandas, which is told the date column."""

import tempfile
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

from core import data

from ._timing import race, show

_ROWS = 1_000_000


def _bars() -> pd.DataFrame:
    rng = np.random.default_rng(0)
    close = 100 * np.exp(np.cumsum(rng.normal(0, 5e-4, _ROWS)))
    columns = {
        "Open": np.roll(close, 1),
        "High": close * 1.001,
        "Low": close * 0.999,
        "Close": close,
    }
    frame = pd.DataFrame(
        columns, pd.date_range("2015-01-01", periods=_ROWS, freq="min", name="Date")
    )
    return frame.round(4).assign(Volume=rng.integers(1, 10**6, _ROWS))


def run() -> None:
    bars, french = _bars(), "%d/%m/%Y %H:%M"
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "bars.csv"
        for job, table, sep, decimal, dates in (
            ("OHLCV", bars, ",", ".", None),
            ("one price", bars[["Close"]], ",", ".", None),
            ("OHLCV with semicolons, decimal commas and day-first dates", bars, ";", ",", french),
        ):
            table.to_csv(path, sep=sep, decimal=decimal, date_format=dates)
            told = partial(
                pd.read_csv, path, sep=sep, decimal=decimal, parse_dates=["Date"], date_format=dates
            )
            ours, theirs, dataset, frame = race(partial(data.read, path), told, 3)
            assert isinstance(frame, pd.DataFrame)
            same = (
                np.allclose(dataset.values.iloc[:, 0], frame["Close"], rtol=1e-12)
                and (dataset.values.index == frame["Date"]).all()
            )
            show(
                f"A million-row CSV file, {job}",
                f"{ours / theirs:.1f}x the time of pandas.read_csv",
                "at most 5x, same values",
                bool(same) and ours / theirs <= 5,
                f"{ours:.2f} s against {theirs:.2f} s",
            )
