"""The series of one or several files, on one time axis and in one unit."""

from collections import defaultdict
from collections.abc import Collection
from dataclasses import replace

import numpy as np
import pandas as pd

from .._calendar import frequency
from .._errors import InputError
from .._format import label, listing
from ._dataset import Dataset, Reading
from ._reader._context import MAX_SERIES, check_size
from ._reader._file import FileContent
from ._reader._kind import RawSeries, main_kind
from ._reader._source import stem_of
from ._reader._units import as_fractions
from ._yahoo import yahoo_readings


def _rhythm(file: FileContent) -> str:
    return frequency(file.series[0].values.index).name


def _check_alike(files: list[FileContent]) -> None:
    first, *others = files
    for other in others:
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
        def moved(values: pd.Series) -> pd.Series:
            ahead = offset
            if isinstance(offset, pd.Series):
                ahead = offset[~offset.index.duplicated()].reindex(values.index)
            return values.set_axis(values.index - np.asarray(ahead, float).astype("m8[s]"))

        bars = {part: moved(prices) for part, prices in (raw.bars or {}).items()}
        return replace(raw, values=moved(raw.values), bars=bars)

    return [
        replace(file, series=[in_utc(raw, file.context.offsets) for raw in file.series])
        for file in files
    ]


def _in_one_unit(raw: RawSeries) -> RawSeries:
    if raw.kind != "returns":
        return raw
    return replace(raw, values=as_fractions(raw.values, raw.unit, raw.compounding))


def _end_to_end(parts: list[pd.Series]) -> pd.Series:
    whole = pd.concat(parts).dropna().sort_index(kind="stable")
    return whole[~whole.index.duplicated()]


def _merged(parts: list[RawSeries]) -> RawSeries | None:
    """One series from files that cover different periods of it; None if they disagree."""
    if len(parts) == 1:
        return parts[0]
    whole = _end_to_end([raw.values for raw in parts])
    currencies = {raw.currency for raw in parts} - {None}
    if len(currencies) > 1 or len({raw.kind for raw in parts}) > 1:
        return None
    for known in (raw.values.dropna() for raw in parts):
        if not np.allclose(whole[known.index], known, rtol=1e-9, atol=0):
            return None
    bars: dict[str, list[pd.Series]] = defaultdict(list)
    for raw in parts:
        for part, prices in (raw.bars or {}).items():
            bars[part].append(prices)
    joined = {part: _end_to_end(pieces) for part, pieces in bars.items()}
    return replace(parts[0], values=whole, currency=next(iter(currencies), None), bars=joined)


def _bars(columns: dict[str, RawSeries], index: pd.Index) -> dict[str, pd.DataFrame]:
    bars: dict[str, dict[str, pd.Series]] = defaultdict(dict)
    for name, raw in columns.items():
        for part, prices in (raw.bars or {}).items():
            bars[part][name] = prices.reindex(index)
    return {part: pd.DataFrame(prices) for part, prices in bars.items()}


def join(files: list[FileContent]) -> Dataset:
    notes = [
        f"{f.name}: {note}" if len(files) > 1 else note for f in files for note in f.context.notes
    ]
    _check_alike(files)
    if len(files) > 1 and _rhythm(files[0]) == "intraday":
        files = _on_one_clock(files, notes)
    every = [raw for file in files for raw in file.series]
    kind = main_kind(raw.kind for raw in every)
    forms = {(raw.unit, raw.compounding) for raw in every if raw.kind == "returns"}
    (unit, compounding), converts = next(iter(forms), (None, None)), len(forms) > 1
    if forms and kind == "prices":
        unit, compounding, converts = None, None, True
        notes.append("The returns beside the prices are now simple returns, as fractions.")
    elif converts:
        unit, compounding = "fraction", "simple"
        notes.append(
            "The returns were written in different ways: all are now simple, as fractions."
        )

    by_name: dict[str, list[tuple[int, RawSeries]]] = defaultdict(list)
    for i, file in enumerate(files):
        for raw in file.series:
            by_name[raw.name].append((i, _in_one_unit(raw) if converts else raw))
    columns: dict[str, RawSeries] = {}
    origins: list[dict[str, str]] = [{} for _ in files]
    for name, parts in by_name.items():
        whole = _merged([raw for _, raw in parts])
        if whole is not None and len(parts) > 1:
            notes.append(
                f"{name} is in {len(parts)} files, which were put end to end as one series."
            )
        for place, (i, raw) in enumerate(parts, 1):
            stem = stem_of(files[i].name)
            own = name if whole is not None else f"{name} ({stem})"
            if whole is None and (stem == name or own in columns):
                own = f"{name} ({place})"
            columns[own], origins[i][own] = whole or raw, raw.label
    if len(columns) > MAX_SERIES:
        raise InputError(f"There are {len(columns):,} series, and the limit is {MAX_SERIES:,}.")

    index = next(iter(columns.values())).values.index
    for raw in columns.values():
        index = index if index.equals(raw.values.index) else index.union(raw.values.index)
    check_size(len(index), len(columns))
    values = pd.DataFrame({name: raw.values.reindex(index) for name, raw in columns.items()})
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
    values = values.dropna(how="all")
    return Dataset(
        values,
        kind,
        unit,
        compounding,
        title,
        "",
        readings,
        tuple(notes),
        kinds={name: raw.kind for name, raw in columns.items() if raw.kind != kind},
        units={
            name: raw.unit for name, raw in columns.items() if raw.kind == "levels" and raw.unit
        },
        currencies={name: raw.currency for name, raw in columns.items() if raw.currency},
        bars=_bars(columns, values.index),
    )


def side_by_side(first: Dataset, second: Dataset) -> Dataset:
    """The first dataset, with the series of the second that it lacks."""
    if not first.dated:
        raise InputError("The data have no dates, so nothing can be added to them.")
    if (first.frequency == "intraday") != (second.frequency == "intraday"):
        raise InputError(
            f"{first.name} is {first.frequency} and {second.name} is {second.frequency}: they "
            "cannot be joined."
        )
    added = second.select([name for name in second.names if name not in first.names])
    sides, notes = (first, added), []
    kinds = {name: side._kind_of(name) for side in sides for name in side.names}
    forms = {(side.unit, side.compounding) for side in sides if side.kind == "returns"}
    unit, compounding = next(iter(forms), (None, None))
    if converts := bool(forms) and (len(forms) > 1 or "prices" in kinds.values()):
        unit, compounding = (None, None) if "prices" in kinds.values() else ("fraction", "simple")
        notes.append("All the returns are now simple returns, as fractions.")
    tables = [side._plain if converts else side.values for side in sides]
    values = pd.concat(tables, axis=1, sort=True)
    check_size(*values.shape)
    bars = {
        part: pd.concat([side.bars[part] for side in sides if part in side.bars], axis=1, sort=True)
        for part in {**first.bars, **added.bars}
    }
    joined = replace(
        first,
        values=values,
        unit=unit,
        compounding=compounding,
        name=_title(first, added),
        credit=" ".join(dict.fromkeys(filter(None, [first.credit, added.credit]))),
        readings=first.readings + added.readings,
        history=tuple(dict.fromkeys([*first.history, *added.history, *notes])),
        units={**first.units, **added.units},
        currencies={**first.currencies, **added.currencies},
        bars=bars,
    )
    return joined._with_kinds(kinds).select()


def sources_of(dataset: Dataset) -> dict[str, list[str]]:
    """The series of each file and of each ticker, by its name."""
    sources: dict[str, list[str]] = defaultdict(list)
    origins = {
        name: name if reading in yahoo_readings(dataset) else reading.file
        for reading in reversed(dataset.readings)
        for name in reading.columns
    }
    for name in dataset.names:
        sources[origins.get(name, dataset.name)].append(name)
    return dict(sources)


def _title(*datasets: Dataset) -> str:
    return listing(list(dict.fromkeys(name for d in datasets for name in sources_of(d))), 3)


def without(dataset: Dataset, names: Collection[str]) -> Dataset:
    """The dataset less these series, and less what it says of a file that has none left."""
    if not (kept := [name for name in dataset.names if name not in names]):
        raise InputError("That would leave no data.")
    readings = [
        replace(reading, columns={n: c for n, c in reading.columns.items() if n in kept})
        for reading in dataset.readings
    ]
    gone = tuple(f"{reading.file}: " for reading in readings if not reading.columns)
    rest = replace(
        dataset.select(kept),
        readings=tuple(reading for reading in readings if reading.columns),
        history=tuple(note for note in dataset.history if not note.startswith(gone)),
    )
    return replace(rest, name=_title(rest))
