"""Which column of a table of positions is which. The arithmetic comes before the words."""

import re
from itertools import combinations
from typing import NamedTuple

import numpy as np

from ..._errors import InputError
from ..._types import Array, BoolArray
from ...data.internal import code_of, currency_in, matches
from .._positions import KINDS
from ._headers import is_exchange_rate, is_not_todays
from ._statement import Statement

SIDES = dict.fromkeys(("long", "buy", "achat", "l", "b"), 1) | dict.fromkeys(
    ("short", "sell", "vente", "s"), -1
)
_ISIN = re.compile(r"[A-Z]{2}[A-Z0-9]{9}\d")
TICKER = re.compile(r"[A-Z0-9^][A-Z0-9.=^/-]{0,11}")
_MOST_NUMERIC = 25
_FACTORS = ("quantities", "price", "amounts")


class Columns(NamedTuple):
    """The place of each role, and those that name a line, the best first.

    `adds_up` says that quantity times price gives a value, as in a broker's statement.
    """

    places: dict[str, int]
    names: list[int]
    adds_up: bool


def multiplies_to(
    quantity: Array, price: Array, value: Array, tolerance: float = 0.002
) -> BoolArray:
    """Up to rounding. A price may be in pence or in percent of par, and an option is on 100."""
    product, slack = np.abs(quantity * price), tolerance * np.abs(value) + 0.006
    return np.asarray(
        np.any(
            [np.abs(scale * product - np.abs(value)) <= slack for scale in (1, 0.01, 100)], axis=0
        )
    )


def _products(table: Statement) -> list[tuple[int, int, int]]:
    """The places of a quantity, a price and a value that agree in most rows with all three."""
    others = (None, *_FACTORS)
    values = {
        place: table.likely_numbers(place)
        for place in table.numeric
        if table.roles[place] in others
        and not is_not_todays(table.header[place])
        and not is_exchange_rate(table.header[place])
        and not matches(table.columns[place].text, "%").any()
    }
    places, products = list(values)[:_MOST_NUMERIC], []

    def like_a_quantity(place: int) -> tuple[bool, bool, float]:
        whole = float(np.mean(np.nan_to_num(values[place]) % 1 == 0))
        return table.roles[place] == "quantities", table.roles[place] != "price", whole

    for pair in combinations(places, 2):
        quantity, price = sorted(pair, key=like_a_quantity, reverse=True)
        for value in (place for place in places if place not in pair):
            columns = values[quantity] * table.multipliers, values[price], values[value]
            whole = np.all(np.nan_to_num(columns) != 0, axis=0)
            agrees = multiplies_to(*columns) & whole
            trivial = np.all(values[price][whole] == 1) and table.roles[price] != "price"
            named = table.roles[value] in (None, "amounts")
            if named and agrees.sum() > 0.6 * whole.sum() and not trivial:
                products.append((quantity, price, value))
    return products


def _by_arithmetic(table: Statement) -> dict[str, int]:
    def known_words(product: tuple[int, int, int]) -> int:
        return sum(table.roles[j] == role for j, role in zip(product, _FACTORS, strict=True))

    if not (products := sorted(_products(table), key=known_words, reverse=True)):
        return {}
    best = products[0]
    for rival in products[1:]:
        alike = np.allclose(
            table.likely_numbers(best[2]), table.likely_numbers(rival[2]), equal_nan=True
        )
        if known_words(rival) == known_words(best) and not alike and not table.roles[best[2]]:
            raise InputError(
                f'Both "{table.header[best[2]]}" and "{table.header[rival[2]]}" are a quantity '
                "times a price. Name the one with today's value Amount."
            )
    return dict(zip(_FACTORS, best, strict=True))


def _size_columns(table: Statement, proven: dict[str, int]) -> dict[str, int]:
    """A value whose header names a currency is the same in the account's own, and is preferred."""
    places = dict(proven)
    for kind in KINDS:
        named = [
            j for j, role in enumerate(table.roles) if role == kind and j not in proven.values()
        ]
        named = [j for j in named if j in table.numeric] or named[: not places]
        converted = [j for j in named if kind == "amounts" and currency_in(table.header[j])]
        current = [j for j in named if re.search("(?i)market|current|ending", table.header[j])]
        if kind in places:
            if converted and not currency_in(table.header[places[kind]]):
                places["local_value"], places[kind] = places[kind], converted[0]
        elif len(named) > 1 and len(converted) != 1 and len(current) != 1:
            raise InputError(f"It has several columns of {kind}. Keep one.")
        elif named:
            places[kind] = (converted if len(converted) == 1 else current or named)[0]
    return places


def _holds_sides(cells: list[str]) -> bool:
    """Whatever its header, since a short that is read as a long gives a wrong VaR."""
    words = {cell.lower() for cell in cells}
    return bool(words) and (
        words <= set(SIDES) or any(len(word) > 1 for word in words & set(SIDES))
    )


def _unnamed_side(table: Statement, candidates: list[int], rows: BoolArray) -> int:
    """Buy and sell may also be an analyst's rating, unless the header says that they are sides."""
    title = table.header[candidates[0]]
    words = {cell.lower() for cell in np.array(table.cells[candidates[0]])[rows]}
    words |= {"s"} if re.search(r"sell|vente|b/s", title, re.IGNORECASE) else set()
    if len(candidates) > 1 or not words & {"long", "short", "l", "s"}:
        raise InputError(
            f'The column "{title}" may say which positions are short. If it does, name it Side; '
            "if not, remove it."
        )
    return candidates[0]


def _name_columns(table: Statement, spare: dict[int, list[str]], adds_up: bool) -> list[int]:
    """In a statement a ticker comes first. In a plain list, the first column that names a line."""
    order = ("ticker", "isin", "name")
    named = [j for j, role in enumerate(table.roles) if role in order]
    if adds_up:
        named.sort(key=lambda j: order.index(str(table.roles[j])))

    def mostly(pattern: re.Pattern[str], j: int) -> bool:
        return sum(bool(pattern.fullmatch(cell)) for cell in spare[j]) > len(spare[j]) / 2

    if named:
        return named + [j for j in spare if mostly(_ISIN, j)]
    words = [j for j in spare if j not in table.numeric] or list(spare)
    words.sort(key=lambda j: (_holds_sides(spare[j]), -len(set(spare[j])), not mostly(TICKER, j)))
    if not words:
        raise InputError("It has no column that names the series.")
    return [j for j in words if len(set(spare[j])) == len(set(spare[words[0]]))][:3]


def columns_of(table: Statement, kind: str | None) -> Columns:
    """With `kind`, a table of two columns needs no header."""
    proven = _by_arithmetic(table)
    places = _size_columns(table, proven)
    if not places and len(table.header) == 2:
        kind = kind or ("weights" if matches(table.columns[1].text, "%").any() else None)
        places = {kind: 1} if kind else {}
    if not places or (kind and kind not in places):
        raise InputError(
            f"It has no column of {kind or 'sizes'}. Name one Weight, Amount or Quantity."
        )
    for j, role in enumerate(table.roles):
        if role and role not in (*KINDS, "ticker", "isin", "name") and j not in places.values():
            places.setdefault(role, j)
    sizes = [table.likely_numbers(places[kind]) for kind in KINDS if kind in places]
    rows = np.asarray(~np.isnan(sizes).all(axis=0))
    spare = {
        j: [cell for cell in np.array(cells)[rows].tolist() if cell]
        for j, cells in enumerate(table.cells)
        if j not in places.values() and table.roles[j] not in ("ticker", "isin", "name")
    }
    for j, cells in spare.items():
        unlabelled = not table.header[j] or table.roles[j] == "amounts"
        if j and unlabelled and sum(bool(code_of(cell)) for cell in cells) > 0.6 * len(cells):
            places.setdefault("currency", j)
    spare = {j: cells for j, cells in spare.items() if cells and j not in places.values()}
    names = _name_columns(table, spare, bool(proven))
    sides = [j for j in spare if j != names[0] and _holds_sides(spare[j])]
    if sides and "side" not in places:
        places["side"] = _unnamed_side(table, sides, rows)
    return Columns(places, [j for j in names if j != places.get("side")], bool(proven))
