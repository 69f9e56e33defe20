"""A Box-Jenkins model: its estimates, checks and forecast."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import partial

from .. import arima, charts, diagnostics
from .._errors import InputError
from .._format import count, label, number, percent
from .._notices import Notice, of_fit
from .._types import Progress
from ..arima import Arima, ArimaFit
from ..arima.internal import ESTIMATORS, meaning
from ..data import Dataset
from ..diagnostics import Checkup
from . import box_jenkins_forecast as outlook
from . import box_jenkins_steps as steps
from . import moving_bands, tables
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
from .box_jenkins_forecast import Forecast
from .box_jenkins_study import CRITERIA, Future, Study, Target, Term
from .diagnostics import checkup_blocks, correlograms
from .display import summary
from .one_series import OnSeries, modelled_code
from .position_risk import PositionRisk
from .scripts import call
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
    study: Study, forecast: Forecast, checkup: Checkup | None, notices: Sequence[Notice] = ()
) -> Iterator[Block]:
    """An exact pattern leaves no residuals, and so has no `checkup`."""
    fit, target, past = study.fit, study.target, study.fit.data.dropna()

    def ahead(horizon: int) -> Metric:
        row = forecast.table.iloc[horizon - 1]
        return Metric(
            f"{count(horizon, target.unit)} ahead",
            target.write(row["median"]),
            f"95% band: {target.write(row['lower_95'])} to {target.write(row['upper_95'])}",
            f"The median forecast for {label(row.name)}, and the band that should hold 95% of "
            "outcomes.",
        )

    whose = "the model"
    if study.automatic:
        whose = f"the automatic choice by {CRITERIA[study.criterion]}"
    by = "" if fit.method == "ml" else f", estimated by {ESTIMATORS[fit.method]}"
    chosen = f"For {target.name}, {whose} is {fit.model.label}{by}."
    yield f"{chosen} {outlook.sentence(study, forecast)}"
    latest = Metric(
        f"Latest {target.title.lower()}",
        target.write(past.iloc[-1]),
        label(past.index[-1]),
        "The last observation.",
    )
    checks = [_validation(checkup)] if checkup else []
    yield Metrics(
        [latest, *map(ahead, sorted({1, len(forecast.table)})), *checks],
        [*notices, *of_fit(fit.warnings), *forecast.notices, *target.notices],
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
    if study.fit.method != "ml":
        caveat += " These refits are by likelihood."
    if study.selection:
        caveat += " This is the record of the one best model, not of the combination."
    if outlook.has_moving_bands(study):
        caveat += " Its bands are that model's own, which do not follow the volatility."
    if target.regressors:
        caveat += " The later values of the regressors were taken as known."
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
        forecast, checkup = Forecast(fit.forecast(target.usual_horizon)), diagnostics.check(fit)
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
    combined : bool, default False
        With no `model`, show the combined forecast of the search. The name "box-jenkins" stands for
        a section with this and the next one on.
    moving_bands : bool, default False
        For prices and returns, let the bands follow the volatility.
    terms : tuple of arima.Event, arima.Fourier and arima.Lagged, optional
        The regressors.
    future : mapping of str to tuple of float, optional
        The values ahead of the series among them. Those that are None or lacking are forecast.
    period : int, optional
        The season of the search. By default, the usual one for the dates.
    criterion : str, default "bic"
        That of the search.
    method : {"ml", "css", "yule-walker"}, default "ml"
        How `model` is estimated, as in `Arima.fit`. A search is always by likelihood.
    """

    key, title = "box-jenkins", "Box-Jenkins model"
    model: Arima | None = None
    kind: str | None = None
    horizon: int = 12
    bootstrap: bool = False
    combined: bool = False
    moving_bands: bool = False
    terms: tuple[Term, ...] = ()
    future: Future = field(default_factory=dict, hash=False)
    period: int | None = None
    criterion: str = "bic"
    method: str = "ml"

    def _target(self, dataset: Dataset, name: str) -> Target:
        target = Target.of(dataset.select(name), self.kind, self.period)
        return target.with_terms(self.terms, self.future, dataset)

    def _regressors_code(self, dataset: Dataset, target: Target) -> list[str]:
        """It leaves the regressors in `x`."""
        if not target.regressors:
            return ["x = None"]
        lines, given = [], ["y", source(list(self.terms)), str(self.horizon)]
        if names := list(target.regressors.others.columns):
            lines.append(f"others = dataset.values[{names!r}].ffill(limit=5, limit_area='inside')")
            given.append("others")
        for name in names:
            own = f"others[{name!r}]"
            if dataset._kind_of(name) == "returns":
                lines.append(f"{own} = dataset.select({name!r}).returns()")
            elif target.kind == "returns" and dataset._kind_of(name) == "prices":
                lines.append(f"{own} = {own}.reindex(y.dropna().index).pct_change()")
        if future := {name: list(values) for name, values in target.regressors.future.items()}:
            lines = ["import pandas as pd", *lines]
            given.append(f"pd.DataFrame.from_dict({future!r}, 'index', float).T")
        table = call("arima.regressors", *given, period=target.period)
        return [*lines, f"x = {table}", "y = y.loc[x.index[0] :]"]

    def _code(self, dataset: Dataset, forecast: Forecast | None = None) -> str:
        target = self._target(dataset, name := self.series or dataset.names[0])
        lines = [modelled_code(dataset, name, target.kind), *self._regressors_code(dataset, target)]
        table = f"fit.forecast({self.horizon}, x=x, bootstrap={self.bootstrap})"
        if self.model:
            lines.append(f"fit = {source(self.model)}.fit(y, {self.method!r}, x=x)")
        else:
            search = call("arima.select", "y", "x=x", **target.search(self.criterion))
            lines += [f"selection = {search}", "fit = selection.best"]
        if self.combined and not self.model:
            lines.append("print(selection.weights.to_string())")
            table = f"selection.forecast({self.horizon}, x=x)"
        lines += ["print(fit.summary())", "print('Latest', y.dropna().iloc[-1])"]
        lines.append(f"forecast = {table}")
        if forecast and forecast.volatility:
            is_price = target.kind == "prices"
            lines.append(moving_bands.code(forecast.volatility.model, self.horizon, is_price))
        lines += ["print(forecast.to_string())", "print(fit.outliers)"]
        if forecast is None or forecast.table["lower_95"].lt(forecast.table["upper_95"]).any():
            lines += ["checkup = diagnostics.check(fit)", "print(checkup.status, checkup.verdict)"]
        return "\n".join(lines)

    def _blocks(self, report: PositionRisk, progress: Progress) -> Iterator[Block]:
        target = self._target(report._source, self._data(report).names[0])
        if self.model:
            study = Study(target, self.model.fit(target.values, self.method, x=target.x))
        else:
            selection = target.select(self.criterion, progress)
            study = Study(target, selection.best, self.criterion, True, selection)
        bands = "volatility" if self.moving_bands else "bootstrap" if self.bootstrap else "normal"
        forecast = outlook.forecast_of(study, self.horizon, bands, self.combined)
        checkup = None if study.fit._is_exact else diagnostics.check(study.fit)
        yield from answer(study, forecast, checkup)
        yield from outlook.fan(study, forecast, bool(checkup and checkup.arch_effects))
        if checkup:
            yield from verdict(study.fit, checkup)
            yield from parameters(study.fit)
        yield from outlook.details(study, forecast)
        yield from outlook.outliers(study)
