"""The sources' tables, computed again."""

from dataclasses import dataclass, field

import pandas as pd

from .._checks import check_choice, check_count
from .._display import Displayed
from .._format import count
from .._types import Progress, SeriesLike
from . import _charpentier, _fahfouhi, _girard, _liou, _salmi, _wind
from ._engine import MAX_REPLICATIONS
from ._published import Published, Run

MIN_REPLICATIONS = 20
SOURCES: dict[str, tuple[str, str, dict[str, Published]]] = {
    "girard": ("Girard", _girard.CITATION, _girard.TABLES),
    "salmi": ("Salmi", _salmi.CITATION, _salmi.TABLES),
    "fahfouhi": ("El Fahfouhi", _fahfouhi.CITATION, _fahfouhi.TABLES | {"4.11": _wind.TABLE}),
    "liou": ("Liou", _liou.CITATION, _liou.TABLES),
    "charpentier": ("Charpentier", _charpentier.CITATION, _charpentier.TABLES),
}
PUBLISHED = {source: tuple(tables) for source, (_, _, tables) in SOURCES.items()}


@dataclass(frozen=True, eq=False)
class Replication(Displayed):
    """A published table beside ours, from `replicate`.

    Attributes
    ----------
    title : str
        The author, and the table's number and subject.
    citation : str
        The source, in full.
    method : str
        How our figures are computed.
    replications : int
        How many are behind ours: 0 where nothing is simulated.
    table : DataFrame
        For each figure: `published`, `ours`, the gap `allowed`, whether it `matches`, and `why`
        not, where that is known.
    """

    title: str
    citation: str
    method: str
    replications: int
    table: pd.DataFrame = field(repr=False)
    _published_replications: int = field(repr=False)
    _known_gap: str = field(repr=False)

    @property
    def unexplained(self) -> int:
        """How many figures differ for no known reason."""
        return int((~self.table["matches"] & (self.table["why"] == "")).sum())

    @property
    def _caveat(self) -> str:
        if self.replications >= self._published_replications:
            return ""
        return (
            f" With {self.replications:,} replications of {self._published_replications:,}, only a "
            f"large gap can show. {self._known_gap}"
        ).rstrip()

    @property
    def verdict(self) -> str:
        """How many figures match, and why the others do not, in sentences."""
        total, differing = len(self.table), self.table[~self.table["matches"]]
        if differing.empty:
            return f"All {total} figures match within error.{self._caveat}"
        reasons = [
            count(int(n), "differs", "differ") + (f". {why}" if why else ", for no known reason.")
            for why, n in differing["why"].value_counts(sort=False).items()
        ]
        matching = f"{total - len(differing)} of {total} figures match within error."
        return " ".join([matching, *reasons]) + self._caveat


def replicate(
    source: str,
    table: str,
    replications: int | None = None,
    seed: int = 0,
    *,
    oil: pd.DataFrame | None = None,
    wind: SeriesLike | None = None,
    progress: Progress | None = None,
) -> Replication:
    """Compute a published table again.

    Parameters
    ----------
    source : {"girard", "salmi", "fahfouhi", "liou", "charpentier"}
        A key of `PUBLISHED`.
    table : str
        Its number in the source, such as "6.4": one of ``PUBLISHED[source]``.
    replications : int, optional
        From 20 to 100,000. By default, as many as in the source. A table with no simulation
        ignores it.
    seed : int, default 0
        The same seed gives the same random numbers.
    oil : DataFrame, optional
        Weekly percent log returns in columns named Brent, Dubai and Maya. Charpentier's tables
        need it.
    wind : Series or array, optional
        Wind power in any unit, oldest first. El Fahfouhi's Table 4.11 needs it.
    progress : callable, optional
        Called with the number of steps done and the number in all.

    Returns
    -------
    Replication

    Raises
    ------
    InputError
        If the source or the table is unknown, `replications` is outside its limits, or `oil` or
        `wind` is needed and missing.

    Examples
    --------
    >>> lab.replicate("salmi", "3.1").unexplained
    0
    """
    check_choice("The source", source, SOURCES)
    author, citation, tables = SOURCES[source]
    check_choice(f"A table of {author}", table, tables)
    published = tables[table]
    if replications is not None:
        check_count("The number of replications", replications, MIN_REPLICATIONS, MAX_REPLICATIONS)
    size = published.full and (replications or published.full)
    run = Run(size, published.full, seed, progress, oil, wind)
    rows = pd.DataFrame(published.rows(run)).set_index("figure")
    rows.insert(3, "matches", (rows["ours"] - rows["published"]).abs() <= rows["allowed"])
    rows.loc[rows["matches"], "why"] = ""
    return Replication(
        f"{author}, Table {table}: {published.title}",
        citation,
        published.method,
        size,
        rows,
        published.full,
        published.known,
    )
