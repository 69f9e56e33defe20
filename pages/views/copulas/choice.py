"""The ranking of the families, the choice of one, and the answer at the top of the page."""

from dataclasses import dataclass

import streamlit as st

from core import InputError, copula
from core.present import copulas
from pages.runtime import jobs, state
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
        lambda progress: copulas.rank(margins, settings.criterion, progress),
    )
    tested = jobs.run(
        ("copula tests", settings),
        f"Refitting each family to {copulas.REPLICATIONS} simulated samples",
        lambda progress: copulas.rank(margins, settings.criterion, progress, test=True),
        button="Test the goodness of fit",
    )
    selection = tested or selection
    help = "The family for the figures, charts and forecast."
    chosen = pick_fit("Copula", selection.fits, selection.best, help, "copula")
    linked = state.remember(
        ("linked", settings, chosen.copula.label), lambda: copulas.with_family_of(margins, chosen)
    )
    with top:
        blocks.draw(copulas.answer(selection, linked, notices_of(settings.dataset, settings.pair)))
    return Study(settings, selection, linked)
