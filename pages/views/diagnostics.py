"""The sidebar of the Diagnostics page, and the subject that it leads to."""

import streamlit as st

from core.data import Dataset
from core.diagnostics import Checkup
from core.present.choices import DEFAULT_MODEL
from core.present.diagnostics import Subject
from core.report.sections import Diagnostics
from pages.runtime import state
from pages.views.box_jenkins import settings
from pages.widgets import checks, model

_SUBJECTS = {
    checks.BOX_JENKINS: "The Box-Jenkins model",
    checks.VOLATILITY: "The volatility model",
    checks.RAW: "The series itself",
}


def pick_subject(series: Dataset) -> str:
    return st.radio(
        "What to check",
        [checks.BOX_JENKINS, checks.RAW] if series.kind == "levels" else list(_SUBJECTS),
        format_func=_SUBJECTS.__getitem__,
        **state.kept(checks.subject_key()),
        help=(
            "A model is the one set on its own page. For prices, the series itself is the returns."
        ),
    )


def subject_of(series: Dataset, choice: str) -> Subject:
    if choice == checks.BOX_JENKINS:
        study = settings.current_study(series)
        return Subject.of_arima(study.fit, study.target)
    if choice == checks.VOLATILITY:
        fit = model.fitted(series, state.chosen_model() or DEFAULT_MODEL)
        return Subject.of_volatility(fit, series.names[0], state.source().names)
    target = settings.target_of(series, "levels" if series.kind == "levels" else "returns")
    return state.remember(("raw", target.key), lambda: Subject.of_series(target))


def pick_reach(subject: Subject) -> tuple[int, int]:
    usual, most, finest = subject.reach()
    lags = st.number_input(
        "Lags",
        1,
        most,
        usual,
        **state.kept(state.key("diagnostic_lags", usual, most)),
        help="How far back the portmanteau and ARCH tests look.",
    )
    resolution = st.number_input(
        "Wavelet resolution",
        1,
        finest,
        min(2, finest),
        **state.kept(state.key("diagnostic_resolution", finest)),
        help="J: the test uses 2^J coefficients. A higher one sees narrower peaks in the spectrum.",
    )
    return lags, resolution


def section(subject: Subject, checkup: Checkup) -> Diagnostics:
    fitted_model = getattr(subject.tested, "model", None)
    return Diagnostics(subject.name, fitted_model, subject.kind, checkup.lags, checkup.resolution)
