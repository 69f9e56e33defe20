"""A published table, and what it takes for a figure of ours to match it."""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from .._types import Array, Progress, SeriesLike
from ._engine import Trial, repeat, resampled_error

_ERRORS = 3.0


class Row(NamedTuple):
    """`allowed` is the largest gap that still matches, and `why` explains a larger one."""

    figure: str
    published: float
    ours: float
    allowed: float
    why: str = ""


@dataclass(frozen=True, eq=False)
class Run:
    """How to compute a table. `full` is the number of replications behind the published one."""

    replications: int
    full: int
    seed: int = 0
    progress: Progress | None = None
    oil: pd.DataFrame | None = None
    wind: SeriesLike | None = None

    def repeat(self, trial: Trial) -> pd.DataFrame:
        return repeat(trial, self.replications, self.seed, self.progress)

    def allowed(self, error: float, rounding: float) -> float:
        """Three standard errors of the gap, given ours, and half the last published digit."""
        return _ERRORS * error * math.sqrt(1 + self.replications / self.full) + rounding

    def mse(self, figure: str, published: float, misses: pd.Series, why: str = "") -> Row:
        """Times 100. Few draws understate the error of a mean of squares, hence its floor."""
        squares = 100 * misses.dropna().to_numpy() ** 2
        mean = float(squares.mean())
        error = max(squares.std() / mean, 2**0.5) * max(mean, published) / math.sqrt(squares.size)
        return Row(figure, published, mean, self.allowed(error, 0.005), why)

    def rate(
        self,
        figure: str,
        published: float,
        rows: Array,
        share: Callable[[Array], float],
        why: str = "",
    ) -> Row:
        """In percent. A `share` that also estimates a critical value has a larger error."""
        ours, n = share(rows), len(rows)
        spread = max(p * (1 - p) for p in (ours, published / 100, 1 / n))
        error = max(math.sqrt(spread / n), resampled_error(share, rows))
        return Row(figure, published, 100 * ours, self.allowed(100 * error, 0.05), why)


def beyond_critical(rows: Array) -> float:
    """How often the first column passes the 95% point of the second."""
    return float(np.mean(rows[:, 0] > np.quantile(rows[:, 1], 0.95, method="weibull")))


class Published(NamedTuple):
    """`full` is 0 for a table with no simulation. `quick` replications take a few seconds."""

    title: str
    method: str
    rows: Callable[[Run], Iterable[Row]]
    full: int = 0
    quick: int = 0
    known: str = ""  # a difference that a quick run may not show
    needs: str = ""  # "oil" or "wind", for data that cannot be shipped
