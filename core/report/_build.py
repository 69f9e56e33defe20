"""From a dataset and a position to everything that the report says."""

from collections.abc import Mapping
from dataclasses import replace

from .. import risk
from .._errors import QuantailError
from .._format import count
from .._notices import by_rank, texts_of
from .._types import Progress
from ..data import Dataset
from ..garch import GarchFit
from ..portfolio import Book, Positions
from ..present.past_reports import PastReport
from ..present.registry import DEFAULT
from ..present.request import MAX_WINDOW, Request, unused_series, usual_positions
from ..present.var_limit import VarLimit
from ..risk.internal import (
    AUTO,
    DEFAULT_MODEL,
    FORECASTS,
    Span,
    Window,
    as_position,
    checked_method,
    disagreement,
    sound_fit,
)
from ._report import Report
from .sections import Section


def _volatility_fit(estimate: risk.RiskEstimate) -> GarchFit | None:
    if not estimate.fit and (estimate.returns == 0).mean() > 0.2:  # GARCH collapses on stale prices
        return None
    try:
        return estimate.fit or sound_fit(DEFAULT_MODEL, estimate._spec.held.returns)
    except QuantailError:
        return None


def stated(
    dataset: Dataset,
    given: Mapping[str, float] | Positions | None,
    value: float | None,
    currency: str,
) -> Positions | None:
    """The positions, with any value and currency that are given apart from them."""
    if given is None and value is None and not currency:
        return None
    if given is None:
        given = usual_positions(dataset)
    positions = given if isinstance(given, Positions) else Positions(given)
    positions = positions.in_currency(currency) if currency else positions
    return positions if value is None else replace(positions, value=value)


def build(
    dataset: Dataset,
    weights: Mapping[str, float] | Positions | None = None,
    *,
    method: risk.Method | None = None,
    level: float = 0.99,
    horizon: int = 1,
    value: float | None = None,
    currency: str = "",
    window: Window | None = None,
    seed: int = 0,
    rival_quantile: str | None = None,
    common_dates: bool = False,
    limit: VarLimit | None = None,
    benchmark: str = "",
    title: str = "",
    author: str = "",
    progress: Progress | None = None,
) -> Report:
    """Estimate a position's VaR and ES, and backtest them on the last 1,000 periods.

    The backtest repeats the estimate's own procedure, for one period ahead.

    Parameters
    ----------
    dataset : data.Dataset
        The series, with any currencies and exchange rates.
    weights : mapping of str to float, or portfolio.Positions, optional
        Shares of `value` by series, negative for a short. By default the first series, long.
    method : risk.Method, optional
        By default, filtered historical simulation.
    level : float, default 0.99
        The confidence.
    horizon : int, default 1
        The periods that the loss is over.
    value : float, optional
        What the weights are shares of, in money. For weights the default is 1,000,000.
    currency : str, optional
        The base currency, such as "EUR". What is known to be in another is converted to it, and
        for the rest it is a label.
    window : int or "auto", optional
        The returns behind each estimate. "auto" is the window of the dashboard and the commands:
        the latest 1,000, or more above a level of 99%. By default all of them, up to 20,000.
    seed : int, default 0
        For simulated paths and resamples.
    rival_quantile : {"unbiased", "linear"}, optional
        The quantile rule of the methods that this one is compared with. By default, their own.
    common_dates : bool, default False
        Use only the dates that all the series share, and fill nothing in.
    limit : VarLimit, optional
        The most that the VaR may be.
    benchmark : str, optional
        A series of the data, whose VaR the report's is set against.
    title, author : str, optional
        For the first page.
    progress : callable, optional
        Called with (steps done, steps in all).

    Returns
    -------
    Report

    Raises
    ------
    InputError
        If the data are too short, a position has no series or does not suit it, or an exchange
        rate is missing.

    Examples
    --------
    >>> result = report.build(data.sample("eustockmarkets"), {"DAX": 1}, method=risk.Historical())
    >>> round(result.estimate.var_amount)
    27371
    """
    positions, method = stated(dataset, weights, value, currency), checked_method(method)
    request = Request(positions, method, level, horizon, window, seed)
    request = replace(request, rival_quantile=rival_quantile, common_dates=common_dates)
    request = replace(request, limit=limit, benchmark=benchmark, title=title, author=author)
    return answer(request._book(dataset), request, progress)


def _with_record(estimate: risk.RiskEstimate, book: Book) -> risk.RiskEstimate:
    """With the book's doubts. Only a price can be pegged, and only money adds up to the value."""
    history = as_position(book.returns, book.weights, 1, "A report")
    notices = [*book._notices(since=estimate.returns.index[0]), *estimate._notices]
    if len(book._funded) < len(book.weights):
        notices = [notice for notice in notices if notice not in history.weight_notices()]
    if len(book._observed) < len(book.weights):
        pegs = history.peg_notices()
        notices = [notice for notice in notices if notice not in pegs]
        notices += history.peg_notices(book._observed)
    ranked = by_rank(notices)
    return replace(estimate, _notices=ranked, warnings=texts_of(ranked))


def answer(
    book: Book,
    request: Request,
    progress: Progress | None,
    sections: tuple[Section, ...] = DEFAULT,
    history: tuple[PastReport, ...] = (),
) -> Report:
    method, level, notes = request.method, request.level, unused_series(book, request.benchmark)
    weights, returns = book.weights, book.returns
    if request.window is None and len(returns) > MAX_WINDOW:
        notes.append(f"Each estimate uses the latest {MAX_WINDOW:,} returns at most.")
    if request.window not in (None, AUTO) and request._length >= len(returns):
        notes.append(
            f"The data are no longer than the window of {request.window:,}, so all are used."
        )
    estimate = request._estimate(book, progress)
    window = request._backtest_window(len(returns))

    def backtest_of(method: risk.Method) -> risk.Backtest:
        return risk.backtest(
            book.past_returns,
            method,
            level,
            **window,
            days=FORECASTS,
            weights=weights,
            ranges=book.ranges,
            seed=request.seed,
            progress=progress,
        )

    first = Span.of(**window, level=level, method=method).shortest
    if len(returns) > first:
        backtest, missing = backtest_of(method), ""
        notices = disagreement(estimate, request._rivals(book), backtest_of)
    else:
        backtest, notices = None, []
        missing = (
            f"There is no backtest: it needs more than {count(first, 'return')}, and there are "
            f"{len(returns):,}."
        )
    report = Report(
        book.dataset,
        book,
        _with_record(estimate, book),
        backtest,
        _volatility_fit(estimate),
        missing,
        tuple(notes),
        tuple(notices),
        book._source,
        request,
        _sections=sections,
        _history=history,
    )
    report._check_limit()
    return report
