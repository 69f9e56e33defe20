"""Whether the dependence between series moves, and its forecast."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial

import numpy as np
import pandas as pd

from .. import charts
from .. import multivariate as mv
from .._format import count, label, listing, number, percent
from .._notices import Notice, of_fit
from .._types import Progress
from ..charts.internal import color_of, yearly
from ..data import Dataset
from ..garch import Garch
from . import autoregression, dynamic_copulas, several_series
from .blocks import Block, Caption, Chart, Metric, Metrics, Row, table_of, warning_blocks
from .display import summary
from .position_risk import PositionRisk
from .section import Section
from .several_series import SCORE_COLUMNS, changes, changes_code, default_pair
from .specs import source
from .tables import noted, or_blank, table_of_tests

STABILITY_REPLICATIONS = 499
_BANDS = {"median": 0.5, "lower_80": 0.1, "upper_80": 0.9, "lower_95": 0.025, "upper_95": 0.975}


def _correlation_metrics(fit: mv.FilteredCovariance, pair: Sequence[str]) -> Iterator[Metric]:
    ahead, path = fit.forecast(1).pair(*pair), fit.path.pair(*pair)
    meaning = "The model's forecast for the pair."
    yield Metric(
        "Next correlation", f"{ahead.iloc[0]:.2f}", f"for {label(ahead.index[0])}", meaning
    )
    span = f"it ran from {path.min():.2f} to {path.max():.2f}"
    yield Metric(
        "On average", f"{path.mean():.2f}", span, "The model's correlation over the sample."
    )


def answer(
    fit: mv.CovarianceFit,
    pair: tuple[str, str],
    stability: mv.Stability,
    selection: mv.Selection | None = None,
    notices: Sequence[Notice] = (),
) -> Iterator[Block]:
    """`selection` is the ranking that the fit was taken from, if any."""
    yield f"{listing(pair)}, over {count(fit.nobs, 'period')}: {stability.verdict}"
    if stability.break_date is not None:
        when = label(stability.break_date)
    else:
        when = "Not clear" if stability.rank_break.rejected else "None found"
    if selection is None:
        detail = fit.model.label.removeprefix(f"{fit.model.title}, ")
    else:
        detail = "best by BIC" if fit is selection.best else "your choice"
    meaning = "The first period of the new regime, if the tests find one."
    metrics = [
        *_correlation_metrics(fit, pair),
        Metric("Likely break", when, "in the rank correlation", meaning),
        Metric("Model", fit.model.title, detail, "The model behind the figures and charts."),
    ]
    yield Metrics(metrics, [*notices, *of_fit(fit.warnings)])


def correlation(
    fits: Sequence[mv.CovarianceFit],
    pair: tuple[str, str],
    dates: pd.Index,
    stability: mv.Stability,
    rolling: pd.DataFrame | None = None,
    measure: str = "pearson",
) -> Iterator[Block]:
    """The path under each fit, over any `rolling` estimate of that `measure`."""
    paths = pd.DataFrame({fit.model.title: fit.path.pair(*pair) for fit in fits}, dates)
    figure = charts.moving_dependence(paths, "Correlation", rolling, stability.break_date)
    table = paths if rolling is None else paths.join(rolling.add_prefix("rolling "))
    yield Chart("Correlation through time", figure, table)
    if rolling is not None:
        text = "The rolling estimate has a 90% band, and lags by about half its window."
        if measure == "kendall":
            text += " Kendall's tau runs nearer to zero than a correlation."
        yield Caption(text)


def matrix(fit: mv.CovarianceFit, date: object) -> Iterator[Block]:
    correlations = fit.path.at(date)
    yield Chart("Correlation matrix on the date", charts.correlations(correlations), correlations)


def volatility(fit: mv.CovarianceFit, among: Sequence[str], in_percent: bool) -> Iterator[Block]:
    """Each series has the colour of its place `among` all those loaded."""
    factor, axis = yearly(fit.path.mean.index)
    paths = factor * fit.path.volatility
    figure = charts.lines(paths, axis, percent=in_percent, among=among)
    yield Chart("Conditional volatilities", figure, paths)


def ranking(selection: mv.Selection) -> Iterator[Block]:
    size = {"n_params": ("Parameters", or_blank("{:.0f}".format))}
    table, title = selection.table, "Ranking of the covariance models"
    yield noted(table_of(table, title, "Model", size | SCORE_COLUMNS), table["notes"])
    yield Caption("Lower AIC and BIC are better. The parameters include those of the margins.")


def estimates(fit: mv.CovarianceFit) -> Iterator[Block]:
    yield from several_series.parameters(fit.table, f"Parameters of {fit.model.label}")


def tests(stability: mv.Stability, returns: pd.DataFrame) -> Iterator[Block]:
    yield table_of_tests([mv.arch_test(returns), *stability.tests], "Tests of stability")
    yield Caption(
        "Ling-Li is on the returns, and also reacts to moving volatility. The other three are on "
        "the standardised residuals. The verdict above needs one of those to have a p-value "
        "below 0.017, a third of 5%."
    )


def forecast(
    fit: mv.CovarianceFit, pair: tuple[str, str], far: pd.Series, horizon: int
) -> Iterator[Block]:
    """`far` is the pair's correlation over the next 1,000 periods."""
    ahead, last, level = far.iloc[:horizon], float(far.iloc[-100:].mean()), None
    if isinstance(fit.model, mv.Ewma):
        long_run = "EWMA has no long-run level: its forecast stays where it is."
        if fit.model._each_has_a_decay:
            long_run = "With unequal decays, EWMA's forecast fades slowly towards zero."
    elif abs(last - far.iloc[-400:-300].mean()) < 0.005:
        level, long_run = last, f"Its long-run level is {last:.2f}."
    else:
        long_run = "In this model it does not settle at a long-run level within 1,000 periods."
    yield (
        f"The correlation is expected to be {ahead.iloc[0]:.2f} in the next period and "
        f"{ahead.iloc[-1]:.2f} in {count(horizon, 'period')}. {long_run}"
    )
    figure = charts.dependence_forecast(fit.path.pair(*pair), ahead, "Correlation", level)
    yield Chart("Forecast of the correlation", figure, ahead.to_frame())


def joint_paths(
    paths: Mapping[str, pd.DataFrame], returns: pd.DataFrame, among: Sequence[str], in_percent: bool
) -> Iterator[Block]:
    """`paths` are the simulated returns of a pair, which carry on from `returns`."""
    fans, ends_lower = [], []
    for name, steps in paths.items():
        recent = returns[name].iloc[-max(2 * len(steps), 60) :]
        if in_percent:
            past = (1 + recent).cumprod() / np.prod(1 + recent.to_numpy()) - 1
            change = (1 + steps).clip(lower=0).cumprod() - 1
        else:
            past, change = recent.cumsum() - recent.sum(), steps.cumsum()
        quantiles = np.quantile(change, list(_BANDS.values()), axis=1).T
        bands = pd.DataFrame(quantiles, change.index, list(_BANDS))
        axis = f"{name}, change from the last date"
        figure = charts.fan(past, bands, axis, color_of(name, among), percent=in_percent)
        fans.append([Chart(f"Joint paths of {name}", figure, bands)])
        ends_lower.append(change.iloc[-1] < 0)
    yield Row(fans)
    first, second = ends_lower
    yield (
        f"Both end lower in {percent((first & second).mean(), 0)} of {len(first):,} paths, against "
        f"{percent(first.mean() * second.mean(), 0)} if they were independent."
    )


@summary.register
def _covariance_summary(fit: mv.FilteredCovariance) -> Iterator[Block]:
    pair = list(fit.path.mean.columns)[:2]
    yield f"{listing(pair)}, over {count(fit.nobs, 'period')}, under {fit.model.label}."
    yield Metrics(list(_correlation_metrics(fit, pair)), of_fit(getattr(fit, "warnings", ())))
    if isinstance(fit, mv.CovarianceFit):
        yield from estimates(fit)


@summary.register
def _moments_summary(moments: mv.Moments) -> Iterator[Block]:
    dates, names = moments.mean.index, list(moments.mean.columns)
    yield f"The moments of {count(len(dates), 'period')}, from {label(dates[0])}."
    last = {"mean": moments.mean.iloc[-1], "volatility": moments.volatility.iloc[-1]}
    columns = {name: (name.capitalize(), number) for name in last}
    yield table_of(pd.DataFrame(last), f"Moments at {label(dates[-1])}", "Series", columns)
    correlations = {name: (name, "{:.2f}".format) for name in names}
    yield table_of(moments.at(dates[-1]), "Correlations in that period", "Series", correlations)


@summary.register
def _selection_summary(selection: mv.Selection) -> Iterator[Block]:
    yield f"By {selection.criterion.upper()}, the best model is {selection.best.model.label}."
    yield from ranking(selection)
    yield from warning_blocks(selection.best.warnings)


@summary.register
def _stability_summary(stability: mv.Stability) -> Iterator[Block]:
    yield stability.verdict
    yield table_of_tests(stability.tests, "Tests of stability")


@summary.register
def _dynamic_copula_summary(fit: mv.DynamicCopulaFit) -> Iterator[Block]:
    yield fit.verdict
    yield from dynamic_copulas.against_static([fit])
    yield from several_series.parameters(fit.table, f"Parameters of {fit.label}")
    yield from warning_blocks(fit.warnings)


@summary.register
def _var_summary(fit: mv.VarFit) -> Iterator[Block]:
    yield f"VAR({fit.order}), over {count(fit.nobs, 'period')}. Each column is an equation."
    yield from autoregression.coefficients(fit)
    yield from warning_blocks(fit.warnings)


@dataclass(frozen=True)
class Dependence(Section):
    """The report's section on whether the correlation of a pair moves.

    Parameters
    ----------
    pair : (str, str), optional
        The two series. By default, the two largest positions, or else the first other series.
    series : tuple of str, optional
        The series that are modelled together, which include the pair. By default, the pair.
    model : multivariate.CovarianceModel, default Dcc(Garch(law="t"), law="t")
        The model behind the figures and the chart.
    margin : Garch, default Garch(law="t")
        The model whose standardised residuals the tests of stability use.
    var_mean : bool, default False
        Take out a VAR mean first, and model its residuals.
    """

    key, title = "dependence", "Dynamic dependence"
    pair: tuple[str, str] | None = None
    series: tuple[str, ...] | None = None
    model: mv.CovarianceModel = field(default=mv.Dcc(Garch(law="t"), law="t"))
    margin: Garch = field(default=Garch(law="t"))
    var_mean: bool = False

    def _code(self, dataset: Dataset) -> str:
        pair = self.pair or dataset.names[:2]
        values = changes_code(dataset, self.series or pair)
        if self.var_mean:
            values += "\nx = multivariate.Var().fit(x).residuals"
        return f"""{values}
pair = {source(list(pair))}
fit = {source(self.model)}.fit(x)
print(fit.summary())
ahead, path = fit.forecast(1).pair(*pair), fit.path.pair(*pair)
print(f'Next correlation {{ahead.iloc[0]:.2f}}, on average {{path.mean():.2f}}')
shocks = {source(mv.Ccc(self.margin))}.fit(x).std_residuals[pair]
print(multivariate.stability(shocks, replications={STABILITY_REPLICATIONS}).verdict)"""

    def _fit(
        self, dataset: Dataset, pair: tuple[str, str]
    ) -> tuple[mv.CovarianceFit, mv.Stability]:
        x = changes(dataset, self.series or pair)
        x = mv.Var().fit(x).residuals if self.var_mean else x
        shocks = mv.Ccc(self.margin).fit(x).std_residuals[list(pair)]
        return self.model.fit(x), mv.stability(shocks, replications=STABILITY_REPLICATIONS)

    def _blocks(self, report: PositionRisk, progress: Progress) -> Iterator[Block]:
        pair = self.pair or default_pair(report)
        fit, stability = report._later.once(self, partial(self._fit, report._source, pair))
        yield from answer(fit, pair, stability)
        yield from correlation([fit], pair, fit.path.mean.index, stability)
        yield from estimates(fit)
        yield table_of_tests(stability.tests, "Tests of stability")
