"""The options that the commands share, which say what to read and how."""

import functools
import inspect
import sys
from collections.abc import Callable, Mapping, Sequence
from dataclasses import fields
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, NamedTuple

import typer

from .._errors import InputError

if TYPE_CHECKING:
    from ..data import Dataset
    from ..report import Workspace
from ._output import progress_bar


class Loaded(NamedTuple):
    """The data in use, the same before any selection, and any workspace that they come from."""

    dataset: "Dataset"
    source: "Dataset"
    saved: "Workspace | None"


Load = Callable[..., Loaded]
AsJson = Annotated[bool, typer.Option("--json", help="Print JSON instead of text.")]
Scheduler = Annotated[
    str | None, typer.Option(metavar="ADDRESS", help="Of a Dask cluster to run on.")
]


def _source(text: str, *flag: str) -> Any:
    return typer.Option(*flag, help=text, rich_help_panel="Data", show_default=False)


def _override(text: str) -> Any:
    return typer.Option(
        help=text, rich_help_panel="How to read the files (guessed by default)", show_default=False
    )


def _is_workspace(file: Path | str) -> bool:
    if Path(file).suffix.lower() != ".zip":
        return False
    from ..report.internal import is_workspace_file

    return is_workspace_file(Path(file))


def workspace_in(files: Sequence[Path | str] | None) -> "Workspace | None":
    """The saved workspace among the files, if there is one."""
    if not (archives := list(filter(_is_workspace, files or ()))):
        return None
    if len(archives) > 1:
        raise InputError(f"{Path(archives[1]).name} is a second workspace. Two cannot be joined.")
    from ..report import open_workspace

    return open_workspace(archives[0])


def data_files(files: Sequence[Path | str] | None) -> list[Path]:
    return [Path(file) for file in files or () if not _is_workspace(file)]


def given(context: typer.Context, *names: str) -> list[str]:
    """Those of these options that were typed."""
    return [
        name
        for name in names
        if (source := context.get_parameter_source(name)) and source.name == "COMMANDLINE"
    ]


def reading_options(typed: Mapping[str, Any]) -> dict[str, Any]:
    """Those of a command's options that say how to read a file."""
    from ..data.internal import Options

    names = {option.name for option in fields(Options)} - {"series", "keep_constant"}
    return {name: value for name, value in typed.items() if name in names}


def check_source(
    files: Sequence[Path] | None,
    sample: str | None,
    tickers: str | None,
    interval: str | None,
    overrides: dict[str, str | None],
) -> None:
    if bool(files) + bool(sample) + bool(tickers) != 1:
        raise InputError("Give one source of data: files, --tickers or --sample.")
    if interval and not tickers:
        raise InputError("--interval applies only to --tickers. For files, use --resample.")
    unused = [name for name, value in overrides.items() if value is not None]
    if unused and not data_files(files):
        raise InputError(f"--{unused[0].replace('_', '-')} applies only to files of data.")


def _load(
    files: Annotated[
        list[Path] | None,
        typer.Argument(
            metavar="FILE",
            help="Files of data, a saved workspace, or a workspace and newer files.",
            show_default=False,
        ),
    ] = None,
    sample: Annotated[
        str | None, _source("markets, eustockmarkets, dem2gbp, airline or book.")
    ] = None,
    tickers: Annotated[str | None, _source("Download from Yahoo, as AAPL,MC.PA.")] = None,
    interval: Annotated[str | None, _source("Of a download: 1d, 1wk, 1mo or 1h.")] = None,
    series: Annotated[
        list[str] | None, _source("A series or column to use. Repeat it for several.")
    ] = None,
    start: Annotated[str | None, _source("The first date, as 2015-01-31.")] = None,
    end: Annotated[str | None, _source("The last date, included.")] = None,
    resample: Annotated[str | None, _source("daily, weekly, monthly, quarterly or yearly.")] = None,
    refresh: Annotated[
        bool, _source("Download the latest of a workspace's Yahoo prices.", "--refresh")
    ] = False,
    conflicts: Annotated[
        str | None, _source("Where newer data differ from a workspace's: new, old or rescale.")
    ] = None,
    kind: Annotated[str | None, _override("prices, returns or levels.")] = None,
    sheet: Annotated[str | None, _override("The sheet of a workbook.")] = None,
    date_column: Annotated[str | None, _override("A header, a column number, or none.")] = None,
    date_order: Annotated[str | None, _override("dmy, mdy or ymd.")] = None,
    unit: Annotated[str | None, _override("Of returns: percent, fraction or bp.")] = None,
    compounding: Annotated[str | None, _override("Of returns: simple or log.")] = None,
    decimal: Annotated[str | None, _override("The decimal mark: . or ,")] = None,
    separator: Annotated[str | None, _override(", ; | tab, space or none.")] = None,
    encoding: Annotated[str | None, _override("Such as cp1252.")] = None,
    duplicates: Annotated[
        str | None, _override("Of two values for a date, keep the first or last.")
    ] = None,
    negative: Annotated[str | None, _override("Negative prices: drop, keep or levels.")] = None,
    rows: Annotated[
        str | None, _override("The lines of the table and its header, as 5-120.")
    ] = None,
    layout: Annotated[str | None, _override("Each series is in one of the: columns, rows.")] = None,
    ticker_column: Annotated[str | None, _override("Of a long table, or none.")] = None,
    row_order: Annotated[str | None, _override("Undated rows run oldest or newest first.")] = None,
    keep_constant: bool = False,
) -> Loaded:
    overrides = reading_options(locals())
    from .. import data

    check_source(files, sample, tickers, interval, overrides)
    saved, newer = workspace_in(files), data_files(files)
    if (refresh and not saved) or (conflicts and not (saved and (newer or refresh))):
        raise InputError("--refresh and --conflicts apply only to the update of a workspace.")
    earlier = saved.dataset if saved else None
    if saved and refresh:
        with progress_bar("Downloading") as progress:
            saved = saved.update(conflicts=conflicts, progress=progress)
    if saved and newer:
        saved = saved.update(newer, conflicts=conflicts, **overrides)
    if saved and (newer or refresh) and saved.dataset is earlier:
        print(
            "quantail: The update has no new rows, so the data are as they were.", file=sys.stderr
        )
    if saved:
        dataset = saved.dataset
    elif files:
        dataset = data.read(files, series=series, keep_constant=keep_constant, **overrides)
        series = None  # the reader has taken them, and may have named them otherwise
    elif tickers:
        with progress_bar("Downloading") as progress:
            dataset = data.download(tickers, start, end, interval or "1d", progress=progress)
    else:
        dataset = data.sample(sample or "")
    return Loaded(narrowed(dataset.select(series or None), start, end, resample), dataset, saved)


def narrowed(
    dataset: "Dataset", start: str | None, end: str | None, resample: str | None
) -> "Dataset":
    dataset = dataset.select(None, start, end)
    return dataset.resample(resample) if resample else dataset


def with_dataset(command: Callable[..., None]) -> Callable[..., None]:
    """Give a command the options of `_load`, in place of its parameter `load`.

    Calling `load` reads the data. The command can pass it other values for those options.
    """
    shared = dict(inspect.signature(_load).parameters)
    del shared["keep_constant"]
    own = [p for p in inspect.signature(command).parameters.values() if p.name != "load"]
    parameters = [p.replace(kind=p.KEYWORD_ONLY) for p in (*own, *shared.values())]

    @functools.wraps(command)
    def run(**typed: Any) -> None:
        command(
            load=functools.partial(_load, **{name: typed.pop(name) for name in shared}), **typed
        )

    run.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    run.__annotations__ = {p.name: p.annotation for p in parameters}
    return run
