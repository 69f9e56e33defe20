"""How returns are written: as fractions, percent or basis points, and simple or log."""

from dataclasses import replace
from typing import TypeVar, cast

import numpy as np
import pandas as pd

from ..._calendar import frequency
from ..._errors import AmbiguousInputError
from ..._format import listing, number
from ._context import CHOICES, Context
from ._kind import Found
from ._words import says_log, unit_in

Values = TypeVar("Values", pd.Series, pd.DataFrame)

UNIT_WORDS = {"percent": "in percent", "fraction": "as fractions", "bp": "in basis points"}
PER_WHOLE = {"percent": 100.0, "fraction": 1.0, "bp": 10_000.0}


def as_fractions(values: Values, unit: str | None, compounding: str | None) -> Values:
    """Returns as they are written, as simple ones. A misread logarithm must not overflow."""
    fractions = values / PER_WHOLE[unit or "fraction"]
    return cast(Values, np.expm1(fractions.clip(upper=100))) if compounding == "log" else fractions


def _unit(series: list[Found], stated: str | None, context: Context) -> str:
    """A header's word counts, but spreadsheets also store 1.5% as 0.015 under a header with '%'."""
    spreads = [float(found.known.std()) for found in series]
    spread, yearly = float(np.median(spreads)), frequency(series[0].values.index).periods_per_year
    volatility = spread * (yearly or 252) ** 0.5  # yearly, if these are fractions
    impossible = any(found.known.min() < -1 for found in series if not says_log(found.label))
    large = volatility > 3 or spread > 0.5 or impossible
    small = volatility < 1 and spread < 0.35 and not impossible
    names = listing([found.name for found in series], 3)
    if stated == "bp" or (stated and not small):
        context.note(f"The header says that {names} is {UNIT_WORDS[stated]}.")
        return stated
    if large or (small and not stated):
        unit = "percent" if large else "fraction"
        context.note(
            f"From their size, the returns were read {UNIT_WORDS[unit]}: {CHOICES['unit'][unit]}."
        )
        if max(spreads) > 30 * min(spreads):
            context.note("The returns differ greatly in size: check that they are all in one unit.")
        return unit
    doubt = (
        "is small for the percent that the header names"
        if stated
        else "fits percent and fractions alike"
    )
    choices = {unit: CHOICES["unit"][unit] for unit in ("percent", "fraction")}
    raise AmbiguousInputError(
        f"The standard deviation of {names}, {number(spread, 2)}, {doubt}.", "unit", choices
    )


def with_units(series: list[Found], context: Context) -> list[Found]:
    """Each series with its unit and compounding. Those that say nothing are judged together."""
    options = context.options
    unsigned = [found for found in series if not found.percent_sign and not options.unit]
    units = {
        stated: _unit(
            [found for found in unsigned if unit_in(found.label) == stated], stated, context
        )
        for stated in dict.fromkeys(unit_in(found.label) for found in unsigned)
    }
    logs = [found.name for found in series if says_log(found.label)]
    if logs and not options.compounding:
        context.note(f"The header says that {listing(logs, 3)} holds log returns.")
    if len(logs) < len(series) and not options.compounding:
        context.note(
            f"The {'other ' * bool(logs)}returns were taken as simple returns, not log returns."
        )
    return [
        replace(
            found,
            unit=options.unit or ("percent" if found.percent_sign else units[unit_in(found.label)]),
            compounding=options.compounding or ("log" if says_log(found.label) else "simple"),
        )
        for found in series
    ]
