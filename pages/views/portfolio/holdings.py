"""The table of positions: typed in, or read from a file."""

import io

import pandas as pd
import streamlit as st

from core import InputError
from core.portfolio import read_positions
from core.present.choices import POSITION_KINDS
from pages.runtime import state
from pages.widgets import blocks, position
from pages.widgets.markdown import plain

_MOST_AT_FIRST = 10
_TITLES = {"weights": "Weight (%)", "amounts": "Amount", "quantities": "Quantity"}


def _first_rows() -> position.Rows:
    """The portfolio in the other pages' sidebar, or else equal weights."""
    names = state.dataset().names
    held, _ = state.value(state.key("positions"), (None, None))
    if held and len(held.sizes) > 1 and set(held.sizes) <= set(names):
        return [(name, 100 * weight) for name, weight in held.sizes.items()]
    return [(name, 100 / min(len(names), _MOST_AT_FIRST)) for name in names[:_MOST_AT_FIRST]]


def _upload() -> None:
    version = st.session_state.get("position_files", 0)
    file = st.file_uploader(
        "Or upload them",
        key=f"position_file_{version}",
        help=(
            "CSV or a spreadsheet, with a column of series and one headed Weight, Amount or "
            "Quantity."
        ),
    )
    if file:
        stream = io.BytesIO(file.getvalue())
        stream.name = file.name
        try:
            positions = read_positions(stream)
        except InputError as error:
            st.error(plain(f"{error} The table is unchanged."), icon=":material/error:")
        else:
            st.session_state.update(position_files=version + 1, uploaded_positions=positions)
            st.rerun()


def _use() -> None:
    state.preset({position.USE_TABLE: True})


def edit() -> None:
    if positions := st.session_state.pop("uploaded_positions", None):
        position.set_table(positions)
    names, rows = state.dataset().names, state.value(position.ROWS, None)
    left, right = st.columns([3, 2], gap="medium")
    with right:
        kind = (
            st.segmented_control(
                "Sizes are",
                POSITION_KINDS,
                default=POSITION_KINDS[0],
                required=True,
                format_func=str.capitalize,
                help="The numbers stay as typed. Quantities are valued at the latest prices.",
                **state.kept(position.KIND),
            )
            or POSITION_KINDS[0]
        )
        _upload()
    rows = _first_rows() if rows is None else rows
    with left:
        edited = blocks.editor(
            "positions",
            pd.DataFrame(rows, columns=["series", "size"]).astype(
                {"series": object, "size": float}
            ),
            {
                "series": st.column_config.SelectboxColumn(
                    "Series",
                    options=list(dict.fromkeys([*names, *(name for name, _ in rows if name)])),
                ),
                "size": st.column_config.NumberColumn(
                    _TITLES[kind], help="Negative for a short.", format="localized"
                ),
            },
            on_change=_use,
            grows=True,
        )
    rows = [
        ("" if pd.isna(name) else str(name), float(size))
        for name, size in edited.dropna(how="all").astype({"size": float}).itertuples(index=False)
    ]
    state.put(position.ROWS, rows)
    with left, st.container(horizontal=True, vertical_alignment="center"):
        st.toggle(
            "Use them on every risk page",
            help="The Overview, Value at Risk, Backtest and Report pages.",
            **state.kept(position.USE_TABLE),
        )
        blocks.download(
            pd.DataFrame(rows, columns=["Series", _TITLES[kind]]).set_index("Series"), "positions"
        )
