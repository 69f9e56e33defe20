"""From columns of text to numbers. The decimal mark is settled on evidence from the whole table."""

import re

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ..._errors import AmbiguousInputError, InputError
from ..._types import Array, BoolArray, IntArray
from ._cells import NUMBER, TEXT, matches, plain_numbers, text_at
from ._context import CHOICES, Context
from ._spelling import GROUPING, MINUS, NUMBER_PATTERN
from ._table import Table, TableColumn

_OTHER = {".": ",", ",": "."}
_SIZES = {"k": 1e3, "K": 1e3, "M": 1e6, "B": 1e9, "bn": 1e9}
_PROBE = 5_000


def _written(column: TableColumn) -> BoolArray:
    """The cells that hold a number as text."""
    cells = column.cells
    stored = np.zeros(len(cells), bool) if cells.numbers is None else ~np.isnan(cells.numbers)
    return np.asarray((cells.kinds == NUMBER) & ~stored)


def _digits(text: pa.Array) -> pa.Array:
    return pc.fill_null(pc.struct_field(pc.extract_regex(text, NUMBER_PATTERN), "digits"), "")


def _proofs(digits: pa.Array, mark: str) -> BoolArray:
    """The cells that can be read only with `mark` as their decimal mark."""
    this, other = f"[{mark}]", f"[{_OTHER[mark]}]"
    last_is_this = matches(digits, rf"{this}[^.,]*$")
    could_group = matches(digits, rf"^[1-9]\d{{0,2}}({this}\d{{2,3}})*{this}\d{{3}}$")
    return (last_is_this & ~could_group) | matches(digits, rf"^\d+({other}\d+){{2,}}$")


def _roughness(values: Array) -> float:
    sizes = np.abs(values[np.isfinite(values) & (values != 0)])
    return float(np.abs(np.diff(np.log(sizes))).max(initial=0.0))


def _convert(digits: pa.Array, mark: str) -> Array:
    plain = pc.replace_substring_regex(digits, f"[{_OTHER[mark]}{GROUPING}]", "")
    plain = pc.replace_substring(plain, ",", ".")
    plain = pc.if_else(matches(plain, r"^(\d+\.?\d*|\.\d+)([eE].*)?$"), plain, "nan")
    return np.array(pc.cast(plain, pa.float64()))


class NumberReader:
    def __init__(self, table: Table, context: Context) -> None:
        self.table, self.context = table, context
        self._checked: set[int] = set()
        self._read: dict[int, Array] = {}
        self._marks: dict[int, str] = {}
        self._infinite: dict[int, IntArray] = {}

    def _probe(self, column: TableColumn) -> pa.Array:
        rows = np.flatnonzero(_written(column))
        return _digits(column.cells.text.take(rows[:: max(rows.size // _PROBE, 1)]))

    def _undecided(self, column: TableColumn, digits: pa.Array, seen: str) -> str:
        """The decimal mark of a column whose only marked cells look like 1.234 or 1,234."""
        probes = [self._probe(other) for other in self.table.columns[:50] if other.role == NUMBER]
        proven = [mark for mark in ".," if any(_proofs(probe, mark).any() for probe in probes)]
        if len(proven) == 1:
            return proven[0]
        # 987 next to 1,012 is a small step one way and a thousandfold jump the other.
        rough = {mark: _roughness(_convert(digits, mark)) for mark in ".,"}
        if abs(rough["."] - rough[","]) > 3:
            return min(rough, key=rough.__getitem__)
        example = digits.filter(pc.match_substring(digits, seen))[0].as_py()
        ungrouped = any(matches(probe, r"^\d{5}$|^\d{7}$").any() for probe in probes)
        is_local = self.context.facts.get("separator") == "semicolons" and not any(
            re.match(r"\d{4}-", other.cells.cell(0)) for other in self.table.columns[:50]
        )  # those who group with a point do not write dates as 2024-01-31
        if seen == "." and (ungrouped or not is_local):
            self.context.note(
                f"In numbers such as {example}, the point was read as a decimal point."
            )
            return "."
        grouped = example.replace(seen, "")
        choices = {
            seen: f"it is about {round(int(grouped) / 1000)}",
            _OTHER[seen]: f"it is {grouped}",
        }
        cause = f"In {column.name}, the mark in {example} may set off decimals or thousands."
        raise AmbiguousInputError(cause, "decimal", choices)

    def _mark(self, column: TableColumn, digits: pa.Array, rows: IntArray) -> str:
        proofs = {mark: _proofs(digits, mark) for mark in ".,"}
        mark = self.context.options.decimal or max(proofs, key=lambda m: proofs[m].sum())
        if proofs[_OTHER[mark]].any():
            row = int(rows[proofs[_OTHER[mark]].argmax()])
            raise InputError(
                f"Line {self.table.lines[row]:,} has {column.cells.cell(row)} in {column.name}, "
                f"which cannot be read with the {CHOICES['decimal'][mark]} that the column uses."
            )
        seen = [m for m in ".," if pc.any(pc.match_substring(digits, m)).as_py()]
        if seen and not self.context.options.decimal and not proofs[mark].any():
            mark = self._undecided(column, digits, seen[0])
        if seen:
            self._marks[column.position] = mark
        return mark

    def _parse(self, column: TableColumn, text: pa.Array, rows: IntArray) -> Array:
        if plain := plain_numbers(text):
            (values, mark), head = plain, text[:_PROBE]
            if (self.context.options.decimal or mark) == mark and _proofs(head, mark).any():
                self._marks[column.position] = mark
                return values
            if mark == "." and not pc.any(pc.match_substring(text, ".")).as_py():
                return values
        parts = pc.extract_regex(text, NUMBER_PATTERN)
        digits = pc.fill_null(pc.struct_field(parts, "digits"), "")
        values = _convert(digits, self._mark(column, digits, rows))
        values[matches(text, "(?i)inf|∞")] = np.inf
        values[matches(text, rf"^[^\d]*[({MINUS}]|[{MINUS}]$")] *= -1
        sizes = pc.fill_null(pc.struct_field(parts, "size"), "")
        for suffix in set(pc.unique(sizes).to_pylist()) & set(_SIZES):
            values[pc.equal(sizes, suffix).to_numpy(zero_copy_only=False)] *= _SIZES[suffix]
        return values

    def values(self, column: TableColumn) -> Array:
        """NaN where there is no number, or one too large to compute with."""
        if column.position not in self._read:
            cells, rows = column.cells, np.flatnonzero(_written(column))
            values = np.full(len(cells), np.nan) if cells.numbers is None else cells.numbers.copy()
            if rows.size:
                values[rows] = self._parse(column, text_at(cells.text, rows), rows)
            sizes = np.abs(values)
            self._infinite[column.position] = np.flatnonzero(sizes > 1e100)
            values[sizes > 1e100], values[sizes < 1e-100] = np.nan, 0.0
            self._read[column.position] = values
        return self._read[column.position]

    def checked(self, column: TableColumn) -> Array:
        """The values of a column that becomes a series, with a word on what is not a number."""
        values, lines, cells = self.values(column), self.table.lines, column.cells
        if column.position in self._checked:  # a long table asks once for each instrument
            return values
        self._checked.add(column.position)
        if mark := self._marks.get(column.position):
            self.context.facts["numbers"] = CHOICES["decimal"][mark]
        if (infinite := self._infinite[column.position]).size:
            raise InputError(
                f"Line {lines[infinite[0]]:,} has an infinite value in {column.name}. Correct it "
                "or leave the cell empty."
            )
        unread = np.flatnonzero(np.isnan(values) & (cells.kinds > 0))
        if unread.size:
            example = f'"{cells.cell(unread[0])[:40]}" on line {lines[unread[0]]:,}'
            what = "text" if cells.kinds[unread[0]] == TEXT else "no number"
            cases = f"{unread.size:,} cells, such as {example}, hold" if unread.size > 1 else ""
            self.context.note(
                f"In {column.name}, {cases or f'the cell {example} holds'} {what}: read as missing."
            )
        return values


def in_percent(column: TableColumn) -> bool:
    """Whether the cells themselves carry a percent sign."""
    return bool(matches(column.cells.text[:_PROBE], "%").mean() > 0.5)
