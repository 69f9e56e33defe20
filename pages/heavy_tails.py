"""How heavy the tails are, and whether the dynamics drift."""

import streamlit as st

from pages.shell import blocks, explanations, model, navigation, state, takeaway
from pages.shell.heavy_tails import drift, tails

with navigation.page("heavy_tails"):
    with st.sidebar:
        series = model.pick_series()
        form = tails.pick_form(series)
    questions = {"How heavy are the tails?": tails.show, "Do the dynamics drift?": drift.show}
    section = questions[
        blocks.choice(
            "Question",
            list(questions),
            "tails_question",
            "Laws with heavy tails, or ARMA models whose coefficients move.",
            hidden=True,
        )
    ](series, form)
    takeaway.offer(section)
    blocks.how_it_works(explanations.HEAVY_TAILS)
    takeaway.code(section._code(state.dataset()))
