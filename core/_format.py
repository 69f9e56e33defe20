"""Numbers and dates as people read them, the same on a page, in a report and in a terminal."""

import math
from collections.abc import Mapping, Sequence
from datetime import datetime

import pandas as pd

MISSING = "n/a"


def decimals_for(value: float, digits: int) -> int:
    """The number of decimals that shows `digits` significant digits."""
    return digits - 1 - math.floor(math.log10(abs(value))) if value else 0


def percent(fraction: float, decimals: int = 2) -> str:
    """Write a fraction in percent, with more decimals where it would round to nothing."""
    if not math.isfinite(fraction):
        return number(fraction)
    value = 100 * fraction
    if decimals:
        decimals = min(max(decimals, decimals_for(value, 2)), 8)
    return f"{value:z,.{decimals}f}%"


def confidence(level: float) -> str:
    return f"{100 * level:.10g}%"


def money(amount: float, currency: str = "", decimals: int | None = None) -> str:
    if not math.isfinite(amount):
        return number(amount)
    if decimals is None:
        decimals = 0 if abs(amount) >= 1000 else min(max(2, decimals_for(amount, 2)), 10)
    return f"{amount:z,.{decimals}f} {currency}".strip()


def number(value: float, digits: int = 4) -> str:
    if math.isnan(value):
        return MISSING
    if math.isinf(value):
        return "infinite"
    if value and not 1e-4 <= abs(value) < 1e12:
        return f"{value:.{digits - 1}e}"
    return f"{value:,.{max(decimals_for(value, digits), 0)}f}"


def p_value(value: float) -> str:
    if math.isnan(value):
        return MISSING
    return "< 0.001" if value < 0.001 else f"{value:.3f}"


def label(stamp: object) -> str:
    """Write a date, a time, or the number of an undated observation."""
    if not isinstance(stamp, datetime):
        return f"observation {stamp}" if str(stamp).isdecimal() else str(stamp)
    if stamp.second:
        return f"{stamp:%Y-%m-%d %H:%M:%S}"
    return f"{stamp:%Y-%m-%d %H:%M}" if stamp.hour or stamp.minute else f"{stamp:%Y-%m-%d}"


def count(n: int, noun: str, plural: str = "") -> str:
    return f"{n:,} {noun if n == 1 else plural or noun + 's'}"


def listing(items: Sequence[object], most: int = 5) -> str:
    """Join items as "a, b and c". Those after the first `most` are only counted."""
    words = [str(item) for item in items[:most]]
    if len(items) > most:
        words.append(f"{len(items) - most:,} more")
    return " and ".join(filter(None, [", ".join(words[:-1]), *words[-1:]]))


def labels(stamps: Sequence[object] | pd.Index, most: int = 3) -> str:
    """List the first `most` of some dates, and say how many more there are."""
    return listing([label(stamp) for stamp in stamps[:most]] + [""] * (len(stamps) - most), most)


def grouped(notes: Mapping[str, Sequence[str]]) -> list[str]:
    """Give each distinct sentence once, after the names that it is about."""
    about: dict[str, list[str]] = {}
    for name, texts in notes.items():
        for text in filter(None, texts):
            about.setdefault(text, []).append(name)
    return [f"{listing(names, 3)}: {text}" for text, names in about.items()]
