"""A GARCH model of one series: its history, forecast, parameters and rivals."""

from collections.abc import Iterator
from dataclasses import dataclass, field

from .. import charts
from .._format import number
from .._types import Progress
from ..data import Dataset
from ..garch import Garch
from ..risk.methods._garch_base import DEFAULT_MODEL
from . import tables, words
from .blocks import Block, Chart, warning_blocks
from .one_series import OnSeries
from .position_risk import PositionRisk
from .specs import source


@dataclass(frozen=True)
class Volatility(OnSeries):
    key, title = "volatility", "Volatility model"
    model: Garch = field(default=DEFAULT_MODEL)
    horizon: int = 30

    def _code(self, dataset: Dataset) -> str:
        return f"""series = dataset.select({self.series or dataset.names[0]!r})
fit = {source(self.model)}.fit(series.returns())
table, yearly = fit.forecast({self.horizon}), (series.periods_per_year or 1) ** 0.5
ahead = table['volatility'].iloc[0]
print(fit.summary())
print(f'Volatility {{ahead:.2%}}, annualised {{yearly * ahead:.1%}}')
if fit.reverts:
    print(f'Long-run volatility {{yearly * fit.long_run_volatility:.1%}}')
print(table.to_string())"""

    def _blocks(self, report: PositionRisk, progress: Progress) -> Iterator[Block]:
        fit = self.model.fit(self._data(report).returns())
        ahead = words.volatility_figure(fit)
        yield (
            f"{fit.data.name}, under {self.model.label}. {words.volatility_sentence(fit)} "
            f"{ahead.label}: {ahead.value}. The persistence is {number(fit.persistence)}."
        )
        yield Chart("volatility-forecast", charts.volatility_forecast(fit, self.horizon))
        yield tables.parameter_table(fit.table)
        yield from warning_blocks(fit.warnings)
