"""quantail replicate"""

import json
from pathlib import Path
from typing import Annotated

import typer

from .._errors import InputError
from ._common import AsJson, Scheduler
from ._output import check_writable, print_table, progress_bar, write


def _chosen(names: list[str], with_oil: bool) -> list[tuple[str, str]]:
    from .._checks import check_choice
    from ..lab import PUBLISHED

    found = []
    for name in names or [source for source in PUBLISHED if with_oil or source != "charpentier"]:
        source, _, table = name.lower().partition(":")
        check_choice("The source", source, PUBLISHED)
        for one in [table] if table else PUBLISHED[source]:
            check_choice(f"A table of {source}", one, PUBLISHED[source])
            found.append((source, one))
        if source == "charpentier" and not with_oil:
            raise InputError("Charpentier's tables need his oil returns: add --oil FILE.")
    return list(dict.fromkeys(found))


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
) -> None:
    """Compute the sources' tables again, and set them beside the published ones."""
    import pandas as pd

    from .. import cluster, data, lab
    from ..present.classroom import replication_table, summary
    from ..present.tables import csv_bytes

    if out:
        check_writable(out, (".md", ".csv"))
    chosen, found = _chosen(tables or [], oil is not None), {}
    returns = data.read(oil, kind="levels").values if oil else None
    if returns is not None:
        lab.replicate(
            "charpentier", "1", oil=returns
        )  # so that a wrong file fails before the long tables
    with cluster(scheduler):
        for source, table in chosen:
            with progress_bar(f"{source}:{table}") as progress:
                found[source, table] = one = lab.replicate(
                    source, table, replications, seed, oil=returns, progress=progress
                )
            if not as_json:
                print(one.title, one.method, sep="\n")
                print_table(replication_table(one).shown)
                print(one.verdict, end="\n\n", flush=True)
    if out:
        figures = pd.concat(
            {key: one.table for key, one in found.items()}, names=["source", "table"]
        )
        write(
            out,
            summary(list(found.values()))
            if out.suffix.lower() == ".md"
            else csv_bytes(figures.reset_index(["table", "figure"])),
        )
    if as_json:
        results = [
            {
                "source": source,
                "table": table,
                "replications": one.replications,
                "verdict": one.verdict,
                "figures": json.loads(
                    one.table.reset_index().to_json(orient="records", double_precision=15)
                ),
            }
            for (source, table), one in found.items()
        ]
        print(json.dumps(results, indent=2))
