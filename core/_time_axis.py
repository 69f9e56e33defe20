"""Every kind of pandas index as one time axis, so that the same dates give the same figures."""

import re
import warnings
from contextlib import suppress

import numpy as np
import pandas as pd
from pandas.api.types import infer_dtype, is_float_dtype, is_integer_dtype
from pandas.tseries.api import guess_datetime_format

from ._errors import InputError
from ._format import label

_YEARS = (1500, 2200)
# Whole numbers of these sizes are dates written without separators, or times counted from 1970.
_PACKED_DATES = {"%Y%m": (180001, 220012), "%Y%m%d": (18000101, 22001231)}
_EPOCHS = {"s": 1e9, "ms": 1e12, "us": 1e15, "ns": 1e18}


def is_years(index: pd.Index) -> bool:
    """Whether the labels are whole numbers that all lie among the years."""
    if not is_integer_dtype(index) or index.empty:
        return False
    return bool(_YEARS[0] <= index.min() and index.max() <= _YEARS[1])


def _from_whole_numbers(index: pd.Index) -> pd.Index:
    lowest, highest = int(index.min()), int(index.max())
    for pattern, (first, last) in _PACKED_DATES.items():
        # Row numbers of this size soon come to a month 13 or a day 32, which packed dates skip.
        if first <= lowest and highest <= last and len(index) > 12:
            with suppress(ValueError):
                return pd.to_datetime(index.astype(str), format=pattern)
    for unit, size in _EPOCHS.items():
        if 0.1 * size <= lowest and highest <= 4 * size and highest - lowest >= 60 * len(index):
            return pd.DatetimeIndex(index.to_numpy().astype(f"M8[{unit}]"), name=index.name)
    return index


def _from_fractional_years(index: pd.Index) -> pd.Index:
    """R dates a month or a quarter as a fraction of its year."""
    years = index.to_numpy(np.float64)
    if not (_YEARS[0] <= years.min() and years.max() <= _YEARS[1]):
        return index
    months = np.rint(12 * years)
    if np.abs(12 * years - months).max() > 0.07:  # two decimals are enough to tell the month
        return index
    if not (months % 12).any():
        return index.astype(np.int64)
    starts = (months.astype(np.int64) - 12 * 1970).astype("M8[M]")
    return pd.DatetimeIndex(starts.astype("M8[s]"), name=index.name)


def _parsed(index: pd.Index, pattern: str | None = None) -> pd.DatetimeIndex:
    """Times whose offsets differ, as across a clock change, are put on UTC."""
    try:
        return pd.DatetimeIndex(pd.to_datetime(index, format=pattern))
    except ValueError:
        instants = pd.DatetimeIndex(pd.to_datetime(index, format=pattern, utc=True))
    local = pd.DatetimeIndex([pd.Timestamp(stamp).tz_localize(None) for stamp in index])
    # A daily close is dated by the local midnight, which is the day before in UTC.
    return local.rename(index.name) if local.is_normalized else instants


def _from_text(index: pd.Index) -> pd.Index:
    first = str(index[0]).strip()
    if index.str.fullmatch(r"\d{4,8}").all():
        numbers = _from_whole_numbers(index.astype(np.int64))
        return numbers if is_years(numbers) or isinstance(numbers, pd.DatetimeIndex) else index
    if index.str.fullmatch(r"\d{4}-?Q[1-4]").all():
        return pd.PeriodIndex(index, freq="Q")
    if re.match(r"\d{4}-\d\d", first):
        with suppress(ValueError):
            return _parsed(index, "ISO8601")
    with warnings.catch_warnings(action="ignore"):
        patterns = [guess_datetime_format(first, dayfirst=order) for order in (False, True)]
    readings = []
    for pattern in dict.fromkeys([*patterns, "%b %Y", "%B %Y"]):
        if pattern and "%Y" in pattern:
            with suppress(ValueError):
                readings.append(_parsed(index, pattern))
    # When the day and the month can be swapped, the right reading is the one with even steps.
    return min(readings, key=lambda dates: np.diff(dates.asi8).std(), default=index)


def _from_levels(index: pd.MultiIndex) -> pd.Index:
    """The one level that varies, or the dates that years and months make up."""
    levels = [index.get_level_values(i) for i in range(index.nlevels)]
    varying = [level for level in levels if level.nunique() > 1]
    if len(varying) == 1:
        return _converted(varying[0])
    if len(varying) <= 3 and varying and is_years(varying[0]):
        parts = {"day": 1} | dict(zip(("year", "month", "day"), varying, strict=False))
        if is_integer_dtype(varying[1]) and set(varying[1]) == {1, 2, 3, 4}:
            parts["month"] = 3 * varying[1] - 2
        with suppress(ValueError, TypeError):
            return pd.DatetimeIndex(pd.to_datetime(pd.DataFrame(parts)))
    if any(isinstance(_converted(level), pd.DatetimeIndex) for level in varying):
        raise InputError(
            "The index has another level beside the dates, as if several series were stacked. "
            "Pick one of them, or unstack them into columns."
        )
    return index


def _converted(index: pd.Index) -> pd.Index:
    if isinstance(index, pd.DatetimeIndex | pd.PeriodIndex | pd.TimedeltaIndex) or index.empty:
        return index
    if isinstance(index, pd.MultiIndex):
        return _from_levels(index)
    if isinstance(index, pd.IntervalIndex):
        return _converted(index.left)
    if isinstance(index, pd.CategoricalIndex):
        return _converted(pd.Index(list(index), name=index.name))
    if index.hasnans and infer_dtype(index, skipna=True) in ("string", "floating", "integer"):
        return index
    if is_integer_dtype(index):
        return _from_whole_numbers(index.astype(np.int64, copy=False))
    if is_float_dtype(index):
        return _from_fractional_years(index)
    items = pd.Index(list(index), name=index.name)  # leaves Arrow's types, and finds objects' own
    if isinstance(items, pd.DatetimeIndex | pd.PeriodIndex | pd.TimedeltaIndex):
        return items
    kind = infer_dtype(items, skipna=True)
    if kind == "integer":
        return _from_whole_numbers(items)
    if kind in ("date", "datetime", "datetime64"):
        return _parsed(items)
    return _from_text(items) if kind == "string" else index


def _are_row_numbers(index: pd.Index) -> bool:
    """Whether numbers that fall could be those of a table that was turned over to sort it."""
    return not (_YEARS[0] <= index.min() and 1900 <= index.max() <= _YEARS[1])


def time_axis(index: pd.Index, subject: str = "The series") -> pd.Index:
    """The index as dates, periods, durations or whole years. Other labels stay as they are.

    Raises InputError if times are missing, repeated or not oldest first.
    """
    axis = _converted(index)
    if is_integer_dtype(axis) or is_float_dtype(axis):
        if axis.is_monotonic_increasing or axis.hasnans or _are_row_numbers(axis):
            return axis
        raise InputError(
            f"{subject} is not in date order: its years run from {axis[0]:g} to {axis[-1]:g}. Sort "
            "it oldest first or, if these are not years, reset the index."
        )
    if isinstance(axis, pd.DatetimeIndex | pd.PeriodIndex | pd.TimedeltaIndex):
        if axis.hasnans:
            raise InputError(f"{subject} has a row with no date. Drop it or date it first.")
        if not axis.is_monotonic_increasing:
            raise InputError(f"{subject} is not in date order. Sort it oldest first.")
        if not axis.is_unique:
            raise InputError(f"{subject} has {label(axis[axis.duplicated()][0])} more than once.")
    return axis
