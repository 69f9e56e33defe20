"""Work that takes time, as a page shows it: a progress bar, a button to start, and one to stop."""

import pickle
import time
from collections.abc import Callable, Hashable
from typing import Any, TypeVar, cast

import streamlit as st

from core.present.formats import Progress
from core.report import Report
from pages.runtime import results, state, warming, workers

T = TypeVar("T")

_DRAW_EVERY, _COMPILING_AFTER = 0.25, 4.0  # seconds; loading what is already compiled takes less
_COMPILING = "Compiling the models for this computer. This happens once, and takes up to a minute."


def _computed(work: Callable[[Progress], T], text: str, patient: bool) -> T:
    """Any click makes Streamlit raise as the bar is drawn. An unwanted job then stops."""
    bar, started = st.empty(), time.monotonic()
    try:
        while True:
            job = results.shared.job(work, st.session_state["token"], patient=patient)
            while not job.is_done(_DRAW_EVERY):
                is_compiling = time.monotonic() - started > _COMPILING_AFTER
                if job.share is None:
                    bar.progress(0.0, f"{text}: waiting for its turn")
                elif is_compiling and not job.share and not warming.compiled.is_set():
                    bar.info(_COMPILING, icon=":material/hourglass_top:")
                else:
                    bar.progress(job.share, text)
            if not isinstance(job.result.exception(), workers.Stopped):  # just before we asked
                return cast(T, pickle.loads(job.result.result()))
    finally:
        bar.empty()
        results.shared.trim()


def run(
    name: Hashable,
    text: str,
    work: Callable[[Progress], T],
    *,
    button: str | None = None,
    at_once: bool = False,
) -> T | None:
    """The result of `work`, which the session keeps under `name`.

    It runs in another process, on a copy of the values that it refers to, and so must not use the
    session. With `button`, it starts only from a button of that label, and is None until then; or
    `at_once`, unless it was stopped before. Such a job gives way to other visitors' pages.
    """
    with st.container():  # one element whatever happens, so that those below keep their places
        controls = st.empty()
        if button and not state.is_known(name):
            waits = not at_once or st.session_state.get("stopped") == name
            if st.session_state.get("again") == name:
                waits = False
                del st.session_state["again"]
            if waits and not controls.button(
                button, type="primary", help=f"{text}. It can be stopped."
            ):
                return None
            controls.button(
                "Stop",
                icon=":material/stop:",
                help="Give up this computation.",
                on_click=st.session_state.update,
                kwargs={"stopped": name},
            )
        try:
            return state.remember(name, lambda: _computed(work, text, patient=bool(button)))
        except workers.Lost:
            st.button(
                "Try again",
                key=f"again_{hash(name)}",
                icon=":material/refresh:",
                help="Start this computation afresh.",
                on_click=st.session_state.update,
                kwargs={"again": name},
            )
            raise
        finally:
            controls.empty()


def result(name: Hashable, text: str, work: Callable[[Progress], T]) -> T:
    """`run`, for work that needs no button."""
    return cast(T, run(name, text, work))


def on_report(
    report: Report, name: Hashable, text: str, work: Callable[[Progress], T], **options: Any
) -> T | None:
    """`run`, for work on a report. What the worker's copy comes to know, this one learns too."""

    def with_findings(progress: Progress) -> tuple[T, dict[Hashable, object]]:
        known, outcome = set(report._later), work(progress)
        return outcome, {key: value for key, value in report._later.items() if key not in known}

    if (done := run(name, text, with_findings, **options)) is None:
        return None
    report._later.update(done[1])
    return done[0]
