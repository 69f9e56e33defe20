"""The fitted model: its headline, estimates, validation and forecast."""

from collections.abc import Sequence

import streamlit as st

from core.diagnostics import Checkup
from core.present import box_jenkins
from core.present import box_jenkins_forecast as outlook
from core.present.box_jenkins_study import Study
from core.present.formats import Notice
from core.report.sections import BoxJenkins
from pages.runtime import jobs, state
from pages.views.box_jenkins import regressors
from pages.widgets import blocks, checks, model


def _bands(study: Study, combined: bool) -> dict[str, str]:
    """The kinds of band on offer, the default first."""
    moving = {"volatility": "Follow volatility"} if outlook.has_moving_bands(study) else {}
    return moving | {"normal": "Normal"} | ({} if combined else {"bootstrap": "Bootstrap"})


def _settings(study: Study) -> tuple[int, str, bool]:
    """The horizon, the bands and whether to combine, which the last step sets for the page."""
    target = study.target
    horizon = state.value(state.key("arima_horizon", target.name), target.usual_horizon)
    combined = bool(study.selection) and state.value("arima_forecast") != "best"
    offered, bands = _bands(study, combined), state.value("arima_bands")
    return horizon, bands if bands in offered else next(iter(offered)), combined


def _forecast(study: Study) -> outlook.Forecast:
    future = study.target.regressors.future if study.target.regressors else {}
    settings = _settings(study)
    return jobs.result(
        ("arima_forecast", study.fit, settings, repr(future)),
        "Forecasting",
        lambda _: outlook.forecast_of(study, *settings),
    )


def _checkup(study: Study) -> Checkup | None:
    return None if study.fit._is_exact else checks.checked(study.fit)


def section(study: Study) -> BoxJenkins:
    (horizon, bands, combined), target = _settings(study), study.target
    searches = combined or study.fit._is_exact  # or else the model holds its own season
    return BoxJenkins(
        target.name,
        None if searches else study.fit.model,
        target.kind,
        horizon,
        bootstrap=bands == "bootstrap",
        combined=combined,
        moving_bands=bands == "volatility",
        terms=target.regressors.terms if target.regressors else (),
        future=target.regressors.future if target.regressors else {},
        period=target.period if searches or target.regressors else None,
        criterion=study.criterion if searches else "bic",
        method=study.fit.method,
    )


def code(study: Study) -> str:
    return section(study)._code(state.dataset(), _forecast(study))


def answer(study: Study, notices: Sequence[Notice]) -> None:
    blocks.draw(box_jenkins.answer(study, _forecast(study), _checkup(study), notices))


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
            study.target.values, horizon, x=study.target.x, bootstrap=bootstrap, progress=progress
        ),
        button="Try it on past dates" if study.is_slow_to_evaluate(horizon, bootstrap) else None,
    )
    if evaluation is not None:
        blocks.draw(box_jenkins.track_record(study, evaluation))


def _controls(study: Study) -> None:
    target, (_, bands, combined) = study.target, _settings(study)
    with st.container(horizontal=True, gap="large"):
        model.pick_horizon(
            target.unit, target.usual_horizon, state.key("arima_horizon", target.name)
        )
        if study.selection:
            blocks.choice(
                "Forecast",
                {"combined": "Combined", "best": "The best model"},
                "arima_forecast",
                "An average of models is usually more accurate, and its bands hold better.",
            )
        if len(offered := _bands(study, combined)) > 1:
            if state.value("arima_bands") != bands:
                state.preset({"arima_bands": bands})
            blocks.choice(
                "Bands",
                offered,
                "arima_bands",
                "Those that follow volatility are narrow in calm times and wide in rough ones. "
                "Bootstrap bands resample the residuals, and so keep their tails and skew.",
            )


def _outliers(study: Study) -> None:
    events = jobs.result(
        ("arima_outliers", study.fit), "Looking for outliers", lambda _: outlook.odd_events(study)
    )
    if events:
        blocks.draw(outlook.outliers(study))
        st.button(
            "Use them as regressors",
            on_click=regressors.add_events,
            args=(study.target, events),
            help="They go to Regressors in the sidebar, where each can be removed.",
        )


def forecast(study: Study) -> None:
    result, checkup, (horizon, bands, _) = _forecast(study), _checkup(study), _settings(study)
    blocks.draw(outlook.fan(study, result, bool(checkup and checkup.arch_effects)))
    _controls(study)
    regressors.edit_future(study.target, result.table.index)
    details = state.remember(
        ("arima_details", result), lambda: list(outlook.details(study, result))
    )
    blocks.draw(details)
    if checkup:
        _outliers(study)
        blocks.heading("Would it have worked?")
        _track_record(study, horizon, bands == "bootstrap")
