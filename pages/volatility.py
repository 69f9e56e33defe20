"""A GARCH model of one series: its history, forecast, parameters and rivals."""

import streamlit as st

from core.present import volatility
from pages.runtime import navigation, state, workspace
from pages.views import volatility as views
from pages.widgets import blocks, explanations, model, position, truth

VIEWS = {
    "history": "History",
    "forecast": "Forecast",
    "fan": "Fan chart",
    "news_impact": "News impact",
    "parameters": "Parameters",
    "checks": "Checks",
    "regressors": "Regressors",
    "long_memory": "Long memory",
    "compare_models": "Compare models",
}

with navigation.page("volatility"):
    with st.sidebar:
        series = model.pick_series()
        garch = model.pick_model()
    fit, color = model.fitted(series, garch), blocks.color(series.names[0])

    blocks.draw(volatility.answer(fit, series._notices(), workspace.request()._length))
    truth.show(series.names, fit)
    match blocks.tabs("volatility", VIEWS):
        case "history":
            blocks.draw(volatility.history(fit, color))
        case "forecast":
            views.forecast(fit, color)
        case "fan":
            views.fan(series, fit, color)
        case "news_impact":
            blocks.draw(volatility.news_impact(fit, color))
        case "parameters":
            blocks.draw(volatility.parameters(fit))
        case "checks":
            views.checks(fit)
        case "regressors":
            views.regressors(series, garch)
        case "long_memory":
            views.long_memory(fit)
        case "compare_models":
            views.out_of_sample(fit)
            views.ranking(fit)
    if st.button(
        "Measure risk with this model",
        icon=":material/arrow_forward:",
        help="Opens Value at Risk on this series and this model.",
    ):
        position.adopt(series.names[0])
        navigation.go("value_at_risk")
    blocks.how_it_works(explanations.garch(garch))
    section = views.section(series.names[0], garch)
    workspace.add_report_section(section)
    workspace.code(section._code(state.dataset()))
