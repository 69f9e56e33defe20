"""The series of one or several files, on one time axis and in one unit."""

from collections import defaultdict
from dataclasses import replace
from pathlib import PurePath

import numpy as np
import pandas as pd

from .._calendar import frequency
from .._errors import InputError
from .._format import label, listing
from ._dataset import Dataset, Reading
from ._reader._context import MAX_SERIES, check_size
from ._reader._file import FileContent
from ._reader._kind import RawSeries
from ._reader._units import as_fractions


def _rhythm(file: FileContent) -> str:
    return frequency(file.series[0].values.index).name


def _check_alike(files: list[FileContent]) -> None:
    first, *others = files
    for other in others:
        if other.kind != first.kind:
            raise InputError(
                f"{first.name} holds {first.kind} and {other.name} holds {other.kind}, so they "
                "cannot be joined. If one was misread, set the kind."
            )
        for file in (first, other):
            if _rhythm(file) == "undated":
                raise InputError(
                    f"{file.name} has no dates, so it cannot be joined to another file."
                )
        if (_rhythm(first) == "intraday") != (_rhythm(other) == "intraday"):
            raise InputError(
                f"{first.name} is {_rhythm(first)} and {other.name} is {_rhythm(other)}: they "
                "cannot be joined."
            )


def _on_one_clock(files: list[FileContent], notes: list[str]) -> list[FileContent]:
    """Intraday files from different time zones are joined in UTC."""
    offsets = [file.context.offsets for file in files]
    if any(offset is None for offset in offsets):
        notes.append("Not every file gives its time zone: their clocks were taken to be the same.")
        return files
    if all(isinstance(offset, float) and offset == offsets[0] for offset in offsets):
        return files
    notes.append("The files give their time zones, and were joined in UTC.")

    def in_utc(raw: RawSeries, offset: pd.Series | float | None) -> RawSeries:
        index = raw.values.index
        ahead = (
            offset[~offset.index.duplicated()].reindex(index)
            if isinstance(offset, pd.Series)
            else offset
        )
        return replace(
            raw, values=raw.values.set_axis(index - np.asarray(ahead, float).astype("m8[s]"))
        )

    return [
        replace(file, series=[in_utc(raw, file.context.offsets) for raw in file.series])
        for file in files
    ]


def _in_one_unit(raw: RawSeries) -> RawSeries:
    return replace(raw, values=as_fractions(raw.values, raw.unit, raw.compounding))


def _merged(parts: list[pd.Series]) -> pd.Series | None:
    """One series from files that cover different periods of it; None if they disagree."""
    whole = pd.concat(parts).dropna().sort_index(kind="stable")
    first = whole[~whole.index.duplicated()]
    return first if np.allclose(first.reindex(whole.index), whole, rtol=1e-9, atol=0) else None


def join(files: list[FileContent]) -> Dataset:
    notes = [
        f"{f.name}: {note}" if len(files) > 1 else note for f in files for note in f.context.notes
    ]
    _check_alike(files)
    if len(files) > 1 and _rhythm(files[0]) == "intraday":
        files = _on_one_clock(files, notes)
    (unit, compounding), *other_forms = {(s.unit, s.compounding) for f in files for s in f.series}
    if other_forms:
        unit, compounding = "fraction", "simple"
        notes.append(
            "The returns were written in different ways: all are now simple, as fractions."
        )

    by_name: dict[str, list[tuple[int, RawSeries]]] = defaultdict(list)
    for i, file in enumerate(files):
        for raw in file.series:
            by_name[raw.name].append((i, _in_one_unit(raw) if other_forms else raw))
    columns: dict[str, pd.Series] = {}
    origins: list[dict[str, str]] = [{} for _ in files]
    for name, parts in by_name.items():
        whole = _merged([raw.values for _, raw in parts]) if len(parts) > 1 else parts[0][1].values
        if whole is not None and len(parts) > 1:
            notes.append(
                f"{name} is in {len(parts)} files, which were put end to end as one series."
            )
        for place, (i, raw) in enumerate(parts, 1):
            stem = PurePath(files[i].name).stem
            own = name if whole is not None else f"{name} ({stem})"
            if whole is None and (stem == name or own in columns):
                own = f"{name} ({place})"
            columns[own], origins[i][own] = raw.values if whole is None else whole, raw.label
    if len(columns) > MAX_SERIES:
        raise InputError(f"There are {len(columns):,} series, and the limit is {MAX_SERIES:,}.")

    index = next(iter(columns.values())).index
    for series in columns.values():
        index = index if index.equals(series.index) else index.union(series.index)
    check_size(len(index), len(columns))
    values = pd.DataFrame({name: series.reindex(index) for name, series in columns.items()})
    if isinstance(index, pd.DatetimeIndex) and index[-1] > pd.Timestamp.now() + pd.Timedelta(
        days=2
    ):
        notes.append(
            f"The data run to {label(index[-1])}, which is in the future: check the dates."
        )
    readings = tuple(
        Reading(file.name, file.context.facts, origin, file.context.headers, file.context.sheets)
        for file, origin in zip(files, origins, strict=True)
    )
    title = listing([file.name for file in files], 3)
    return Dataset(
        values.dropna(how="all"),
        files[0].kind,
        unit,
        compounding,
        title,
        "",
        readings,
        tuple(notes),
    )
