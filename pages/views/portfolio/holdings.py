"""The table of positions, typed in or read from a file, and the user's exchange rates."""

import io
from collections.abc import Callable
from typing import Any

import pandas as pd
import streamlit as st

from core import InputError, data
from core.portfolio import read_positions
from core.present.choices import POSITION_KINDS, with_later_rates
from core.present.formats import listing
from pages.runtime import state, workspace
from pages.widgets import blocks, position
from pages.widgets.markdown import plain

_MOST_AT_FIRST = 10
_TITLES = {"weights": "Weight (%)", "amounts": "Amount", "quantities": "Quantity"}
# The terms that the table shows: each one's type, its header in the table and in a file, and help.
_TERMS: dict[str, tuple[type, str, str]] = {
    "kind": (object, "Size is", "For a line whose size is not of the same kind as the others."),
    "currency": (object, "Currency", "Of the quotes and the amount, as USD. GBp is pence."),
    "hedged": (bool, "Hedged", "Its currency is hedged, so that it earns its local return."),
    "multiplier": (float, "Multiplier", "Of a future: what one contract gains per point."),
    "duration": (float, "Duration", "Of a bond, in years. Its series is then a yield."),
    "proxy": (object, "Proxy", "The series that fills its gaps, or stands for it if it has none."),
    "group": (object, "Group", "Any label, to add up contributions and stress losses by."),
    "series": (object, "Paired with", "Its series, if that has another name."),
    "left_out": (bool, "Left out", "It is not measured, and the report says so."),
}


def _equal_weights(names: list[str]) -> position.Rows:
    return [(name, 100 / len(names)) for name in names]


def _holdable() -> list[str]:
    return state.dataset()._named("prices", "returns") or state.dataset().names


def _first_rows() -> position.Rows:
    """The portfolio in the other pages' sidebar, or else equal weights."""
    positions, _ = state.value(state.key("positions"), (None, None))
    if (
        positions
        and len(positions.sizes) > 1
        and set(positions.sizes) <= set(state.dataset().names)
    ):
        return [(name, 100 * weight) for name, weight in positions.sizes.items()]
    return _equal_weights(_holdable()[:_MOST_AT_FIRST])


def _hold_all() -> None:
    state.put(position.ROWS, _equal_weights(_holdable()))
    position.amend_lines([])


def _offer_all(rows: position.Rows) -> None:
    names = _holdable()
    if len(names) > len(rows) and rows == _equal_weights(names[:_MOST_AT_FIRST]):
        st.warning(
            f"The table starts with only the first {len(rows)} of the {len(names):,} series."
        )
        st.button(f"Hold all {len(names):,}", on_click=_hold_all, help="In equal weights.")


def _upload(label: str, name: str, help: str, use: Callable[[io.BytesIO], None]) -> None:
    """A file that was used leaves the box, and one that cannot be used says why."""
    version = st.session_state.get(f"{name}_files", 0)
    if file := st.file_uploader(label, key=f"{name}_file_{version}", help=help):
        stream = io.BytesIO(file.getvalue())
        stream.name = file.name
        try:
            use(stream)
        except InputError as error:
            st.error(plain(f"{error} The table is unchanged."), icon=":material/error:")
        else:
            st.session_state[f"{name}_files"] = version + 1
            st.rerun()


def _use_positions(file: io.BytesIO) -> None:
    positions, earlier = read_positions(file), workspace.request().positions
    if earlier and state.history():
        positions = positions.following(earlier)
    st.session_state["uploaded_positions"] = positions


def _use_rates(file: io.BytesIO) -> None:
    rates = data.read_rates(file)
    state.restate(lambda dataset: with_later_rates(dataset, rates))


def _files() -> None:
    left, right = st.columns(2, gap="medium")
    with left:
        text = "Your broker's or fund's own file, or a list with a Weight, Amount or Quantity."
        _upload("Or upload them", "position", text, _use_positions)
    with right:
        text = "Dates, and columns such as EURUSD. Without it, Yahoo's or the ECB's rates serve."
        _upload("Your own exchange rates", "rate", text, _use_rates)
    notes = list(state.value(position.NOTES, ()))
    notes += [
        f"Rates from {table.name}: {listing(table.names)}." for table in state.dataset().rates
    ]
    if notes:
        st.caption(blocks.bullets(notes))


def _frame(rows: position.Rows) -> pd.DataFrame:
    terms = state.value(position.TERMS, {})
    frame = pd.DataFrame(rows, columns=["name", "size"]).astype({"name": object, "size": float})
    for term, (kind, _, _) in _TERMS.items():
        frame[term] = pd.Series([terms.get(name, {}).get(term) for name, _ in rows], dtype=kind)
    return frame


def _columns(kind: str, rows: position.Rows) -> dict[str, Any]:
    names, config = state.dataset().names, st.column_config
    lines = list(dict.fromkeys([*names, "Cash", *(name for name, _ in rows if name)]))
    size_help = "Negative for a short. An amount with no currency is in the base currency."
    columns = {
        "name": config.SelectboxColumn("Series", options=lines),
        "size": config.NumberColumn(_TITLES[kind], help=size_help, format="localized"),
    }
    options = {"kind": list(POSITION_KINDS[1:]), "proxy": names, "series": [*names, "Cash"]}
    for term, (form, title, text) in _TERMS.items():
        if term in options:
            columns[term] = config.SelectboxColumn(title, options=options[term], help=text)
        elif form is object:
            columns[term] = config.TextColumn(title, help=text)
        else:
            columns[term] = config.Column(title, help=text)
    return columns


def _store(edited: pd.DataFrame) -> None:
    """A line keeps the terms that the table does not show, such as its other names."""
    earlier, rows, terms = state.value(position.TERMS, {}), [], {}
    for line in edited.dropna(subset=["name", "size"], how="all").to_dict("records"):
        name = "" if pd.isna(line["name"]) else str(line["name"])
        rows.append((name, float("nan" if pd.isna(line["size"]) else line["size"])))
        hidden = {
            term: value for term, value in earlier.get(name, {}).items() if term not in _TERMS
        }
        shown = {term: line[term] for term in _TERMS if pd.notna(line[term]) and line[term]}
        if hidden or shown:
            terms[name] = hidden | shown
    state.put(position.ROWS, rows)
    state.put(position.TERMS, terms)


def _as_file(kind: str) -> pd.DataFrame:
    """The table as `read_positions` reads it."""
    lines, stated_in = {}, state.value(position.STATED_IN, "")
    for name, size in state.value(position.ROWS):
        terms = state.value(position.TERMS, {}).get(name, {})
        line = {_TITLES[terms.get("kind", kind)]: size}
        line |= {title: terms[term] for term, (_, title, _) in _TERMS.items() if term in terms}
        line.pop("Size is", None)
        currency = terms.get("amount_currency") or ("" if "currency" in terms else stated_in)
        lines[name] = line | (
            {"Amount currency": currency} if currency and kind != "weights" else {}
        )
    return pd.DataFrame.from_dict(lines, "index").rename_axis("Series")


def _use() -> None:
    state.preset({position.USE_TABLE: True})


def edit() -> None:
    if positions := st.session_state.pop("uploaded_positions", None):
        position.set_table(positions)
    rows = state.value(position.ROWS)
    rows = _first_rows() if rows is None else rows
    _offer_all(rows)
    with st.container(horizontal=True, vertical_alignment="bottom", gap="medium"):
        kind = blocks.choice(
            "Sizes are",
            {kind: kind.capitalize() for kind in POSITION_KINDS},
            position.KIND,
            "The numbers stay as typed. Quantities are valued at the latest traded prices.",
        )
        st.toggle(
            "Use them on every risk page",
            help="The Overview, Value at Risk, Backtest and Report pages.",
            **state.kept(position.USE_TABLE),
        )
        if state.source().name in data.SAMPLES.values():
            st.button(
                "Open the sample book",
                on_click=position.load_sample,
                args=("book",),
                type="tertiary",
                icon=":material/account_balance_wallet:",
                help="Currencies, cash, a future, a bond, and young and dead holdings, in place of "
                "this sample and this table.",
            )
    _store(blocks.editor("positions", _frame(rows), _columns(kind, rows), _use, grows=True))
    blocks.download(_as_file(kind), "positions")
    _files()
