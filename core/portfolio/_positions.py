"""What is held, as the user states it."""

import difflib
import math
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field, replace
from typing import TYPE_CHECKING, Any

from .._checks import check_between, check_choice
from .._errors import InputError
from .._format import listing
from ..data import Dataset
from ..data.internal import code_of

if TYPE_CHECKING:
    from ._book import Book

KINDS = ("weights", "amounts", "quantities")
DEFAULT_VALUE = 1_000_000.0
_LASTING = {
    "series": "pairings",
    "currency": "currencies",
    "hedged": "hedges",
    "multiplier": "multipliers",
    "duration": "durations",
    "proxy": "proxies",
    "group": "groups",
    "left_out": "lines left out",
}
_NOUNS = dict(zip(KINDS, ("weight", "amount", "quantity"), strict=True))


def check_names(names: Sequence[str], known: Sequence[str], advice: str = "") -> None:
    if unknown := [name for name in names if name not in known]:
        folded = {name.casefold(): name for name in known}
        near = [
            folded[match]
            for name in unknown[:5]
            for match in difflib.get_close_matches(name.casefold(), folded, 1)
        ]
        hint = f" Did you mean {listing(near)}?" if near else ""
        raise InputError(
            f"No series is named {listing(unknown)}: there are {listing(known)}.{hint}{advice}"
        )


def _checked_currency(text: str) -> str:
    if not (text := str(text).strip()):
        return ""
    if (code := code_of(text)) is None:
        raise InputError(f'"{text}" is no currency. Write a code such as USD, or GBp for pence.')
    return text if text in ("$", "¥") else code  # those depend on the base


@dataclass(frozen=True, kw_only=True)
class Terms:
    """What a line of `Positions` says beside its size.

    Parameters
    ----------
    kind : {"amounts", "quantities"}, optional
        What this line's size is, if it differs from the others.
    series : str, optional
        The series that it follows, or "Cash". By default, the one that has its name or one of its
        `aliases`. A line with a name such as "Cash (USD)" needs none.
    aliases : tuple of str, optional
        Its other names, such as a ticker, an ISIN and a description.
    currency : str, optional
        That of the series' quotes and of the line's amount, such as "USD". Under "GBp" the quotes
        are in pence and the amount in pounds. By default the series' own, and the base currency for
        the amount.
    amount_currency : str, optional
        That of the amount, if it is not `currency`.
    hedged : bool, default False
        Whether its currency is hedged, so that it earns its local return.
    multiplier : float, optional
        Makes it a future: the money that one contract gains per point. It has no value of its own.
    duration : float, optional
        Makes it a bond, whose series is a yield: it loses its amount times this many years times
        the rise of the yield.
    price : float, optional
        What a statement gives beside a quantity. It only checks the series' unit.
    proxy : str, optional
        The series that fills the gaps in its own, or that stands for it if it has none.
    group : str, optional
        A label to add up contributions and stress losses by.
    left_out : bool, default False
        Leave it out of the figures. The report then says how much of the book they cover.

    Raises
    ------
    InputError
        If a currency is unknown, the multiplier is not positive, or the duration is no number.
    """

    kind: str | None = None
    series: str = ""
    aliases: tuple[str, ...] = ()
    currency: str = ""
    amount_currency: str = ""
    hedged: bool = False
    multiplier: float | None = None
    duration: float | None = None
    price: float | None = None
    proxy: str = ""
    group: str = ""
    left_out: bool = False

    def __post_init__(self) -> None:
        if self.kind is not None:
            check_choice("The kind of a line", self.kind, KINDS[1:])
        if self.multiplier is not None:
            check_between("A multiplier", self.multiplier, 0, 1e12)
        if self.price is not None:
            check_between("A price", self.price, 0, math.inf)
        if self.duration is not None:
            check_between("A duration, in years,", self.duration, -100, 100)
        object.__setattr__(self, "aliases", tuple(self.aliases))
        for name in ("currency", "amount_currency"):
            object.__setattr__(self, name, _checked_currency(getattr(self, name)))


PLAIN = Terms()


@dataclass(frozen=True)
class Positions:
    """What is held in each series, as the user states it.

    Parameters
    ----------
    sizes : mapping of str to float
        The size of each position by its name, negative for a short. A name is usually that of a
        series.
    kind : {"weights", "amounts", "quantities"}, default "weights"
        Whether the sizes are fractions of the value, money, or numbers of units.
    value : float, optional
        The amount of money that percentages are shares of. By default it is 1,000,000 for weights.
        Otherwise it is the net worth of the positions or, if shorts cancel most of that, their
        gross size.
    currency : str, optional
        The base currency, such as "EUR". Lines and series that are known to be in another are
        converted to it; for the rest it is only a label. By default, that of the first line that
        has one.
    terms : mapping of str to Terms, optional
        By name, what a line says beside its size: a currency, a multiplier, a duration, a proxy.
    notes : tuple of str, optional
        What was assumed in reading them from a file.

    Raises
    ------
    InputError
        If a size is not a finite number, every size is zero, or the value is not positive.

    Examples
    --------
    >>> positions = portfolio.Positions({"DAX": 300_000, "SMI": 100_000}, "amounts")
    >>> holdings = positions.on(data.sample("eustockmarkets"))
    >>> holdings.weights, holdings.value
    ({'DAX': 0.75, 'SMI': 0.25}, 400000.0)
    """

    sizes: Mapping[str, float] = field(hash=False)
    kind: str = "weights"
    _: KW_ONLY
    value: float | None = None
    currency: str = ""
    terms: Mapping[str, Terms] = field(default_factory=dict, hash=False)
    notes: tuple[str, ...] = field(default=(), compare=False, repr=False)

    def __post_init__(self) -> None:
        check_choice("The kind of positions", self.kind, KINDS)
        try:
            given = dict(self.sizes)
        except (TypeError, ValueError):
            raise InputError(
                'Positions are sizes by name, such as {"DAX": 0.6, "SMI": 0.4}.'
            ) from None
        sizes = {
            str(name): check_between(f"The {_NOUNS[self.kind]} of {name}", size, -1e15, 1e15)
            for name, size in given.items()
        }
        if not any(sizes.values()):
            raise InputError(f"Every {_NOUNS[self.kind]} is zero: there is no position to measure.")
        if self.value is not None:
            check_between("The value (a short is a negative weight)", self.value, 0, math.inf)
        if not all(isinstance(terms, Terms) for terms in self.terms.values()):
            raise InputError("The terms of a line are a portfolio.Terms(...).")
        if unknown := [name for name in self.terms if name not in sizes]:
            raise InputError(
                f"No line is named {listing(unknown)}: there are {listing(list(sizes))}."
            )
        if self.kind == "weights" and any(terms.kind for terms in self.terms.values()):
            raise InputError("Weights cannot be mixed with amounts or quantities.")
        terms = {name: terms for name, terms in self.terms.items() if terms != PLAIN}
        object.__setattr__(self, "terms", terms)
        object.__setattr__(self, "sizes", sizes)
        object.__setattr__(self, "currency", str(self.currency).strip())

    def with_terms(self, name: str, **changes: Any) -> "Positions":
        """The same positions, with other terms for one line.

        Parameters
        ----------
        name : str
            The name of the line.
        **changes
            Fields of `Terms`, such as `series="MC.PA"`, `hedged=True` or `left_out=True`.

        Raises
        ------
        InputError
            If no line has that name, or a term cannot be used.
        """
        changed = replace(self.terms.get(name, PLAIN), **changes)
        return replace(self, terms={**self.terms, name: changed})

    def in_currency(self, currency: str) -> "Positions":
        """The same positions, measured in another base currency.

        Amounts stay in the currency that they were stated in, and so are converted.

        Parameters
        ----------
        currency : str
            A code such as "EUR". Any other text is only a label.
        """
        new = code_of(currency)
        old, terms = code_of(self.currency, near=new or ""), dict(self.terms)
        if self.kind != "weights" and old and new and old != new:
            for name in self.sizes:
                own = terms.get(name, PLAIN)
                if not (own.currency or own.amount_currency):
                    terms[name] = replace(own, amount_currency=old)
        return replace(self, currency=currency, terms=terms)

    def following(self, earlier: "Positions") -> "Positions":
        """These positions as the successors of others, with what was settled about those.

        They keep the base currency and, if both are weights, the value. A line of the same name
        keeps its pairing, proxy, hedge and each other term that none of the new lines states. The
        `notes` say what was kept.

        Parameters
        ----------
        earlier : Positions
            Those of the last report.

        Examples
        --------
        >>> old = portfolio.Positions({"Apple": 1}, currency="EUR").with_terms("Apple", hedged=True)
        >>> new = portfolio.Positions({"Apple": 0.5, "Gold": 0.5}).following(old)
        >>> new.currency, new.terms["Apple"].hedged
        ('EUR', True)
        """
        terms, kept = dict(self.terms), []
        for term, words in _LASTING.items():
            values = {name: getattr(earlier.terms.get(name, PLAIN), term) for name in self.sizes}
            if any(values.values()) and not any(getattr(own, term) for own in self.terms.values()):
                for name, value in values.items():
                    terms[name] = replace(terms.get(name, PLAIN), **{term: value})
                kept.append(f"{words} ({listing([name for name in values if values[name]], 3)})")
        notes = [f"Kept from the earlier positions: {listing(kept, len(kept))}."] if kept else []
        positions = replace(self, terms=terms, notes=(*self.notes, *notes))
        if self.kind == earlier.kind == "weights" and self.value is None:
            positions = replace(positions, value=earlier.value)
        return positions.in_currency(earlier.currency) if earlier.currency else positions

    def on(self, dataset: Dataset, *, common_dates: bool = False) -> "Book":
        """Match the lines to the series, and value them in the base currency.

        Parameters
        ----------
        dataset : data.Dataset
            The series, and any exchange rates.
        common_dates : bool, default False
            Use only the dates that all the series share, and fill nothing in.

        Returns
        -------
        Book
            The weights, the value that they are shares of, and each position's returns.

        Raises
        ------
        InputError
            If a line has no series, a size does not suit its series, or an exchange rate is
            missing. The message says what to give.
        """
        from ._valuation import book_of

        return book_of(self, dataset, common_dates)


def from_rows(rows: Sequence[tuple[str, float]], kind: str, **options: Any) -> Positions:
    """From the lines of a table, in which a slip is pointed out and never mended."""
    names = [name for name, _ in rows]
    if not rows:
        raise InputError("There are no positions: give a series and its size.")
    if not all(names):
        raise InputError(f"The position of {rows[names.index('')][1]:g} has no name.")
    if empty := [name for name, size in rows if math.isnan(size)]:
        raise InputError(f"There is no {_NOUNS.get(kind)} for {listing(empty)}.")
    if twice := [name for name, lines in Counter(names).items() if lines > 1]:
        raise InputError(f"There are several lines for {listing(twice)}. Add them up into one.")
    return Positions(dict(rows), kind, **options)
