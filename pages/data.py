"""Bring data in, see how they were read, and look at them."""

import streamlit as st

from core.present import datasets
from pages.runtime import navigation
from pages.views.data import explore, sources, status
from pages.widgets import blocks, explanations

with navigation.page("data"):
    dataset, log = status.settings()
    with st.spinner("Checking the values"):
        answer = list(datasets.answer(dataset))
    blocks.draw(answer)
    sources.loader()
    status.notes(dataset)
    explore.views(dataset, log)
    blocks.how_it_works(explanations.DATA)
