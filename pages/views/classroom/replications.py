"""A published table beside ours."""

import streamlit as st

from core import data, lab
from core.present import replications
from core.present.choices import MIN_REPLICATIONS, SOURCES, Knob
from pages.runtime import jobs, navigation, state
from pages.views.classroom.link import Link
from pages.widgets import blocks

_SOURCE = Knob.among("source", "Source", {name: source[0] for name, source in SOURCES.items()}, "")
_WANTED = {
    "oil": "They are weekly percent log returns from 1997, in columns named Brent, Dubai and Maya.",
    "wind": (
        "Any series of wind power will do. The author's is Germany's hourly offshore capacity "
        "factor in EMHIRES, from 16 June 2015."
    ),
}
_SIGNS = {"oil": "brent", "wind": "wind"}  # in the name of a series


def _upload(name: str) -> data.Dataset | None:
    """This page's own file of the "oil" or the "wind" data, once there is one."""
    file = st.sidebar.file_uploader(f"The {name} data", help=_WANTED[name])
    if file:
        st.session_state[name] = state.remember(
            (name, file.file_id), lambda: data.read(file, kind="levels")
        )
    return st.session_state.get(name)


def _data(name: str) -> data.Dataset:
    """From this page's own upload, or else the data in use if they look like those."""
    dataset, in_use = _upload(name), state.dataset()
    if dataset is None and any(_SIGNS[name] in series.lower() for series in in_use.names):
        dataset = in_use
    if dataset is None:
        st.info(
            f"Quantail cannot ship the {name} data. Upload them in the sidebar. {_WANTED[name]}",
            icon=":material/upload:",
        )
        raise navigation.Waiting
    if name == "oil" or len(dataset.names) == 1:
        return dataset
    return dataset.select(
        st.sidebar.selectbox(
            "Series",
            dataset.names,
            next((i for i, series in enumerate(dataset.names) if "wind" in series.lower()), 0),
            **state.kept(state.key("wind_series", *dataset.names)),
            help="The column that holds the wind power.",
        )
    )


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
    dataset = _data(published.needs) if published.needs else None
    given = {published.needs: dataset.values} if dataset else {}
    replication = jobs.run(
        ("replication", source, number, size, seed, dataset),
        "Computing the table",
        lambda progress: lab.replicate(source, number, size, seed, progress=progress, **given),
        button="Compute the table",
        at_once=(size or 0) <= published.quick,
    )
    if replication is None:
        raise navigation.Waiting
    blocks.draw(replications.answer(replication))
    blocks.draw(replications.details(replication))
    return replications.script(source, number, size, seed)
