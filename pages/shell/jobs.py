"""Work that takes time: compiling at start-up, and computing with a progress bar."""

import threading
import time
from collections.abc import Callable, Hashable
from typing import TypeVar

import streamlit as st

from core._types import Progress
from core.risk._warm import warm

from . import state

T = TypeVar("T")


@st.cache_resource(show_spinner=False)
def warm_up() -> threading.Thread:
    thread = threading.Thread(target=warm, name="quantail-warm-up", daemon=True)
    thread.start()
    return thread


def _wait_for_kernels() -> None:
    thread, started, notice = warm_up(), time.monotonic(), st.empty()
    thread.join(1.0)
    while thread.is_alive():
        notice.info(
            "Compiling the models for this computer. This happens once, and takes about 20 seconds "
            f"({time.monotonic() - started:.0f} so far).",
            icon="spinner",
        )
        thread.join(1.0)
    notice.empty()


def run(
    name: Hashable, text: str, work: Callable[[Progress], T], *, button: str | None = None
) -> T | None:
    """The result of `work`, kept under `name`.

    With `button`, it starts only from a button of that label, and is None until then. Any click
    makes Streamlit raise at the next progress report, which is how Stop works.
    """
    with st.container():  # one element whatever happens, so that those below keep their places
        if not state.is_known(name):
            controls = st.empty()
            if button and not controls.button(
                button, type="primary", help=f"{text}. It can be stopped."
            ):
                return None
            if button:
                controls.button("Stop", icon=":material/stop:", help="Give up this computation.")
            _wait_for_kernels()
            bar = st.progress(0.0, text)

            def progress(done: int, total: int) -> None:
                bar.progress(done / total, text)

            try:
                state.remember(name, lambda: work(progress))
            finally:
                bar.empty()
                controls.empty()
    return state.remember(name, lambda: work(lambda done, total: None))
