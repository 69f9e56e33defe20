"""The one way to repeat a random trial, and to measure the error of what comes out."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import NoReturn

import numpy as np
import pandas as pd

from .. import _cluster
from .._checks import check_count, check_seed
from .._errors import InputError, QuantailError
from .._parallel import parallel_map
from .._types import Array, Progress

MAX_REPLICATIONS = 100_000
_RESAMPLES = 200
Trial = Callable[[np.random.Generator], Mapping[str, float]]
Outcome = Mapping[str, float] | str


def _run(trial: Trial, seed: int, numbers: range) -> list[Outcome]:
    rows: list[Outcome] = []
    for number in numbers:
        try:
            rows.append(trial(np.random.default_rng([seed, number])))
        except QuantailError as error:
            rows.append(str(error))
    return rows


def _lost(numbers: range) -> NoReturn:
    raise QuantailError(
        f"Replication {numbers[0]} keeps stopping the workers. Do they lack memory?"
    )


def repeat(
    trial: Trial, replications: int, seed: int = 0, progress: Progress | None = None
) -> pd.DataFrame:
    """A row for each trial, which has its own generator. One that fails is a row of NaN."""
    check_count("The number of replications", replications, 2, MAX_REPLICATIONS)
    run, numbers = partial(_run, trial, check_seed(seed)), range(replications)
    size = replications // 200 + 1 if _cluster.in_use() else 1
    blocks = [numbers[first : first + size] for first in numbers[::size]]
    if _cluster.in_use():
        by_block = {}
        for block, outcomes in _cluster.completed(run, blocks, _lost):
            by_block[block] = outcomes
            if progress:
                progress(len(by_block), len(blocks))
        done = [by_block[block] for block in blocks]
    else:
        done = parallel_map(run, blocks, progress)
    rows = [row for block in done for row in block]
    if all(isinstance(row, str) for row in rows):
        raise InputError(f"Every replication failed. {rows[0]}")
    return pd.DataFrame(
        [{} if isinstance(row, str) else dict(row) for row in rows], dtype=float
    ).rename_axis("replication")


def resampled_error(statistic: Callable[[Array], float], rows: Array) -> float:
    """The Monte Carlo error of a statistic of the replications, for which no formula is at hand."""
    rng = np.random.default_rng(0)
    return float(np.std([statistic(rng.choice(rows, len(rows))) for _ in range(_RESAMPLES)]))
