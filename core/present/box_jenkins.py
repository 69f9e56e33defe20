"""A Box-Jenkins model: its choice, estimates, checks and forecast."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from functools import partial

import pandas as pd

from .. import arima, charts, diagnostics
from .._calendar import usual_period
from .._errors import InputError
from .._format import number, percent
from .._types import Progress
from ..arima import Arima
from ..data import Dataset
from . import tables
from .blocks import Block, Box, Chart, warning_blocks
from .one_series import TITLES, OnSeries, modelled, modelled_code
from .position_risk import PositionRisk
from .request import MAX_WINDOW
from .specs import source


def usual_season(series: Dataset) -> int:
    """Daily prices have no weekly season to speak of, even if they trade every day."""
    values = series.values.iloc[-MAX_WINDOW:, 0]
    if series.kind != "levels":
        return 1 if series.frequency == "daily" else usual_period(values.index)
    hourly = (
        series.frequency == "intraday"
        and values.index.to_series().diff().median() == pd.Timedelta(hours=1)
    )
    long = 24 if hourly else 52 if series.frequency == "weekly" else 0
    with suppress(InputError):  # a long season is slow to fit, so it has to show first
        if long and diagnostics.seasonality_test(values, long).p_value < 0.001:
            return long
    return usual_period(values.index)


def automatic(
    values: pd.Series, kind: str, period: int, criterion: str, progress: Progress
) -> arima.Selection:
    return arima.select(
        values,
        period=period,
        box_cox="auto" if kind == "levels" else 0.0 if kind == "prices" else None,
        criterion=criterion,
        progress=progress,
    )


@dataclass(frozen=True)
class BoxJenkins(OnSeries):
    """Of the data as they are or, with `kind="returns"`, their returns. No `model` chooses one."""

    key, title = "box-jenkins", "Box-Jenkins model"
    model: Arima | None = None
    kind: str | None = None
    horizon: int = 12
    bootstrap: bool = False

    def _code(self, dataset: Dataset) -> str:
        values = modelled_code(dataset, self.series or dataset.names[0], self.kind or dataset.kind)
        return f"""{values}
fit = {source(self.model)}.fit(y)
print(fit.summary())
print('Latest', y.dropna().iloc[-1])
print(fit.forecast({self.horizon}, bootstrap={self.bootstrap}).to_string())
checkup = diagnostics.check(fit)
print(checkup.status, checkup.verdict)"""

    def _blocks(self, report: PositionRisk, progress: Progress) -> Iterator[Block]:
        data = self._data(report)
        kind = self.kind or data.kind
        values = modelled(data, kind).iloc[-MAX_WINDOW:]
        fit = (
            self.model.fit(values)
            if self.model
            else automatic(values, kind, usual_season(data), "bic", progress).best
        )
        table, checkup = (
            fit.forecast(self.horizon, bootstrap=self.bootstrap),
            diagnostics.check(fit),
        )
        yield (
            f"The {TITLES[kind].lower()}s of {values.name} follow {fit.model.label}. "
            f"{fit.explain_forecast(self.horizon)}"
        )
        yield Chart(
            "forecast", charts.fan(fit.data, table, TITLES[kind], percent=kind == "returns")
        )
        yield Box(checkup.verdict, checkup.status)
        yield from warning_blocks(fit.warnings)
        yield tables.parameter_table(fit.table)
        yield tables.forecast_table(
            table, percent if kind == "returns" else partial(number, digits=5)
        )
