"""The sections that stand for the two halves of the Heavy tails page."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial

import numpy as np
import pandas as pd

from .. import charts, diagnostics, tvarma
from .._errors import InputError
from .._format import number, p_value, percent
from .._types import Progress
from ..data import Dataset
from ..tvarma._fit import METHODS
from ..tvarma._futures import BEYOND
from ..tvarma._model import INNOVATIONS
from . import tables
from .blocks import Block, Chart, Table, tabulate, warning_blocks
from .one_series import OnSeries, modelled, modelled_code
from .position_risk import PositionRisk
from .request import MAX_WINDOW
from .specs import source

FORMS = {"returns": "Return", "values": "Value", "changes": "Change", "logarithms": "Logarithm"}
ORDERS = ((1, 0), (2, 0), (3, 0), (4, 0), (0, 1), (1, 1))
NO_VARIANCE = (
    "If there is no variance, the usual tools do not apply to the raw values: standard deviations, "
    "the Sharpe ratio, the square root of time, MSE and RMSE, the bands of a correlogram, "
    "Ljung-Box, ARCH-LM and Jarque-Bera, and normal forecast bands. Quantiles, the likelihood "
    "and tests on normal scores still do."
)


def values_in(series: Dataset, form: str) -> pd.Series:
    values = modelled(series, "returns" if form == "returns" else "levels").iloc[-MAX_WINDOW:]
    if form == "logarithms" and values.min() <= 0:
        raise InputError("Logarithms need values that are all positive.")
    return (
        values.diff()
        if form == "changes"
        else pd.Series(np.log(values))
        if form == "logarithms"
        else values
    )


def rare_table(study: diagnostics.HeavyTails, in_percent: bool) -> Table:
    table, write = study.rare(), percent if in_percent else number
    return tabulate(
        "1 in 1,000, by",
        {
            "Low": (table["low"], write),
            "Seen below it": (table["below"], tables.whole),
            "High": (table["high"], write),
            "Seen above it": (table["above"], tables.whole),
            "Expected": (table["expected"], "{:.1f}".format),
        },
    )


def laws_table(study: diagnostics.HeavyTails) -> Table:
    table, score = study.table, "{:,.1f}".format
    return tabulate(
        "Law",
        {
            "Tail index": (table["index"], partial(number, digits=3)),
            "Scale": (table["scale"], number),
            "Location": (table["loc"], number),
            "Log-likelihood": (table["loglik"], score),
            "BIC": (table["bic"], score),
        },
    )


def drift_table(fit: tvarma.TvArmaFit) -> Table:
    table = fit.table

    def meaning(name: str) -> str:
        head, _, power = name.partition("_")
        what = {
            "mu": "Mean",
            "scale": "Scale",
            "alpha": "Tail index",
            "beta": "Skew",
            "nu": "Degrees of freedom",
        }.get(head, f"{head[:2].upper()} lag {head[2:]}")
        moves = f"{head}_1" in table.index
        return what + {"": "", "0": ", at the start" * moves}.get(
            power, f", term in u{f'^{power}' * (power != '1')}"
        )

    return tabulate(
        "Parameter",
        {
            "Meaning": table.index.to_series().map(meaning),
            "Estimate": (table["estimate"], number),
            "Standard error": (table["std_error"], number),
            "p-value": (table["p_value"], p_value),
        },
    )


def automatic(
    values: pd.Series,
    base: tvarma.TvArma,
    order: tuple[int, int] | None,
    law: str | None,
    progress: Progress,
) -> tvarma.TvArma:
    """By BIC: the order under the Student law, which is quick and robust, and then the law."""
    if order is None:
        order = tvarma.select(
            values, ORDERS, law or "t", base=base, progress=progress
        ).best.model.order
    return tvarma.select(
        values, [order], law or list(INNOVATIONS), base=base, progress=progress
    ).best.model


@dataclass(frozen=True)
class _InForm(OnSeries):
    """`form` is "returns" (the default, if there are any), "values", "changes" or "logarithms"."""

    form: str | None = None

    def _form(self, dataset: Dataset) -> str:
        return self.form or ("values" if dataset.kind == "levels" else "returns")

    def _values_code(self, dataset: Dataset) -> str:
        form = self._form(dataset)
        after = {"changes": "\ny = y.diff()", "logarithms": "\ny = y.transform('log')"}.get(
            form, ""
        )
        return (
            modelled_code(
                dataset,
                self.series or dataset.names[0],
                "returns" if form == "returns" else "levels",
            )
            + after
        )


@dataclass(frozen=True)
class Tails(_InForm):
    key, title = "tails", "Heavy tails"

    def _code(self, dataset: Dataset) -> str:
        percents = "\nprint(tails.rare(1000)[['low', 'high']].map('{:.2%}'.format))"
        percents *= self._form(dataset) == "returns"
        return f"""{self._values_code(dataset)}
tails = diagnostics.heavy_tails(y)
print(tails.verdict)
print(tails.stable.summary())
for table in (tails.table, tails.tail_index, tails.rare(1000)):
    print(table.to_string()){percents}"""

    def _blocks(self, report: PositionRisk, progress: Progress) -> Iterator[Block]:
        form = self._form(data := self._data(report))
        study = diagnostics.heavy_tails(values_in(data, form))
        yield f"{data.names[0]}, in {form}. {study.verdict}"
        yield Chart("laws", charts.fitted_laws(study, FORMS[form], percent=form == "returns"))
        yield laws_table(study)
        yield rare_table(study, form == "returns")
        yield from warning_blocks(
            [*study.warnings, *[NO_VARIANCE] * (study.finite_variance is False)]
        )


@dataclass(frozen=True)
class Drift(_InForm):
    """A tvARMA `model`, or with none the automatic choice, fitted by `method`."""

    key, title = "drift", "Drifting coefficients"
    model: tvarma.TvArma | None = None
    method: str = "ml"
    horizon: int = 20
    beyond: str = "hold"

    def _code(self, dataset: Dataset) -> str:
        back = ".transform('exp')" * (self.form == "logarithms")
        return f"""{self._values_code(dataset)}
fit = {source(self.model)}.fit(y, {self.method!r})
print(fit.summary())
print(fit.stationary and fit.invertible, fit.coefficients.iloc[[0, -1]].to_string())
if fit.model.degree and any(fit.model.order):
    print(fit.constancy_test())
print(fit.forecast({self.horizon}, beyond={self.beyond!r}){back}.to_string())"""

    def _forecast(self, fit: tvarma.TvArmaFit) -> tuple[pd.Series, pd.DataFrame]:
        """The past and its forecast. Quantiles of logarithms are logarithms of quantiles."""
        past, table = fit.data, fit.forecast(self.horizon, beyond=self.beyond)
        if self.form != "logarithms":
            return past, table
        with np.errstate(over="ignore"):
            return pd.Series(np.exp(past)), pd.DataFrame(np.exp(table))

    def _blocks(self, report: PositionRisk, progress: Progress) -> Iterator[Block]:
        form = self._form(data := self._data(report))
        values, in_percent = values_in(data, form), form == "returns"
        base = tvarma.TvArma(mean="constant" if form in ("returns", "changes") else "varying")
        fit = (self.model or automatic(values, base, None, None, progress)).fit(values, self.method)
        moving = bool(fit.model.degree and any(fit.model.order))
        yield (
            f"{data.names[0]}, in {form}, under {fit.model.label}, by {METHODS[self.method]}. "
            f"{fit.constancy_test().verdict if moving else ''}"
        ).strip()
        name = next(str(name) for name in fit.coefficients if name != "mu")
        yield Chart("drift", charts.coefficient_path(fit, name, fit.local(), percent=in_percent))
        yield drift_table(fit)
        yield BEYOND[self.beyond]
        yield Chart(
            "drift-forecast",
            charts.fan(
                *self._forecast(fit), FORMS[form].replace("Logarithm", "Value"), percent=in_percent
            ),
        )
        yield from warning_blocks(fit.warnings)
