"""The caller's overrides, the limits on size, and the notes that the stages leave."""

from dataclasses import dataclass, field
from typing import Literal, TypeAlias

import pandas as pd

from ..._checks import check_choice
from ..._errors import InputError

Kind: TypeAlias = Literal["prices", "returns", "levels"]

MAX_BYTES = 100 * 2**20
MAX_UNPACKED_BYTES = 400 * 2**20
MAX_ROWS = 2_000_000
MAX_SERIES = 1_000
MAX_COLUMNS = 10_000
MAX_CELLS = 50_000_000

KINDS: dict[Kind, str] = {"prices": "prices", "returns": "returns", "levels": "plain levels"}
SEPARATORS = {
    "tab": "tabs",
    ";": "semicolons",
    "|": "vertical bars",
    ",": "commas",
    "none": "one column",
    "space": "spaces",
}
# The values of each option that has a fixed list, in words.
CHOICES: dict[str, dict[str, str]] = {
    "date_order": {"dmy": "day first", "mdy": "month first", "ymd": "year first"},
    "decimal": {".": "decimal point", ",": "decimal comma"},
    "separator": SEPARATORS,
    "kind": dict(KINDS.items()),
    "unit": {"percent": "1.5 means 1.5%", "fraction": "0.015 means 1.5%", "bp": "150 means 1.5%"},
    "layout": {"columns": "a column for each series", "rows": "a row for each series"},
    "row_order": {"oldest": "oldest first", "newest": "newest first"},
    "compounding": {"simple": "simple returns", "log": "log returns"},
    "duplicates": {"last": "keep the last row", "first": "keep the first row"},
    "negative": {
        "drop": "treat those prices as missing",
        "keep": "keep them, to use a range of dates without them",
        "levels": "read the series as plain levels, not prices",
    },
}


@dataclass(frozen=True)
class Options:
    """See `data.read`. None leaves the choice to the reader."""

    sheet: str | None = None
    date_column: str | None = None
    date_order: str | None = None
    series: tuple[str, ...] | None = None
    kind: str | None = None
    unit: str | None = None
    compounding: str | None = None
    decimal: str | None = None
    separator: str | None = None
    encoding: str | None = None
    duplicates: str | None = None
    negative: str | None = None
    rows: str | None = None
    layout: str | None = None
    ticker_column: str | None = None
    row_order: str | None = None
    keep_constant: bool = False

    def __post_init__(self) -> None:
        for name, choices in CHOICES.items():
            if (value := getattr(self, name)) is not None:
                check_choice(name, value, choices)


@dataclass
class Context:
    """One file on its way through the stages. `facts` says how it was read."""

    options: Options
    notes: list[str] = field(default_factory=list)
    facts: dict[str, str] = field(default_factory=dict)
    headers: tuple[str, ...] = ()
    sheets: tuple[str, ...] = ()
    titles: tuple[str, ...] = ()  # those above a table that was turned
    # Seconds ahead of UTC, for all times or by local time, if the file says.
    offsets: pd.Series | float | None = None

    def note(self, sentence: str) -> None:
        if sentence not in self.notes:
            self.notes.append(sentence)


def check_size(rows: int, columns: int) -> None:
    spare = 100  # title and header rows
    if rows > MAX_ROWS + spare:
        raise InputError(f"It has {rows:,} rows, and the limit is {MAX_ROWS:,}.")
    if columns > MAX_COLUMNS:
        raise InputError(f"It has {columns:,} columns, and the limit is {MAX_COLUMNS:,}.")
    if rows * columns > MAX_CELLS:
        raise InputError(f"It spans {rows * columns:,} cells, and the limit is {MAX_CELLS:,}.")


def check_unpacked(size: int) -> None:
    if size > MAX_UNPACKED_BYTES:
        raise InputError(
            f"It unpacks to more than the limit of {MAX_UNPACKED_BYTES // 2**20} MB. Save it with "
            "fewer rows, or without any long text."
        )
