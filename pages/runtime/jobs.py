"""Work that takes time: compiling at start-up, and computing with a progress bar."""

import gc
import threading
import time
from collections.abc import Callable, Hashable
from typing import TypeVar, cast

import streamlit as st

from core.present.formats import Progress
from core.present.warm import first_page, other_pages
from pages.runtime import state, turns

T = TypeVar("T")

_TIDY_EVERY, _DRAW_EVERY = 10.0, 0.1  # seconds


def _started(work: Callable[[], None]) -> threading.Thread:
    thread = threading.Thread(target=work, name="quantail-warm-up", daemon=True)
    thread.start()
    return thread


@st.cache_resource(show_spinner=False)
def warm_up() -> threading.Thread:
    return _started(first_page)


@st.cache_resource(show_spinner=False)
def warm_the_rest() -> threading.Thread:
    """Only once a page is up, since imports and compiling would slow that page down."""

    def work() -> None:
        other_pages()
        gc.collect()
        gc.freeze()  # the libraries' objects, which each later collection would go through

    return _started(work)


@st.cache_resource(ttl=_TIDY_EVERY, show_spinner=False)
def tidy() -> None:
    """A full collection stops every visitor, so it is not made after each click."""
    gc.collect()


def _wait_for(thread: threading.Thread, text: str) -> None:
    started, notice = time.monotonic(), st.empty()
    with st.spinner(text):
        thread.join(4.0)  # loading what is already compiled takes less
    while thread.is_alive():
        notice.info(
            "Compiling the models for this computer. This happens once, and takes up to a minute "
            f"({time.monotonic() - started:.0f} so far).",
            icon="spinner",
        )
        thread.join(1.0)
    notice.empty()


def wait_for_all() -> None:
    """For a page that computes at once, with no progress bar."""
    _wait_for(warm_the_rest(), "Loading the models")


def run(
    name: Hashable,
    text: str,
    work: Callable[[Progress], T],
    *,
    button: str | None = None,
    at_once: bool = False,
    kernels: Callable[[], threading.Thread] = warm_up,
) -> T | None:
    """The result of `work`, kept under `name`.

    With `button`, it starts only from a button of that label, and is None until then; or `at_once`,
    unless it was stopped before. Such a job gives way to other visitors' pages. Any click makes
    Streamlit raise at the next progress report, which is how Stop works.
    """
    with st.container():  # one element whatever happens, so that those below keep their places
        if not state.is_known(name):
            controls = st.empty()
            waits = not at_once or st.session_state.get("stopped") == name
            if (
                button
                and waits
                and not controls.button(button, type="primary", help=f"{text}. It can be stopped.")
            ):
                return None
            if button:
                controls.button(
                    "Stop",
                    icon=":material/stop:",
                    help="Give up this computation.",
                    on_click=st.session_state.update,
                    kwargs={"stopped": name},
                )
            _wait_for(kernels(), text)
            bar, drawn = st.progress(0.0, text), time.monotonic()

            def progress(done: int, total: int) -> None:
                nonlocal drawn
                if time.monotonic() - drawn > _DRAW_EVERY:
                    bar.progress(done / total, text)
                    give_way()
                    drawn = time.monotonic()

            try:
                with turns.job(patient=bool(button)) as give_way:
                    state.remember(name, lambda: work(progress))
            finally:
                bar.empty()
                controls.empty()
    return state.remember(name, lambda: work(lambda done, total: None))


def result(
    name: Hashable,
    text: str,
    work: Callable[[Progress], T],
    kernels: Callable[[], threading.Thread] = warm_up,
) -> T:
    """`run`, for work that needs no button."""
    return cast(T, run(name, text, work, kernels=kernels))
