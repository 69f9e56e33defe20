"""What the analyses of several series share."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import pandas as pd

from .._errors import InputError
from .._format import listing
from .._notices import Notice
from ..data import Dataset
from .blocks import Table
from .position_risk import PositionRisk
from .specs import source
from .tables import or_blank, parameter_table

_PARAMETER_NAMES = {
    "theta": "Theta",
    "correlation": "Correlation",
    "a": "a, the shock",
    "b": "b, the persistence",
    "g": "g, joint falls",
    "nu": "Degrees of freedom",
    "decay": "Decay",
    "delta": "Delta",
    "skew": "Skew",
}


def changes(dataset: Dataset, names: Sequence[str]) -> pd.DataFrame:
    """Returns on the common dates of these series or, for plain levels, their changes."""
    chosen = dataset.select(list(names))
    if chosen.kind == "levels":
        return chosen.values.dropna().diff().iloc[1:]
    if levels := chosen._named("levels"):
        raise InputError(
            f"{listing(levels)} holds plain levels, and cannot be set against returns here. Pick "
            "series of one kind."
        )
    return chosen.returns()[list(names)]


def data_notices(dataset: Dataset, names: Sequence[str]) -> list[Notice]:
    """What the Data page suspects in these series."""
    return dataset.select(list(names))._notices()


def changes_code(dataset: Dataset, names: Sequence[str]) -> str:
    how = "values.dropna().diff().iloc[1:]" if dataset.kind == "levels" else "returns()"
    return f"x = dataset.select({source(list(names))}).{how}"


def default_pair(report: PositionRisk) -> tuple[str, str]:
    """The two largest positions, or else the first other series."""
    by_size = sorted(report.weights, key=lambda name: -abs(report.weights[name]))
    alike = report._source._named("prices", "returns") or report._source.names
    names = [name for name in dict.fromkeys([*by_size, *alike]) if name in alike]
    if len(names) < 2:
        raise InputError("It needs at least two series.")
    return names[0], names[1]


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
