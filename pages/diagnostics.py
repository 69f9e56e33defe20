"""What is left in a model's residuals, or what a raw series holds."""

import streamlit as st

from core.present import diagnostics
from pages.runtime import navigation, state, workspace
from pages.views import diagnostics as settings
from pages.widgets import blocks, checks, explanations, model

VIEWS = {
    "autocorrelation": ("Autocorrelation", diagnostics.correlation),
    "spectrum": ("Spectrum", diagnostics.spectrum),
    "through_time": ("Through time", diagnostics.history),
    "distribution": ("Distribution", diagnostics.distribution),
    "all_tests": ("All tests", diagnostics.all_tests),
}

with navigation.page("diagnostics"):
    with st.sidebar:
        series = model.pick_series()
        choice = settings.pick_subject(series)
    subject = settings.subject_of(series, choice)
    with st.sidebar:
        checkup = checks.checked(subject.tested, *settings.pick_reach(subject))

    blocks.draw(diagnostics.answer(subject, checkup, series._notices()))
    view = blocks.view("diagnostics", **VIEWS)
    with navigation.explained():
        blocks.draw(view(subject, checkup))
    blocks.how_it_works(explanations.DIAGNOSTICS)
    workspace.add_report_section(section := settings.section(subject, checkup))
    workspace.code(section._code(state.dataset()))
