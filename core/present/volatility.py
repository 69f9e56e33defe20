"""A GARCH model of one series: its history, forecast, parameters and rivals."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import KW_ONLY, dataclass, replace
from functools import partial

import pandas as pd

from .. import charts, diagnostics
from .._calendar import frequency
from .._format import count, number, p_value, percent
from .._notices import Notice, Rank, texts_of
from .._types import Progress
from ..charts.internal import BLUE
from ..data import Dataset
from ..garch import Filtered, Garch, GarchFit, Selection
from ..garch.internal import meaning
from ..risk.internal import DEFAULT_MODEL, moving
from . import moving_bands
from . import volatility_rivals as rivals
from .blocks import Block, Box, Caption, Chart, Formats, Heading, Metric, Metrics, table_of
from .diagnostics import checkup_blocks
from .display import summary
from .one_series import OnSeries
from .position_risk import PositionRisk
from .specs import source
from .tables import noted, parameter_table, table_of_tests
from .words import volatility_figure, volatility_sentence

_WIDEST_FRACTIONS = 0.25  # a standard deviation above it suggests returns in percent


def fitted(series: Dataset, model: Garch) -> GarchFit:
    returns = series.returns().iloc[:, 0]
    moving(returns, model.min_observations)  # refuses a price that stands still
    return model.fit(returns)


def answer(
    fit: GarchFit, notices: Sequence[Notice] = (), window: float = math.inf
) -> Iterator[Block]:
    """`window` is the number of returns that the risk pages use."""
    rhythm, life = frequency(fit.volatility.index), fit.half_life
    factor = math.sqrt(rhythm.periods_per_year or 1)
    long_run, half_life = percent(factor * fit.long_run_volatility, 1), number(life, 3)
    if math.isinf(life):
        long_run, half_life, fading = "None", "None", "In this model, shocks to it never fade."
    elif not fit.reverts:
        long_run = half_life = "Unclear"
        fading = "The data cannot tell whether shocks to it ever fade."
    else:
        span = f"about {count(round(life), rhythm.unit)}" if life >= 1 else f"under 1 {rhythm.unit}"
        fading = f"A shock to it halves in {span}."
    name = fit.data.name or "The series"
    yield f"{name}, under {fit.model.label}. {volatility_sentence(fit)} {fading}"
    unclear = "It is unclear when the persistence is within two standard errors of 1."
    yield Metrics(
        [
            volatility_figure(fit),
            Metric(
                "Long-run volatility",
                long_run,
                f"the data averaged {percent(factor * fit.data.std(), 1)}",
                f"The level that forecasts tend to. {unclear}",
            ),
            Metric(
                "Persistence",
                number(fit.persistence),
                f"standard error {number(fit.persistence_std_error, 2)}",
                "The share of a volatility shock that is carried to the next period.",
            ),
            Metric(
                "Half-life",
                half_life,
                f"{rhythm.unit}s for a shock to halve",
                f"The time in which a volatility shock halves. {unclear}",
            ),
        ],
        [*notices, *(notice for notice in fit._notices if notice.rank != Rank.TECHNICAL)],
    )
    if window < fit.nobs:
        yield Caption(
            f"This fit is to all {fit.nobs:,} returns. The risk pages use the latest {window:,}, "
            "so their volatility can differ."
        )
    if not (test := diagnostics.arch_lm(fit.data)).rejected:
        yield Box(
            f"The returns show no ARCH effects (ARCH-LM p-value {p_value(test.p_value)}), so a "
            "GARCH model has little to explain here."
        )


def history(fit: GarchFit, color: str) -> Iterator[Block]:
    table = pd.concat([fit.data.rename("return"), fit.volatility, fit.std_residuals], axis=1)
    yield Chart("Volatility through time", charts.volatility_history(fit, color), table)
    yield Chart("Returns inside the model's band", charts.return_bands(fit, color))


def _forecast_chart(fit: GarchFit, horizon: int, color: str = BLUE) -> Chart:
    return Chart("Volatility forecast", charts.volatility_forecast(fit, horizon, color))


def period_of(fit: GarchFit) -> str:
    """The word for one period, such as "day"."""
    return frequency(fit.volatility.index).unit


def forecast(fit: GarchFit, horizon: int, color: str) -> Iterator[Block]:
    yield _forecast_chart(fit, horizon, color)
    write = partial(percent, decimals=3)
    columns = {
        "mean": ("Mean return", write),
        "volatility": (f"Volatility per {period_of(fit)}", write),
    }
    yield table_of(fit.forecast(horizon), "Forecast", "For", columns)


def news_impact(fit: GarchFit, color: str) -> Iterator[Block]:
    yield Caption(
        "The next volatility after each possible shock, starting from the average volatility. A "
        "steeper left side means that falls unsettle the market more than rises."
    )
    yield Chart("News impact curve", charts.news_impact(fit, color), fit.news_impact().to_frame())


def parameters(fit: GarchFit) -> Iterator[Block]:
    remarks = texts_of(fit._notices, Rank.TECHNICAL)
    yield replace(parameter_table(fit.table, meaning=meaning), notes=remarks)
    yield Caption(
        f"{count(fit.nobs, 'return')}, as fractions. Log-likelihood {fit.loglik:,.2f}, AIC "
        f"{fit.aic:,.2f}, BIC {fit.bic:,.2f}, HQ {fit.hq:,.2f}. A parameter that is fixed or on a "
        "bound has no standard error."
    )


def checks(fit: GarchFit, checkup: diagnostics.Checkup) -> Iterator[Block]:
    yield Heading("Before the fit: is there anything to model?")
    before = (diagnostics.mcleod_li, diagnostics.arch_lm, diagnostics.sign_bias)
    yield table_of_tests([test(fit.data) for test in before], "Tests of the returns")
    yield Heading("After the fit: is anything left?")
    yield from checkup_blocks(checkup)
    yield table_of_tests(checkup.tests.values(), "Tests of the residuals")


def rank_of(model: Garch, selection: Selection) -> int:
    """That of the candidate with this model's variance equation and law. The best has rank 1."""
    table = selection.table
    return int(table.index[(table["variance"] == model.variance) & (table["law"] == model.law)][0])


def best_model(selection: Selection, shown: Garch | None = None) -> Iterator[Block]:
    sentence = (
        f"By {selection.criterion.upper()}, the best of {count(len(selection.table), 'model')} is "
        f"{selection.best.model.label}."
    )
    if shown:
        sentence += f" The one shown above ranks number {rank_of(shown, selection)}."
    yield sentence


def ranking(selection: Selection) -> Iterator[Block]:
    table, criterion, score = selection.table, selection.criterion, "{:,.1f}".format
    columns: Formats = {
        "model": ("Model", str),
        criterion: (criterion.upper(), score),
        "behind": ("Behind the best", score),
        "loglik": ("Log-likelihood", score),
    }
    behind = table[criterion] - table[criterion].iloc[0]
    ranked = table_of(table.assign(behind=behind), "Models compared", "Rank", columns)
    yield noted(ranked, table["notes"].rename("Rank {}".format))


def _unit_notices(run: Filtered) -> list[Notice]:
    text = "These figures take the data as fractions. Divide returns in percent by 100."
    return [Notice(Rank.CAUTION, text)] if run.data.std() > _WIDEST_FRACTIONS else []


@summary.register
def _filtered_summary(run: Filtered) -> Iterator[Block]:
    yield f"{count(run.nobs, 'return')}, under {run.model.label} with known parameters."
    yield Metrics([volatility_figure(run)], _unit_notices(run))
    yield parameter_table(run.params.to_frame(), meaning=meaning)


@summary.register
def _fit_summary(fit: GarchFit) -> Iterator[Block]:
    yield from answer(fit, _unit_notices(fit))
    yield from parameters(fit)


@summary.register
def _selection_summary(selection: Selection) -> Iterator[Block]:
    yield from best_model(selection)
    yield from ranking(selection)


@dataclass(frozen=True)
class Volatility(OnSeries):
    """A report section on a GARCH model of one series: its forecast and its parameters.

    Parameters
    ----------
    series : str, optional
        The series whose returns are modelled, over its full history. By default, the first one
        held.
    model : garch.Garch, optional
        By default, the model that the risk methods use.
    horizon : int, default 30
        The number of periods to forecast.
    in_mean, in_variance : tuple of str, optional
        Other series of the data, to fit the model again with their last values as regressors.
    own_range : bool, default False
        Have the series' own last range among the regressors of the variance.
    long_memory : bool, default False
        Also fit `garch.Figarch`, under the model's law.
    out_of_sample : bool, default False
        Compare the model's forecasts with those of the usual others, by `garch.compare_forecasts`.
    fan : bool, default False
        Add the fan chart of the series over the horizon, and how often its bands held.
    """

    key, title = "volatility", "Volatility model"
    model: Garch = DEFAULT_MODEL
    horizon: int = 30
    _: KW_ONLY
    in_mean: tuple[str, ...] = ()
    in_variance: tuple[str, ...] = ()
    own_range: bool = False
    long_memory: bool = False
    out_of_sample: bool = False
    fan: bool = False

    def __post_init__(self) -> None:
        for name in ("in_mean", "in_variance"):
            given = getattr(self, name)
            object.__setattr__(self, name, (given,) if isinstance(given, str) else tuple(given))

    def _regressors(self, series: str) -> rivals.Regressors:
        return rivals.Regressors(series, self.in_mean, self.in_variance, self.own_range)

    def _code(self, dataset: Dataset) -> str:
        name = self.series or dataset.names[0]
        parts = [self._fit_code(name)]
        if self.fan:
            prices = "series.values.iloc[:, 0]" if dataset.select(name).kind == "prices" else None
            parts.append(
                f"{moving_bands.fan_code('fit', self.horizon, prices)}\nprint(fan.to_string())"
            )
        if regressors := self._regressors(name):
            parts.append(regressors.code(dataset, self.model))
        if self.long_memory:
            parts.append(
                f"long_memory = {source(rivals.long_memory_model(self.model))}.fit(fit.data)\n"
                "print(long_memory.summary())\nprint(long_memory.forecast(20).to_string())"
            )
        if self.out_of_sample:
            models = "".join(f"    {source(model)},\n" for model in rivals.rivals(self.model))
            parts.append(
                f"models = [\n{models}]\n"
                "print(garch.compare_forecasts(fit.data, models).to_string())"
            )
        return "\n\n".join(parts)

    def _fit_code(self, name: str) -> str:
        return f"""series = dataset.select({name!r})
fit = {source(self.model)}.fit(series.returns())
table, yearly = fit.forecast({self.horizon}), (series.periods_per_year or 1) ** 0.5
ahead = table['volatility'].iloc[0]
print(fit.summary())
print(f'Volatility {{ahead:.2%}}, annualised {{yearly * ahead:.1%}}')
if fit.reverts:
    print(f'Long-run volatility {{yearly * fit.long_run_volatility:.1%}}')
print(table.to_string())"""

    def _blocks(self, report: PositionRisk, progress: Progress) -> Iterator[Block]:
        series = self._data(report)
        fit = fitted(series, self.model)
        yield from answer(fit)
        yield _forecast_chart(fit, self.horizon)
        yield from parameters(fit)
        if self.fan:
            yield Heading("Where the series may go")
            yield from moving_bands.fan(series, fit, self.horizon, BLUE)
        if regressors := self._regressors(series.names[0]):
            yield Heading("With regressors")
            regression = rivals.regression(report._source, regressors, self.model)
            yield from rivals.regression_blocks(regression)
        if self.long_memory:
            yield Heading("Long memory")
            long_memory = rivals.long_memory_model(self.model).fit(fit.data)
            yield from rivals.long_memory_blocks(long_memory, fit)
        if self.out_of_sample:
            yield Heading("Forecasts out of sample")
            table = rivals.forecast_comparison(fit, progress)
            yield from rivals.comparison_blocks(table, period_of(fit))
