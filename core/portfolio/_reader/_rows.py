"""The rows of one table of positions: each one's names, size and terms."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from ..._cached import cached_property
from ..._errors import InputError
from ..._format import listing
from ..._types import Array, BoolArray
from ...data.internal import code_of, fold, quote_of
from .._matching import is_cash, is_option
from .._positions import KINDS, Terms
from ._columns import SIDES, TICKER, Columns, multiplies_to
from ._currency import common_currency, is_converted
from ._headers import is_total_label, says_total
from ._statement import Statement

_SCALED = (
    r"thousand|millie|million|billion|milliard|lakh|crore|000|"
    r"\b(k|m|mn|mm|bn)\b|\b[km](eur|usd|gbp|chf)\b"
)
_SHORTS = re.compile(r"shorts?( positions?| stocks?| equities| sales)?|.*sold short")
_FUTURE = re.compile(r"futures?|fut")
_OPTION = re.compile(r"([a-z ]+ )?options?|opt|fop|warrants?|call|put")
_CONTRACT = re.compile(r"(?i)(?!.*\b(etf|etn|fund|ucits|index)\b).*\d.*")  # no covered-call fund
_YES = ("yes", "y", "true", "x", "1", "oui", "vrai", "ja", "si", "hedged")
_NO = ("", "no", "n", "false", "0", "non", "faux", "nein", "nee", "unhedged")
_NOTHING = ("-", "--", "n/a", "N/A")
_GUARD = re.compile(r"^'(?=[=+\-@])")  # as our downloads keep a name from being a formula
_SIGN_OR_CODE = re.compile(r"[A-Z]{0,2}[$€£¥]|\b[A-Z]{3}\b")


@dataclass(frozen=True)
class Row:
    """A row that has a size. It `is_bare` if it lacks the quantity or price that others have.

    `price` is its value per unit, or NaN.
    """

    line: int
    names: tuple[str, ...]
    size: float
    terms: Terms
    says_total: bool
    is_bare: bool
    price: float
    date: str


def _as_fractions(sizes: Array, table: Statement, place: int, notes: list[str]) -> Array:
    signed = np.array(["%" in cell for cell in table.cells[place]])
    if signed.any():
        if not signed[np.nan_to_num(sizes) != 0].all():
            raise InputError("Some weights have a percent sign and others have none.")
        return sizes / 100
    if re.search(r"%|p(er|our) ?cent|pct", table.header[place], re.IGNORECASE):
        if np.nansum(np.abs(sizes)) < 5:  # as from a workbook, whose cell of 60% holds 0.6
            raise InputError(
                f"The weights add up to {np.nansum(sizes):g}, under a header that says percent. "
                "If 0.6 means 60%, name the column Weight."
            )
        return sizes / 100
    total = np.nansum(sizes[~np.isclose(sizes, 100, 0.001)])  # less any row of the total
    if 90 < total < 110 and (sizes.size > 5 or len(table.header) > 3):
        notes.append(f"The weights add up to {total:.4g}, so they were read as percent.")
        return sizes / 100
    if (largest := np.nanmax(np.abs(sizes))) >= 5:
        raise InputError(
            f"A weight of {largest:g} is {largest:g} times the value. Write {largest:g}%, or "
            'name the column "Weight (%)".'
        )
    return sizes


def _signed(size: float, side: str, name: str) -> float:
    if side.lower() not in SIDES:
        if not side and (is_cash(name) or says_total(name)):
            return size
        raise InputError(f"A side is long or short, not {side or 'an empty cell'}.")
    if SIDES[side.lower()] > 0 > size:
        raise InputError("A position is marked long and has a negative size.")
    return SIDES[side.lower()] * abs(size)


def _is_yes(word: str, what: str) -> bool:
    if fold(word) not in (*_YES, *_NO):
        raise InputError(f'"{what}" is yes or no, not {word}.')
    return fold(word) in _YES


class Rows:
    """A line takes the first of the `kinds` of size that it has.

    `currency` is that of all the amounts, if the header or the arithmetic gives one.
    """

    def __init__(self, table: Statement, columns: Columns, kind: str | None) -> None:
        self.table, self.columns, self.notes = table, columns, list[str]()
        places, by_preference = columns.places, ("amounts", "weights", "quantities")
        filled = [kind for kind in by_preference if places.get(kind) in table.numeric]
        first = kind or next(kind for kind in (*filled, *by_preference) if kind in places)
        self.currency = common_currency(table, places) if first == "amounts" else ""
        if first == "amounts" and not self.currency and is_converted(table, places):
            unnamed = (
                "The values are all in one currency, which is not named. Name it in the header, as "
                f'in "{table.header[places[first]]} (EUR)".'
            )
            if kind:
                raise InputError(unnamed)
            self.notes.append(f"The weights were read. {unnamed}")
            first = "weights"
        if first == "amounts" and "price" in places and "quantities" not in places:
            self.notes.append(
                f'"{table.header[places[first]]}" was read as money. If it counts shares, name it '
                "Quantity."
            )
        if table.lists_trades:
            self.notes.append("It may list trades. Each line was read as a holding.")
        others = [kind for kind in filled if kind not in (first, "weights")]
        self.kinds = [first] if first == "weights" else [first, *others]
        self._numbers = {kind: self._sizes(kind) for kind in self.kinds}
        for role in {"multiplier", "duration"} & set(places):
            self._numbers[role] = table.numbers(places[role])

    def _sizes(self, kind: str) -> Array:
        place = self.columns.places[kind]
        header, sizes = self.table.header[place], self.table.numbers(place)
        if re.search(_SCALED, header, re.IGNORECASE):
            raise InputError(
                f'The column "{header}" is in thousands or more. Write the sizes in full.'
            )
        if kind == "weights" and not np.isnan(sizes).all():
            return _as_fractions(sizes, self.table, place, self.notes)
        if any("%" in self.table.cells[place][row] for row in np.flatnonzero(~np.isnan(sizes))):
            raise InputError(
                f"Its {kind} are in percent. If they are weights, name the column Weight."
            )
        return sizes

    def _word(self, role: str, row: int) -> str:
        if role not in self.columns.places:
            return ""
        cell = self.table.cells[self.columns.places[role]][row]
        return "" if cell in _NOTHING else _GUARD.sub("", cell)

    def _number(self, role: str, row: int) -> float | None:
        if role in self._numbers and not np.isnan(self._numbers[role][row]):
            return float(self._numbers[role][row])
        if role not in KINDS and (cell := self._word(role, row)):
            raise InputError(f'Line {self.table.lines[row]} has "{cell}", which is no {role}.')
        return None

    def _likely(self, role: str) -> Array:
        if role not in self.columns.places:
            return np.full(self.table.lines.size, np.nan)
        return self.table.likely_numbers(self.columns.places[role])

    def _currency_in(self, role: str, row: int) -> str:
        """The sign or code that is written with a number."""
        written = _SIGN_OR_CODE.search(self._word(role, row))
        return written[0] if written else ""

    def _cash_currency(self, row: int, names: Sequence[str]) -> str:
        """Of a balance that is named by its currency alone. NOK may also be Nokia's ticker."""
        if not names or sum(bool(self._word(kind, row)) for kind in KINDS) < 2:
            return ""
        if re.fullmatch(r"u\.?s\.? dollars?", fold(names[0])):
            return "USD"
        is_balance = fold(self._word("class", row)) in ("forex", "fx", "cash", "currency")
        return (code_of(names[0]) or "") if is_balance else ""

    def _is_valued_at_notional(self, row: int) -> bool:
        """A fund gives a future no value, or only its gain, and states its exposure apart."""
        if self.kinds[0] != "amounts" or not np.nan_to_num(self._likely("notional")[row]):
            return False
        return self._is_of_type(row, _FUTURE) or not self._number("amounts", row)

    def _is_of_type(self, row: int, pattern: re.Pattern[str]) -> bool:
        """By any cell that is no name, and not the user's own group."""
        skipped = {*self.columns.names, self.columns.places.get("group")}
        return any(
            pattern.fullmatch(fold(cells[row]))
            for place, cells in enumerate(self.table.cells)
            if place not in skipped
        )

    def _implied_multiplier(self, row: int) -> float | None:
        """A broker may value a future at its exposure, or only at its gain."""
        contracts = self._likely("quantities")[row] * self._likely("price")[row]
        if not (self._is_of_type(row, _FUTURE) and np.nan_to_num(contracts)):
            return None
        if np.nan_to_num(self._likely("notional")[row]) or self._number("multiplier", row):
            return None
        implied = float(self._likely("amounts")[row] / contracts)
        if implied >= 1 and np.isclose(implied, rounded := float(f"{implied:.3g}"), rtol=1e-4):
            return rounded
        raise InputError(
            "It is a future, and the file does not give its exposure. Add a column Multiplier."
        )

    def _names(self, row: int) -> tuple[str, ...]:
        cells = (self.table.cells[place][row] for place in self.columns.names)
        names = (_GUARD.sub("", cell).strip("*") for cell in cells if cell not in _NOTHING)
        unique = tuple(dict.fromkeys(filter(None, names)))
        # An option is often listed under the symbol of its share, which it must not be matched to.
        contracts = [name for name in unique if is_option(name) and _CONTRACT.fullmatch(name)]
        if unique and not is_option(unique[0]) and (contracts or self._is_of_type(row, _OPTION)):
            return (*contracts, f"{unique[0]} option")[:1]
        return unique

    def _multiplier(self, row: int, names: Sequence[str]) -> float | None:
        """Brokers give shares a multiplier of 1, and an option is no future."""
        multiplier = self._number("multiplier", row)
        if multiplier == 1 and self._is_usual_multiplier():
            return None
        return None if any(map(is_option, names)) else multiplier or None

    def _is_usual_multiplier(self) -> bool:
        return self.columns.adds_up or np.isnan(self._numbers["multiplier"]).mean() < 0.5

    def _terms(self, row: int, names: tuple[str, ...], section: str) -> Terms:
        multiplier = self._multiplier(row, names) or self._implied_multiplier(row)
        kinds = [kind for kind in self.kinds if self._number(kind, row) is not None]
        kind = "quantities" if multiplier and "quantities" in kinds else kinds[0]
        column, of_amount = self._word("currency", row), self._word("amount_currency", row)
        of_amount = of_amount or self._currency_in(kind, row)
        quoted = (
            self._word("quote_currency", row) or column or self._currency_in("local_value", row)
        )
        cash, price = self._cash_currency(row, names), float(self._likely("price")[row])
        if of_amount and column:
            of_amount = code_of(of_amount, near=code_of(column) or "") or of_amount
        return Terms(
            kind=None if kind == "weights" else kind,
            series=self._word("series", row),
            aliases=(*names[1:], "Cash") if cash else names[1:],
            currency=cash or quoted,
            amount_currency=of_amount or self.currency or column,
            hedged=_is_yes(self._word("hedged", row), "Hedged"),
            multiplier=multiplier,
            duration=self._number("duration", row) or None,
            price=price if kind == "quantities" and price > 0 else None,
            proxy=self._word("proxy", row),
            group=self._word("group", row) or self._word("class", row) or section,
            left_out=_is_yes(self._word("left_out", row), "Left out"),
        )

    def _check_commas(self, row: int, kind: str) -> None:
        """A comma outside quotes cuts a number in two, or moves the cells after it."""
        if not self.table.overflows(row):
            return
        place = self.columns.places[kind]
        pair = ",".join(cells[row] for cells in self.table.cells[place : place + 2])
        is_shifted = self.columns.adds_up and self._word("price", row) and not self._agrees[row]
        if is_shifted or re.fullmatch(r"[^.,]*\d,\d{1,3}(\.\d+)?\D*", pair):
            raise InputError(
                f"Line {self.table.lines[row]} has more cells than the header, as in {pair}. Put "
                "quotes around a number or a name that has a comma, or name every column."
            )

    def _unit(self, row: int, terms: Terms) -> float:
        """An amount is in pounds, unless it equals the quantity times a price in pence."""
        product = self._likely("quantities")[row] * self._likely("price")[row]
        if terms.kind == "amounts" and np.isclose(product, self._likely("amounts")[row], 0.002):
            return quote_of(terms.amount_currency).factor
        return 1.0

    def _row(self, row: int, section: str) -> Row:
        names, places, line = self._names(row), self.columns.places, int(self.table.lines[row])
        try:
            terms = self._terms(row, names, section)
        except InputError as error:
            raise InputError(f"On line {line}: {error}") from None
        self._check_commas(row, terms.kind or "weights")
        size = float(self._numbers[terms.kind or "weights"][row]) * self._unit(row, terms)
        if self._is_valued_at_notional(row):
            size = float(self._likely("notional")[row])
            terms = replace(terms, kind="amounts", multiplier=terms.multiplier or 1.0)
        if "side" in places and names:
            size = _signed(size, self._word("side", row), names[0])
        others = [self.table.likely_numbers(places[kind])[row] for kind in KINDS if kind in places]
        if size > 0 and any(other < 0 for other in others) and not terms.multiplier:
            raise InputError(
                f"{names[0] if names else f'Line {line}'} is long in one column and short in "
                "another. Give both the same sign."
            )
        is_total = self._says_total(row, names)
        is_security = names and not is_total and not any(map(is_cash, names))
        if size > 0 and is_security and _SHORTS.fullmatch(fold(section).strip(" :")):
            raise InputError(f'{names[0]} is under "{section}" and is positive. Make it negative.')
        is_priced = bool(self._word("quantities", row) and self._word("price", row))
        quantity, value = self._likely("quantities")[row], self._likely("amounts")[row]
        return Row(
            line,
            names,
            size,
            terms,
            says_total=is_total,
            is_bare=self.columns.adds_up and not is_priced,
            price=float(value / quantity) if quantity else np.nan,
            date=self._word("date", row),
        )

    @cached_property
    def _agrees(self) -> BoolArray:
        """Where quantity times price is near the value, which may include accrued interest."""
        value = self._likely("local_value" if "local_value" in self.columns.places else "amounts")
        quantity = self._likely("quantities") * self.table.multipliers
        return multiplies_to(quantity, self._likely("price"), value, tolerance=0.05)

    def _says_total(self, row: int, names: Sequence[str]) -> bool:
        """A "Total Market Fund" that has a price or a ticker is a holding, whatever it equals."""
        labels = [cells[row] for cells in self.table.cells if says_total(cells[row])]
        if self._agrees[row] or any(map(TICKER.fullmatch, names)):
            return any(map(is_total_label, labels))
        return bool(labels)

    def _is_doubtful(self, row: int, position: Row) -> bool:
        """Whether a size is not what the quantity and price on its line lead one to expect."""
        terms = position.terms
        if not position.size:
            value, notional = self._likely("amounts")[row], self._likely("notional")[row]
            return bool(value == 0 and abs(notional) > 0)  # a future among weights
        in_one_currency = terms.currency in ("", terms.amount_currency)
        is_plain = terms.kind == "amounts" and in_one_currency and not terms.multiplier
        is_holding = not (position.is_bare or position.says_total)
        return self.columns.adds_up and is_plain and is_holding and not self._agrees[row]

    def _is_text(self, row: int, words: list[str], sized: BoolArray) -> bool:
        """Whether a row with no size is a title or a footer, and not a holding that lacks one."""
        last = np.flatnonzero(sized)[-1]
        set_apart = self.table.lines[row] - self.table.lines[last] > max(row - last, 0)
        if self.columns.adds_up or set_apart or says_total(words[0]):
            return True
        is_prose = len(words[0].split()) > 4 or words[0][0] in "#*(" or ": " in " ".join(words)
        if row > last:
            return is_prose or len(" ".join(words).split()) > 5
        return len(words) == 1 and (is_prose or len(self.columns.names) > 1)

    def __iter__(self) -> Iterator[Row]:
        sized = np.asarray(~np.isnan([self._numbers[kind] for kind in self.kinds]).all(axis=0))
        section, unsized, doubtful = "", [], []
        for row, line in enumerate(self.table.lines):
            words = [cells[row] for cells in self.table.cells if cells[row]]
            if sized[row]:
                yield (position := self._row(row, section))
                if self._is_doubtful(row, position):
                    doubtful.append(f"{next(iter(position.names), words[0])} on line {line}")
            elif not re.search(r"\w", "".join(words)):  # a rule, or a row of units
                continue
            elif not (sized.any() and self._is_text(row, words, sized)):
                cell = next(filter(None, (self._word(kind, row) for kind in self.kinds)), "")
                if not cell:
                    raise InputError(f"Line {line} has no size. Give one, or remove the line.")
                raise InputError(f'Line {line} has "{cell}", which is not a number.')
            elif len(words) == 1 and sized[row + 1 : row + 2].any():
                section = "" if says_total(words[0]) else words[0]
            elif len(words) > 1 and (sized[row:].any() or len(words) > 2):
                unsized.append(f"{words[0][:40]} on line {line}")
        if doubtful:
            self.notes.append(
                f"Check {listing(doubtful)}: the size that was read is not the quantity times the "
                "price."
            )
        if unsized:
            self.notes.append(f"Not read, for having no size: {listing(unsized)}.")
