"""The controls that pick a VaR method and tune it."""

from dataclasses import replace
from typing import Any

import streamlit as st

from core import risk
from core.garch import Garch
from core.present.choices import (
    AUTO,
    DEFAULT_MODEL,
    ELLIPTICAL,
    FAMILIES,
    ON_MODEL,
    TITLES,
    ReadsQuantile,
    Window,
    catalog,
    short_name,
)
from pages.runtime import state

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


def pick_model() -> Garch:
    offered = state.chosen_model()
    if offered is None or offered == DEFAULT_MODEL:
        st.caption(
            f"Model: {DEFAULT_MODEL.label}. Build another on the Volatility page to use it here."
        )
        return DEFAULT_MODEL
    own = st.toggle(
        "Use the Volatility page's model", **state.kept("own_model"), help=offered.label
    )
    model = offered if own else DEFAULT_MODEL
    st.caption(f"Model: {model.label}.")
    return model


def adopt_method(method: risk.Method, window: Window | None) -> None:
    """Set the sidebar to this method, with its own settings, and to this estimation window."""
    name = short_name(method) or "filtered"
    tuned = {
        f"method_{name}_{key}": getattr(method, key) * scale
        for key, (*_, scale) in _TUNING.get(name, {}).items()
    }
    if isinstance(method, risk.CopulaMonteCarlo) and name != "vine":
        tuned[f"method_{name}_family"] = method.family
    if isinstance(method, ReadsQuantile) and method.quantile != type(method).quantile:
        tuned["quantile"] = method.quantile
    length = None if window == AUTO else window
    state.preset(tuned | {"method": name, "window": length, "all_history": window is None})


def as_tuned(name: str, method: risk.Method) -> risk.Method:
    """The method with whatever settings the sidebar last gave it."""
    changes: dict[str, Any] = {}
    for key, (*_, scale) in _TUNING.get(name, {}).items():
        if (given := state.value(f"method_{name}_{key}")) is not None:
            changes[key] = given if scale == 1 else round(given / scale, 10)
    if isinstance(method, risk.CopulaMonteCarlo) and name != "vine":
        changes["family"] = state.value(f"method_{name}_family", method.family)
    return replace(method, **changes)


def _tuned(name: str, method: risk.Method) -> risk.Method:
    for key, (label, low, high, step, text, scale) in _TUNING.get(name, {}).items():
        state_key = f"method_{name}_{key}"
        state.preset({state_key: getattr(method, key) * scale}, overwrite=False)
        st.number_input(
            label,
            low,
            high,
            step=step,
            format="%g" if isinstance(step, float) else "%d",
            **state.kept(state_key),
            help=text,
        )
    if isinstance(method, risk.CopulaMonteCarlo) and name != "vine":
        families = list(dict.fromkeys(["student", *(ELLIPTICAL if method.dynamic else FAMILIES)]))
        st.selectbox(
            "Copula",
            families,
            format_func=lambda one: FAMILIES[one].title,
            help="The Student copula allows for joint crashes, and the Gaussian does not. "
            "The skewed Student lets them be likelier than joint rises, as do BB1 and BB7 for two "
            "positions.",
            **state.kept(f"method_{name}_family"),
        )
    return as_tuned(name, method)


def pick_method() -> risk.Method:
    name = st.selectbox(
        "Method",
        list(TITLES),
        format_func=TITLES.__getitem__,
        **state.kept("method"),
        help=(
            "The first ten follow the market, and the next nine treat all the past alike. The "
            "last five model each position apart. The Backtest page says which holds up."
        ),
    )
    return _tuned(name, catalog(pick_model() if name in ON_MODEL else DEFAULT_MODEL)[name])


def is_heavy(method: risk.Method) -> bool:
    """Whether a thousand refits of it take several seconds."""
    model: Garch = getattr(method, "model", DEFAULT_MODEL)
    rich = any(model.arma) or max(model.order) > 1 or model.variance in ("egarch", "aparch")
    return rich or "ged" in model.law
