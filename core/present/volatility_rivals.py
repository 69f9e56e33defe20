"""Beyond the plain GARCH model: regressors, a long memory, and a test of forecasts."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

import pandas as pd

from .._calendar import frequency
from .._checks import check_choice
from .._errors import InputError
from .._format import count, labels, p_value, percent
from .._notices import Notice, Rank, texts_of
from .._results import SIGNIFICANCE
from .._types import Progress
from ..data import Dataset
from ..garch import (
    Figarch,
    Garch,
    GarchFit,
    LongMemoryFit,
    RegressionFit,
    compare_forecasts,
    range_variance,
)
from ..garch.internal import meaning
from .blocks import Block, Caption, Column, Metric, Metrics, grave_blocks, tabulate
from .display import summary
from .specs import source
from .tables import or_blank, parameter_table

OWN_RANGE = "own range"
_HOLIDAYS = 10  # the periods over which another series' last value is carried, as at a New Year
_LONG_MEMORY_MEANINGS = {
    "phi": "short-run reaction to a shock",
    "d": "length of the memory, from 0 to 1",
}


def _meaning(name: str) -> str:
    place, _, regressor = name.partition(": ")
    return (
        f"effect on the {place}" if regressor else _LONG_MEMORY_MEANINGS.get(name) or meaning(name)
    )


def _estimates(fit: RegressionFit | LongMemoryFit, title: str) -> Iterator[Block]:
    table = parameter_table(
        fit.table.rename(columns={"std_error": "robust_std_error"}), title, _meaning
    )
    yield replace(table, notes=texts_of(fit._notices, Rank.TECHNICAL))
    yield Caption(
        f"{count(fit.nobs, 'return')}. Log-likelihood {fit.loglik:,.2f}, AIC {fit.aic:,.2f}, BIC "
        f"{fit.bic:,.2f}. A parameter that is on a bound has no standard error."
    )


def _grave(*fits: GarchFit | RegressionFit | LongMemoryFit) -> list[Notice]:
    notices = (notice for fit in fits for notice in fit._notices)
    return list(dict.fromkeys(notice for notice in notices if notice.rank != Rank.TECHNICAL))


def _volatility_card(title: str, own: float, plain: GarchFit, periods: int, rival: str) -> Metric:
    """`own` is a mean variance over the periods ahead, which is set against the plain model's."""
    rhythm = frequency(plain.volatility.index)
    other = plain.forecast(periods)["variance"].mean()
    own, other = (math.sqrt((rhythm.periods_per_year or 1) * value) for value in (own, other))
    unit, digits = ("annualised", 1) if rhythm.periods_per_year else ("per period", 2)
    text = "The volatility that the model expects."
    return Metric(
        f"{title}, {unit}", percent(own, digits), f"{rival}: {percent(other, digits)}", text
    )


def _bic_card(fit: RegressionFit | LongMemoryFit, plain: GarchFit, rival: str) -> Metric:
    text = "On the same returns. It rewards fit and charges for parameters, and lower is better."
    return Metric("BIC", f"{fit.bic:,.1f}", f"{rival}: {plain.bic:,.1f}", text)


def has_range(series: Dataset) -> bool:
    """Whether most of the returns of a dataset of one series have a usable high and low."""
    return bool(series.bars) and range_variance(series).notna().mean() >= 0.5


@dataclass(frozen=True)
class Regressors:
    """Series of a dataset that explain another's next return. Each is lagged by one period."""

    series: str
    in_mean: tuple[str, ...]
    in_variance: tuple[str, ...]
    own_range: bool

    def __bool__(self) -> bool:
        return bool(self.in_mean or self.in_variance or self.own_range)

    def known(self, dataset: Dataset) -> tuple[pd.Series, dict[str, pd.DataFrame]]:
        """The returns and, by argument of `Garch.fit`, what was known at the end of each period."""
        series = dataset.select(self.series)
        returns = series.returns()[self.series]

        def column(name: str, power: int) -> pd.Series:
            check_choice("A regressor", name, dataset.names)
            other = dataset.select(name)
            values = other.values if other.kind == "levels" else other.returns() ** power
            return values[name].dropna().reindex(returns.index, method="ffill", limit=_HOLIDAYS)

        x = {name: column(name, 1) for name in self.in_mean}
        variance_x = {name: column(name, 2) for name in self.in_variance}
        if self.own_range:
            if not has_range(series):
                raise InputError(f"{self.series} has too few usable highs and lows for a range.")
            variance_x[OWN_RANGE] = range_variance(series).fillna(returns**2)
        tables = {"x": x, "variance_x": variance_x}
        return returns, {key: pd.DataFrame(table) for key, table in tables.items() if table}

    def code(self, dataset: Dataset, model: Garch) -> str:
        """It follows a script that has the dataset of one series in `series`."""

        def column(name: str, power: str) -> str:
            part = f"values[{name!r}].dropna()"
            if dataset._kind_of(name) != "levels":
                part = f"returns()[{name!r}]{power}"
            return f"        {name!r}: latest(dataset.select({name!r}).{part}),"

        x = [column(name, "") for name in self.in_mean]
        variance_x = [column(name, " ** 2") for name in self.in_variance]
        if self.own_range:
            variance_x.append(f"        {OWN_RANGE!r}: garch.range_variance(series).fillna(r**2),")
        tables = "\n".join(
            "\n".join([f"    {key!r}: pd.DataFrame({{", *lines, "    }),"])
            for key, lines in {"x": x, "variance_x": variance_x}.items()
            if lines
        )
        return f"""import pandas as pd
r = series.returns().iloc[:, 0]
def latest(values, dates=r.index):
    return values.reindex(dates, method='ffill', limit={_HOLIDAYS})
known = {{
{tables}
}}
lagged = {{key: table.shift() for key, table in known.items()}}
first = pd.concat(lagged, axis=1).dropna().index[0]
regression = {source(model)}.fit(r.loc[first:], **lagged)
last = {{key: table.iloc[-1:].to_numpy() for key, table in known.items()}}
print(regression.summary())
print(regression.forecast(1, **last).to_string())"""


@dataclass(frozen=True, eq=False)
class Regression:
    """The fit with regressors, its next variance, and the fit without them to the same returns."""

    fit: RegressionFit
    variance: float
    plain: GarchFit


def regression(dataset: Dataset, regressors: Regressors, model: Garch) -> Regression:
    returns, known = regressors.known(dataset)
    lagged = {key: table.shift() for key, table in known.items()}
    if (complete := pd.concat(lagged, axis=1).dropna()).empty:
        raise InputError(f"The regressors have no dates in common with {regressors.series}.")
    returns = returns.loc[complete.index[0] :]
    for table in known.values():
        for name, column in table.loc[returns.index[0] :].items():
            if len(lacking := column.index[column.isna()]):
                raise InputError(
                    f"{name} has no recent value on {labels(lacking)}, when {regressors.series} "
                    "has one. Update it, or use other dates on the Data page."
                )
    fit = model.fit(returns, **lagged)
    assert isinstance(fit, RegressionFit)
    last = {key: table.iloc[-1:].to_numpy() for key, table in known.items()}
    return Regression(fit, float(fit.forecast(1, **last)["variance"].iloc[0]), model.fit(returns))


def regression_blocks(result: Regression) -> Iterator[Block]:
    fit, plain = result.fit, result.plain
    unit = frequency(fit.volatility.index).unit
    verdict = "improve" if fit.bic < plain.bic else "do not improve"
    yield f"{fit.label}. By BIC, the regressors {verdict} the model."
    ahead = _volatility_card(f"Next {unit}'s volatility", result.variance, plain, 1, "without them")
    yield Metrics([ahead, _bic_card(fit, plain, "without them")], _grave(fit))
    yield from _estimates(fit, "Parameters with regressors")
    yield Caption(
        f"Each regressor is the latest value known the {unit} before: a return in the mean, its "
        "square in the variance, and a level as it is. The risk pages do not use them."
    )


def long_memory_model(model: Garch) -> Figarch:
    return Figarch(model.law)


def long_memory_blocks(fit: LongMemoryFit, plain: GarchFit) -> Iterator[Block]:
    unit = frequency(fit.volatility.index).unit
    verdict = "better" if fit.bic < plain.bic else "worse"
    yield (
        f"Under {fit.label}, a shock to volatility fades as a power of time, with a memory d of "
        f"{fit.params['d']:.2f}. By BIC it fits {verdict} than {plain.model.label}."
    )
    cards = [
        _volatility_card(
            f"Next {count(periods, unit).removeprefix('1 ')}",
            float(fit.forecast(periods)["variance"].mean()),
            plain,
            periods,
            "the model above",
        )
        for periods in (1, 10, 20)
    ]
    yield Metrics([*cards, _bic_card(fit, plain, "the model above")], _grave(fit))
    yield from _estimates(fit, "Long-memory parameters")


def rivals(model: Garch) -> list[Garch | Figarch]:
    """This model first, then the usual equations and the long memory, under its law."""
    others = Garch("garch", model.law), Garch("gjr", model.law), Garch("ewma", model.law)
    return list(dict.fromkeys([model, *others, long_memory_model(model)]))


def forecast_comparison(fit: GarchFit, progress: Progress) -> pd.DataFrame:
    return compare_forecasts(fit.data, rivals(fit.model), progress=progress)


def comparison_blocks(table: pd.DataFrame, unit: str) -> Iterator[Block]:
    by_horizon = {length: table.loc[length] for length in table.index.unique("horizon")}
    first, sentences = table.index[0][1], []
    columns: dict[str, Column] = {}
    for length, rows in by_horizon.items():
        span = count(length, unit)
        columns[f"QLIKE gap, {span}"] = rows["excess"], or_blank("{:+.4f}".format)
        columns[f"p-value, {span}"] = rows["p_value"], or_blank(p_value)
        if rows["excess"].isna().all():
            sentences = [f"{first} cannot be fitted to all of the past, so nothing is compared."]
        elif (best := rows["excess"].idxmin()) == first:
            sentences.append(f"Over {span}, the model above forecasts best.")
        else:
            clear = rows["p_value"][best] < SIGNIFICANCE / (len(rows) - 1)
            lead = "its lead is significant" if clear else "its lead could be luck"
            sentences.append(f"Over {span}, the best is {best}, and {lead}.")
    yield " ".join(sentences)
    yield tabulate("Model", columns, "Forecasts compared out of sample", source=table)
    yield Caption(
        f"The mean QLIKE loss of each model's variance forecasts, less that of the first: below 0 "
        f"is better. They cover the last {count(int(table['forecasts'].max()), unit)}, with refits "
        "every 250 to earlier returns alone. The p-values are Diebold and Mariano's, and a lead is "
        "called significant only if it allows for the number of rivals. A model that could not be "
        "fitted has no figure."
    )


@summary.register(RegressionFit)
@summary.register(LongMemoryFit)
def _summary(fit: RegressionFit | LongMemoryFit) -> Iterator[Block]:
    yield f"{fit.label}."
    yield from grave_blocks(fit._notices)
    yield from _estimates(fit, "Parameters")
