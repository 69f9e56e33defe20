"""The sections that stand for the pages on several series."""

from collections.abc import Sequence

import pandas as pd

from .._errors import InputError
from .._format import number
from ..data import Dataset
from .blocks import Table, tabulate
from .position_risk import PositionRisk
from .specs import source


def changes(dataset: Dataset, names: Sequence[str]) -> pd.DataFrame:
    """Returns on the common dates of these series or, for plain levels, their changes."""
    chosen = dataset.select(list(names))
    return (
        chosen.values.dropna().diff().iloc[1:] if chosen.kind == "levels" else chosen.returns()
    )[list(names)]


def _changes_code(dataset: Dataset, names: Sequence[str]) -> str:
    how = "values.dropna().diff().iloc[1:]" if dataset.kind == "levels" else "returns()"
    return f"x = dataset.select({source(list(names))}).{how}"


def _pair(report: PositionRisk) -> tuple[str, str]:
    """The two largest positions, or else the first other series."""
    names = list(
        dict.fromkeys(
            [
                *sorted(report.weights, key=lambda name: -abs(report.weights[name])),
                *report._source.names,
            ]
        )
    )
    if len(names) < 2:
        raise InputError("It needs at least two series.")
    return names[0], names[1]


def _estimates(table: pd.DataFrame) -> list[Table]:
    columns = {
        "Estimate": (table.iloc[:, 0], number),
        "Robust standard error": (table.iloc[:, -1], number),
    }
    return [tabulate("Parameter", dict(columns))] if len(table) else []
