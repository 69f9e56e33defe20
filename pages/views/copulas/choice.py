"""The ranking of the families, the choice of one, and the answer at the top of the page."""

from dataclasses import dataclass

import streamlit as st

from core import InputError, copula
from core.present import copulas
from core.present.several_series import changes
from pages.runtime import jobs, navigation, state
from pages.views.copulas.settings import Settings
from pages.widgets import blocks
from pages.widgets.pair import notices_of, pick_fit


@dataclass(frozen=True, eq=False)
class Study:
    settings: Settings
    selection: copula.Selection
    linked: copula.LinkedFit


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
        lambda progress: copulas.rank(margins, settings.criterion, progress, settings.families),
    )
    tested = jobs.run(
        ("copula tests", settings, settings.statistic),
        f"Refitting each family to {copulas.REPLICATIONS} simulated samples",
        lambda progress: copulas.rank(
            margins, settings.criterion, progress, settings.families, test=settings.statistic
        ),
        button="Test the goodness of fit",
    )
    selection = tested or selection
    help = "The family for the figures, charts and forecast."
    chosen = pick_fit("Copula", selection.fits, selection.best, help, "copula")
    linked = state.remember(
        ("linked", settings, chosen.copula.label), lambda: copulas.with_family_of(margins, chosen)
    )
    broken = jobs.result(
        ("break", settings.dataset, settings.pair),
        "Looking for a break",
        lambda _: copulas.break_in(changes(settings.dataset, settings.pair)),
    )
    with top:
        notices = notices_of(settings.dataset, settings.pair)
        blocks.draw(copulas.answer(selection, linked, broken, notices))
    return Study(settings, selection, linked)


def ranking(study: Study) -> None:
    blocks.draw([*copulas.ranking(study.selection), *copulas.estimates(study.linked)])
    with navigation.explained():
        if joint := jobs.run(
            ("one step", study.settings, study.linked.copula.label),
            "Fitting the margins and the copula together",
            lambda progress: study.linked.one_step(progress=progress),
            button="Estimate everything in one step",
        ):
            blocks.draw(copulas.one_step(joint))
