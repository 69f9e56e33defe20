"""The sidebar that the risk pages share, and the report that its settings give."""

from dataclasses import replace

import streamlit as st

from core import risk
from core._checks import MAX_HORIZON
from core.portfolio import Positions
from core.report import Report, Request
from core.report._build import answer
from core.report._request import MAX_WINDOW
from core.risk._portfolio import JointMethod

from . import jobs, navigation, state, takeaway
from .position import checked, pick_positions, pick_value
from .risk_method import is_heavy, pick_method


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
    takeaway.amend(level=level, horizon=horizon)
    return level, horizon


def _is_slow(asked: Request, rows: int, positions: int) -> bool:
    method = asked.method
    if (
        isinstance(method, JointMethod)
        and positions > 1
        and (positions * rows > 20_000 or getattr(method, "family", "") == "vine")
    ):
        return True
    return (
        asked.horizon > 60
        or rows > (6000 if isinstance(method, risk.Caviar) else 15_000)
        or is_heavy(method)
    )


def current_report(given: Positions | None = None) -> Report:
    """Draw the settings and return their report. Stops the page if it waits for a button."""
    dataset = state.dataset()
    with st.sidebar:
        positions, unit = pick_positions(given)
        pick_value(positions.kind if positions else "weights")
        level, horizon = pick_question(unit)
        method = pick_method()
        with st.expander("More settings"):
            st.text_input(
                "Currency",
                max_chars=12,
                help="A label for amounts. Nothing is converted.",
                **state.kept("currency"),
            )
            window = st.number_input(
                "Estimation window",
                60,
                MAX_WINDOW,
                None,
                250,
                placeholder="All the history",
                help=(
                    "Use only this many of the latest returns, in the estimate and in the backtest."
                ),
                **state.kept("window"),
            )
            seed = st.number_input(
                "Seed",
                0,
                2**31,
                0,
                help="The same seed gives the same simulated paths.",
                **state.kept("seed"),
            )
    takeaway.amend(method=method, window=window, seed=seed)
    held, asked = (
        checked(positions).on(dataset),
        Request(positions, method, level, horizon, window, seed),
    )
    slow = _is_slow(asked, min(len(dataset.values), window or MAX_WINDOW), len(held.weights))
    result = jobs.run(
        ("report", dataset, tuple(held.weights.items()), replace(asked, positions=None)),
        "Estimating and backtesting",
        lambda progress: answer(dataset, asked, progress),
        button="Estimate and backtest" if slow else None,
        kernels=jobs.warm_up if isinstance(method, risk.FilteredHistorical) else jobs.warm_the_rest,
    )
    if result is None:
        st.caption("These settings take several seconds or more, so they wait for the button.")
        raise navigation.Waiting
    return result._restated(held)
