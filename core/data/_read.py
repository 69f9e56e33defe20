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
    except MemoryError:
        raise InputError(f"{name}: There is not enough memory to read it. Split it up.") from None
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
    """Read series from files as their source gave them, or from a DataFrame.

    Every option overrides a guess, for all the files. By default the reader decides, and says what
    it assumed in the dataset's `notes`.

    Parameters
    ----------
    source : path, open file or DataFrame, or a list of them
        CSV or other text, a workbook, Parquet, Stata or JSON, each perhaps in an archive. Several
        are joined on their dates.
    series : str or sequence of str, optional
        Names, headers or column numbers (from 1) of the series to load. By default, each
        instrument's adjusted close or close.
    kind : {"prices", "returns", "levels"}, optional
        What the values are.
    sheet : str, optional
        The sheet of a workbook, or the file in an archive.
    date_column : str, optional
        A header, a column number, or "none".
    date_order : {"dmy", "mdy", "ymd"}, optional
        For dates such as 01/02/2024.
    unit : {"percent", "fraction", "bp"}, optional
        Of returns.
    compounding : {"simple", "log"}, optional
        Of returns.
    decimal : {".", ","}, optional
        The decimal mark.
    separator : {",", ";", "|", "tab", "space", "none"}, optional
        Between the cells of a text file.
    encoding : str, optional
        Of a text file, such as "cp1252".
    duplicates : {"first", "last"}, optional
        Which of two values for one date to keep.
    negative : {"drop", "keep", "levels"}, optional
        Treat negative prices as missing, keep them, or read the series as plain levels.
    rows : str, optional
        The lines of the table with its header, as "5-120" or "5-".
    layout : {"columns", "rows"}, optional
        Where each series lies.
    ticker_column : str, optional
        Of a long table: a header, a column number, or "none".
    row_order : {"oldest", "newest"}, optional
        Which of undated rows comes first.
    keep_constant : bool, default False
        Keep a series that never changes, or has one value.

    Returns
    -------
    Dataset
        The values as written, oldest first.

    Raises
    ------
    AmbiguousInputError
        If a file has several readings. It names the option that settles it.
    InputError
        If a file cannot be read or is too large, or the files cannot be joined.

    Examples
    --------
    >>> import io
    >>> lines = ["Date;Close", "29/01/2024;101,5", "30/01/2024;102,25", "31/01/2024;101,75"]
    >>> dataset = data.read(io.StringIO("\\n".join(lines)))
    >>> dataset.kind, dataset.values.iloc[:, 0].tolist()
    ('prices', [101.5, 102.25, 101.75])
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
    files = [_read_one(given, options, len(sources) == 1) for given in sources]
    matched = {name for file in files for name in file.matched}
    if missing := [name for name in wanted or () if name not in matched]:
        columns = "; ".join(
            f"{file.name} has {listing(file.context.headers, 12)}" for file in files
        )
        raise InputError(f"No series or column is named {listing(missing)}. {columns}.")
    return join([file for file in files if file.series])
