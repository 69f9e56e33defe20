"""The data and all the settings in one file: a zip of JSON and CSV, which runs no code.

docs/report.md describes the format. Every version that was released must keep opening.
"""

import hashlib
import io
import json
import zipfile
from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from .. import __version__
from .._display import Displayed
from .._errors import InputError, QuantailError
from .._format import confidence, count
from .._types import Progress
from ..data import Dataset
from ..data.internal import (
    MAX_BYTES,
    MAX_UNPACKED_BYTES,
    Source,
    load,
    name_of,
    with_rates_used,
    without,
)
from ..portfolio.internal import components
from ..present.blocks import Block, Heading, facts
from ..present.display import summary
from ..present.past_reports import PastReport, record_of, with_losses, with_record, with_splits
from ..present.registry import DEFAULT, chosen
from ..present.request import Request
from ..present.tables import csv_bytes
from ._build import answer
from ._json import decode, encode
from ._migrations import VERSION, migrated
from ._report import Report
from ._tables import Files, dataset_from
from ._updating import Narrowing, narrowed_alike, narrowing_of, updated_stages
from .sections import Section

# A setting that says that the data or the request have changed since the controls were set.
_OUT_OF_STEP = "out_of_step"
_FORMAT, _INDEX, _HISTORY = "quantail-workspace", "workspace.json", "history.json"
_MAX_INDEX_BYTES = 50 * 2**20


def _checksum(content: Any) -> str:
    return hashlib.sha256(json.dumps(content, sort_keys=True).encode()).hexdigest()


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
    history : tuple of PastReport, optional
        Its earlier reports, oldest first: see `recorded`.
    """

    dataset: Dataset
    request: Request = field(default=Request())
    sections: tuple[Section, ...] = DEFAULT
    stages: Mapping[str, Dataset] = field(default_factory=dict, repr=False)
    settings: Mapping[str, Any] = field(default_factory=dict, repr=False)
    history: tuple[PastReport, ...] = field(default=(), repr=False, kw_only=True)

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
        book = self.request._book(self.dataset)
        return answer(book, self.request, progress, self.sections, self.history)

    def recorded(self) -> "Workspace":
        """The same workspace with its own report in its `history`, for the next one to start from.

        That takes the place of any other report for the same date. If the data have no dates, or
        the report cannot be made, nothing is added.
        """
        try:
            book = self.request._book(self.dataset)
            estimate = self.request._estimate(book)
            record = record_of(self.request, book, estimate, components(estimate)["var"])
        except QuantailError:
            return self
        return replace(self, history=with_record(with_losses(self.history, self.dataset), record))

    @property
    def _stages(self) -> dict[str, Dataset]:
        source = self.stages.get("source", self.dataset)
        original = self.stages.get("original", source)
        return {"data": self.dataset, "source": source, "original": original}

    @property
    def _narrowing(self) -> Narrowing:
        return narrowing_of(self.dataset, self._stages["source"])

    @property
    def _controls(self) -> dict[str, Any]:
        return {name: value for name, value in self.settings.items() if name != _OUT_OF_STEP}

    @property
    def _is_in_step(self) -> bool:
        """Whether the dashboard's controls, as they were saved, give its data and its request."""
        return bool(self.settings) and _OUT_OF_STEP not in self.settings

    def _with_stages(self, stages: Mapping[str, Dataset]) -> "Workspace":
        earlier = {role: stages[role] for role in ("source", "original")}
        settings = {**self.settings, _OUT_OF_STEP: True} if self.settings else {}
        return replace(self, dataset=stages["data"], stages=earlier, settings=settings)

    def _without(self, names: Collection[str]) -> "Workspace":
        """Less these series. The positions stay, even those that then have none."""
        stages = self._stages
        source, original = (without(stages[role], names) for role in ("source", "original"))
        view = narrowed_alike(self.dataset, stages["source"], source)
        if stages["original"] is stages["source"]:
            original = source
        return self._with_stages({"data": view, "source": source, "original": original})

    def update(
        self,
        source: Source | Dataset | Sequence[Source] | None = None,
        *,
        conflicts: str | None = None,
        progress: Progress | None = None,
        **options: Any,
    ) -> "Workspace":
        """The workspace with newer data, and the same positions and settings.

        Its report then has a `change`. Repairs, a choice of series, a first date and a frequency
        carry on, and the data run to their new end.

        Parameters
        ----------
        source, conflicts, progress, **options
            As in `data.update`. With no source, what came from Yahoo is downloaded again.

        Returns
        -------
        Workspace

        Raises
        ------
        AmbiguousInputError, InputError, DownloadError
            As `data.update` does.

        Examples
        --------
        >>> prices = data.sample().select("S&P 500")
        >>> yesterday = report.Workspace(prices.select(end="2018-12-20"))
        >>> change = yesterday.update(prices).report().change
        >>> change.since.date.day, change.positions, change.settings
        (20, 0.0, 0.0)
        """
        stages, splits = updated_stages(self._stages, source, conflicts, options, progress)
        history, last = self.history, self.dataset.values.index[-1]
        if not history and stages["data"].values.index[-1] > last:
            history = self.recorded().history
        if splits:
            history = tuple(with_splits(past, splits, self.dataset) for past in history)
        return replace(self._with_stages(stages), history=history)

    def _with_rates(self) -> dict[str, Dataset]:
        """The data at each stage, with the rates in use, so that the file needs no other source."""
        stages = {"data": self.dataset, **self.stages}
        try:
            rates = list(self.request._book(self.dataset)._rates.values())
        except InputError:  # positions that still need mending are saved too
            return stages
        kept = {stage: with_rates_used(stage, rates) for stage in stages.values()}
        return {role: kept[stage] for role, stage in stages.items()}

    @property
    def _with_ranges(self) -> list[str]:
        """The series whose highs and lows the report may read."""
        names = [getattr(section, "series", None) for section in self.sections]
        with suppress(InputError):
            book = self.request._book(self.dataset)
            names += book.dataset.names if book.ranges is not None else []
        return [name for name in dict.fromkeys(names) if isinstance(name, str)]

    def to_bytes(self) -> bytes:
        """The content of its zip file. Raises InputError if that would be too large to open."""
        files = Files(self._with_ranges)
        roles = {role: files.add(dataset, role) for role, dataset in self._with_rates().items()}
        history = json.dumps(encode(list(self.history)), separators=(",", ":")).encode()
        content = {
            "roles": roles,
            "files": files.described,
            "request": encode(self.request),
            "sections": encode(list(self.sections)),
            "settings": encode(self.settings),
            "history": hashlib.sha256(history).hexdigest() if self.history else None,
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
        if self.history:
            parts[_HISTORY] = history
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
        Its content, which tells it from a workbook or a zipped table.
    """
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            return _INDEX in archive.namelist()
    except (zipfile.BadZipFile, ValueError, OSError, NotImplementedError):
        return name.lower().endswith(".zip") or _INDEX.encode() in content[:100]


def is_workspace_file(path: Path) -> bool:
    try:
        return path.suffix.lower() == ".zip" and is_workspace(path.name, load(path))
    except InputError:  # opening it will say why
        return True


def _opened(archive: zipfile.ZipFile) -> Workspace:
    if (size := sum(member.file_size for member in archive.infolist())) > MAX_UNPACKED_BYTES:
        raise InputError(
            f"It unpacks to {size // 2**20:,} MB, and the limit is {MAX_UNPACKED_BYTES // 2**20} "
            "MB."
        )
    if _INDEX not in archive.namelist():
        raise InputError("It is a zip archive, but not a Quantail workspace.")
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
        files[name] = dataset_from(about, read(name), files)
    stages = {role: files[name] for role, name in content["roles"].items()}
    history = read(_HISTORY) if content.get("history") else b"[]"
    if content.get("history") not in (None, hashlib.sha256(history).hexdigest()):
        raise InputError("It is damaged: its past reports are not those that were saved.")
    return Workspace(
        stages.pop("data"),
        decode(content["request"]),
        decode(content["sections"]),
        stages,
        dict(decode(content["settings"])),
        history=tuple(decode(json.loads(history))),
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
        "Past reports": f"{len(workspace.history):,}",
        "Sections": ", ".join(section.title for section in workspace.sections) or "None",
    }
    yield facts(rows, "What the workspace holds")
