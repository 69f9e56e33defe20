"""What each column of numbers is: whose it is, and whether it is a close, a high or a volume."""

import re
from collections import Counter
from itertools import permutations
from typing import NamedTuple

import numpy as np

from ..._types import Array
from ._axes import Block
from ._context import Context
from ._numbers import NumberReader
from ._table import TableColumn
from ._words import DATE_WORDS, PRICE_FIELDS, VALUE_WORDS, Field, field_of, key

BAR: tuple[Field, ...] = ("open", "high", "low", "close")
_LETTERS: dict[str, Field] = {"o": "open", "h": "high", "l": "low", "c": "close", "v": "volume"}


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
    described = []
    for column, parts, split in zip(columns, _headers(block, columns), splits, strict=True):
        if split:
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


def _inside(x: Array, low: Array, high: Array) -> bool:
    """Whether x stays between a low and a high that are close together."""
    known = (low > 0) & (high > 0) & (x > 0)
    x, low, high = x[known], low[known], high[known]
    return bool(x.size and np.mean((x < low) | (x > high)) <= 0.02 and np.median(high / low) < 1.3)


def _unnamed_bars(values: list[Array]) -> dict[int, Field]:
    """Four neighbours that behave as a bar. Of the two inner ones, the open comes first."""
    for first in range(min(len(values) - 3, 3)):
        for bar in permutations(range(first, first + 4)):
            opening, high, low, close = (values[i] for i in bar)
            both_ways = min(np.mean(opening > close), np.mean(opening < close)) > 0.1
            if (
                bar[0] < bar[3]
                and both_ways
                and _inside(opening, low, high)
                and _inside(close, low, high)
            ):
                return dict(zip(bar, BAR, strict=True))
    return {}


def _are_tickers(described: list[Meaning]) -> bool:
    """Whether headers such as LOW, OPEN or BAS stand among other tickers, with no close."""
    plain = [m for m in described if m.field is None]
    capitals = all(
        re.fullmatch(r"[A-Z0-9.^=-]{1,8}", m.label) for m in described if m.field != "volume"
    )
    return len(plain) >= 2 and capitals and not any(m.field in PRICE_FIELDS[:2] for m in described)


def meanings(
    block: Block, columns: list[TableColumn], numbers: NumberReader, context: Context
) -> list[Meaning]:
    """From the headers, and from the values where the headers say too little."""
    described = _from_headers(block, columns)
    if any(m.owner for m in described):
        return described
    place = {m.field: i for i, m in reversed(list(enumerate(described)))}
    if {m.label.lower() for m in described} >= set("ohlc"):
        return [m._replace(field=_LETTERS.get(m.label.lower())) for m in described]

    def values(i: int) -> Array:
        return numbers.values(columns[i])[:5000]

    if not any(m.label for m in described):
        bars = (
            _unnamed_bars([values(i) for i in range(min(len(columns), 6))])
            if len(columns) > 3
            else {}
        )
        if bars:
            first, close = (
                columns[i].position + 1
                for i in (min(bars), max(bars, key=lambda i: bars[i] == "close"))
            )
            context.note(
                f"There is no header. Columns {first} to {first + 3} behave as open, high, low and "
                f"close, and column {close} was taken as the close."
            )
        return [m._replace(field=bars.get(i)) for i, m in enumerate(described)]
    if "high" in place and "low" in place and not any(field in place for field in PRICE_FIELDS):
        low, high = values(place["low"]), values(place["high"])
        for i, meaning in enumerate(described[:20]):
            if meaning.field is None and _inside(values(i), low, high):
                context.note(
                    f"{meaning.label} lies between the low and the high, and was taken as the "
                    "close."
                )
                return [*described[:i], meaning._replace(field="close"), *described[i + 1 :]]
    if _are_tickers(described):
        return [m if m.field == "volume" else m._replace(field=None) for m in described]
    return described
