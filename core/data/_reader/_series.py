"""Which series a table is about: one for each instrument, its adjusted close before its close."""

import re
from collections import Counter, defaultdict
from dataclasses import dataclass, replace
from itertools import combinations

import numpy as np
import pandas as pd

from ..._errors import InputError
from ..._format import listing
from ..._types import IntArray
from ._axes import Block
from ._cells import EMPTY, NUMBER, TEXT
from ._context import MAX_COLUMNS, MAX_SERIES, Context
from ._numbers import NumberReader
from ._table import Table, TableColumn
from ._words import (
    DATE_WORDS,
    NAME_WORDS,
    PRICE_FIELDS,
    TICKER_WORDS,
    VALUE_WORDS,
    Field,
    field_of,
    key,
)

_ISIN = r"[A-Z]{2}[A-Z0-9]{9}[0-9]"
_BAR: tuple[Field, ...] = ("open", "high", "low", "close")
_TOO_MANY = f"It has more than {MAX_SERIES:,} series, which is the limit."


@dataclass(frozen=True, eq=False)
class Candidate:
    """A column, or in long format some of its rows, that could be a series.

    `owner` is the instrument, if something names it. `label` is the column's own header.
    """

    block: Block
    column: TableColumn
    owner: str
    label: str
    field: Field | None
    rows: IntArray | slice
    name: str = ""

    @property
    def is_empty(self) -> bool:
        return not np.any(self.column.cells.kinds[self.rows] == NUMBER)


def _identifiers(block: Block) -> list[TableColumn]:
    """Columns that may name instruments, the likeliest first."""
    words = TICKER_WORDS | NAME_WORDS

    def names(column: TableColumn) -> bool:
        if column.role != NUMBER:
            return column.role == TEXT
        codes = [column.cells.cell(row) for row in range(min(len(column.cells), 20))]
        return key(column.title) in words and all(map(str.isdigit, codes))

    def rank(column: TableColumn) -> tuple[bool, bool, bool]:
        return (
            key(column.title) not in words,
            column.role == NUMBER,
            key(column.title) in NAME_WORDS,
        )

    return sorted(filter(names, block.columns), key=rank)


def _groups(block: Block, context: Context) -> dict[tuple[str, ...], IntArray | slice]:
    """The rows of each instrument in long format; otherwise all rows, under no name."""
    columns = _identifiers(block)[:6]
    repeats = 0 if block.stamps is None else int(pd.Index(block.stamps).dropna().duplicated().sum())
    for keys in [*combinations(columns, 1), *combinations(columns, 2)]:
        says_ticker = len(keys) == 1 and key(keys[0].title) in TICKER_WORDS
        if not repeats and not says_ticker:
            continue
        frame = pd.DataFrame({i: column.cells.labels() for i, column in enumerate(keys)})
        sizes = frame.value_counts()
        if len(sizes) < 2 or sizes.mean() < 2:
            continue
        if repeats and frame.assign(day=block.stamps).duplicated().sum() > 0.1 * repeats:
            continue
        if len(sizes) > MAX_SERIES * 10 ** (len(keys) - 1):
            raise InputError(_TOO_MANY)
        context.facts["layout"] = f"long, by {listing([column.name for column in keys])}"
        found = frame.groupby(list(frame), sort=False).indices
        ordered = sorted(found.items(), key=lambda item: item[1][0])
        return {tuple(map(str, np.atleast_1d(name))): np.asarray(rows) for name, rows in ordered}  # type: ignore[call-overload]
    return {(): slice(None)}


def _headers(block: Block) -> dict[int, list[str]]:
    """Each column's header cells. A name above several columns, as in a merged cell, is shared."""
    parts: dict[int, list[str]] = {column.position: [] for column in block.columns}
    depth = len(block.columns[0].header)
    for level in range(depth):
        cells = [column.header[level] for column in block.columns]
        above = block.axis.header[level] if block.axis and not any(cells) else ""
        carried = "" if key(above) in DATE_WORDS or level == depth - 1 else above
        for column, cell in zip(block.columns, cells, strict=True):
            carried = cell or (carried if level < depth - 1 else "")
            if carried:
                parts[column.position].append(carried)
    return parts


def _split(label: str) -> tuple[str, str] | None:
    """'AAPL.Adj Close' or 'Close_AAPL' as the instrument and the field."""
    label = re.sub(r"^\('(.*)', '(.*)'\)$", r"\1|\2", label)
    cuts = [(label[: m.start()], label[m.end() :]) for m in re.finditer(r"[\s._|:-]+", label)]
    options = cuts + [(after, before) for before, after in reversed(cuts)]
    return next(((owner, rest) for owner, rest in options if owner and field_of(rest)), None)


def _bars(columns: list[TableColumn], numbers: NumberReader) -> dict[int, Field]:
    """In a table with no header, four columns that behave as open, high, low and close."""
    for first in range(min(len(columns) - 3, 3)):
        four = columns[first : first + 4]
        opening, high, low, close = (numbers.values(column) for column in four)
        wrong = (high < np.maximum(opening, close)) | (low > np.minimum(opening, close))
        if wrong.mean() <= 0.02 and min(np.mean(opening > close), np.mean(opening < close)) > 0.1:
            return {column.position: field for column, field in zip(four, _BAR, strict=True)}
    return {}


def _candidates(block: Block, numbers: NumberReader, context: Context) -> list[Candidate]:
    ids = _identifiers(block)
    columns = [c for c in block.columns if c.role in (NUMBER, EMPTY) and c not in ids]
    if not columns:
        return []
    headers, groups = _headers(block), _groups(block, context)
    if len(groups) * len(columns) > 2 * MAX_COLUMNS:
        raise InputError(_TOO_MANY)
    bars = {} if any(headers.values()) else _bars(columns, numbers)
    if bars:
        context.note(
            f"There is no header. Columns {min(bars) + 1} to {max(bars) + 1} behave as open, high, "
            "low and close, and were read as such."
        )
    splits = {c.position: _split(c.title) for c in columns if not field_of(c.title)}
    owners = Counter(split[0] for split in splits.values() if split)
    found = []
    for names, rows in groups.items():
        for column in columns:
            parts, split = headers[column.position], splits.get(column.position)
            if split and (owners[split[0]] > 1 or field_of(split[1]) == "volume"):
                parts = [*parts[:-1], *split]
            # The header goes first, so that a ticker such as LOW or OPEN is not taken for a field.
            fields = [
                part
                for part in [*parts, *names[1:], *names[:1] * (len(names) > 1)]
                if field_of(part)
            ]
            label = fields[0] if fields else parts[-1] if parts else ""
            others = [*parts, *names]
            if label:
                others.remove(label)
            owner = others[-1] if others and (fields or names) else ""
            if len(names) > 1 and not set(fields[:1]) & set(names):
                owner = " ".join(names)
            if not fields and not names and len(parts) > 1:
                owner = parts[-2]
            field = field_of(label) if fields else bars.get(column.position)
            found.append(Candidate(block, column, owner, label, field, rows))
    return found


def _instrument(table: Table, block: Block, stem: str) -> str:
    """A name for a file's only instrument: from a constant column, a title line or the file."""
    for column in _identifiers(block):
        first, last = column.cells.cell(0), column.cells.cell(len(column.cells) - 1)
        named = key(column.title) in TICKER_WORDS | NAME_WORDS
        if first and first == last and (named or re.fullmatch(_ISIN, first)):
            return first
    for row in table.titles:
        cells = [cell for cell in row if cell]
        if len(cells) == 2 and key(cells[0]) in TICKER_WORDS and not field_of(cells[1]):
            return cells[1]
    return stem


def _choose(group: list[Candidate]) -> list[Candidate]:
    """The series among one instrument's columns."""
    prices = [c for field in PRICE_FIELDS for c in group if c.field == field]
    best = next((c for c in prices if not c.is_empty), prices[0] if prices else None)
    fields = {c.field for c in group}
    plain = [c for c in group if c.field is None]
    if best is None:
        bars = [c for c in group if c.field in _BAR]
        rest = plain + bars if len(bars) < 3 or not plain else bars
        return [c for c in group if c in rest] or [c for c in group if c.field == "change"] or group
    same = [c for c in prices if c.label == best.label] if best.label else [best]
    if len(fields & {"open", "high", "low"}) >= 2 or best.owner:
        return same
    return [c for c in group if c in same or c in plain]


def _name(chosen: list[Candidate], table: Table, stem: str) -> list[Candidate]:
    per_owner, labels = Counter(c.owner for c in chosen), Counter(c.label for c in chosen)
    named, seen = [], Counter[str]()
    for c in chosen:
        generic = c.field in PRICE_FIELDS or not c.label or key(c.label) in VALUE_WORDS
        long = isinstance(c.rows, np.ndarray)
        if c.owner and (generic or long or labels[c.label] > 1):
            name = c.owner if per_owner[c.owner] == 1 else f"{c.owner} {c.label}".strip()
        elif generic and len(chosen) == 1:
            name = _instrument(table, c.block, stem)
        else:
            name = c.label or c.column.name
        seen[name] += 1
        named.append(replace(c, name=name if seen[name] == 1 else f"{name} ({seen[name]})"))
    return named


def _asked_for(found: list[Candidate], default: list[Candidate], name: str) -> list[Candidate]:
    """By the name of a series, a header, an instrument and a header, or a column's number."""
    wanted = name.strip().casefold()
    return (
        [c for c in default if c.name.casefold() == wanted]
        or [
            c
            for c in found
            if wanted
            in (c.label.casefold(), f"{c.owner} {c.label}".casefold(), c.column.name.casefold())
        ]
        or [c for c in found if wanted == str(c.column.position + 1)]
    )


def pick_series(
    table: Table, blocks: list[Block], numbers: NumberReader, stem: str, context: Context
) -> tuple[list[Candidate], set[str]]:
    """The series to load, named, and which of the names that the caller asked for were found."""
    found = [c for block in blocks for c in _candidates(block, numbers, context)]
    groups: dict[tuple[int, str], list[Candidate]] = defaultdict(list)
    for candidate in found:
        groups[id(candidate.block), candidate.owner].append(candidate)
    chosen = [c for group in groups.values() for c in _choose(group)]
    chosen = [c for c in chosen if c.field not in ("volume", "other")] or chosen
    default = _name(chosen, table, stem)
    if context.options.series is not None:
        asked = {name: _asked_for(found, default, name) for name in context.options.series}
        picked = {(c.column.position, c.owner): c for group in asked.values() for c in group}
        renamed = _name(list(picked.values()), table, stem)
        kept = [old if old.name else new for old, new in zip(picked.values(), renamed, strict=True)]
        return kept, {name for name, group in asked.items() if group}
    if len(default) > MAX_SERIES:
        raise InputError(_TOO_MANY)
    used = list(dict.fromkeys(c.label or c.column.name for c in chosen))
    if unused := [
        n for n in dict.fromkeys(c.label or c.column.name for c in found) if n not in used
    ]:
        context.note(f"The values come from {listing(used)}, not from {listing(unused)}.")
    return default, set()
