"""Newer files or downloads, read as the continuation of data that are already there."""

import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from datetime import date, timedelta
from typing import Any

import numpy as np
import pandas as pd

from .._errors import AmbiguousInputError, InputError
from .._format import listing
from .._types import Progress
from ._dataset import Dataset
from ._read import read
from ._reader._context import CHOICES
from ._reader._source import Source, stem_of
from ._reader._words import key
from ._yahoo import HOURLY_DAYS, INTERVALS, download, yahoo_readings

_OVERLAP = 20  # periods that are downloaded again, to see whether they were restated
_LEAST_EQUAL = 3  # values that show two series to be one, whatever their names


def _earlier_order(dataset: Dataset, question: AmbiguousInputError) -> str | None:
    """The order of the dates in the dataset's own files, if they all agree."""
    facts = {reading.facts.get("date order") for reading in dataset.readings}
    answers = [order for order in question.choices if CHOICES["date_order"][order] in facts]
    return answers[0] if len(answers) == 1 else None


def _size(dataset: Dataset) -> float:
    return float(np.log(dataset.values.ffill().iloc[-1].abs().clip(lower=1e-9)).median())


def _read_alike(dataset: Dataset, source: Source, options: dict[str, Any]) -> Dataset:
    """A few rows often fit two readings, and the data that came before settle it."""
    try:
        return read(source, **options)
    except AmbiguousInputError as question:
        if question.option == "date_order" and (order := _earlier_order(dataset, question)):
            return _read_alike(dataset, source, options | {"date_order": order})
        if question.option != "decimal" or options.get("kind") != "levels":
            raise
        for mark in question.choices:
            newer = _read_alike(dataset, source, options | {"decimal": mark})
            names = _matches(dataset, newer)
            gaps = [
                _size(newer.select(new)) - _size(dataset.select(old)) for new, old in names.items()
            ]
            if gaps and abs(np.median(gaps)) < np.log(30):
                return newer
        raise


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


def _moves_alike(old: pd.Series, new: pd.Series) -> bool:
    """Whether they overlap, in a ratio that holds still from one date to the next."""
    ratios = (new / old).dropna()
    steady = np.isclose(ratios.iloc[1:], ratios.iloc[:-1], rtol=5e-4)
    return len(ratios) >= _LEAST_EQUAL and bool(steady.mean() > 0.6)


def _starts_where_it_ends(old: pd.Series, new: pd.Series) -> bool:
    """Two tickers are two series, however near their prices."""
    old, new = old.dropna(), new.dropna()
    if all(re.fullmatch(r"[A-Z0-9.^=-]{1,10}", str(series.name)) for series in (old, new)):
        return False
    if len(old) < 2 or new.index[0] < old.index[-min(_LEAST_EQUAL, len(old))]:
        return False
    steps = 1 + (new.index[0] - old.index[-1]) / (old.index[-1] - old.index[-2])
    usual = old.diff().iloc[-60:].std() * np.sqrt(max(steps, 1))
    return bool(abs(new.iloc[0] - old.iloc[-1]) <= 10 * usual)


def _without_copy_mark(name: str) -> str:
    """A browser saves a second AAPL.csv as "AAPL (1).csv"."""
    return key(re.sub(r"(?i)\s*\(\d+\)$|^new[ _-]|[ _-](new|update|copy|\d{8})$", "", name))


def _named_by_file(dataset: Dataset) -> list[str]:
    """The series whose file gave them no name but its own."""
    return [
        name
        for reading in dataset.readings
        for name in reading.columns
        if name == stem_of(reading.file) and name in dataset.values
    ]


def _matches(dataset: Dataset, newer: Dataset) -> dict[str, str]:
    """For each series of a file that carries on one of the dataset's, the name of that one."""
    matches = {name: name for name in newer.names if name in dataset.values}
    for name in (name for name in newer.names if name not in matches):
        free = [old for old in dataset.names if old not in matches.values()]
        fitting, new = [old for old in free if key(old) == key(name)], newer.values[name]
        if name in _named_by_file(newer):
            bare = _without_copy_mark(name)
            unnamed = free if len(dataset.names) == 1 else _named_by_file(dataset)
            fitting = (
                [old for old in free if _without_copy_mark(old) == bare]
                or [old for old in free if _has_equal_overlap(dataset.values[old], new)]
                or [old for old in unnamed if _moves_alike(dataset.values[old], new)]
            )
            if len(dataset.names) == 1 and _starts_where_it_ends(dataset.values.iloc[:, 0], new):
                fitting = free
        if len(fitting) == 1:
            matches[name] = fitting[0]
    return matches


def _renamed(newer: Dataset, names: dict[str, str]) -> Dataset:
    part = newer.select(list(names))
    return replace(
        part,
        values=part.values.rename(columns=names),
        history=tuple(
            f"Taken as the newer rows of {old}: {new}."
            for new, old in names.items()
            if _without_copy_mark(new) != key(old)
        ),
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
        return replace(known, history=(*known.history, note)), None


def newer_downloads(dataset: Dataset, progress: Progress | None) -> Iterator[Dataset]:
    """The latest prices of the series that came from Yahoo."""
    intervals = {word: interval for interval, word in INTERVALS.items()}
    tickers: dict[str, list[str]] = {}
    for reading in yahoo_readings(dataset):
        names = [name for name in reading.columns if name in dataset.values]
        tickers.setdefault(intervals[reading.facts["interval"]], []).extend(names)
    if not any(tickers.values()):
        raise InputError("These data did not come from Yahoo, so give a file with the newer rows.")
    if any("by the first day of its period" in note for note in dataset.history):
        raise InputError("These bars are dated by their first day, unlike new ones: download anew.")
    for interval, names in tickers.items():
        starts = [dataset.values[name].dropna().index[-_OVERLAP:][0].date() for name in names]
        earliest = date.today() - timedelta(days=HOURLY_DAYS) if interval == "1h" else date.min
        if names:
            yield download(names, max(min(starts), earliest), None, interval, progress=progress)
