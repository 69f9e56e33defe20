"""The fitted model: its headline, estimates, validation and forecast."""

from collections.abc import Sequence

import pandas as pd
import streamlit as st

from core.present import box_jenkins
from core.present.box_jenkins_study import Study
from core.present.formats import Notice
from core.report.sections import BoxJenkins
from pages.runtime import jobs, state
from pages.widgets import blocks, checks, model


def _settings(study: Study) -> tuple[int, bool]:
    """The horizon and whether to bootstrap, which the forecast step sets for the whole page."""
    target = study.target
    horizon = state.value(state.key("arima_horizon", target.name), target.usual_horizon)
    return horizon, state.value("arima_bands") == "bootstrap"


def _forecast(study: Study) -> pd.DataFrame:
    horizon, bootstrap = _settings(study)
    return state.remember(
        ("arima_forecast", study.fit, horizon, bootstrap),
        lambda: study.fit.forecast(horizon, bootstrap=bootstrap),
    )


def section(study: Study) -> BoxJenkins:
    return BoxJenkins(study.target.name, study.fit.model, study.target.kind, *_settings(study))


def answer(study: Study, notices: Sequence[Notice]) -> None:
    blocks.draw(box_jenkins.answer(study, _forecast(study), checks.checked(study.fit), notices))


def estimate(study: Study) -> None:
    blocks.draw(box_jenkins.estimate(study))


def validate(study: Study) -> None:
    blocks.draw(box_jenkins.validation(study, checks.checked(study.fit)))
    if st.button(
        "See the residuals",
        icon=":material/arrow_forward:",
        help="Opens Diagnostics on this model.",
    ):
        checks.open_on(checks.BOX_JENKINS)


def _track_record(study: Study, horizon: int, bootstrap: bool) -> None:
    evaluation = jobs.run(
        ("arima_evaluation", study.fit, horizon, bootstrap),
        "Forecasting from past dates",
        lambda progress: study.fit.model.evaluate(
            study.target.values, horizon, bootstrap=bootstrap, progress=progress
        ),
        button="Try it on past dates" if study.is_slow_to_evaluate(horizon, bootstrap) else None,
    )
    if evaluation is not None:
        blocks.draw(box_jenkins.track_record(study, evaluation))


def forecast(study: Study) -> None:
    target, table = study.target, _forecast(study)
    blocks.draw(box_jenkins.fan(study, table, checks.checked(study.fit)))
    with st.container(horizontal=True, gap="large"):
        key = state.key("arima_horizon", target.name)
        horizon = model.pick_horizon(target.unit, target.usual_horizon, key)
        bands = blocks.choice(
            "Bands",
            {"normal": "Normal", "bootstrap": "Bootstrap"},
            "arima_bands",
            "Bootstrap bands resample the residuals, and so keep their tails and skew.",
        )
    blocks.draw(box_jenkins.forecasts(study, table))
    blocks.heading("Would it have worked?")
    _track_record(study, horizon, bands == "bootstrap")
