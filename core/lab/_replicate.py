"""The sources' tables, computed again."""

from dataclasses import dataclass, field

import pandas as pd

from .._checks import check_choice, check_count
from .._display import Displayed
from .._format import count
from .._types import Progress
from . import _charpentier, _fahfouhi, _girard, _liou, _salmi
from ._engine import MAX_REPLICATIONS
from ._published import Published, Run

MIN_REPLICATIONS = 20
SOURCES: dict[str, tuple[str, str, dict[str, Published]]] = {
    "girard": ("Girard", _girard.CITATION, _girard.TABLES),
    "salmi": ("Salmi", _salmi.CITATION, _salmi.TABLES),
    "fahfouhi": ("El Fahfouhi", _fahfouhi.CITATION, _fahfouhi.TABLES),
    "liou": ("Liou", _liou.CITATION, _liou.TABLES),
    "charpentier": ("Charpentier", _charpentier.CITATION, _charpentier.TABLES),
}
PUBLISHED = {source: tuple(tables) for source, (_, _, tables) in SOURCES.items()}


@dataclass(frozen=True, eq=False)
class Replication(Displayed):
    """`table` has, for each figure: published, ours, the gap `allowed`, `matches`, and `why` not.

    `replications` is 0 where nothing is simulated.
    """

    title: str
    citation: str
    method: str
    replications: int
    table: pd.DataFrame = field(repr=False)
    _caveat: str = field(repr=False)

    @property
    def unexplained(self) -> int:
        return int((~self.table["matches"] & (self.table["why"] == "")).sum())

    @property
    def verdict(self) -> str:
        total, differing = len(self.table), self.table[~self.table["matches"]]
        if differing.empty:
            return f"All {total} figures match within error.{self._caveat}"
        reasons = [
            count(int(n), "differs", "differ") + (f". {why}" if why else ", for no known reason.")
            for why, n in differing["why"].value_counts(sort=False).items()
        ]
        return (
            " ".join([f"{total - len(differing)} of {total} figures match within error.", *reasons])
            + self._caveat
        )


def replicate(
    source: str,
    table: str,
    replications: int | None = None,
    seed: int = 0,
    *,
    oil: pd.DataFrame | None = None,
    progress: Progress | None = None,
) -> Replication:
    """One of `PUBLISHED`, by default with as many replications as the source.

    Charpentier's tables need `oil`: weekly percent log returns of Brent, Dubai and Maya.
    """
    check_choice("The source", source, SOURCES)
    author, citation, tables = SOURCES[source]
    check_choice(f"A table of {author}", table, tables)
    published = tables[table]
    if replications is not None:
        check_count("The number of replications", replications, MIN_REPLICATIONS, MAX_REPLICATIONS)
    size = published.full and (replications or published.full)
    rows = pd.DataFrame(published.rows(Run(size, published.full, seed, progress, oil))).set_index(
        "figure"
    )
    rows.insert(3, "matches", (rows["ours"] - rows["published"]).abs() <= rows["allowed"])
    rows.loc[rows["matches"], "why"] = ""
    caveat = (
        f" With {size:,} replications of {published.full:,}, only a large gap can show. "
        f"{published.known}"
    ).rstrip() * (size < published.full)
    return Replication(
        f"{author}, Table {table}: {published.title}",
        citation,
        published.method,
        size,
        rows,
        caveat,
    )
