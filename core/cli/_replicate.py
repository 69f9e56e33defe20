"""quantail replicate"""

import json
from collections.abc import Collection
from pathlib import Path
from typing import Annotated

import typer

from .._errors import InputError
from ._common import AsJson, Scheduler
from ._output import check_output, print_table, progress_bar, write


def _chosen(names: list[str], files: Collection[str]) -> list[tuple[str, str]]:
    """A table that needs data is left out without its file, unless nothing else was asked for."""
    from .._checks import check_choice
    from ..lab.internal import SOURCES

    chosen = []
    for name in names or SOURCES:
        source, _, table = name.lower().partition(":")
        check_choice("The source", source, SOURCES)
        tables = SOURCES[source][2]
        if table:
            check_choice(f"A table of {source}", table, tables)
        wanted = [table] if table else list(tables)
        possible = [number for number in wanted if tables[number].needs in ("", *files)]
        if names and not possible:
            needs = tables[wanted[0]].needs
            raise InputError(f"{name} needs the {needs} data: add --{needs} FILE.")
        chosen += [(source, number) for number in possible]
    return list(dict.fromkeys(chosen))


def replicate(
    tables: Annotated[
        list[str] | None,
        typer.Argument(
            metavar="SOURCE[:TABLE]",
            help=(
                "girard, salmi, fahfouhi, liou or charpentier, or one table as girard:6.4. By "
                "default, all."
            ),
            show_default=False,
        ),
    ] = None,
    replications: Annotated[
        int | None, typer.Option(help="By default, as many as in the source.", show_default=False)
    ] = None,
    seed: Annotated[int, typer.Option(help="Of the simulations.")] = 0,
    oil: Annotated[
        Path | None,
        typer.Option(help="Charpentier's weekly percent log returns of Brent, Dubai and Maya."),
    ] = None,
    out: Annotated[
        Path | None,
        typer.Option(help="A .md file for the summary, or a .csv file for every figure."),
    ] = None,
    scheduler: Scheduler = None,
    as_json: AsJson = False,
    wind: Annotated[
        Path | None, typer.Option(help="One series of wind power, for El Fahfouhi's Table 4.11.")
    ] = None,
) -> None:
    """Compute the sources' tables again, and set them beside the published ones."""
    import pandas as pd

    from .. import cluster, data, lab
    from .._checks import as_series
    from ..present.replications import as_markdown, comparison_table
    from ..present.tables import csv_bytes

    check_output(out, (".md", ".csv"), [oil, wind])
    files = {name: path for name, path in (("oil", oil), ("wind", wind)) if path}
    chosen, results = _chosen(tables or [], files), {}
    given = {name: data.read(path, kind="levels").values for name, path in files.items()}
    if oil:  # so that a wrong file fails before the long tables
        lab.replicate("charpentier", "1", oil=given["oil"])
    if wind:
        as_series(given["wind"], 1, "The wind table", gaps=True)
    with cluster(scheduler):
        for source, table in chosen:
            with progress_bar(f"{source}:{table}") as progress:
                results[source, table] = result = lab.replicate(
                    source, table, replications, seed, **given, progress=progress
                )
            if not as_json:
                print(result.title, result.method, sep="\n")
                print_table(comparison_table(result).shown)
                print(result.verdict, end="\n\n", flush=True)
    if out and out.suffix.lower() == ".md":
        write(out, as_markdown(list(results.values())))
    elif out:
        by_table = {key: result.table for key, result in results.items()}
        figures = pd.concat(by_table, names=["source", "table"])
        write(out, csv_bytes(figures.reset_index(["table", "figure"])))
    if as_json:
        records = [
            {
                "source": source,
                "table": table,
                "replications": result.replications,
                "verdict": result.verdict,
                "figures": json.loads(
                    result.table.reset_index().to_json(orient="records", double_precision=15)
                ),
            }
            for (source, table), result in results.items()
        ]
        print(json.dumps(records, indent=2))
