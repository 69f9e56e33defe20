"""quantail batch"""

import io
import json
import sys
from datetime import date
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from .._errors import InputError
from . import _position
from ._common import (
    AsJson,
    Load,
    Scheduler,
    check_source,
    data_files,
    narrowed,
    reading_options,
    with_dataset,
)
from ._output import check_output, progress_bar, write

if TYPE_CHECKING:
    import pandas as pd

    from ..batch.internal import Source

_FORMS = (".csv", ".xlsx", ".parquet")


def _sources(given: dict[str, Any], load: Load, out: Path) -> list["Source"]:
    from ..batch.internal import sources
    from ..data.internal import Options

    paths, tickers = list(map(Path, given["files"] or ())), given["tickers"]
    overrides = reading_options(given)
    check_source(paths, given["sample"], tickers, given["interval"], overrides)
    if tickers:
        if given["series"]:
            raise InputError(
                "--series does not go with --tickers: name only the tickers that you want."
            )
        if tickers.startswith("@"):
            try:
                tickers = Path(tickers[1:]).read_text("utf-8-sig", "replace")
            except OSError as error:
                raise InputError(f"Cannot read {tickers[1:]}: {error.strerror}.") from None
        return sources.tickers(
            tickers, given["start"], given["end"], given["interval"] or "1d", str(date.today())
        )
    if not paths or data_files(paths) != paths:
        return sources.split(load(start=None, end=None, resample=None).dataset)
    files = sources.files(paths, Options(series=tuple(given["series"] or ()) or None, **overrides))
    check_output(out, _FORMS, [file.name for file in files])  # those inside a folder
    return files


def _content(table: "pd.DataFrame", suffix: str) -> bytes:
    from ..present.tables import csv_bytes
    from ..report.internal import workbook_of

    if suffix == ".parquet":
        table.to_parquet(file := io.BytesIO(), index=False)
        return file.getvalue()
    return (csv_bytes if suffix == ".csv" else workbook_of)(table.set_index("source"))


@with_dataset
def batch(
    context: typer.Context,
    load: Load,
    out: Annotated[Path, typer.Option(help="The file to write: .csv, .xlsx or .parquet.")] = Path(
        "batch.csv"
    ),
    level: _position.Level = 0.99,
    horizon: _position.Horizon = 1,
    method: Annotated[str, typer.Option(help=_position.METHOD_NAMES)] = "filtered",
    variance: _position.Variance = "gjr",
    law: _position.Law = "skew-t",
    window: _position.Window = None,
    expanding: _position.Expanding = False,
    quantile: _position.Quantile = None,
    seed: _position.Seed = 0,
    scheduler: Scheduler = None,
    as_json: AsJson = False,
) -> None:
    """Write the VaR, ES and backtest of every series, a row each.

    Each file is read on its own. FILE may be a folder, and --tickers @list.txt reads the tickers
    from a file. Run a stopped batch again, and it carries on.
    """
    from .. import cluster
    from ..batch.internal import Batch
    from ..report.internal import plain
    from ..risk.internal import JointMethod

    given = context.params
    list_file = given["tickers"][1:] if (given["tickers"] or "").startswith("@") else None
    check_output(out, _FORMS, [*(given["files"] or ()), list_file])
    request = _position.with_method(context)
    if isinstance(request.method, JointMethod):
        raise InputError(
            f"--method {method} is for a portfolio, and a batch measures each series alone."
        )
    sources, cut = _sources(given, load, out), (given["start"], given["end"], given["resample"])
    job = Batch(
        request, lambda dataset: narrowed(dataset, *cut), out.with_name(f".{out.name}.journal"), cut
    )
    try:
        with cluster(scheduler), progress_bar("Measuring") as progress:
            table = job.run(sources, progress)
    except KeyboardInterrupt:
        print("quantail: Stopped. Run the same command again to carry on.", file=sys.stderr)
        raise typer.Exit(130) from None
    errors = table["error"].dropna()
    if len(errors) < len(table) or not out.exists():  # earlier figures outlive a run with none
        write(out, _content(table, out.suffix.lower()))
    if not (job.postponed and job.journal.stat().st_size):
        job.journal.unlink()
    if len(errors) == len(table):
        raise InputError(
            f"No series could be measured. {table['source'].iloc[0]}: {errors.iloc[0]}"
        )
    if as_json:
        rows = table.astype(object).where(table.notna(), None).to_dict("records")
        print(json.dumps({"out": str(out), "resumed": job.resumed, "rows": plain(rows)}, indent=2))
        return
    print(f"Wrote {out}: {len(table) - len(errors):,} series measured and {len(errors):,} failed.")
    if job.resumed:
        print(f"{job.resumed:,} were kept from an earlier run.")
    for _, row in table.loc[errors.index[:5]].iterrows():
        print(f"Failed: {row['series'] or row['source']}: {row['error']}")
    if job.postponed:
        print(
            f"Run it again later, and only the {job.postponed:,} downloads that failed are tried."
        )
