"""Visitors' work in the server's memory, bounded in time and in size. Nothing goes to a disk."""

import threading
import time
from collections import OrderedDict
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from core.data import Dataset
from core.report import Workspace
from pages.runtime.limits import limit

_MOST_EACH = 4  # pieces of work for one browser
_OVERHEAD, _PER_POSITION = 50_000, 600  # bytes, for the settings and for a line of a past report


class _Entry(NamedTuple):
    work: Workspace
    size: int
    time: float


def _size(work: Workspace) -> int:
    def cells(dataset: Dataset) -> int:
        tables = [dataset.values, *dataset.bars.values()]
        return sum(table.size + len(table) for table in tables) + sum(map(cells, dataset.rates))

    files = sum(len(setting) for setting in _flat(work.settings.values()))
    positions = sum(len(past.amounts) for past in work.history)
    data = sum(map(cells, {work.dataset, *work.stages.values()}))
    return _OVERHEAD + 8 * data + files + _PER_POSITION * positions


def _flat(settings: Iterable[object]) -> Iterator[bytes]:
    """The content of any file among the settings."""
    for setting in settings:
        if isinstance(setting, bytes):
            yield setting
        elif isinstance(setting, tuple | list):
            yield from _flat(setting)


class Store:
    """Work by a browser's token and a name. What was used longest ago goes first."""

    def __init__(self) -> None:
        self.hours = limit("QUANTAIL_KEEP_HOURS", 24)
        self._most_bytes = limit("QUANTAIL_KEEP_MB", 1000) * 2**20
        self._entries: OrderedDict[tuple[str, str], _Entry] = OrderedDict()
        self._lock = threading.Lock()

    def put(self, token: str, name: str, work: Workspace) -> bool:
        """Whether it is kept. No piece of work may push out all the others."""
        entry = _Entry(work, _size(work), time.time())
        with self._lock:
            self._entries.pop((token, name), None)
            if not self.hours or entry.size > self._most_bytes / 4:
                return False
            self._entries[token, name] = entry
            for key in [key for key in self._entries if key[0] == token][:-_MOST_EACH]:
                del self._entries[key]
            excess = sum(entry.size for entry in self._entries.values()) - self._most_bytes
            while excess > 0:
                excess -= self._entries.popitem(last=False)[1].size
            return True

    def of(self, token: str) -> dict[str, Workspace]:
        """A browser's work by name, the latest first."""
        self.expire()
        with self._lock:
            entries = reversed(self._entries.items())
            return {name: entry.work for (owner, name), entry in entries if owner == token}

    def expire(self) -> None:
        earliest = time.time() - 3600 * self.hours
        with self._lock:
            for key in [key for key, entry in self._entries.items() if entry.time < earliest]:
                del self._entries[key]

    def erase(self, token: str) -> None:
        with self._lock:
            for key in [key for key in self._entries if key[0] == token]:
                del self._entries[key]
