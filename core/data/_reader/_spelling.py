"""How one number or one date may be spelled. Patterns are in RE2's syntax, for Arrow."""

import re
from datetime import date, timedelta
from functools import lru_cache
from typing import NamedTuple

import pyarrow as pa
import pyarrow.compute as pc

from ._words import calendar_words, fold

GROUPING = r" \x{a0}\x{202f}\x{2009}'\x{2019}"
MINUS = r"\-\x{2212}\x{2013}"
_CODES = (
    "USD|EUR|GBP|GBp|GBX|CHF|JPY|CNY|RMB|HKD|CAD|AUD|NZD|SGD|SEK|NOK|DKK|PLN|CZK|HUF|RON|TRY|RUB|"
    "INR|KRW|BRL|MXN|ZAR|MAD|DZD|TND|DH|TL"
)
_CURRENCY = rf"(?:[A-Z]{{0,2}}\p{{Sc}}|{_CODES}|kr\.?|Fr\.?|zł|Kč|Ft|元)"
_GAP = r"[ \x{a0}\x{202f}\x{2009}]*"
_DIGITS = (
    rf"(?:\d+(?:[.,]\d*)?|[.,]\d+|\d{{1,3}}(?:(?:,\d{{2,3}})*,\d{{3}}(?:\.\d*)?|"
    rf"(?:\.\d{{3}})+(?:,\d*)?|(?:[{GROUPING}]\d{{3}})+(?:[.,]\d*)?))(?:[eE][+-]?\d+)?"
)
_SIGN = rf"[+({MINUS}]?"
NUMBER_PATTERN = (
    rf"^(?:{_SIGN}{_GAP}{_CURRENCY}?{_GAP}{_SIGN}{_GAP}(?P<digits>{_DIGITS}){_GAP}"
    rf"(?P<size>[kKMB]|bn)?\)?{_GAP}(?:%|{_CURRENCY}|p)?[){MINUS}]?|[+-]?(?i:inf|infinity|∞))$"
)

_TIME = (
    r"(?P<hour>\d{1,2})[:h](?P<minute>\d{2})(?::(?P<second>\d{2}(?:[.,]\d+)?))?"
    r"\s?(?P<half>[AaPp]\.?[Mm]\.?)?\s?(?:Z|[A-Z]{2,4}|Uhr)?\s?(?P<offset>[+-]\d{2}(?::?\d{2})?)?"
)
TIME_ONLY = rf"^{_TIME}$"
_STAMP = rf"^(?P<day>.*?)(?:(?:[T_-]|,?[\s\x{{a0}}]+(?:- )?){_TIME})?$"
_COMPACT = r"^(\d{8})[ T_-](\d\d)(\d\d)(\d\d)(?:\d{3})?Z?$"
_INTERVAL = r"^(\S+ \d\d:\d\d(?::\d\d)?) - \S+ \d\d:\d\d.*$"  # it is dated by its start
# A cheap test that a lower-case cell must pass before `parse_day` is asked.
DATE = r"^.{0,40}(\d{2}|\d\.\d\.\d|\d年).{0,40}$"

TAIWANESE_YEARS = 1911  # before their year 1
_ERAS = {"s": 1925, "昭和": 1925, "h": 1988, "平成": 1988, "r": 2018, "令和": 2018}
_FILLERS = {"de", "del", "of", "the", "st", "nd", "rd", "th", "er", "le", "den", "feira", "r", "г"}
_FILLERS |= {"年", "月", "日", "년", "월", "일", "o"}


def split_time(text: pa.Array) -> tuple[pa.Array, pa.StructArray]:
    """The part of each stamp that names the day, and the fields of its time."""
    if pc.any(pc.match_substring_regex(text[-5:], _COMPACT)).as_py():
        text = pc.replace_substring_regex(text, _COMPACT, r"\1 \2:\3:\4")
    if pc.any(pc.match_substring_regex(text[-5:], _INTERVAL)).as_py():
        text = pc.replace_substring_regex(text, _INTERVAL, r"\1")
    parts = pc.extract_regex(text, _STAMP)
    return pc.fill_null(pc.struct_field(parts, "day"), ""), parts


class Day(NamedTuple):
    """The readings of one date by order ('dmy', 'mdy', 'ymd'), or under '' if it has but one."""

    readings: dict[str, date]
    short_year: bool = False
    dotted: bool = False
    calendar: str = ""  # its name, if it is not the Gregorian one


def _date(year: str, month: int | str, day: int | str) -> date | None:
    if len(year) not in (2, 4):
        return None
    number = int(year)
    if len(year) == 2:
        number += 2000 if number <= date.today().year % 100 + 10 else 1900
    try:
        return date(number, int(month), int(day)) if 1000 <= number <= 9000 else None
    except (ValueError, OverflowError):
        return None


def _period(text: str) -> date | None:
    """The first day of a quarter, month or ISO week such as 2024Q1, T1 2024, 2024M01, 2024-W05."""
    if match := re.fullmatch(r"([qt])(\d)\W?(\d{4})", text):
        text = match.expand(r"\3\1\2")
    if not (match := re.fullmatch(r"(\d{4})\W?([qtmw])(\d\d?)", text)):
        return None
    year, unit, n = match[1], match[2], int(match[3])
    if unit != "w":
        return _date(year, n if unit == "m" else 3 * n - 2, 1)
    try:
        return date.fromisocalendar(int(year), n, 1)
    except ValueError:
        return None


def _candidates(numbers: list[str], month: int | None, month_leads: bool) -> dict[str, date | None]:
    if len(numbers) == 1 and month:
        return {"": _date(numbers[0], month, 1)}
    if len(numbers) == 2:
        a, b = numbers
        if not month:
            year, other = (a, b) if len(a) == 4 else (b, a)
            return {"": _date(year, other, 1) if len(year) == 4 and len(other) <= 2 else None}
        if len(a) == 4:
            return {"": _date(a, month, b)}
        if len(b) == 4 or month_leads:
            return {"": _date(b, month, a)}
        return {"dmy": _date(b, month, a), "ymd": _date(a, month, b)}
    if len(numbers) == 3 and not month:
        a, b, c = numbers
        if len(a) == 4:
            return {"": _date(a, b, c) if len(c) <= 2 else None}
        orders = {"dmy": _date(c, b, a), "mdy": _date(c, a, b)}
        return orders | ({"ymd": _date(a, b, c)} if len(c) == 2 else {})
    return {}


def _from_persian(year: int, month: int, day: int) -> date | None:
    """By the cycle of 33 years, which holds for the years 1178 to 1633."""
    if not (1 <= month <= 12 and 1 <= day <= 31 - (month > 6)):
        return None
    years = 365 * (year - 1403) + (8 * year + 21) // 33 - (8 * 1403 + 21) // 33
    return date(2024, 3, 20) + timedelta(years + 30 * (month - 1) + min(month - 1, 6) + day - 1)


def _in_another_calendar(text: str) -> Day | None:
    """Years that no Gregorian table of prices has: 113, R6, 2567 and 1403 are all 2024."""
    match = re.fullmatch(r"([shr]|昭和|平成|令和)?(\d{1,4})[-/.年](\d\d?)[-/.月](\d\d?)日?", text)
    if turned := re.fullmatch(r"(\d\d?)[-/](\d\d?)[-/](2[45]\d\d)", text):
        era, (day, month, year) = None, turned.groups()
    elif match:
        era, year, month, day = match.groups()
    else:
        return None
    if era:
        name, found = "Japanese", _date(str(_ERAS[era] + int(year)), month, day)
    elif len(year) == 3 and int(year) < 150:
        name, found = "Taiwanese", _date(str(int(year) + TAIWANESE_YEARS), month, day)
    elif 2450 < int(year) < 2600:
        name, found = "Thai", _date(str(int(year) - 543), month, day)
    elif 1340 < int(year) < 1450:
        name, found = "Persian", _from_persian(int(year), int(month), int(day))
    else:
        return None
    return Day({"": found}, calendar=name) if found else None


@lru_cache(maxsize=65_536)
def parse_day(text: str) -> Day | None:
    """A date without its time. A cell shaped like a date that is no real one has no readings."""
    text = re.sub(r"(星期|周|週).", "", fold(text)).strip()
    if len(text) > 60 or re.search(r"[;|\t$%]", text):
        return None
    if start := _period(text):
        return Day({"": start})
    if foreign := _in_another_calendar(text):
        return foreign
    if compact := re.fullmatch(r"((?:19|20)\d\d)(\d\d)(\d\d)", text):
        text = "-".join(compact.groups())
    tokens = re.findall(r"[0-9]+|[^\W\d_]+", text)
    numbers = [token for token in tokens if token.isascii() and token.isdigit()]
    month, month_leads = None, False
    if words := [token for token in tokens if token not in numbers and fold(token) not in _FILLERS]:
        months, weekdays = calendar_words()
        if any(word not in weekdays and (word not in months or len(numbers) > 2) for word in words):
            return None
        if len(numbers) < 3 and (named := [word for word in words if word in months]):
            month = months[named[-1]]  # "mar" may be Tuesday, which comes first
            month_leads = bool(numbers) and tokens.index(named[-1]) < tokens.index(numbers[0])
    elif "," in text or (len(numbers) == 2 and not re.search(r"[-/.年]", text)):
        return None
    candidates = _candidates(numbers, month, month_leads)
    readings = {order: day for order, day in candidates.items() if day}
    if not readings and not (len(numbers) == 3 and sorted(map(len, numbers))[1:] == [2, 4]):
        return None
    return Day(readings, all(len(n) < 4 for n in numbers), text.count(".") >= 2 and not month)
