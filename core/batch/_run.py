"""A batch from its sources to its table, with a journal from which a stopped run carries on."""

import hashlib
import json
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from pathlib import Path

import pandas as pd

from .. import __version__
from .._errors import DownloadError, InputError, QuantailError
from .._types import Progress
from ..data import Dataset
from ..report import Request
from ..report.internal import encode
from ._row import Row, Task, failed, table_of
from ._sources import Source
from ._workers import measured

_PASSING_FAULTS = ("rate-limit", "network", "service", "cache")


class Batch:
    """Each finished row is a line of the journal, under a digest of all that it depends on."""

    def __init__(
        self,
        request: Request,
        narrow: Callable[[Dataset], Dataset],
        journal: Path,
        settings: object = None,
    ) -> None:
        self._request, self._narrow, self.journal = request, narrow, journal
        self._settings = [__version__, encode(request), settings]
        self._rows: dict[str, Row] = {}
        self._order: list[tuple[str, str, str]] = []
        self.resumed = self.postponed = 0
        with suppress(FileNotFoundError):
            for line in journal.read_bytes().splitlines():
                with suppress(ValueError, TypeError):  # the last line may be cut short
                    key, row = json.loads(line)
                    self._rows[key] = dict(row)
        self._earlier = set(self._rows)

    def _key(self, *parts: object) -> str:
        return hashlib.sha256(json.dumps([self._settings, parts]).encode()).hexdigest()

    def _tasks_of(self, source: Source) -> Iterator[Task]:
        if source.stamp and (known := self._key(source.stamp)) in self._rows:
            self._order.append((source.name, self._rows[known]["series"], known))
            return
        for name, series in source.series():
            try:
                if isinstance(series, QuantailError):
                    raise series
                dataset = self._narrow(series)
            except QuantailError as error:
                self._rows[key := self._key(source.name, name, str(error))] = failed(error)
                if isinstance(error, DownloadError) and error.reason in _PASSING_FAULTS:
                    self.postponed += 1
            else:
                content = source.name, dataset.fingerprint, dataset.notes
                key = self._key(source.stamp) if source.stamp else self._key(*content)
            self._order.append((source.name, name, key))
            if key not in self._rows:
                yield Task(key, dataset, self._request)

    def run(self, sources: Sequence[Source], progress: Progress) -> pd.DataFrame:
        """A source that has not been opened counts as one series."""
        opened = 0

        def tasks() -> Iterator[Task]:
            nonlocal opened
            for source in sources:
                opened += 1
                pending = list(self._tasks_of(source))
                report()
                yield from pending

        def report() -> None:
            done = sum(key in self._rows for _, _, key in self._order)
            progress(done, len(self._order) + len(sources) - opened)

        try:
            with self.journal.open("a", encoding="utf-8") as lines:
                for task, row in measured(tasks()):
                    self._rows[task.key] = row = row | {"series": task.dataset.names[0]}
                    entry = json.dumps([task.key, row], default=lambda x: x.item())
                    print(f"\n{entry}", end="", file=lines, flush=True)
                    report()
        except OSError as error:
            raise InputError(f"Cannot write {self.journal}: {error.strerror}.") from None
        self.resumed = sum(key in self._earlier for _, _, key in self._order)
        rows = [
            self._rows[key] | {"source": source, "series": name}
            for source, name, key in self._order
        ]
        return table_of(rows)
