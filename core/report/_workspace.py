"""The data and all the settings in one file: a zip of JSON and CSV, which runs no code.

docs/report.md describes the format. Every version that was released must keep opening.
"""

import hashlib
import io
import json
import zipfile
from collections.abc import Iterator, Mapping
from dataclasses import asdict, dataclass, field
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
from pyarrow import csv

from .. import __version__
from .._display import Displayed
from .._errors import InputError
from .._format import confidence, count
from .._types import Progress
from ..data import Dataset, Reading
from ..data.internal import (
    MAX_BYTES,
    MAX_UNPACKED_BYTES,
    Source,
    check_size,
    load,
    name_of,
    with_rates_used,
)
from ..present.blocks import Block, Heading, facts
from ..present.display import summary
from ..present.registry import DEFAULT, chosen
from ..present.request import Request
from ..present.tables import csv_bytes
from ._build import answer
from ._json import decode, encode
from ._migrations import VERSION, migrated
from ._report import Report
from .sections import Section

_FORMAT, _INDEX = "quantail-workspace", "workspace.json"
_WORDS = ("kind", "unit", "compounding", "name", "credit")
_BY_SERIES = ("kinds", "units", "currencies")
_MOST_BAR_CELLS = 5_000_000  # beyond them, only the traded close is kept
_MAX_INDEX_BYTES = 50 * 2**20


def _checksum(content: Any) -> str:
    return hashlib.sha256(json.dumps(content, sort_keys=True).encode()).hexdigest()


class _Files(dict[Dataset, str]):
    """The CSV file of each dataset, and what the index says of it. Bars and rates are such too."""

    def __init__(self) -> None:
        self.described: dict[str, dict[str, Any]] = {}

    def add(self, dataset: Dataset, stem: str) -> str:
        if dataset in self:
            return self[dataset]
        index, bars = dataset.values.index, dataset.bars
        if sum(prices.size for prices in bars.values()) > _MOST_BAR_CELLS:
            bars = {part: prices for part, prices in bars.items() if part == "close"}
        rates = [self.add(table, f"rates-{len(self)}") for table in dataset.rates]
        about = {name: getattr(dataset, name) for name in _WORDS} | {
            "series": dataset.names,
            "rows": len(index),
            "index": {"name": index.name, "type": str(index.dtype)},
            "history": list(dataset.history),
            "readings": [asdict(reading) for reading in dataset.readings],
            "fingerprint": dataset.fingerprint,
            **{name: dict(getattr(dataset, name)) for name in _BY_SERIES},
            "bars": {
                part: self.add(Dataset(prices, "prices"), f"{stem}-{part}")
                for part, prices in bars.items()
            },
            "rates": rates,
        }
        self[dataset] = name = f"{stem}.csv"
        self.described[name] = about
        return name


def _dataset(about: dict[str, Any], content: bytes, earlier: Mapping[str, Dataset]) -> Dataset:
    names, kind = [str(name) for name in about["series"]], about["index"]["type"]
    check_size(about["rows"], len(names))
    types = {"row": pa.string()} | {str(j): pa.float64() for j in range(len(names))}
    options = (
        csv.ReadOptions(column_names=list(types), skip_rows_after_names=1),
        csv.ParseOptions(newlines_in_values=True),
    )
    # Arrow reads every number back to the last bit.
    table = (
        csv.read_csv(io.BytesIO(content), *options, csv.ConvertOptions(column_types=types))
        .to_pandas()
        .set_index("row")
    )
    index = table.index if kind == "int64" else pd.to_datetime(table.index, format="ISO8601")
    values = pd.DataFrame(
        table.to_numpy(np.float64), index.astype(kind).rename(about["index"]["name"]), names
    )
    readings = tuple(
        Reading(**file | {"headers": tuple(file["headers"]), "sheets": tuple(file["sheets"])})
        for file in about["readings"]
    )
    dataset = Dataset(
        values,
        **{name: about[name] for name in _WORDS},
        readings=readings,
        history=tuple(about["history"]),
        **{name: about.get(name, {}) for name in _BY_SERIES},
        bars={part: earlier[name].values for part, name in about.get("bars", {}).items()},
        rates=tuple(earlier[name] for name in about.get("rates", ())),
    )
    if dataset.fingerprint != about["fingerprint"]:
        raise InputError("It is damaged: its data are not those that were saved.")
    return dataset


@dataclass(frozen=True, eq=False)
class Workspace(Displayed):
    """The data and every setting behind a report, which can be saved as one file.

    Parameters
    ----------
    dataset : data.Dataset
        The data in use.
    request : Request, optional
        The positions, the method and the question. By default, those of `report.build`.
    sections : iterable of str or sections.Section, optional
        What follows the report's first page. By default, the usual seven.
    stages : mapping of str to data.Dataset, optional
        The data before any selection ("source") and before any repair ("original").
    settings : mapping, optional
        The dashboard's controls, by their keys.
    """

    dataset: Dataset
    request: Request = field(default=Request())
    sections: tuple[Section, ...] = DEFAULT
    stages: Mapping[str, Dataset] = field(default_factory=dict, repr=False)
    settings: Mapping[str, Any] = field(default_factory=dict, repr=False)

    def __post_init__(self) -> None:
        if not (isinstance(self.dataset, Dataset) and isinstance(self.request, Request)):
            raise InputError("A workspace takes a data.Dataset and a report.Request.")
        object.__setattr__(self, "sections", chosen(self.sections))

    def report(self, *, progress: Progress | None = None) -> Report:
        """Build the report. Its `to_html`, `to_pdf` and `to_excel` have the saved sections.

        Parameters
        ----------
        progress : callable, optional
            Called with (steps done, steps in all).
        """
        return answer(self.request._book(self.dataset), self.request, progress, self.sections)

    def _with_rates(self) -> dict[str, Dataset]:
        """The data at each stage, with the rates in use, so that the file needs no other source."""
        stages = {"data": self.dataset, **self.stages}
        try:
            rates = list(self.request._book(self.dataset)._rates.values())
        except InputError:  # positions that still need mending are saved too
            return stages
        kept = {stage: with_rates_used(stage, rates) for stage in stages.values()}
        return {role: kept[stage] for role, stage in stages.items()}

    def to_bytes(self) -> bytes:
        """The content of its zip file. Raises InputError if that would be too large to open."""
        files = _Files()
        roles = {role: files.add(dataset, role) for role, dataset in self._with_rates().items()}
        content = {
            "roles": roles,
            "files": files.described,
            "request": encode(self.request),
            "sections": encode(list(self.sections)),
            "settings": encode(self.settings),
        }
        index = {
            "format": _FORMAT,
            "version": VERSION,
            "written_by": __version__,
            "checksum": _checksum(content),
            "content": content,
        }
        parts = {_INDEX: json.dumps(index, indent=1).encode()} | {
            name: csv_bytes(dataset.values) for dataset, name in files.items()
        }
        packed = io.BytesIO()
        with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED, compresslevel=3) as archive:
            for name, part in parts.items():
                archive.writestr(name, part)
        if (
            packed.tell() > MAX_BYTES
            or sum(map(len, parts.values())) > MAX_UNPACKED_BYTES
            or len(parts[_INDEX]) > _MAX_INDEX_BYTES
        ):
            raise InputError(
                "These data are too large for a workspace. Load fewer series or dates."
            )
        return packed.getvalue()


def is_workspace(name: str, content: bytes) -> bool:
    """Whether a file was meant as a workspace, even if it is damaged.

    Parameters
    ----------
    name : str
        The file's name.
    content : bytes
        Its content, which tells it from a workbook, since those are zip files too.
    """
    return name.lower().endswith(".zip") or (
        content.startswith(b"PK") and _INDEX.encode() in content[:100] + content[-2000:]
    )


def _opened(archive: zipfile.ZipFile) -> Workspace:
    if (size := sum(member.file_size for member in archive.infolist())) > MAX_UNPACKED_BYTES:
        raise InputError(
            f"It unpacks to {size // 2**20:,} MB, and the limit is {MAX_UNPACKED_BYTES // 2**20} "
            "MB."
        )
    if _INDEX not in archive.namelist():
        raise InputError("It is a zip archive, but not a Quantail workspace. Unpack it first.")
    if archive.getinfo(_INDEX).file_size > _MAX_INDEX_BYTES:
        raise InputError(
            f"Its settings are larger than the limit of {_MAX_INDEX_BYTES // 2**20} MB."
        )

    def read(name: str) -> bytes:
        with archive.open(name) as part:  # by its declared size, whatever it would unpack to
            return part.read(archive.getinfo(name).file_size + 1)

    index = json.loads(read(_INDEX))
    if index["format"] != _FORMAT or index["version"] < 1:
        raise ValueError(index["format"])
    if index["version"] > VERSION:
        raise InputError(
            f"It was saved by a newer Quantail, in format {index['version']}, and this one reads "
            f"up to {VERSION}. Upgrade Quantail to open it."
        )
    if _checksum(content := index["content"]) != index["checksum"]:
        raise InputError("It is damaged: its settings are not those that were saved.")
    content = migrated(content, index["version"])
    files: dict[str, Dataset] = {}
    for name, about in content["files"].items():  # bars and rates come before their dataset
        files[name] = _dataset(about, read(name), files)
    stages = {role: files[name] for role, name in content["roles"].items()}
    return Workspace(
        stages.pop("data"),
        decode(content["request"]),
        decode(content["sections"]),
        stages,
        dict(decode(content["settings"])),
    )


def open_workspace(source: Source) -> Workspace:
    """Read a workspace that this release or any earlier one saved.

    Parameters
    ----------
    source : path or open file
        The zip file.

    Returns
    -------
    Workspace

    Raises
    ------
    InputError
        If the file is damaged, too large, or from a newer release.
    """
    try:
        with zipfile.ZipFile(io.BytesIO(load(source))) as archive:
            return _opened(archive)
    except InputError as error:
        raise InputError(f"{name_of(source)}: {error}") from None
    except Exception:  # zip, JSON and CSV have many ways to fail, and all mean the same here
        raise InputError(
            f"{name_of(source)}: It is damaged or cut short, or not a Quantail workspace."
        ) from None


@summary.register
def _summary(workspace: Workspace) -> Iterator[Block]:
    request = workspace.request
    yield Heading(workspace.dataset.name or "Workspace")
    rows = {
        "Data": workspace.dataset.description,
        "Method": request.method.label,
        "Question": f"{confidence(request.level)} over {count(request.horizon, 'period')}",
        "Sections": ", ".join(section.title for section in workspace.sections) or "None",
    }
    yield facts(rows, "What the workspace holds")
