"""Positions: where their risk comes from, stress tests, and other ways to hold them."""

import streamlit as st

from core.present.scripts import report_code
from core.report import sections
from pages.runtime import navigation, workspace
from pages.views.portfolio import allocation, holdings, views
from pages.widgets import blocks, explanations, position, question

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
    workspace.code(report_code(report), sections.Contributions()._code(report), code)
