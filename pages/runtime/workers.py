"""The processes that compute for every visitor. They load this module, so it imports little.

Each worker is an executor of its own, so that a job which crashes takes no other with it.
"""

import os
import pickle
import queue
import signal
import threading
import time
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor, wait
from contextlib import suppress
from contextvars import ContextVar
from multiprocessing.connection import Connection
from typing import Any

import cloudpickle
import loky
import psutil

from core import QuantailError
from pages.runtime.limits import limit

_LOOK_EVERY = 0.1  # seconds
# A page that runs again asks for the same job, so that one is stopped only when nobody has asked
# for a while. If it then reports no progress, its process is killed.
_ABANDONED_AFTER, _KILLED_AFTER = 2.0, 20.0
_MOST_WORKERS = 8
_IDLE_MB = 700  # a worker that holds more after a job is replaced
# Jobs are already spread over the cores, and the idle threads of BLAS would spin on them.
# loky would take the libraries that a worker imports for a leak, and replace it each time.
_SETTINGS = {"OPENBLAS_NUM_THREADS": "1", "LOKY_MAX_MEMORY_LEAK_SIZE": "1e15"}

Progress = Callable[[int, int], None]
is_in_job = ContextVar("is_in_job", default=False)


class Stopped(BaseException):
    """Nobody waits for this job any more."""


class Lost(QuantailError):
    """The job's process died, and the same job may well succeed in another."""


class Job:
    """`result` will hold the pickle of what the work returns, and `share` says how far it is."""

    def __init__(self, work: Callable[[Progress], object], *, lasting: bool = False) -> None:
        self.work = cloudpickle.dumps(work)
        self.result: Future[bytes] = Future()
        self.share: float | None = None  # until it starts
        self._lasting, self._asked = lasting, time.monotonic()

    def is_done(self, patience: float) -> bool:
        """Asking keeps it going."""
        self._asked = time.monotonic()
        return bool(wait([self.result], patience).done)

    @property
    def unwanted_for(self) -> float:
        return 0.0 if self._lasting else time.monotonic() - self._asked


def _compute(work: bytes, report: Callable[[float], None]) -> bytes:
    is_in_job.set(True)  # for good: this thread does nothing but jobs
    reported = time.monotonic()

    def progress(done: int, total: int) -> None:
        nonlocal reported
        if time.monotonic() - reported > _LOOK_EVERY:
            reported = time.monotonic()
            report(done / total)

    return bytes(cloudpickle.dumps(pickle.loads(work)(progress)))


_line: Connection  # in a worker, to the server


def _prepare(line: Connection, niceness: int, server: int) -> None:
    """`server` is its process number, since it may have died while this process started."""
    global _line
    _line = line
    signal.signal(signal.SIGINT, signal.SIG_DFL)  # Ctrl+C ends it at once, with no traceback
    if hasattr(os, "nice"):
        os.nice(niceness)

    def end_with_the_server() -> None:
        while psutil.pid_exists(server) and os.getppid() == server:
            time.sleep(1)
        os._exit(1)

    threading.Thread(target=end_with_the_server, daemon=True).start()


def _serve(work: bytes, threads: int) -> bytes:
    def report(share: float) -> None:
        if _line.poll():
            raise Stopped
        _line.send(share)

    while _line.poll():  # an order to stop that came too late for the last job
        _line.recv()
    os.environ["QUANTAIL_THREADS"] = str(threads)
    return _compute(work, report)


class _Worker:
    """Its process starts with its first job, and again after any that it does not survive."""

    def __init__(self, niceness: int) -> None:
        self._niceness, self._executor = niceness, None

    def _start(self) -> Any:
        self._line, far_end = loky.backend.get_context().Pipe()
        executor = loky.ProcessPoolExecutor(
            1,
            initializer=_prepare,
            initargs=(far_end, self._niceness, os.getpid()),
            env=_SETTINGS,
        )
        self._process = psutil.Process(executor.submit(os.getpid).result())
        return executor

    def _end(self) -> None:
        if self._executor:
            self._executor.shutdown(kill_workers=True)
        self._executor = None

    @property
    def _megabytes(self) -> float:
        """0 once it is dead."""
        with suppress(psutil.Error):
            return self._process.memory_info().rss / 2**20
        return 0.0

    def _watch(self, job: Job, outcome: Future[bytes]) -> None:
        most, is_stopping = limit("QUANTAIL_JOB_MB", 4000), False
        while not wait([outcome], _LOOK_EVERY).done:
            while self._line.poll():
                job.share = self._line.recv()
            if job.unwanted_for > _KILLED_AFTER or not threading.main_thread().is_alive():
                self._end()
                raise Stopped
            if job.unwanted_for > _ABANDONED_AFTER and not is_stopping:
                self._line.send(is_stopping := True)
            if self._megabytes > most:
                self._end()
                raise QuantailError(
                    f"This computation needed more than the {most:,.0f} MB of memory that the "
                    "server allows, and was stopped. Use fewer series, dates or paths."
                )

    def run(self, job: Job, threads: int) -> bytes:
        try:
            if self._executor and not self._megabytes:
                self._end()
            self._executor = self._executor or self._start()
            outcome: Future[bytes] = self._executor.submit(_serve, job.work, threads)
            self._watch(job, outcome)
            while self._line.poll():
                self._line.recv()
            if self._megabytes > _IDLE_MB:
                self._end()
            return outcome.result()
        except (loky.BrokenProcessPool, EOFError, ConnectionError):
            self._end()
            raise Lost(
                "The process that was computing this stopped, perhaps for lack of memory. Your "
                "data and settings are kept: try again, or use fewer series or dates."
            ) from None


def _in_this_process(job: Job) -> bytes:
    def report(share: float) -> None:
        job.share = share
        if job.unwanted_for > _ABANDONED_AFTER:
            raise Stopped

    return _compute(job.work, report)


class _Lane:
    """Jobs in their order of arrival, on up to `size` workers of one priority."""

    def __init__(self, size: int, niceness: int) -> None:
        self._threads = ThreadPoolExecutor(size, "quantail-job")
        self._idle, self._niceness = queue.SimpleQueue[_Worker](), niceness
        self._warming: Job | None = None

    def submit(self, job: Job) -> Job:
        if job._lasting and self is prompt:
            self._warming = job
        self._threads.submit(self._run, job)
        return job

    def _on_a_worker(self, job: Job) -> bytes:
        if self._warming and not job._lasting:  # a new process would have to load the same
            wait([self._warming.result])
        try:
            worker = self._idle.get_nowait()
        except queue.Empty:
            worker = _Worker(self._niceness)
        try:
            # Threads of one job wait for each other's GIL, which pays only while a core is free.
            return worker.run(job, _THREADS if len(_running) == 1 else 1)
        finally:
            self._idle.put(worker)

    def _run(self, job: Job) -> None:
        job.share = 0.0
        _running.add(job)
        try:
            if job.unwanted_for > _ABANDONED_AFTER:
                raise Stopped
            # The server's first page would wait longer for a process to start than for its job.
            is_first = self is prompt and not job._lasting and _first.acquire(blocking=False)
            run = self._on_a_worker if are_processes() and not is_first else _in_this_process
            job.result.set_result(run(job))
        except BaseException as error:
            job.result.set_exception(error)
        finally:
            _running.discard(job)
            job.work = b""


def are_processes() -> bool:
    return limit("QUANTAIL_WORKERS", 1) > 0


def is_busy() -> bool:
    """Whether any page is waiting for a job, so that optional work should wait for its button."""
    return any(not job._lasting for job in list(_running))


_running: set[Job] = set()
_first = threading.Lock()  # taken once, and never released
_THREADS = int(limit("QUANTAIL_THREADS", 0)) or loky.cpu_count()
_SIZE = int(limit("QUANTAIL_WORKERS", 0) or min(_THREADS + 1, _MOST_WORKERS))
# The system's scheduler puts the server first, then what pages wait for, and then long work.
prompt, patient = _Lane(_SIZE, niceness=3), _Lane(max(_SIZE - 1, 1), niceness=15)
