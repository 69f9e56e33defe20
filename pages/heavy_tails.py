"""How heavy the tails are, and whether the dynamics drift."""

import streamlit as st

from pages.shell import blocks, explanations, model, navigation, state, takeaway
from pages.shell.heavy_tails import drift, tails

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
    takeaway.offer(section)
    blocks.how_it_works(explanations.HEAVY_TAILS)
    takeaway.code(section._code(state.dataset()))
