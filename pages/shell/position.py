"""The sidebar that the risk pages share, and the report that its settings give."""

from dataclasses import replace
from typing import Any

import pandas as pd
import streamlit as st

from core import InputError, risk
from core._checks import MAX_HORIZON
from core.copula._families import FAMILIES
from core.garch import Garch
from core.portfolio import Positions
from core.portfolio._positions import DEFAULT_VALUE, from_rows
from core.report import Report, Request
from core.report._build import answer
from core.report._request import MAX_WINDOW
from core.risk._catalog import ON_MODEL, TITLES, catalog, short_name
from core.risk._garch import DEFAULT_MODEL
from core.risk._portfolio import ELLIPTICAL, JointMethod

from . import jobs, navigation, state, takeaway
from .markdown import plain

# The Portfolio page's table. Its weights are in percent.
Rows = list[tuple[str, float]]
ROWS, KIND, USE_TABLE = (state.key(f"table_{name}") for name in ("rows", "kind", "in_use"))
_SIDES = {"Long": 1.0, "Short": -1.0}
# For each method, its settings: the label, the range, the step, the help, and the factor shown.
_Setting = tuple[str, Any, Any, Any, str, int]
_DECAY: _Setting = (
    "Decay",
    0.6,
    0.9999,
    0.005,
    "The weight that a return keeps from one period to the next.",
    1,
)
_TAIL: _Setting = (
    "Losses in the tail (%)",
    0.01,
    50.0,
    1.0,
    "The share of the worst that lie above the threshold.",
    100,
)
_TUNING: dict[str, dict[str, _Setting]] = {
    "age-weighted": {"decay": _DECAY},
    "riskmetrics": {"decay": _DECAY},
    "peaks": {"tail": _TAIL},
    "filtered-extreme": {"tail": _TAIL},
    "block-maxima": {"block": ("Block length", 2, 500, 1, "In periods: 21 days make a month.", 1)},
}


def _weights() -> dict[str, float]:
    names = state.dataset().names
    chosen = st.multiselect(
        "Series",
        names,
        names[:1],
        **state.kept(state.key("held", *names)),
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
            **state.kept("side"),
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
            **state.kept(state.key("weight", name)),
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
    state.preset({held: [series], "own_model": True, USE_TABLE: False})
    if state.value("method") not in ON_MODEL:
        state.preset({"method": "filtered"})


def pick_model() -> Garch:
    offered = state.chosen_model()
    if offered is None or offered == DEFAULT_MODEL:
        st.caption(
            f"Model: {DEFAULT_MODEL.label}. Build another on the Volatility page to use it here."
        )
        return DEFAULT_MODEL
    own = st.toggle(
        "Use the Volatility page's model",
        **state.kept("own_model"),
        help=offered.label,
    )
    model = offered if own else DEFAULT_MODEL
    st.caption(f"Model: {model.label}.")
    return model


def adopt_method(method: risk.Method, window: int | None) -> None:
    """Set the sidebar to this method, with its own settings, and to this estimation window."""
    name = short_name(method) or "filtered"
    tuned = {
        f"method_{name}_{key}": getattr(method, key) * scale
        for key, (*_, scale) in _TUNING.get(name, {}).items()
    }
    if isinstance(method, risk.CopulaMonteCarlo) and name != "vine":
        tuned[f"method_{name}_family"] = method.family
    state.preset(tuned | {"method": name, "window": window})


def _tuned(name: str, method: risk.Method) -> risk.Method:
    for key, (label, low, high, step, text, scale) in _TUNING.get(name, {}).items():
        state_key = f"method_{name}_{key}"
        state.preset({state_key: getattr(method, key) * scale}, overwrite=False)
        given = st.number_input(
            label,
            low,
            high,
            step=step,
            format="%g" if isinstance(step, float) else "%d",
            **state.kept(state_key),
            help=text,
        )
        method = replace(method, **{key: given if scale == 1 else round(given / scale, 10)})
    if isinstance(method, risk.CopulaMonteCarlo) and name != "vine":
        families = list(dict.fromkeys(["student", *(ELLIPTICAL if method.dynamic else FAMILIES)]))
        family = st.selectbox(
            "Copula",
            families,
            format_func=lambda one: FAMILIES[one].title,
            help="The Student copula allows for joint crashes, and the Gaussian does not.",
            **state.kept(f"method_{name}_family"),
        )
        return replace(method, family=family)
    return method


def _method() -> risk.Method:
    name = st.selectbox(
        "Method",
        list(TITLES),
        format_func=TITLES.__getitem__,
        **state.kept("method"),
        help=(
            "The first seven follow the market, and the next nine treat all the past alike. The "
            "last five model each position apart. The Backtest page says which holds up."
        ),
    )
    return _tuned(name, catalog(pick_model() if name in ON_MODEL else DEFAULT_MODEL)[name])


def is_heavy(method: risk.Method) -> bool:
    """Whether a thousand refits of it take several seconds."""
    model: Garch = getattr(method, "model", DEFAULT_MODEL)
    rich = any(model.arma) or max(model.order) > 1 or model.variance in ("egarch", "aparch")
    return rich or "ged" in model.law


def set_table(positions: Positions) -> None:
    """Put these in the Portfolio page's table, and use them everywhere."""
    scale = 100 if positions.kind == "weights" else 1
    state.put(ROWS, [(name, scale * size) for name, size in positions.sizes.items()])
    state.preset(
        {KIND: positions.kind, USE_TABLE: True}
        | ({"currency": positions.currency} if positions.currency else {})
    )
    if positions.value:
        state.preset({"value" if scale == 100 else state.key("net_value"): positions.value})
    st.session_state["tables_set"] = st.session_state.get("tables_set", 0) + 1


def table_positions() -> Positions:
    kind = state.value(KIND) or "weights"
    return from_rows(
        [
            (name, round(size / 100, 14) if kind == "weights" else size)
            for name, size in state.value(ROWS)
        ],
        kind,
    )


def as_weights(report: Report, weights: pd.Series) -> Positions:
    """Keeping the value that they are shares of."""
    return Positions(dict(weights[weights.abs() > 1e-6].round(6)), value=report.holdings.value)


def _priced(positions: Positions) -> Positions:
    """With the sidebar's value and currency."""
    value = (
        state.value("value", DEFAULT_VALUE)
        if positions.kind == "weights"
        else state.value(state.key("net_value"))
    )
    return replace(
        positions,
        value=None if value == DEFAULT_VALUE and positions.kind == "weights" else value,
        currency=state.value("currency") or "",
    )


def pick_positions(given: Positions | None = None) -> tuple[Positions | None, str]:
    """The positions, and the word for one period of the series that are held.

    They are None if they cannot be used: `checked` says why, once the sidebar is drawn.
    """
    dataset, tabled = state.dataset(), state.value(USE_TABLE, False)
    if given is None and state.value(ROWS) is not None:
        tabled = st.toggle(
            "Use the Portfolio page's positions",
            help="Those of its table.",
            **state.kept(USE_TABLE),
        )
    try:
        if not (given or tabled or (weights := _weights())):
            raise InputError("Pick at least one series in the sidebar.")
        found = _priced(given or (table_positions() if tabled else Positions(weights)))
        unit = dataset.select(list(found.on(dataset).weights))._frequency.unit
    except InputError as error:
        st.session_state["position_fault"] = str(error) + " Mend it on the Portfolio page." * (
            tabled and not given
        )
        return None, dataset._frequency.unit
    if tabled or not given:
        state.put(state.key("positions"), (found, None if tabled else tuple(dataset.names)))
    return found, unit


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


def checked(positions: Positions | None) -> Positions:
    if positions is None:
        raise InputError(st.session_state["position_fault"])
    return positions


def _pick_value(kind: str) -> None:
    if kind == "weights":
        st.number_input(
            "Value",
            0.01,
            1e15,
            DEFAULT_VALUE,
            100_000.0,
            "%.2f",
            help="What the weights are shares of, in money.",
            **state.kept("value"),
        )
    else:
        st.number_input(
            "Value",
            0.01,
            1e15,
            None,
            100_000.0,
            "%.2f",
            placeholder="That of the positions",
            help="What percentages are shares of. Give it if there is cash too.",
            **state.kept(state.key("net_value")),
        )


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
        _pick_value(positions.kind if positions else "weights")
        level, horizon = pick_question(unit)
        method = _method()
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
