"""The files and tickers in use, as a list that can be added to and taken from."""

import streamlit as st

from core.present.choices import sources_of, yahoo_readings
from core.present.formats import label, listing
from pages.runtime import navigation, opening, state, workspace
from pages.views.data import uploads
from pages.widgets import blocks
from pages.widgets.markdown import plain

_MOST_IN_VIEW = 8


def _remove(name: str) -> None:
    series = sources_of(state.source())[name]
    with navigation.explained():
        opening.carry_on(workspace.workspace()._without(series))
        uploads.forget()
        st.toast(plain(f"{name} is removed. The other data, and the positions, stay."))


def _row(name: str, series: list[str], removable: bool) -> None:
    source = state.source()
    dates = source.values[series].dropna(how="all").index
    held = "" if series == [name] else f"{listing(series, 4)}, "
    with st.container(horizontal=True, vertical_alignment="center"):
        st.markdown(
            f"**{plain(name)}**: {plain(f'{held}{label(dates[0])} to {label(dates[-1])}')}",
            width="stretch",
        )
        if removable:
            st.button(
                "Remove",
                key=f"remove_{name}",
                on_click=_remove,
                args=(name,),
                type="tertiary",
                icon=":material/close:",
                help=plain(f"Take out {name}, and keep the rest and the positions."),
            )


def listed() -> bool:
    """Draw the list, if the data are the visitor's own. Returns whether new data join them."""
    if not uploads.can_add():
        return False
    sources = sources_of(state.source())
    with st.container(height=300 if len(sources) > _MOST_IN_VIEW else "content", gap="xsmall"):
        for name, series in sources.items():
            _row(name, series, len(sources) > 1)
    with st.container(horizontal=True, vertical_alignment="bottom", gap="medium"):
        way = blocks.choice(
            "New files and tickers",
            {"add": "Add to these data", "replace": "Start again"},
            state.key("option_way"),
            "Adding appends newer rows and further series, and keeps your positions. Starting "
            "again clears the data, the positions and the past reports.",
        )
        wanted = bool(yahoo_readings(state.source())) and st.button(
            "Update from Yahoo",
            icon=":material/refresh:",
            help="Download the latest prices of these tickers. It needs the internet.",
        )
    if wanted:
        uploads.add()
        st.rerun()
    if way == "replace" and (workspace.request().positions or state.history()):
        blocks.caption("The next files or tickers will clear the positions and the past reports.")
    return way == "add"
