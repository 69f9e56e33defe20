"""Whether the dependence moves, its path under each model, and its forecast."""

import streamlit as st

from pages.shell import blocks, explanations, navigation, takeaway
from pages.shell.classroom import truth
from pages.shell.dynamic import autoregression, copulas, forecast, study, views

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
    takeaway.offer(found.section)
    takeaway.code(found.section._code(settings.dataset))
