"""How heavy are the tails?"""

import streamlit as st

from core import diagnostics
from core.data import Dataset
from core.present import heavy_tails
from pages.runtime import jobs, state
from pages.widgets import blocks, truth

_VIEWS = {
    "fitted_laws": "Fitted laws",
    "log_log_tails": "Log-log tails",
    "qq_plots": "QQ plots",
    "running_variance": "Running variance",
    "1_in_1_000": "1 in 1,000",
}


def pick_form(series: Dataset) -> str:
    forms = heavy_tails.forms_of(series)
    return st.selectbox(
        "Look at its",
        forms,
        format_func=str.capitalize,
        help=(
            "Prices wander, so their returns are what has a law. Logarithms keep a forecast "
            "positive."
        ),
        **state.kept(state.key("tails_form", *forms)),
    )


def show(series: Dataset, form: str) -> heavy_tails.Tails:
    study = jobs.result(
        ("tails", series, form),
        "Fitting three laws",
        lambda _: diagnostics.heavy_tails(heavy_tails.values_in(series, form)),
    )
    blocks.draw(heavy_tails.answer(study, form, series._notices()))
    if form in ("values", "returns"):
        truth.show(series.names, study.stable)
    color = blocks.color(series.names[0])
    match blocks.tabs("tails", _VIEWS):
        case "fitted_laws":
            blocks.draw(heavy_tails.fitted_laws(study, form, color))
            fit = jobs.result(
                ("quantile fit", study),
                "Matching quantiles",
                lambda _: heavy_tails.by_quantiles(study),
            )
            blocks.draw(heavy_tails.stable_fits(study, fit))
        case "log_log_tails":
            blocks.draw(heavy_tails.log_log(study, form, color))
        case "qq_plots":
            blocks.draw(heavy_tails.quantiles(study, form, color))
        case "running_variance":
            blocks.draw(heavy_tails.running_variance(study, state.source().names))
        case "1_in_1_000":
            blocks.draw(heavy_tails.rare_values(study, form))
    return heavy_tails.Tails(series.names[0], form)
