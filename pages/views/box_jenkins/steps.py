"""The steps before a model is estimated: transform, test for stationarity, identify."""

import streamlit as st

from core.present import box_jenkins_steps as steps
from core.present.box_jenkins_study import Study, Target
from pages.runtime import jobs, navigation, state
from pages.views.box_jenkins.settings import adopt, is_exercise
from pages.widgets import blocks


def _decomposition(target: Target, multiplies: bool) -> None:
    with st.container(horizontal=True):
        method = blocks.choice(
            "Method",
            {"stl": "STL", "classical": "Classical"},
            "arima_method",
            "STL lets the season change slowly. The classical one holds it fixed.",
        )
        scheme = blocks.choice(
            "Scheme",
            {"additive": "Additive", "multiplicative": "Multiplicative"},
            state.key("arima_scheme", target.key),
            "Whether the season adds to the trend or multiplies it. Buys-Ballot sets the default.",
            first=1 if multiplies else 0,
        )
    blocks.draw(steps.decomposition(target, method, scheme))


def transform(study: Study) -> None:
    target = study.target
    blocks.draw(steps.transformation(study))
    left, right = st.columns(2)
    with left, navigation.explained():
        blocks.heading("Which power?")
        box_cox = jobs.result(
            ("box_cox", target.key), "Comparing powers", lambda _: steps.suggested_power(target)
        )
        blocks.draw(steps.power(target, box_cox))
    with right, navigation.explained():
        blocks.draw(steps.variances(study))
    blocks.heading("Trend and season")
    tests = steps.trend_tests(study)
    if target.period > 1:
        with navigation.explained():
            tests += steps.season_tests(study)
    blocks.draw(steps.trend_and_season(target, tests))
    window = st.number_input(
        "Moving average over",
        2,
        len(target.values) - 1,
        steps.usual_window(target),
        **state.kept(state.key("arima_window", target.key)),
        width=200,
        help=f"In {target.unit}s. One as long as a season removes that season.",
    )
    blocks.draw(steps.trends(target, window))
    if target.period > 1:
        _decomposition(target, steps.season_multiplies(target, tests))


def stationarity(study: Study) -> None:
    stages = jobs.result(
        ("stationarity", study.target.key, study.treatment),
        "Testing for unit roots",
        lambda progress: steps.stationarity_by_stage(study, progress),
    )
    blocks.draw(steps.stationarity(study, stages))
    stage = next(iter(stages))
    if len(stages) > 1:
        stage = blocks.choice(
            "Show the tests", steps.STAGES, "arima_stage", "Which series the table is for."
        )
    blocks.draw(steps.unit_root_tests(stages[stage]))


def _candidates(study: Study) -> None:
    with st.container(horizontal=True):
        search = blocks.choice(
            "Search",
            {"stepwise": "Stepwise", "exhaustive": "Exhaustive"},
            "arima_search",
            "Stepwise tries the neighbours of the best model so far. Exhaustive tries all.",
        )
        most = st.number_input(
            "Largest p and q",
            1,
            8,
            5,
            **state.kept("arima_most"),
            width=160,
            help="The seasonal orders go up to 2, or to 1 for a season of over 12.",
        )
    selection = jobs.run(
        ("arima_candidates", study.target.key, study.treatment, study.criterion, search, most),
        "Fitting the candidates",
        lambda progress: study.search(most, search == "stepwise", progress),
        button=None if search == "stepwise" else "Fit every candidate",
    )
    if selection is None:
        return
    blocks.draw(steps.best_candidate(selection))
    st.button(
        "Use the best model",
        on_click=adopt,
        args=(study.target, selection.best.model),
        disabled=selection.best.model == study.fit.model,
        help="Set the sidebar to it.",
    )
    blocks.draw(steps.candidates(selection))


def identify(study: Study) -> None:
    blocks.draw(steps.autocorrelations(study))
    with navigation.explained():
        blocks.draw(steps.corner(study))
    if not is_exercise():
        blocks.heading("Candidates")
        _candidates(study)
