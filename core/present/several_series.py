"""What the analyses of several series share."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace

import pandas as pd

from .._errors import InputError
from .._notices import Notice
from ..data import Dataset
from .blocks import Table
from .position_risk import PositionRisk
from .specs import source
from .tables import parameter_table

_PARAMETER_NAMES = {
    "theta": "Theta",
    "correlation": "Correlation",
    "a": "a, the shock",
    "b": "b, the persistence",
    "g": "g, joint falls",
    "nu": "Degrees of freedom",
    "decay": "Decay",
}


def changes(dataset: Dataset, names: Sequence[str]) -> pd.DataFrame:
    """Returns on the common dates of these series or, for plain levels, their changes."""
    chosen = dataset.select(list(names))
    return (
        chosen.values.dropna().diff().iloc[1:] if chosen.kind == "levels" else chosen.returns()
    )[list(names)]


def data_notices(dataset: Dataset, names: Sequence[str]) -> list[Notice]:
    """What the Data page suspects in these series."""
    return dataset.select(list(names))._notices()


def changes_code(dataset: Dataset, names: Sequence[str]) -> str:
    how = "values.dropna().diff().iloc[1:]" if dataset.kind == "levels" else "returns()"
    return f"x = dataset.select({source(list(names))}).{how}"


def default_pair(report: PositionRisk) -> tuple[str, str]:
    """The two largest positions, or else the first other series."""
    by_size = sorted(report.weights, key=lambda name: -abs(report.weights[name]))
    names = list(dict.fromkeys([*by_size, *report._source.names]))
    if len(names) < 2:
        raise InputError("It needs at least two series.")
    return names[0], names[1]


def or_blank(write: Callable[[float], str]) -> Callable[[float], str]:
    return lambda value: "" if math.isnan(value) else write(value)


one_decimal = or_blank("{:,.1f}".format)
SCORE_COLUMNS = {
    "loglik": ("Log-likelihood", one_decimal),
    "aic": ("AIC", one_decimal),
    "bic": ("BIC", one_decimal),
}


def parameters(estimates: pd.DataFrame, title: str) -> Iterator[Table]:
    """Nothing for a model with no parameter. A fit with one kind of error has the robust kind."""
    shown = estimates.rename(_PARAMETER_NAMES)
    if "robust_std_error" not in shown:
        shown = shown.rename(columns={"std_error": "robust_std_error"})
    if len(shown):
        yield replace(parameter_table(shown, title), source=estimates)
