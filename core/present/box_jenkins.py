"""A Box-Jenkins model: its estimates, checks and forecast."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial

import pandas as pd

from .. import arima, charts, diagnostics
from .._errors import InputError
from .._format import count, label, number, percent
from .._notices import Notice, of_fit
from .._types import Progress
from ..arima import Arima, ArimaFit
from ..arima.internal import meaning
from ..data import Dataset
from ..diagnostics import Checkup
from . import box_jenkins_steps as steps
from . import tables
from .blocks import (
    Block,
    Caption,
    Chart,
    Formats,
    Formula,
    Heading,
    Metric,
    Metrics,
    Row,
    Table,
    table_of,
    warning_blocks,
)
from .box_jenkins_study import CRITERIA, Study, Target
from .diagnostics import checkup_blocks, correlograms
from .display import summary
from .one_series import OnSeries, modelled_code
from .position_risk import PositionRisk
from .specs import source


def _validation(checkup: Checkup) -> Metric:
    if checkup.autocorrelated is None:
        detail = "tests disagree"
    elif checkup.autocorrelated:
        detail = "autocorrelation left"
    else:
        detail = "no autocorrelation" if checkup.status == "passed" else "bands are only a guide"
    return Metric("Validation", checkup.status.capitalize(), detail, checkup.verdict)


def answer(
    study: Study, forecast: pd.DataFrame, checkup: Checkup, notices: Sequence[Notice] = ()
) -> Iterator[Block]:
    fit, target, past = study.fit, study.target, study.fit.data.dropna()

    def ahead(horizon: int) -> Metric:
        row = forecast.iloc[horizon - 1]
        return Metric(
            f"{count(horizon, target.unit)} ahead",
            target.write(row["median"]),
            f"95%: {target.write(row['lower_95'])} to {target.write(row['upper_95'])}",
            f"The median forecast for {label(row.name)}, and the band that should hold 95% of "
            "outcomes.",
        )

    whose = "the model"
    if study.automatic:
        whose = f"the automatic choice by {CRITERIA[study.criterion]}"
    yield f"For {target.name}, {whose} is {fit.model.label}. {fit.explain_forecast(len(forecast))}"
    latest = Metric(
        f"Latest {target.title.lower()}",
        target.write(past.iloc[-1]),
        label(past.index[-1]),
        "The last observation.",
    )
    yield Metrics(
        [latest, *map(ahead, sorted({1, len(forecast)})), _validation(checkup)],
        [*notices, *of_fit(fit.warnings), *target.notices],
    )


def parameters(fit: ArimaFit) -> Iterator[Block]:
    yield Caption(
        f"{count(fit.nobs, 'observation')}, log-likelihood {fit.loglik:,.2f}, AIC {fit.aic:,.2f}, "
        f"AICc {fit.aicc:,.2f}, BIC {fit.bic:,.2f}, HQ {fit.hq:,.2f}. The p-values use the robust "
        "standard errors, which allow for GARCH effects."
    )
    yield tables.parameter_table(fit.table, "Parameters", meaning)


def estimate(study: Study) -> Iterator[Block]:
    fit = study.fit
    yield Formula(fit.equation(latex=True))
    yield Caption("B moves a series one period back.")
    yield from parameters(fit)
    roots: list[Block] = [Caption("This model has no AR or MA terms, and so no roots.")]
    if not fit.roots.empty:
        roots = [
            Caption("Inside the circle, the model is stationary and invertible."),
            Chart("Inverse roots and the unit circle", charts.roots(fit), fit.roots),
        ]
    weights = fit.psi_weights(max(24, 3 * study.target.period + 1))
    figure = charts.psi_weights(weights, study.target.color)
    lasting = Caption(
        "With a difference in the model, a shock lasts for good."
        if fit.model._differences
        else "With no difference in the model, a shock dies out."
    )
    effect = Chart("Effect of a shock through time", figure, weights.to_frame())
    yield Row([[Heading("Inverse roots"), *roots], [Heading("Psi weights"), lasting, effect]])


def verdict(fit: ArimaFit, checkup: Checkup) -> Iterator[Block]:
    """The checkup's, with the advice to drop a last lag that is not significant."""
    sides = zip(("ar", "ma", "sar", "sma"), fit.model._orders, strict=False)
    last_lags = {f"{side}{order}" for side, order in sides}
    advice = [
        f"The term {name} is not significant: try the model without it."
        for name, p in fit.table["p_value"].items()
        if p > 0.05 and name in last_lags
    ]
    yield from checkup_blocks(checkup, advice[:1])


def validation(study: Study, checkup: Checkup) -> Iterator[Block]:
    yield from verdict(study.fit, checkup)
    yield Caption(checkup.trust)
    yield from correlograms(study.fit, None, study.target.color, "residuals")
    yield tables.table_of_tests(checkup.tests.values(), "Tests of the residuals")


def fan(study: Study, forecast: pd.DataFrame, checkup: Checkup) -> Iterator[Block]:
    target = study.target
    figure = charts.fan(
        study.fit.data, forecast, target.title, target.color, percent=target.in_percent
    )
    yield Chart("Forecast and its bands", figure)
    if checkup.arch_effects:
        yield Caption(
            "The volatility of this series moves, and these bands use its average. They are too "
            "narrow in rough times: for risk, see Value at Risk."
        )


def forecasts(study: Study, forecast: pd.DataFrame) -> Iterator[Block]:
    yield tables.forecast_table(forecast, study.target.write)


def _errors_table(evaluation: arima.Evaluation, write: Callable[[float], str]) -> Table:
    scores: Formats = {
        "mae": ("MAE", write),
        "rmse": ("RMSE", write),
        "coverage": (f"In the {100 * evaluation.level:g}% band", partial(percent, decimals=0)),
    }
    columns = {
        prefix + name: (f"{title}, {whose}", writer)
        for name, (title, writer) in scores.items()
        for prefix, whose in (("", "model"), ("walk_", "random walk"))
    }
    heading = f"{evaluation._unit.capitalize()}s ahead"
    return table_of(evaluation.table, "Track record", heading, columns)


def track_record(study: Study, evaluation: arima.Evaluation) -> Iterator[Block]:
    target = study.target
    yield evaluation.verdict
    caveat = (
        "The coefficients were estimated again at each date, from earlier data only. The form of "
        "the model was chosen on all the data, which flatters it a little."
    )
    if not study.fit.model._differences:
        caveat += " For a series that returns to its mean, the random walk is easy to beat."
    yield Caption(caveat)
    figure = charts.forecast_errors(evaluation, target.color, percent=target.in_percent)
    yield Chart("Errors by horizon", figure)
    yield _errors_table(evaluation, target.write)


def _brief_answer(fit: ArimaFit, criterion: str | None = None) -> Iterator[Block]:
    """For a fit that comes with no dataset, and whose residuals may not bear testing."""
    target = Target(fit.data, period=fit.model._orders.period)
    study = Study(target, fit, criterion or "bic", criterion is not None)
    try:
        forecast, checkup = fit.forecast(target.usual_horizon), diagnostics.check(fit)
    except InputError:
        yield f"{fit.model.label}."
        yield from warning_blocks(fit.warnings)
    else:
        yield from answer(study, forecast, checkup)


@summary.register
def _fit(fit: ArimaFit) -> Iterator[Block]:
    yield from _brief_answer(fit)
    yield from parameters(fit)


@summary.register
def _selection(selection: arima.Selection) -> Iterator[Block]:
    yield from _brief_answer(selection.best, selection.criterion)
    yield from steps.candidates(selection)


@summary.register
def _evaluation(evaluation: arima.Evaluation) -> Iterator[Block]:
    yield evaluation.verdict
    yield _errors_table(evaluation, partial(number, digits=5))


@dataclass(frozen=True)
class BoxJenkins(OnSeries):
    """An ARIMA model of one series, with its forecast, its checks and its estimates.

    Parameters
    ----------
    series : str, optional
        The name of the series. By default, the first one held.
    model : Arima, optional
        By default, one is chosen by BIC.
    kind : str, optional
        "returns" models the simple returns. By default, the data are modelled as they are.
    horizon : int, default 12
        How many periods to forecast.
    bootstrap : bool, default False
        Take the bands from resampled residuals, and not from the normal law.
    """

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
        target = Target.of(self._data(report), self.kind)
        fit = self.model.fit(target.values) if self.model else target.select("bic", progress).best
        study, checkup = Study(target, fit, automatic=not self.model), diagnostics.check(fit)
        forecast = fit.forecast(self.horizon, bootstrap=self.bootstrap)
        yield from answer(study, forecast, checkup)
        yield from fan(study, forecast, checkup)
        yield from verdict(fit, checkup)
        yield from parameters(fit)
        yield from forecasts(study, forecast)
