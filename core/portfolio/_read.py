"""Reading a table of positions: a plain list, or a broker's or a fund's own file."""

import math
from collections import Counter, defaultdict
from contextlib import suppress
from dataclasses import replace

from .._checks import check_choice
from .._errors import InputError
from .._format import listing
from ..data.internal import LEGACY_ENCODINGS, MAX_SERIES, Source, fold, name_of, quote_of
from ._matching import is_cash
from ._positions import KINDS, Positions, Terms, from_rows
from ._reader._columns import columns_of
from ._reader._rows import Row, Rows
from ._reader._statement import statements_in
from ._reader._totals import without_totals


def _without_shared_tickers(rows: list[Row]) -> list[Row]:
    """Two companies, with other names and prices, may have one ticker on two exchanges."""
    namesakes = defaultdict(list)
    for row in rows:
        if row.names[1:] and row.price > 0:
            namesakes[row.names[0]].append(row)
    shared = {
        name
        for name, (first, *others) in namesakes.items()
        for other in others
        if set(other.names[1:]).isdisjoint(first.names[1:])
        and not math.isclose(other.price, first.price, rel_tol=0.05)
    }
    return [
        replace(row, names=row.names[1:], terms=replace(row.terms, aliases=row.terms.aliases[1:]))
        if row.names[1:] and row.names[0] in shared
        else row
        for row in rows
    ]


def _check_one_date(rows: list[Row]) -> None:
    """A history of positions must not be added up."""
    first_dates: dict[tuple[str, ...], str] = {}
    for row in rows:
        if row.names and row.date and first_dates.setdefault(row.names, row.date) != row.date:
            raise InputError(
                f"It lists {row.names[0]} on several dates: {first_dates[row.names]} and "
                f"{row.date}. Keep one date or, if the lines are lots to add up, remove the dates."
            )


def _merged(rows: list[Row], notes: list[str]) -> dict[str, tuple[float, Terms]]:
    """One holding in several accounts is added up. One name on other terms is another line."""
    lines: dict[tuple[str, Terms], list[Row]] = {}
    for row in rows:
        if not row.names:
            raise InputError(f"The position of {row.size:g} has no name.")
        lines.setdefault((row.names[0], replace(row.terms, aliases=(), price=None)), []).append(row)
    if summed := [name for (name, _), parts in lines.items() if parts[1:]]:
        notes.append(f"The lines of {listing(summed)} were added up.")
    namesakes, merged = Counter(name for name, _ in lines), dict[str, tuple[float, Terms]]()
    for (name, _), parts in lines.items():
        terms, own = parts[0].terms, name
        if namesakes[name] > 1:
            currency = terms.currency or terms.amount_currency
            own = f"{name} ({currency if currency and is_cash(name) else f'line {parts[0].line}'})"
            own = f"{name} (line {parts[0].line})" if own in merged else own
            terms = replace(terms, aliases=(name, *terms.aliases))
        merged[own] = sum(part.size for part in parts), terms
    return merged


def _readers(source: Source, kind: str | None) -> list[Rows]:
    """Of the main table, and of any other that lists positions in the same way."""
    tables = statements_in(source)
    holdings = [table for table in tables if not table.lists_trades]
    if not holdings and any("transa" in fold(title) for title in tables[0].header):
        raise InputError("It lists transactions, not positions. Export the positions instead.")
    readers = []
    for table in holdings or tables[:1]:
        try:
            readers.append(Rows(table, columns_of(table, kind), kind))
        except InputError:
            if table.lines.size == max(other.lines.size for other in holdings or [table]):
                raise
    main = max(readers, key=lambda reader: (reader.columns.adds_up, reader.table.lines.size))
    readers = [
        reader
        for reader in readers
        if reader.table.header == main.table.header or reader.columns.adds_up
    ]
    if others := [table for table in tables if all(table is not r.table for r in readers)]:
        starts = listing([table.lines[0] for table in others])
        main.notes.append(f"What is in other tables, from line {starts}, was not read.")
    return readers


def _in_other_code_pages(name: str, encoding: str) -> list[str]:
    """A few names cannot always tell a code page, but the series that one of these matches can."""
    spellings = []
    for other in LEGACY_ENCODINGS if encoding in LEGACY_ENCODINGS and not name.isascii() else ():
        with suppress(UnicodeError):
            spellings.append(name.encode(encoding).decode(other))
    return [spelling for spelling in dict.fromkeys(spellings) if spelling != name]


def _positions(source: Source, kind: str | None) -> Positions:
    readers, rows, notes = _readers(source, kind), list[Row](), list[str]()
    for reader in readers:
        rows += without_totals(list(reader), reader.notes)
        notes += reader.notes
    first = readers[0]
    if len(first.table.header) == 2:  # nothing says why a name would come twice
        from_rows([(next(iter(row.names), ""), row.size) for row in rows], first.kinds[0])
    _check_one_date(rows)
    lines = _merged(_without_shared_tickers(rows), notes)
    if not 0 < len(lines) <= MAX_SERIES:
        raise InputError(f"It has {len(lines):,} positions, and there can be 1 to {MAX_SERIES:,}.")
    kinds = Counter(terms.kind or "weights" for _, terms in lines.values())
    kind = max(first.kinds, key=kinds.__getitem__)
    stated = {terms.amount_currency for _, terms in lines.values()} - {""}
    majors = {quote_of(code).currency for code in stated}
    all_stated = all(terms.amount_currency or terms.currency for _, terms in lines.values())
    base = first.currency or (majors.pop() if len(majors) == 1 and all_stated else "")
    encoding = first.table.facts.get("encoding", "")

    def tidy(name: str, terms: Terms) -> Terms:
        implied = terms.amount_currency == (terms.currency or base)
        return replace(
            terms,
            kind=None if terms.kind == kind else terms.kind,
            amount_currency="" if implied else terms.amount_currency,
            aliases=(*terms.aliases, *_in_other_code_pages(name, encoding)),
        )

    return Positions(
        {name: size for name, (size, _) in lines.items()},
        kind,
        currency=quote_of(base).currency,
        terms={name: tidy(name, terms) for name, (_, terms) in lines.items()},
        notes=tuple(f"{name_of(source)}: {note}" for note in notes),
    )


def read_positions(source: Source, kind: str | None = None) -> Positions:
    """Read a table with a line for each position: a plain list, or a broker's or a fund's file.

    Parameters
    ----------
    source : path, open file or DataFrame
        Text, a workbook or Parquet. One column names the series, and one is headed Weight, Amount
        or Quantity. Side, Currency, Multiplier, Duration, Proxy, Group and Hedged are optional.
        Weights are fractions, unless they or their header say percent. Titles, totals, footers and
        tables of transactions are passed over.
    kind : {"weights", "amounts", "quantities"}, optional
        The column to read, if there are several. By default amounts come first, then weights.

    Returns
    -------
    Positions
        The sizes by name, negative for a short. Its `notes` say what was assumed.

    Raises
    ------
    InputError
        If the table cannot be read, or could be read in several ways. The message says what to
        change.

    Examples
    --------
    >>> table = pd.DataFrame({"Series": ["DAX", "SMI"], "Weight": ["60%", "40%"]})
    >>> portfolio.read_positions(table).sizes
    {'DAX': 0.6, 'SMI': 0.4}
    """
    if kind is not None:
        check_choice("The kind of positions", kind, KINDS)
    try:
        return _positions(source, kind)
    except InputError as error:
        raise InputError(f"{name_of(source)}: {error}") from None
