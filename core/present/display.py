"""The short form of a result, which a notebook shows."""

import dataclasses
import re
from collections.abc import Iterable
from functools import singledispatch
from numbers import Integral, Real

import pandas as pd

from .._format import MISSING, label, number
from .._results import TestResult
from .blocks import Block, Box, Heading, facts, tabulate, warning_blocks
from .tables import table_of_tests

_MOST_ROWS = 30


def _written(value: object) -> str:
    if isinstance(value, bool):
        return "Yes" if value else "No"
    if isinstance(value, Integral):
        return f"{int(value):,}"
    if isinstance(value, Real):
        return number(float(value))
    return MISSING if value is None else label(value)


def _in_words(name: object) -> str:
    return str(name).replace("_", " ")


@singledispatch
def summary(result: object) -> Iterable[Block]:
    """The verdict, the main figures and the table of any result.

    A presenter registers its own answer here. Other results show what they hold.
    """
    yield Heading(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", type(result).__name__).capitalize())
    if verdict := getattr(result, "verdict", None):
        yield Box(verdict, getattr(result, "status", ""))
    names = [field.name for field in dataclasses.fields(result) if field.name[0] != "_"]  # type: ignore[arg-type]
    values = {name: getattr(result, name) for name in names if name != "verdict"}
    figures = {
        _in_words(name).capitalize(): (value, _written(value))
        for name, value in values.items()
        if isinstance(value, Real | str | pd.Timestamp)
    }
    if figures:
        yield facts(figures, "Figures")
    frames = {"table": getattr(result, "table", None)} | values
    for name, frame in frames.items():
        if isinstance(frame, pd.DataFrame | pd.Series) and not frame.empty:
            rows = pd.DataFrame(frame).iloc[:_MOST_ROWS, :_MOST_ROWS]
            columns = {_in_words(column): (cells, _written) for column, cells in rows.items()}
            notes = (
                [f"The first {len(rows)} of {len(frame):,} rows."] if len(frame) > len(rows) else []
            )
            yield tabulate(str(rows.index.name or ""), columns, name.capitalize(), notes=notes)
            break
    yield from warning_blocks(getattr(result, "warnings", ()))


@summary.register
def _test(test: TestResult) -> Iterable[Block]:
    yield table_of_tests([test], test.name)
    yield f"Null hypothesis: {test.null}."
