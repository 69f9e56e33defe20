"""What is left in a model's residuals, or what a raw series holds."""

from collections.abc import Iterator
from dataclasses import dataclass, field

from .. import diagnostics
from .._types import Progress
from ..arima import Arima
from ..data import Dataset
from ..garch import Garch
from ..risk.methods._garch_base import DEFAULT_MODEL
from . import tables
from .blocks import Block, Box
from .one_series import OnSeries, modelled, modelled_code
from .position_risk import PositionRisk
from .request import MAX_WINDOW
from .specs import source


@dataclass(frozen=True)
class Diagnostics(OnSeries):
    """The tests of a model's residuals or, with no `model`, of the series itself."""

    key, title = "diagnostics", "Diagnostics"
    model: Garch | Arima | None = field(default=DEFAULT_MODEL)
    kind: str = "returns"
    lags: int | None = None
    resolution: int | None = None

    def _code(self, dataset: Dataset) -> str:
        name = self.series or dataset.names[0]
        values = (
            f"y = dataset.select({name!r}).returns()"
            if isinstance(self.model, Garch)
            else modelled_code(dataset, name, self.kind)
        )
        return f"""{values}
tested = {f"{source(self.model)}.fit(y)" if self.model else "y"}
checkup = diagnostics.check(tested, lags={self.lags}, resolution={self.resolution})
print(checkup.verdict)
for test in checkup.tests.values():
    print(f'{{test.name}}: statistic {{test.statistic:.3f}}, p-value {{test.p_value:.3f}}')"""

    def _blocks(self, report: PositionRisk, progress: Progress) -> Iterator[Block]:
        data = self._data(report)
        values = (
            data.returns()
            if isinstance(self.model, Garch)
            else modelled(data, self.kind).iloc[-MAX_WINDOW:]
        )
        checkup = diagnostics.check(
            self.model.fit(values) if self.model else values, self.lags, self.resolution
        )
        yield (
            f"{data.names[0]}, {f'under {self.model.label}' if self.model else 'with no model'}. "
            f"{checkup.trust}"
        )
        yield Box(checkup.verdict, checkup.status)
        yield tables.table_of_tests(checkup.tests.values())
