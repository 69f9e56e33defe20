"""The kinds of block, which hold content in no particular form."""

import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass
from typing import TYPE_CHECKING, Any, NamedTuple, TypeAlias

import pandas as pd

from .._format import decimals_for, label
from .._notices import Notice, Rank, by_rank, texts_of

if TYPE_CHECKING:
    import plotly.graph_objects as go

GRAVE_TITLE = "These figures may be wrong"
_DECIMAL = re.compile(r"-?[\d,]+\.?(?P<decimals>\d*)(?P<unit>%| \D+)?")


class Metric(NamedTuple):
    """A figure on a card, with a line under it and an explanation."""

    label: str
    value: str
    detail: str
    help: str


@dataclass(frozen=True)
class Metrics:
    """A row of cards. Each notice stands above or below it, by its rank."""

    items: Sequence[Metric]
    notices: Sequence[Notice] = ()


@dataclass(frozen=True, eq=False)
class Table:
    """`shown` is text, and `exact` has the numbers and dates behind it, cell for cell.

    A page offers `source`, or else `exact`, as a download. An `annex` is only for the workbook,
    where it gets its own sheet. In a report, a table that has a `short` form shows that, and is
    given in full at the end.
    """

    shown: pd.DataFrame
    exact: pd.DataFrame
    title: str
    _: KW_ONLY
    annex: bool = False
    notes: Sequence[str] = ()
    source: pd.DataFrame | None = None
    short: "Table | None" = None

    @property
    def words(self) -> list[bool]:
        """For each column, whether it holds sentences and not figures."""
        return [
            all(isinstance(cell, str) for cell in column)
            and not all(re.match(r"-?\d|n/a|$", cell) for cell in column)
            for _, column in self.exact.items()
        ]


@dataclass(frozen=True, eq=False)
class Chart:
    """`name` describes it to a screen reader. A page offers any `source` as a download."""

    name: str
    figure: "go.Figure"
    source: pd.DataFrame | None = None

    def __reduce__(self) -> tuple[Any, ...]:
        """Plotly's own pickle turns arrays into encoded text, which only a browser can draw."""
        traces = [trace.to_plotly_json() for trace in self.figure.data]
        parts = type(self.figure), traces, self.figure.layout.to_plotly_json()
        return _unpickled_chart, (self.name, *parts, self.source)


def _unpickled_chart(
    name: str, kind: "type[go.Figure]", traces: Any, layout: Any, source: pd.DataFrame | None
) -> Chart:
    return Chart(name, kind(traces, layout), source)


@dataclass(frozen=True)
class Box:
    """A verdict, coloured by its status, or a titled list of warnings."""

    text: str
    status: str = ""
    items: Sequence[str] = ()


@dataclass(frozen=True)
class Bullets:
    items: Sequence[str]


@dataclass(frozen=True)
class Heading:
    text: str


@dataclass(frozen=True)
class Caption:
    text: str


@dataclass(frozen=True)
class Code:
    text: str


@dataclass(frozen=True)
class Formula:
    """In LaTeX. Only a page draws it."""

    text: str


@dataclass(frozen=True)
class Row:
    """Columns of blocks, which a page sets side by side and a document one after the other."""

    columns: Sequence[Sequence["Block"]]


Block: TypeAlias = (
    str | Metrics | Table | Chart | Box | Bullets | Heading | Caption | Code | Formula | Row
)
Column: TypeAlias = pd.Series | tuple[pd.Series, Callable[[Any], str]]
Formats: TypeAlias = dict[str, tuple[str, Callable[[Any], str]]]


class Part(NamedTuple):
    title: str
    blocks: list[Block]


class Document(NamedTuple):
    """The first part is the first page. `left_out` says which sections failed, and why."""

    title: str
    subtitle: str
    footer: str
    parts: list[Part]
    left_out: list[str]


def _with_equal_decimals(values: pd.Series, texts: list[str]) -> list[str]:
    """Enough for five digits of the largest number, and for up to three of the smallest."""
    if values.dtype.kind != "f":
        return texts
    cells = {
        row: (100 * value if match["unit"] == "%" else value, match)
        for row, (value, text) in enumerate(zip(values, texts, strict=True))
        if (match := _DECIMAL.fullmatch(text))
    }
    written = {len(match["decimals"]) for _, match in cells.values()}
    if len(written) < 2 or len({match["unit"] for _, match in cells.values()}) > 1:
        return texts
    largest = max(abs(value) for value, _ in cells.values())
    decimals = max(
        min(decimals_for(largest, 5), max(written)),
        *(min(decimals_for(value, 3), len(match["decimals"])) for value, match in cells.values()),
        0,
    )
    equal = {
        row: f"{value:,.{decimals}f}{match['unit'] or ''}" for row, (value, match) in cells.items()
    }
    return [equal.get(row, text) for row, text in enumerate(texts)]


def tabulate(heading: str, columns: Mapping[str, Column], title: str, **options: Any) -> Table:
    """A table whose rows are named under `heading`, with the other `options` of `Table`.

    Each column is text, or values with the function that writes one. They share one index.
    """
    pairs = {
        name: column if isinstance(column, tuple) else (column, str)
        for name, column in columns.items()
    }
    index = next(iter(pairs.values()))[0].index
    exact = pd.DataFrame({name: values.to_numpy() for name, (values, _) in pairs.items()}, index)
    shown = pd.DataFrame(
        {
            name: _with_equal_decimals(values, list(map(write, values)))
            for name, (values, write) in pairs.items()
        },
        [label(row) if isinstance(row, pd.Timestamp) else str(row) for row in index],
    )
    return Table(shown.rename_axis(heading), exact.rename_axis(heading), title, **options)


def table_of(
    frame: pd.DataFrame,
    title: str,
    heading: str,
    columns: Mapping[str, tuple[str, Callable[[Any], str]]],
    **options: Any,
) -> Table:
    """Some columns of a frame, each with its label and the function that writes one value.

    Those that the frame lacks are left out, and the whole frame is the table's download.
    """
    chosen = {
        name: (frame[column], write) for column, (name, write) in columns.items() if column in frame
    }
    return tabulate(heading, chosen, title, **{"source": frame} | options)


def facts(rows: Mapping[str, tuple[object, str] | str], title: str, **options: Any) -> Table:
    """A column of unlike things, each as text or as a value and its text."""
    pairs = [row if isinstance(row, tuple) else (row, row) for row in rows.values()]
    index = pd.Index(list(rows), name="Item")
    exact, shown = (
        pd.DataFrame({"Value": pd.Series(side, index, object)}) for side in zip(*pairs, strict=True)
    )
    return Table(shown, exact, title, **options)


def warning_blocks(texts: Iterable[str]) -> list[Block]:
    """A box with each warning once, or nothing if there are none."""
    unique = tuple(dict.fromkeys(texts))
    return [Box("Bear in mind", "", unique)] if unique else []


def grave_blocks(notices: Iterable[Notice]) -> list[Block]:
    """A box with the notices that may make the figures wrong, or nothing."""
    texts = tuple(notice.text for notice in by_rank(notices) if notice.is_grave)
    return [Box(GRAVE_TITLE, "failed", texts)] if texts else []


def for_print(blocks: Iterable[Block]) -> Iterator[Block]:
    """With what only a page can lay out or fold away set out in one plain column."""
    for block in blocks:
        match block:
            case Row():
                for column in block.columns:
                    yield from for_print(column)
            case Metrics():
                yield from grave_blocks(block.notices)
                yield Metrics(block.items)
                yield from warning_blocks(texts_of(block.notices, Rank.CAUTION))
                yield from map(Caption, texts_of(by_rank(block.notices), Rank.TECHNICAL))
            case Formula():
                pass
            case _:
                yield block
