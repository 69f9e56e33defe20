"""Which series a table is about: one for each instrument, its adjusted close before its close."""

import re
from collections import Counter, defaultdict
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from ..._errors import InputError
from ..._format import listing, percent
from ..._types import Array, IntArray
from ._axes import Block
from ._bars import return_gaps
from ._cells import EMPTY, NUMBER, TEXT
from ._context import MAX_COLUMNS, MAX_SERIES, Context
from ._fields import BAR, meanings
from ._long import TOO_MANY, groups_of, identifiers, keys_of
from ._numbers import NumberReader
from ._table import Table, TableColumn
from ._words import (
    NAME_WORDS,
    PRICE_FIELDS,
    TICKER_WORDS,
    VALUE_WORDS,
    Field,
    field_of,
    key,
    says_return,
)

_ISIN = r"[A-Z]{2}[A-Z0-9]{9}[0-9]"
_MOST_FIELDS, _SAMPLE = 60, 1000
_SPLIT = 0.15  # a gap between a return and its price's that no dividend explains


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


def _sampler(
    block: Block, rows: IntArray | slice, numbers: NumberReader, most: int | None = _SAMPLE
) -> Callable[[TableColumn], Array]:
    """Gives a column's values in some of these rows, oldest first."""
    chosen = np.arange(numbers.table.lines.size)[rows][:most]
    if block.stamps is not None:
        chosen = chosen[np.argsort(block.stamps[chosen], kind="stable")]

    def values(column: TableColumn) -> Array:
        try:
            return numbers.values(column)[chosen]
        except InputError:  # it says so if the column becomes a series
            return np.full(chosen.size, np.nan)

    return values


def _candidates(
    table: Table, block: Block, numbers: NumberReader, context: Context
) -> list[Candidate]:
    keys = keys_of(table, block, context)
    ids = [*identifiers(block), *keys]
    columns = [c for c in block.columns if c.role in (NUMBER, EMPTY) and c not in ids]
    if not columns:
        return []
    groups, candidates = groups_of(keys, context), []
    if len(groups) * len(columns) > 2 * MAX_COLUMNS:
        raise InputError(TOO_MANY)
    longest = max(groups.values(), key=lambda rows: 0 if isinstance(rows, slice) else rows.size)
    described = meanings(block, columns, _sampler(block, longest, numbers), bool(keys), context)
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
    for column in identifiers(block):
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
    if best is None and (values := [c for c in plain if key(c.label) in VALUE_WORDS]):
        long = isinstance(group[0].rows, np.ndarray)
        if long or key(values[0].label).startswith(
            "obsvalue"
        ):  # beside its codes and its number of decimals
            return values
    if best is None:
        kept = [c for c in group if c.field is None or c.field in BAR]
        return kept or [c for c in group if c.field == "change"] or group
    same = [c for c in prices if c.label == best.label] if best.label else [best]
    if len(fields & {"open", "high", "low"}) >= 2 or best.owner:
        return same
    return [c for c in group if c in same or c in plain]


def _total_return(price: Candidate, numbers: NumberReader) -> tuple[Candidate, float] | None:
    """The return beside a price that was not adjusted, and its largest gap from that price's."""
    others = [c for c in price.siblings if c.field in (None, "change") and not c.is_empty]
    if price.field not in ("close", "price") or not others:
        return None
    values = _sampler(price.block, price.rows, numbers, None)
    gaps = {c: return_gaps(values(c.column), values(price.column)) for c in others}
    known = {c: own for c, own in gaps.items() if own is not None}
    if not known:
        return None
    best = max(known, key=lambda c: round(float(known[c].sum()), 4))  # dividends add to it
    return best, float(np.abs(known[best]).max())


def _with_total_returns(
    chosen: list[Candidate], numbers: NumberReader, context: Context
) -> list[Candidate]:
    """If a split shows in the prices and not in the returns beside them, those are the series."""
    totals = {price: own for price in chosen if (own := _total_return(price, numbers))}
    if not totals or context.options.kind in ("prices", "levels"):
        return chosen
    price = max(totals, key=lambda price: totals[price][1])
    (total, gap), name = totals[price], price.label or price.column.name
    other, whose = total.label or total.column.name, f" of {price.owner}" if price.owner else ""
    if gap > _SPLIT or context.options.kind == "returns":
        if gap > _SPLIT:
            context.note(
                f"{name} is not adjusted: a move{whose} differs from {other} by {percent(gap, 0)}, "
                f"as at a split. So the returns in {other} were read. For {name}, set the kind to "
                "prices."
            )
        return [
            replace(sibling, field="change")
            for c in chosen
            for sibling in c.siblings
            if sibling.column is total.column
        ]
    if gap > 0.003 and says_return(other):
        context.note(
            f"{name} leaves out dividends that {other} counts. To use {other}, set the kind to "
            "returns."
        )
    return chosen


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
    chosen = _with_total_returns(chosen, numbers, context)
    default = _name(chosen, table, stem)
    if context.options.series is not None:
        requested = {name: _asked_for(candidates, default, name) for name in context.options.series}
        picked = {(c.column.position, c.owner): c for group in requested.values() for c in group}
        renamed = _name(list(picked.values()), table, stem)
        kept = [old if old.name else new for old, new in zip(picked.values(), renamed, strict=True)]
        return kept, {name for name, group in requested.items() if group}, default
    if len(default) > MAX_SERIES:
        raise InputError(TOO_MANY)
    filled = [c for c in chosen if not c.is_empty]
    used = list(dict.fromkeys(c.label or c.column.name for c in filled or chosen))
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
