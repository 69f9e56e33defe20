"""A report's content in no particular form: HTML, PDF, the workbook and the page all draw this."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, NamedTuple, TypeAlias

import pandas as pd

from .._format import label
from .._notices import Notice

if TYPE_CHECKING:
    import plotly.graph_objects as go


class Figure(NamedTuple):
    label: str
    value: str
    detail: str
    help: str


@dataclass(frozen=True, eq=False)
class Table:
    """`shown` is text, and `exact` has the numbers and dates behind it, cell for cell.

    An `annex` has a title, and is only for the workbook, where it gets its own sheet.
    """

    shown: pd.DataFrame
    exact: pd.DataFrame
    title: str = ""
    annex: bool = False
    notes: tuple[str, ...] = ()

    @property
    def words(self) -> list[bool]:
        """For each column, whether it holds sentences and not figures."""
        return [all(isinstance(cell, str) for cell in column) for _, column in self.exact.items()]


@dataclass(frozen=True, eq=False)
class Chart:
    name: str
    figure: "go.Figure"


@dataclass(frozen=True)
class Box:
    """A verdict, coloured by its status, or a titled list of doubts."""

    text: str
    status: str = ""
    items: Sequence[str] = ()


@dataclass(frozen=True)
class Bullets:
    items: Sequence[str]


@dataclass(frozen=True)
class Figures:
    items: Sequence[Figure]


@dataclass(frozen=True)
class Code:
    text: str


Block: TypeAlias = str | Table | Chart | Box | Bullets | Figures | Code
Column: TypeAlias = pd.Series | tuple[pd.Series, Callable[[Any], str]]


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


def tabulate(
    heading: str, columns: dict[str, Column], title: str = "", *, annex: bool = False
) -> Table:
    """From columns of text, or of values with the way to write them. They share one index."""
    pairs = {
        name: column if isinstance(column, tuple) else (column, str)
        for name, column in columns.items()
    }
    index = next(iter(pairs.values()))[0].index
    exact = pd.DataFrame({name: values.to_numpy() for name, (values, _) in pairs.items()}, index)
    shown = pd.DataFrame(
        {name: list(map(write, values)) for name, (values, write) in pairs.items()},
        [label(row) if isinstance(row, pd.Timestamp) else str(row) for row in index],
    )
    return Table(shown.rename_axis(heading), exact.rename_axis(heading), title, annex)


def facts(
    rows: dict[str, tuple[object, str] | str], title: str = "", *, annex: bool = False
) -> Table:
    """A column of unlike things, each as text or as a value and its text."""
    pairs = [row if isinstance(row, tuple) else (row, row) for row in rows.values()]
    index = pd.Index(rows, name="Item")
    exact, shown = (
        pd.DataFrame({"Value": pd.Series(side, index, object)}) for side in zip(*pairs, strict=True)
    )
    return Table(shown, exact, title, annex)


def warning_box(notices: Iterable[Notice]) -> list[Block]:
    """Of those that may make the figures wrong. It goes above them."""
    texts = tuple(notice.text for notice in notices if notice.is_grave)
    return [Box("These figures may be wrong", "failed", texts)] if texts else []


def doubts(texts: Sequence[str]) -> list[Block]:
    return [Box("Bear in mind", "", tuple(dict.fromkeys(texts)))] if texts else []
