"""Whether the dependence moves, its path under each model, and its forecast."""

import streamlit as st

from core.present import dependence
from pages.runtime import navigation, state, workspace
from pages.views.dynamic_dependence import autoregression, copulas, forecast, study, views
from pages.widgets import blocks, explanations, truth

with navigation.page("dynamic_dependence"):
    with st.sidebar:
        settings = study.pick()
    models = study.show(settings)
    fit, selection = models.fit, models.selection
    truth.show(settings.names, fit, selection.fits.values())
    labels = {
        "correlation": "Correlation",
        "matrix": "Matrix",
        "volatility": "Volatility",
        "ranking": "Ranking",
        "tests": "Tests",
        "copulas": "Copulas",
        "forecast": "Forecast",
        "var": "VAR",
    }
    with navigation.explained():
        match blocks.tabs("dynamic", labels):
            case "correlation":
                views.correlation(models)
            case "matrix":
                views.matrix(models)
            case "volatility":
                blocks.draw(dependence.volatility(fit, state.source().names, settings.percent))
            case "ranking":
                blocks.draw([*dependence.ranking(selection), *dependence.estimates(fit)])
            case "tests":
                blocks.draw(dependence.tests(models.stability, models.data[list(settings.pair)]))
            case "copulas":
                copulas.show(models)
            case "forecast":
                forecast.show(models)
            case "var":
                autoregression.show(models)
    blocks.how_it_works(explanations.DYNAMIC)
    workspace.add_report_section(models.section)
    workspace.code(models.section._code(settings.dataset))
