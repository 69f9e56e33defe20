"""What is left in a model's residuals, or what a raw series holds."""

import streamlit as st

from pages.runtime import navigation, state, workspace
from pages.views import diagnostics as diagnostic_views
from pages.widgets import blocks, explanations, model

with navigation.page("diagnostics"):
    with st.sidebar:
        series = model.pick_series()
        choice = diagnostic_views.pick_subject(series)
    subject = diagnostic_views.subject_of(series, choice)
    with st.sidebar:
        checkup = diagnostic_views.checked(subject.tested, *diagnostic_views.pick_reach(subject))

    diagnostic_views.answer(subject, checkup)
    view = blocks.tabs("diagnostics", list(diagnostic_views.VIEWS))
    with navigation.explained():
        diagnostic_views.VIEWS[view](subject, checkup)
    blocks.how_it_works(explanations.DIAGNOSTICS)
    workspace.add_report_section(section := diagnostic_views.section(subject, checkup))
    workspace.code(section._code(state.dataset()))
