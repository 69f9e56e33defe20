"""What earlier reports said, what their positions then lost, and why the VaR has moved since."""

import math
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from datetime import datetime

import pandas as pd

from .._display import Displayed
from .._errors import InputError, QuantailError
from .._format import label
from .._notices import Notice, Rank
from ..data import Dataset
from ..portfolio import Book, Positions
from ..risk import RiskEstimate
from .request import Request

_OPEN_TO_REVISION = 10  # the latest reports, whose losses a late price may still change


@dataclass(frozen=True)
class PastReport:
    """What a workspace keeps of one report.

    Attributes
    ----------
    date : datetime
        The last date of its data.
    request : Request
        Its positions and settings.
    var_amount, es_amount, value : float
        Its VaR and ES, and what its percentages were shares of, in money.
    currency : str
        Of all its amounts.
    amounts, parts : mapping of str to float
        By position, its exposure and its part of the VaR, in money.
    loss : float or None
        What its positions then lost over its horizon, in money. None until the data say.
    splits : mapping of str to float
        For each line held by quantity that has been split since, the shares that one has become.
    """

    date: datetime
    request: Request = field(repr=False)
    var_amount: float
    es_amount: float
    value: float
    currency: str
    amounts: Mapping[str, float] = field(repr=False, hash=False)
    parts: Mapping[str, float] = field(repr=False, hash=False)
    loss: float | None = None
    splits: Mapping[str, float] = field(default_factory=dict, repr=False, hash=False)

    @property
    def breached(self) -> bool:
        """Whether its positions went on to lose more than its VaR."""
        return self.loss is not None and self.loss > self.var_amount

    @property
    def _positions(self) -> Positions:
        """In today's shares."""
        positions = self.request.positions
        assert positions
        sizes = {name: size * self.splits.get(name, 1) for name, size in positions.sizes.items()}
        return replace(positions, sizes=sizes)

    def _has_figures_of(self, other: "PastReport") -> bool:
        return (self.date, self.currency) == (other.date, other.currency) and math.isclose(
            self.var_amount, other.var_amount, rel_tol=1e-9
        )


@dataclass(frozen=True, eq=False)
class Change(Displayed):
    """Why the VaR is not that of the last report. The three parts add up to the difference.

    Attributes
    ----------
    since : PastReport
        The last report.
    market : float
        In money: from its VaR to that of its positions and settings on today's data.
    positions : float
        From there to today's positions, under its settings.
    settings : float
        From there to today's method, level, horizon, window and base currency.
    movers : DataFrame
        By position, its part of the VaR `before` and `now`, and the `change`, the largest first.
    """

    since: PastReport
    market: float
    positions: float
    settings: float
    movers: pd.DataFrame = field(repr=False)


def record_of(
    request: Request, book: Book, estimate: RiskEstimate, parts: pd.Series
) -> PastReport | None:
    """`parts` are of the VaR, as shares of the value. Data without dates leave no record."""
    if not book.dataset.dated:
        return None
    return PastReport(
        book.calendar[-1].to_pydatetime(),
        replace(request, positions=replace(book.positions, notes=())),
        estimate.var * book.value,
        estimate.es * book.value,
        book.value,
        book.currency,
        {name: weight * book.value for name, weight in book.weights.items()},
        dict(parts * book.value),
    )


def with_record(history: Sequence[PastReport], record: PastReport | None) -> tuple[PastReport, ...]:
    """The latest report for a date takes the place of any other."""
    by_date = {past.date: past for past in history}
    if record and not (record.date in by_date and by_date[record.date]._has_figures_of(record)):
        by_date[record.date] = record
    return tuple(by_date[date] for date in sorted(by_date))


def with_splits(past: PastReport, splits: Mapping[str, float], dataset: Dataset) -> PastReport:
    """`splits` are by series, and `dataset` is as it was before them."""
    try:
        lines = past._positions.on(dataset)._lines
    except InputError:
        return past
    by_line = {
        line.stated: splits[line.series] * past.splits.get(line.stated, 1)
        for line in lines
        if line.kind == "quantities" and line.series in splits
    }
    return replace(past, splits={**past.splits, **by_line})


def split_notices(history: Sequence[PastReport], positions: Positions) -> list[Notice]:
    """For each quantity that is still what it was before a split."""
    notices = {}
    for past in history:
        for name, split in past.splits.items():
            size = positions.sizes.get(name, math.nan)
            if math.isclose(size * split, past._positions.sizes[name]) and split != 1:
                notices[name] = Notice(
                    Rank.DATA,
                    f"{name} has been split since {label(past.date)}, and its quantity is still "
                    f"{size:,.10g}. If you now hold {size * split:,.10g}, give the new positions.",
                )
    return list(notices.values())


def _loss_since(past: PastReport, book: Book) -> float | None:
    """`book` holds its positions. One that is measured by its changes has a nominal of its own."""
    later = book.returns.loc[book.returns.index > past.date].iloc[: past.request.horizon]
    if len(later) < past.request.horizon or set(past.amounts) != set(later):
        return None
    nominals = {name: book.weights[name] * book.value for name in book._nominals}
    return -float(((1 + later).prod() - 1) @ pd.Series({**past.amounts, **nominals}))


def with_losses(history: Sequence[PastReport], dataset: Dataset) -> tuple[PastReport, ...]:
    """With the loss of each report whose horizon these data reach."""
    reports, books = list(history), dict[tuple[Positions, bool], Book]()
    for place, past in enumerate(history):
        is_settled = past.loss is not None and place < len(history) - _OPEN_TO_REVISION
        index = dataset.values.index
        if is_settled or not dataset.dated or not index[0] <= past.date < index[-1]:
            continue
        with suppress(InputError):  # its series may have been removed
            if (key := (past._positions, past.request.common_dates)) not in books:
                books[key] = key[0].on(dataset, common_dates=key[1])
            if past.date in books[key].calendar:
                loss = _loss_since(past, books[key])
                reports[place] = past if loss is None else replace(past, loss=loss)
    return tuple(reports)


def _var_amount(request: Request, dataset: Dataset) -> float:
    book = request._book(dataset)
    return request._estimate(book).var * book.value


def _is_same(first: Request, second: Request) -> bool:
    return first == second and first.common_dates == second.common_dates


def change_since(
    history: Sequence[PastReport], today: PastReport, dataset: Dataset
) -> Change | None:
    """From the last report that is not this very one. None if there is none."""
    earlier = [p for p in history if p.date <= today.date and not p._has_figures_of(today)]
    if not earlier:
        return None
    since, positions = earlier[-1], today._positions
    if since.currency and since.currency != today.currency:
        positions = positions.in_currency(since.currency)
    old, new = (replace(since.request, positions=p) for p in (since._positions, positions))
    with_new = with_old = since.var_amount
    with suppress(QuantailError):  # all that cannot be told apart goes to the next part
        with_new = today.var_amount if _is_same(new, today.request) else _var_amount(new, dataset)
        try:
            with_old = with_new if old == new else _var_amount(old, dataset)
        except InputError:  # a series that was held is gone, so today's positions show the market
            then = dataset.values.loc[: since.date]
            with_old += with_new - _var_amount(new, replace(dataset, values=then))
    movers = pd.DataFrame({"before": since.parts, "now": today.parts}).fillna(0.0)
    movers["change"] = movers["now"] - movers["before"]
    return Change(
        since,
        with_old - since.var_amount,
        with_new - with_old,
        today.var_amount - with_new,
        movers.sort_values("change", key=abs, ascending=False).rename_axis("position"),
    )
