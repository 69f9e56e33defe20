"""Do the dynamics drift?"""

from dataclasses import dataclass
from functools import partial

import pandas as pd
import streamlit as st

from core import TestResult, charts, diagnostics, laws, tvarma
from core._format import number, p_value, percent
from core._notices import of_fit
from core._types import Progress
from core.data import Dataset
from core.present import heavy_tails as _tails
from core.present.blocks import Metric, tabulate
from core.present.tables import forecast_table, noted
from core.report.sections import Drift
from core.tvarma._fit import METHODS
from core.tvarma._futures import BEYOND
from core.tvarma._model import INNOVATIONS, MAX_DEGREE
from pages.runtime import jobs, navigation, state
from pages.views import diagnostics as diagnostic_views
from pages.widgets import blocks, truth

_ORDERS = [*_tails.ORDERS, (2, 1), (2, 2), (0, 2), (6, 0), (0, 0)]


@dataclass(frozen=True, eq=False)
class Study:
    section: Drift
    fit: tvarma.TvArmaFit
    color: str

    @property
    def percent(self) -> bool:
        return self.section.form == "returns"


def _fitted(series: Dataset, form: str) -> tvarma.TvArmaFit:
    with st.sidebar:
        orders = {"auto": "automatic"} | {f"{p},{q}": f"AR {p}, MA {q}" for p, q in _ORDERS}
        order = blocks.option(
            "Orders", orders, "Automatic takes the lowest BIC, among the first six.", "drift_order"
        )
        law = blocks.option(
            "Law of the shocks",
            {"auto": "automatic"} | INNOVATIONS,
            "Automatic takes the lowest BIC.",
            "drift_law",
        )
        method = blocks.option(
            "Estimate by",
            METHODS,
            "Likelihood is the most precise. Whittle's scale fails without a variance.",
            "drift_method",
        )
        with st.expander("More settings"):
            degree = st.number_input(
                "Degree of the curves",
                0,
                MAX_DEGREE,
                1,
                help="1 is a straight line, and 0 a plain ARMA model.",
                **state.kept("drift_degree"),
            )
            means = (
                ["constant", "varying", "zero"]
                if form in ("returns", "changes")
                else ["varying", "constant", "zero"]
            )
            mean = blocks.option(
                "Mean",
                {name: name for name in means},
                "A varying mean is a curve too.",
                f"drift_mean_{means[0]}",
            )
    values, base = _tails.values_in(series, form), tvarma.TvArma(degree=degree, mean=mean)
    asked = (
        base,
        None if order == "auto" else _ORDERS[list(orders).index(order) - 1],
        None if law == "auto" else law,
    )
    model = jobs.result(
        ("drift model", series, form, asked),
        "Choosing a model",
        lambda progress: _tails.automatic(values, *asked, progress),
        jobs.warm_the_rest,
    )
    slow = method != "ml" and values.size * (2 + sum(model.order)) > 12_000

    def work(progress: Progress) -> tvarma.TvArmaFit:
        fit = model.fit(values, method, progress=progress)
        fit.std_errors  # noqa: B018 - computed here, under the progress bar
        return fit

    fit = jobs.run(
        ("drift fit", series, form, model, method),
        "Fitting the model",
        work,
        button="Fit the model" if slow else None,
    )
    if fit is None:
        st.caption("This estimator takes several seconds here, so it waits for the button.")
        raise navigation.Waiting
    return fit


def _tests(fit: tvarma.TvArmaFit) -> dict[str, TestResult]:
    moving = {
        "lags": bool(fit.model.degree and any(fit.model.order)),
        "scale": "scale_1" in fit.params,
        "mean": "mu_1" in fit.params,
    }
    return {name: fit.constancy_test(name) for name, moves in moving.items() if moves}


def _paths(study: Study) -> None:
    fit = study.fit
    local = jobs.result(("local", fit), "Fitting each stretch", lambda _: fit.local())
    names = sorted(map(str, fit.coefficients), key=lambda name: name == "mu")
    for first in range(0, len(names), 2):
        for column, name in zip(st.columns(2), names[first : first + 2], strict=False):
            with column:
                blocks.chart(
                    charts.coefficient_path(fit, name, local, study.color, percent=study.percent),
                    f"The path of {name}",
                )
    blocks.caption(
        "Each point is a constant model fitted to one stretch. If the points bend away from the "
        "curve, raise its degree."
    )
    blocks.download(fit.coefficients, "coefficient_paths")
    blocks.table(_tails.drift_table(fit), "drift_parameters", fit.table)
    if tests := _tests(fit):
        blocks.tests(tests.values(), "constancy_tests")


def _spectrum(study: Study) -> None:
    blocks.chart(charts.moving_spectrum(study.fit), "The spectrum through time")
    infinite = (
        " Without a variance this is no true spectrum, but it still shows which cycles the model "
        "amplifies."
    )
    blocks.caption(
        "Bright at the bottom means slow swings, and at the top quick reversals."
        + infinite * (not study.fit.finite_variance)
    )
    blocks.download(study.fit.spectrum(), "moving_spectrum")


def _residuals(study: Study) -> None:
    fit, color = study.fit, study.color
    checkup = diagnostic_views.checked(fit)
    blocks.outcome(checkup.status, checkup.verdict)
    blocks.caption(
        "All but the box plots are of normal scores: residuals made normal through the fitted "
        "law, so that the tests and bands hold whatever the tails."
    )
    diagnostic_views.correlograms(fit, None, color, "scores")
    left, right = st.columns(2)
    with left:
        blocks.chart(charts.variogram(diagnostics.variogram(fit), color), "Variogram")
        blocks.chart(
            charts.qq(fit.normal_scores.dropna(), laws.Normal(), color),
            "Quantiles of the normal scores",
        )
    with right:
        blocks.chart(
            charts.box_plots(fit.std_residuals, "Residual over its scale", color),
            "Box plots of the residuals",
        )
        blocks.chart(
            charts.histogram(fit.normal_scores.dropna(), "Normal score", color),
            "Histogram of the normal scores",
        )
    blocks.tests(checkup.tests.values(), "drift_tests")
    blocks.download(
        pd.concat([fit.residuals, fit.std_residuals, fit.normal_scores], axis=1),
        "drift_residuals",
        "Download the residuals",
    )


def _models(study: Study) -> None:
    fit = study.fit
    orders = list(dict.fromkeys([fit.model.order, (1, 1), (4, 0)]))
    found = jobs.result(
        ("drift models", fit),
        "Fitting each model",
        lambda progress: tvarma.select(fit.data, orders, base=fit.model, progress=progress),
    )
    table, score = found.table, "{:,.1f}".format
    columns = {
        "MSE": (table["mse"], number),
        "RMSE": (table["rmse"], number),
        "MAE": (table["mae"], number),
        "Log-likelihood": (table["loglik"], score),
        "BIC": (table["bic"], score),
    }
    blocks.sentence(
        f"By BIC, the best is {found.best.model.label}. The lowest MSE is that of "
        f"{table['mse'].idxmin()}, and the lowest MAE that of {table['mae'].idxmin()}."
    )
    notes = table["notes"]
    for text in fit.warnings:  # these stand at the top of the page
        notes = notes.str.replace(text, "").str.strip()
    blocks.table(noted(tabulate("Model", dict(columns)), notes), "drift_models", table)
    blocks.caption(
        "The errors are one step ahead, in the sample and on the same dates. MSE favours the "
        "normal law, whose fit all but minimises it. With heavy tails, go by the likelihood."
    )


def _forecast(study: Study) -> None:
    top, section = st.container(), study.section
    with st.container(horizontal=True, gap="large"):
        st.slider(
            "Periods ahead", 1, 250, 20, help="How far to forecast.", **state.kept("drift_horizon")
        )
        blocks.choice(
            "Past the last date",
            ["Hold", "Extend"],
            "drift_beyond",
            "Hold the curves at their last value, or extend their polynomials.",
        )
    past, table = state.remember(
        ("drift forecast", study.fit, section), lambda: section._forecast(study.fit)
    )
    with top:
        title = _tails.FORMS[section.form or ""].replace("Logarithm", "Value")
        blocks.chart(
            charts.fan(past, table, title, study.color, percent=study.percent),
            "Forecast and its bands",
        )
        negative = (
            " The band reaches below zero, which these values never do: look at their logarithms."
            * bool(past.min() > 0 > table["lower_95"].min())
        )
        blocks.caption(
            f"{BEYOND[section.beyond]} The bands are quantiles of 20,000 simulated futures, and "
            f"take the parameters as known.{negative}"
        )
    blocks.table(
        forecast_table(table, percent if study.percent else partial(number, digits=5)),
        "drift_forecast",
        table,
    )


_VIEWS = {
    "Coefficients": _paths,
    "Spectrum": _spectrum,
    "Residuals": _residuals,
    "Compare models": _models,
    "Forecast": _forecast,
}


def show(series: Dataset, form: str) -> Drift:
    fit, name = _fitted(series, form), series.names[0]
    test, sound = _tests(fit).get("lags"), fit.stationary and fit.invertible
    shown = (
        [
            Metric(
                "Drift p-value",
                p_value(test.p_value),
                "they drift" if test.rejected else "no sign of drift",
                "Below 0.05, the AR and MA coefficients are not constant.",
            )
        ]
        if test
        else []
    )
    shown += [
        Metric(
            title,
            write(fit.coefficients[key].iloc[-1]),
            f"from {write(fit.coefficients[key].iloc[0])}",
            "Its value on the last date, and on the first.",
        )
        for key, title, write in (
            ("ar1", "First AR coefficient", "{:.2f}".format),
            ("ma1", "First MA coefficient", "{:.2f}".format),
            ("scale", "Scale", percent if form == "returns" else number),
        )
        if key in fit.coefficients
    ][:2]
    warnings = list(fit.warnings)
    if not fit.finite_variance:
        warnings.append(_tails.NO_VARIANCE)
    blocks.sentence(
        f"{name}, in {form}, under {fit.model.label}, by {METHODS[fit.method]}. "
        f"{test.verdict if test else ''}"
    )
    blocks.figures(
        [
            *shown,
            Metric(
                "Largest root",
                f"{fit.roots.max().max():.2f}",
                "stable and invertible" if sound else "not below 1",
                "The largest inverse root at any date. It must stay below 1.",
            ),
        ],
        [*series._notices(), *of_fit(warnings)],
    )
    if form in ("values", "returns"):
        truth.show(series.names, fit)
    section = Drift(
        name,
        form,
        fit.model,
        fit.method,
        state.value("drift_horizon", 20),
        (state.value("drift_beyond") or "hold").lower(),
    )
    view = blocks.tabs("drift", list(_VIEWS))
    with navigation.explained():
        _VIEWS[view](Study(section, fit, blocks.color(name)))
    return section
