"""What each column of numbers is: whose it is, and whether it is a close, a high or a volume."""

import re
from collections import Counter
from collections.abc import Callable
from typing import NamedTuple

import pandas as pd

from ..._format import listing
from ..._types import Array
from ._axes import Block
from ._bars import (
    find_adjusted,
    find_bar,
    find_open_and_close,
    is_between,
    is_change,
    is_smooth,
    is_volume,
    move_alike,
)
from ._context import Context
from ._subjects import is_tenor, says_rate, says_statistic
from ._table import TableColumn
from ._words import DATE_WORDS, PRICE_FIELDS, VALUE_WORDS, Field, field_of, key

BAR: tuple[Field, ...] = ("open", "high", "low", "close")
_LETTERS: dict[str, Field] = {"o": "open", "h": "high", "l": "low", "c": "close", "v": "volume"}
_FIELD_WORDS = {field: str(field) for field in BAR} | {"adjusted": "adjusted close"}
_MOST_COLUMNS, _MOST_ROWS = 60, 1000


class Meaning(NamedTuple):
    """`owner` is the instrument, if a header names it. `label` is the column's own header."""

    owner: str
    label: str
    field: Field | None


def _headers(block: Block, columns: list[TableColumn]) -> list[list[str]]:
    """Each column's header cells. A name above several columns, as in a merged cell, is shared."""
    parts: list[list[str]] = [[] for _ in columns]
    depth = len(columns[0].header)
    for level in range(depth):
        cells, shared = [column.header[level] for column in columns], level < depth - 1
        above = block.axis.header[level] if block.axis and not any(cells) else ""
        carried = above if shared and key(above) not in DATE_WORDS else ""
        for own, cell in zip(parts, cells, strict=True):
            carried = cell or (carried if shared else "")
            if carried:
                own.append(carried)
    return parts


def _split(label: str) -> tuple[str, str] | None:
    """'AAPL.Adj Close', 'Close_AAPL' or 'Close (AAPL)' as the instrument and the field."""
    if (bracket := re.fullmatch(r"(.+?)\s*[(\[](.+)[)\]]", label)) and field_of(bracket[1]):
        return bracket[2], bracket[1]
    if field_of(label):
        return None
    label = re.sub(r"^\('(.*)', '(.*)'\)$", r"\1|\2", label)
    cuts = [(label[: m.start()], label[m.end() :]) for m in re.finditer(r"[\s._|:-]+", label)]
    options = cuts + [(after, before) for before, after in reversed(cuts)]
    return next(((owner, rest) for owner, rest in options if owner and field_of(rest)), None)


def _from_headers(block: Block, columns: list[TableColumn]) -> list[Meaning]:
    splits = [_split(column.title) for column in columns]
    owners = Counter(split[0] for split in splits if split)
    fields = Counter(field_of(split[1]) for split in splits if split)
    bare = {field_of(column.title) for column in columns} - {None}  # close, beside next_close
    described = []
    for column, parts, split in zip(columns, _headers(block, columns), splits, strict=True):
        if split and (field_of(column.title) or field_of(split[1]) not in bare):
            field = field_of(split[1])
            # In "Close (USD)" alone, the bracket is a unit and not an instrument.
            shared = fields[field] > 1 or (owners[split[0]] > 1 and not field_of(column.title))
            if shared or (field == "volume" and not field_of(column.title)):
                parts = [*parts[:-1], *split]
        named = [part for part in parts if field_of(part)]
        label = named[0] if named else parts[-1] if parts else ""
        others = [
            part
            for i, part in enumerate(parts)
            if i != parts.index(label) and key(part) not in VALUE_WORDS
        ]
        described.append(
            Meaning(others[-1] if others else "", label, field_of(label) if named else None)
        )
    return described


def _are_tickers(described: list[Meaning]) -> bool:
    """Whether headers such as LOW, OPEN or BAS stand among other tickers, with no close."""
    plain = [m for m in described if m.field is None]
    capitals = all(
        re.fullmatch(r"[A-Z0-9.^=-]{1,8}", m.label) for m in described if m.field != "volume"
    )
    return len(plain) >= 2 and capitals and not any(m.field in PRICE_FIELDS[:2] for m in described)


def _with_bars(described: list[Meaning], columns: dict[int, Array]) -> list[Meaning] | None:
    """Beside a bar, any other column is the same instrument's, unless it is in a bar of its own."""
    bars, free = [], dict(columns)
    while bar := find_bar(free):
        bars.append(bar)
        free = {place: x for place, x in free.items() if place not in bar}
    if not (bars := bars or list(filter(None, [find_open_and_close(columns)]))):
        return None
    result, closes = list(described), list[int]()
    for bar in bars:
        (close,) = [place for place, field in bar.items() if field == "close"]
        stated = [place for place in bar if described[place].field in PRICE_FIELDS]
        if stated and close not in stated:  # the header is believed where the numbers allow it
            if bar[stated[0]] != "open":
                continue
            bar, close = bar | {close: "open", stated[0]: "close"}, stated[0]
        if any(move_alike(columns[close], columns[other]) for other in closes):
            continue
        closes.append(close)
        for place, field in bar.items():
            own = described[place].field if place in stated else field
            result[place] = result[place]._replace(field=own, owner=str(close))
    if not closes:
        return None
    taken = [place for place, meaning in enumerate(result) if meaning.owner]
    for place in (place for place in columns if place not in taken):
        if is_volume(columns[place]):
            result[place] = result[place]._replace(field="volume")
    if not closes[1:] and (adjusted := find_adjusted(columns, columns[closes[0]], taken)):
        result[adjusted] = result[adjusted]._replace(field="adjusted")
    names = {str(close): described[close].label or f"column {close + 1}" for close in closes}
    if closes[1:]:
        return [
            m._replace(owner=names[m.owner]) if m.owner else m._replace(field="other")
            for m in result
        ]
    return [m._replace(owner="") for m in result]


def _beside_one_price(
    described: list[Meaning], columns: dict[int, Array], block: Block, is_long: bool
) -> list[Meaning]:
    """A change and a volume under headers that are not known."""
    prices = [place for place in columns if described[place].field in PRICE_FIELDS]
    smooth = prices or [place for place, x in columns.items() if is_smooth(x)]
    if not smooth or not all(
        is_long and move_alike(columns[i], columns[smooth[0]]) for i in smooth[1:]
    ):
        return described
    dates = pd.DatetimeIndex([] if block.stamps is None else block.stamps[:_MOST_ROWS]).dropna()
    is_traded = len(dates) > 10 and dates.day_of_week.max() < 5 and dates.day.nunique() > 4
    result = list(described)
    for place, x in columns.items():
        if place not in smooth and described[place].field is None:
            if is_change(x, columns[smooth[0]]):
                result[place] = result[place]._replace(field="change")
            elif (prices or is_traded) and is_volume(x) and not says_statistic(result[place].label):
                result[place] = result[place]._replace(field="volume")
    if is_long and not prices and any(meaning.field == "change" for meaning in result):
        result[smooth[0]] = result[smooth[0]]._replace(field="price")
    return result


def meanings(
    block: Block,
    columns: list[TableColumn],
    values: Callable[[TableColumn], Array],
    is_long: bool,
    context: Context,
) -> list[Meaning]:
    """From the headers, and from the `values` where the headers say too little."""
    described = _from_headers(block, columns)
    if len({m.owner for m in described}) > 1:
        return described
    if {m.label.lower() for m in described} >= set("ohlc"):
        return [m._replace(field=_LETTERS.get(m.label.lower())) for m in described]
    fields = {m.field for m in described}
    has_close = not fields.isdisjoint(PRICE_FIELDS)
    if sum(is_tenor(m.label) or says_rate(m.label) for m in described) > 1 and not has_close:
        return described
    if (has_close and len(fields & {"open", "high", "low"}) > 1) or None not in fields:
        return described
    unknown = [i for i, m in enumerate(described) if m.field not in ("volume", "change", "other")]
    sample = {i: values(columns[i]) for i in unknown} if 1 < len(unknown) <= _MOST_COLUMNS else {}
    if with_bars := _with_bars([m._replace(owner="") for m in described], sample):
        found = [
            f"{column.name} as the {_FIELD_WORDS[new.field]}"
            for column, old, new in zip(columns, described, with_bars, strict=True)
            if new.field != old.field and new.field in _FIELD_WORDS
        ]
        context.note(f"By their values, these columns were taken as bars: {listing(found, 8)}.")
        return [m._replace(owner=m.owner or described[0].owner) for m in with_bars]
    if {"high", "low"} <= fields and sample and not has_close:
        high, low = (next(i for i in sample if described[i].field == f) for f in ("high", "low"))
        for i in (i for i in sample if described[i].field is None):
            if is_between(sample[i], sample[low], sample[high]):
                name = columns[i].name
                context.note(
                    f"{name} lies between the low and the high, and was taken as the close."
                )
                return [*described[:i], described[i]._replace(field="close"), *described[i + 1 :]]
    if _are_tickers(described):
        return [m if m.field == "volume" else m._replace(field=None) for m in described]
    return _beside_one_price(described, sample, block, is_long)
