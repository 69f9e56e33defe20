"""How heavy the tails are, and whether the dynamics drift."""

import streamlit as st

from pages.runtime import navigation, state, workspace
from pages.views.heavy_tails import drift, tails
from pages.widgets import blocks, explanations, model

QUESTIONS = {
    "how_heavy_are_the_tails": "How heavy are the tails?",
    "do_the_dynamics_drift": "Do the dynamics drift?",
}

with navigation.page("heavy_tails"):
    with st.sidebar:
        series = model.pick_series()
        form = tails.pick_form(series)
    about = "Laws with heavy tails, or ARMA models whose coefficients move."
    question = blocks.choice("Question", QUESTIONS, "tails_question", about, hidden=True)
    half = tails if question == "how_heavy_are_the_tails" else drift
    section = half.show(series, form)
    workspace.add_report_section(section)
    blocks.how_it_works(explanations.HEAVY_TAILS)
    workspace.code(section._code(state.dataset()))
