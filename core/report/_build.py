"""From a dataset and a position to everything that the report says."""

from collections.abc import Mapping
from dataclasses import replace

from .. import risk
from .._errors import InputError, QuantailError
from .._format import count, listing
from .._types import Progress
from ..data import Dataset
from ..garch import GarchFit
from ..portfolio import Holdings, Positions
from ..risk._coverage import BASEL_DAYS
from ..risk._garch import DEFAULT_MODEL, checked_method
from ..risk._method import live
from ._report import Report
from ._request import MAX_WINDOW, Request
from .sections import Section
from .sections._catalog import DEFAULT

BACKTEST_DAYS = 1_000


def _volatility_fit(estimate: risk.RiskEstimate) -> GarchFit | None:
    if not estimate.fit and (estimate.returns == 0).mean() > 0.2:  # GARCH collapses on stale prices
        return None
    try:
        return estimate.fit or DEFAULT_MODEL.fit(
            estimate.returns[live(estimate.returns.to_numpy())]
        )
    except QuantailError:
        return None


def holding(dataset: Dataset, positions: Positions | None) -> tuple[Dataset, Holdings, list[str]]:
    """The series that are held, their sizes (by default the first series, long), and notes."""
    held = (positions or Positions({dataset.names[0]: 1.0})).on(dataset)
    others = [name for name in dataset.names if name not in held.weights]
    notes = [f"The data also hold {listing(others)}, which this position leaves out."] * bool(
        others
    )
    return dataset.select(list(held.weights)), held, notes


def stated(
    dataset: Dataset,
    given: Mapping[str, float] | Positions | None,
    value: float | None,
    currency: str,
) -> Positions | None:
    """The positions, with any value and currency that are given apart from them."""
    if given is None and value is None and not currency:
        return None
    found = (
        given
        if isinstance(given, Positions)
        else Positions({dataset.names[0]: 1.0} if given is None else given)
    )
    codes = {currency.upper(), found.currency.upper()}
    if found.kind != "weights" and len(codes) > 1 and all(len(code) == 3 for code in codes):
        raise InputError(
            f"The positions are in {found.currency}, not {currency}, and nothing is converted."
        )
    return replace(
        found, value=found.value if value is None else value, currency=currency or found.currency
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
    window: int | None = None,
    seed: int = 0,
    progress: Progress | None = None,
) -> Report:
    """The report on `weights` of `value`, or on `Positions`.

    By default the position is 1,000,000 of the first series.

    The estimate uses the last `window` returns, or all of them, and the backtest repeats exactly
    that procedure on each of the last 1,000 periods.
    """
    positions = stated(dataset, weights, value, currency)
    return answer(
        dataset, Request(positions, checked_method(method), level, horizon, window, seed), progress
    )


def answer(
    dataset: Dataset,
    asked: Request,
    progress: Progress | None,
    sections: tuple[Section, ...] = DEFAULT,
) -> Report:
    used, held, notes = holding(dataset, asked.positions)
    method, level, window, weights = asked.method, asked.level, asked.window, held.weights

    returns = used.returns()
    if window is None and len(returns) > MAX_WINDOW:
        window = MAX_WINDOW
        notes.append(f"Each estimate uses the latest {MAX_WINDOW:,} returns at most.")
    if window is not None and window >= len(returns):
        notes.append(
            f"The data are no longer than the window of {window:,}, so all of them are used."
        )
        window = None

    estimate = risk.estimate(
        returns,
        method,
        level,
        asked.horizon,
        weights=weights,
        value=held.value,
        window=window,
        seed=asked.seed,
        progress=progress,
    )
    first = window or max(BASEL_DAYS, method.min_observations(level))
    backtest = None
    if len(returns) > first:
        backtest = risk.backtest(
            returns,
            method,
            level,
            first,
            expanding=not window,
            days=BACKTEST_DAYS,
            weights=weights,
            seed=asked.seed,
            progress=progress,
        )
    missing = (
        f"There is no backtest: it needs more than {count(first, 'return')}, and there are "
        f"{len(returns):,}."
    )

    return Report(
        used,
        held,
        estimate,
        backtest,
        _volatility_fit(estimate),
        "" if backtest else missing,
        tuple(notes),
        dataset,
        asked,
        sections,
    )
