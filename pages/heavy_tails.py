"""How heavy the tails are, and whether the dynamics drift."""

import streamlit as st

from pages.runtime import navigation, state, workspace
from pages.views.heavy_tails import drift, tails
from pages.widgets import blocks, explanations, model

with navigation.page("heavy_tails"):
    with st.sidebar:
        series = model.pick_series()
        form = tails.pick_form(series)
    questions = ["How heavy are the tails?", "Do the dynamics drift?"]
    about = "Laws with heavy tails, or ARMA models whose coefficients move."
    first = (
        blocks.choice("Question", questions, "tails_question", about, hidden=True) == questions[0]
    )
    section = tails.show(series, form) if first else drift.show(series, form)
    workspace.add_report_section(section)
    blocks.how_it_works(explanations.HEAVY_TAILS)
    workspace.code(section._code(state.dataset()))
