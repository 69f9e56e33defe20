"""From a dataset and a position to everything that the report says."""

from collections.abc import Mapping
from dataclasses import replace

from .. import risk
from .._errors import InputError, QuantailError
from .._format import count
from .._types import Progress
from ..data import Dataset
from ..garch import GarchFit
from ..portfolio import Positions
from ..present.registry import DEFAULT
from ..present.request import MAX_WINDOW, Request, holding
from ..risk.internal import (
    AUTO,
    DEFAULT_MODEL,
    FORECASTS,
    Span,
    Window,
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
    positions = (
        given
        if isinstance(given, Positions)
        else Positions({dataset.names[0]: 1.0} if given is None else given)
    )
    codes = {currency.upper(), positions.currency.upper()}
    if positions.kind != "weights" and len(codes) > 1 and all(len(code) == 3 for code in codes):
        raise InputError(
            f"The positions are in {positions.currency}, not {currency}, and nothing is converted."
        )
    return replace(
        positions,
        value=positions.value if value is None else value,
        currency=currency or positions.currency,
    )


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
    progress: Progress | None = None,
) -> Report:
    """Estimate a position's VaR and ES, and backtest them on the last 1,000 periods.

    The backtest repeats the estimate's own procedure, for one period ahead.

    Parameters
    ----------
    dataset : data.Dataset
        Prices or returns.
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
        A label for the amounts. Nothing is converted.
    window : int or "auto", optional
        The returns behind each estimate. "auto" is the window of the dashboard and the commands:
        the latest 1,000, or more above a level of 99%. By default all of them, up to 20,000.
    seed : int, default 0
        For simulated paths and resamples.
    rival_quantile : {"unbiased", "linear"}, optional
        The quantile rule of the methods that this one is compared with. By default, their own.
    progress : callable, optional
        Called with (steps done, steps in all).

    Returns
    -------
    Report

    Raises
    ------
    InputError
        If the data are plain levels or too short, or a position names no series.

    Examples
    --------
    >>> result = report.build(data.sample("eustockmarkets"), {"DAX": 1}, method=risk.Historical())
    >>> round(result.estimate.var_amount)
    27371
    """
    positions, method = stated(dataset, weights, value, currency), checked_method(method)
    request = Request(
        positions, method, level, horizon, window, seed, rival_quantile=rival_quantile
    )
    return answer(dataset, request, progress)


def answer(
    dataset: Dataset,
    request: Request,
    progress: Progress | None,
    sections: tuple[Section, ...] = DEFAULT,
) -> Report:
    used, holdings, notes = holding(dataset, request.positions)
    method, level, weights, returns = (
        request.method,
        request.level,
        holdings.weights,
        used.returns(),
    )
    if request.window is None and len(returns) > MAX_WINDOW:
        notes.append(f"Each estimate uses the latest {MAX_WINDOW:,} returns at most.")
    if request.window not in (None, AUTO) and request._length >= len(returns):
        notes.append(
            f"The data are no longer than the window of {request.window:,}, so all are used."
        )
    estimate = risk.estimate(
        returns,
        method,
        level,
        request.horizon,
        weights=weights,
        value=holdings.value,
        window=request._length,
        seed=request.seed,
        progress=progress,
    )
    window = request._backtest_window(len(returns))

    def backtest_of(method: risk.Method) -> risk.Backtest:
        return risk.backtest(
            returns,
            method,
            level,
            **window,
            days=FORECASTS,
            weights=weights,
            seed=request.seed,
            progress=progress,
        )

    first = Span.of(**window, level=level, method=method).shortest
    if len(returns) > first:
        backtest, missing = backtest_of(method), ""
        notices = disagreement(estimate, request._rivals(len(weights)), backtest_of)
    else:
        backtest, notices = None, []
        missing = (
            f"There is no backtest: it needs more than {count(first, 'return')}, and there are "
            f"{len(returns):,}."
        )
    return Report(
        used,
        holdings,
        estimate,
        backtest,
        _volatility_fit(estimate),
        missing,
        tuple(notes),
        tuple(notices),
        dataset,
        request,
        _sections=sections,
    )
