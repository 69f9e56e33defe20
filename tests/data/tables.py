"""Two made-up price series, and ways to write and read them."""

import io

import numpy as np
import pandas as pd

from core import data

DAYS = pd.bdate_range("2024-01-02", periods=80)

MOVES = np.random.default_rng(0).normal(0, 0.012, (2, 80))

A, B = (np.array([[100], [40]]) * np.exp(MOVES.cumsum(axis=1))).round(2)


def text(header, row, days=DAYS):
    """`row` is a format, with the date as d, its number as i, and prices as a and b."""
    lines = [
        row.format(d=d, i=i, a=a, b=b)
        for i, (d, a, b) in enumerate(zip(days, A, B, strict=False), 1)
    ]
    return "\n".join([header, *lines] if header else lines)


def read(content, **options):
    return data.read(
        io.BytesIO(content if isinstance(content, bytes) else content.encode()), **options
    )


PLAIN = text("Date,A", "{d:%F},{a}")
