"""The controls that say what is held, and the positions that they give."""

import re
from collections.abc import Hashable
from dataclasses import replace
from typing import Any

import pandas as pd
import streamlit as st

from core import InputError
from core.portfolio import Book, Positions, Terms, sample_positions
from core.present.choices import DEFAULT_VALUE, ON_MODEL, PLAIN, from_rows
from core.present.formats import frequency
from core.report import Report
from pages.runtime import state, workspace
from pages.widgets.markdown import plain

# The Portfolio page's table. Its weights are in percent.
Rows = list[tuple[str, float]]
ROWS, KIND, USE_TABLE = (state.key(f"table_{name}") for name in ("rows", "kind", "in_use"))
# By line, the fields of `Terms` that are set; and the currency and the notes of its file.
TERMS, STATED_IN, NOTES = (state.key(f"table_{name}") for name in ("terms", "currency", "notes"))
_COMMON_DATES = state.key("common_dates")
_SIDES = {"long": 1.0, "short": -1.0}


def _weights() -> dict[str, float]:
    names = state.dataset().names
    chosen = st.multiselect(
        "Series",
        names,
        state.dataset()._named(state.dataset().kind)[:1],
        **state.kept(state.key("held", *names)),
        help="Pick several to make a portfolio.",
    )
    if not chosen:
        return {}
    if len(chosen) == 1:
        side = st.segmented_control(
            "Side",
            list(_SIDES),
            default="long",
            format_func=str.capitalize,
            required=True,
            **state.kept("side"),
            help="A short position loses when the price rises.",
        )
        return {chosen[0]: _SIDES[side or "long"]}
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


def set_table(positions: Positions) -> None:
    """Put these in the Portfolio page's table, and use them everywhere."""
    scale = 100 if positions.kind == "weights" else 1
    state.put(ROWS, [(name, scale * size) for name, size in positions.sizes.items()])
    state.put(TERMS, {name: _set_fields(terms) for name, terms in positions.terms.items()})
    state.put(STATED_IN, positions.currency)
    state.put(NOTES, positions.notes)
    state.preset(
        {KIND: positions.kind, USE_TABLE: True}
        | ({"currency": positions.currency} if positions.currency else {})
    )
    if positions.value:
        state.preset({"value" if scale == 100 else state.key("net_value"): positions.value})
    _redraw_table()


def load_sample(name: str) -> None:
    """The sample book comes with its positions."""
    state.load(state.sample(name))
    if name == "book":
        set_table(sample_positions())


def _set_fields(terms: Terms) -> dict[str, Any]:
    return {name: value for name, value in vars(terms).items() if value != getattr(PLAIN, name)}


def _redraw_table() -> None:
    st.session_state["tables_set"] = st.session_state.get("tables_set", 0) + 1


def amend_lines(names: list[str], **changes: Any) -> None:
    """Set some terms of these lines of the table."""
    terms = state.value(TERMS, {})
    state.put(TERMS, terms | {name: terms.get(name, {}) | changes for name in names})
    state.preset({USE_TABLE: True})
    _redraw_table()


def table_positions() -> Positions:
    kind = state.value(KIND) or "weights"
    rows = [
        (name, round(size / 100, 14) if kind == "weights" else size)
        for name, size in state.value(ROWS)
    ]
    terms = {name: Terms(**state.value(TERMS, {}).get(name, {})) for name, _ in rows}
    stated = {"currency": state.value(STATED_IN, ""), "notes": state.value(NOTES, ())}
    return from_rows(rows, kind, terms=terms, **stated)


def as_weights(report: Report, weights: pd.Series) -> Positions:
    """Keeping their terms, and the value that they are shares of."""
    kept = weights[weights.abs() > 1e-6].round(6)
    positions = report.holdings.among(list(kept.index)).positions
    return replace(positions, sizes=dict(kept), value=report.holdings.value)


def book_of(positions: Positions) -> Book:
    dataset, common_dates = state.dataset(), state.value(_COMMON_DATES, False)
    return state.remember(
        ("book", dataset, repr(positions), common_dates),
        lambda: positions.on(dataset, common_dates=common_dates),
    )


def risk_key(book: Book) -> Hashable:
    """The same for two books whose figures differ only in their value, or in its label."""
    terms = repr(book.positions.terms), tuple(book._rates), book._rates and book.currency
    return (
        state.dataset(),
        tuple(book.weights.items()),
        repr(terms),
        book._common_dates,
        book.warnings,
    )


def _priced(positions: Positions) -> Positions:
    """With the sidebar's value and currency."""
    value = (
        state.value("value", DEFAULT_VALUE)
        if positions.kind == "weights"
        else state.value(state.key("net_value"))
    )
    value = None if value == DEFAULT_VALUE and positions.kind == "weights" else value
    return replace(positions, value=value).in_currency(
        state.value("currency") or positions.currency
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
        positions = _priced(given or (table_positions() if tabled else Positions(weights)))
        unit = frequency(book_of(positions).calendar).unit
    except InputError as error:
        st.session_state["position_fault"] = re.sub(
            r" \(--[a-z-]+\)", "", str(error)
        )  # no flags here
        if tabled and not given:
            st.session_state["position_fault"] += " Mend it on the Portfolio page."
        return None, dataset._frequency.unit
    if tabled or not given:
        state.put(state.key("positions"), (positions, None if tabled else tuple(dataset.names)))
    return positions, unit


def checked(positions: Positions | None) -> Positions:
    if positions is None:
        raise InputError(st.session_state["position_fault"])
    return positions


def pick_value(kind: str) -> None:
    setting, text = state.key("net_value"), "What percentages are shares of."
    if kind == "weights":
        setting, text = "value", "What the weights are shares of, in money."
    st.number_input(
        "Value",
        0.01,
        1e15,
        DEFAULT_VALUE if kind == "weights" else None,
        100_000.0,
        "%.2f",
        placeholder="That of the positions",
        help=text,
        **state.kept(setting),
    )


def pick_currency() -> None:
    st.text_input(
        "Base currency",
        max_chars=12,
        placeholder="Such as EUR",
        help="What is known to be in another currency is converted. For the rest it is a label.",
        **state.kept("currency"),
    )


def pick_dates() -> bool:
    common_dates = st.toggle(
        "Only the dates that all series share",
        help="Otherwise a holiday carries a price over, and a short history is filled in.",
        **state.kept(_COMMON_DATES),
    )
    workspace.amend(common_dates=common_dates)
    return common_dates
