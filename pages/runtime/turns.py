"""Sharing one process among visitors: a long job gives way to those who wait for a page."""

import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

_RESTS, _LONGEST_REST = 8, 2.0  # times the work since the last rest, and seconds
# The threads of all visitors that are in a page, in a job, and in a job that gives way.
_pages: set[int] = set()
_jobs: set[int] = set()
_patient: set[int] = set()


@contextmanager
def _among(*groups: set[int]) -> Iterator[None]:
    me = threading.get_ident()
    joined = [group for group in groups if me not in group]
    for group in joined:
        group.add(me)
    try:
        yield
    finally:
        for group in joined:
            group.discard(me)


@contextmanager
def page() -> Iterator[None]:
    with _among(_pages):
        yield


@contextmanager
def job(*, patient: bool) -> Iterator[Callable[[], None]]:
    """Yields what the job calls between its steps. A rest is bounded, so no job starves."""
    since = time.monotonic()

    def give_way() -> None:
        nonlocal since
        now = time.monotonic()
        until = now + min(_RESTS * (now - since), _LONGEST_REST)
        while patient and _pages - _patient and time.monotonic() < until:
            time.sleep(0.02)
        since = time.monotonic()

    with _among(_jobs, _patient) if patient else _among(_jobs):
        yield give_way


def is_busy() -> bool:
    """Whether other visitors are computing, so that optional work should wait for its button."""
    return bool(_jobs)
