"""The one way to repeat a random trial."""

from collections.abc import Callable, Mapping

import numpy as np
import pandas as pd

from .._checks import check_count, check_seed
from .._errors import InputError, QuantailError
from .._parallel import parallel_map
from .._types import Progress

MAX_REPLICATIONS = 100_000
Trial = Callable[[np.random.Generator], Mapping[str, float]]


def repeat(
    trial: Trial, replications: int, seed: int = 0, progress: Progress | None = None
) -> pd.DataFrame:
    """A row for each trial, which has its own generator. One that fails is a row of NaN."""
    check_count("The number of replications", replications, 2, MAX_REPLICATIONS)
    check_seed(seed)

    def run(number: int) -> Mapping[str, float] | str:
        try:
            return trial(np.random.default_rng([seed, number]))
        except QuantailError as error:
            return str(error)

    rows = parallel_map(run, range(replications), progress)
    if all(isinstance(row, str) for row in rows):
        raise InputError(f"Every replication failed. {rows[0]}")
    return pd.DataFrame(
        [{} if isinstance(row, str) else dict(row) for row in rows], dtype=float
    ).rename_axis("replication")
