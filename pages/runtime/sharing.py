"""A link to an analysis page as it stands, on a sample or a simulation.

It names the data and holds the settings that the page read. It never holds a visitor's own data.
"""

from collections.abc import Collection
from dataclasses import replace
from typing import Any
from urllib.parse import urlencode

import streamlit as st

from core import InputError, data, lab
from core.portfolio import sample_positions
from core.report import links
from pages.runtime import opening, state
from pages.widgets import position
from pages.widgets.markdown import plain

SIMULATED = state.key("simulated")
# What may be about a visitor's own work or money, is made again by the page, or is an answer.
_LEFT_OUT = (
    *("report_title", "report_author", "pasted", "tickers", "yahoo_", "option_"),
    *("value", "net_value", "limit", "positions", "exercise_compared"),
)
_TABLE = "table_"
_LARGEST_WEIGHT = 10  # anything more is an amount that has been called a weight


def _source(name: str, settings: Any) -> data.Dataset:
    if name in data.SAMPLES:
        return state.sample(name)
    match name, settings.get(SIMULATED):
        case "simulation", (lab.Process() as process, int(n), int(seed)):
            drawn = process.simulate(n, seed).dataset
            # Its usual name has the true model, which an exercise is to find.
            return replace(drawn, name="Simulated") if settings.get("arima_exercise") else drawn
    raise InputError(f"It names no sample: they are {', '.join(data.SAMPLES)}.")


def open_link() -> None:
    """Take up the data and the settings that the address names, if it names any."""
    if (name := st.query_params.get("sample")) is None:
        return
    text = st.query_params.get("settings")
    st.query_params.clear()  # or a reload would undo what is done from here on
    try:
        link = links.from_text(text) if text else links.Shared()
        source = _source(name, link.settings)
        view = link.view_of(source)
    except InputError as error:
        st.warning(
            plain(f"This link cannot be opened, so the page shows the data in use. {error}"),
            icon=":material/link_off:",
        )
        return
    if not state.is_sample():
        st.toast('The link has its own data. Your work is under "Kept work" in the sidebar.')
    state.load(source, link.settings)
    state.narrow(view)
    opening.set_narrowing(link.narrowing)
    if name == "book" and not text:
        position.set_table(sample_positions())


def _content(dataset: data.Dataset) -> list[str]:
    return [part.fingerprint for part in (dataset, *dataset.rates)]


def _name_of_the_data() -> str:
    if state.source() is not state.original():
        raise InputError("A link cannot carry repairs. Undo them on the Data page.")
    source = state.source()
    if state.value(SIMULATED) and not source.rates:
        return "simulation"
    for name, title in data.SAMPLES.items():
        if title == source.name and _content(state.sample(name)) == _content(source):
            return name
    raise InputError(
        "A link never carries your own data, so there is one only on a sample or a simulation. To "
        "share this work, save the workspace."
    )


def _is_table_of_a_lesson() -> bool:
    """Whether it is the sample book's, or only gives weights to the series of the sample."""
    try:
        held = position.table_positions()
    except InputError:
        return False
    book = sample_positions()
    if (held.sizes, held.terms) == (book.sizes, book.terms):
        return True
    is_plain = not any(state.value(position.TERMS, {}).values()) and not held.notes
    are_weights = held.kind == "weights" and max(map(abs, held.sizes.values())) <= _LARGEST_WEIGHT
    return are_weights and is_plain and set(held.sizes) <= set(state.source().names)


def _has_future_values(name: str, setting: Any) -> bool:
    future = setting if name.startswith("arima_future") else getattr(setting, "future", {})
    return any(value is not None for values in future.values() for value in values)


def _settings(page: str, read: Collection[str]) -> dict[str, Any]:
    table_shows = state.value(position.ROWS) is not None and position.ROWS in read
    table_shows = table_shows and (page == "portfolio" or state.value(position.USE_TABLE))
    if table_shows and not _is_table_of_a_lesson():
        raise InputError("A link never carries your own positions, and this page rests on them.")
    settings = {
        name: value
        for name, value in state.settings().items()
        if (table_shows if name.startswith(_TABLE) else name in (*read, SIMULATED))
        and not name.startswith(_LEFT_OUT)
    }
    if "own_var" in settings or settings.get("backtest_of") == "my_own_var":
        raise InputError("A link never carries your own file, and this page rests on it.")
    if any(map(_has_future_values, settings, settings.values())):
        raise InputError(
            "A link never carries your own future values, and this page rests on them."
        )
    if "request" in settings:
        settings["request"] = replace(settings["request"], title="", author="", limit=None)
    return settings


def button(page: str, read: Collection[str]) -> None:
    """`read` names the settings that the page has just used."""
    with st.sidebar.popover("Link to this page", icon=":material/link:", type="tertiary"):
        try:
            name = _name_of_the_data()
            link = links.shared(state.dataset(), state.source(), _settings(page, read))
        except InputError as error:
            st.caption(plain(str(error)))
            return
        st.caption(
            "It opens this page on the same data, with the same settings. Your own value and "
            "limit stay out of it."
        )
        show({"sample": name, "settings": links.to_text(link)})


def show(query: dict[str, Any]) -> None:
    """This page's address with a query, and a button that copies it."""
    st.code(f"{st.context.url or ''}?{urlencode(query)}", language=None, width=420)
