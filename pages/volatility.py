"""A GARCH model of one series: its history, forecast, parameters and rivals."""

import streamlit as st

from pages.shell import (
    blocks,
    explanations,
    jobs,
    model,
    navigation,
    position,
    state,
    volatility_views,
)

with navigation.page("volatility"):
    dataset = state.dataset()
    with st.sidebar:
        name = st.selectbox(
            "Series",
            dataset.names,
            key=state.key("series", *dataset.names),
            persist_state="session",
            help="It is modelled on its own full history.",
        )
        garch = model.pick_model()
    series = state.remember(("series", dataset, name), lambda: dataset.select(name))
    fit = jobs.run(
        ("fit", dataset, name, garch), "Fitting the model", lambda _: garch.fit(series.returns())
    )
    assert fit is not None

    volatility_views.answer(fit)
    blocks.warnings([finding.message for finding in series.findings])
    volatility_views.VIEWS[blocks.tabs("volatility", list(volatility_views.VIEWS))](fit)
    if st.button(
        "Measure risk with this model",
        icon=":material/arrow_forward:",
        help="Opens Value at Risk on this series and this model.",
    ):
        position.adopt(name)
        navigation.go("value_at_risk")
    blocks.how_it_works(explanations.garch(garch))
