"""From a column's values to a usable series: in order, one value a date, no impossible price."""

from dataclasses import replace

import numpy as np
import pandas as pd

from ..._errors import AmbiguousInputError, InputError
from ..._format import label, labels, listing, number
from ._context import CHOICES, Context
from ._kind import RawSeries

_CODES = [-99.99, -999.0, -999.9, -999.99, -9999.0, -99999.0]


def _one_per_date(series: pd.Series, context: Context) -> pd.Series:
    known, keep = series.dropna(), context.options.duplicates
    repeats = pd.DataFrame({"day": known.index, "x": known.to_numpy()}).duplicated().to_numpy()
    distinct = known[~repeats]
    clashes = distinct.index[distinct.index.duplicated()].unique()
    if len(clashes) and keep is None:
        values = listing([number(x, 6) for x in distinct.loc[[clashes[0]]].iloc[:3]])
        cause = (
            f"{series.name} has different values for the same date: {labels(clashes)} ({values})."
        )
        if len(clashes) > max(0.2 * distinct.index.nunique(), 3):
            raise InputError(
                f"{cause} That is so on {len(clashes):,} dates, so it may hold several series or "
                "tables, or times that were not read. Set the ticker column, the date column or "
                "the rows."
            )
        raise AmbiguousInputError(cause, "duplicates", CHOICES["duplicates"])
    if len(clashes):
        context.note(
            f"Where a date came with different values ({labels(clashes)}), the {keep} was kept."
        )
    if repeats.any():
        context.note("Rows that repeat an earlier date and value were dropped.")
    kept = known[~known.index.duplicated(keep="last" if keep == "last" else "first")]
    return kept.reindex(series.index.unique())


def in_order(series: pd.Series, context: Context) -> pd.Series:
    if not series.index.is_unique:
        series = _one_per_date(series, context)
    if series.index.is_monotonic_increasing:
        return series
    if series.index.is_monotonic_decreasing:
        context.note("The rows ran from newest to oldest, and were sorted.")
        return series.iloc[::-1]
    rises = np.diff(series.index.to_numpy()).astype(np.int64) > 0
    row = int(np.argmax(rises != (rises.mean() >= 0.5)))
    before, after = (label(day) for day in series.index[row : row + 2])
    context.note(f"The rows were not in date order ({after} follows {before}), and were sorted.")
    return series.sort_index()


def without_codes(raw: RawSeries, context: Context) -> RawSeries:
    """Statistical offices write -99.99 or -999 for a missing value."""
    if not (raw.values < -99).any():
        return raw
    codes = raw.values.isin(_CODES)
    if not codes.any() or raw.values[~codes].min() < -90:
        return raw
    example = raw.values[codes].iloc[0]
    context.note(f"In {raw.name}, {example:g} was read as a code for a missing value.")
    return replace(raw, values=raw.values.mask(codes))


def usable(series: list[RawSeries], context: Context) -> list[RawSeries]:
    faults = {
        "no values": [raw.name for raw in series if not raw.known.size],
        "a single value": [raw.name for raw in series if raw.known.size == 1],
        "a constant value": [f.name for f in series if f.known.size > 1 and np.ptp(f.known) == 0],
    }
    if context.options.keep_constant:
        faults["a constant value"] = faults["a single value"] = []
    left_out = {name for names in faults.values() for name in names}
    if len(left_out) == len(series):
        if constant := faults["a constant value"]:
            raise InputError(
                f"The values of {listing(constant)} are constant: there is nothing to model."
            )
        raise InputError(
            "It has only one row of data."
            if faults["a single value"]
            else "It has no rows of data."
        )
    for fault, names in faults.items():
        if names:
            context.note(f"Left out for having {fault}: {listing(names, 20)}.")
    return [raw for raw in series if raw.name not in left_out]


def as_prices(raw: RawSeries, context: Context) -> RawSeries:
    """A zero price is a day without a quote. A negative one may be real, so the user decides."""
    values, choice = raw.values, context.options.negative
    if (negative := values < 0).any():
        fact = f"{raw.name} has a negative price on {labels(values.index[negative])}"
        if choice is None:
            cause = f"{fact}, where a return is undefined."
            raise AmbiguousInputError(cause, "negative", CHOICES["negative"])
        if choice == "drop":
            context.note(f"{fact}: treated as missing, which hides that move from the returns.")
            values = values.mask(negative)
    if (zero := values == 0).any():
        days = labels(values.index[zero])
        context.note(f"{raw.name} has a price of zero on {days}: treated as missing.")
    return replace(raw, values=values.mask(zero))
