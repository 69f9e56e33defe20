"""Valuing positions in one currency at one date, which makes a book of them."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import pandas as pd

from .._errors import InputError
from .._format import listing
from ..data import Dataset
from ..data.internal import Rate, code_of, exchange_rates, quote_of
from . import _record
from ._book import Book, gross
from ._dates import book_calendar
from ._lines import Line, lines_of
from ._positions import DEFAULT_VALUE, Positions

# Changes become returns on a nominal amount, so large that compounding them is adding them up.
_NOMINAL_MULTIPLE = 1000
_USUAL_VOLATILITY = 0.01  # sizes a position that has changes and no amount


def _base_currency(positions: Positions, lines: Sequence[Line]) -> tuple[str, str]:
    """The code to convert to, which is empty if none is known; and what amounts are shown in."""
    named = [line.amount_currency or line.currency for line in lines if not line.terms.left_out]
    known = list(dict.fromkeys(filter(None, [*named, *(line.currency for line in lines)])))
    if not positions.currency:
        return (known[0], known[0]) if known else ("", "")
    if code := code_of(positions.currency, near=known[0] if known else ""):
        base = quote_of(code).currency
        return base, base if set(known) - {base} else positions.currency
    if len(known) > 1:
        raise InputError(
            f'The positions are in {listing(known)}, and "{positions.currency}" is no currency to '
            "convert them to. Give a code such as EUR."
        )
    return known[0] if known else "", positions.currency


def _held_data(dataset: Dataset, lines: Sequence[Line]) -> Dataset:
    """The series in use. A yield is of levels, whatever it was read as."""
    names = [name for line in lines for name in (line.series, line.proxy) if name]
    held = dataset.select(names or dataset.names[:1])
    bonds = [line for line in lines if line.instrument == "bond"]
    yields = [name for line in bonds for name in (line.series, line.proxy) if name]
    held = held._with_kinds(dict.fromkeys(yields, "levels")) if yields else held
    for part in held._by_kind():
        if part.kind == "returns":
            part._own_returns()  # refuses a loss of more than everything
    by_name = {line.series: line.is_relative for line in lines}
    for line in lines:
        if line.proxy and by_name.get(line.proxy, line.is_relative) != line.is_relative:
            raise InputError(f"{line.proxy} is no proxy for {line.stated}: one of them is a price.")
        if line.series and by_name[line.series] != line.is_relative:
            raise InputError(f"{line.series} is held both as a price and as a yield.")
    return held


def _traded_price(dataset: Dataset, name: str, end: Any) -> float:
    """The last close by that date, as it was traded if the data have that."""
    known = dataset.values[name].dropna()
    day = known.index[max(known.index.searchsorted(end, "right") - 1, 0)]
    traded = dataset.bars.get("close", pd.DataFrame()).get(name)
    return float(known[day] if traded is None or pd.isna(traded.get(day)) else traded[day])


@dataclass(frozen=True)
class _Valuation:
    """What lines are worth in the base currency at one date."""

    dataset: Dataset
    rates: Mapping[str, Rate]
    end: Any
    value: float  # what weights are shares of

    def rate(self, currency: str) -> float:
        if currency not in self.rates:
            return 1.0
        known = self.rates[currency].values
        return float(known.iloc[max(known.index.searchsorted(self.end, "right") - 1, 0)])

    def per_point(self, line: Line) -> float:
        """What it gains if its series rises by one."""
        if line.kind == "quantities":
            return line.size * (line.terms.multiplier or 1) * line.factor * self.rate(line.currency)
        if (price := _traded_price(self.dataset, line.series, self.end)) <= 0:
            raise InputError(
                f"The last price of {line.series} is not positive, so {line.stated} needs a "
                "quantity."
            )
        return self.amount(line) / price

    def amount(self, line: Line) -> float:
        """NaN if it has none, or if it is unknown."""
        if line.kind == "weights":
            return line.size * self.value
        if line.kind == "amounts" or line.instrument == "cash":
            return line.size * self.rate(line.amount_currency)
        if not line.series or self.dataset._kind_of(line.series) == "levels":
            return math.nan
        return self.per_point(line) * _traded_price(self.dataset, line.series, self.end)

    def changes(self, line: Line) -> pd.Series:
        values = self.dataset.values[line.series].dropna()
        return values if line.per_period else values.diff()

    def importance(self, line: Line) -> float:
        """Its size or, if it has none, that of a share which is as risky."""
        if line.instrument != "changes":
            return abs(self.amount(line))
        return (
            abs(self.per_point(line)) * float(self.changes(line).std()) / _USUAL_VOLATILITY or 1.0
        )

    def nominal(self, line: Line) -> float:
        """A round amount, in the units of its series."""
        largest = abs(self.per_point(line)) * float(self.changes(line).abs().max()) or 1.0
        return 10 ** math.ceil(math.log10(_NOMINAL_MULTIPLE * largest)) / abs(self.per_point(line))


def _calendar(lines: Sequence[Line], valuation: _Valuation, common_dates: bool) -> pd.Index:
    dataset = valuation.dataset
    holdings = [
        (line.series, line.proxy or None, valuation.importance(line))
        for line in lines
        if line.series
    ]
    if common_dates or not holdings or dataset.frequency == "intraday":
        calendar = dataset.values[[name for name, *_ in holdings] or dataset.names].dropna().index
    else:
        calendar = book_calendar(dataset.values.notna(), holdings)
    if len(calendar) < 2:
        raise InputError("The series have too few dates in common to take returns.")
    return calendar


def _value(positions: Positions, lines: Sequence[Line], amounts: Mapping[str, float]) -> float:
    """The net worth or, if shorts cancel most of that, the gross size. Zero if there is neither."""
    if positions.value or any(line.kind == "weights" for line in lines):
        return positions.value or DEFAULT_VALUE
    owned = {line.name: amounts[line.name] for line in lines if not line.terms.multiplier}
    net = math.fsum(amount for amount in owned.values() if not math.isnan(amount))
    return (net if net >= gross(owned) / 4 else gross(owned)) or gross(amounts)


def book_of(positions: Positions, dataset: Dataset, common_dates: bool) -> Book:
    every, doubts = lines_of(positions, dataset)
    base, label = _base_currency(positions, every)
    if not (lines := [line for line in every if not line.terms.left_out]):
        raise InputError("Every line is left out: there is no position to measure.")
    doubts += _record.assumed_currency(lines, positions.currency, base)
    lines = [replace(line, currency=line.currency or line.amount_currency) for line in lines]
    currencies = [code for line in lines for code in (line.currency, line.amount_currency)]
    currencies += [line.amount_currency for line in every if line.kind == "amounts"]
    rates = exchange_rates(dataset, sorted(set(currencies) - {"", base}), base)
    held = _held_data(dataset, lines)
    valuation = _Valuation(held, rates, held.values.index[-1], positions.value or DEFAULT_VALUE)
    calendar = _calendar(lines, valuation, common_dates)
    valuation = replace(valuation, end=calendar[-1])

    amounts = {line.name: valuation.amount(line) for line in lines}
    nominals = {
        line.name: valuation.nominal(line) for line in lines if line.instrument == "changes"
    }
    exposures = amounts | {
        line.name: valuation.per_point(line) * nominals[line.name]
        for line in lines
        if line.name in nominals
    }
    worth = _value(positions, lines, amounts)
    value = worth or gross(exposures)
    weights = {name: exposure / value for name, exposure in exposures.items()}
    if positions.kind == "weights":  # to the last bit
        weights |= {line.name: line.size for line in lines if line.name not in nominals}
    return Book(
        weights,
        value,
        label,
        positions,
        {
            line.name: _traded_price(held, line.series, calendar[-1])
            for line in lines
            if line.kind == "quantities" and line.series and not math.isnan(amounts[line.name])
        },
        held,
        calendar,
        bool(worth),
        tuple(lines),
        amounts,
        nominals,
        {line.name: valuation.amount(line) for line in every if line.terms.left_out},
        rates,
        tuple(doubts),
        dataset,
        common_dates,
    )
