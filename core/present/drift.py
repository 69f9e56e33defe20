"""Do the dynamics drift? An ARMA model of one series whose coefficients move."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np
import pandas as pd

from .. import charts, diagnostics, laws, tvarma
from .._format import number, p_value, percent
from .._notices import Notice, of_fit
from .._results import TestResult
from .._types import Progress
from ..charts.internal import BLUE
from ..data import Dataset
from ..tvarma import TvArmaFit
from ..tvarma.internal import BEYOND, INNOVATIONS, METHODS
from . import tables
from .blocks import Block, Box, Caption, Chart, Metric, Metrics, Row, Table, table_of
from .diagnostics import correlograms
from .display import summary
from .heavy_tails import FORMS, NO_VARIANCE, InForm, score, values_in
from .position_risk import PositionRisk
from .specs import source

ORDERS = ((1, 0), (2, 0), (3, 0), (4, 0), (0, 1), (1, 1))
_MEANINGS = {
    "mu": "Mean",
    "scale": "Scale",
    "alpha": "Tail index",
    "beta": "Skew",
    "nu": "Degrees of freedom",
}


def usual_mean(form: str) -> str:
    return "constant" if form in ("returns", "changes") else "varying"


def automatic(
    values: pd.Series,
    base: tvarma.TvArma,
    order: tuple[int, int] | None,
    law: str | None,
    progress: Progress,
) -> tvarma.TvArma:
    """By BIC: the order under the Student law, which is quick and robust, and then the law."""
    if order is None:
        by_order = tvarma.select(values, ORDERS, law or "t", base=base, progress=progress)
        order = by_order.best.model.order
    by_law = tvarma.select(values, [order], law or list(INNOVATIONS), base=base, progress=progress)
    return by_law.best.model


def _constancy_tests(fit: TvArmaFit) -> dict[str, TestResult]:
    moving = {
        "lags": bool(fit.model.degree and any(fit.model.order)),
        "scale": "scale_1" in fit.params,
        "mean": "mu_1" in fit.params,
    }
    return {name: fit.constancy_test(name) for name, moves in moving.items() if moves}


def answer(fit: TvArmaFit, form: str = "values", notices: Sequence[Notice] = ()) -> Iterator[Block]:
    name = fit.data.name or "The series"
    sentence = f"{name}, in {form}, under {fit.model.label}, by {METHODS[fit.method]}."
    metrics = [
        Metric(
            title,
            write(fit.coefficients[key].iloc[-1]),
            f"it was {write(fit.coefficients[key].iloc[0])} at the start",
            "Its value on the last date, and on the first.",
        )
        for key, title, write in (
            ("ar1", "First AR coefficient", "{:.2f}".format),
            ("ma1", "First MA coefficient", "{:.2f}".format),
            ("scale", "Scale", percent if form == "returns" else number),
        )
        if key in fit.coefficients
    ][:2]
    if test := _constancy_tests(fit).get("lags"):
        sentence += f" {test.verdict}"
        detail = "they drift" if test.rejected else "no sign of drift"
        about = "Below 0.05, the AR and MA coefficients are not constant."
        metrics.insert(0, Metric("Drift p-value", p_value(test.p_value), detail, about))
    root = Metric(
        "Largest root",
        f"{fit.roots.max().max():.2f}",
        "stable and invertible" if fit.stationary and fit.invertible else "not below 1",
        "The largest inverse root at any date. It must stay below 1.",
    )
    warnings = fit.warnings if fit.finite_variance else (*fit.warnings, NO_VARIANCE)
    yield sentence
    yield Metrics([*metrics, root], [*notices, *of_fit(warnings)])


def _meaning(name: str, names: pd.Index) -> str:
    head, _, power = name.partition("_")
    what = _MEANINGS.get(head, f"{head[:2].upper()} lag {head[2:]}")
    if f"{head}_1" not in names:
        return what
    term = {"0": "at the start", "1": "term in u"}.get(power, f"term in u^{power}")
    return f"{what}, {term}"


def _parameter_table(fit: TvArmaFit) -> Table:
    return tables.parameter_table(fit.table, meaning=partial(_meaning, names=fit.params.index))


def _path_charts(
    fit: TvArmaFit, local: pd.DataFrame, form: str, color: str = BLUE
) -> Iterator[Chart]:
    for name in sorted(map(str, fit.coefficients), key=lambda name: name == "mu"):
        figure = charts.coefficient_path(fit, name, local, color, percent=form == "returns")
        yield Chart(f"The path of {name}", figure)


def coefficients(fit: TvArmaFit, local: pd.DataFrame, form: str, color: str) -> Iterator[Block]:
    """`local` is the result of `fit.local()`."""
    paths = list(_path_charts(fit, local, form, color))
    for first in range(0, len(paths), 2):
        yield Row([paths[first : first + 1], paths[first + 1 : first + 2]])
    yield Caption(
        "Each point is a constant model fitted to one stretch. If the points bend away from the "
        "curve, raise its degree."
    )
    yield _parameter_table(fit)
    if tests := _constancy_tests(fit):
        yield tables.table_of_tests(tests.values(), "Tests of constancy")


def spectrum(fit: TvArmaFit) -> Iterator[Block]:
    yield Chart("The spectrum through time", charts.moving_spectrum(fit), fit.spectrum())
    yield Caption("Bright at the bottom means slow swings, and at the top quick reversals.")
    if not fit.finite_variance:
        yield Caption(
            "Without a variance this is no true spectrum, but it still shows which cycles the "
            "model amplifies."
        )


def residuals(fit: TvArmaFit, checkup: diagnostics.Checkup, color: str) -> Iterator[Block]:
    yield Box(checkup.verdict, checkup.status)
    yield Caption(
        "All but the box plots are of normal scores: residuals made normal through the fitted "
        "law, so that the tests and bands hold whatever the tails."
    )
    yield from correlograms(fit, None, color, "scores")
    scores = fit.normal_scores.dropna()
    left = [
        Chart("Variogram", charts.variogram(diagnostics.variogram(fit), color)),
        Chart("Quantiles of the normal scores", charts.qq(scores, laws.Normal(), color)),
    ]
    boxes = charts.box_plots(fit.std_residuals, "Residual over its scale", color)
    right = [
        Chart("Box plots of the residuals", boxes),
        Chart("Histogram of the normal scores", charts.histogram(scores, "Normal score", color)),
    ]
    yield Row([left, right])
    yield tables.table_of_tests(checkup.tests.values(), "Tests of the normal scores")


def ranking(selection: tvarma.Selection, said: Sequence[str] = ()) -> Iterator[Block]:
    """The warnings in `said` stand elsewhere, and are left out of the notes."""
    table, criterion = selection.table, selection.criterion
    yield (
        f"By {criterion.upper()}, the best is {selection.best.model.label}. The lowest MSE is that "
        f"of {table['mse'].idxmin()}, and the lowest MAE that of {table['mae'].idxmin()}."
    )
    notes = table["notes"]
    for text in said:
        notes = notes.str.replace(text, "").str.strip()
    errors = {name: (name.upper(), number) for name in ("mse", "rmse", "mae")}
    columns = errors | {"loglik": ("Log-likelihood", score), criterion: (criterion.upper(), score)}
    yield tables.noted(table_of(table, "Models compared", "Model", columns), notes)
    yield Caption(
        "The errors are one step ahead, in the sample and on the same dates. MSE favours the "
        "normal law, whose fit all but minimises it. With heavy tails, go by the likelihood."
    )


def forecast_chart(
    fit: TvArmaFit, ahead: pd.DataFrame, form: str, beyond: str, color: str = BLUE
) -> Iterator[Block]:
    """`ahead` is the result of `forecast_of`."""
    past = fit.data.transform("exp") if form == "logarithms" else fit.data
    title = FORMS[form].replace("Logarithm", "Value")
    figure = charts.fan(past, ahead, title, color, percent=form == "returns")
    yield Chart("Forecast and its bands", figure)
    yield Caption(
        f"{BEYOND[beyond]} The bands are quantiles of 20,000 simulated futures, and take the "
        "parameters as known."
    )
    if past.min() > 0 > ahead["lower_95"].min():
        yield Caption(
            "The band reaches below zero, which these values never do: look at their logarithms."
        )


def forecast_table(ahead: pd.DataFrame, form: str) -> Iterator[Block]:
    write = percent if form == "returns" else partial(number, digits=5)
    yield tables.forecast_table(ahead, write)


def forecast_of(fit: TvArmaFit, form: str, horizon: int, beyond: str) -> pd.DataFrame:
    """Logarithms are turned back: the quantiles of logarithms are logarithms of quantiles."""
    ahead = fit.forecast(horizon, beyond=beyond)
    with np.errstate(over="ignore"):
        return pd.DataFrame(np.exp(ahead)) if form == "logarithms" else ahead


@summary.register
def _fit_summary(fit: TvArmaFit) -> Iterator[Block]:
    yield from answer(fit)
    yield _parameter_table(fit)


summary.register(tvarma.Selection, ranking)


@dataclass(frozen=True)
class Drift(InForm):
    """A report section on an ARMA model whose coefficients move: its paths and its forecast.

    Parameters
    ----------
    series : str, optional
        The series to model. By default, the first one held.
    form : {"returns", "values", "changes", "logarithms"}, optional
        What is modelled. By default its returns, or its values if it has none.
    model : tvarma.TvArma, optional
        By default, the orders and the law with the lowest BIC.
    method : {"ml", "indirect", "whittle"}, default "ml"
        The estimator, as in `tvarma.TvArma.fit`.
    horizon : int, default 20
        The number of periods to forecast.
    beyond : {"hold", "extend"}, default "hold"
        Past the last date, the curves keep their last value or follow their polynomials.
    """

    key, title = "drift", "Drifting coefficients"
    model: tvarma.TvArma | None = None
    method: str = "ml"
    horizon: int = 20
    beyond: str = "hold"

    def _code(self, dataset: Dataset) -> str:
        back = ".transform('exp')" if self.form == "logarithms" else ""
        return f"""{self._values_code(dataset)}
fit = {source(self.model)}.fit(y, {self.method!r})
print(fit.summary())
print(fit.stationary and fit.invertible, fit.coefficients.iloc[[0, -1]].to_string())
if fit.model.degree and any(fit.model.order):
    print(fit.constancy_test())
print(fit.forecast({self.horizon}, beyond={self.beyond!r}){back}.to_string())"""

    def _blocks(self, report: PositionRisk, progress: Progress) -> Iterator[Block]:
        form = self._form(data := self._data(report))
        values, base = values_in(data, form), tvarma.TvArma(mean=usual_mean(form))
        fit = (self.model or automatic(values, base, None, None, progress)).fit(values, self.method)
        yield from answer(fit, form)
        yield next(_path_charts(fit, fit.local(), form))
        yield _parameter_table(fit)
        ahead = forecast_of(fit, form, self.horizon, self.beyond)
        yield from forecast_chart(fit, ahead, form, self.beyond)
