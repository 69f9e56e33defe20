"""The options that the commands share, which say what to read and how."""

import functools
import inspect
from collections.abc import Callable, Mapping, Sequence
from dataclasses import fields
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from .._errors import InputError

if TYPE_CHECKING:
    from ..data import Dataset
    from ..report import Workspace
from ._output import progress_bar

Load = Callable[..., "Dataset"]
AsJson = Annotated[bool, typer.Option("--json", help="Print JSON instead of text.")]
Scheduler = Annotated[
    str | None, typer.Option(metavar="ADDRESS", help="Of a Dask cluster to run on.")
]


def _source(text: str) -> Any:
    return typer.Option(help=text, rich_help_panel="Data", show_default=False)


def _override(text: str) -> Any:
    return typer.Option(
        help=text, rich_help_panel="How to read the files (guessed by default)", show_default=False
    )


def workspace_in(files: Sequence[Path | str] | None) -> "Workspace | None":
    """The saved workspace, if that is what the files are."""
    archives = [file for file in map(Path, files or ()) if file.suffix.lower() == ".zip"]
    if not archives:
        return None
    if len(files or ()) > 1:
        raise InputError(
            f"{archives[0].name} is a zip archive. A workspace cannot be joined to other files."
        )
    from ..report import open_workspace

    return open_workspace(archives[0])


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
    if unused and all(file.suffix.lower() == ".zip" for file in files or ()):
        raise InputError(f"--{unused[0].replace('_', '-')} applies only to files of data.")


def _load(
    files: Annotated[
        list[Path] | None,
        typer.Argument(
            metavar="FILE", help="Files of data, or one saved workspace.", show_default=False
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
    saved: "Workspace | None" = None,
) -> "Dataset":
    overrides = reading_options(locals())
    from .. import data

    saved = saved or workspace_in(files)
    check_source(files, sample, tickers, interval, overrides)
    if files and not saved:
        dataset = data.read(files, series=series, keep_constant=keep_constant, **overrides)
    elif saved:
        dataset = saved.dataset.select(series or None)
    elif tickers:
        with progress_bar("Downloading") as progress:
            dataset = data.download(tickers, start, end, interval or "1d", progress=progress)
        dataset = dataset.select(series or None)
    else:
        dataset = data.sample(sample or "").select(series or None)
    return narrowed(dataset, start, end, resample)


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
    del shared["keep_constant"], shared["saved"]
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
