"""Files, folders and tickers, as one series at a time."""

import re
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from pathlib import Path
from typing import NamedTuple

from .. import data
from .._errors import DownloadError, InputError, QuantailError
from ..data.internal import Options, preview, printable, read_each, ticker_list
from ..report.internal import is_workspace_file

_SUFFIXES = {".csv", ".tsv", ".txt", ".dat", ".xlsx", ".xlsm", ".xlsb", ".xls", ".ods", ".parquet"}
_SUFFIXES |= {".dta", ".json", ".gz", ".bz2", ".xz", ".zip"}
Named = tuple[str, data.Dataset | QuantailError]


class Source(NamedTuple):
    """`stamp` tells a download apart from any other, so that it need not be made again."""

    name: str
    series: Callable[[], Iterator[Named]]
    stamp: str = ""


def files(paths: Sequence[Path], options: Options) -> list[Source]:
    """A folder stands for its tables, less the hidden ones and the results of batches."""
    tables: list[Path] = []
    for path in paths:
        if not path.exists():
            raise InputError(f"There is no file or folder named {path}.")
        if path.is_dir():
            tables += [file for file in sorted(path.iterdir()) if _holds_data(file)]
        else:
            tables.append(path)
    if not tables:
        raise InputError(f"There is no file of data in {paths[0]}.")
    distinct = {path.resolve(): path for path in tables}.values()
    return [Source(printable(str(path)), partial(read_each, path, options)) for path in distinct]


def _holds_data(path: Path) -> bool:
    if path.suffix.lower() not in _SUFFIXES or path.name[0] in ".~" or path.is_dir():
        return False
    if is_workspace_file(path):
        return False
    return not re.match(r"\W*source\W+series\W+status", preview(path))  # the result of a batch


def split(dataset: data.Dataset) -> list[Source]:
    return [Source(dataset.name, lambda: ((name, dataset.select(name)) for name in dataset.names))]


def tickers(
    text: str, start: str | None, end: str | None, interval: str, today: str
) -> list[Source]:
    """Once Yahoo refuses or cannot be reached, it is not asked for the rest."""
    outage: list[DownloadError] = []

    def download(name: str) -> Iterator[Named]:
        try:
            yield name, outage[0] if outage else data.download(name, start, end, interval)
        except DownloadError as error:
            if error.reason in ("rate-limit", "network"):
                cause = (
                    "is limiting requests" if error.reason == "rate-limit" else "cannot be reached"
                )
                outage.append(DownloadError(f"Not downloaded, as Yahoo {cause}.", error.reason))
            yield name, error

    return [
        Source("Yahoo", partial(download, name), repr((name, start, end, interval, today)))
        for name in ticker_list(text)
    ]
