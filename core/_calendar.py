"""The rhythm of a series, read from its own dates: how often it is observed, and when next."""

from dataclasses import dataclass
from itertools import islice

import numpy as np
import pandas as pd
from dateutil.easter import easter

from ._errors import InputError
from ._format import label
from ._types import BoolArray, IntArray

_DAY = pd.Timedelta(days=1)
_YEAR = 365.25


@dataclass(frozen=True)
class Frequency:
    """`unit` is the word for one step. Undated series have no `periods_per_year`."""

    name: str
    unit: str
    periods_per_year: float | None


_UNDATED = Frequency("undated", "period", None)
# Shortest and longest usual step in days, and the step in months.
_SLOW = (
    (6, 8, 0, Frequency("weekly", "week", 52)),
    (27, 33, 1, Frequency("monthly", "month", 12)),
    (87, 95, 3, Frequency("quarterly", "quarter", 4)),
    (178, 187, 6, Frequency("half-yearly", "half-year", 2)),
    (360, 370, 12, Frequency("yearly", "year", 1)),
)


def _local(index: pd.Index) -> pd.DatetimeIndex | None:
    if isinstance(index, pd.PeriodIndex):
        index = index.to_timestamp()
    if not isinstance(index, pd.DatetimeIndex) or len(index) < 2:
        return None
    return index.tz_localize(None)


def _step(dates: pd.DatetimeIndex) -> pd.Timedelta:
    steps = np.diff(dates.to_numpy())
    middle = (steps.size - 1) // 2
    return pd.Timedelta(np.timedelta64(np.partition(steps, middle)[middle]))


def _weekdays(dates: pd.DatetimeIndex) -> list[int]:
    """The days of the week on which the series is usually observed."""
    counts = np.bincount(dates.day_of_week, minlength=7)
    return [day for day in range(7) if counts[day] > 0.25 * counts.max()]


def frequency(index: pd.Index) -> Frequency:
    dates = _local(index)
    if dates is None:
        return _UNDATED
    days = _step(dates) / _DAY
    observed = (len(dates) - 1) * _YEAR / ((dates[-1] - dates[0]) / _DAY)
    if days < 0.8:
        sessions = dates.normalize().unique()
        # A currency's week opens on Sunday evening: six weekdays, but five days of trading.
        weekdays = len(_weekdays(sessions))
        per_week = len(dates) / len(sessions) * (weekdays if len(sessions) >= 7 else 5)
        weeks = 365 / 7 if weekdays == 7 else 252 / 5
        return Frequency("intraday", "period", round(per_week * weeks))
    if days < 1.2:
        yearly = {7: 365, 6: 304, 5: 252}.get(len(_weekdays(dates)), round(observed))
        return Frequency("daily", "day", yearly)
    for shortest, longest, _, found in _SLOW:
        if shortest <= days <= longest:
            return found
    return Frequency("irregular", "period", float(f"{observed:.3g}"))


def _holiday_rules(days: pd.DatetimeIndex) -> list[IntArray]:
    """Each day's number under the four ways in which a holiday is fixed in the year."""
    year, month, day = days.year.to_numpy(), days.month.to_numpy(), days.day.to_numpy()
    sundays = np.array([easter(one).timetuple().tm_yday for one in range(year[0], year[-1] + 1)])
    weekday = 100 * month + 10 * days.day_of_week.to_numpy()
    return [
        100 * month + day,
        weekday + (day - 1) // 7,
        weekday + (days.days_in_month.to_numpy() - day) // 7,
        366 + days.day_of_year.to_numpy() - sundays[year - year[0]],
    ]


def _open_days(dates: pd.DatetimeIndex, steps: int) -> pd.DatetimeIndex:
    """The next days that fall on the series' weekdays and on none of its regular holidays."""
    seen = dates.normalize().unique()
    last = seen[-1]
    seen = seen[seen > last - 10 * 365 * _DAY]
    days = pd.date_range(seen[0], last + (8 * steps + 30) * _DAY)
    days = days[np.isin(days.day_of_week, _weekdays(seen))]
    past: BoolArray = np.asarray(days <= last)
    traded, usable = days.isin(seen), ~past
    for i, rule in enumerate(_holiday_rules(days)):
        chances, trades = (np.bincount(rule, counted)[rule] for counted in (past, traded))
        # One closure is enough to believe in New Year's Day or Christmas.
        needed = np.where(((rule == 101) | (rule == 1225)) & (i == 0), 1, 3)
        usable &= (chances < needed) | (trades > 0)
    return days[usable][:steps]


def _next_months(dates: pd.DatetimeIndex, months: int, steps: int) -> list[pd.Timestamp]:
    last, recent = dates[-1], dates[-24:]
    weekdays_only = len(recent) >= 12 and recent.day_of_week.max() < 5
    if len(recent) > 2:  # the last period may be incomplete, and dated early
        last = max(
            last, recent[-2] + pd.DateOffset(months=months), key=lambda day: (day.year, day.month)
        )
    ahead = [last + pd.DateOffset(months=months * (i + 1)) for i in range(steps)]
    if np.median(recent.days_in_month - recent.day) <= 1:
        ends = [day.replace(day=day.days_in_month) for day in ahead]
        return [pd.offsets.BDay().rollback(day) for day in ends] if weekdays_only else ends
    if weekdays_only and recent.day.max() <= 5:
        return [pd.offsets.BDay().rollforward(day.replace(day=1)) for day in ahead]
    return ahead


def _next_times(dates: pd.DatetimeIndex, steps: int) -> list[pd.Timestamp]:
    last, recent = dates[-1], dates[dates > dates[-1] - 28 * _DAY]
    sessions = recent.normalize()
    times = (recent - sessions).value_counts()
    usual = times.index[times > sessions.nunique() / 2].sort_values()
    if sessions.nunique() < 3 or usual.empty:
        return list(pd.date_range(last, periods=steps + 1, freq=_step(dates))[1:])
    days = [sessions[-1], *_open_days(dates, steps)]
    # Over several weeks, each weekday shows its own hours.
    hours = {
        day: set(recent[recent.day_of_week == day] - sessions[sessions.day_of_week == day])
        for day in range(7)
    }
    ahead = (
        day + time
        for day in days
        for time in usual
        if day + time > last and (time in hours[day.day_of_week] or sessions.nunique() < 10)
    )
    return list(islice(ahead, steps))


def _like(index: pd.Index, days: list[pd.Timestamp]) -> pd.DatetimeIndex:
    """Local times, with the name and the time zone of `index`."""
    return pd.DatetimeIndex(days, name=index.name).tz_localize(
        getattr(index, "tz", None), ambiguous=np.ones(len(days), bool), nonexistent="shift_forward"
    )


def future_index(index: pd.Index, steps: int) -> pd.Index:
    """The labels of the `steps` observations that would follow `index`."""
    if isinstance(index, pd.PeriodIndex):
        return pd.period_range(index[-1] + 1, periods=steps, name=index.name)
    dates = _local(index)
    if dates is None:
        first = index[-1] + 1 if pd.api.types.is_integer_dtype(index) else len(index)
        return pd.RangeIndex(first, first + steps, name=index.name)
    last, step = dates[-1], _step(dates)
    months = next((m for low, high, m, _ in _SLOW if low <= step / _DAY <= high), 0)
    name = frequency(dates).name
    if name == "intraday":
        ahead = _next_times(dates, steps)
    elif name == "daily":
        ahead = list(_open_days(dates, steps) + (last - last.normalize()))
    elif months:
        ahead = _next_months(dates, months, steps)
    else:
        if name == "weekly":  # a holiday may have moved the last date off its usual weekday
            usual = int(np.bincount(dates.day_of_week).argmax())
            last, step = last + ((usual - last.day_of_week + 3) % 7 - 3) * _DAY, 7 * _DAY
        ahead = [last + (i + 1) * step for i in range(steps)]
    return _like(index, ahead)


def following(old: pd.Index, new: pd.Index) -> pd.Index:
    """The index of data that carry on from others. Undated ones take the next dates."""
    if type(new) is not type(old) or not isinstance(old, pd.DatetimeIndex | pd.PeriodIndex):
        return future_index(old, len(new))
    if getattr(new, "tz", None) != getattr(old, "tz", None):
        raise InputError("The new data are in another time zone than the old.")
    if new[0] <= old[-1]:
        raise InputError(
            f"The new data begin on {label(new[0])}, and must come after {label(old[-1])}."
        )
    return new


def with_gaps(series: pd.Series) -> pd.Series:
    """With NaN for each period that a regular calendar skips. A market's holidays are not skips."""
    index, dates = series.index, _local(series.index)
    if isinstance(index, pd.PeriodIndex) and index.freqstr[0] in "WMQY":
        return series.reindex(pd.period_range(index[0], index[-1], name=index.name))
    rhythm = frequency(index)
    slow = next((months for _, _, months, found in _SLOW if found == rhythm), None)
    every_day = rhythm.name == "daily" and rhythm.periods_per_year == 365
    if dates is None or isinstance(index, pd.PeriodIndex) or (slow is None and not every_day):
        return series
    days = 1 if slow is None else slow * _YEAR / 12 or 7
    steps = np.rint(np.diff(dates.to_numpy()) / _DAY.to_numpy() / days).astype(int)
    skipped = [
        dates[i] + (pd.DateOffset(months=k * slow) if slow else k * days * _DAY)
        for i in np.flatnonzero(steps > 1).tolist()
        for k in range(1, steps[i])
    ]
    if slow and dates.is_month_end.all():
        skipped = [day.replace(day=day.days_in_month) for day in skipped]
    return series.reindex(index.union(_like(index, skipped))) if skipped else series


def usual_period(index: pd.Index) -> int:
    """The length of the season that such a series is likely to have, or 1."""
    rhythm = frequency(index)
    if rhythm.name == "daily":
        return 7 if rhythm.periods_per_year == 365 else 1
    return {"monthly": 12, "quarterly": 4, "half-yearly": 2}.get(rhythm.name, 1)
