"""The record of all that a book assumes, in sentences."""

import math
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from .._calendar import frequency
from .._format import count, label, listing, money, number, percent
from .._notices import Notice, Rank
from ..data.internal import ECB, UNIT_WORDS
from ._dates import HOLIDAY_DAYS, Moves
from ._fill import LEAST_MOVES
from ._lines import Line, yield_unit
from ._matching import is_option

if TYPE_CHECKING:
    from ._book import Book

_MOST_NAMED = 4  # filled holdings with a sentence each
_STALE_ROWS = 3


def rate_name(currency: str) -> str:
    """A key that no series has."""
    return f"\0{currency}"


def assumed_currency(lines: Sequence[Line], stated_base: str, base: str) -> list[Notice]:
    """Where lines would be added up wrongly, if what is assumed of their currency were false."""
    notices = []
    known = {line.currency or line.amount_currency for line in lines} - {""}
    unknown = [line for line in lines if not (line.currency or line.amount_currency)]
    unknown = [line for line in unknown if line.series or known - {base}]
    quantities = any(line.kind == "quantities" for line in unknown)
    if unknown and len(lines) > 1 and (known - {base} or quantities):
        names = listing([line.name for line in unknown], 3)
        text = (
            f"No currency is known for {names}, so one is assumed: "
            f"{base or 'the same for all'}. If a series is quoted in another, or in pence, give "
            "its line a Currency."
        )
        notices.append(Notice(Rank.CAUTION, text))
    if len(known) > 1 and not stated_base:
        text = f"No base currency was given, so it is {base}, that of the first line with one."
        notices.append(Notice(Rank.CAUTION, text))
    return notices


def _share(book: "Book", names: Sequence[str]) -> float:
    """Of the gross size. NaN for changes that have no amount."""
    gross = float(np.nansum(np.abs(list(book._amounts.values()))))
    return sum(abs(book._amounts[name]) for name in names) / (gross or math.nan)


def _named(book: "Book", names: Sequence[str]) -> str:
    share = _share(book, names)
    part = "" if math.isnan(share) else f" ({percent(share, 1)} of the book)"
    return f"{listing(names, 3)}{part}"


def _why(moves: Moves, values: pd.Series, index: pd.Index) -> str:
    """What a series lacks, as the end of a sentence."""
    known, gaps, reasons = values.dropna().index, moves.gaps(), []
    if not moves.holiday:
        return f"is quoted less often than the book, with a last value on {label(known[-1])}"
    inner = [(start, stop) for start, stop in gaps if moves.spans[stop - 1]]
    if gaps[0] not in inner and known[0] >= index[0]:
        reasons.append(f"starts on {label(known[0])}")
    if inner:
        start, stop = max(inner, key=lambda gap: gap[1] - gap[0])
        others = f" and in {count(len(inner) - 1, 'other gap')}" if inner[1:] else ""
        reasons.append(
            f"has no value from {label(index[start])} to {label(index[stop - 2])}{others}"
        )
    if gaps[-1] not in inner and gaps[-1][1] == len(index) and known[-1] < index[-1]:
        reasons.append(f"has no value after {label(known[-1])}")
    return listing(reasons) or "has too few values"


def _how(moves: Moves, proxy: str) -> str:
    if moves.ends.size < LEAST_MOVES:
        if proxy:
            return f"the moves of {proxy}, without any risk of its own"
        return "the moves of the other holdings, as it has too few of its own to fit"
    return f"regression on {proxy or 'the other holdings'}, with its own noise"


def filled_table(book: "Book") -> pd.DataFrame:
    index, rows = book.returns.index, {}
    for line in book._lines:
        if line.series and (gaps := (moves := book._moves[line.series]).gaps()):
            rows[line.name] = {
                "share": _share(book, [line.name]),
                "why": _why(moves, book.dataset.values[line.series], index),
                "by": _how(moves, line.proxy),
                "periods": sum(stop - start for start, stop in gaps),
                "last": index[gaps[-1][1] - 1],
            }
    return pd.DataFrame.from_dict(rows, "index", columns=["share", "why", "by", "periods", "last"])


def _rank(last: Any, since: Any) -> Rank:
    """Grave if what ends on the date `last` bears on the returns `since` a date, or on all."""
    return Rank.DATA if since is None or last >= since else Rank.CAUTION


def _filled_notices(book: "Book", since: Any) -> Iterator[Notice]:
    table = book.filled.sort_values("share", ascending=False, kind="stable")
    named = table if len(table) <= _MOST_NAMED + 1 else table.iloc[:_MOST_NAMED]
    for name, row in named.iterrows():
        text = (
            f"{_named(book, [str(name)])} {row['why']}, so {count(row['periods'], 'return')} of it "
            f"are filled in by {row['by']}."
        )
        if row["last"] == book.calendar[-1] and name in book.prices:
            text += " It is valued at its last price."
        yield Notice(_rank(row["last"], since), text)
    if len(rest := table.iloc[len(named) :]):
        text = f"Returns are also filled in for {_named(book, list(rest.index))}."
        yield Notice(_rank(rest["last"].max(), since), text)


def _rate_notices(book: "Book", since: Any) -> Iterator[Notice]:
    index, ending = book.returns.index, dict[tuple[Any, Rank], list[str]]()
    for currency, rate in book._rates.items():
        moves, last = book._moves.get(rate_name(currency)), rate.values.index[-1]
        if last.normalize() < index[-1].normalize():
            stale = (index[-1] - last).days > HOLIDAY_DAYS
            ending.setdefault((last, Rank.DATA if stale else Rank.CAUTION), []).append(currency)
        if moves is None:
            continue
        earlier = [gap for gap in moves.gaps() if gap[1] < len(index) or moves.spans[-1]]
        if moves.ends.size < LEAST_MOVES < len(index) or not moves.values.any():
            text = f"The rates of {currency} show almost no moves, so its risk cannot be measured."
            yield Notice(Rank.DATA, text)
        elif earlier:
            text = (
                f"The rate of {currency} {_why(moves, rate.values, index)}. Its missing moves are "
                "drawn from those that it has."
            )
            yield Notice(_rank(index[earlier[-1][1] - 1], since), text)
    for (last, rank), currencies in ending.items():
        text = (
            f"The exchange rates of {listing(currencies)} end on {label(last)}, before the prices "
            f"({label(index[-1])}). Amounts are converted at the last one. Upload newer rates."
        )
        yield Notice(rank, text)


def _rate_findings(book: "Book", since: Any) -> Iterator[Notice]:
    """Rates are checked as prices are. The central bank's large moves are real."""
    legs = {(leg.table, leg.pair) for rate in book._rates.values() for leg in rate.legs}
    for table, pair in sorted(legs, key=lambda leg: leg[1]):
        for finding in table.select(pair).findings if table.name != ECB else ():
            if finding.check in ("unit", "split", "outlier"):
                yield Notice(finding._rank(since), f"The exchange rate {finding.message}")


def _date_notices(book: "Book") -> Iterator[Notice]:
    values, end = book.dataset.values, book.calendar[-1]
    lines = [line for line in book._lines if line.series]
    lasts = {line.name: values[line.series].last_valid_index() for line in lines}
    later = [name for name, last in lasts.items() if last > end]
    rows_after = len(values.loc[end:]) - 1
    if later:
        earliest = listing([name for name, last in lasts.items() if last <= end], 3)
        text = (
            f"The figures are as of {label(end)}, although the values of {listing(later, 3)} run "
            f"to {label(values.index[-1])}: those of {earliest or 'the rest'} end earlier."
        )
        yield Notice(Rank.DATA if rows_after > HOLIDAY_DAYS else Rank.CAUTION, text)
    stale = [
        name
        for name, last in lasts.items()
        if name not in book.filled.index and np.sum(book.calendar > last) >= _STALE_ROWS
    ]
    if stale:
        text = f"The last price of {_named(book, stale)} is some days old, and is carried over."
        yield Notice(Rank.CAUTION, text)
    shifted = [
        line.name
        for line in lines
        if book._moves[line.series].holiday
        and values[line.series].reindex(book.calendar).count()
        < book._moves[line.series].ends.size / 2
    ]
    if shifted:
        text = (
            f"{listing(shifted, 3)} is quoted on other dates than the rest, which hides how they "
            "move together. Resample the data to one frequency."
        )
        yield Notice(Rank.DATA, text)


def coverage_sentence(book: "Book") -> str:
    if not book._left_out:
        return "The figures cover 100% of the book."
    sizes = book._left_out
    names = [
        name if math.isnan(size) else f"{name} ({money(size, book.currency)})"
        for name, size in sizes.items()
    ]
    unknown = sum(map(math.isnan, sizes.values()))
    if unknown == len(sizes):
        covered = f"{len(book.weights):,} of the {len(book.weights) + unknown:,} lines"
    else:
        covered = f"{percent(math.floor(1000 * book.coverage) / 1000, 1)} of the book"
    more = f" The size of {count(unknown, 'line')} is unknown." if unknown else ""
    return f"The figures cover {covered}. They leave out {listing(names, 3)}.{more}"


def _stand_in_notices(book: "Book") -> Iterator[Notice]:
    for proxy in dict.fromkeys(line.series for line in book._lines):
        names = [line.name for line in book._lines if line.series == line.terms.proxy == proxy]
        if proxy and names:
            text = (
                f"{_named(book, names)} has no series, and is measured as that amount of {proxy}, "
                "without any risk of its own."
            )
            if any(map(is_option, names)):
                text += " For an option that amount must be its delta exposure, not its premium."
            yield Notice(Rank.DATA, text)


def _yield_notices(book: "Book") -> Iterator[Notice]:
    for name in dict.fromkeys(line.series for line in book._lines if line.instrument == "bond"):
        unit, last = yield_unit(name, book.dataset), book.dataset.values[name].dropna().iloc[-1]
        if unit != (stated := book.dataset.units.get(name)):
            text = (
                f"By its size, the yield {name} is read {UNIT_WORDS[unit]}: its last value "
                f"is {number(last)}."
            )
            yield Notice(Rank.DATA if stated else Rank.CAUTION, text)


def notices(book: "Book", since: Any) -> Iterator[Notice]:
    if book._left_out:
        yield Notice(Rank.DATA, coverage_sentence(book))
    yield from _filled_notices(book, since)
    yield from _stand_in_notices(book)
    yield from _date_notices(book)
    yield from _rate_findings(book, since)
    yield from _rate_notices(book, since)
    yield from _yield_notices(book)


def currency_sentence(book: "Book") -> str:
    """Empty if nothing is converted."""
    by_source: dict[str, list[str]] = {}
    for currency, source in book.rate_sources.items():
        by_source.setdefault(source, []).append(currency)
    parts = [f"{listing(codes, 8)} at the rates of {source}" for source, codes in by_source.items()]
    if not parts:
        return ""
    return f"The base currency is {book.currency}. It converts {'; '.join(parts)}."


def _valuation_notes(book: "Book") -> Iterator[str]:
    if book.prices:
        yield f"Quantities are valued at the last traded prices by {label(book.calendar[-1])}."
    if minor := [line.name for line in book._lines if line.factor < 1 and line.name in book.prices]:
        yield f"{listing(minor)} is quoted in hundredths of its currency."
    owned = [book._amounts[line.name] for line in book._lines if not line.terms.multiplier]
    net, gross = float(np.nansum(owned)), float(np.nansum(np.abs(owned)))
    if book.positions.kind != "weights" and not book.positions.value and net < gross * (1 - 1e-12):
        yield (
            f"The positions are worth {money(net, book.currency)} net and "
            f"{money(gross, book.currency)} gross. Percentages are of the "
            f"{'net' if math.isclose(book.value, net) else 'gross'} figure."
        )
    if futures := [line.name for line in book._lines if line.terms.multiplier]:
        base = "" if gross or book.positions.value else " Percentages are of the gross exposure."
        yield f"As a future, {listing(futures)} has an exposure and no value.{base}"
    for line in book._lines:
        if line.instrument == "changes":
            gain = "value" if line.per_period else "change"
            per_point = book.weights[line.name] * book.value / book._nominals[line.name]
            yield (
                f"{line.name} has no returns. Its gain is each {gain} of its series, times "
                f"{per_point:,.7g}."
            )
    if not book.has_value:
        yield (
            f"The book has no value, so any percentage is of a nominal "
            f"{money(book.value, book.currency)}. Read the amounts, or give a value."
        )


def notes(book: "Book") -> Iterator[str]:
    if sentence := currency_sentence(book):
        yield sentence
    if hedged := [
        line.name for line in book._lines if line.terms.hedged and line.currency in book._rates
    ]:
        yield f"{listing(hedged)} is hedged, fully and at no cost, and so earns its local return."
    matched = [
        f"{line.stated} to {line.series}"
        for line in book._lines
        if line.series not in ("", line.stated, line.terms.proxy)
    ]
    if matched:
        yield f"These lines are matched to series of other names: {listing(matched, 20)}."
    yield from _valuation_notes(book)
    series = [line.series for line in book._lines if line.series]
    absent = book.dataset.values[series].reindex(book.calendar).isna()
    if absent.any(axis=None) or len(book.calendar) < len(book.dataset.values):
        unit = frequency(book.calendar).unit
        yield (
            f"The book runs over {count(len(book.calendar), unit)}, from {label(book.calendar[0])} "
            f"to {label(book.calendar[-1])}. "
            + (
                "A holiday carries a price over, and its move counts on the next date."
                if absent.any(axis=None)
                else "Dates that not all the series have are left out, and no move is lost."
            )
        )
