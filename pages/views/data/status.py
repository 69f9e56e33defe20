"""The data in use: which part of them, what was assumed, and what looks wrong."""

from datetime import date

import streamlit as st

from core import data
from core.present import datasets
from core.present.formats import count
from pages.runtime import navigation, state
from pages.views.data import uploads
from pages.widgets import blocks
from pages.widgets.markdown import plain

_FINDINGS = 8
_COARSER = {"intraday": 0, "daily": 1, "irregular": 1, "weekly": 2, "monthly": 3, "quarterly": 4}
_FREQUENCIES = ["daily", "weekly", "monthly", "quarterly", "yearly"]


def _edge(name: str, label: str, source: data.Dataset, position: int) -> date | int | None:
    index, key = source.values.index, state.range_key(name)
    help_text = "Included. Every page uses only this range."
    if source.dated:
        day, first, last = (index[row].date() for row in (position, 0, -1))
        return st.date_input(
            label, day, first, last, **state.kept(key), format="YYYY-MM-DD", help=help_text
        )
    low, high, start = (int(index[row]) for row in (0, -1, position))
    return st.number_input(
        f"{label} observation", low, high, start, **state.kept(key), help=help_text
    )


def _compounding() -> str:
    return blocks.choice(
        "Returns",
        {"simple": "Simple", "log": "Log"},
        "log",
        "For this page and its downloads. Risk always uses simple returns, so that money is exact.",
    )


def settings() -> tuple[data.Dataset, bool]:
    """The sidebar. Returns the data that all pages use, and whether to show log returns."""
    source = state.source()
    with st.sidebar:
        names = st.multiselect(
            "Series",
            source.names,
            placeholder="All of them",
            **state.kept(state.key("kept")),
            help="The series that the other pages offer.",
        )
        start, end = _edge("from", "From", source, 0), _edge("to", "To", source, -1)
        rhythm = None
        if source.frequency in _COARSER:
            rhythm = st.selectbox(
                "Resample",
                _FREQUENCIES[_COARSER[source.frequency] :],
                None,
                str.capitalize,
                placeholder=f"No: keep {source.frequency}",
                **state.kept(state.key("resample")),
                help=(
                    "Prices keep the last value of each period, returns compound, and levels are "
                    "averaged."
                ),
            )
        log = source.kind != "levels" and _compounding() == "log"

    def narrowed() -> data.Dataset:
        view = source.select(names or None, start, end)
        if view.values.shape == source.values.shape and view.names == source.names:
            view = source  # the same object, so that results already computed on it still count
        return view.resample(rhythm) if rhythm else view

    with navigation.explained():
        state.narrow(state.remember(("view", source, tuple(names), start, end, rhythm), narrowed))
    return state.dataset(), log


def _remedies(findings: list[data.Finding]) -> None:
    for i, finding in enumerate(findings[:_FINDINGS]):
        left, right = st.columns([5, 2], vertical_alignment="center")
        left.warning(plain(finding.message))
        if right.button(
            plain(finding.remedy),
            key=f"repair_{i}",
            wrap=True,
            help="Nothing changes until you click, and it can be undone.",
        ):
            with navigation.explained():
                state.revise(state.source().repair(finding))
                st.rerun()
    if len(findings) > _FINDINGS:
        blocks.caption(
            f"There are {len(findings) - _FINDINGS:,} more: pick fewer series to see them."
        )


def notes(dataset: data.Dataset) -> None:
    if uploads.is_pending():
        blocks.heading(f"Still in use: {dataset.name}")
    if assumptions := datasets.assumptions(dataset):
        st.info(blocks.bullets(assumptions))
    # Remedies change the data as loaded, so they are offered for findings on those.
    source = state.source()
    if findings := [finding for finding in source.findings if finding.series in dataset.names]:
        with st.expander(
            f"{count(len(findings), 'doubt')} about the values",
            expanded=True,
            icon=":material/troubleshoot:",
        ):
            _remedies(findings)
    if source is not state.original():
        st.button(
            "Undo the repairs",
            on_click=state.revise,
            args=(state.original(),),
            icon=":material/undo:",
            help="Go back to the data as they were read.",
        )
