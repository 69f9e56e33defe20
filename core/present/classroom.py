"""The tables of the classroom, for its pages and for `quantail replicate`."""

from collections.abc import Sequence
from functools import partial

import pandas as pd

from .._format import number, percent
from ..lab import Replication, Study
from .blocks import Column, Table, tabulate


def _with_error(table: pd.DataFrame, name: str) -> pd.Series:
    return (
        table[name].map(partial(number, digits=3))
        + " ± "
        + (1.96 * table[f"{name}_error"]).map(partial(number, digits=2))
    )


def estimator_table(study: Study) -> Table:
    table = study.table
    return tabulate(
        "Parameter",
        {
            "True": (table["true"], number),
            "Mean": (table["mean"], number),
            "Bias": _with_error(table, "bias"),
            "Spread": (table["spread"], partial(number, digits=3)),
            "MSE": _with_error(table, "mse"),
        },
    )


def rates_table(study: Study) -> Table:
    table, write = study.table, "{:.1%}".format
    return tabulate(
        "Test",
        {
            "Null hypothesis": table["null"].str.capitalize(),
            "Measures its": table["holds"]
            .map({True: "size", False: "power"})
            .fillna("either: the null may hold"),
            "Rejected": (table["rate"], write),
            "95% interval": table["low"].map(write) + " to " + table["high"].map(write),
        },
    )


def gallery_table(table: pd.DataFrame) -> Table:
    return tabulate(
        "Copula",
        {
            "VaR": (table["var"], percent),
            "ES": (table["es"], percent),
            "Crash together": (table["together"], "{:.0%}".format),
        },
    )


def replication_table(found: Replication) -> Table:
    table = found.table
    columns: dict[str, Column] = {
        "Published": (table["published"], "{:.6g}".format),
        "Ours": (
            table["ours"],
            partial(number, digits=4) if found.replications else "{:.6g}".format,
        ),
        "Gap allowed": (table["allowed"], partial(number, digits=2)),
        "Verdict": table["matches"].map({True: "Matches", False: "Differs"}),
    }
    return tabulate("Figure", columns)


def summary(found: Sequence[Replication]) -> str:
    """A Markdown table for each source, under its citation."""
    lines, cited = [], ""
    for one in found:
        author, _, title = one.title.partition(", Table ")
        if one.citation != cited:
            lines += [
                "",
                f"## {author}",
                "",
                cited := one.citation,
                "",
                "| Table | Replications | Verdict |",
                "| --- | --- | --- |",
            ]
        lines.append(
            f"| {title} | {f'{one.replications:,}' if one.replications else 'None'} | "
            f"{one.verdict} |"
        )
    return "\n".join(lines[1:]) + "\n"
