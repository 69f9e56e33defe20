"""Do the dynamics drift?"""

import pandas as pd
import streamlit as st

from core import tvarma
from core.data import Dataset
from core.present import drift, heavy_tails
from core.present.choices import INNOVATIONS, MAX_DEGREE, METHODS
from core.present.formats import Progress
from pages.runtime import jobs, navigation, state
from pages.widgets import blocks, checks, truth
from pages.widgets.model import pick_horizon

_ORDERS = [*drift.ORDERS, (2, 1), (2, 2), (0, 2), (6, 0), (0, 0)]
_VIEWS = {
    "coefficients": "Coefficients",
    "spectrum": "Spectrum",
    "residuals": "Residuals",
    "compare_models": "Compare models",
    "forecast": "Forecast",
}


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
            usual = drift.usual_mean(form)
            mean = blocks.option(
                "Mean",
                {name: name for name in (usual, "constant", "varying", "zero")},
                "A varying mean is a curve too.",
                f"drift_mean_{usual}",
            )
    values, base = heavy_tails.values_in(series, form), tvarma.TvArma(degree=degree, mean=mean)
    request = (
        base,
        None if order == "auto" else _ORDERS[list(orders).index(order) - 1],
        None if law == "auto" else law,
    )
    model = jobs.result(
        ("drift model", series, form, request),
        "Choosing a model",
        lambda progress: drift.automatic(values, *request, progress),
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


def _residuals(fit: tvarma.TvArmaFit, color: str) -> None:
    blocks.draw(drift.residuals(fit, checks.checked(fit), color))
    blocks.download(
        pd.concat([fit.residuals, fit.std_residuals, fit.normal_scores], axis=1),
        "drift_residuals",
        "Download the residuals",
    )


def _models(fit: tvarma.TvArmaFit) -> None:
    orders = list(dict.fromkeys([fit.model.order, (1, 1), (4, 0)]))
    selection = jobs.result(
        ("drift models", fit),
        "Fitting each model",
        lambda progress: tvarma.select(fit.data, orders, base=fit.model, progress=progress),
    )
    blocks.draw(drift.ranking(selection, fit.warnings))


def _forecast(fit: tvarma.TvArmaFit, form: str, color: str) -> None:
    top = st.container()
    with st.container(horizontal=True, gap="large"):
        horizon = pick_horizon("period", 20, "drift_horizon")
        beyond = blocks.choice(
            "Past the last date",
            {"hold": "Hold", "extend": "Extend"},
            "drift_beyond",
            "Hold the curves at their last value, or extend their polynomials.",
        )
    ahead = state.remember(
        ("drift forecast", fit, horizon, beyond),
        lambda: drift.forecast_of(fit, form, horizon, beyond),
    )
    with top:
        blocks.draw(drift.forecast_chart(fit, ahead, form, beyond, color))
    blocks.draw(drift.forecast_table(ahead, form))


def show(series: Dataset, form: str) -> drift.Drift:
    fit, color = _fitted(series, form), blocks.color(series.names[0])
    blocks.draw(drift.answer(fit, form, series._notices()))
    if form in ("values", "returns"):
        truth.show(series.names, fit)
    view = blocks.tabs("drift", _VIEWS)
    with navigation.explained():
        match view:
            case "coefficients":
                local = jobs.result(("local", fit), "Fitting each stretch", lambda _: fit.local())
                blocks.draw(drift.coefficients(fit, local, form, color))
                blocks.download(fit.coefficients, "coefficient_paths", "Download the paths")
            case "spectrum":
                blocks.draw(drift.spectrum(fit))
            case "residuals":
                _residuals(fit, color)
            case "compare_models":
                _models(fit)
            case "forecast":
                _forecast(fit, form, color)
    horizon, beyond = state.value("drift_horizon", 20), state.value("drift_beyond") or "hold"
    return drift.Drift(series.names[0], form, fit.model, fit.method, horizon, beyond)
