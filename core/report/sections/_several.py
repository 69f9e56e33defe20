"""The sections that stand for the pages on several series."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

import pandas as pd

from ... import copula, multivariate
from ..._errors import InputError
from ..._format import number
from ..._types import Progress
from ...charts import _every as charts
from ...copula._describe import describe
from ...data import Dataset
from ...garch import Garch
from .. import _tables as tables
from .._document import Block, Chart, Table, doubts, tabulate
from .._specs import source
from ._base import Section

if TYPE_CHECKING:
    from .._report import Report

STABILITY_REPLICATIONS = 499


def changes(dataset: Dataset, names: Sequence[str]) -> pd.DataFrame:
    """Returns on the common dates of these series or, for plain levels, their changes."""
    chosen = dataset.select(list(names))
    return (
        chosen.values.dropna().diff().iloc[1:] if chosen.kind == "levels" else chosen.returns()
    )[list(names)]


def _changes_code(dataset: Dataset, names: Sequence[str]) -> str:
    how = "values.dropna().diff().iloc[1:]" if dataset.kind == "levels" else "returns()"
    return f"x = dataset.select({source(list(names))}).{how}"


def _pair(report: "Report") -> tuple[str, str]:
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


@dataclass(frozen=True)
class Copulas(Section):
    key, title = "copulas", "Copula"
    pair: tuple[str, str] | None = None
    model: copula.Linked = field(default=copula.Linked())

    def _code(self, dataset: Dataset) -> str:
        return f"""{_changes_code(dataset, self.pair or dataset.names[:2])}
fit = {source(self.model)}.fit(x)
print(fit.summary())
found = fit.copula
if found.tau >= 0:
    falls, rises = found.cdf([0.01, 0.01]), found.cdf([0.99, 0.99]) - 0.98
else:
    falls, rises = 0.01 - found.cdf([0.01, 0.99]), 0.01 - found.cdf([0.99, 0.01])
print(f'Tau {{found.tau:.2f}}, joint extremes at 1%: {{100 * falls:.0%}} and {{100 * rises:.0%}}')
print(copula.select(fit.u, method={self.model.method!r}).table.drop(columns='notes').to_string())"""

    def _blocks(self, report: "Report", progress: Progress) -> Iterator[Block]:
        pair = self.pair or _pair(report)
        fit = report._later.once(
            self, lambda: self.model.fit(changes(report._source, pair), progress=progress)
        )
        yield (
            f"{pair[0]} and {pair[1]} are joined by the {fit.copula.label} copula, once each has "
            f"its own model. {describe(fit.copula)}"
        )
        yield Chart("tail-function", charts.tail_function(copula.tail_function(fit.u, fit.copula)))
        yield from _estimates(fit.dependence.table)
        yield from doubts(fit.warnings)


@dataclass(frozen=True)
class Dependence(Section):
    """`model` is fitted to `series`, by default the `pair`, after a VAR mean if `var_mean`.

    The tests of stability use the residuals of `margin`.
    """

    key, title = "dependence", "Dynamic dependence"
    pair: tuple[str, str] | None = None
    series: tuple[str, ...] | None = None
    model: multivariate.CovarianceModel = field(default=multivariate.Dcc(Garch(law="t"), law="t"))
    margin: Garch = field(default=Garch(law="t"))
    var_mean: bool = False

    def _code(self, dataset: Dataset) -> str:
        pair = self.pair or dataset.names[:2]
        values = (
            _changes_code(dataset, self.series or pair)
            + "\nx = multivariate.Var().fit(x).residuals" * self.var_mean
        )
        return f"""{values}
pair = {source(list(pair))}
fit = {source(self.model)}.fit(x)
print(fit.summary())
ahead, path = fit.forecast(1).pair(*pair), fit.path.pair(*pair)
print(f'Next correlation {{ahead.iloc[0]:.2f}}, on average {{path.mean():.2f}}')
shocks = {source(multivariate.Ccc(self.margin))}.fit(x).std_residuals[pair]
print(multivariate.stability(shocks, replications={STABILITY_REPLICATIONS}).verdict)"""

    def _blocks(self, report: "Report", progress: Progress) -> Iterator[Block]:
        pair = self.pair or _pair(report)

        def fitted() -> tuple[multivariate.CovarianceFit, multivariate.Stability]:
            x = changes(report._source, self.series or pair)
            x = multivariate.Var().fit(x).residuals if self.var_mean else x
            shocks = multivariate.Ccc(self.margin).fit(x).std_residuals[list(pair)]
            return self.model.fit(x), multivariate.stability(
                shocks, replications=STABILITY_REPLICATIONS
            )

        fit, stability = report._later.once(self, fitted)
        path, ahead = fit.path.pair(*pair), fit.forecast(1).pair(*pair).iloc[0]
        yield (
            f"{pair[0]} and {pair[1]}, under {self.model.label}. Their next correlation is "
            f"{ahead:.2f}, against {path.mean():.2f} on average. {stability.verdict}"
        )
        yield Chart(
            "correlation",
            charts.moving_dependence(
                path.to_frame(self.model.title), "Correlation", None, stability.break_date
            ),
        )
        yield from _estimates(fit.table)
        yield tables.tests_table(stability.tests)
        yield from doubts(fit.warnings)
