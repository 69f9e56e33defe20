"""How returns are written: as fractions, percent or basis points, and simple or log."""

from collections.abc import Callable
from dataclasses import replace
from typing import TypeAlias, TypeVar, cast

import numpy as np
import pandas as pd

from ..._calendar import frequency
from ..._errors import AmbiguousInputError
from ..._format import listing, number
from ._context import CHOICES, Context
from ._kind import RawSeries
from ._words import says_log, unit_in

Values = TypeVar("Values", pd.Series, pd.DataFrame)
# For each unit that headers name, or None, the unit of those columns; None if it is in doubt.
Units: TypeAlias = dict[str | None, str | None]

UNIT_WORDS = {"percent": "in percent", "fraction": "as fractions", "bp": "in basis points"}
PER_WHOLE = {"percent": 100.0, "fraction": 1.0, "bp": 10_000.0}


def as_fractions(values: Values, unit: str | None, compounding: str | None) -> Values:
    """Returns as they are written, as simple ones. A misread logarithm must not overflow."""
    fractions = values / PER_WHOLE[unit or "fraction"]
    return cast(Values, np.expm1(fractions.clip(upper=100))) if compounding == "log" else fractions


def yearly(spread: float, index: pd.Index) -> float:
    """A volatility over a year, to judge a unit by. Undated rows count as trading days."""
    return float(spread * (frequency(index).periods_per_year or 252) ** 0.5)


def _spread(series: list[RawSeries]) -> float:
    return float(np.median([raw.known.std() for raw in series]))


def _by_size(series: list[RawSeries], stated: str | None) -> str | None:
    """A header's word counts, but spreadsheets also store 1.5% as 0.015 under a header with '%'."""
    spread = _spread(series)
    volatility = yearly(spread, series[0].values.index)  # if these are fractions
    beyond = [f.known for f in series if f.known.min() < -1 and not says_log(f.label)]
    # A loss above 100% rules out fractions, unless it is a stray cell among small ones.
    impossible = any(np.median(np.abs(x[x != 0])) > 0.05 for x in beyond)
    small = volatility < 1 and spread < 0.35 and not impossible and len(beyond) < len(series)
    if stated:
        return stated if stated == "bp" or not small else None
    if volatility > 3 or spread > 0.5 or impossible:
        return "percent"
    return "fraction" if small else None


def _by_header(series: list[RawSeries]) -> dict[str | None, list[RawSeries]]:
    """Those with no percent sign, by the unit that their header names."""
    groups: dict[str | None, list[RawSeries]] = {}
    for raw in series:
        if not raw.percent_sign:
            groups.setdefault(unit_in(raw.label), []).append(raw)
    return groups


def units_of(series: list[RawSeries]) -> Units:
    return {stated: _by_size(group, stated) for stated, group in _by_header(series).items()}


def _unit(series: list[RawSeries], stated: str | None, of_file: Units, context: Context) -> str:
    """A quiet column of percent looks like fractions, so the columns left out have a say."""
    own, names = _by_size(series, stated), listing([raw.name for raw in series], 3)
    unit = of_file.get(stated, own)
    if unit and own in (unit, None):
        whose = "their size" if own else "the size of the file's other returns"
        context.note(
            f"The header says that {names} is {UNIT_WORDS[unit]}."
            if stated
            else f"From {whose}, the returns were read {UNIT_WORDS[unit]}: {CHOICES['unit'][unit]}."
        )
        return unit
    if own:
        others = f"are {UNIT_WORDS[unit]}" if unit else "leave the unit in doubt"
        doubt = f"suggests returns {UNIT_WORDS[own]}, but the file's other returns {others}"
    elif stated:
        doubt = "is small for the percent that the header names"
    else:
        doubt = "fits percent and fractions alike"
    choices = {unit: CHOICES["unit"][unit] for unit in ("percent", "fraction")}
    raise AmbiguousInputError(
        f"The standard deviation of {names}, {number(_spread(series), 2)}, {doubt}.",
        "unit",
        choices,
    )


def with_units(
    series: list[RawSeries], of_file: Callable[[], Units], context: Context
) -> list[RawSeries]:
    """Each series with its unit and compounding. Those that say nothing are judged together."""
    options = context.options
    groups = {} if options.unit else _by_header(series)
    units = {stated: _unit(group, stated, of_file(), context) for stated, group in groups.items()}
    spreads = [float(raw.known.std()) for raw in groups.get(None, ())]
    if spreads and max(spreads) > 30 * min(spreads):
        context.note("The returns differ greatly in size: check that they are all in one unit.")
    logs = [raw.name for raw in series if says_log(raw.label)]
    if logs and not options.compounding:
        context.note(f"The header says that {listing(logs, 3)} holds log returns.")
    if len(logs) < len(series) and not options.compounding:
        subject = "The other returns" if logs else "The returns"
        context.note(f"{subject} were taken as simple returns, not log returns.")
    return [
        replace(
            raw,
            unit=options.unit or ("percent" if raw.percent_sign else units[unit_in(raw.label)]),
            compounding=options.compounding or ("log" if says_log(raw.label) else "simple"),
        )
        for raw in series
    ]
