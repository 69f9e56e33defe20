"""What is left in a model's residuals, or what a raw series holds."""

import streamlit as st

from pages.shell import blocks, diagnostic_views, explanations, model, navigation, state, takeaway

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
    takeaway.offer(section := diagnostic_views.section(subject, checkup))
    takeaway.code(section._code(state.dataset()))
