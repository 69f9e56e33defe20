"""Long tables: the columns that tell their instruments apart, and the rows of each."""

from itertools import combinations

import numpy as np
import pandas as pd

from ..._errors import InputError
from ..._format import listing
from ..._types import IntArray
from ._axes import Block, find_column
from ._cells import NUMBER, TEXT
from ._context import MAX_SERIES, Context
from ._table import Table, TableColumn
from ._words import NAME_WORDS, TICKER_WORDS, VALUE_WORDS, field_of, key

TOO_MANY = f"It has more than {MAX_SERIES:,} series, which is the limit."


def identifiers(block: Block) -> list[TableColumn]:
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


def keys_of(table: Table, block: Block, context: Context) -> list[TableColumn]:
    """The columns that tell the instruments of a long table apart; none if it is not long."""
    if (wanted := context.options.ticker_column) is not None:
        return [] if wanted == "none" else [find_column(table, wanted)]
    repeats = 0 if block.stamps is None else int(pd.Index(block.stamps).dropna().duplicated().sum())
    columns = identifiers(block)
    if not repeats:  # instruments may still follow one another; the best identifier decides
        columns = [c for c in columns[:1] if key(c.title) in TICKER_WORDS | NAME_WORDS]
    else:
        columns += [c for c in block.columns[:40] if c not in columns and _holds_codes(c)]
    codes = {column: pd.factorize(column.cells.labels())[0] for column in columns[:60]}
    if context.options.keep_constant and 0 < repeats == table.lines.size - 1:  # a single day
        return [c for c, own in codes.items() if own.max() == repeats and c in identifiers(block)][
            :1
        ]
    varied = [column for column, own in codes.items() if 0 < own.max() < own.size / 2][:12]
    for keys in (
        keys for size in (1, 2, 3, 4) for keys in combinations(varied[: 16 - 2 * size], size)
    ):
        frame = pd.DataFrame({i: codes[column] for i, column in enumerate(keys)})
        settled = not repeats or frame.assign(day=block.stamps).duplicated().sum() <= 0.1 * repeats
        if settled and frame.value_counts().mean() >= 2:
            return list(keys)
    return []


def _holds_codes(column: TableColumn) -> bool:
    """Whether it has whole numbers alone, under a header that does not make them values."""
    if column.role != NUMBER or field_of(column.title) or key(column.title) in VALUE_WORDS:
        return False
    rows = np.linspace(0, len(column.cells) - 1, 20).astype(int)
    return all(column.cells.cell(row).isdigit() for row in rows)


def groups_of(keys: list[TableColumn], context: Context) -> dict[tuple[str, ...], IntArray | slice]:
    """The rows of each instrument; without keys, all rows under no name."""
    if not keys:
        return {(): slice(None)}
    context.facts["layout"] = f"long, by {listing([column.name for column in keys])}"
    spellings = (column.cells.labels().str.upper().str.rstrip(".") for column in keys)
    frame = pd.DataFrame(dict(enumerate(spellings)))
    grouped = frame.groupby(list(frame.columns), sort=False)
    if grouped.ngroups > MAX_SERIES * 10 ** (len(keys) - 1):
        raise InputError(TOO_MANY)
    parts = sorted(
        (np.asarray(rows) for rows in grouped.indices.values()), key=lambda rows: rows[0]
    )
    return {tuple(column.cells.cell(rows[0]) for column in keys): rows for rows in parts}
