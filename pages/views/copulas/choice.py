"""The answer at the top of the Copulas page, and the ranking behind it."""

import math
from dataclasses import dataclass

import pandas as pd
import streamlit as st

from core import InputError, copula
from core._format import count, number, p_value, percent
from core._notices import of_fit
from core._types import Progress
from core.copula._describe import describe, joint_extremes
from core.present.blocks import Metric
from pages.runtime import jobs, state
from pages.views.copulas.settings import Settings, doubts, option
from pages.widgets import blocks

_REPLICATIONS = 499


@dataclass(frozen=True, eq=False)
class Study:
    settings: Settings
    selection: copula.Selection
    linked: copula.LinkedFit


def select(
    settings: Settings, linked: copula.LinkedFit, progress: Progress, replications: int = 0
) -> copula.Selection:
    return copula.select(
        linked.u,
        criterion=settings.criterion,
        method=settings.model.method,
        replications=replications,
        progress=progress,
    )


def _figures(fit: copula.CopulaFit) -> list[Metric]:
    (falls, rises), negative = joint_extremes(fit.copula), fit.copula.tau < 0
    limits = [
        "at the 1% level" if negative else f"at 1%; limit {percent(limit, 0)}"
        for limit in fit.copula.tail_dependence
    ]
    meaning = (
        "When the first series has one of its {} 1% of moves, the chance that the second is as "
        "extreme. Its limit is the tail dependence."
    )
    return [
        Metric(
            "Copula",
            fit.copula.label,
            count(fit.nobs, "observation"),
            "The family that the views below use.",
        ),
        Metric(
            "Kendall's tau",
            f"{fit.copula.tau:.2f}",
            "of this copula",
            "From -1 to 1: how much more often the two move the same way than opposite ways.",
        ),
        Metric(
            "Fall with a rise" if negative else "Joint falls",
            percent(falls, 0),
            limits[0],
            meaning.format("worst"),
        ),
        Metric(
            "Rise with a fall" if negative else "Joint rises",
            percent(rises, 0),
            limits[1],
            meaning.format("best"),
        ),
    ]


def show(settings: Settings) -> Study:
    first, second = settings.pair
    if first == second:
        raise InputError(
            f"A copula needs at least two series, and the data in use hold only {first}."
        )
    margins, top = settings.linked(settings.pair), st.container()
    selection = jobs.result(
        ("copulas", settings),
        "Fitting every family",
        lambda progress: select(settings, margins, progress),
    )
    tested = jobs.run(
        ("copula tests", settings),
        f"Refitting each family to {_REPLICATIONS} simulated samples",
        lambda progress: select(settings, margins, progress, _REPLICATIONS),
        button="Test the goodness of fit",
    )
    selection = tested or selection
    with st.sidebar:
        labels = sorted(selection.fits)
        label = option(
            "Copula",
            {"best": "the best"} | {name: name for name in labels},
            "The family for the figures, charts and forecast.",
            state.key("copula", *labels),
        )
    chosen = selection.fits.get(label, selection.best).copula
    linked = state.remember(
        ("linked", settings, chosen.label),
        lambda: margins.with_copula(chosen.name, getattr(chosen, "rotation", 0)),
    )
    with top:
        if tested:
            blocks.outcome(
                None if tested.all_rejected else "passed", f"{first} and {second}: {tested.verdict}"
            )
        else:
            blocks.sentence(
                f"{first} and {second}: {selection.verdict} The best of these families may still "
                "fit poorly: test it below."
            )
        if chosen.label != selection.best.copula.label:
            blocks.sentence(
                f"You chose the {chosen.label} copula instead. {describe(linked.copula)}"
            )
        notices = [*doubts(settings.dataset, settings.pair), *of_fit(linked.warnings)]
        blocks.figures(_figures(linked.dependence), notices)
    return Study(settings, selection, linked)


def ranking_table(selection: copula.Selection, name: str) -> None:
    table = selection.table
    fitted = table.loc[[label in selection.fits for label in table.index]]
    formats = {
        "loglik": ("Log-likelihood", "{:,.1f}".format),
        "aic": ("AIC", "{:,.1f}".format),
        "bic": ("BIC", "{:,.1f}".format),
        "cv": ("Held-out", "{:,.1f}".format),
        "tau": ("Tau", "{:.2f}".format),
        "lower_tail": ("Lower tail", "{:.0%}".format),
        "upper_tail": ("Upper tail", "{:.0%}".format),
        "statistic": ("Distance W", number),
        "critical_value": ("5% limit", number),
        "p_value": ("p-value", p_value),
    }
    shown = pd.DataFrame(
        {
            title: ["" if math.isnan(x) else write(x) for x in fitted[column]]
            for column, (title, write) in formats.items()
            if fitted[column].notna().any()
        },
        fitted.index.rename("Copula"),
    )
    blocks.table(shown, name, table)
    blocks.caption(
        "Lower AIC and BIC are better, and so is a higher held-out log-likelihood (five-fold "
        "cross-validation)."
    )
    blocks.caption(
        "The tails are limits, and means over the pairs if there are several. The test refits "
        "each family by tau."
    )
    if aside := [table["notes"][label] for label in table.index if label not in selection.fits]:
        st.caption("**Set aside**\n\n" + blocks.bullets(aside))


def ranking(study: Study) -> None:
    ranking_table(study.selection, "copula_ranking")
    fit = study.linked.dependence
    if fit.n_params:
        blocks.heading(f"Parameters of the {fit.copula.label} copula")
        names = {"theta": "Theta", "correlation": "Correlation", "nu": "Degrees of freedom"}
        shown = fit.table.map(number).rename(names).rename_axis("Parameter")
        blocks.table(
            shown.set_axis(["Estimate", "Standard error", "Robust standard error"], axis=1),
            "copula_parameters",
            fit.table,
        )
    blocks.heading("Model of each series")
    models = {name: margin.model.label for name, margin in study.linked.margins.items()}
    blocks.table(pd.Series(models, name="Model").rename_axis("Series").to_frame(), "copula_margins")
