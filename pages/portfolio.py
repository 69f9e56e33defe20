"""Positions: where their risk comes from, stress tests, and other ways to hold them."""

import streamlit as st

from core.present.value_at_risk import report_code
from core.report import sections
from pages.runtime import navigation, workspace
from pages.views.portfolio import allocation, holdings, pairing, views
from pages.widgets import blocks, explanations, position, question

with navigation.page("portfolio"):
    top = st.container()
    with st.expander("Positions", expanded=True, icon=":material/edit:"):
        holdings.edit()
    with top, navigation.explained(ending=True):
        pairing.settle()
        report = question.current_report(position.table_positions())
        views.answer(report)

    view = blocks.view(
        "portfolio",
        contributions=("Contributions", views.parts),
        methods=("Methods", views.methods),
        stress=("Stress", views.stress),
        allocation=("Allocation", allocation.allocation),
        walk_forward=("Walk forward", allocation.walk_forward),
    )
    code = ""
    with navigation.explained():
        code = view(report)
    blocks.how_it_works(explanations.PORTFOLIO)
    workspace.code(report_code(report), sections.Contributions()._code(report), code)
