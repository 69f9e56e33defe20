"""One source through all the stages, to clean series of one kind."""

from dataclasses import dataclass, replace
from pathlib import PurePath

import numpy as np
import pandas as pd

from ..._errors import AmbiguousInputError, InputError
from ..._format import count, label, listing, number
from ._axes import find_blocks
from ._cells import NUMBER, Grid
from ._context import CHOICES, Context, Options
from ._kind import Found, Kind, decide_compounding, decide_kind, decide_unit
from ._numbers import NumberReader, in_percent
from ._series import Candidate, pick_series
from ._sheets import grid_of, read_parquet, read_workbook
from ._source import Source, format_of, load
from ._table import Table, find_table
from ._text import read_text


@dataclass(frozen=True, eq=False)
class FileContent:
    """`matched` holds the names in the `series` option that this file has."""

    series: list[Found]
    kind: Kind
    unit: str | None
    compounding: str | None
    matched: set[str]
    context: Context


def _best_sheet(content: bytes, context: Context) -> Table:
    """The first sheet with a table, unless another has one many times longer."""
    tables: dict[str, tuple[Table, Context]] = {}
    failure = InputError("It has no sheets.")
    for i, (name, grid) in enumerate(read_workbook(content, context)):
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
    if tables:
        context.note(
            f"The sheet {name} was read. There are also numbers on {listing(list(tables))}."
        )
    return table


def _split_lines(grid: Grid, context: Context) -> Grid:
    """A CSV file opened with the wrong separator has each of its lines in one cell."""
    if len(grid) != 1 or np.mean(grid[0].kinds == NUMBER) > 0.1:
        return grid
    return read_text("\n".join(grid[0].text.to_pylist()).encode("utf-8-sig"), context)


def _table(source: Source, context: Context) -> Table:
    if isinstance(source, pd.DataFrame):
        context.facts["format"] = "DataFrame"
        return find_table(grid_of(source), context)
    content = load(source)
    context.facts["format"] = kind = format_of(content)
    if kind == "workbook":
        return _best_sheet(content, context)
    return find_table(
        read_parquet(content) if kind == "parquet" else read_text(content, context), context
    )


def _in_order(series: pd.Series, context: Context) -> pd.Series:
    """Oldest first, with one value for each date."""
    if not series.index.is_unique:
        known = series.dropna()
        distinct = known[
            ~pd.DataFrame({"day": known.index, "x": known.to_numpy()}).duplicated().to_numpy()
        ]
        clashes, keep = (
            distinct.index[distinct.index.duplicated()].unique(),
            context.options.duplicates,
        )
        days = (
            listing([label(day) for day in clashes[:100]], 3)
            if len(clashes) <= 100
            else count(len(clashes), "date")
        )
        if len(clashes) and keep is None:
            values = listing([number(x, 6) for x in distinct.loc[[clashes[0]]]], 3)
            cause = f"{series.name} has different values for the same date: {days} ({values})."
            raise AmbiguousInputError(cause, "duplicates", CHOICES["duplicates"])
        if len(clashes):
            context.note(f"Where a date came with different values ({days}), the {keep} was kept.")
        if len(distinct) < len(known):
            context.note("Rows that repeat an earlier date and value were dropped.")
        last = keep == "last"
        series = known[~known.index.duplicated(keep="last" if last else "first")].reindex(
            series.index.unique()
        )
    if not series.index.is_monotonic_increasing:
        newest_first = series.index.is_monotonic_decreasing
        how = "ran from newest to oldest" if newest_first else "were not in date order"
        context.note(f"The rows {how}, and were sorted.")
        series = series.sort_index()
    return series


def _found(candidate: Candidate, numbers: NumberReader, context: Context) -> Found:
    values, stamps = numbers.checked(candidate.column)[candidate.rows], candidate.block.stamps
    if stamps is None:
        index = pd.RangeIndex(1, values.size + 1, name="observation")
        series = pd.Series(values, index, name=candidate.name)
    else:
        dated = ~np.isnat(stamps[candidate.rows])
        dates = pd.DatetimeIndex(stamps[candidate.rows][dated], name="date")
        series = _in_order(pd.Series(values[dated], dates, name=candidate.name), context)
    column = candidate.column
    return Found(series, candidate.label or column.name, candidate.field, in_percent(column))


def _without_codes(found: Found, context: Context) -> Found:
    """Statistical offices write -99.99 or -999 for a missing value."""
    if not (found.values < -99).any():
        return found
    codes = found.values.isin([-99.99, -999.0, -999.9, -999.99, -9999.0, -99999.0])
    if not codes.any() or found.values[~codes].min() < -90:
        return found
    example = found.values[codes].iloc[0]
    context.note(f"In {found.name}, {example:g} was read as a code for a missing value.")
    return replace(found, values=found.values.mask(codes))


def _usable(series: list[Found], context: Context) -> list[Found]:
    empty = [found.name for found in series if not found.known.size]
    short = [found.name for found in series if 0 < found.known.size < 2]
    constant = [f.name for f in series if f.known.size > 1 and np.ptp(f.known) == 0]
    kept = [found for found in series if found.name not in {*empty, *short, *constant}]
    if not kept:
        if constant:
            raise InputError(
                f"The values of {listing(constant)} are constant: there is nothing to model."
            )
        raise InputError("It has only one row of data." if short else "It has no rows of data.")
    for names, why in (
        (empty, "no values"),
        (short, "a single value"),
        (constant, "a constant value"),
    ):
        if names:
            context.note(f"Left out for having {why}: {listing(names, 20)}.")
    return kept


def _days(found: Found, where: pd.Series) -> str:
    days = found.values.index[where]
    return listing([label(day) for day in days[:3]] + [""] * (len(days) - 3), 3)


def _positive(found: Found, context: Context) -> Found:
    """A zero price is a day without a quote. A negative one may be real, so the user decides."""
    values, choice = found.values, context.options.negative
    if (negative := values < 0).any():
        fact = f"{found.name} has a negative price on {_days(found, negative)}"
        if choice is None:
            raise AmbiguousInputError(
                f"{fact}, where a return is undefined.", "negative", CHOICES["negative"]
            )
        if choice == "drop":
            context.note(f"{fact}: treated as missing, which hides that move from the returns.")
            values = values.mask(negative)
    if (zero := values == 0).any():
        context.note(
            f"{found.name} has a price of zero on {_days(found, zero)}: treated as missing."
        )
    return replace(found, values=values.mask(zero))


def read_file(source: Source, name: str, options: Options) -> FileContent:
    context = Context(options)
    table = _table(source, context)
    context.headers = tuple(dict.fromkeys(column.name for column in table.columns if column.role))
    numbers = NumberReader(table, context)
    blocks = find_blocks(table, numbers, context)
    candidates, matched = pick_series(table, blocks, numbers, PurePath(name).stem, context)
    if not candidates and options.series is not None:
        return FileContent([], "prices", None, None, matched, context)
    series = [
        _without_codes(_found(candidate, numbers, context), context) for candidate in candidates
    ]
    kind, series = decide_kind(_usable(series, context), context)
    if kind == "prices" and options.negative == "levels" and any(f.known.min() < 0 for f in series):
        kind = "levels"
    if kind == "prices":
        series = _usable([_positive(found, context) for found in series], context)
    if kind != "returns":
        return FileContent(series, kind, None, None, matched, context)
    unit, compounding = decide_unit(series, context), decide_compounding(series, context)
    return FileContent(series, kind, unit, compounding, matched, context)
