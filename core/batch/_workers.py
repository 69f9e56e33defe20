"""A process for each core, since a report holds the interpreter's lock for half its time."""

import multiprocessing
import os
import signal
import sys
import threading
from collections.abc import Iterable, Iterator
from concurrent.futures import FIRST_COMPLETED, Future, ProcessPoolExecutor, wait
from concurrent.futures.process import BrokenProcessPool
from itertools import chain, islice

from .. import _cluster
from .._errors import QuantailError
from .._parallel import thread_count
from ._row import Row, Task, failed, measure

_WORTH_STARTING = 12  # series; fewer are done before a process has started


def _start() -> None:
    def follow_parent() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(1)

    os.environ["QUANTAIL_THREADS"] = "1"
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=follow_parent, daemon=True).start()


def _submit(pool: ProcessPoolExecutor, task: Task) -> Future[Row]:
    """A process may start here. It inherits the mask, so Ctrl+C cannot break its imports."""
    if sys.platform == "win32":
        return pool.submit(measure, task)
    before = signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])
    try:
        return pool.submit(measure, task)
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)


def _in_processes(tasks: Iterator[Task]) -> Iterator[tuple[Task, Row]]:
    size, running = min(thread_count(), 61), dict[Future[Row], Task]()  # Windows allows no more
    pool = ProcessPoolExecutor(size, multiprocessing.get_context("spawn"), _start)
    try:
        while True:
            running |= {
                _submit(pool, task): task for task in islice(tasks, 2 * size - len(running))
            }
            if not running:
                return
            for future in wait(running, return_when=FIRST_COMPLETED).done:
                yield running.pop(future), future.result()
    except BrokenProcessPool:
        raise QuantailError(
            "A worker process was stopped, perhaps for lack of memory. Run the command again to "
            "carry on, with QUANTAIL_THREADS=1 if need be."
        ) from None
    finally:
        pool.shutdown(cancel_futures=True)


def measured(tasks: Iterable[Task]) -> Iterator[tuple[Task, Row]]:
    """As they finish: on the cluster in use, or else on this machine."""
    waiting = iter(tasks)
    if _cluster.in_use():
        return _cluster.completed(
            measure, waiting, lambda task: failed("This series stopped several workers in turn.")
        )
    first = list(islice(waiting, _WORTH_STARTING))
    if len(first) < _WORTH_STARTING or thread_count() == 1:
        return ((task, measure(task)) for task in chain(first, waiting))
    return _in_processes(chain(first, waiting))
