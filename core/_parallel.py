"""The one way to use several cores in a process. Kernels release the GIL, so threads are enough."""

import os
import threading
from collections import deque
from collections.abc import Callable, Generator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import closing
from typing import TypeVar

from ._types import Progress

T = TypeVar("T")
R = TypeVar("R")

_PREFIX = "quantail-worker"
_AHEAD = 8  # items in the queue for each thread
_CORES = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def thread_count() -> int:
    """The number of threads that one job may use: one a core, or QUANTAIL_THREADS if fewer."""
    setting = os.environ.get("QUANTAIL_THREADS", "")
    return max(1, min(int(setting), _CORES)) if setting.isdecimal() else _CORES


def _results(function: Callable[[T], R], items: Sequence[T]) -> Generator[R, None, None]:
    threads = min(thread_count(), len(items))
    if threads <= 1 or threading.current_thread().name.startswith(_PREFIX):
        yield from map(function, items)
        return
    pool, pending = ThreadPoolExecutor(threads, _PREFIX), deque[Future[R]]()
    try:
        for item in items:
            pending.append(pool.submit(function, item))
            if len(pending) > _AHEAD * threads:
                yield pending.popleft().result()
        while pending:
            yield pending.popleft().result()
    finally:
        pool.shutdown(wait=False, cancel_futures=True)


def parallel_map(
    function: Callable[[T], R], items: Sequence[T], progress: Progress | None = None
) -> list[R]:
    """Apply `function` to each item, in order. A call from one of its threads runs in place.

    An error, or one that `progress` raises, drops the items that have not started.
    """
    results: list[R] = []
    with closing(_results(function, items)) as outputs:
        for output in outputs:
            results.append(output)
            if progress:
                progress(len(results), len(items))
    return results
