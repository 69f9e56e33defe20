"""Copulas that move, each against its static form."""

import streamlit as st

from core import copula
from core import multivariate as mv
from core.present import dynamic_copulas
from pages.runtime import jobs, state
from pages.views.dynamic_dependence.study import Study
from pages.widgets import blocks


def linked(study: Study, names: tuple[str, ...]) -> copula.LinkedFit:
    model = copula.Linked(study.settings.margin, "student")
    return jobs.result(
        ("dynamic margins", study.settings.key, names),
        "Fitting the margins",
        lambda _: model.fit(study.data[list(names)]),
    )


def show(study: Study) -> None:
    settings, margins = study.settings, linked(study, study.settings.pair)
    left, right = st.columns(2)
    families = dynamic_copulas.families(negative := margins.copula.tau < 0)
    with left:
        label = blocks.option(
            "Family",
            {label: label for label in families},
            "The shape of the dependence. Its strength moves.",
            state.key("dynamic_family", negative),
        )
    family, rotation = families[label]
    width = right.number_input(
        "Bandwidth of the local likelihood",
        5,
        100_000,
        None,
        25,
        placeholder="By cross-validation",
        disabled=family == "skew-student",
        **state.kept("dynamic_width"),
        help="How many periods it reaches on each side.",
    )
    key = (settings.key, settings.pair, family, rotation)
    fits = jobs.result(
        ("dynamic copulas", key),
        "Fitting the dynamic copulas",
        lambda progress: dynamic_copulas.fit_each(margins, family, rotation, progress),
    )
    local = None
    if family != "skew-student":
        local = state.remember(
            ("local copula", key, width),
            lambda: mv.LocalCopula(family, rotation=rotation, bandwidth=width).fit(margins),
        )
    blocks.draw(dynamic_copulas.comparison(fits, local))
    best = dynamic_copulas.best_of(fits)
    ahead = state.remember(("copula forecast", best), lambda: best.forecast(60))
    blocks.draw(dynamic_copulas.forecast(best, ahead))
