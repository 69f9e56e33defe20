"""A GARCH model of one series: its history, forecast, parameters and rivals."""

import streamlit as st

from core.report import sections
from pages.runtime import navigation, state, workspace
from pages.views import volatility as volatility_views
from pages.widgets import blocks, explanations, model, position, truth

with navigation.page("volatility"):
    with st.sidebar:
        series = model.pick_series()
        garch = model.pick_model()
    fit = model.fitted(series, garch)

    volatility_views.answer(fit, series)
    truth.show(series.names, fit)
    volatility_views.VIEWS[blocks.tabs("volatility", list(volatility_views.VIEWS))](fit)
    if st.button(
        "Measure risk with this model",
        icon=":material/arrow_forward:",
        help="Opens Value at Risk on this series and this model.",
    ):
        position.adopt(series.names[0])
        navigation.go("value_at_risk")
    blocks.how_it_works(explanations.garch(garch))
    workspace.add_report_section(
        section := sections.Volatility(series.names[0], garch, state.value("forecast_horizon", 30))
    )
    workspace.code(section._code(state.dataset()))
