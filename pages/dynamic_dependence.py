"""Whether the dependence moves, its path under each model, and its forecast."""

import streamlit as st

from pages.runtime import navigation, workspace
from pages.views.dynamic_dependence import autoregression, copulas, forecast, study, views
from pages.widgets import blocks, explanations, truth

with navigation.page("dynamic_dependence"):
    with st.sidebar:
        settings = study.pick()
    found = study.show(settings)
    truth.show(settings.names, found.fit, found.selection.fits.values())
    shown = {
        "Correlation": views.correlation,
        "Matrix": views.matrix,
        "Volatility": views.volatility,
        "Ranking": views.ranking,
        "Tests": views.tests,
        "Copulas": copulas.show,
        "Forecast": forecast.show,
        "VAR": autoregression.show,
    }
    with navigation.explained():
        shown[blocks.tabs("dynamic", list(shown))](found)
    blocks.how_it_works(explanations.DYNAMIC)
    workspace.add_report_section(found.section)
    workspace.code(found.section._code(settings.dataset))
