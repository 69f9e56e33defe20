"""Copulas that move, each against its static form."""

import math

import pandas as pd
import streamlit as st

from core import charts, copula
from core import multivariate as mv
from core._parallel import parallel_map
from core.copula._families import FAMILIES
from pages.runtime import jobs, state
from pages.views.copulas.settings import option
from pages.views.dynamic_dependence import views
from pages.views.dynamic_dependence.study import Study
from pages.widgets import blocks


def linked(study: Study, names: tuple[str, ...]) -> copula.LinkedFit:
    model = copula.Linked(study.settings.margin, "student")
    return jobs.result(
        ("dynamic margins", study.settings.key, names),
        "Fitting the margins",
        lambda _: model.fit(study.data[list(names)]),
    )


def _family(negative: bool) -> tuple[str, int]:
    choices = {
        FAMILIES[name].title: (name, 0) for name in ("gaussian", "student", "frank", "amh", "fgm")
    }
    for kind in (copula.Clayton, copula.Gumbel, copula.Joe):
        choices |= {
            kind(2, rotation=angle).label: (kind.name, angle)
            for angle in ((90, 270) if negative else (0, 180))
        }
    return choices[
        option(
            "Family",
            {title: title for title in choices},
            "The shape of the dependence. Its strength moves.",
            state.key("dynamic_family", negative),
        )
    ]


def _comparison(fits: list[mv.DynamicCopulaFit]) -> None:
    static = fits[0].static
    rows = {"Static": (static.loglik, static.bic, "")} | {
        name_of(fit): (fit.loglik, fit.bic, "Yes" if fit.beats_static else "No") for fit in fits
    }
    table = pd.DataFrame.from_dict(
        rows, "index", columns=["Log-likelihood", "BIC", "Beats the static form"]
    ).rename_axis("Dynamics")
    blocks.table(
        table.map(lambda x: x if isinstance(x, str) else "" if math.isnan(x) else f"{x:,.1f}"),
        "dynamic_copulas",
        table,
    )
    blocks.caption(
        "The local likelihood uses later data, so it only describes the past. Its figure leaves "
        "each period out of its own estimate."
    )


def name_of(fit: mv.DynamicCopulaFit) -> str:
    return fit.model.title[0].upper() + fit.model.title[1:]


def show(study: Study) -> None:
    settings, margins = study.settings, linked(study, study.settings.pair)
    left, right = st.columns(2)
    with left:
        family, rotation = _family(margins.copula.tau < 0)
    width = right.number_input(
        "Bandwidth of the local likelihood",
        5,
        100_000,
        None,
        25,
        placeholder="By cross-validation",
        **state.kept("dynamic_width"),
        help="How many periods it reaches on each side.",
    )
    models = [
        *([mv.DccCopula(family)] if family in ("gaussian", "student") else []),
        mv.PattonCopula(family, rotation=rotation),
        mv.LatentCopula(family, rotation=rotation),
    ]
    key = (settings.key, settings.pair, family, rotation)
    fits = jobs.result(
        ("dynamic copulas", key),
        "Fitting the dynamic copulas",
        lambda progress: parallel_map(lambda model: model.fit(margins), models, progress),
    )
    local = state.remember(
        ("local copula", key, width),
        lambda: mv.LocalCopula(family, rotation=rotation, bandwidth=width).fit(margins),
    )
    best = min(fits, key=lambda fit: (not fit.converged, fit.bic))
    blocks.sentence(
        f"The best dynamics by BIC: {best.model.title}. {best.verdict}"
        if best.beats_static
        else (
            "By BIC the static copula is best. Its nearest rival is shown below: "
            f"{best.model.title}."
        )
    )
    blocks.warnings(
        list(
            dict.fromkeys(
                [
                    *best.warnings,
                    *(f"{name_of(fit)}: {fit.warnings[0]}" for fit in fits if not fit.converged),
                ]
            )
        )
    )
    paths = pd.DataFrame({name_of(fit): fit.path.tau.iloc[:, 0] for fit in [*fits, local]}).assign(
        Static=best.static.copula.tau
    )
    blocks.chart(charts.moving_dependence(paths, "Kendall's tau"), "Kendall's tau through time")
    blocks.download(paths, "copula_paths")
    _comparison([*fits, local])
    blocks.heading(f"{best.label}: parameters and forecast")
    views.parameters(best.table, "dynamic_copula_parameters")
    ahead = state.remember(("copula forecast", best), lambda: best.forecast(60))
    blocks.chart(
        charts.dependence_forecast(paths[name_of(best)], ahead.tau.iloc[:, 0], "Kendall's tau"),
        "Forecast of Kendall's tau",
    )
    blocks.download(
        pd.DataFrame({"parameter": ahead.parameter.iloc[:, 0], "tau": ahead.tau.iloc[:, 0]}),
        "copula_forecast",
    )
