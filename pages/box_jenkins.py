"""From a transformation to a forecast, in six steps or one automatic choice."""

import streamlit as st

from core.present.exercise import task
from pages.runtime import navigation, workspace
from pages.views.box_jenkins import exercise, regressors, results, settings, steps
from pages.widgets import blocks, explanations, model, truth

VIEWS = {
    "1_transform": ("1 Transform", steps.transform),
    "2_stationarity": ("2 Stationarity", steps.stationarity),
    "3_identify": ("3 Identify", steps.identify),
    "4_estimate": ("4 Estimate", results.estimate),
    "5_validate": ("5 Validate", results.validate),
    "6_forecast": ("6 Forecast", results.forecast),
}

with navigation.page("box_jenkins"):
    with st.sidebar:
        series = model.pick_series()
        target = settings.pick_target(series)
        controls, more = st.container(), st.container()
    with navigation.explained(), more:
        target = regressors.pick(target)
    study = settings.pick_study(target, controls)

    if settings.is_exercise():
        blocks.draw(task(study))
        view = blocks.view("exercise", **VIEWS, compare=("7 Compare", exercise.compare))
    else:
        results.answer(study, series._notices())
        if target.kind == series.kind:
            truth.show(series.names, study.fit)
        labels = {key: label for key, (label, _) in VIEWS.items()}
        _, view = VIEWS[blocks.tabs("box_jenkins", labels, first=5)]
    with navigation.explained():
        view(study)
    blocks.how_it_works(explanations.BOX_JENKINS)
    workspace.add_report_section(results.section(study))
    workspace.code(results.code(study))
