"""From a column of cells to local dates and times."""

import re

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from ..._errors import AmbiguousInputError, InputError
from ..._types import Array, IntArray
from ._cells import DAY, Column, Stamps, cast, matches, text_at
from ._context import CHOICES, Context
from ._spelling import TAIWANESE_YEARS, TIME_ONLY, Day, parse_day, split_time

_NAT = np.datetime64("NaT", "us")
# Units of time since 1970, with the ticks that make a second.
_EPOCHS = {"seconds": 1.0, "milliseconds": 1e3, "microseconds": 1e6, "nanoseconds": 1e9}


def disorder(stamps: Stamps) -> float:
    """The share of steps that go against the column's main direction."""
    steps = np.diff(stamps[~np.isnat(stamps)]).astype(np.int64)
    return float(min(np.sum(steps > 0), np.sum(steps < 0)) / max(steps.size, 1))


def later(stamps: Stamps | np.datetime64, seconds: Array) -> Stamps:
    """NaT where `seconds` is NaN."""
    return np.asarray(np.asarray(stamps) + np.round(1e6 * seconds).astype("m8[us]"))


def _field(parts: pa.StructArray, name: str) -> Array:
    text = pc.replace_substring(pc.fill_null(pc.struct_field(parts, name), ""), ",", ".")
    return np.array(pc.cast(pc.if_else(pc.equal(text, ""), "0", text), pa.float64()))


def _seconds(parts: pa.StructArray) -> Array:
    """The time of day on the local clock."""
    hour, half = _field(parts, "hour"), pc.fill_null(pc.struct_field(parts, "half"), "")
    hour = np.where(matches(half, "."), hour % 12 + 12 * matches(half, "^[Pp]"), hour)
    return np.asarray(3600 * hour + 60 * _field(parts, "minute") + _field(parts, "second"))


def _offsets(parts: pa.StructArray) -> Array:
    """Seconds ahead of UTC."""
    offsets = pc.dictionary_encode(pc.fill_null(pc.struct_field(parts, "offset"), ""))
    texts = [text.replace(":", "").ljust(5, "0") for text in offsets.dictionary.to_pylist()]
    seconds = [3600 * int(text[:3]) + 60 * int(text[0] + text[3:]) for text in texts]
    return np.asarray(np.take(seconds, offsets.indices.to_numpy()), float)


def _span(stamps: Stamps) -> str:
    return f"{stamps.min().astype('M8[D]')} to {stamps.max().astype('M8[D]')}"


def _choose_order(texts: list[str], days: list[Day], lines: IntArray, context: Context) -> Stamps:
    """The one order of day, month and year in which all these distinct dates make sense."""
    wanted, words = context.options.date_order, CHOICES["date_order"]
    readings = {
        order: np.array([day.readings.get("") or day.readings.get(order) for day in days], "M8[us]")
        for order in ([wanted] if wanted else words)
    }
    valid = {order: stamps for order, stamps in readings.items() if not np.isnat(stamps).any()}
    if not valid:
        order = min(readings, key=lambda name: np.isnat(readings[name]).sum())
        bad = int(np.isnat(readings[order]).argmax())
        how = f" when read {words[order]}" if days[bad].readings else ""
        raise InputError(f"Line {lines[bad]:,} has {texts[bad]}, which is not a date{how}.")
    if any(day.short_year for day in days):
        context.note("Two-digit years were read as the nearest such year up to ten years ahead.")
    first = next(iter(valid.values()))
    if all(np.array_equal(first, stamps) for stamps in valid.values()):
        if len(valid) == 1 and any("" not in day.readings for day in days):
            context.facts["date order"] = words[next(iter(valid))]
        return first

    # Dates in a file nearly always run one way, and days seldom jump by years.
    mess = {order: disorder(stamps) for order, stamps in valid.items()}
    likely = [order for order in valid if mess[order] <= 2 * min(mess.values())]
    if "ymd" in likely and len(likely) > 1:
        spans = {order: np.ptp(valid[order]) for order in likely}
        likely = [order for order in likely if spans[order] <= 100 * min(spans.values())]
    if len(likely) > 1 and "dmy" in likely and all(day.dotted for day in days):
        likely = ["dmy"]
    if len(likely) > 1:
        example = next(
            t for t, d in zip(texts, days, strict=True) if len(set(d.readings.values())) > 1
        )
        choices = {order: f"{words[order]}: {_span(valid[order])}" for order in likely}
        cause = f"Dates such as {example} make sense with the day and the month either way round."
        raise AmbiguousInputError(cause, "date_order", choices)
    context.facts["date order"] = words[likely[0]]
    context.note(f"The dates could be read in another order; {words[likely[0]]} fits them best.")
    return valid[likely[0]]


def _in_one_calendar(texts: list[str], context: Context) -> list[Day]:
    """Beside the Taiwanese year 100, the year 99 is 2010."""
    days = [parse_day(text) or Day({}) for text in texts]
    for calendar in sorted({day.calendar for day in days} - {""}):
        context.note(f"The dates were converted from the {calendar} calendar.")
        if calendar == "Taiwanese":
            padded = (parse_day(re.sub(r"^(?=\d\d\D)", "0", text)) for text in texts)
            days = [day or Day({}) for day in padded]
    return days


def _from_text(text: pa.Array, lines: IntArray, context: Context) -> Stamps:
    if (iso := cast(text, pa.timestamp("us"))) is not None:
        return np.asarray(iso)
    day_text, parts = split_time(text)
    distinct = pc.dictionary_encode(day_text)
    texts, codes = distinct.dictionary.to_pylist(), distinct.indices.to_numpy()
    days = _in_one_calendar(texts, context)
    first_lines = lines[np.unique(codes, return_index=True)[1]]
    stamps = _choose_order(texts, days, first_lines, context)[codes]
    stamps = later(stamps, _seconds(parts))
    zoned = matches(pc.fill_null(pc.struct_field(parts, "offset"), ""), ".") | matches(
        text, "(Z|UTC|GMT)$"
    )
    if zoned.all():
        offsets = _offsets(parts)
        in_utc = later(stamps, -offsets)
        if np.ptp(offsets) and pd.Index(in_utc).nunique() > pd.Index(stamps).nunique():
            context.note("The clocks go back within the data, so times were converted to UTC.")
            stamps, offsets = in_utc, 0 * offsets
        context.offsets = pd.Series(offsets, stamps) if np.ptp(offsets) else float(offsets[0])
    return np.asarray(stamps)


def _unswapped(stamps: Stamps, stored: np.ndarray, context: Context) -> Stamps:
    """Undo a spreadsheet's reading of 03/10 as 3 October in a file that meant March 10.

    It converts the cells that it can (days 1 to 12) and leaves the others as text.
    """
    days = pd.DatetimeIndex(stamps[stored])
    if days.day.max() > 12 or disorder(stamps) == 0:
        return stamps
    swapped = stamps.copy()
    swapped[stored] = pd.to_datetime({"year": days.year, "month": days.day, "day": days.month})
    if disorder(swapped) >= disorder(stamps) / 2 and np.ptp(swapped) >= np.ptp(stamps):
        return stamps
    context.note(
        f"The spreadsheet had swapped the day and the month of {int(stored.sum()):,} dates and "
        "left the others as text. They were swapped back, which puts the rows in order."
    )
    return swapped


def read_dates(cells: Column, lines: IntArray, context: Context) -> Stamps:
    """NaT where there is no date."""
    stamps = np.full(len(cells), _NAT) if cells.stamps is None else cells.stamps.copy()
    stored = ~np.isnat(stamps)
    if (rows := np.flatnonzero((cells.kinds == DAY) & ~stored)).size:
        stamps[rows] = _from_text(text_at(cells.text, rows), lines[rows], context)
        if stored.any():
            stamps = _unswapped(stamps, stored, context)
    if (odd := (stamps < np.datetime64("1000")) | (stamps > np.datetime64("9001"))).any():
        row = int(odd.argmax())
        raise InputError(f"Line {lines[row]:,} has {cells.cell(row)}, which is not a usable date.")
    return stamps


def add_times(stamps: Stamps, cells: Column) -> Stamps:
    return later(stamps, _seconds(pc.extract_regex(cells.text, TIME_ONLY)))


def from_parts(year: Array, month: Array | float, day: Array | float) -> Stamps | None:
    """Dates from whole numbers, or None unless nearly all of them are dates."""
    year, month, day = np.broadcast_arrays(year, month, day)
    known = ~np.isnan(year + month + day)
    valid = known & (year >= 1500) & (year <= 2200) & (month >= 1) & (month <= 12)
    valid &= (day >= 1) & (day <= 31) & (year % 1 + month % 1 + day % 1 == 0)
    months = (12 * (year[valid] - 1970) + month[valid] - 1).astype(np.int64).astype("M8[M]")
    days = months.astype("M8[D]") + (day[valid] - 1).astype(np.int64)
    stamps = np.full(year.size, _NAT)
    stamps[valid] = np.where(days.astype("M8[M]") == months, days, np.datetime64("NaT", "D"))
    return stamps if np.sum(~np.isnat(stamps)) >= max(0.9 * known.sum(), 1) else None


def _from_digits(x: Array, years: bool) -> tuple[Stamps, str] | None:
    """Whole numbers whose digits spell a date, year first."""
    spellings: dict[str, tuple[Array, Array | float, Array | float]] = {
        "YYYYMMDDhhmmss": (x // 1e10, x // 1e8 % 100, x // 1e6 % 100),
        "YYYYMMDD": (x // 1e4, x // 100 % 100, x % 100),
        "YYYYMM": (x // 100, x % 100, 1.0),
    }
    if years and np.nanmin(x) >= 1e6:
        spellings["Taiwanese YYYMMDD"] = (x // 1e4 + TAIWANESE_YEARS, x // 100 % 100, x % 100)
    if years and np.nanmin(x) >= 1500:
        spellings["years"] = (x, 1.0, 1.0)
    for how, parts in spellings.items():
        if (days := from_parts(*parts)) is not None:
            return later(days, _clock(x % 1e6)) if "hh" in how else days, how
    return None


def _from_decimal_years(x: Array, step: float) -> tuple[Stamps, str] | None:
    """2010.01 for January, or R's 2010.083 for February."""
    hundredths, twelfths = 100 * (x % 1), 12 * (x % 1)
    for months, how, wanted in (
        (hundredths, "YYYY.MM", 0.01),
        (twelfths + 1, "fractions of a year", 1 / 12),
    ):
        fits = np.nanmax(np.abs(months - months.round())) < 0.05 and step > 0.9 * wanted
        if fits and (days := from_parts(x // 1, months.round(), 1.0)) is not None:
            return days, how
    return None


def _clock(hhmmss: Array) -> Array:
    return 3600 * (hhmmss // 1e4) + 60 * (hhmmss // 100 % 100) + hhmmss % 100


def time_of_day(x: Array) -> tuple[Array, str]:
    """Seconds from a column of numbers that tells the time, and how it is written."""
    x = x.clip(0, 240_000)
    largest = float(np.nanmax(x))
    if largest <= 24:
        return (86_400 * x, "fractions of a day") if largest < 1 else (3600 * x, "hours")
    return (_clock(100 * x), "hhmm") if largest <= 2400 else (_clock(x), "hhmmss")


def from_numbers(x: Array, named: bool) -> tuple[Stamps, str] | None:
    """Dates written as numbers, and how. Unless the header says so, they must also run in order."""
    known = x[np.isfinite(x)]
    if known.size < 2 or np.abs(known).max() > 1e19:
        return None
    x, steps = np.where(np.isfinite(x), x, np.nan), np.diff(known)
    ordered = min(np.mean(steps > 0), np.mean(steps < 0)) <= (0.02 if steps.size > 20 else 0)
    whole = bool(np.all(known % 1 == 0))
    step = float(np.median(np.abs(steps[steps != 0]))) if steps.any() else 0.0
    if not (named or (ordered and step)):
        return None
    if (
        reading := _from_digits(x, years=named or step == 1)
        if whole
        else _from_decimal_years(x, step)
    ):
        return reading
    if not (named or whole):
        return None
    regular = named or np.mean(np.abs(steps) % step == 0) > 0.5
    for unit, ticks in _EPOCHS.items():
        if regular and np.median(known) > 1e8 * ticks and np.abs(known).max() < 5e9 * ticks:
            return later(np.datetime64("1970-01-01", "us"), x / ticks), f"{unit} since 1970, in UTC"
    if known.min() > 10_000 and known.max() < 80_000 and (named or step in (1, 7, 30, 31, 91, 92)):
        return later(
            np.datetime64("1899-12-30", "us"), np.round(x * 86_400)
        ), "Excel serial numbers"
    return None


def holds_dates(x: Array, stamps: Stamps) -> bool:
    """Whether numbers beside the dates `stamps` are dates too: YYYYMMDD, or times since 1970."""
    x, known = x[:200][x[:200] > 0], stamps[~np.isnat(stamps)]
    if x.size < 3 or not known.size or x.min() < 1e7 or np.any(x % 1):
        return False
    if x.max() < 1e8:
        return from_parts(x // 1e4, x // 100 % 100, x % 100) is not None
    seconds = known[[0, -1]].astype("M8[s]").astype(float)
    first, last = seconds.min() - 40 * 86_400, seconds.max() + 40 * 86_400
    within = (np.all((first < x / ticks) & (x / ticks < last)) for ticks in _EPOCHS.values())
    return any(within) and bool(np.all(np.diff(x) >= 0) or np.all(np.diff(x) <= 0))


def from_packed(x: Array, lines: IntArray, context: Context) -> Stamps | None:
    """Six or eight digits in any order, as 230102 or 02012023. A first zero may be lost."""
    if not np.all((x % 1 == 0) & (x > 10_100) & (x < 31_130_000)):
        return None
    digits = pc.utf8_lpad(
        pc.cast(pa.array(x.astype(np.int64)), pa.string()), 6 if x.max() < 1e6 else 8, "0"
    )
    text = pc.replace_substring_regex(digits, r"^(\d\d)(\d\d)", r"\1/\2/")
    if not all((day := parse_day(cell)) and day.readings for cell in pc.unique(text).to_pylist()):
        return None
    return _from_text(text, lines, context)
