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
from ._axes import Block, find_column
from ._cells import EMPTY, NUMBER, TEXT
from ._context import MAX_COLUMNS, MAX_SERIES, Context
from ._fields import BAR, meanings
from ._numbers import NumberReader
from ._table import Table, TableColumn
from ._words import NAME_WORDS, PRICE_FIELDS, TICKER_WORDS, VALUE_WORDS, Field, field_of, key

_ISIN = r"[A-Z]{2}[A-Z0-9]{9}[0-9]"
_MOST_FIELDS = 60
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
    siblings: tuple["Candidate", ...] = ()  # all the columns of its instrument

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


def _keys(table: Table, block: Block, context: Context) -> list[TableColumn]:
    """The columns that tell the instruments of a long table apart; none if it is not long."""
    if (wanted := context.options.ticker_column) is not None:
        return [] if wanted == "none" else [find_column(table, wanted)]
    repeats = 0 if block.stamps is None else int(pd.Index(block.stamps).dropna().duplicated().sum())
    columns = _identifiers(block)[:6]
    if not repeats:  # instruments may still follow one another; the best identifier decides
        columns = [
            column for column in columns[:1] if key(column.title) in TICKER_WORDS | NAME_WORDS
        ]
    for keys in [*combinations(columns, 1), *combinations(columns, 2)]:
        frame = pd.DataFrame({i: column.cells.labels() for i, column in enumerate(keys)})
        sizes = frame.value_counts()
        settled = not repeats or frame.assign(day=block.stamps).duplicated().sum() <= 0.1 * repeats
        if len(sizes) > 1 and sizes.mean() >= 2 and settled:
            return list(keys)
    return []


def _groups(keys: list[TableColumn], context: Context) -> dict[tuple[str, ...], IntArray | slice]:
    """The rows of each instrument; without keys, all rows under no name."""
    if not keys:
        return {(): slice(None)}
    context.facts["layout"] = f"long, by {listing([column.name for column in keys])}"
    spellings = (column.cells.labels().str.upper().str.rstrip(".") for column in keys)
    frame = pd.DataFrame(dict(enumerate(spellings)))
    grouped = frame.groupby(list(frame.columns), sort=False)
    if grouped.ngroups > MAX_SERIES * 10 ** (len(keys) - 1):
        raise InputError(_TOO_MANY)
    parts = sorted(
        (np.asarray(rows) for rows in grouped.indices.values()), key=lambda rows: rows[0]
    )
    return {tuple(column.cells.cell(rows[0]) for column in keys): rows for rows in parts}


def _candidates(
    table: Table, block: Block, numbers: NumberReader, context: Context
) -> list[Candidate]:
    keys = _keys(table, block, context)
    ids = [*_identifiers(block), *keys]
    columns = [c for c in block.columns if c.role in (NUMBER, EMPTY) and c not in ids]
    if not columns:
        return []
    groups, candidates = _groups(keys, context), []
    if len(groups) * len(columns) > 2 * MAX_COLUMNS:
        raise InputError(_TOO_MANY)
    described = meanings(block, columns, numbers, context)
    for names, rows in groups.items():
        # Of two keys, one may name the field, as in date, ticker, field, value.
        fields = [name for name in names[::-1] if len(names) > 1 and field_of(name)][:1]
        for column, (owner, label, field) in zip(columns, described, strict=True):
            if fields and field is None:
                owner, label, field = names[names[0] == fields[0]], fields[0], field_of(fields[0])
            elif names:
                owner = " ".join(names)
            candidates.append(Candidate(block, column, owner, label, field, rows))
    return candidates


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
    # Brokers add the day of the export to the file's name.
    return re.sub(r"(?<=[^\W_])[_ -]\d{4}-\d\d-\d\d$", "", stem)


def _choose(group: list[Candidate]) -> list[Candidate]:
    """The series among one instrument's columns."""
    prices = [c for field in PRICE_FIELDS for c in group if c.field == field]
    best = next((c for c in prices if not c.is_empty), prices[0] if prices else None)
    fields = {c.field for c in group}
    plain = [c for c in group if c.field is None]
    if best is None:
        kept = [c for c in group if c.field is None or c.field in BAR]
        return kept or [c for c in group if c.field == "change"] or group
    same = [c for c in prices if c.label == best.label] if best.label else [best]
    if len(fields & {"open", "high", "low"}) >= 2 or best.owner:
        return same
    return [c for c in group if c in same or c in plain]


def _name(chosen: list[Candidate], table: Table, stem: str) -> list[Candidate]:
    per_owner, labels = Counter(c.owner for c in chosen), Counter(c.label for c in chosen)
    named, seen, filled = [], Counter[str](), sum(not c.is_empty for c in chosen)
    for c in chosen:
        generic = c.field in PRICE_FIELDS or not c.label or key(c.label) in VALUE_WORDS
        long = isinstance(c.rows, np.ndarray)
        if c.owner and (generic or long or labels[c.label] > 1 or c.field):
            name = c.owner if per_owner[c.owner] == 1 else f"{c.owner} {c.label}".strip()
        elif generic and filled == 1 and not c.is_empty:
            name = _instrument(table, c.block, stem)
        else:
            name = c.label or c.column.name
        seen[name] += 1
        named.append(replace(c, name=name if seen[name] == 1 else f"{name} ({seen[name]})"))
    return named


def _asked_for(candidates: list[Candidate], default: list[Candidate], name: str) -> list[Candidate]:
    """By the name of a series, a header, an instrument and a header, or a column's number."""
    wanted = name.strip().casefold()
    return (
        [c for c in default if c.name.casefold() == wanted]
        or [
            c
            for c in candidates
            if wanted
            in (c.label.casefold(), f"{c.owner} {c.label}".casefold(), c.column.name.casefold())
        ]
        or [c for c in candidates if wanted == str(c.column.position + 1)]
    )


def pick_series(
    table: Table, blocks: list[Block], numbers: NumberReader, stem: str, context: Context
) -> tuple[list[Candidate], set[str], list[Candidate]]:
    """The series to load, which of the names asked for were found, and the series by default."""
    candidates = [c for block in blocks for c in _candidates(table, block, numbers, context)]
    groups: dict[tuple[int, str], list[Candidate]] = defaultdict(list)
    for candidate in candidates:
        groups[id(candidate.block), candidate.owner].append(candidate)
    for group in groups.values():
        if sum(c.field in PRICE_FIELDS for c in group) and len(group) <= _MOST_FIELDS:
            group[:] = [replace(c, siblings=tuple(group)) for c in group]
    candidates = [c for group in groups.values() for c in group]
    chosen = [c for group in groups.values() for c in _choose(group)]
    chosen = [c for c in chosen if c.field not in ("volume", "other")] or chosen
    default = _name(chosen, table, stem)
    if context.options.series is not None:
        requested = {name: _asked_for(candidates, default, name) for name in context.options.series}
        picked = {(c.column.position, c.owner): c for group in requested.values() for c in group}
        renamed = _name(list(picked.values()), table, stem)
        kept = [old if old.name else new for old, new in zip(picked.values(), renamed, strict=True)]
        return kept, {name for name, group in requested.items() if group}, default
    if len(default) > MAX_SERIES:
        raise InputError(_TOO_MANY)
    used = list(dict.fromkeys(c.label or c.column.name for c in chosen))
    if unused := [
        n for n in dict.fromkeys(c.label or c.column.name for c in candidates) if n not in used
    ]:
        context.note(f"The values come from {listing(used)}, not from {listing(unused)}.")
    return default, set(), default


def wordy_columns(picked: list[Candidate]) -> list[TableColumn]:
    """The columns of text in a table of several series, where each may be a failed download."""
    wide = [c for c in picked if isinstance(c.rows, slice)]
    blocks = {id(c.block): c.block for c in wide if wide[1:]}
    return [
        column
        for block in blocks.values()
        for column in block.columns
        if column.role == TEXT and key(column.title) not in TICKER_WORDS | NAME_WORDS | {""}
    ]
