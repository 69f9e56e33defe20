"""Positions: where their risk comes from, stress tests, and other ways to hold them."""

import streamlit as st

from core.report import sections
from core.report._script import report_code
from pages.shell import blocks, explanations, navigation, position, question, takeaway
from pages.shell.portfolio import allocation, holdings, views

with navigation.page("portfolio"):
    top = st.container()
    with st.expander("Positions", expanded=True, icon=":material/edit:"):
        holdings.edit()
    with top, navigation.explained(ending=True):
        report = question.current_report(position.table_positions())
        views.answer(report)

    shown = {
        "Contributions": views.contributions,
        "Methods": views.methods,
        "Stress": views.stress,
        "Allocation": allocation.allocation,
        "Walk forward": allocation.walk_forward,
    }
    view, code = blocks.tabs("portfolio", list(shown)), ""
    with navigation.explained():
        code = shown[view](report)
    blocks.how_it_works(explanations.PORTFOLIO)
    takeaway.code(report_code(report), sections.Contributions()._code(report), code)
