"""Sending the items of a long job to a Dask cluster, if one is in use."""

import itertools
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import TYPE_CHECKING, TypeVar

from ._errors import InputError, QuantailError

if TYPE_CHECKING:
    from distributed import Client

T = TypeVar("T")
R = TypeVar("R")

_PATIENCE = 60.0  # seconds without a worker, before a job gives up
_client: ContextVar["Client | None"] = ContextVar("cluster", default=None)


def _release() -> str:
    from . import __version__

    return __version__


@contextmanager
def cluster(address: str | None) -> Iterator[None]:
    """Run batches and Monte Carlo studies on a Dask cluster, inside a `with` block.

    Parameters
    ----------
    address : str or None
        The address of the Dask scheduler. Each worker needs the same release of Quantail. With
        None, the work runs on this machine.

    Raises
    ------
    InputError
        If Dask is not installed, no scheduler answers, or a worker lacks this release.
    QuantailError
        If the connection is lost, or the scheduler has no worker for 60 seconds.
    """
    if address is None:
        yield
        return
    try:
        from distributed import Client
    except ImportError:
        raise InputError(
            'A scheduler needs Dask: pip install ".[cluster]" in the source.'
        ) from None
    try:
        client = Client(address, timeout=10)
    except (OSError, ValueError):
        raise InputError(f"No Dask scheduler answers at {address}.") from None
    token = _client.set(client)
    try:
        with client:
            _check_workers(client)
            yield
    finally:
        _client.reset(token)


def _check_workers(client: "Client") -> None:
    _await_worker(client)
    try:
        releases = set(client.run(_release).values())
    except ImportError:
        raise InputError("Quantail is not installed on every worker.") from None
    if releases - {_release()}:
        raise InputError(
            f"Every worker needs Quantail {_release()}, not {min(releases - {_release()})}."
        )


def _await_worker(client: "Client") -> None:
    if client.status != "running":
        raise QuantailError("The connection to the scheduler was lost.")
    try:
        client.wait_for_workers(1, timeout=_PATIENCE)
    except TimeoutError:
        raise QuantailError(
            f"The scheduler has had no worker for {_PATIENCE:.0f} seconds."
        ) from None


def in_use() -> bool:
    return _client.get() is not None


def completed(
    function: Callable[[T], R], items: Iterable[T], lost: Callable[[T], R]
) -> Iterator[tuple[T, R]]:
    """Run `function` on the cluster, and yield each item with its result as it finishes.

    Dask runs again the items of a worker that stops. For an item that keeps stopping workers,
    `lost` gives the result instead.
    """
    from concurrent.futures import CancelledError

    from distributed import Future, KilledWorker, wait

    client, waiting = _client.get(), iter(items)
    running: dict[Future, T] = {}
    assert client is not None
    try:
        while True:
            room = 4 * max(sum(client.nthreads().values()), 1) - len(running)
            for item in itertools.islice(waiting, max(room, 0)):
                running[client.submit(function, item, pure=False)] = item
            if not running:
                return
            try:
                done = wait(list(running), 5, "FIRST_COMPLETED").done
            except TimeoutError:
                _await_worker(client)
                continue
            for future in done:
                item = running.pop(future)
                try:
                    result = future.result()
                except KilledWorker:
                    result = lost(item)
                yield item, result
    except (CancelledError, OSError):
        raise QuantailError("The connection to the scheduler was lost.") from None
