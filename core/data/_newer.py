"""Newer files or downloads, read as the continuation of data that are already there."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from datetime import date, timedelta
from pathlib import PurePath
from typing import Any

import numpy as np
import pandas as pd

from .._errors import AmbiguousInputError, InputError
from .._format import listing
from .._types import Progress
from ._dataset import Dataset
from ._read import read
from ._reader._context import CHOICES
from ._reader._source import Source
from ._reader._words import key
from ._yahoo import HOURLY_DAYS, INTERVALS, download, yahoo_readings

_FACTS = {"date_order": "date order", "decimal": "numbers"}
_OVERLAP = 20  # periods that are downloaded again, to see whether they were restated
_LEAST_EQUAL = 3  # values that show two series to be one, whatever their names


def _earlier_answer(dataset: Dataset, question: AmbiguousInputError) -> str | None:
    """How the dataset's own files were read on this point, if they all agree."""
    facts = {reading.facts.get(_FACTS.get(question.option, "")) for reading in dataset.readings}
    answers = [value for value in question.choices if CHOICES[question.option][value] in facts]
    return answers[0] if len(answers) == 1 else None


def _read_alike(dataset: Dataset, source: Source, options: dict[str, Any]) -> Dataset:
    """A few rows often fit two readings, and those that came before settle it."""
    try:
        return read(source, **options)
    except AmbiguousInputError as question:
        if question.option not in _FACTS or not (answer := _earlier_answer(dataset, question)):
            raise
        return _read_alike(dataset, source, options | {question.option: answer})


def _as_written(dataset: Dataset, source: Source, options: dict[str, Any]) -> Dataset:
    """Every series of a file, with no guess at its kind, from the columns that were read before."""
    options = options | {"kind": "levels", "keep_constant": True, "unit": None, "compounding": None}
    newer = _read_alike(dataset, source, options)
    own = newer.readings[0]
    for earlier in dataset.readings if not options.get("series") else ():
        columns = list(dict.fromkeys(earlier.columns.values()))
        if earlier.headers == own.headers and set(columns).isdisjoint(own.columns.values()):
            with suppress(InputError):
                return _read_alike(dataset, source, options | {"series": columns})
    return newer


def _has_equal_overlap(old: pd.Series, new: pd.Series) -> bool:
    old, new = old.dropna().align(new.dropna(), join="inner")
    return old.nunique() >= _LEAST_EQUAL and np.allclose(old, new, rtol=1e-6, atol=0)


def _carries_on(old: pd.Series, new: pd.Series) -> bool:
    """Whether `new` moves as `old` does where they overlap, or else starts where `old` ends."""
    old, new = old.dropna(), new.dropna()
    ratios = (new / old).dropna()
    if len(ratios) >= _LEAST_EQUAL:
        return bool(np.mean(np.isclose(ratios.iloc[1:], ratios.iloc[:-1], rtol=5e-4)) > 0.6)
    if len(old) < 2 or new.index[0] < old.index[-min(_LEAST_EQUAL, len(old))]:
        return False
    steps = 1 + (new.index[0] - old.index[-1]) / (old.index[-1] - old.index[-2])
    usual = old.diff().iloc[-60:].std() * np.sqrt(max(steps, 1))
    return bool(abs(new.iloc[0] - old.iloc[-1]) <= 10 * usual)


def _named_by_file(dataset: Dataset) -> list[str]:
    """The series whose file gave them no name but its own."""
    return [
        name
        for reading in dataset.readings
        for name in reading.columns
        if name == PurePath(reading.file).stem and name in dataset.values
    ]


def _matches(dataset: Dataset, newer: Dataset) -> dict[str, str]:
    """For each series of a file that carries on one of the dataset's, the name of that one."""
    by_key = {key(name): name for name in dataset.names} | {name: name for name in dataset.names}
    matches = {name: name for name in newer.names if name in dataset.values}
    for name in (name for name in newer.names if name not in matches):
        free = [old for old in dataset.names if old not in matches.values()]
        new, fitting = newer.values[name], [by_key[key(name)]] if key(name) in by_key else []
        if not fitting and name in _named_by_file(newer):
            fitting = [old for old in free if _has_equal_overlap(dataset.values[old], new)]
        if not fitting and name in _named_by_file(newer):
            unnamed = free if len(dataset.names) == 1 else _named_by_file(dataset)
            fitting = [old for old in unnamed if _carries_on(dataset.values[old], new)]
        if len(fitting) == 1 and fitting[0] in free:
            matches[name] = fitting[0]
    return matches


def _renamed(newer: Dataset, names: dict[str, str]) -> Dataset:
    part = newer.select(list(names))
    return replace(
        part,
        values=part.values.rename(columns=names),
        history=(),
        bars={name: prices.rename(columns=names) for name, prices in part.bars.items()},
        currencies={names[name]: code for name, code in part.currencies.items() if name in names},
    )


def newer_file(
    dataset: Dataset, source: Source, options: dict[str, Any]
) -> tuple[Dataset | None, Dataset | None]:
    """The series of a file that carry on those of the dataset, under their names; and the others.

    Those others are read as in any file.
    """
    newer = _as_written(dataset, source, options)
    if not newer.dated:
        raise InputError(f"{newer.name} has no dates, so it cannot be added to other data.")
    rates = {name for table in dataset.rates for name in table.names}
    matches = {name: name for name in newer.names if name in rates} | _matches(dataset, newer)
    if not matches:
        return None, _read_alike(dataset, source, options)
    known, others = _renamed(newer, matches), [n for n in newer.names if n not in matches]
    try:
        return known, _read_alike(dataset, source, options | {"series": others}) if others else None
    except InputError:
        note = f"Too short to tell what they are, and left out: {listing(others)}."
        return replace(known, history=(note,)), None


def newer_downloads(dataset: Dataset, progress: Progress | None) -> Iterator[Dataset]:
    """The latest prices of the series that came from Yahoo."""
    intervals = {word: interval for interval, word in INTERVALS.items()}
    tickers: dict[str, list[str]] = {}
    for reading in yahoo_readings(dataset):
        names = [name for name in reading.columns if name in dataset.values]
        tickers.setdefault(intervals[reading.facts["interval"]], []).extend(names)
    if not any(tickers.values()):
        raise InputError("These data did not come from Yahoo, so give a file with the newer rows.")
    for interval, names in tickers.items():
        starts = [dataset.values[name].dropna().index[-_OVERLAP:][0].date() for name in names]
        earliest = date.today() - timedelta(days=HOURLY_DAYS) if interval == "1h" else date.min
        if names:
            yield download(names, max(min(starts), earliest), None, interval, progress=progress)
