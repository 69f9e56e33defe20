"""The rhythm of a series, read from its own dates: how often it is observed, and when next."""

from dataclasses import dataclass
from itertools import islice

import numpy as np
import pandas as pd
from dateutil.easter import easter

from ._errors import InputError
from ._format import label
from ._time_axis import is_years
from ._types import BoolArray, IntArray

_DAY = pd.Timedelta(days=1)
_MOST_ABSENT = 10  # times the rows that there are; beyond it they are not a calendar with gaps
_YEAR = 365.25
_ORIGIN = pd.Timestamp("2001-01-01")  # from which durations are counted


@dataclass(frozen=True)
class Frequency:
    """How often a series is observed.

    `name` is a word such as "daily", and `unit` is the word for one step, such as "day".
    `periods_per_year` is None for an undated series.
    """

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
    """The times on the wall clock, or None if there are no dates."""
    if isinstance(index, pd.PeriodIndex):
        index = index.to_timestamp()
    if not isinstance(index, pd.DatetimeIndex) or len(index) < 2:
        return None
    return index.tz_localize(None)


def _step(dates: pd.DatetimeIndex) -> pd.Timedelta:
    steps = np.diff(dates.tz_convert(None) if dates.tz else dates)
    ordered = np.sort(steps.view(np.int64))  # NumPy sorts integers far faster than durations
    return pd.Timedelta(ordered.view(steps.dtype)[(steps.size - 1) // 2])


def _weekdays(dates: pd.DatetimeIndex) -> list[int]:
    """The days of the week on which the series is usually observed."""
    counts = np.bincount(dates.day_of_week, minlength=7)
    return [day for day in range(7) if counts[day] > 0.25 * counts.max()]


def frequency(index: pd.Index) -> Frequency:
    """Read how often a series is observed from the usual step between its dates."""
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
    for shortest, longest, _, rhythm in _SLOW:
        if shortest <= days <= longest:
            return rhythm
    return Frequency("irregular", "period", float(f"{observed:.3g}"))


def _holiday_rules(days: pd.DatetimeIndex) -> list[IntArray]:
    """Number each day by its date, its weekday from either end of the month, and Easter."""
    year, month, day = days.year.to_numpy(), days.month.to_numpy(), days.day.to_numpy()
    sundays = np.array([easter(y).timetuple().tm_yday for y in range(year[0], year[-1] + 1)])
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


def _usual_times(dates: pd.DatetimeIndex) -> pd.Index:
    """The times of day that most days have. Fewer than three days do not show them."""
    sessions = dates.normalize()
    times = (dates - sessions).value_counts()
    days = sessions.nunique()
    return times.index[(times > days / 2) & (days >= 3)].sort_values()


def clock_shifts(dates: pd.DatetimeIndex) -> pd.TimedeltaIndex:
    """For each time, how far its day's session is shifted from the usual hours: an hour, or 0.

    A market's hours shift like this when its clocks change and the times are written in UTC.
    """
    days, hour = dates.normalize(), pd.Timedelta(hours=1)
    sessions = pd.Series(dates - days).groupby(days).agg(["min", "max"])
    opens, closes = (sessions[edge] - sessions[edge].mode()[0] for edge in ("min", "max"))
    # A short day keeps the shift of the day before, unless it opens an hour sooner than that.
    shifts = opens.where((opens == closes) & (opens.abs() <= hour) & (opens % hour == 0 * hour))
    shifts = shifts.ffill().fillna(0 * hour)
    shifts = shifts.mask(opens == shifts - hour, opens)
    return pd.TimedeltaIndex(shifts.reindex(days))


def _never_closes(index: pd.DatetimeIndex) -> bool:
    """Whether the times lie on one even grid through every night and weekend."""
    dates, step = index.tz_localize(None), _step(index)
    if ((index - index[0]) % step).to_numpy().any():
        return False
    if index[-1] - index[0] < _DAY:
        return True
    every_hour = len((dates - dates.normalize()).unique()) >= _DAY / step
    every_day = len(_weekdays(dates)) == 7 or (index[1:] - index[:-1]).max() < _DAY
    return bool(every_hour and every_day)


def _next_times(index: pd.DatetimeIndex, steps: int) -> pd.DatetimeIndex:
    dates = index.tz_localize(None)
    last, recent = dates[-1], dates[dates > dates[-1] - 28 * _DAY]
    shifts = clock_shifts(recent)
    recent = recent - shifts + shifts[-1]
    sessions, usual = recent.normalize(), _usual_times(recent)
    if usual.empty or _never_closes(index[-len(recent) :]):
        # In elapsed time, so that a clock change neither repeats an hour nor skips one.
        ahead = index[-1] + pd.TimedeltaIndex(np.arange(1, steps + 1) * _step(index))
        return pd.DatetimeIndex(ahead, name=index.name)
    days = [sessions[-1], *_open_days(dates, steps)]
    # Over several weeks, each weekday shows its own hours.
    hours = {
        day: set(recent[recent.day_of_week == day] - sessions[sessions.day_of_week == day])
        for day in range(7)
    }
    openings = (
        day + time
        for day in days
        for time in usual
        if day + time > last and (time in hours[day.day_of_week] or sessions.nunique() < 10)
    )
    # Two times can fall on one instant when the clocks go forward, so there are some to spare.
    return _like(index, list(islice(openings, 2 * steps + 60))).unique().sort_values()[:steps]


def _like(index: pd.Index, days: list[pd.Timestamp] | pd.DatetimeIndex) -> pd.DatetimeIndex:
    """Make an index of these local times, with the name and the time zone of `index`."""
    return pd.DatetimeIndex(days, name=index.name).tz_localize(
        getattr(index, "tz", None), ambiguous=np.ones(len(days), bool), nonexistent="shift_forward"
    )


def _years_apart(index: pd.Index) -> int:
    """The step of whole years, such as 10 for a census. It is 1 for any other numbers."""
    return max(int(np.gcd.reduce(np.diff(index))), 1) if is_years(index) else 1


def future_index(index: pd.Index, steps: int) -> pd.Index:
    """The labels of the `steps` observations that would follow `index`."""
    dates = _local(index)
    if isinstance(index, pd.PeriodIndex):
        if dates is None or _step(dates) > _DAY:
            return pd.period_range(index[-1] + 1, periods=steps, name=index.name)
        return pd.DatetimeIndex(future_index(dates, steps)).to_period(index.freqstr)
    if isinstance(index, pd.TimedeltaIndex) and len(index) > 1:
        elapsed = future_index(_ORIGIN + index, steps)
        return pd.DatetimeIndex(elapsed) - _ORIGIN
    if dates is None:
        if not pd.api.types.is_integer_dtype(index):
            return pd.RangeIndex(len(index), len(index) + steps, name=index.name)
        stride = _years_apart(index)
        return pd.RangeIndex(
            index[-1] + stride, index[-1] + stride * (steps + 1), stride, name=index.name
        )
    last, step = dates[-1], _step(dates)
    months = next((m for low, high, m, _ in _SLOW if low <= step / _DAY <= high), 0)
    name = frequency(dates).name
    if name == "intraday":
        return _next_times(pd.DatetimeIndex(index), steps)
    if name == "daily":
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
    """The index for `new` data that carry on from `old`. Undated data take the next labels.

    Raises `InputError` if the new dates are in another time zone, or do not come after the old.
    """
    if type(new) is not type(old) or not isinstance(old, pd.DatetimeIndex | pd.PeriodIndex):
        return future_index(old, len(new))
    if getattr(new, "tz", None) != getattr(old, "tz", None):
        raise InputError("The new data are in another time zone than the old.")
    if new[0] <= old[-1]:
        raise InputError(
            f"The new data begin on {label(new[0])}, and must come after {label(old[-1])}."
        )
    return new


def _all_times(index: pd.DatetimeIndex, period: int) -> pd.Index:
    """Add to intraday times those that are absent from a day on which the market was open."""
    if _never_closes(index):
        return pd.date_range(index[0], index[-1], freq=_step(index), name=index.name)
    dates = index.tz_localize(None)
    if period == 1:  # with no season, the bars of a short day just follow on
        return index
    shifts = clock_shifts(dates)
    aligned = dates - shifts
    if (usual := _usual_times(aligned)).empty:
        return index
    midnights = (aligned.normalize() + shifts).unique()
    grid = pd.DatetimeIndex(np.add.outer(midnights, usual.to_numpy()).ravel())
    # A time that a weekday never has, such as Friday night on a currency, is not absent.
    week = 7 * _DAY
    ever_open = ((grid - _ORIGIN) % week).isin((dates - _ORIGIN) % week)
    if dates[-1] - dates[0] > 3 * week:
        grid = grid[ever_open]
    return index.union(_like(index, grid[(grid > dates[0]) & (grid < dates[-1])]).unique())


def _all_dates(index: pd.DatetimeIndex, period: int) -> pd.Index:
    """Add to an index the periods that its calendar skips."""
    rhythm, dates = frequency(index), index.tz_localize(None)
    if rhythm.name == "intraday":
        return _all_times(index, period)
    if rhythm.name == "daily":
        weekdays = _weekdays(dates)
        if len(weekdays) < 7 and (period == 1 or period % len(weekdays)):
            return index
        days = pd.date_range(dates[0].normalize(), dates[-1].normalize())
        absent = days[np.isin(days.day_of_week, weekdays) & ~days.isin(dates.normalize())]
        return index.union(_like(index, absent + (dates[0] - days[0])))
    months = next((months for _, _, months, slow in _SLOW if slow == rhythm), None)
    length = _step(dates) / _DAY if months is None else months * _YEAR / 12 or 7
    spans = np.diff(dates.to_numpy()) / _DAY.to_numpy() / length
    steps = np.rint(spans).astype(int)
    if months is None and not np.allclose(spans, steps):
        return index
    skipped = [
        dates[i] + (pd.DateOffset(months=k * months) if months else k * length * _DAY)
        for i in np.flatnonzero(steps > 1).tolist()
        for k in range(1, steps[i])
    ]
    if months and dates.is_month_end.all():
        skipped = [day.replace(day=day.days_in_month) for day in skipped]
    return index.union(_like(index, skipped)) if skipped else index


def with_gaps(series: pd.Series, period: int = 1) -> pd.Series:
    """Return the series with NaN for each period that its regular calendar skips.

    A market's holidays and short days are not skips, unless they would shift a season of `period`
    rows.
    """
    index = series.index
    if len(index) < 2:
        return series
    full: pd.Index
    if isinstance(index, pd.PeriodIndex):
        whole = pd.DatetimeIndex(_all_dates(index.to_timestamp(), period)).to_period(index.freqstr)
        full = index.union(whole.unique())
    elif isinstance(index, pd.TimedeltaIndex):
        full = pd.DatetimeIndex(_all_dates(_ORIGIN + index, period)) - _ORIGIN
    elif isinstance(index, pd.DatetimeIndex):
        full = _all_dates(index, period)
    elif is_years(index) and index.is_unique and index.is_monotonic_increasing:
        full = pd.RangeIndex(index[0], index[-1] + 1, _years_apart(index))
    else:
        return series
    if not len(index) < len(full) <= _MOST_ABSENT * len(index):
        return series
    return series.reindex(full.rename(index.name))


def usual_period(index: pd.Index) -> int:
    """The length of the season that such a series is likely to have, or 1."""
    rhythm = frequency(index)
    if rhythm.name == "daily":
        return 7 if rhythm.periods_per_year == 365 else 1
    return {"monthly": 12, "quarterly": 4, "half-yearly": 2}.get(rhythm.name, 1)
