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
from ..risk._window import AUTO, FORECASTS, Span, Window
from ..risk.backtesting._disagreement import disagreement
from ..risk.methods._filtered import checked_method
from ..risk.methods._garch_base import DEFAULT_MODEL, sound_fit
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
    window: Window | None = None,
    seed: int = 0,
    rival_quantile: str | None = None,
    progress: Progress | None = None,
) -> Report:
    """The report on `weights` of `value`, or on `Positions`.

    By default the position is 1,000,000 of the first series.

    The estimate uses the last `window` returns, or all of them, and the backtest repeats exactly
    that procedure on each of the last 1,000 periods. `window="auto"` is that of the dashboard and
    the commands: the latest 1,000 returns, or more above a level of 99%.

    `rival_quantile` is the quantile rule of the methods that this one is compared with.
    """
    positions, method = stated(dataset, weights, value, currency), checked_method(method)
    asked = Request(positions, method, level, horizon, window, seed, rival_quantile=rival_quantile)
    return answer(dataset, asked, progress)


def answer(
    dataset: Dataset,
    asked: Request,
    progress: Progress | None,
    sections: tuple[Section, ...] = DEFAULT,
) -> Report:
    used, held, notes = holding(dataset, asked.positions)
    method, level, weights, returns = asked.method, asked.level, held.weights, used.returns()
    if asked.window is None and len(returns) > MAX_WINDOW:
        notes.append(f"Each estimate uses the latest {MAX_WINDOW:,} returns at most.")
    if asked.window not in (None, AUTO) and asked._length >= len(returns):
        notes.append(
            f"The data are no longer than the window of {asked.window:,}, so all of them are used."
        )
    estimate = risk.estimate(
        returns,
        method,
        level,
        asked.horizon,
        weights=weights,
        value=held.value,
        window=asked._length,
        seed=asked.seed,
        progress=progress,
    )
    window = asked._backtest_window(len(returns))

    def backtest_of(method: risk.Method) -> risk.Backtest:
        return risk.backtest(
            returns,
            method,
            level,
            **window,
            days=FORECASTS,
            weights=weights,
            seed=asked.seed,
            progress=progress,
        )

    first = Span.of(**window, level=level, method=method).shortest
    if len(returns) > first:
        backtest, missing = backtest_of(method), ""
        notices = disagreement(estimate, asked._rivals(len(weights)), backtest_of)
    else:
        backtest, notices = None, []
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
        missing,
        tuple(notes),
        tuple(notices),
        dataset,
        asked,
        _sections=sections,
    )
