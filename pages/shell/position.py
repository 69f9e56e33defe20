"""The sidebar that the risk pages share, and the report that its settings give."""

from dataclasses import replace

import streamlit as st

from core import InputError, report, risk
from core._checks import MAX_HORIZON
from core.garch import Garch
from core.report._build import DEFAULT_VALUE, MAX_WINDOW
from core.report._methods import DEFAULT_MODEL, METHODS, methods_on

from . import jobs, navigation, state
from .markdown import plain

_SIDES = {"Long": 1.0, "Short": -1.0}


def _weights() -> dict[str, float]:
    names = state.dataset().names
    chosen = st.multiselect(
        "Series",
        names,
        names[:1],
        key=state.key("held", *names),
        persist_state="session",
        help="Pick several to make a portfolio.",
    )
    if not chosen:
        return {}
    if len(chosen) == 1:
        side = st.segmented_control(
            "Side",
            list(_SIDES),
            default="Long",
            required=True,
            key="side",
            persist_state="session",
            help="A short position loses when the price rises.",
        )
        return {chosen[0]: _SIDES[side or "Long"]}
    typed = {
        name: st.number_input(
            f"Weight of {plain(name)} (%)",
            -1000.0,
            1000.0,
            None,
            5.0,
            "%g",
            placeholder="Equal share of the rest",
            key=state.key("weight", name),
            persist_state="session",
            help=(
                "Its share of the value; negative for a short. Empty weights share what is left "
                "of 100%."
            ),
        )
        for name in chosen
    }
    empty = sum(weight is None for weight in typed.values())
    rest = (100 - sum(filter(None, typed.values()))) / max(empty, 1)
    return {name: (rest if weight is None else weight) / 100 for name, weight in typed.items()}


def adopt(series: str) -> None:
    """Set the sidebar to this series, under the Volatility page's model."""
    held = state.key("held", *state.dataset().names)
    st.session_state.update({held: [series], "own_model": True})
    if st.session_state.get("method") in ("historical", "normal"):
        st.session_state["method"] = "filtered"


def _model() -> Garch:
    offered = state.chosen_model()
    if offered is None or offered == DEFAULT_MODEL:
        st.caption(
            f"Model: {DEFAULT_MODEL.label}. Build another on the Volatility page to use it here."
        )
        return DEFAULT_MODEL
    own = st.toggle(
        "Use the Volatility page's model",
        key="own_model",
        persist_state="session",
        help=offered.label,
    )
    model = offered if own else DEFAULT_MODEL
    st.caption(f"Model: {model.label}.")
    return model


def _method() -> risk.Method:
    name = st.selectbox(
        "Method",
        list(METHODS),
        format_func=METHODS.__getitem__,
        key="method",
        persist_state="session",
        help="The first two follow the current volatility. The last two treat all the past alike.",
    )
    return methods_on(_model() if name in ("filtered", "parametric") else DEFAULT_MODEL)[name]


def _is_slow(method: risk.Method, horizon: int, rows: int) -> bool:
    model: Garch = getattr(method, "model", DEFAULT_MODEL)
    rich = any(model.arma) or max(model.order) > 1 or model.variance in ("egarch", "aparch")
    return horizon > 60 or rows > 15_000 or rich or "ged" in model.law


def current_report() -> report.Report:
    """Draw the settings and return their report. Stops the page if it waits for a button."""
    dataset = state.dataset()
    with st.sidebar:
        weights = _weights()
        held = [name for name, weight in weights.items() if weight]
        unit = dataset.select(held or None)._frequency.unit
        value = st.number_input(
            "Value",
            0.01,
            1e15,
            DEFAULT_VALUE,
            100_000.0,
            "%.2f",
            key="value",
            persist_state="session",
            help="The size of the position, in money.",
        )
        left, right = st.columns(2)
        level = left.number_input(
            "Level (%)",
            50.1,
            99.99,
            99.0,
            0.5,
            "%g",
            key="level",
            persist_state="session",
            help="The confidence. At 99%, the VaR should be exceeded one time in a hundred.",
        )
        horizon = right.number_input(
            f"{unit.capitalize()}s ahead",
            1,
            MAX_HORIZON,
            1,
            key="horizon",
            persist_state="session",
            help=f"The horizon. Beyond one {unit}, the loss comes from simulated paths.",
        )
        method = _method()
        with st.expander("More settings"):
            currency = st.text_input(
                "Currency",
                max_chars=12,
                key="currency",
                persist_state="session",
                help="A label for amounts. Nothing is converted.",
            )
            window = st.number_input(
                "Estimation window",
                100,
                MAX_WINDOW,
                None,
                250,
                placeholder="All the history",
                key="window",
                persist_state="session",
                help=(
                    "Use only this many of the latest returns, in the estimate and in the backtest."
                ),
            )
            seed = st.number_input(
                "Seed",
                0,
                2**31,
                0,
                key="seed",
                persist_state="session",
                help="The same seed gives the same simulated paths.",
            )
    if not weights:
        raise InputError("Pick at least one series in the sidebar.")
    level = round(level / 100, 8)
    result = jobs.run(
        ("report", dataset, tuple(weights.items()), method, level, horizon, window, seed),
        "Estimating and backtesting",
        lambda progress: report.build(
            dataset,
            weights,
            method=method,
            level=level,
            horizon=horizon,
            window=window,
            seed=seed,
            progress=progress,
        ),
        button="Estimate and backtest"
        if _is_slow(method, horizon, min(len(dataset.values), window or MAX_WINDOW))
        else None,
    )
    if result is None:
        st.caption("These settings take several seconds or more, so they wait for the button.")
        raise navigation.Waiting
    return replace(
        result, estimate=replace(result.estimate, value=value), currency=currency.strip()
    )
