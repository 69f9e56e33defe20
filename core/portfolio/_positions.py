"""What is held, as the user states it and as shares of a value."""

import difflib
import math
from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field

import pandas as pd

from .._checks import check_between, check_choice
from .._display import Displayed
from .._errors import InputError
from .._format import label, listing, money
from ..data import Dataset

KINDS = ("weights", "amounts", "quantities")
DEFAULT_VALUE = 1_000_000.0
_NOUNS = dict(zip(KINDS, ("weight", "amount", "quantity"), strict=True))


def check_names(names: Sequence[str], known: Sequence[str]) -> None:
    if unknown := [name for name in names if name not in known]:
        folded = {name.casefold(): name for name in known}
        near = [
            folded[match]
            for name in unknown[:5]
            for match in difflib.get_close_matches(name.casefold(), folded, 1)
        ]
        hint = f" Did you mean {listing(near)}?" if near else ""
        raise InputError(
            f"No series is named {listing(unknown)}: there are {listing(known)}.{hint}"
        )


@dataclass(frozen=True, eq=False)
class Holdings(Displayed):
    """Positions that are matched to a dataset and valued, as `Positions.on` returns them.

    Attributes
    ----------
    weights : dict of str to float
        Fractions of `value` by series, negative for a short. `risk.estimate` takes them as they
        are.
    value : float
        The amount of money that the weights are shares of.
    currency : str
        The name of that money, which may be empty.
    positions : Positions
        The positions as they were stated.
    prices : dict of str to float
        The prices that valued any quantities.
    notes : tuple of str
        Sentences on how the positions were valued.
    """

    weights: dict[str, float]
    value: float
    currency: str
    positions: "Positions" = field(repr=False)
    prices: dict[str, float] = field(repr=False)
    notes: tuple[str, ...] = field(repr=False)

    @property
    def table(self) -> pd.DataFrame:
        """By series: weight and amount, after any quantity and price."""
        table = pd.DataFrame({"weight": self.weights}).rename_axis("series")
        table["amount"] = self.value * table["weight"]
        if self.prices:
            table.insert(0, "price", pd.Series(self.prices))
            table.insert(0, "quantity", pd.Series(dict(self.positions.sizes)))
        return table


@dataclass(frozen=True)
class Positions:
    """What is held in each series, as the user states it.

    Parameters
    ----------
    sizes : mapping of str to float
        The size of each position by the name of its series, negative for a short.
    kind : {"weights", "amounts", "quantities"}, default "weights"
        Whether the sizes are fractions of the value, money, or numbers of units.
    value : float, optional
        The amount of money that percentages are shares of. By default it is 1,000,000 for weights.
        Otherwise it is the net worth of the positions or, if shorts cancel most of that, their
        gross size.
    currency : str, optional
        The name to show beside amounts. Nothing is converted.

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
        object.__setattr__(self, "sizes", sizes)
        object.__setattr__(self, "currency", str(self.currency).strip())

    def _prices(self, dataset: Dataset) -> tuple[dict[str, float], str]:
        if dataset.kind != "prices":
            raise InputError(
                f"Quantities need prices, and these data are {dataset.kind}. Give weights or "
                "amounts instead."
            )
        dataset.returns()  # refuses prices that are not positive, or that share no dates
        last = dataset.values.dropna().iloc[-1]
        return {name: float(last[name]) for name in dataset.names}, (
            f"Quantities are valued at the prices of {label(last.name)}, the last that all the "
            "series share, and one unit is worth one price."
        )

    def on(self, dataset: Dataset) -> Holdings:
        """Match the names to the series, and value the positions. Nothing is rescaled.

        Parameters
        ----------
        dataset : data.Dataset
            The series. Quantities are valued at the last prices that all of theirs share.

        Returns
        -------
        Holdings
            The weights, and the value that they are shares of.

        Raises
        ------
        InputError
            If a name is not in the dataset, or if quantities meet data that are not prices.
        """
        check_names(list(self.sizes), dataset.names)
        sizes = {name: size for name, size in self.sizes.items() if size}
        if self.kind == "weights":
            return Holdings(sizes, self.value or DEFAULT_VALUE, self.currency, self, {}, ())
        prices: dict[str, float] = {}
        notes = []
        if self.kind == "quantities":
            prices, note = self._prices(dataset.select(list(sizes)))
            sizes, notes = {name: size * prices[name] for name, size in sizes.items()}, [note]
        net, gross = math.fsum(sizes.values()), math.fsum(map(abs, sizes.values()))
        value = self.value or (net if net >= gross / 4 else gross)
        if not self.value and net < gross:
            notes.append(
                f"The positions are worth {money(net, self.currency)} net and "
                f"{money(gross, self.currency)} gross. Percentages are of the "
                f"{'net' if value == net else 'gross'} figure."
            )
        return Holdings(
            {name: size / value for name, size in sizes.items()},
            value,
            self.currency,
            self,
            prices,
            tuple(notes),
        )


def from_rows(
    rows: Sequence[tuple[str, float]], kind: str, value: float | None = None, currency: str = ""
) -> Positions:
    """From the lines of a table, in which a slip is pointed out and never mended."""
    names = [name for name, _ in rows]
    if not rows:
        raise InputError("There are no positions: give a series and its size.")
    if not all(names):
        raise InputError(f"The position of {rows[names.index('')][1]:g} has no name.")
    if empty := [name for name, size in rows if math.isnan(size)]:
        raise InputError(f"There is no {_NOUNS.get(kind)} for {listing(empty)}.")
    if twice := sorted({name for name in names if names.count(name) > 1}):
        raise InputError(f"There are several lines for {listing(twice)}. Add them up into one.")
    return Positions(dict(rows), kind, value=value, currency=currency)
