"""What each line of positions is: its instrument, its series and its currency."""

import math
import re
from collections import Counter
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from .._errors import InputError
from .._format import number
from .._notices import Notice, Rank
from ..data import Dataset
from ..data.internal import HIGHEST_YIELD, code_of, currency_in, memory, quote_of
from ._matching import Matcher, is_cash
from ._positions import PLAIN, Positions, Terms, check_names

# A share is anything that is held at its price. "changes" gains the change of its series.
Instrument = Literal["share", "future", "bond", "changes", "cash"]

_ADVICE = (
    " Pair each such line with a series (--match), give it a proxy (--proxy), or leave it out "
    "(--leave-out)."
)


@dataclass(frozen=True)
class Line:
    """`name` is the position's in the book, and `stated` the line's own.

    One unit of its series is worth `factor` in `currency`, which is empty if it is unknown. If the
    series is `per_period`, its values are already moves.
    """

    name: str
    stated: str
    size: float
    kind: str
    terms: Terms
    instrument: Instrument = "share"
    series: str = ""
    proxy: str = ""
    currency: str = ""
    amount_currency: str = ""
    factor: float = 1.0
    per_period: bool = False

    @property
    def is_relative(self) -> bool:
        """Whether it follows the returns of its series, and not the changes."""
        return self.instrument in ("share", "future")


def _major(text: str, base: str) -> str:
    code = code_of(text, near=base)
    return quote_of(code).currency if code else ""


def _own_series(name: str, terms: Terms, matcher: Matcher, dataset: Dataset) -> str | None:
    """A loose match must not be a listing in another currency."""
    if (wanted := terms.series or name) in dataset.values:
        return wanted
    series = matcher.find([wanted] if terms.series else [name, *terms.aliases])
    quoted = _major(dataset.currencies.get(series or "", ""), "")
    stated = _major(terms.currency, quoted)
    return None if quoted and stated and quoted != stated and not terms.aliases else series


def _is_cash(name: str, terms: Terms) -> bool:
    return any(map(is_cash, [terms.series] if terms.series else [name, *terms.aliases]))


def unmatched(positions: Positions, dataset: Dataset) -> list[str]:
    """The lines that have no series or proxy, and are neither cash nor left out."""
    matcher = Matcher(dataset.names)
    return [
        name
        for name, size in positions.sizes.items()
        if (size or positions.kind == "weights")  # a broker also lists what was sold
        and not (terms := positions.terms.get(name, PLAIN)).left_out
        and not (terms.proxy or _is_cash(name, terms) or _own_series(name, terms, matcher, dataset))
    ]


def _is_held_as_it_is(line: Line, dataset: Dataset) -> bool:
    """Whether its series is a P&L or a spread, of which a weight of 100% is one unit."""
    named = dataset.units.get(line.series) == "money" or "spread" in line.series.casefold()
    return named and dataset._kind_of(line.series) == "levels" and line.terms.duration is None


def _is_profit(name: str, dataset: Dataset) -> bool:
    """Whether levels are each period's profit, which swings around zero, and no running total."""
    x = dataset.values[name].dropna().to_numpy()
    named = dataset.units.get(name) == "money"
    if not named and (name in dataset.units or re.search("(?i)spread|yield|basis", name)):
        return False
    return memory(x) < 0.6 and (named or 0.1 < float(np.mean(x < 0)) < 0.9)


def _with_instrument(line: Line, dataset: Dataset, notices: list[Notice]) -> Line:
    kind, values = dataset._kind_of(line.series), dataset.values[line.series]
    if line.terms.duration is not None:
        if kind == "levels" or (kind == "prices" and values.median() <= HIGHEST_YIELD):
            if line.kind == "quantities":
                raise InputError(
                    f"{line.stated} has a duration, so it needs an amount and not a quantity."
                )
            return replace(line, instrument="bond")
        text = (
            f"The duration of {line.stated} is not used, since {line.series} looks like a price. "
            'If it is a yield in basis points, add "(bp)" to its header.'
        )
        notices.append(Notice(Rank.DATA, text))
    if kind == "levels" and line.kind != "quantities":
        raise InputError(
            f"The values of {line.series} are plain levels, not prices, so they have no returns. "
            "Load prices or returns; if a file's prices were misread, set its kind. A yield needs "
            "a position with a Duration. A spread or a P&L needs one with a Quantity, the money "
            "that it gains per point."
        )
    if kind == "returns" and line.kind == "quantities":
        raise InputError(
            f"Quantities need prices, and the values of {line.series} are returns. Give weights or "
            "amounts instead."
        )
    if kind == "levels":
        return replace(line, instrument="changes", per_period=_is_profit(line.series, dataset))
    if kind == "prices" and (values <= 0).any():
        return replace(line, instrument="changes")
    instrument: Instrument = "share" if line.terms.multiplier is None else "future"
    return replace(line, instrument=instrument, per_period=kind == "returns")


def _named_currency(name: str) -> str:
    """As in "Cash (USD)" or "USD cash"."""
    codes = (currency_in(f"({word})") for word in re.findall(r"\w+|[$€£¥]", name))
    return currency_in(name) or next(filter(None, codes), "")


def _with_stated_price(line: Line, dataset: Dataset, notices: list[Notice]) -> Line:
    """A statement's own price shows a series that is in pence, or is not this holding's."""
    if not (line.terms.price and line.kind == "quantities" and line.is_relative and line.series):
        return line
    last = dataset.values[line.series].dropna().iloc[-1]
    ratio = last * line.factor / line.terms.price
    facts = (
        f"The positions price {line.stated} at {number(line.terms.price, 6)}, and {line.series} "
        f"ends at {number(last, 6)}"
    )
    if line.factor == 1 and 70 < ratio < 140:
        notices.append(Notice(Rank.CAUTION, f"{facts}, so that series is taken in hundredths."))
        return replace(line, factor=0.01)
    if not any(0.6 < ratio / unit < 1.6 for unit in (1, line.factor)):
        text = f"{facts}. Check its currency, and whether it has been split."
        notices.append(Notice(Rank.DATA, text))
    return line


def _with_currency(line: Line, dataset: Dataset, base: str, notices: list[Notice]) -> Line:
    """What the data say of their own quotes comes before what the line says."""
    terms, in_data = line.terms, dataset.currencies.get(line.series, "")
    said = terms.currency or (_named_currency(line.stated) if line.instrument == "cash" else "")
    if line.instrument == "bond" or line.series == terms.proxy:  # the series is only a stand-in
        in_data = "" if said else in_data
    quoted = _major(in_data, _major(said, base) or base)
    stated = _major(said, quoted or base)
    agrees = not quoted or stated in ("", quoted)
    if not agrees:
        text = (
            f"{line.stated} is marked {stated}, and {line.series} is quoted in {quoted}. Its "
            f"quotes are taken in {quoted}, and any amount in {stated}."
        )
        notices.append(Notice(Rank.CAUTION, text))
    factor = min(quote_of(in_data).factor, quote_of(said).factor if agrees else 1.0)
    amount_currency = _major(terms.amount_currency, base) or stated
    return replace(line, currency=quoted or stated, amount_currency=amount_currency, factor=factor)


def _check_proxy(line: Line, dataset: Dataset) -> None:
    if line.proxy and line.is_relative and dataset._kind_of(line.proxy) == "levels":
        raise InputError(f"{line.proxy} holds plain levels, so it is no proxy for {line.stated}.")


def _with_series(line: Line, matcher: Matcher, dataset: Dataset) -> Line:
    """A line that has no series of its own takes its proxy for one."""
    terms = line.terms
    series = None if terms.left_out else _own_series(line.stated, terms, matcher, dataset)
    if not series and _is_cash(line.stated, terms):
        return replace(line, instrument="cash")
    if terms.left_out:
        return line
    if proxy := terms.proxy:
        proxy = matcher.find([proxy]) or proxy
        check_names([proxy], dataset.names)
    if not series and line.kind == "quantities":
        raise InputError(
            f"{line.stated} has no prices of its own, so its quantity cannot be valued. Give its "
            "amount."
        )
    if not series:
        return replace(line, series=proxy, terms=replace(terms, proxy=proxy))
    proxy = "" if proxy == series else proxy
    return replace(line, series=series, proxy=proxy, terms=replace(terms, proxy=proxy))


def _named_after_series(lines: list[Line]) -> list[Line]:
    """A share that a loose name matched goes by the name of its series, if it alone holds that."""
    holders, taken = Counter(line.series for line in lines), {line.stated for line in lines}

    def is_renamed(line: Line) -> bool:
        is_own = line.series not in taken and line.series != line.terms.proxy
        return line.instrument == "share" and is_own and holders[line.series] == 1

    return [replace(line, name=line.series) if is_renamed(line) else line for line in lines]


def lines_of(positions: Positions, dataset: Dataset) -> tuple[list[Line], list[Notice]]:
    """Every line that has a size, those left out included, and any doubts about them."""
    unknown = unmatched(positions, dataset)
    wanted = [positions.terms.get(name, PLAIN).series or name for name in unknown]
    check_names(wanted, dataset.names, _ADVICE)
    matcher, base = Matcher(dataset.names), _major(positions.currency, "")
    all_levels = dataset.kind == "levels" or len(positions.sizes) == 1
    lines, notices = [], list[Notice]()
    for name, size in positions.sizes.items():
        if not size:
            continue
        terms = positions.terms.get(name, PLAIN)
        line = Line(name, name, size, terms.kind or positions.kind, terms)
        if (line := _with_series(line, matcher, dataset)).series:
            if line.kind == "weights" and all_levels and _is_held_as_it_is(line, dataset):
                line = replace(line, kind="quantities")
            line = _with_instrument(line, dataset, notices)
            _check_proxy(line, dataset)
        line = _with_currency(line, dataset, base, notices)
        lines.append(_with_stated_price(line, dataset, notices))
    return _named_after_series(lines), notices


def yield_unit(name: str, dataset: Dataset) -> str:
    """Whether a yield is in percent, basis points or fractions.

    A spreadsheet stores 3.5% as 0.035 under any header, so the values have a say.
    """
    x = dataset.values[name].dropna()
    daily = x.diff().std() * math.sqrt(min((dataset.periods_per_year or 252) / 252, 1))
    if dataset.units.get(name) == "bp":
        return "bp"
    if x.abs().max() < 0.3 and daily < 0.002:
        return "fraction"
    return dataset.units.get(name) or ("bp" if x.abs().median() > HIGHEST_YIELD else "percent")
