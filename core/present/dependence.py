"""Whether the dependence between series moves, and its forecast."""

from collections.abc import Iterator
from dataclasses import dataclass, field

from .. import charts, multivariate
from .._types import Progress
from ..data import Dataset
from ..garch import Garch
from . import tables
from .blocks import Block, Chart, warning_blocks
from .position_risk import PositionRisk
from .section import Section
from .several_series import _changes_code, _estimates, _pair, changes
from .specs import source

STABILITY_REPLICATIONS = 499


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

    def _blocks(self, report: PositionRisk, progress: Progress) -> Iterator[Block]:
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
        yield tables.table_of_tests(stability.tests)
        yield from warning_blocks(fit.warnings)
