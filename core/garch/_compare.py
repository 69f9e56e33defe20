"""Which model forecasts the variance best, on returns that it was not fitted to."""

import math
from collections.abc import Sequence
from itertools import product

import numpy as np
import pandas as pd
from scipy.special import stdtr

from .._checks import as_series, check_count, looks_like_levels
from .._errors import InputError, QuantailError
from .._parallel import parallel_map
from .._types import Array, IntArray, Progress, SeriesLike
from ..diagnostics.internal import mean_t_statistic
from . import _paths
from ._fit import LOOKS_LIKE_LEVELS, GarchFit, has_collapsed
from ._long_memory import LongMemory
from ._model import Garch

_LEAST_FIT, _LEAST_TEST, _MOST_HORIZON = 500, 250, 60
_WINDOW, _REFIT_EVERY = 2000, 250


def _garch_variances(fit: GarchFit, values: Array, origins: IntArray, horizon: int) -> Array:
    """The forecasts after each `values[:origin]`. The values open with the fit's own data."""
    layout, theta, response = fit._layout, fit._theta, fit._response
    later = _paths.run(layout, theta, values[fit.nobs :].copy(), fit._tape)[:, layout.depth :]
    tape = np.hstack([fit._tape, later])
    rows = [_paths.expected_sigmas(layout, theta, tape[:, :t], horizon, response) for t in origins]
    return np.array(rows) ** 2


def _forecasts(model: Garch | LongMemory, x: Array, origins: IntArray, horizon: int) -> Array:
    """From one fit to the returns before the first origin. NaN if that fit is of no use."""
    first = max(int(origins[0]) - _WINDOW, 0)
    values, origins = x[first : origins[-1]], origins - first
    try:
        fit = model.fit(values[: origins[0]])
    except QuantailError:
        fit = None
    if fit is None or has_collapsed(fit.std_residuals.to_numpy()):
        return np.full((origins.size, horizon), np.nan)
    if isinstance(fit, GarchFit):
        return _garch_variances(fit, values, origins, horizon)
    return fit._variances_from(values, origins, horizon)


def _p_value(gaps: Array, horizon: int) -> float:
    """Diebold and Mariano's, on the means of blocks twice as long as the forecasts' overlap."""
    blocks = gaps[gaps.size % (2 * horizon) :].reshape(-1, 2 * horizon).mean(axis=1)
    if blocks.size < 5 or not np.isfinite(blocks).all() or not blocks.any():
        return math.nan
    return float(2 * stdtr(blocks.size - 1, -abs(mean_t_statistic(blocks))))


def compare_forecasts(
    data: SeriesLike,
    models: Sequence[Garch | LongMemory],
    horizons: Sequence[int] = (1, 10, 20),
    *,
    days: int = 1000,
    progress: Progress | None = None,
) -> pd.DataFrame:
    """Score the models' forecasts of the variance out of sample, by the QLIKE loss.

    After each period, a model forecasts the mean variance h of those that follow. With s their mean
    squared return, its loss is log h + s / h, which ranks forecasts rightly although s is noisy
    (Patton 2011). Models are refitted every 250 periods, to the 2,000 returns before at most.

    Parameters
    ----------
    data : Series or array
        At least 750 returns in any unit, oldest first. Missing values are an error.
    models : sequence of Garch or Figarch
        The first is the one that the others are set against.
    horizons : sequence of int, default (1, 10, 20)
        The numbers of periods that a forecast covers, up to 60.
    days : int, default 1000
        Forecast at most this many of the latest periods, and at least 250. The first 500 returns
        are never forecast.
    progress : callable, optional
        Called with the number of fits done and their total.

    Returns
    -------
    DataFrame
        By `horizon` and `model`: the mean loss `qlike`, its `excess` over the first model's
        (negative is better), the two-sided Diebold-Mariano `p_value` of that, and the number of
        `forecasts`. A model with a failed or degenerate fit has NaN.

    Raises
    ------
    InputError
        If the data are too few or not finite or look like prices, or a setting is out of range.

    Examples
    --------
    >>> returns = data.sample().select("S&P 500").returns()
    >>> table = garch.compare_forecasts(returns, [garch.Garch(), garch.Garch("gjr")], [1], days=250)
    >>> table["forecasts"].tolist()
    [250, 250]
    """
    x = as_series(data, _LEAST_FIT + _LEAST_TEST, "A comparison of forecasts").to_numpy(copy=True)
    check_count("days", days, _LEAST_TEST, 10_000_000)
    if looks_like_levels(x):
        raise InputError(LOOKS_LIKE_LEVELS)
    given = np.ravel(horizons).tolist()
    lengths = sorted({check_count("A horizon", length, 1, _MOST_HORIZON) for length in given})
    models = [models] if isinstance(models, Garch | LongMemory) else models
    if not (lengths and models and all(isinstance(one, Garch | LongMemory) for one in models)):
        raise InputError("Give at least one horizon, and a list of models such as garch.Garch().")
    labels = {model: model.label for model in models}
    if len(set(labels.values())) < len(labels):
        labels = {model: f"{model.label} ({i})" for i, model in enumerate(labels, 1)}
    origins = np.arange(max(x.size - days, _LEAST_FIT), x.size)
    blocks = np.split(origins, range(_REFIT_EVERY, origins.size, _REFIT_EVERY))
    jobs = list(product(labels, blocks))
    parts = parallel_map(lambda job: _forecasts(job[0], x, job[1], lengths[-1]), jobs, progress)
    forecasts = np.concatenate(parts).reshape(len(labels), origins.size, -1)
    rows = {}
    for length in lengths:
        realized = np.convolve(x[origins[0] :] ** 2, np.ones(length) / length, "valid")
        with np.errstate(all="ignore"):
            expected = forecasts[:, : realized.size, :length].mean(axis=2)
            losses = np.log(expected) + realized / expected
        losses[~np.isfinite(losses)] = np.nan
        for label, own in zip(labels.values(), losses, strict=True):
            gaps = own - losses[0]
            rows[length, label] = own.mean(), gaps.mean(), _p_value(gaps, length), realized.size
    index = pd.MultiIndex.from_tuples(list(rows), names=["horizon", "model"])
    return pd.DataFrame(list(rows.values()), index, ["qlike", "excess", "p_value", "forecasts"])
