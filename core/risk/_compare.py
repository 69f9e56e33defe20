"""Many methods on one question, side by side."""

import math

import pandas as pd

from .._checks import check_count, check_seed
from .._errors import InputError, QuantailError
from .._notices import texts_of
from .._types import Progress, SeriesLike
from ._estimate import estimate_with
from ._interval import REPLICATIONS, intervals
from ._position import Weights, position
from ._window import Window
from .methods._base import Shared
from .methods._catalog import Methods, named


def compare(
    returns: SeriesLike,
    methods: Methods = None,
    level: float = 0.99,
    horizon: int = 1,
    *,
    weights: Weights = None,
    window: Window | None = None,
    confidence: float | None = None,
    replications: int = 200,
    seed: int = 0,
    progress: Progress | None = None,
) -> pd.DataFrame:
    """A row for each method: var, es, simulation_error and notes.

    One that cannot be used has NaN and the reason.

    With `confidence`, also the bootstrap intervals: var_low, var_high, es_low and es_high.
    """
    check_seed(seed)
    check_count("The number of replications", replications, *REPLICATIONS)
    held = position(returns, weights, 1, "A comparison")
    chosen, shared, found, rows = named(methods, len(held.weights)), Shared(), {}, {}
    for done, (name, method) in enumerate(chosen.items(), 1):
        try:
            one = estimate_with(
                shared, returns, method, level, horizon, weights, None, window, None, seed
            )
        except QuantailError as error:
            rows[name] = {"var": math.nan, "es": math.nan, "notes": str(error)}
        else:
            own = [text for text in one.warnings if text not in texts_of(held.notices)]
            found[name], rows[name] = (
                one,
                {
                    "var": one.var,
                    "es": one.es,
                    "simulation_error": one.simulation_error,
                    "notes": " ".join(own),
                },
            )
        if progress and confidence is None:
            progress(done, len(chosen))
    if not found:
        raise InputError(str(next(iter(rows.values()))["notes"]))
    columns = ["var", "es", "simulation_error"]
    if confidence is not None:
        columns += ["var_low", "var_high", "es_low", "es_high"]
        spans = intervals(list(found.values()), confidence, replications, seed, progress)
        for name, span in zip(found, spans, strict=True):
            rows[name] |= zip(columns[3:], (*span.var, *span.es), strict=True) if span else {}
    return pd.DataFrame(list(rows.values()), pd.Index(rows, name="method"), [*columns, "notes"])
