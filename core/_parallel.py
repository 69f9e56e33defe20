"""The one thread pool. Kernels release the GIL, so threads are enough."""

import os
import threading
from collections import deque
from collections.abc import Callable, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from typing import TypeVar

from ._types import Progress

T = TypeVar("T")
R = TypeVar("R")

_PREFIX = "quantail-worker"
_CORES = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
_pool = ThreadPoolExecutor(_CORES, _PREFIX)


def _renew_pool() -> None:
    global _pool
    _pool = ThreadPoolExecutor(_CORES, _PREFIX)


if hasattr(os, "register_at_fork"):  # a forked child inherits the pool but not its threads
    os.register_at_fork(after_in_child=_renew_pool)


def thread_count() -> int:
    """Threads that one job may use: every core, or fewer if QUANTAIL_THREADS says so."""
    setting = os.environ.get("QUANTAIL_THREADS", "")
    return max(1, min(int(setting), _CORES)) if setting.isdecimal() else _CORES


def parallel_map(
    function: Callable[[T], R], items: Sequence[T], progress: Progress | None = None
) -> list[R]:
    """Apply `function` to each item, in order.

    A job queues only as many items as it has threads, so that concurrent jobs take turns and a
    stopped job leaves no backlog. A call from a worker runs in place, which rules out deadlock.
    """
    results: list[R] = []

    def keep(result: R) -> None:
        results.append(result)
        if progress:
            progress(len(results), len(items))

    threads = min(thread_count(), len(items))
    if threads <= 1 or threading.current_thread().name.startswith(_PREFIX):
        for item in items:
            keep(function(item))
        return results

    pending: deque[Future[R]] = deque()
    try:
        for item in items:
            pending.append(_pool.submit(function, item))
            if len(pending) > threads:
                keep(pending.popleft().result())
        while pending:
            keep(pending.popleft().result())
    finally:
        for future in pending:
            future.cancel()
    return results
