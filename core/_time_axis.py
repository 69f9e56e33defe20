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

_YEARS = (1600, 2100)
# Whole numbers of these sizes are dates written without separators, or times counted from 1970.
_PACKED_DATES = {6: "%Y%m", 8: "%Y%m%d", 10: "%Y%m%d%H", 12: "%Y%m%d%H%M", 14: "%Y%m%d%H%M%S"}
_PER_SECOND = {"s": 1, "ms": 10**3, "us": 10**6, "ns": 10**9}
_EPOCH_SECONDS = (3e8, 4e9)  # from 1979 to 2096
# Date formats that pandas does not guess.
_PATTERNS = ("%b %Y", "%B %Y", "%m/%Y", "%YM%m", "%d/%m/%y", "%m/%d/%y", "%d.%m.%y", "%d-%b-%y")


def _may_be_years(index: pd.Index, latest: int = _YEARS[1]) -> bool:
    return bool(_YEARS[0] <= index.min() and 1900 <= index.max() <= latest)


def is_years(index: pd.Index) -> bool:
    """Whether the labels are whole years, and unlikely to be the numbers of some rows."""
    return is_integer_dtype(index) and not index.empty and _may_be_years(index, latest=2050)


def _from_whole_numbers(index: pd.Index) -> pd.Index:
    lowest, highest = int(index.min()), int(index.max())
    pattern = _PACKED_DATES.get(len(str(lowest)))
    # Row numbers of this size soon come to a month 13 or a day 32, which packed dates skip.
    if pattern and len(index) > 12 and str(lowest) >= "1800" and str(highest) < "2101":
        with suppress(ValueError):
            return pd.to_datetime(index.astype(str), format=pattern)
    for unit, size in _PER_SECOND.items():
        in_range = _EPOCH_SECONDS[0] * size <= lowest and highest <= _EPOCH_SECONDS[1] * size
        if in_range and not (np.diff(index) % (60 * size)).any():
            return pd.DatetimeIndex(index.to_numpy().astype(f"M8[{unit}]"), name=index.name)
    return index


def _from_fractional_years(index: pd.Index) -> pd.Index:
    """Read fractions of a year as dates, since R writes a month or a quarter that way."""
    years = index.to_numpy(np.float64)
    if not _may_be_years(index):
        whole = np.abs(years).max() < 2**62 and not (years % 1).any()
        dates = _from_whole_numbers(index.astype(np.int64)) if whole else index
        return dates if isinstance(dates, pd.DatetimeIndex) else index
    months = np.rint(12 * years)
    if np.abs(12 * years - months).max() > 0.07:  # two decimals are enough to tell the month
        return index
    if not (months % 12).any():
        return index.astype(np.int64)
    starts = (months.astype(np.int64) - 12 * 1970).astype("M8[M]")
    return pd.DatetimeIndex(starts.astype("M8[s]"), name=index.name)


def _parsed(index: pd.Index, pattern: str | None = None) -> pd.DatetimeIndex:
    """Parse dates. Times whose offsets differ, as across a clock change, are put on UTC."""
    try:
        return pd.DatetimeIndex(pd.to_datetime(index, format=pattern))
    except ValueError:
        instants = pd.DatetimeIndex(pd.to_datetime(index, format=pattern, utc=True))
    local = pd.DatetimeIndex([pd.Timestamp(stamp).tz_localize(None) for stamp in index])
    # A daily close is dated by the local midnight, which is the day before in UTC.
    return local.rename(index.name) if local.is_normalized else instants


def _from_text(index: pd.Index) -> pd.Index:
    first = str(index.dropna()[0]).strip()
    if not index.hasnans and index.str.fullmatch(r"\d{4,14}").all():
        numbers = _from_whole_numbers(index.astype(np.int64))
        return numbers if is_years(numbers) or isinstance(numbers, pd.DatetimeIndex) else index
    if index.str.fullmatch(r"\d{4}-?Q[1-4]").all():
        return pd.PeriodIndex(index, freq="Q")
    if re.match(r"\d{4}-\d\d", first):
        with suppress(ValueError):
            return _parsed(index, "ISO8601")
    with warnings.catch_warnings(action="ignore"):
        patterns = [guess_datetime_format(first, dayfirst=order) for order in (False, True)]
    guesses = [pattern for pattern in patterns if pattern and "%Y" in pattern]
    guesses += [pattern.replace("%B", "%b") for pattern in guesses]  # "May" is both
    readings = []
    for pattern in dict.fromkeys([*guesses, *_PATTERNS]):
        with suppress(ValueError):
            readings.append(_parsed(index, pattern))
    # When the day and the month can be swapped, the right reading is the one with even steps.
    return min(readings, key=lambda dates: np.diff(dates.asi8).std(), default=index)


def _from_levels(index: pd.MultiIndex) -> pd.Index:
    """The level that tells the rows apart, or the times that the levels make up."""
    levels = [index.get_level_values(i) for i in range(index.nlevels)]
    varying = [level for level in levels if level.nunique() > 1]
    if len(varying) == 1:
        return _converted(varying[0])
    dated = [axis for axis in map(_converted, varying) if isinstance(axis, pd.DatetimeIndex)]
    if dated and dated[0].is_unique:
        return dated[0]
    if len(varying) == 2 and dated and infer_dtype(varying[1]) == "time":
        return dated[0] + pd.to_timedelta(varying[1].astype(str))
    if len(varying) == 2 and dated and is_integer_dtype(varying[1]) and varying[1].max() < 24:
        return dated[0] + pd.to_timedelta(varying[1], unit="h")
    if len(varying) <= 3 and varying and is_years(varying[0]):
        parts = {"day": 1} | dict(zip(("year", "month", "day"), varying, strict=False))
        if is_integer_dtype(varying[1]) and set(varying[1]) == {1, 2, 3, 4}:
            parts["month"] = 3 * varying[1] - 2
        with suppress(ValueError, TypeError):
            return pd.DatetimeIndex(pd.to_datetime(pd.DataFrame(parts)))
    if dated and any(infer_dtype(level) == "string" for level in varying):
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
    if index.hasnans and infer_dtype(index, skipna=True) in ("floating", "integer", "empty"):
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


def time_axis(index: pd.Index, subject: str = "The series") -> pd.Index:
    """Convert an index to dates, periods, durations or whole years. Leave other labels alone.

    Raises InputError if times are missing or not oldest first, or if a timestamp is repeated.
    """
    axis = _converted(index)
    if is_integer_dtype(axis) or is_float_dtype(axis):
        # Other numbers may fall: they are those of a table that was turned over to sort it.
        if axis.is_monotonic_increasing or axis.hasnans or not _may_be_years(axis):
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
        if not axis.is_unique and axis is not index:
            return index  # labels such as the day of each hour, which are no time axis
        if not axis.is_unique:
            raise InputError(f"{subject} has {label(axis[axis.duplicated()][0])} more than once.")
    return axis
