"""One bounded cache of results for the whole server.

A job is known by a digest of its code and of every value that it can read. Only a visitor who holds
the same data, under the same names and with the same settings, can therefore ask for its result.
Results are kept as pickles, so each visitor gets a copy of their own.
"""

import dataclasses
import hashlib
import pickle
import threading
import time
from collections import OrderedDict
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from datetime import date
from functools import partial
from types import CodeType, FunctionType, MethodType, ModuleType

import numpy as np
import pandas as pd

from core.present.formats import Progress, Shared
from pages.runtime import workers
from pages.runtime.limits import limit

_KEPT_FOR = 3600  # seconds


def _names_in(code: CodeType) -> list[str]:
    inner = [_names_in(part) for part in code.co_consts if isinstance(part, CodeType)]
    return [*code.co_names, *(name for names in inner for name in names)]


def _parts(value: object) -> object:
    """What a value is made of: bytes, or a list of other values."""
    match value:
        case Shared():  # it only remembers what the rest gives
            return b""
        case None | str() | bytes() | int() | float() | date() | np.generic():
            return repr(value).encode()
        case np.ndarray():
            cells = (
                value.tolist()
                if value.dtype.hasobject
                else hashlib.sha256(value.tobytes()).digest()
            )
            return [str(value.dtype), value.shape, cells]
        case pd.Index():
            frequency = getattr(value, "freqstr", None)
            cells = value.asi8 if isinstance(value, pd.DatetimeIndex) else value.to_numpy()
            return [str(value.dtype), list(value.names), frequency, cells]
        case pd.Series():
            return [value.name, value.index, str(value.dtype), value.to_numpy()]
        case pd.DataFrame():
            return [value.columns, value.index, list(map(str, value.dtypes)), value.to_numpy()]
        case tuple() | list():
            return list(value)
        case Mapping():
            return list(value.items())
        case FunctionType():
            # The names of a module are the same for everyone. Those of a page's script are not.
            names = _names_in(value.__code__) if value.__module__ == "__main__" else []
            cells = [cell.cell_contents for cell in value.__closure__ or ()]
            used = [value.__globals__.get(name) for name in names]
            return [value.__code__, cells, used, value.__defaults__, value.__kwdefaults__]
        case CodeType():
            return [
                value.co_filename,
                value.co_firstlineno,
                value.co_code,
                value.co_names,
                value.co_consts,
            ]
        case MethodType():
            return [value.__func__, value.__self__]
        case partial():
            return [value.func, value.args, value.keywords]
        case ModuleType():
            return value.__name__.encode()
        case _ if dataclasses.is_dataclass(value) and not isinstance(value, type):
            return [getattr(value, part.name) for part in dataclasses.fields(value)]
    return pickle.dumps(value)


def digest(value: object) -> bytes:
    """Equal for values that are alike in every part. A pickle would also tell their histories."""
    seen: dict[int, tuple[object, bytes]] = {}  # holding each value, so that no other takes its id

    def of(part: object) -> bytes:
        if id(part) not in seen:
            seen[id(part)] = part, b""  # for a value that contains itself
            inner = _parts(part)
            content = b"".join(map(of, inner)) if isinstance(inner, list) else inner
            assert isinstance(content, bytes)
            kind = f"{type(part).__module__}.{type(part).__qualname__}:".encode()
            seen[id(part)] = part, hashlib.sha256(kind + content).digest()
        return seen[id(part)][1]

    return of(value)


@dataclass
class _Entry:
    job: workers.Job
    started: float
    holders: set[str] = field(default_factory=set)

    @property
    def has_failed(self) -> bool:
        return self.job.result.done() and self.job.result.exception() is not None

    @property
    def size(self) -> int:
        return (
            len(self.job.result.result()) if self.job.result.done() and not self.has_failed else 0
        )


class Results:
    """Jobs, running or done, by their digests. What was asked for longest ago goes first."""

    def __init__(self) -> None:
        self._entries: OrderedDict[bytes, _Entry] = OrderedDict()
        self._lock = threading.Lock()

    def job(self, work: Callable[[Progress], object], token: str, *, patient: bool) -> workers.Job:
        """The one job that does this work. `token` is that of the browser which asks."""
        key = digest((work, date.today()))  # a report is dated
        with self._lock:
            if key not in self._entries or self._entries[key].has_failed:
                lane = workers.patient if patient else workers.prompt
                self._entries[key] = _Entry(lane.submit(workers.Job(work)), time.monotonic())
            self._entries.move_to_end(key)
            self._entries[key].holders.add(token)
            return self._entries[key].job

    def trim(self) -> None:
        earliest, room = time.monotonic() - _KEPT_FOR, limit("QUANTAIL_RESULTS_MB", 250) * 2**20
        with self._lock:
            for key, entry in reversed(list(self._entries.items())):
                if entry.job.result.done():
                    if entry.has_failed or entry.started < earliest or entry.size > room:
                        del self._entries[key]
                    else:
                        room -= entry.size

    def erase(self, token: str) -> None:
        with self._lock:
            for key in [key for key, entry in self._entries.items() if token in entry.holders]:
                del self._entries[key]


shared = Results()
