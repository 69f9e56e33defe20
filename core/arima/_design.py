"""From terms to a table of regressors that reaches as far as the forecast."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from .._calendar import future_index, usual_period
from .._checks import MAX_HORIZON, as_pandas, check_choice, check_count
from .._errors import InputError
from .._format import labels
from .._types import SeriesLike
from ._sample import prepared
from ._select import select
from ._terms import Lagged, Term, calendar_columns


def _continued(values: pd.Series, past: int, needed: int) -> pd.Series:
    """With forecasts for the empty rows that come after the `past`, up to row `needed`."""
    last = int(np.flatnonzero(values.notna())[-1]) + 1
    if last >= needed or last < past:
        return values
    known = values.iloc[:last]
    selection = select(known, period=usual_period(known.index), criterion="bic")
    values = values.copy()
    values.iloc[last:needed] = selection.forecast(needed - last)["median"].to_numpy()
    return values


def regressors(
    data: SeriesLike,
    terms: Sequence[Term],
    horizon: int = 0,
    others: pd.DataFrame | None = None,
    future: pd.DataFrame | None = None,
    *,
    period: int = 1,
) -> pd.DataFrame:
    """A table for the `x` of a fit and of its forecast.

    Parameters
    ----------
    data : Series or array
        The series to be modelled, which gives the dates.
    terms : sequence of Event, Fourier and Lagged
        What to make.
    horizon : int, default 0
        How many periods ahead the table reaches.
    others : DataFrame, optional
        The series that the `Lagged` terms name, on the same dates. They may run further.
    future : DataFrame, optional
        Values of those series for the periods ahead, from the first one on, whatever its index. Any
        that are still lacking are forecast, by `select`.
    period : int, default 1
        The model's season, if any, since that may add holidays to the calendar.

    Returns
    -------
    DataFrame
        A column for each regressor. It starts at the first date that has them all, so fit the model
        from there. Its `attrs["forecast"]` names the series whose own forecasts went into it.

    Raises
    ------
    InputError
        If a series is unknown, or lacks a value where `data` has one.

    Examples
    --------
    >>> y = data.sample("airline").values
    >>> x = arima.regressors(y, [arima.Fourier(12, 5), arima.Event("step", "1953-06")], 12)
    >>> fit = arima.Arima((0, 1, 1), trend="drift", box_cox=0).fit(y, x=x)
    >>> x.shape, len(fit.forecast(12, x=x))
    ((156, 11), 12)
    """
    check_count("The horizon", horizon, 0, MAX_HORIZON)
    series = prepared(data, 3, "A regression", period, varying=False)
    past, index = len(series), series.index
    index = index.append(future_index(index, horizon)) if horizon else index
    table, forecast = calendar_columns(terms, index), []
    lagged = [term for term in terms if isinstance(term, Lagged)]
    known = pd.DataFrame() if others is None else as_pandas(others)
    for name in dict.fromkeys(term.series for term in lagged):
        check_choice("A regressor", name, known.columns)
        values = known[name].reindex(index).astype(float)
        if values.iloc[:past].isna().all():
            raise InputError(f"The regressor {name} has no date in common with the series.")
        if future is not None and name in future:
            given = pd.Series(future[name].to_numpy(float)[:horizon], index[past:][: len(future)])
            values = given.combine_first(values).reindex(index)
        own = [term for term in lagged if term.series == name]
        whole = _continued(values, past, len(index) - min(term.lag for term in own))
        forecast += [name] if whole is not values else []
        # Where the modelled series skips a period, so may this one.
        whole = whole.where(series.reindex(index, fill_value=0).notna(), whole.ffill())
        table = table.assign(**{term._name: whole.shift(term.lag) for term in own})
    complete = table.notna().all(axis=1).to_numpy()
    table = table.iloc[int(complete.argmax()) :]
    for column, values in table.items():
        if len(missing := values.index[values.isna()]):
            raise InputError(f"The regressor {column} has no value for {labels(missing)}.")
    table.attrs["forecast"] = forecast
    return table
