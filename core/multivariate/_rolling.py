"""Dependence in a moving window, with bootstrap bands (Charpentier section 4)."""

import math

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from .._checks import as_frame, check_between, check_choice, check_count, generator
from .._errors import InputError
from .._parallel import parallel_map
from .._types import Array, FrameLike, Progress
from ..copula.internal import MEASURES

MAX_WINDOW, _USUAL_DATES = 2000, 200


def _weighted(pair: Array, counts: NDArray[np.float32], measure: str) -> Array:
    """The measure in each resample, given as how many times it holds each observation."""
    if measure == "pearson":
        x, y = (row - (counts @ row / counts.sum(axis=1))[:, None] for row in pair - pair[:, :1])
    else:
        x, y = (np.sign(row[:, None] - row).astype(np.float32) for row in pair)
        if measure == "kendall":
            both, first, second = (
                np.sum(counts @ signs * counts, axis=1, dtype=float)
                for signs in (x * y, x * x, y * y)
            )
            return both / np.sqrt(first * second)
        x, y = ((counts @ signs).astype(float) for signs in (x, y))  # centred ranks
    return np.sum(counts * x * y, axis=1) / np.sqrt(
        np.sum(counts * x * x, axis=1) * np.sum(counts * y * y, axis=1)
    )


def rolling(
    pair: FrameLike,
    window: int = 250,
    measure: str = "pearson",
    *,
    centred: bool = False,
    step: int | None = None,
    confidence: float = 0.9,
    replications: int = 200,
    seed: int | np.random.Generator = 0,
    progress: Progress | None = None,
) -> pd.DataFrame:
    """The dependence of two series in a moving window, with a bootstrap band.

    Parameters
    ----------
    pair : DataFrame or array
        Two columns of at least 20 rows, oldest first, in any unit.
    window : int, default 250
        In periods, from 10 to 2,000 and no longer than the data.
    measure : {"pearson", "spearman", "kendall"}, default "pearson"
        The measure of dependence.
    centred : bool, default False
        Date a row by its window's middle, not its last period. It then uses later data: it
        describes the past, and must not feed a forecast.
    step : int, optional
        Periods between rows. By default, what gives about 200 rows.
    confidence : float, default 0.9
        The coverage of the band.
    replications : int, default 200
        Resamples of each window, from 20 to 5,000.
    seed : int or Generator, default 0
        The same seed gives the same draws.
    progress : callable, optional
        Called with the steps done and their total.

    Returns
    -------
    DataFrame
        The `estimate`, `low` and `high` of each window.

    Raises
    ------
    InputError
        If the data are not two complete series, or an argument is out of its range.
    """
    frame = as_frame(pair, 20, "A rolling correlation")
    if frame.shape[1] > 2:
        raise InputError(f"A rolling correlation is for two series, not {frame.shape[1]}.")
    check_choice("measure", measure, MEASURES)
    check_count("The window", window, 10, min(len(frame), MAX_WINDOW))
    check_count("The number of replications", replications, 20, 5000)
    outside = (1 - check_between("The confidence", confidence, 0, 1)) / 2
    stride = (
        math.ceil((len(frame) - window + 1) / _USUAL_DATES)
        if step is None
        else check_count("The step", step, 1, len(frame))
    )
    ends, rows = np.arange(len(frame), window - 1, -stride)[::-1], frame.to_numpy().T
    resamples = generator(seed).multinomial(window, np.full(window, 1 / window), replications)
    counts = np.vstack([np.ones(window), resamples]).astype(np.float32)

    def at(end: int) -> list[float]:
        with np.errstate(invalid="ignore", divide="ignore"):  # a flat window has no correlation
            values = np.clip(_weighted(rows[:, end - window : end], counts, measure), -1, 1)
        drawn = values[1:][np.isfinite(values[1:])]
        low, high = np.quantile(drawn, [outside, 1 - outside]) if drawn.size else (np.nan, np.nan)
        return [values[0], low, high]

    return pd.DataFrame(
        parallel_map(at, ends.tolist(), progress),
        frame.index[ends - 1 - centred * (window // 2)],
        ["estimate", "low", "high"],
    )
