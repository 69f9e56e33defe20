"""A book: each position's return in one currency, on one calendar."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd

from .._cached import cached_property
from .._display import Displayed
from .._errors import InputError
from .._format import listing
from .._notices import Notice, by_rank, texts_of
from .._types import Array
from ..data import Dataset
from ..data.internal import PER_WHOLE, Rate
from ..garch import range_variance
from . import _record
from ._dates import Moves, moves_on
from ._fill import LEAST_MOVES, filled, filled_from_the_past
from ._lines import Line, yield_unit
from ._positions import Positions


@dataclass(frozen=True, eq=False)
class Book(Displayed):
    """Positions that are matched to a dataset and valued, as `Positions.on` returns them.

    `returns` and `weights` are all that a method, a stress test or an allocation needs.

    Attributes
    ----------
    weights : dict of str to float
        Fractions of `value` by position, negative for a short. `risk.estimate` takes them as they
        are. For a position that is measured by its changes, the weight is of a nominal amount.
    value : float
        The amount of money that the weights are shares of.
    currency : str
        The base currency, or a label for the money, which may be empty.
    positions : Positions
        The positions as they were stated.
    prices : dict of str to float
        The traded prices that valued any quantities, as they are quoted.
    dataset : data.Dataset
        The series that are held, and their proxies.
    calendar : Index
        The dates of the book. The last is the latest on which most of it traded.
    has_value : bool
        False if nothing but changes is held and no value was given. Percentages then mean nothing.

    Examples
    --------
    >>> book = portfolio.sample_positions().on(data.sample("book"))
    >>> estimate = risk.estimate(book.returns, weights=book.weights, value=book.value)
    >>> book.currency, list(book.filled.index)
    ('EUR', ['Newco', 'Oldco'])
    """

    weights: dict[str, float]
    value: float
    currency: str
    positions: Positions = field(repr=False)
    prices: dict[str, float] = field(repr=False)
    dataset: Dataset = field(repr=False)
    calendar: pd.Index = field(repr=False)
    has_value: bool = field(repr=False)
    _lines: tuple[Line, ...] = field(repr=False)
    _amounts: dict[str, float] = field(repr=False)  # NaN for changes that have no price
    _nominals: dict[str, float] = field(repr=False)  # in the units of the series
    _left_out: dict[str, float] = field(repr=False)
    _rates: dict[str, Rate] = field(repr=False)
    _doubts: tuple[Notice, ...] = field(repr=False)
    _source: Dataset = field(repr=False)
    _common_dates: bool = field(repr=False)

    @property
    def table(self) -> pd.DataFrame:
        """By position: weight and amount, after any quantity and price.

        The instrument, the currency and the group follow, where the positions differ in them.
        """
        amounts = pd.Series(self._amounts)
        table = pd.DataFrame({"weight": amounts / self.value, "amount": amounts})
        if self.prices:
            sizes = {line.name: line.size for line in self._lines if line.kind == "quantities"}
            table.insert(0, "price", pd.Series(self.prices))
            table.insert(0, "quantity", pd.Series(sizes))
        labels = {name: self.labels(name) for name in ("instrument", "currency", "group")}
        varied = {name: column for name, column in labels.items() if column.nunique() > 1}
        return table.assign(**varied).rename_axis("series")

    def labels(self, by: str) -> pd.Series:
        """A label for each position, to add up contributions or losses by.

        Parameters
        ----------
        by : {"group", "currency", "instrument"}
            What the label is.

        Examples
        --------
        >>> book = portfolio.sample_positions().on(data.sample("book"))
        >>> book.table["amount"].groupby(book.labels("currency")).sum().index.tolist()
        ['EUR', 'GBP', 'USD', 'USD, hedged']
        """

        def label(line: Line) -> str:
            if by == "currency":
                hedged = line.terms.hedged and line.currency in self._rates
                return f"{line.currency}, hedged" if hedged else line.currency or self.currency
            if by == "group":
                return line.terms.group or ("Cash" if line.instrument == "cash" else "No group")
            return line.instrument

        if by == "group" and not any(line.terms.group for line in self._lines):
            return pd.Series("No group", list(self.weights))
        return pd.Series({line.name: label(line) for line in self._lines})

    @property
    def coverage(self) -> float:
        """The share of the book's gross size that is not left out, as far as sizes are known."""
        modelled = gross(self._amounts)
        return modelled / (modelled + gross(self._left_out)) if modelled else 1.0

    @property
    def rate_sources(self) -> dict[str, str]:
        """For each currency that is converted, where its rates come from."""
        return {currency: listing(rate.sources) for currency, rate in self._rates.items()}

    @cached_property
    def filled(self) -> pd.DataFrame:
        """By position that has filled-in returns: its `share` of the book, `why`, `by` what, how
        many `periods`, and the `last` of them.
        """
        return _record.filled_table(self)

    @cached_property
    def notes(self) -> tuple[str, ...]:
        """Sentences on how the positions were read, matched, valued and converted."""
        return (*self.positions.notes, *_record.notes(self))

    @property
    def warnings(self) -> tuple[str, ...]:
        """What may make figures from this book wrong, the gravest first."""
        return texts_of(self._notices())

    def _notices(self, since: Any = None) -> tuple[Notice, ...]:
        """The doubts about figures that are made from the returns `since` that label."""
        return by_rank([*_record.notices(self, since), *self._doubts])

    def _data_notices(self, since: Any = None) -> list[Notice]:
        """The doubts about the series, less those that the book has dealt with."""
        handled = {("gap", line.series) for line in self._lines if line.name in self.filled.index}
        handled |= {("negative", line.series) for line in self._lines if not line.is_relative}
        dropped = {f.message for f in self.dataset.findings if (f.check, f.series) in handled}
        if self.dataset.kind == "levels":
            dropped |= set(self.dataset._guesses)
        return [notice for notice in self.dataset._notices(since) if notice.text not in dropped]

    @property
    def _priced(self) -> list[str]:
        """The positions whose returns are those of a price."""
        return [line.name for line in self._lines if line.instrument not in ("bond", "changes")]

    @property
    def _observed(self) -> list[str]:
        """Those of `_priced` that have no year of filled-in moves, which could look like a peg."""

        def filled_in(name: str) -> int:
            gaps = self._moves[name].gaps() if name in self._moves else []
            return sum(stop - start for start, stop in gaps)

        return [
            line.name
            for line in self._lines
            if line.instrument not in ("bond", "changes")
            and max(map(filled_in, [line.series, _record.rate_name(line.currency)])) < 250
        ]

    @property
    def _durations(self) -> dict[str, float]:
        bonds = [line for line in self._lines if line.instrument == "bond"]
        return {line.name: line.terms.duration or 0.0 for line in bonds}

    @property
    def _funded(self) -> list[str]:
        return [line.name for line in self._lines if _is_funded(line)]

    @property
    def _investable(self) -> list[str]:
        """The positions that an allocation chooses from."""
        lines = [line for line in self._lines if line.instrument != "cash"]
        return [line.name for line in lines if _is_funded(line)]

    @cached_property
    def returns(self) -> pd.DataFrame:
        """Each position's simple return in the base currency, with its gaps filled in."""
        return self._position_returns(self._filled_moves)

    @cached_property
    def past_returns(self) -> pd.DataFrame:
        """The same for a backtest: a gap is filled only from what was known by its date."""
        if not any(moves.gaps() for moves in self._moves.values()):
            return self.returns
        return self._position_returns(self._fill(filled_from_the_past))

    @cached_property
    def ranges(self) -> pd.Series | None:
        """The variances that the highs and lows of a single position show, for `risk.estimate`.

        They are those of `garch.range_variance`, and NaN where the position's return is not that of
        its price. None for several positions, in another currency, or with no usable range.
        """
        line, *others = self._lines
        if others or self._exposed or not self._priced or not self.dataset.bars:
            return None
        if line.series not in self.dataset._named("prices"):
            return None
        held = self.returns[line.name]
        own = self.dataset.select(line.series).returns()[line.series].reindex(held.index)
        ranges = range_variance(self.dataset, line.series).reindex(held.index)
        ranges = ranges.where((held - own).abs() < 1e-9)
        return ranges if ranges.notna().any() else None

    @cached_property
    def hedged_returns(self) -> pd.DataFrame:
        """`returns` as they would be if no exchange rate moved."""
        return self._position_returns(self._filled_moves, hedged=True)

    @property
    def _exposed(self) -> list[Line]:
        """The lines that move with an exchange rate."""
        return [
            line for line in self._lines if line.currency in self._rates and not line.terms.hedged
        ]

    @cached_property
    def _is_based(self) -> bool:
        """Whether the first date only gives the prices that the first returns start from."""
        lines = [line for line in self._lines if line.series]
        return bool(self._exposed) or not all(line.per_period for line in lines)

    @cached_property
    def _moves(self) -> dict[str, Moves]:
        """Of each series, and of each exchange rate under `_record.rate_name`."""
        plain, moves = self.dataset._plain, {}
        for line in self._lines:
            for name in filter(None, [line.series, line.proxy]):
                returns = self.dataset._kind_of(name) == "returns"
                values = plain[name]
                if line.instrument == "bond":
                    values = values / PER_WHOLE[yield_unit(name, self.dataset)]
                per_period = returns or (line.per_period and line.instrument == "changes")
                moves[name] = self._on_calendar(values, line.is_relative, per_period)
        for currency in dict.fromkeys(line.currency for line in self._exposed):
            rates = self._rates[currency].values
            moves[_record.rate_name(currency)] = self._on_calendar(rates, True, False)
        return moves

    def _on_calendar(self, values: pd.Series, relative: bool, per_period: bool) -> Moves:
        return moves_on(
            self.calendar, values, relative=relative, per_period=per_period, based=self._is_based
        )

    @cached_property
    def _filled_moves(self) -> dict[str, Array]:
        for line in self._lines:
            own = self._moves.get(line.series)
            has_stand_in = line.is_relative or line.proxy
            if own and own.gaps() and own.ends.size < LEAST_MOVES and not has_stand_in:
                raise InputError(
                    f"{line.series} has too few values to fill in the rest: it needs "
                    f"{LEAST_MOVES + 1}, or a proxy."
                )
        return self._fill(filled)

    def _fill(
        self, fill: Callable[[Mapping[str, Moves], Mapping[str, str]], dict[str, Array]]
    ) -> dict[str, Array]:
        """Series are filled without the rates, so that the base currency cannot change them."""
        proxies = {line.series: line.proxy for line in self._lines if line.proxy}
        series = {name: moves for name, moves in self._moves.items() if name in self.dataset.values}
        rates = {name: moves for name, moves in self._moves.items() if name not in series}
        return fill(series, proxies) | fill(rates, {})

    def _position_returns(self, moves: Mapping[str, Array], hedged: bool = False) -> pd.DataFrame:
        index = self.calendar[int(self._is_based) :]
        exposed, columns = [] if hedged else self._exposed, {}
        for line in self._lines:
            local = moves[line.series] if line.series else np.zeros(len(index))
            if line.instrument == "bond":
                local = -(line.terms.duration or 0.0) * local
            elif line.instrument == "changes":
                local = local / self._nominals[line.name]
            columns[line.name] = local
            if line in exposed:
                # Of a future or a spread only the gain is in the other currency, not the size.
                rate = moves[_record.rate_name(line.currency)]
                columns[line.name] = local * (1 + rate) + (rate if _is_funded(line) else 0.0)
        return pd.DataFrame(columns, index)

    def among(self, names: Sequence[str]) -> "Book":
        """A book with equal weights in these positions or series, for an allocation to choose from.

        Parameters
        ----------
        names : sequence of str
            Positions of this book, which keep their terms, or other series of its data.

        Raises
        ------
        InputError
            If a name is neither, or is of plain levels.
        """
        terms = {
            line.name: replace(
                line.terms, kind=None, series=line.series or "Cash", currency=line.currency
            )
            for line in self._lines
            if line.name in names
        }
        equal = Positions(dict.fromkeys(names, 1 / len(names)), currency=self.currency, terms=terms)
        book = equal.on(self._source, common_dates=self._common_dates)
        if book._nominals:
            raise InputError(f"{listing(list(book._nominals))} has no return, and so no weight.")
        return book


def gross(amounts: Mapping[str, float]) -> float:
    return float(np.nansum(np.abs(list(amounts.values()))))


def _is_funded(line: Line) -> bool:
    """Whether its amount is money that the book owns, which that of a future is not."""
    return line.instrument != "changes" and (line.instrument == "cash" or not line.terms.multiplier)
