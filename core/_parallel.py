"""The one thread pool. Kernels release the GIL, so threads are enough."""

import os
import threading
import time
from collections.abc import Callable, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from typing import TypeVar

from ._types import Progress

T = TypeVar("T")
R = TypeVar("R")

_PREFIX = "quantail-worker"
_TURN, _HEAD_START = 0.03, 0.2  # seconds
_CORES = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
_pool = ThreadPoolExecutor(_CORES, _PREFIX)
_queued: set[int] = set()  # the threads that wait on the pool


def _renew_pool() -> None:
    global _pool
    _pool = ThreadPoolExecutor(_CORES, _PREFIX)
    _queued.clear()


if hasattr(os, "register_at_fork"):  # a forked child inherits the pool but not its threads
    os.register_at_fork(after_in_child=_renew_pool)


def thread_count() -> int:
    """The number of threads that one job may use: one a core, or QUANTAIL_THREADS if fewer."""
    setting = os.environ.get("QUANTAIL_THREADS", "")
    return max(1, min(int(setting), _CORES)) if setting.isdecimal() else _CORES


def parallel_map(
    function: Callable[[T], R], items: Sequence[T], progress: Progress | None = None
) -> list[R]:
    """Apply `function` to each item, in order.

    A job queues only as many turns as it has threads, so that concurrent jobs alternate and a
    stopped job leaves no backlog. Quick items share a turn, or slow ones would starve them.
    While the pool is taken, a job starts in place, so that a short one never joins the queue.
    A call from a worker runs in place, which rules out deadlock.
    """
    results: dict[int, R] = {}

    def keep(first: int, outputs: list[R]) -> None:
        for place, result in enumerate(outputs, first):
            results[place] = result
            if progress:
                progress(len(results), len(items))

    threads, deadline = min(thread_count(), len(items)), time.thread_time() + _HEAD_START
    alone = threads <= 1 or threading.current_thread().name.startswith(_PREFIX)
    size, sent = 1, 0
    while sent < len(items) and (alone or (_queued and time.thread_time() < deadline)):
        keep(sent, [function(items[sent])])
        sent += 1

    def run(batch: Sequence[T]) -> list[R]:
        nonlocal size
        started, outputs = time.perf_counter(), [function(item) for item in batch]
        seconds = time.perf_counter() - started + 1e-9
        size = int(min(2 * len(batch), 1 + _TURN * len(batch) / seconds))
        return outputs

    pending: dict[Future[list[R]], int] = {}
    try:
        while pending or sent < len(items):
            _queued.add(threading.get_ident())
            while sent < len(items) and len(pending) <= threads:
                end = sent + min(size, 1 + (len(items) - sent) // (4 * threads))
                pending[_pool.submit(run, items[sent:end])], sent = sent, end
            for future in wait(pending, return_when=FIRST_COMPLETED).done:
                if future.exception():  # raise the earliest item's error, as one thread would
                    for earlier in pending:
                        earlier.result()
                keep(pending.pop(future), future.result())
    finally:
        _queued.discard(threading.get_ident())
        for future in pending:
            future.cancel()
    return [results[place] for place in range(len(items))]
