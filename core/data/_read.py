"""Reading one or several sources into one dataset."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any

from .._checks import as_pandas
from .._errors import AmbiguousInputError, InputError
from .._format import listing
from ._dataset import Dataset
from ._join import join
from ._reader._context import Options
from ._reader._file import FileContent, read_apart, read_file
from ._reader._source import Source, name_of


def _read_one(source: Source, options: Options, alone: bool) -> FileContent:
    name = name_of(source)
    try:
        return read_file(source, name, options)
    except AmbiguousInputError as error:
        raise AmbiguousInputError(f"{name}: {error.cause}", error.option, error.choices) from None
    except InputError as error:
        failure = InputError(f"{name}: {error}")
    # An answer that was meant for one file need not suit the others.
    for option in ("date_order", "decimal", "sheet"):
        if not alone and getattr(options, option):
            unset: dict[str, Any] = {option: None}
            with suppress(InputError):
                content = read_file(source, name, replace(options, **unset))
                content.context.note(
                    f"The option {option} does not fit this file, and was not used."
                )
                return content
    raise failure


def read_each(source: Source, options: Options) -> Iterator[tuple[str, Dataset | InputError]]:
    """Each series of a file, or why it cannot be read. A fault of the whole file has no name."""
    try:
        for name, content in read_apart(source, name_of(source), options):
            try:
                yield name, content if isinstance(content, InputError) else join([content])
            except InputError as error:
                yield name, error
    except InputError as error:
        yield "", error


def read(
    source: Source | Sequence[Source],
    *,
    series: str | Sequence[str] | None = None,
    kind: str | None = None,
    sheet: str | None = None,
    date_column: str | None = None,
    date_order: str | None = None,
    unit: str | None = None,
    compounding: str | None = None,
    decimal: str | None = None,
    separator: str | None = None,
    encoding: str | None = None,
    duplicates: str | None = None,
    negative: str | None = None,
    rows: str | None = None,
    layout: str | None = None,
    ticker_column: str | None = None,
    row_order: str | None = None,
    keep_constant: bool = False,
) -> Dataset:
    """Read a path, an open file or a DataFrame, or a list of them joined on their dates.

    Every option overrides a guess, for all the files:

    series       names, headers or column numbers (from 1) of the series to load
    kind         "prices", "returns" or "levels"
    sheet        of a workbook
    date_column  a header, a column number, or "none"
    date_order   "dmy", "mdy" or "ymd"
    unit         of returns: "percent", "fraction" or "bp"
    compounding  of returns: "simple" or "log"
    decimal      "." or ","
    separator    ",", ";", "|", "tab", "space" or "none"
    encoding     such as "cp1252"
    duplicates   which of two values for one date to keep: "first" or "last"
    negative     prices: "drop", "keep", or "levels" to read the series as plain levels
    rows         the lines of the table with its header, as "5-120" or "5-"
    layout       "columns" or "rows": where each series lies
    ticker_column  of a long table: a header, a column number, or "none"
    row_order    of undated rows: "oldest" or "newest" first
    keep_constant  True to keep a series that never changes
    """
    wanted = (
        None
        if series is None
        else tuple(map(str, [series] if isinstance(series, str | int) else series))
    )
    options = Options(
        sheet=sheet,
        date_column=None if date_column is None else str(date_column),
        date_order=date_order,
        series=wanted or None,
        kind=kind,
        unit=unit,
        compounding=compounding,
        decimal=decimal,
        separator=separator,
        encoding=encoding,
        duplicates=duplicates,
        negative=negative,
        rows=None if rows is None else str(rows),
        layout=layout,
        ticker_column=None if ticker_column is None else str(ticker_column),
        row_order=row_order,
        keep_constant=keep_constant,
    )
    sources = list(map(as_pandas, source if isinstance(source, list | tuple) else [source]))
    if not sources:
        raise InputError("No file was given.")
    files = [_read_one(one, options, len(sources) == 1) for one in sources]  # type: ignore[arg-type]
    matched = {name for file in files for name in file.matched}
    if missing := [name for name in wanted or () if name not in matched]:
        columns = "; ".join(
            f"{file.name} has {listing(file.context.headers, 12)}" for file in files
        )
        raise InputError(f"No series or column is named {listing(missing)}. {columns}.")
    return join([file for file in files if file.series])
