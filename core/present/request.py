"""What a report is asked for."""

from dataclasses import dataclass, field
from typing import TypedDict

from .._checks import MAX_HORIZON, check_count, check_level, check_seed
from .._errors import InputError
from .._format import listing
from .._types import Progress
from ..data import Dataset
from ..portfolio import Book, Positions
from ..risk import FilteredHistorical, Method, RiskEstimate, estimate
from ..risk.internal import (
    AUTO,
    Window,
    around,
    auto_length,
    check_length,
    check_quantile_rule,
    checked_method,
    first_length,
)
from .var_limit import VarLimit

MAX_WINDOW = 20_000
MAX_TITLE = 120


class BacktestWindow(TypedDict):
    window: Window
    expanding: bool


@dataclass(frozen=True)
class Request:
    """What a report is asked for, as a workspace keeps it.

    Parameters
    ----------
    positions : portfolio.Positions, optional
        By default, 1,000,000 of the first series.
    method, level, horizon, window, seed
        As in `report.build`, with the same defaults.
    rival_quantile, common_dates
        As in `report.build`. They are no part of the question, and two requests that differ in them
        alone are equal. The same holds for the fields below.
    limit : VarLimit, optional
        The most that the VaR may be.
    benchmark : str, optional
        A series of the data, whose VaR the report's is set against.
    title, author : str, optional
        For the first page.

    Raises
    ------
    InputError
        If a field is outside its limits.
    """

    positions: Positions | None = None
    method: Method = field(default=FilteredHistorical())
    level: float = 0.99
    horizon: int = 1
    window: Window | None = None
    seed: int = 0
    rival_quantile: str | None = field(default=None, kw_only=True, compare=False)
    common_dates: bool = field(default=False, kw_only=True, compare=False)
    limit: VarLimit | None = field(default=None, kw_only=True, compare=False)
    benchmark: str = field(default="", kw_only=True, compare=False)
    title: str = field(default="", kw_only=True, compare=False)
    author: str = field(default="", kw_only=True, compare=False)

    def __post_init__(self) -> None:
        if not isinstance(self.positions, Positions | None):
            raise InputError(
                f"positions must be a portfolio.Positions(...), not {self.positions!r}."
            )
        checked_method(self.method)
        check_level(self.level)
        check_count("The horizon", self.horizon, 1, MAX_HORIZON)
        check_seed(self.seed)
        if self.window not in (None, AUTO):
            check_length(self.window, MAX_WINDOW)
        if self.rival_quantile is not None:
            check_quantile_rule(self.rival_quantile)
        if not isinstance(self.limit, VarLimit | None):
            raise InputError(f"limit must be a report.VarLimit(...), not {self.limit!r}.")
        if max(len(self.title), len(self.author)) > MAX_TITLE:
            raise InputError(f"A title or an author may have up to {MAX_TITLE} characters.")

    @property
    def _length(self) -> int:
        """The most returns that one estimate uses."""
        if self.window == AUTO:
            return auto_length(self.level, self.method)
        return self.window or MAX_WINDOW

    def _backtest_window(self, returns: int) -> BacktestWindow:
        """The arguments with which every page, command and file backtests this request."""
        if self.window == AUTO:
            return {"window": AUTO, "expanding": False}
        if self._length < returns:
            return {"window": self._length, "expanding": False}
        return {"window": first_length(self.level, self.method), "expanding": True}

    def _rivals(self, book: Book) -> dict[str, Method]:
        """The usual methods by title, with this one in its place."""
        return around(self.method, len(book.weights), self.rival_quantile, book.ranges is not None)

    def _book(self, dataset: Dataset) -> Book:
        positions = self.positions or usual_positions(dataset)
        return positions.on(dataset, common_dates=self.common_dates)

    def _estimate(self, book: Book, progress: Progress | None = None) -> RiskEstimate:
        return estimate(
            book.returns,
            self.method,
            self.level,
            self.horizon,
            weights=book.weights,
            ranges=book.ranges,
            value=book.value,
            window=self._length,
            seed=self.seed,
            progress=progress,
        )

    @property
    def _presentation(self) -> tuple[object, ...]:
        """The fields that change a document and no estimate."""
        return self.limit, self.benchmark, self.title, self.author


def usual_positions(dataset: Dataset) -> Positions:
    """The first series of the dataset's own kind, long."""
    return Positions({dataset._named(dataset.kind)[0]: 1.0})


def unused_series(book: Book, benchmark: str = "") -> list[str]:
    """A note on the series that are neither held nor used otherwise, if there are any."""
    used = {*book.dataset.names, *(leg.pair for rate in book._rates.values() for leg in rate.legs)}
    used.add(benchmark)
    others = [name for name in book._source.names if name not in used]
    return (
        [f"The data also hold {listing(others)}, which this position leaves out."] if others else []
    )
