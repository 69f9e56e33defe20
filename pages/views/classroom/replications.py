"""A published table beside ours."""

import streamlit as st

from core import data, lab
from core.present import replications
from core.present.choices import MIN_REPLICATIONS, SOURCES, Knob
from pages.runtime import jobs, navigation, state
from pages.views.classroom.link import Link
from pages.widgets import blocks

_SOURCE = Knob.among("source", "Source", {name: source[0] for name, source in SOURCES.items()}, "")


def _oil() -> data.Dataset:
    """From this page's own upload, or else the data in use."""
    file = st.sidebar.file_uploader(
        "The oil data", help="Weekly percent log returns, in columns named Brent, Dubai and Maya."
    )
    if file:
        st.session_state["oil"] = state.remember(
            ("oil", file.file_id), lambda: data.read(file, kind="levels")
        )
    oil: data.Dataset = st.session_state.get("oil", state.dataset())
    if "oil" not in st.session_state and "brent" not in map(str.lower, oil.names):
        st.info(
            (
                "Charpentier's oil data have no open licence, so Quantail cannot ship them. "
                "Upload them in the sidebar: weekly percent log returns from 1997, in columns "
                "named Brent, Dubai and Maya."
            ),
            icon=":material/upload:",
        )
        raise navigation.Waiting
    return oil


def show(link: Link) -> str:
    source = link.buttons(_SOURCE)
    _, citation, tables = SOURCES[source]
    with st.sidebar:
        titles = {number: f"{number} {table.title}" for number, table in tables.items()}
        number = link.control(
            Knob.among("table", "Table", titles, "Numbered as in the source."), source
        )
        published, size, seed = tables[number], None, 0
        if published.full:
            knob = Knob(
                "replications",
                "Replications",
                published.quick,
                MIN_REPLICATIONS,
                published.full,
                published.quick,
                f"The source used {published.full:,}. Fewer are quicker, and allow a larger gap.",
            )
            size, seed = link.control(knob, f"{source}{number}", typed=True), link.seed()
    link.publish()
    blocks.caption(citation)
    oil = _oil() if source == "charpentier" else None
    replication = jobs.run(
        ("replication", source, number, size, seed, oil),
        "Computing the table",
        lambda progress: lab.replicate(
            source, number, size, seed, progress=progress, oil=oil.values if oil else None
        ),
        button="Compute the table",
        at_once=(size or 0) <= published.quick,
        kernels=jobs.warm_the_rest,
    )
    if replication is None:
        raise navigation.Waiting
    blocks.draw(replications.answer(replication))
    blocks.draw(replications.details(replication))
    return replications.script(source, number, size, seed)
