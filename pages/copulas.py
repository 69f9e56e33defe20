"""How two series move together: the copula that fits, and one's forecast given the other."""

import streamlit as st

from core import copula
from core.present import copulas
from pages.runtime import navigation, state, workspace
from pages.views.copulas import choice, forecast, many, settings
from pages.widgets import blocks, explanations, truth

with navigation.page("copulas"):
    with st.sidebar:
        chosen = settings.pick()
    study = choice.show(chosen)
    selection, linked = study.selection, study.linked
    truth.show(chosen.pair, linked.dependence)
    views = {"dependence": "Dependence", "ranking": "Ranking", "fit": "Fit", "forecast": "Forecast"}
    if len(chosen.dataset.names) > 2:
        views["all_series"] = "All series"
    match blocks.tabs("copulas", views):
        case "dependence":
            blocks.draw(copulas.dependence(linked))
        case "ranking":
            choice.ranking(study)
        case "fit":
            kernel = state.remember(("kernel", chosen), lambda: copula.kernel_density(linked.u))
            blocks.draw(copulas.against_the_data(selection, linked, kernel))
        case "forecast":
            forecast.show(study)
        case "all_series":
            many.show(study)
    blocks.how_it_works(explanations.COPULAS)
    section = copulas.Copulas(
        chosen.pair, linked.model, chosen.criterion, chosen.statistic, chosen.unequal_tails
    )
    workspace.add_report_section(section)
    workspace.code(section._code(chosen.dataset))
