"""A published table beside ours, for its page and for `quantail replicate`."""

from collections.abc import Iterator, Sequence
from functools import partial
from itertools import groupby

from .. import charts
from .._format import number
from ..lab import Replication
from ..lab.internal import SOURCES
from .blocks import Block, Box, Caption, Chart, Metric, Metrics, Table, table_of
from .digits import every_digit
from .display import summary


def answer(replication: Replication) -> Iterator[Block]:
    matches = replication.table["matches"]
    status = "passed" if matches.all() and not replication._known_gap else ""
    yield Box(f"{replication.title}. {replication.verdict}", status)
    metrics = [
        Metric(
            "Figures that match",
            f"{matches.sum()}",
            f"of {len(matches)}",
            "Within three standard errors of the gap, or within rounding where nothing is "
            "simulated.",
        ),
        Metric(
            "Unexplained",
            f"{replication.unexplained}",
            "gaps with no known reason",
            "A few in a thousand arise by chance.",
        ),
    ]
    if replication.replications:
        metrics.append(
            Metric(
                "Replications",
                f"{replication.replications:,}",
                f"the source ran {replication._published_replications:,}",
                "With few, only a large gap can show.",
            )
        )
    yield Metrics(metrics)


def comparison_table(replication: Replication) -> Table:
    table = replication.table
    ours = partial(number, digits=4) if replication.replications else every_digit(table["ours"], 6)
    return table_of(
        table.assign(verdict=table["matches"].map({True: "Matches", False: "Differs"})),
        "Published figures and ours",
        "Figure",
        {
            "published": ("Published", every_digit(table["published"], 6)),
            "ours": ("Ours", ours),
            "allowed": ("Gap allowed", partial(number, digits=2)),
            "verdict": ("Verdict", str),
        },
        source=table,
    )


def details(replication: Replication) -> Iterator[Block]:
    yield Chart("The gap of each figure", charts.gaps(replication.table))
    yield Caption(replication.method)
    yield comparison_table(replication)


def script(source: str, table: str, replications: int | None, seed: int) -> str:
    given = [repr(source), repr(table)]
    if needs := SOURCES[source][2][table].needs:
        given.append(f'{needs}=data.read("{needs}.csv", kind="levels").values')
    elif replications:
        given.append(f"{replications}, seed={seed}")
    return (
        f"replication = lab.replicate({', '.join(given)})\n"
        "print(replication.verdict, replication.unexplained, replication.replications)\n"
        "print(replication.table.to_string())"
    )


def as_markdown(replications: Sequence[Replication]) -> str:
    """A table of verdicts for each source, under its citation."""
    parts = []
    for citation, group in groupby(replications, lambda replication: replication.citation):
        lines = ["| Table | Replications | Verdict |", "| --- | --- | --- |"]
        for replication in group:
            author, _, title = replication.title.partition(", Table ")
            size = f"{replication.replications:,}" if replication.replications else "None"
            lines.append(f"| {title} | {size} | {replication.verdict} |")
        parts += [f"## {author}", citation, "\n".join(lines)]
    return "\n\n".join(parts) + "\n"


@summary.register
def _summary(replication: Replication) -> Iterator[Block]:
    yield from answer(replication)
    yield comparison_table(replication)
