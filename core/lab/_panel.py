"""What a lesson wants drawn, as data: `charts.panel` draws it."""

from dataclasses import dataclass, field

import pandas as pd

from .._types import Array


@dataclass(frozen=True, eq=False)
class Panel:
    """Each frame is indexed by x, and has a column for each thing to draw.

    `percent` names the axes that are in percent: "x", "y", both or neither.
    """

    title: str
    x: str
    y: str
    lines: pd.DataFrame = field(default_factory=pd.DataFrame, repr=False)
    dots: pd.DataFrame = field(default_factory=pd.DataFrame, repr=False)
    bars: pd.DataFrame = field(default_factory=pd.DataFrame, repr=False)
    percent: str = ""


def over_time(title: str, y: str, lines: pd.DataFrame, percent: bool = False) -> Panel:
    return Panel(title, "Observation", y, lines, percent="y" if percent else "")


def cloud(title: str, pair: pd.DataFrame, percent: bool = False) -> Panel:
    x, y = map(str, pair)
    return Panel(title, x, y, dots=pair.set_index(x), percent="xy" if percent else "")


def cloud_of(title: str, pair: Array, noun: str, percent: bool = False) -> Panel:
    """A cloud of two unnamed columns, which become the first and the second `noun`."""
    return cloud(title, pd.DataFrame(pair, columns=[f"First {noun}", f"Second {noun}"]), percent)
