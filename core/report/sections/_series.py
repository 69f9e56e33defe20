"""The sections that stand for the pages on one series. By default, that is the first one held."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from functools import partial
from typing import TYPE_CHECKING

import pandas as pd

from ... import arima, charts, diagnostics
from ..._calendar import usual_period
from ..._errors import InputError
from ..._format import number, percent
from ..._types import Progress
from ...arima import Arima
from ...data import Dataset
from ...garch import Garch
from ...risk._garch import DEFAULT_MODEL
from .. import _blocks as words
from .. import _tables as tables
from .._document import Block, Box, Chart, doubts
from .._request import MAX_WINDOW
from .._specs import source
from ._base import Section

if TYPE_CHECKING:
    from .._report import Report

TITLES = {"prices": "Price", "returns": "Return", "levels": "Value"}


def modelled(series: Dataset, kind: str) -> pd.Series:
    """The returns of a dataset of one series or, for any other kind, its values."""
    values = (series.returns() if kind == "returns" else series.values)[series.names[0]]
    if not series.dated:  # only their numbers show which rows are missing
        values = values.reindex(pd.RangeIndex(values.index[0], values.index[-1] + 1))
    return values


def modelled_code(dataset: Dataset, name: str, kind: str) -> str:
    """It leaves the latest values in `y`."""
    values = modelled(dataset.select(name), kind)
    lines = [
        f"y = dataset.select({name!r}).{'returns()' if kind == 'returns' else 'values'}[{name!r}]",
        *["y = y.reindex(range(y.index[0], y.index[-1] + 1))"] * bool(values.isna().any()),
        *[f"y = y.iloc[-{MAX_WINDOW}:]"] * (len(values) > MAX_WINDOW),
    ]
    return "\n".join(lines)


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
class OnSeries(Section):
    series: str | None = None

    def _data(self, report: "Report") -> Dataset:
        return report._source.select(self.series or report.dataset.names[0])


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

    def _blocks(self, report: "Report", progress: Progress) -> Iterator[Block]:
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
        yield from doubts(fit.warnings)
        yield tables.parameter_table(fit)
        yield tables.forecast_table(
            table, percent if kind == "returns" else partial(number, digits=5)
        )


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

    def _blocks(self, report: "Report", progress: Progress) -> Iterator[Block]:
        fit = self.model.fit(self._data(report).returns())
        ahead = words.volatility_figure(fit)
        yield (
            f"{fit.data.name}, under {self.model.label}. {words.volatility_sentence(fit)} "
            f"{ahead.label}: {ahead.value}. The persistence is {number(fit.persistence)}."
        )
        yield Chart("volatility-forecast", charts.volatility_forecast(fit, self.horizon))
        yield tables.parameter_table(fit)
        yield from doubts(fit.warnings)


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

    def _blocks(self, report: "Report", progress: Progress) -> Iterator[Block]:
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
        yield tables.tests_table(checkup.tests.values())
