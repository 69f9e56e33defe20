"""Reading one or several sources into one dataset."""

from collections import Counter
from collections.abc import Sequence
from pathlib import PurePath

import pandas as pd

from .._calendar import frequency
from .._errors import AmbiguousInputError, InputError
from .._format import label, listing
from ._dataset import Dataset, Reading
from ._reader._context import MAX_SERIES, Options, check_size
from ._reader._file import FileContent, read_file
from ._reader._source import Source, name_of


def _read_named(source: Source, options: Options) -> tuple[str, FileContent]:
    name = name_of(source)
    try:
        return name, read_file(source, name, options)
    except AmbiguousInputError as error:
        raise AmbiguousInputError(f"{name}: {error.cause}", error.option, error.choices) from None
    except InputError as error:
        raise InputError(f"{name}: {error}") from None


def _check_alike(files: list[tuple[str, FileContent]]) -> None:
    def describe(content: FileContent) -> tuple[str, str]:
        index = content.series[0].values.index
        parts = filter(
            None, [content.compounding, content.kind, content.unit and f"({content.unit})"]
        )
        return " ".join(parts), frequency(index).name

    (first, content), *others = files
    kind, rhythm = describe(content)
    for name, other in others:
        other_kind, other_rhythm = describe(other)
        if other_kind != kind:
            raise InputError(
                f"{first} holds {kind} and {name} holds {other_kind}, so they cannot be joined. If "
                "one was misread, set the kind."
            )
        if "undated" in (rhythm, other_rhythm):
            undated = first if rhythm == "undated" else name
            raise InputError(f"{undated} has no dates, so it cannot be joined to another file.")
        if (rhythm == "intraday") != (other_rhythm == "intraday"):
            raise InputError(
                f"{first} is {rhythm} and {name} is {other_rhythm}: they cannot be joined."
            )


def _join(files: list[tuple[str, FileContent]]) -> Dataset:
    if len(files) > 1:
        _check_alike(files)
    uses = Counter(found.name for _, content in files for found in content.series)
    if uses.total() > MAX_SERIES:
        raise InputError(f"There are {uses.total():,} series, and the limit is {MAX_SERIES:,}.")
    columns: dict[str, pd.Series] = {}
    readings, notes = [], []
    for file, content in files:
        origins = {}
        for found in content.series:
            name, stem, copy = found.name, PurePath(file).stem, 1
            if uses[name] > 1 and name != stem:
                name = f"{name} ({stem})"
            base = name
            while name in columns:
                name = f"{base} ({(copy := copy + 1)})"
            columns[name], origins[name] = found.values, found.label
        context = content.context
        readings.append(Reading(file, context.facts, origins, context.headers, context.sheets))
        notes += [f"{file}: {note}" if len(files) > 1 else note for note in context.notes]

    index = next(iter(columns.values())).index
    for series in columns.values():
        index = index if index.equals(series.index) else index.union(series.index)
    check_size(len(index), len(columns))
    values = pd.DataFrame({name: series.reindex(index) for name, series in columns.items()})
    values = values[values.notna().any(axis=1)]
    if isinstance(index, pd.DatetimeIndex) and index[-1] > pd.Timestamp.now() + pd.Timedelta(
        days=2
    ):
        notes.append(
            f"The data run to {label(index[-1])}, which is in the future: check the dates."
        )
    first, title = files[0][1], listing([file for file, _ in files], 3)
    return Dataset(
        values, first.kind, first.unit, first.compounding, title, "", tuple(readings), tuple(notes)
    )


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
) -> Dataset:
    """Read a path, an open file or a DataFrame, or a list of them joined on their dates.

    Every option overrides a guess, for all the files:

    series       names, headers or column numbers (from 1) of the series to load
    kind         "prices", "returns" or "levels"
    sheet        of a workbook
    date_column  a header, a column number, or "none"
    date_order   "dmy", "mdy" or "ymd"
    unit         of returns: "percent" or "fraction"
    compounding  of returns: "simple" or "log"
    decimal      "." or ","
    separator    ",", ";", "|", "tab", "space" or "none"
    encoding     such as "cp1252"
    duplicates   which of two values for one date to keep: "first" or "last"
    negative     prices: "drop", "keep", or "levels" to read the series as plain levels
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
    )
    sources = list(source) if isinstance(source, list | tuple) else [source]
    if not sources:
        raise InputError("No file was given.")
    files = [_read_named(one, options) for one in sources]  # type: ignore[arg-type]
    matched = {name for _, content in files for name in content.matched}
    if missing := [name for name in wanted or () if name not in matched]:
        columns = "; ".join(
            f"{name} has {listing(content.context.headers, 12)}" for name, content in files
        )
        raise InputError(f"No series or column is named {listing(missing)}. {columns}.")
    return _join([(name, content) for name, content in files if content.series])
