"""How two series move together: the copula that fits, and one's forecast given the other."""

import streamlit as st

from core.report import sections
from pages.runtime import navigation, workspace
from pages.views.copulas import choice, forecast, many, settings, views
from pages.widgets import blocks, explanations, truth

with navigation.page("copulas"):
    with st.sidebar:
        chosen = settings.pick()
    study = choice.show(chosen)
    truth.show(chosen.pair, study.linked.dependence)
    shown = {
        "Dependence": views.dependence,
        "Ranking": choice.ranking,
        "Fit": views.fit,
        "Forecast": forecast.show,
    }
    if len(chosen.dataset.names) > 2:
        shown["All series"] = many.show
    shown[blocks.tabs("copulas", list(shown))](study)
    blocks.how_it_works(explanations.COPULAS)
    workspace.add_report_section(section := sections.Copulas(chosen.pair, study.linked.model))
    workspace.code(section._code(chosen.dataset))
