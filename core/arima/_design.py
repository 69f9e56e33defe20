"""From terms to a table of regressors that reaches as far as the forecast."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from .._calendar import future_index, usual_period
from .._checks import MAX_HORIZON, as_pandas, check_choice, check_count
from .._errors import InputError
from .._format import labels, listing
from .._types import SeriesLike
from ..diagnostics.internal import MAX_PERIOD
from ._sample import prepared
from ._select import select
from ._terms import Lagged, Term, calendar_columns


def _continued(values: pd.Series, past: int, needed: int) -> pd.Series:
    """With forecasts for the empty rows that come after the `past`, up to row `needed`."""
    if not (empty := np.flatnonzero(values.iloc[past:needed].isna())).size:
        return values
    known = values.iloc[: past + empty[0]]
    if np.isnan(known.iloc[-1]):  # the caller names what the past lacks
        return values
    selection = select(known, period=usual_period(known.index), criterion="bic")
    ahead = selection.forecast(needed - len(known))["median"].to_numpy()
    return values.fillna(pd.Series(ahead, values.index[len(known) : needed]))


def _ahead(future: pd.DataFrame | None, index: pd.Index, names: Sequence[str]) -> pd.DataFrame:
    """On the periods ahead: by date if it has dates, and else from the first one on."""
    table = pd.DataFrame(future).astype(float)
    if unknown := [str(name) for name in table.columns if name not in names]:
        raise InputError(f"The values ahead are for {listing(unknown)}, which is no regressor.")
    if index.empty or not isinstance(table.index, pd.DatetimeIndex | pd.PeriodIndex):
        return table.iloc[: len(index)].set_axis(index[: len(table)])
    if not table.index.isin(index).any():
        raise InputError(
            f"The values ahead are for {labels(table.index)}, and the forecast is for "
            f"{labels(index)}."
        )
    return table.reindex(index)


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
        Values of those series for the periods ahead, by date or else from the first one on. Any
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
    check_count("The period", period, 1, MAX_PERIOD)
    if not isinstance(terms, Sequence) or not all(isinstance(term, Term) for term in terms):
        raise InputError("The terms must be a list of Event, Fourier and Lagged.")
    series = prepared(data, 3, "A regression", period, varying=False)
    past, index = len(series), series.index
    index = index.append(future_index(index, horizon)) if horizon else index
    table, forecast = calendar_columns(terms, index), []
    lagged = [term for term in terms if isinstance(term, Lagged)]
    known = pd.DataFrame(None if others is None else as_pandas(others))
    ahead = _ahead(future, index[past:], [term.series for term in lagged])
    for name in dict.fromkeys(term.series for term in lagged):
        check_choice("A regressor", name, known.columns)
        values = known[name].reindex(index).astype(float)
        if values.iloc[:past].isna().all():
            raise InputError(f"The regressor {name} has no date in common with the series.")
        if name in ahead:
            values = ahead[name].reindex(index).fillna(values)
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
