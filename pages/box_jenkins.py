"""From a transformation to a forecast, in six steps or one automatic choice."""

import streamlit as st

from core._notices import of_fit
from pages.runtime import navigation, state, workspace
from pages.views.box_jenkins import results, settings, steps
from pages.widgets import blocks, explanations, model, truth

with navigation.page("box_jenkins"):
    with st.sidebar:
        series = model.pick_series()
        target = settings.pick_target(series)
        controls = st.container()
    study = settings.pick_study(target, controls)

    results.answer(study, [*series._notices(), *of_fit(study.warnings)])
    if target.kind == series.kind:
        truth.show(series.names, study.fit)
    views = {
        "1 Transform": steps.transform,
        "2 Stationarity": steps.stationarity,
        "3 Identify": steps.identify,
        "4 Estimate": results.estimate,
        "5 Validate": results.validate,
        "6 Forecast": results.forecast,
    }
    view = blocks.tabs("box_jenkins", list(views), first=5)
    with navigation.explained():
        views[view](study)
    blocks.how_it_works(explanations.BOX_JENKINS)
    workspace.add_report_section(section := results.section(study))
    workspace.code(section._code(state.dataset()))
