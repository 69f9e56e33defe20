"""Ways to show a result that several pages share."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import asdict
from typing import Any

import pandas as pd
import plotly.graph_objects as go
import streamlit as st

from core import TestResult
from core._notices import Notice, Rank, by_rank, texts_of
from core.charts._theme import color_of
from core.report import Report
from core.report._document import Block, Box, Bullets, Chart, Code, Figure, Figures, Table
from core.report._tables import csv_bytes, tests_table
from core.report.sections import Section

from . import jobs, kind, state
from .markdown import plain

_STATIC_ROWS = 22


def color(name: object) -> str:
    return color_of(name, state.source().names)


def sentence(text: str) -> None:
    st.markdown(plain(text))


def caption(text: str) -> None:
    st.caption(plain(text))


def heading(text: str) -> None:
    st.subheader(plain(text), anchor=False)


def bullets(texts: Sequence[str]) -> str:
    if len(texts) == 1:
        return plain(texts[0])
    return "\n".join(f"- {plain(text)}" for text in texts)


def grave_notices(notices: Sequence[Notice]) -> None:
    """Those that may make the figures wrong."""
    if texts := texts_of(by_rank(notices), Rank.DATA, Rank.KIND, Rank.MODEL):
        st.warning(
            f"**These figures may be wrong.**\n\n{bullets(texts)}", icon=":material/warning:"
        )
    if texts_of(notices, Rank.KIND):
        kind.buttons()


def lesser_notices(notices: Sequence[Notice]) -> None:
    warnings(texts_of(by_rank(notices), Rank.CAUTION))
    if remarks := texts_of(by_rank(notices), Rank.TECHNICAL):
        with st.expander("Technical remarks on the fit", type="compact"):
            st.markdown(bullets(remarks))


def figures(items: Sequence[Figure], notices: Sequence[Notice] = ()) -> None:
    """A row of cards, with each notice above or below it by its rank."""
    grave_notices(notices)
    with st.container(horizontal=True):
        for item in items:
            st.metric(
                plain(item.label),
                plain(item.value),
                plain(item.detail),
                delta_color="off",
                delta_arrow="off",
                help=plain(item.help) or None,
                border=True,
            )
    lesser_notices(notices)


def warnings(texts: Sequence[str]) -> None:
    if texts:
        st.warning(bullets(texts), icon=":material/info:")


def verdict(report: Report) -> None:
    outcome(report.backtest.status if report.backtest else None, report.verdict)


def outcome(status: str | None, text: str) -> None:
    show, icon = {"passed": (st.success, "check_circle"), "failed": (st.error, "cancel")}.get(
        status or "", (st.warning, "help")
    )
    show(plain(text), icon=f":material/{icon}:")


def chart(figure: go.Figure, description: str) -> None:
    config = {"displaylogo": False, "modeBarButtonsToRemove": ["select2d", "lasso2d"]}
    st.plotly_chart(figure, config=config, alt=description, key=f"chart_{description}")


def download(frame: pd.DataFrame, name: str, label: str = "Download CSV") -> None:
    st.download_button(
        label,
        lambda: csv_bytes(frame),
        f"{name}.csv",
        "text/csv",
        key=f"download_{name}",
        on_click="ignore",
        type="tertiary",
        icon=":material/download:",
        help="Every figure at full precision.",
    )


def table(
    shown: pd.DataFrame | Table, name: str, exact: pd.DataFrame | None = None, *, wrap: bool = False
) -> None:
    """Text to show, and `exact` (or itself) to download. A long table scrolls, or may `wrap`."""
    notes: Sequence[str] = ()
    if isinstance(shown, Table):
        exact, notes = shown.exact if exact is None else exact, shown.notes
        shown = shown.shown
    if wrap or len(shown) <= _STATIC_ROWS:
        st.table(
            shown.reset_index().map(plain).rename(columns=plain),
            border="horizontal",
            hide_index=True,
        )
    else:
        st.dataframe(shown)
    if notes:
        st.caption(bullets(notes))
    download(shown if exact is None else exact, name)


def draw(part: Iterable[Block], name: str) -> None:
    """Blocks of a report, as the files show them."""
    for i, block in enumerate(part):
        match block:
            case str():
                sentence(block)
            case Figures():
                figures(block.items)
            case Box():
                warnings(block.items) if block.items else outcome(block.status, block.text)
            case Bullets():
                st.markdown(bullets(block.items))
            case Chart():
                chart(block.figure, block.name.replace("-", " ").capitalize())
            case Code():
                st.code(block.text, wrap_lines=True)
            case Table() if not block.annex:
                table(block, f"{name}_{i}")


def section(report: Report, chosen: Section, button: str | None = None) -> None:
    name = (chosen, report.estimate._outlook, report.holdings.positions)
    waits = button if chosen not in report._later else None
    found = jobs.run(
        name,
        "Computing",
        lambda progress: list(chosen._blocks(report, progress)),
        button=waits,
        kernels=jobs.warm_the_rest,
    )
    draw(found or (), chosen.key)


def editor(
    name: str,
    frame: pd.DataFrame,
    columns: Mapping[str, Any],
    on_change: Callable[[], None] | None = None,
    grows: bool = False,
) -> pd.DataFrame:
    """A table to type in, which starts from `frame` each time it comes into view.

    While it is in view Streamlit applies its edits to the frame it began with, so that is kept.
    """
    key = f"editor_{state.widget_key(state.key(name))}_{st.session_state.get('tables_set', 0)}"
    if key not in st.session_state:
        st.session_state[f"start_{name}"] = frame
    start: pd.DataFrame = st.session_state[f"start_{name}"]
    rows = min(len(frame) + grows, 8)
    return st.data_editor(
        start,
        hide_index=True,
        column_config=columns,
        num_rows="dynamic" if grows else "fixed",
        height=38 + 35 * rows,
        placeholder="",
        key=key,
        on_change=on_change or "rerun",
    )


def tests(results: Iterable[TestResult], name: str) -> None:
    results = list(results)
    table(tests_table(results), name, pd.DataFrame(map(asdict, results)).set_index("name"))


def choice(
    label: str, options: Sequence[str], key: str, help: str, first: int = 0, *, hidden: bool = False
) -> str:
    """One of a few options, as a row of buttons that survives a page switch."""
    picked = st.segmented_control(
        label,
        options,
        default=options[first],
        required=True,
        **state.kept(key),
        help=help,
        label_visibility="collapsed" if hidden else "visible",
    )
    return picked or options[first]


def option(label: str, options: Mapping[str, str], help: str, key: str) -> str:
    """One of several options, each with its words, from a list."""
    return st.selectbox(
        label,
        list(options),
        format_func=lambda name: options[name][0].upper() + options[name][1:],
        **state.kept(key),
        help=help,
    )


def tabs(name: str, labels: Sequence[str], first: int = 0) -> str:
    """Tabs of which only the open one is computed, and which survive a page switch."""
    return choice("View", labels, f"view_{name}", "", first, hidden=True)


def how_it_works(text: str) -> None:
    with st.expander("How it works", icon=":material/function:"):
        st.markdown(text)
