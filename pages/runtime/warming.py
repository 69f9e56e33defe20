"""Compiling in the background, once for the server. It does not import Streamlit."""

import threading
from collections.abc import Callable
from contextlib import suppress
from functools import cache

from core import QuantailError
from core.present import warm
from pages.runtime import workers

_SLOW_PAGE = 3.0  # seconds, after which the first page must be compiling

first_page_is_up = threading.Event()
compiled = threading.Event()


def _job(step: Callable[[], None]) -> workers.Job:
    return workers.Job(lambda progress: step(), lasting=True)


def _warm() -> None:
    """The page that is opened compiles its own kernels on one core, and these go on the other."""
    warm.compiler()
    first_page_is_up.wait(_SLOW_PAGE)
    # If a worker is lost, or the server ends, each page still compiles what it needs.
    with suppress(QuantailError, workers.Stopped, RuntimeError):
        workers.prompt.submit(_job(warm.box_jenkins)).result.result()
        first_page_is_up.wait()
        workers.patient.submit(_job(warm.warm)).result.result()
    compiled.set()


@cache
def start() -> None:
    if workers.are_processes():
        threading.Thread(target=_warm, name="quantail-warm-up", daemon=True).start()
    else:
        compiled.set()
