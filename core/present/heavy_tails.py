"""How heavy are the tails? Three laws fitted to one series, and Hill's index."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np
import pandas as pd

from .. import charts, diagnostics
from .._calendar import frequency
from .._errors import InputError
from .._format import count, number, percent
from .._notices import Notice, of_fit
from .._types import Progress
from ..charts.internal import BLUE
from ..data import Dataset
from ..diagnostics import HeavyTails
from ..laws import StableFit, fit_stable
from . import tables
from .blocks import Block, Caption, Chart, Formats, Metric, Metrics, Row, table_of, warning_blocks
from .display import summary
from .one_series import OnSeries, modelled, modelled_code
from .position_risk import PositionRisk
from .request import MAX_WINDOW

FORMS = {"returns": "Return", "values": "Value", "changes": "Change", "logarithms": "Logarithm"}
NO_VARIANCE = (
    "If there is no variance, the usual tools do not apply to the raw values: standard deviations, "
    "the Sharpe ratio, the square root of time, MSE and RMSE, the bands of a correlogram, "
    "Ljung-Box, ARCH-LM and Jarque-Bera, and normal forecast bands. Quantiles, the likelihood "
    "and tests on normal scores still do."
)
_SOURCES = {
    "Observed": "as observed",
    "Normal": "by the normal law",
    "Student": "by the Student law",
    "Stable": "by the stable law",
}
score = "{:,.1f}".format


def forms_of(series: Dataset) -> list[str]:
    """The forms in which this series can be studied, the usual one first."""
    levels = ["values", "changes"]
    if series.values.min().iloc[0] > 0:
        levels.append("logarithms")
    return {"levels": levels, "prices": ["returns", *levels], "returns": ["returns"]}[series.kind]


def values_in(series: Dataset, form: str) -> pd.Series:
    values = modelled(series, "returns" if form == "returns" else "levels").iloc[-MAX_WINDOW:]
    if form != "logarithms":
        return values.diff() if form == "changes" else values
    if values.min() <= 0:
        raise InputError("Logarithms need values that are all positive.")
    return pd.Series(np.log(values))


def answer(
    study: HeavyTails, form: str = "values", notices: Sequence[Notice] = ()
) -> Iterator[Block]:
    index, error = study.tail_index.to_numpy()[-1, :2]
    rare, alpha_error = study.rare(), study.stable.std_errors["alpha"]
    side = "low" if form in ("returns", "changes") else "high"
    write = percent if form == "returns" else number
    metrics = [
        Metric(
            "Tail index",
            number(index, 3),
            f"standard error {number(error, 2)}",
            "Hill's estimate, from the largest moves. Below 2 there is no variance.",
        ),
        Metric(
            "Stable alpha",
            f"{study.stable.law.alpha:.2f}",
            "on its bound"
            if math.isnan(alpha_error)
            else f"standard error {number(alpha_error, 2)}",
            "2 is the normal law. It is fitted to all the values, not to the tails alone.",
        ),
    ]
    metrics += [
        Metric(
            f"1-in-1,000 {frequency(study.values.index).unit}",
            write(rare[side][law]),
            _SOURCES[law],
            f"The {side} value that is passed once in 1,000 periods.",
        )
        for law in dict.fromkeys(["Observed" if study.misfit else study.best, "Normal"])
        if law in rare.index
    ]
    warnings = study.warnings if study.finite_variance else (*study.warnings, NO_VARIANCE)
    yield f"{study.values.name or 'The series'}, in {form}. {study.verdict}"
    yield Metrics(metrics, [*notices, *of_fit(warnings)])


def fitted_laws(study: HeavyTails, form: str, color: str = BLUE) -> Iterator[Block]:
    figure = charts.fitted_laws(study, FORMS[form], color, percent=form == "returns")
    yield Chart("Three laws on the histogram", figure)
    yield from _laws_table(study)


def _laws_table(study: HeavyTails) -> Iterator[Block]:
    columns: Formats = {
        "index": ("Tail index", partial(number, digits=3)),
        "scale": ("Scale", number),
        "loc": ("Location", number),
        "loglik": ("Log-likelihood", score),
        "bic": ("BIC", score),
    }
    yield table_of(study.table, "Fitted laws", "Law", columns)
    yield Caption(
        "The tail index is the Student law's degrees of freedom, or the stable law's alpha: the "
        "lower, the heavier the tails. The stable law's location is that of Nolan's form S0."
    )


def by_quantiles(study: HeavyTails) -> StableFit:
    return fit_stable(study.values.dropna(), "quantile")


def stable_fits(study: HeavyTails, quantile_fit: StableFit) -> Iterator[Block]:
    table = pd.DataFrame(
        {
            "ml": study.stable.params,
            "ml_std_error": study.stable.std_errors,
            "quantile": quantile_fit.params,
            "quantile_std_error": quantile_fit.std_errors,
        }
    )
    columns: Formats = {
        "ml": ("By likelihood", number),
        "ml_std_error": ("Its standard error", number),
        "quantile": ("By quantiles", number),
        "quantile_std_error": ("Their standard error", number),
    }
    names = {
        "alpha": "Alpha, the tails",
        "beta": "Beta, the skew",
        "scale": "Scale",
        "loc": "Location",
    }
    title = "The stable law, by two estimators"
    yield table_of(
        table.rename(names),
        title,
        "Parameter",
        columns,
        source=table,
        notes=[f"By quantiles: {text}" for text in quantile_fit.warnings],
    )
    yield Caption(
        "McCulloch's fit matches five quantiles, from 5% to 95%, and ignores all beyond them. If "
        "the values were stable, the two alphas would agree within their errors. The other figures "
        "use the likelihood."
    )


def log_log(study: HeavyTails, form: str, color: str) -> Iterator[Block]:
    draw = partial(charts.log_tail, study, color=color, percent=form == "returns")
    sides = ("lower", "upper")
    yield Row([[Chart(f"The {side} tail", draw(side), study.survival(side))] for side in sides])
    yield Caption(
        "On these axes a power law is a straight line, and the tail index is how steeply it "
        "falls. Moments exist only below that index."
    )
    columns: Formats = {
        "index": ("Hill's index", partial(number, digits=3)),
        "std_error": ("Standard error", partial(number, digits=2)),
        "points": ("Values used", tables.whole),
    }
    table = study.tail_index
    yield table_of(table.rename(index=str.capitalize), "Tail index", "Tail", columns, source=table)


def quantiles(study: HeavyTails, form: str, color: str) -> Iterator[Block]:
    draw = partial(charts.law_qq, study, color=color, percent=form == "returns")
    yield Row([[Chart(f"Quantiles against the {name} law", draw(name))] for name in study.laws])
    yield Caption(
        "Ends steeper than the line mean that the law's tails are too light, and flatter ones "
        "that they are too heavy."
    )


def running_variance(study: HeavyTails, among: Sequence[str]) -> Iterator[Block]:
    """`among` names all the series, which fixes the colour of this one."""
    frame = study.running_variance.to_frame(study.values.name)
    figure = charts.lines(frame, "Variance of the values so far", among=among)
    yield Chart("Running variance", figure, frame)
    yield Caption(
        "A finite variance settles. An infinite one jumps at each new extreme, then sinks until "
        "the next. A crisis gives a jump too."
    )


def rare_values(study: HeavyTails, form: str) -> Iterator[Block]:
    write = percent if form == "returns" else number
    columns: Formats = {
        "low": ("Low", write),
        "below": ("Seen below it", tables.whole),
        "high": ("High", write),
        "above": ("Seen above it", tables.whole),
        "expected": ("Expected", "{:.1f}".format),
    }
    yield table_of(study.rare(), "Rare values", "1 in 1,000, by", columns)
    yield Caption(
        "The values that each law expects to be passed once in 1,000 periods, and how often they "
        "were. A right law has about the expected count."
    )


@summary.register
def _summary(study: HeavyTails) -> Iterator[Block]:
    yield from answer(study)
    yield from _laws_table(study)
    yield from rare_values(study, "values")


@summary.register
def _stable_summary(fit: StableFit) -> Iterator[Block]:
    method = "maximum likelihood" if fit.method == "ml" else "quantiles"
    yield f"A stable law in S0, fitted by {method} to {count(fit.nobs, 'observation')}."
    yield tables.parameter_table(pd.concat([fit.params, fit.std_errors], axis=1))
    yield from warning_blocks(fit.warnings)


@dataclass(frozen=True)
class InForm(OnSeries):
    """A section on the returns, values, changes or logarithms of one series."""

    form: str | None = None

    def _form(self, dataset: Dataset) -> str:
        return self.form or ("values" if dataset.kind == "levels" else "returns")

    def _values_code(self, dataset: Dataset) -> str:
        form, name = self._form(dataset), self.series or dataset.names[0]
        after = {"changes": "\ny = y.diff()", "logarithms": "\ny = y.transform('log')"}
        kind = "returns" if form == "returns" else "levels"
        return modelled_code(dataset, name, kind) + after.get(form, "")


@dataclass(frozen=True)
class Tails(InForm):
    """A report section on the tails of one series: three fitted laws, and its rarest values.

    Parameters
    ----------
    series : str, optional
        The series to study. By default, the first one held.
    form : {"returns", "values", "changes", "logarithms"}, optional
        What is studied. By default its returns, or its values if it has none.
    """

    key, title = "tails", "Heavy tails"

    def _code(self, dataset: Dataset) -> str:
        code = f"""{self._values_code(dataset)}
tails = diagnostics.heavy_tails(y)
print(tails.verdict)
print(tails.stable.summary())
print(laws.fit_stable(y.dropna(), 'quantile').summary())
for table in (tails.table, tails.tail_index, tails.rare(1000)):
    print(table.to_string())"""
        if self._form(dataset) == "returns":
            code += "\nprint(tails.rare(1000)[['low', 'high']].map('{:.2%}'.format))"
        return code

    def _blocks(self, report: PositionRisk, progress: Progress) -> Iterator[Block]:
        form = self._form(data := self._data(report))
        study = diagnostics.heavy_tails(values_in(data, form))
        yield from answer(study, form)
        yield from fitted_laws(study, form)
        yield from rare_values(study, form)
