"""A column of cells, and a first look at what each one holds."""

import re
from dataclasses import dataclass
from itertools import pairwise
from typing import TypeAlias

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from ..._cached import cached_property
from ..._format import label
from ..._types import Array, BoolArray, IntArray
from ._spelling import DATE, NUMBER_PATTERN, TIME_ONLY, parse_day, split_time
from ._words import MISSING

Stamps: TypeAlias = NDArray[np.datetime64]
Kinds: TypeAlias = NDArray[np.int8]

EMPTY, NUMBER, DAY, TEXT = range(4)
_BLOCK, _EDGE = 32_768, 200
_USUAL_BLANKS = pa.array(["", ".", "-", "null", "NA", "N/A", "NaN", "nan", "#N/A", "None"])
_FULL_WIDTH = r"[\x{ff10}-\x{ff19}\x{ff21}-\x{ff3a}]"
_PADDING = " \t\r\n\u00a0\u202f\u2009\u200b\u200e\u200f\u3000\ufeff"


def matches(text: pa.Array, pattern: str) -> BoolArray:
    return np.asarray(pc.match_substring_regex(text, pattern).to_numpy(zero_copy_only=False))


def text_at(text: pa.Array, rows: IntArray) -> pa.Array:
    """`rows` are in order. If none is skipped, nothing is copied."""
    if rows.size and rows[-1] - rows[0] + 1 == rows.size:
        return text[rows[0] : rows[-1] + 1]
    return text.take(rows)


def _edge_bytes(text: pa.Array) -> NDArray[np.uint8]:
    """The first and the last byte of each cell, straight from Arrow's buffers."""
    _, offsets, data = text.buffers()
    if data is None or not data.size:
        return np.empty(0, np.uint8)
    edges = np.frombuffer(offsets, np.int32)[text.offset : text.offset + len(text) + 1]
    return np.frombuffer(data, np.uint8).take(
        np.concatenate([edges[:-1], edges[1:] - 1]), mode="clip"
    )


def tidy(text: pa.Array) -> pa.Array:
    """Without padding, or the quotes and '=' that keep a spreadsheet from converting a cell."""
    edges = _edge_bytes(text)
    if np.any((edges <= ord("'")) | (edges == ord("=")) | (edges > 127)):
        text = pc.utf8_trim(text, _PADDING)
        if edges.max() > 127 and (wide := matches(text, _FULL_WIDTH)).any():
            text = pc.if_else(wide, pc.utf8_normalize(text, "NFKC"), text)
        if np.isin(_edge_bytes(text), list(b"'\"")).any():
            text = pc.replace_substring_regex(text, r"""^(?:=?"(.*)"|'(.*?)'?)$""", r"\1\2")
            text = pc.utf8_trim(text, _PADDING)
    return text


def cast(text: pa.Array, kind: pa.DataType) -> pa.Array | None:
    """Arrow's own reading, if it has one for every cell. A few are tried first: failing is slow."""
    try:
        pc.cast(text[-4:], kind)
        return pc.cast(text, kind)
    except pa.ArrowInvalid:
        return None


def plain_numbers(text: pa.Array) -> tuple[Array, str] | None:
    """The values and the decimal mark, if the cells hold digits and one kind of mark at most."""
    mark, values = ".", cast(text, pa.float64())
    if (
        values is None
        and matches(text[-50:], r"^[-+]?\d+,\d+$").any()
        and not pc.any(pc.match_substring(text, ".")).as_py()
    ):
        mark, values = ",", cast(pc.replace_substring(text, ",", "."), pa.float64())
    return None if values is None else (np.array(values), mark)


def _uniform(text: pa.Array) -> int | None:
    """The kind of every cell, if a quick cast shows that they all have the same."""
    if numbers := plain_numbers(text):
        return None if np.isnan(numbers[0]).any() else NUMBER
    return None if cast(text, pa.timestamp("us")) is None else DAY


def _classify(text: pa.Array) -> Kinds:
    if (kind := _uniform(text)) is not None:
        return np.full(len(text), kind, np.int8)
    blank = np.asarray(pc.is_in(text, _USUAL_BLANKS))
    if blank.any():
        kinds = np.full(len(text), EMPTY, np.int8)
        kinds[~blank] = _classify(text.filter(~blank))
        return kinds
    kinds = np.full(len(text), TEXT, np.int8)
    kinds[matches(text, NUMBER_PATTERN)] = NUMBER
    rest = np.flatnonzero(kinds == TEXT)
    lower = pc.utf8_lower(text.take(rest))
    missing = pc.is_in(lower, pa.array(MISSING, lower.type)).to_numpy(zero_copy_only=False)
    kinds[rest[missing | matches(lower, "^#n/a ")]] = EMPTY
    rest = rest[(kinds[rest] == TEXT) & matches(lower, DATE)]
    if not rest.size:
        return kinds
    days = pc.dictionary_encode(split_time(text.take(rest))[0])
    known = np.array([parse_day(day) is not None for day in days.dictionary.to_pylist()], bool)
    kinds[rest[known[days.indices.to_numpy()]]] = DAY
    return kinds


@dataclass(frozen=True, eq=False)
class Column:
    """Text, and the numbers and dates that a workbook or Parquet file stores as such."""

    text: pa.Array
    numbers: Array | None = None
    stamps: Stamps | None = None

    def __len__(self) -> int:
        return len(self.text)

    @cached_property
    def kinds(self) -> Kinds:
        # In blocks, so that a header or a stray word slows down only its own.
        n = len(self)
        cuts = [0, *range(_EDGE, n - _EDGE, _BLOCK), n - _EDGE, n] if n > 10 * _EDGE else [0, n]
        blocks = [_classify(self.text[a:b]) for a, b in pairwise(cuts)]
        kinds = np.concatenate([*blocks, np.empty(0, np.int8)])
        if self.numbers is not None:
            kinds[~np.isnan(self.numbers)] = NUMBER
        if self.stamps is not None:
            kinds[~np.isnat(self.stamps)] = DAY
        return kinds

    def take(self, rows: IntArray) -> "Column":
        numbers, stamps = (
            None if part is None else part[rows] for part in (self.numbers, self.stamps)
        )
        part = Column(text_at(self.text, rows), numbers, stamps)  # type: ignore[arg-type]
        part.__dict__["kinds"] = self.kinds[rows]
        return part

    def cell(self, row: int) -> str:
        """One cell as a person would type it."""
        if self.numbers is not None and not np.isnan(self.numbers[row]):
            return f"{self.numbers[row]:.15g}"
        if self.stamps is not None and not np.isnat(self.stamps[row]):
            return label(pd.Timestamp(self.stamps[row]))
        return re.sub(r"[\s\x00-\x1f\x7f-\x9f]+", " ", self.text[row].as_py()[:200])

    def stored(self, row: int) -> float | str:
        """A number that is stored as one, or else the cell's text."""
        is_number = self.numbers is not None and not np.isnan(self.numbers[row])
        return float(self.cell(row)) if is_number else self.cell(row)

    def labels(self) -> pd.Series:
        if self.numbers is None:
            return pd.Series(self.text.to_pandas(), dtype="str")
        return pd.Series([self.cell(row) for row in range(len(self))], dtype="str")

    @property
    def holds_times(self) -> bool:
        return bool(matches(self.text[:1000], TIME_ONLY).mean() > 0.9)


Grid: TypeAlias = list[Column]
