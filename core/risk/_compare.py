"""The VaR and ES of one position by many methods, side by side."""

import math

import pandas as pd

from .._checks import check_count, check_level, check_seed
from .._errors import InputError, QuantailError
from .._notices import texts_of
from .._types import Progress, SeriesLike
from ._estimate import estimate_with
from ._interval import REPLICATIONS, intervals
from ._position import Weights, as_position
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
    ranges: pd.Series | None = None,
    window: Window | None = None,
    confidence: float | None = None,
    replications: int = 200,
    seed: int = 0,
    progress: Progress | None = None,
) -> pd.DataFrame:
    """The VaR and ES of one position by many methods, side by side.

    Parameters
    ----------
    returns : Series, DataFrame or array
        Simple returns as fractions (0.01 is 1%), oldest first, with a column for each series.
        Missing values are an error.
    methods : mapping or iterable of Method, optional
        A mapping names the methods by its keys, and a list by their labels. By default, every
        method but the vine copula; the joint ones only if there are several positions, and
        those on ranges only with `ranges`.
    level : float, default 0.99
        The confidence, between 0.5 and 1.
    horizon : int, default 1
        The number of periods that the loss covers, up to 1,000.
    weights : float, sequence or mapping, optional
        Shares of the value, by name or in column order, and used as given. A negative one is a
        short: -1 is one series held short. Needed if there are several series.
    ranges : Series, optional
        For a single position, each period's variance from `garch.range_variance`, in the square of
        the returns' unit. `Combined`, `RangeGarch` and `RangeHar` use it.
    window : int or "auto", optional
        Use only this many of the latest returns, as in `estimate`. By default, all of them.
    confidence : float, optional
        Also give bootstrap intervals with this coverage, such as 0.9. By default there are none.
    replications : int, default 200
        The number of resamples behind each interval, from 20 to 100,000.
    seed : int, default 0
        The seed of any random draws.
    progress : callable, optional
        Called with the steps done and the steps in all. Raising in it stops the work.

    Returns
    -------
    DataFrame
        A row for each method: `var` and `es` as positive fractions of the value, `simulation_error`
        and `notes`. With `confidence`, also `var_low`, `var_high`, `es_low` and `es_high`, which
        are NaN where there is no interval. A method that cannot be used has NaN, and the reason in
        its notes.

    Raises
    ------
    InputError
        If the returns or settings cannot be used, or if no method can.

    Examples
    --------
    >>> returns = data.sample("eustockmarkets").returns()
    >>> table = risk.compare(returns["DAX"], [risk.Historical(), risk.Normal()])
    >>> table["var"].round(3).to_dict()
    {'Historical simulation': 0.027, 'Normal': 0.023}
    """
    level = check_level(level)
    check_seed(seed)
    check_count("The number of replications", replications, *REPLICATIONS)
    position = as_position(returns, weights, 1, "A comparison", ranges)
    chosen = named(methods, len(position.weights), ranges is not None)
    shared = Shared()
    estimates, rows = {}, {}
    for done, (name, method) in enumerate(chosen.items(), 1):
        try:
            estimate = estimate_with(shared, position, method, level, horizon, window, None, seed)
        except QuantailError as error:
            rows[name] = {"var": math.nan, "es": math.nan, "notes": str(error)}
        else:
            notes = [text for text in estimate.warnings if text not in texts_of(position.notices)]
            estimates[name] = estimate
            rows[name] = {
                "var": estimate.var,
                "es": estimate.es,
                "simulation_error": estimate.simulation_error,
                "notes": " ".join(notes),
            }
        if progress and confidence is None:
            progress(done, len(chosen))
    if not estimates:
        raise InputError(str(next(iter(rows.values()))["notes"]))
    columns = ["var", "es", "simulation_error"]
    if confidence is not None:
        columns += ["var_low", "var_high", "es_low", "es_high"]
        spans = intervals(list(estimates.values()), confidence, replications, seed, progress)
        for name, span in zip(estimates, spans, strict=True):
            rows[name] |= zip(columns[3:], (*span.var, *span.es), strict=True) if span else {}
    return pd.DataFrame(list(rows.values()), pd.Index(rows, name="method"), [*columns, "notes"])
