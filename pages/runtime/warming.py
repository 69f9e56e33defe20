"""Compiling in the background, once for the server. It does not import Streamlit."""

import gc
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import cache
from importlib import import_module

from core import QuantailError
from pages.runtime import workers

first_page_is_up = threading.Event()
compiled = threading.Event()


@contextmanager
def _loading() -> Iterator[None]:
    """Imports and the compiler make objects that last, and collecting them adds 7 to 15%."""
    usual = gc.get_threshold()
    gc.set_threshold(100_000)
    try:
        yield
    finally:
        gc.set_threshold(*usual)


def _job(step: str) -> workers.Job:
    def work(progress: workers.Progress) -> None:
        with _loading():
            getattr(import_module("core.present.warm"), step)()

    return workers.Job(work, lasting=True)


def _warm() -> None:
    """The page that is opened compiles its own kernels on one core, and these go on the other.

    If it has none to compile, the other core is left to the browser until the page is up.
    """
    # If a worker is lost, or the server ends, each page still compiles what it needs.
    with suppress(QuantailError, workers.Stopped, RuntimeError):
        with _loading():
            from core.present import warm

            with warm.watching_the_compiler() as is_compiling:
                warm.compiler()
                while not (is_compiling() or first_page_is_up.wait(0.1)):
                    continue
            box_jenkins = workers.prompt.submit(_job("box_jenkins"))
            first_page_is_up.wait()
        box_jenkins.result.result()
        workers.patient.submit(_job("warm")).result.result()
    compiled.set()


@cache
def start() -> None:
    if workers.are_processes():
        threading.Thread(target=_warm, name="quantail-warm-up", daemon=True).start()
    else:
        compiled.set()
