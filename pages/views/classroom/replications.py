"""A published table beside ours."""

import pandas as pd
import streamlit as st

from core import charts, data, lab
from core.lab._knobs import Knob
from core.lab._replicate import MIN_REPLICATIONS, SOURCES
from core.present.blocks import Metric
from core.present.classroom import replication_table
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
    found: data.Dataset = st.session_state.get("oil", state.dataset())
    if "oil" not in st.session_state and "brent" not in map(str.lower, found.names):
        st.info(
            (
                "Charpentier's oil data have no open licence, so Quantail cannot ship them. "
                "Upload them in the sidebar: weekly percent log returns from 1997, in columns "
                "named Brent, Dubai and Maya."
            ),
            icon=":material/upload:",
        )
        raise navigation.Waiting
    return found


def show(link: Link) -> str:
    source = link.buttons(_SOURCE)
    _, citation, tables = SOURCES[source]
    with st.sidebar:
        titles = {number: f"{number} {one.title}" for number, one in tables.items()}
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
    found = jobs.run(
        ("replication", source, number, size, seed, oil),
        "Computing the table",
        lambda progress: lab.replicate(
            source, number, size, seed, progress=progress, oil=oil.values if oil else None
        ),
        button="Compute the table",
        at_once=(size or 0) <= published.quick,
        kernels=jobs.warm_the_rest,
    )
    if found is None:
        raise navigation.Waiting
    table: pd.DataFrame = found.table
    blocks.outcome(
        "passed" if table["matches"].all() and not published.known else None,
        f"{found.title}. {found.verdict}",
    )
    blocks.figures(
        [
            Metric(
                "Figures that match",
                f"{table['matches'].sum()}",
                f"of {len(table)}",
                (
                    "Within three standard errors of the gap, or within rounding where nothing "
                    "is simulated."
                ),
            ),
            Metric(
                "Unexplained",
                f"{found.unexplained}",
                "gaps with no known reason",
                "A few in a thousand arise by chance.",
            ),
            *[
                Metric(
                    "Replications",
                    f"{size or 0:,}",
                    f"published: {published.full:,}",
                    "With few, only a large gap can show.",
                )
            ]
            * bool(size),
        ]
    )
    blocks.chart(charts.gaps(table), "The gap of each figure")
    blocks.caption(found.method)
    blocks.table(replication_table(found), "replication", table, wrap=True)
    given = (
        'oil=data.read("oil.csv", kind="levels").values'
        if oil
        else f"{size}, seed={seed}"
        if size
        else ""
    )
    return (
        f"found = lab.replicate({source!r}, "
        f"{number!r}{', ' * bool(given)}{given})\nprint(found.verdict, found.unexplained, "
        "found.replications)\nprint(found.table.to_string())"
    )
