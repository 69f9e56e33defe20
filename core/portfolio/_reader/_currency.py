"""The currency of a table's values. A column of currencies may be that of the quotes alone."""

import numpy as np

from ..._errors import InputError
from ...data.internal import code_of, currency_in, quote_of
from ._columns import multiplies_to
from ._statement import Statement


def _codes(table: Statement, places: dict[str, int]) -> list[str]:
    """Each row's currency, or an empty string."""
    place = places.get("currency", places.get("quote_currency"))
    if place is None or "amount_currency" in places:
        return [""] * table.lines.size
    return [quote_of(code_of(word) or "").currency for word in table.cells[place]]


def _in_doubt(cause: str, header: str, example: str) -> InputError:
    return InputError(
        f'{cause}, so their currency is in doubt. Name it in the header, as in "{header} '
        f'({example})", or add a column "Amount currency".'
    )


def common_currency(table: Statement, places: dict[str, int]) -> str:
    """That of all the values, if their header gives one or quantity times price proves it."""
    header, codes = table.header[places["amounts"]], np.array(_codes(table, places))
    if stated := currency_in(header):
        return stated
    if "quantities" not in places:
        return ""
    quantity, value = (table.likely_numbers(places[kind]) for kind in ("quantities", "amounts"))
    held = (np.nan_to_num(quantity * value) != 0) & (codes != "")
    if "price" not in places:
        titled = {currency_in(table.header[place]) for place in table.numeric} - {None}
        other = code_of(titled.pop() or "") if len(titled) == 1 else None
        if other and set(codes[held]) - {other}:
            raise _in_doubt(f"Its values may be in {other} or as they are quoted", header, other)
        return ""
    price = table.likely_numbers(places["price"])
    held &= np.nan_to_num(price) != 0
    agrees = multiplies_to(quantity * table.multipliers, price, value)
    every, own = set(codes[held].tolist()), set(codes[held & agrees].tolist())
    if own == every:
        return ""
    if len(own) != 1:
        raise _in_doubt("Its values are not the quantity times the price", header, "EUR")
    return str(own.pop())


def is_converted(table: Statement, places: dict[str, int]) -> bool:
    """Whether lines in several currencies have values in one, as their weights show."""
    if "weights" not in places:
        return False
    values, weights = (table.likely_numbers(places[kind]) for kind in ("amounts", "weights"))
    codes = np.array(_codes(table, places))
    held = (np.nan_to_num(values * weights) != 0) & (codes != "")
    if len(set(codes[held])) < 2:
        return False
    shares = [sizes[held] / np.abs(sizes[held]).sum() for sizes in (values, weights)]
    return np.allclose(shares[0], shares[1], rtol=0.01, atol=1e-4)
