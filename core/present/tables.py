"""The tables that several analyses share."""

import math
import re
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import asdict, replace
from functools import partial

import numpy as np
import pandas as pd

from .._format import MISSING, grouped, number, p_value, percent
from .._results import TestResult
from .blocks import Column, Formats, Table, table_of, tabulate

_LONG, _SHOWN = 30, 20  # positions

share = partial(percent, decimals=1)


def upper_first(text: str) -> str:
    return text[:1].upper() + text[1:]


def whole(value: float) -> str:
    return MISSING if math.isnan(value) else f"{value:,.0f}"


def or_blank(write: Callable[[float], str]) -> Callable[[float], str]:
    return lambda value: "" if math.isnan(value) else write(value)


def by_position(
    columns: Mapping[str, Column],
    title: str,
    sizes: pd.Series,
    adding: Collection[str],
    notes: Sequence[str] = (),
) -> Table:
    """If it is long, its short form has the largest `sizes`, and one row for all the others.

    That row has sums in the columns named in `adding`. Any rows after those of `sizes` stay last.
    """
    table = tabulate("Position", columns, title, notes=notes)
    if len(sizes) <= _LONG:
        return table
    largest, others = np.split(np.argsort(-sizes.abs().to_numpy(), kind="stable"), [_SHOWN])
    rows = [*largest, others[0], *range(len(sizes), len(table.exact))]
    index = table.exact.index[rows].tolist()
    index[_SHOWN] = f"{len(others):,} others"

    def cut(name: str, column: Column) -> Column:
        values, write = column if isinstance(column, tuple) else (column, None)
        kept = values.iloc[rows].set_axis(index)
        if write is None:
            kept.iloc[_SHOWN] = ""
            return kept
        kept.iloc[_SHOWN] = values.iloc[others].sum(min_count=1) if name in adding else math.nan
        return kept, write if name in adding else or_blank(write)

    note = f"The {_SHOWN} of {len(sizes):,} positions with most at stake. The annex has them all."
    short = {name: cut(name, column) for name, column in columns.items()}
    return replace(table, short=tabulate("Position", short, title, notes=[note, *notes]))


def csv_bytes(frame: pd.DataFrame) -> bytes:
    """CSV in which no text can be taken for a spreadsheet formula."""

    def safe(cell: object) -> object:
        risky = (
            isinstance(cell, str)
            and re.match(r"\s*[=+\-@]", cell)
            and not re.fullmatch(r"-[\d.,e-]+%?", cell)
        )
        return f"'{cell}" if risky else cell

    frame = frame.rename(columns=safe)
    frame = frame if frame.index.dtype.kind in "iMf" else frame.rename(index=safe)
    frame = frame.apply(lambda column: column if column.dtype.kind in "biMf" else column.map(safe))
    return str(frame.to_csv()).encode("utf-8-sig")


def noted(table: Table, notes: pd.Series) -> Table:
    return replace(table, notes=tuple(grouped({str(name): [text] for name, text in notes.items()})))


def _statistic(x: float) -> str:
    return f"{x:,.{2 + (abs(x) < 1)}f}" if abs(x) < 1e9 else number(x)


def table_of_tests(tests: Iterable[TestResult], title: str = "Tests") -> Table:
    """Its download has the null hypotheses too."""
    frame = pd.DataFrame(map(asdict, tests)).set_index("name")
    columns: Formats = {
        "statistic": ("Statistic", _statistic),
        "p_value": ("p-value", p_value),
        "verdict": ("Verdict", str),
    }
    shown = frame.assign(p_value=frame["p_value"].where(frame["statistic"].notna()))
    return table_of(shown, title, "Test", columns, source=frame)


def parameter_table(
    estimates: pd.DataFrame, title: str = "Parameters", meaning: Callable[[str], str] | None = None
) -> Table:
    """The `table` of any fit, with whichever errors and p-values it has."""
    if meaning:
        estimates = estimates.assign(
            meaning=[upper_first(meaning(name)) for name in estimates.index]
        )
    columns: Formats = {
        "meaning": ("Meaning", str),
        "estimate": ("Estimate", number),
        "std_error": ("Standard error", number),
        "robust_std_error": ("Robust standard error", number),
        "p_value": ("p-value", p_value),
    }
    return table_of(estimates, title, "Parameter", columns)


def forecast_table(table: pd.DataFrame, write: Callable[[float], str]) -> Table:
    titles = {
        "median": "Forecast",
        "lower_95": "95% from",
        "lower_80": "80% from",
        "upper_80": "80% to",
        "upper_95": "95% to",
    }
    columns: Formats = {name: (title, write) for name, title in titles.items()}
    return table_of(table, "Forecast and its bands", "For", columns)
