"""The sidebar that the risk pages share, and the report that its settings give."""

from collections.abc import Callable
from dataclasses import replace

import pandas as pd
import streamlit as st

from core import risk
from core.portfolio import Book, Positions
from core.present.choices import AUTO, JointMethod, Window, with_quantile
from core.present.formats import MAX_HORIZON
from core.present.request import MAX_WINDOW
from core.report import Report, Request, VarLimit, Workspace
from pages.runtime import jobs, navigation, state, workspace
from pages.widgets import blocks, position
from pages.widgets.risk_method import is_heavy, pick_method


def pick_level() -> float:
    level = st.number_input(
        "Level (%)",
        50.1,
        99.99,
        99.0,
        0.5,
        "%g",
        **state.kept("level"),
        help="The confidence. At 99%, the VaR should be exceeded one time in a hundred.",
    )
    return round(level / 100, 8)


def pick_question(unit: str) -> tuple[float, int]:
    """The level and the horizon."""
    left, right = st.columns(2)
    with left:
        level = pick_level()
    horizon = right.number_input(
        f"{unit.capitalize()}s ahead",
        1,
        MAX_HORIZON,
        1,
        **state.kept("horizon"),
        help=f"The horizon. Beyond one {unit}, most methods simulate paths.",
    )
    workspace.amend(level=level, horizon=horizon)
    return level, horizon


def pick_window() -> Window | None:
    """The one window of every risk page."""
    everything = st.toggle(
        "Use all the history",
        help="Old regimes then stay in the figure, which fails more backtests on real series.",
        **state.kept("all_history"),
    )
    length = st.number_input(
        "Estimation window",
        60,
        MAX_WINDOW,
        None,
        250,
        placeholder="All the history" if everything else "The latest 1,000",
        disabled=everything,
        help=(
            "The returns behind the estimate and each forecast of the backtest. By default 1,000, "
            "or above 99% as many as put ten losses in the tail."
        ),
        **state.kept("window"),
    )
    window: Window | None = None if everything else length or AUTO
    workspace.amend(window=window)
    return window


def pick_seed() -> int:
    seed = st.number_input(
        "Seed",
        0,
        2**31,
        0,
        help="The same seed gives the same simulated paths.",
        **state.kept("seed"),
    )
    workspace.amend(seed=seed)
    return seed


def pick_quantile_rule() -> str | None:
    """None leaves each method its own."""
    words = {"own": "Each method's own", "unbiased": "Unbiased", "linear": "Linear, as in R"}
    chosen = blocks.option(
        "Quantile rule",
        words,
        "How a VaR is read from a sample. The filtered methods are unbiased, and historical "
        "simulation is linear, which is breached a tenth too often at 99% on 1,000 returns.",
        "quantile",
    )
    rule = None if chosen == "own" else chosen
    workspace.amend(rival_quantile=rule)
    return rule


def is_slow(request: Request, rows: int, positions: int) -> bool:
    method = request.method
    if (
        isinstance(method, JointMethod)
        and positions > 1
        and (positions * rows > 20_000 or getattr(method, "family", "") == "vine")
    ):
        return True
    return (
        request.horizon > 60
        or rows
        > (
            6000
            if isinstance(method, risk.Caviar | risk.Combined | risk.RangeGarch | risk.RangeHar)
            else 15_000
        )
        or is_heavy(method)
    )


def pick_request(unit: str, more: Callable[[], object] = lambda: None) -> Request:
    """The question and the method, with no positions. `more` draws further folded settings."""
    level, horizon = pick_question(unit)
    method = pick_method()
    with st.expander("More settings"):
        window, seed, rule = pick_window(), pick_seed(), pick_quantile_rule()
        more()
    method = with_quantile(method, rule)
    workspace.amend(method=method)
    return Request(None, method, level, horizon, window, seed, rival_quantile=rule)


def _pick_limit() -> str:
    return st.text_input(
        "VaR limit",
        max_chars=24,
        placeholder="Such as 50000, or 20%",
        help="In money, in percent of the value, or as 2x for twice the VaR of a benchmark.",
        **state.kept(state.key("limit")),
    ).strip()


def _pick_dates_and_benchmark() -> None:
    position.pick_dates()
    names, key = state.dataset()._named("prices", "returns"), state.key("benchmark")
    if state.value(key) not in names:
        state.preset({key: None})
    text = "A series whose VaR yours is set against."
    st.selectbox("Benchmark", names, None, placeholder="None", help=text, **state.kept(key))


def _presented(report: Report, book: Book, request: Request, limit: str) -> Report:
    """A limit or a benchmark that cannot be used says why, and the figures stand without it."""
    request = replace(request, title=workspace.request().title, author=workspace.request().author)
    with navigation.explained():
        limited = replace(
            request,
            limit=VarLimit.parse(limit) if limit else None,
            benchmark=state.value(state.key("benchmark")) or "",
        )
        workspace.amend(limit=limited.limit)
        return report._restated(book, limited, state.history())
    return report._restated(book, request, state.history())


def current_report(given: Positions | None = None) -> Report:
    """Draw the settings and return their report. Stops the page if it waits for a button."""
    with st.sidebar:
        positions, unit = position.pick_positions(given)
        position.pick_value(positions.kind if positions else "weights")
        position.pick_currency()
        limit = _pick_limit()
        request = pick_request(unit, _pick_dates_and_benchmark)
    book = position.book_of(position.checked(positions))
    request = replace(request, positions=positions, common_dates=book._common_dates)
    dataset, rule = state.dataset(), request.rival_quantile
    slow = is_slow(request, min(len(book.calendar), request._length), len(book.weights))
    result = jobs.run(
        ("report", position.risk_key(book), replace(request, positions=None), rule),
        "Estimating and backtesting",
        lambda progress: Workspace(dataset, request).report(progress=progress),
        button="Estimate and backtest" if slow else None,
    )
    if result is None:
        st.caption("These settings take several seconds or more, so they wait for the button.")
        raise navigation.Waiting
    state.put(workspace.REPORTED, True)
    return _presented(result, book, request, limit)


def compared(report: Report, intervals: bool, at_once: bool = True) -> pd.DataFrame | None:
    """Every method's figures. With `intervals`, they may wait for a button."""
    return jobs.on_report(
        report,
        ("comparison", report.estimate._outlook, intervals),
        "Resampling every method" if intervals else "Comparing the methods",
        lambda progress: report.compare(intervals, progress=progress),
        button="Add confidence intervals" if intervals else None,
        at_once=at_once,
    )
