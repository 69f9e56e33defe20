"""Ways to show a result that several pages share."""

import re
import time
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import partial
from typing import Any, TypeVar

import pandas as pd
import plotly.graph_objects as go
import streamlit as st

from core.present.blocks import (
    GRAVE_TITLE,
    Block,
    Box,
    Bullets,
    Caption,
    Chart,
    Code,
    Formula,
    Heading,
    Metric,
    Metrics,
    Row,
    Table,
)
from core.present.choices import color_of
from core.present.formats import MISSING, Notice, Rank, by_rank, texts_of
from core.present.tables import csv_bytes
from core.report import Report
from core.report.sections import Section
from pages.runtime import jobs, state
from pages.widgets import kind
from pages.widgets.markdown import plain

View = TypeVar("View")

_FEW_ROWS, _ROWS_IN_VIEW, _MANY_COLUMNS = 5, 22, 7
_SHORT_CELL, _LONG_CELL = 40, 60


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
        st.warning(f"**{GRAVE_TITLE}.**\n\n{bullets(texts)}", icon=":material/warning:")
    if texts_of(notices, Rank.KIND):
        kind.buttons()


def lesser_notices(notices: Sequence[Notice]) -> None:
    warnings(texts_of(by_rank(notices), Rank.CAUTION))
    if remarks := texts_of(by_rank(notices), Rank.TECHNICAL):
        with st.expander("Technical remarks on the fit", type="compact"):
            st.markdown(bullets(remarks))


def figures(items: Sequence[Metric], notices: Sequence[Notice] = ()) -> None:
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


def outcome(status: str | None, text: str) -> None:
    show, icon = {"passed": (st.success, "check_circle"), "failed": (st.error, "cancel")}.get(
        status or "", (st.warning, "help")
    )
    show(plain(text), icon=f":material/{icon}:")


def _wait_for_the_figures() -> None:
    """A browser paints nothing while it loads Plotly, which takes a slow one three seconds."""
    if st.context.url and not st.session_state.get("has_plotly"):
        st.session_state["has_plotly"] = True
        time.sleep(0.5)


def chart(figure: go.Figure, description: str, key: str = "") -> None:
    _wait_for_the_figures()
    config = {"displaylogo": False, "modeBarButtonsToRemove": ["select2d", "lasso2d"]}
    st.plotly_chart(figure, config=config, alt=description, key=f"chart_{key}_{description}")


def download(frame: pd.DataFrame, name: str, label: str = "Download CSV", key: str = "") -> None:
    st.download_button(
        label,
        lambda: csv_bytes(frame),
        f"{name}.csv",
        "text/csv",
        key=f"download_{key}_{name}",
        on_click="ignore",
        type="tertiary",
        icon=":material/download:",
        help="Every figure at full precision.",
    )


def _file_name(title: str) -> str:
    return re.sub(r"\W+", "_", title).strip("_").lower()[:60]


def _sorts(block: Table) -> bool:
    """Whether it has figures enough for a grid, which sorts but cannot wrap a sentence."""
    rows, figures = len(block.exact), block.exact.select_dtypes("number").shape[1]
    longest = max(map(len, block.shown.to_numpy().ravel()), default=0)
    if rows > _ROWS_IN_VIEW:
        return longest <= _LONG_CELL
    return longest <= _SHORT_CELL and (
        figures >= _MANY_COLUMNS or (figures > 0 and rows > _FEW_ROWS)
    )


def _grid(block: Table, **options: Any) -> Any:
    shown, exact = block.shown.reset_index(), block.exact.reset_index(allow_duplicates=True)
    exact = exact.set_axis(shown.columns, axis=1)
    if block.exact.index.dtype.kind not in "if":
        exact[shown.columns[0]] = shown.iloc[:, 0]
    texts = {name: dict(zip(exact[name], shown[name], strict=True)) for name in shown}
    formats = {name: partial(_text_of, written) for name, written in texts.items()}
    # Left to itself, the grid cuts off a text that is much longer than those beside it.
    widths = {name: min(max(map(len, [name, *shown[name]])), _LONG_CELL) for name in shown.columns}
    columns = {
        name: st.column_config.Column(width=20 + 7 * widths[name])
        if words
        else st.column_config.Column(alignment="right")
        for name, words in zip(shown.columns[1:], block.words, strict=True)
    }
    return st.dataframe(
        exact.style.format(formats),  # type: ignore[arg-type]
        column_config=columns,
        height="content" if len(shown) <= _ROWS_IN_VIEW else "auto",
        hide_index=True,
        placeholder=MISSING,
        **options,
    )


def clickable(block: Table, key: str) -> int | None:
    """A table that sorts. Returns the number of the row whose first cell was clicked, if any."""
    st.markdown(f"**{plain(block.title)}**")
    event = _grid(block, key=f"grid_{key}", on_select="rerun", selection_mode="single-cell")
    _below_table(block, key)
    cells = event.selection.get("cells", ())
    return next((row for row, column in cells if column == block.shown.index.name), None)


def _table(block: Table, key: str) -> None:
    st.markdown(f"**{plain(block.title)}**")
    if _sorts(block):
        _grid(block)
    else:
        shown = block.shown.reset_index()
        # Streamlit aligns each cell of text to the left with an inline style.
        right = [
            {"selector": f".col{i}", "props": [("text-align", "right !important")]}
            for i, words in enumerate(block.words, 1)
            if not words
        ]
        styled = shown.map(plain).rename(columns=plain).style.set_table_styles(right)  # type: ignore[arg-type]
        st.table(styled, border="horizontal", hide_index=True)
    _below_table(block, key)


def _below_table(block: Table, key: str) -> None:
    if block.notes:
        st.caption(bullets(block.notes))
    download(
        block.exact if block.source is None else block.source, _file_name(block.title), key=key
    )


def _text_of(written: Mapping[object, str], value: object) -> str:
    return written.get(value, MISSING)


def draw(blocks: Iterable[Block], name: str = "") -> None:
    """`name` tells them from other blocks with the same titles on one page."""
    for block in blocks:
        match block:
            case str():
                sentence(block)
            case Heading():
                heading(block.text)
            case Caption():
                caption(block.text)
            case Metrics():
                figures(block.items, block.notices)
            case Box():
                warnings(block.items) if block.items else outcome(block.status, block.text)
            case Bullets():
                st.markdown(bullets(block.items))
            case Chart():
                chart(block.figure, block.name, name)
                if block.source is not None:
                    download(block.source, _file_name(block.name), key=f"chart_{name}")
            case Code():
                st.code(block.text, wrap_lines=True)
            case Formula():
                st.latex(block.text)
            case Row():
                for place, column in zip(
                    st.columns(len(block.columns)), block.columns, strict=True
                ):
                    with place:
                        draw(column, name)
            case Table() if not block.annex:
                _table(block, name)


def section(report: Report, chosen: Section, button: str | None = None) -> None:
    name = (chosen, report.estimate._outlook, report.holdings.positions)
    waits = button if chosen not in report._later else None
    drawn = jobs.on_report(
        report,
        name,
        "Computing",
        lambda progress: list(chosen._blocks(report, progress)),
        button=waits,
    )
    draw(drawn or (), chosen.key)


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
    rows = min(len(frame) + grows, 12)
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


def choice(
    label: str,
    options: Mapping[str, str],
    key: str,
    help: str,
    first: int = 0,
    *,
    hidden: bool = False,
) -> str:
    """The key of one of a few options, from a row of buttons that survives a page switch.

    `options` has the label of each key. A workspace stores the key, so a label can be reworded.
    """
    keys = list(options)
    picked = st.segmented_control(
        label,
        keys,
        default=keys[first],
        format_func=options.__getitem__,
        required=True,
        **state.kept(key),
        help=help,
        label_visibility="collapsed" if hidden else "visible",
    )
    return picked or keys[first]


def option(label: str, options: Mapping[str, str], help: str, key: str) -> str:
    """One of several options, each with its words, from a list."""
    return st.selectbox(
        label,
        list(options),
        format_func=lambda name: options[name][0].upper() + options[name][1:],
        **state.kept(key),
        help=help,
    )


def tabs(name: str, labels: Mapping[str, str], first: int = 0) -> str:
    """Tabs of which only the open one is computed, and which survive a page switch."""
    return choice("View", labels, f"view_{name}", "", first, hidden=True)


def view(name: str, **views: tuple[str, View]) -> View:
    """The function of the open tab. Each keyword is a tab's key, with its label and function."""
    return views[tabs(name, {key: label for key, (label, _) in views.items()})][1]


def how_it_works(text: str) -> None:
    with st.expander("How it works", icon=":material/function:"):
        st.markdown(text)
