"""One source through all the stages, to clean series of one kind."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cache, partial
from itertools import chain

import numpy as np
import pandas as pd

from ..._errors import InputError
from ..._format import listing
from ._about import bars_of, currency_of, descriptions_of
from ._axes import find_blocks
from ._cells import NUMBER, Grid
from ._clean import as_prices, in_order, usable, without_codes
from ._context import Context, Options
from ._formats import grids_of
from ._kind import RawSeries, guess_kind, main_kind, with_kinds
from ._numbers import NumberReader, in_percent
from ._series import Candidate, pick_series, wordy_columns
from ._source import Source, stem_of
from ._table import Table, find_table
from ._text import split_text
from ._units import Units, units_of, with_units


@dataclass(frozen=True, eq=False)
class FileContent:
    """`matched` holds the names in the `series` option that this file has."""

    name: str
    series: list[RawSeries]
    matched: set[str]
    context: Context


def _best_sheet(sheets: Iterable[tuple[str, Grid]], context: Context) -> Table:
    """The first sheet with a table, unless another has one many times longer."""
    tables: dict[str, tuple[Table, Context]] = {}
    failure = InputError("It has no sheets.")
    for i, (name, grid) in enumerate(sheets):
        own = Context(context.options)
        try:
            tables[name] = find_table(_split_lines(grid, own), own), own
        except InputError as error:
            failure = failure if i else error
    if not tables:
        raise failure
    enough = min(max(table.lines.size for table, _ in tables.values()) / 5, 50)
    name = next(name for name, (table, _) in tables.items() if table.lines.size >= enough)
    table, own = tables.pop(name)
    context.facts |= {"sheet": name, **own.facts}
    context.notes += own.notes
    context.titles = own.titles
    if tables:
        context.note(
            f"The sheet {name} was read. There are also numbers on {listing(list(tables))}."
        )
    return table


def _split_lines(grid: Grid, context: Context) -> Grid:
    """A CSV file opened with the wrong separator has each of its lines in one cell."""
    if len(grid) != 1 or np.mean(grid[0].kinds == NUMBER) > 0.1:
        return grid
    return split_text("\n".join(grid[0].text.to_pylist()).encode(), context)


def _table(source: Source, context: Context) -> Table:
    grids = grids_of(source, context)
    name, grid = next(grids, ("", []))
    return _best_sheet(chain([(name, grid)], grids), context) if name else find_table(grid, context)


def _raw_series(candidate: Candidate, numbers: NumberReader, context: Context) -> RawSeries:
    values, stamps = numbers.checked(candidate.column)[candidate.rows], candidate.block.stamps
    if stamps is None:
        index = pd.RangeIndex(1, values.size + 1, name="observation")
        step = -1 if context.options.row_order == "newest" else 1
        series = pd.Series(values[::step], index, name=candidate.name)
    else:
        dated = ~np.isnat(stamps[candidate.rows])
        dates = pd.DatetimeIndex(stamps[candidate.rows][dated], name="date")
        series = in_order(pd.Series(values[dated], dates, name=candidate.name), context)
    column = candidate.column
    return RawSeries(series, candidate.label or column.name, candidate.field, in_percent(column))


def _aside(context: Context) -> Context:
    """For columns that were not asked for, which raise no question and leave no note."""
    keep = context.options.duplicates or "last"
    options = replace(context.options, duplicates=keep, keep_constant=False)
    return Context(options, facts=dict(context.facts))


def _described(raw: RawSeries, candidate: Candidate, numbers: NumberReader) -> RawSeries:
    """With its currency and bars. `numbers` reads aside."""
    bars = {}
    for part, sibling in bars_of(candidate).items() if raw.kind != "returns" else ():
        with suppress(InputError):
            prices = _raw_series(sibling, numbers, numbers.context).values
            bars[part] = prices.mask(prices == 0)
    return replace(raw, currency=currency_of(candidate, numbers.table), bars=bars)


def _file_units(table: Table, candidates: list[Candidate], context: Context) -> Units:
    """Of all the returns that can be read, whichever were asked for."""
    aside = _aside(context)
    numbers, returns = NumberReader(table, aside), []
    for candidate in candidates:
        with suppress(InputError):
            (raw,) = usable([without_codes(_raw_series(candidate, numbers, aside), aside)], aside)
            if guess_kind(raw) == "returns":
                returns.append(raw)
    return units_of(returns)


def _opened(
    source: Source, name: str, context: Context
) -> tuple[list[Candidate], set[str], NumberReader, Callable[[], Units]]:
    table = _table(source, context)
    context.headers = tuple(dict.fromkeys(column.name for column in table.columns if column.role))
    numbers = NumberReader(table, context)
    blocks = find_blocks(table, numbers, context)
    picked, matched, every = pick_series(table, blocks, numbers, stem_of(name), context)
    return picked, matched, numbers, cache(partial(_file_units, table, every, context))


def read_file(source: Source, name: str, options: Options) -> FileContent:
    context = Context(options)
    candidates, matched, numbers, units = _opened(source, name, context)
    if not candidates and options.series is not None:
        return FileContent(name, [], matched, context)
    units = units if options.series else dict  # with none left out, there is nothing to add
    return _content(name, candidates, matched, numbers, units, context)


def read_apart(
    source: Source, name: str, options: Options
) -> Iterator[tuple[str, FileContent | InputError]]:
    """Each series as if it alone had been asked for, so that a bad one spoils no other."""
    context = Context(options)
    candidates, matched, numbers, units = _opened(source, name, context)
    if not candidates:
        raise InputError(f"It has no such series. Its columns are {listing(context.headers, 12)}.")
    shared = list(context.notes)
    for candidate in candidates:
        context.notes = list(shared)
        try:
            content = _content(name, [candidate], matched, numbers, units, context)
        except InputError as error:
            yield candidate.name, error
        else:
            yield candidate.name, replace(content, context=replace(context))
    if options.series is None:
        for column in wordy_columns(candidates):
            yield column.name, InputError(f"It holds text, such as {column.cells.cell(0)[:40]!r}.")


def _content(
    name: str,
    candidates: list[Candidate],
    matched: set[str],
    numbers: NumberReader,
    file_units: Callable[[], Units],
    context: Context,
) -> FileContent:
    options = context.options
    series = [
        replace(
            without_codes(_raw_series(candidate, numbers, context), context),
            descriptions=descriptions_of(
                candidate, numbers.table, [*context.titles, stem_of(name)]
            ),
        )
        for candidate in candidates
    ]
    series = with_kinds(usable(series, context), context)
    kind = main_kind(raw.kind for raw in series)
    alike = [raw for raw in series if raw.kind == kind]
    if kind == "prices" and options.negative == "levels" and any(f.known.min() < 0 for f in alike):
        alike = [replace(raw, kind="levels") for raw in alike]
    elif kind == "prices":
        alike = usable([as_prices(raw, context) for raw in alike], context)
    elif kind == "returns":
        alike = with_units(alike, file_units, context)
    kept = {raw.name: raw for raw in [*alike, *(raw for raw in series if raw.kind != kind)]}
    aside = NumberReader(numbers.table, _aside(context))
    series = [_described(kept[c.name], c, aside) for c in candidates if c.name in kept]
    dated = isinstance(series[0].values.index, pd.DatetimeIndex)
    idle = {
        "sheet": "sheet" not in context.facts,
        "unit": kind != "returns",
        "compounding": kind != "returns",
        "row_order": dated,
    }
    for option in (word for word, unused in idle.items() if unused and getattr(options, word)):
        context.note(f"The option {option} does not apply to this file, and was not used.")
    return FileContent(name, series, matched, context)
