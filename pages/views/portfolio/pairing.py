"""Settling the lines of the table that match no series."""

from difflib import SequenceMatcher

import streamlit as st

from core import InputError, data
from core.portfolio import Positions
from core.present.choices import is_option, side_by_side, unmatched
from core.present.formats import count
from pages.runtime import navigation, state
from pages.widgets import position
from pages.widgets.markdown import plain

_MOST_AT_ONCE = 8
_LEAVE, _SAME, _PROXY = "Leave it out", "It is ", "Use as its proxy: "


def _apply(name: str, key: str) -> None:
    choice = st.session_state[key] or ""
    if choice == _LEAVE:
        position.amend_lines([name], left_out=True)
    elif choice.startswith(_PROXY):
        position.amend_lines([name], proxy=choice.removeprefix(_PROXY))
    elif choice:
        position.amend_lines([name], series=choice.removeprefix(_SAME))


def _ask(name: str, positions: Positions, series: list[str]) -> None:
    aliases = positions.terms[name].aliases if name in positions.terms else ()
    names = [text.casefold() for text in (name, *aliases)]

    def distance(other: str) -> tuple[bool, float]:
        likeness = max(SequenceMatcher(None, text, other.casefold()).ratio() for text in names)
        return other in positions.sizes, -likeness

    series = sorted(series, key=distance)
    same = [] if any(map(is_option, [name, *aliases])) else [_SAME + other for other in series]
    key = f"pairing_{name}_{st.session_state.get('tables_set', 0)}"
    st.selectbox(
        plain(", ".join([name, *aliases[:1]])),
        [*same, _LEAVE, f"{_SAME}Cash", *(_PROXY + other for other in series)],
        None,
        key=key,
        on_change=_apply,
        args=(name, key),
        placeholder="Choose what it is",
        help="A proxy stands for the whole amount. For an option, type its delta as that amount.",
    )


def _download(names: list[str], positions: Positions) -> None:
    """The lines' names are taken for tickers. A sample is replaced, and other data are added to."""
    source = state.source()
    tickers = [name for name in names if " " not in name]
    if not tickers:
        raise InputError("None of these lines is named by a ticker or an ISIN.")
    with st.spinner("Asking Yahoo"):
        if source.name in data.SAMPLES.values() or not source.dated:
            state.load(data.download(tickers))
            st.session_state["uploaded_positions"] = positions
        else:
            if source.frequency != "daily":
                raise InputError("Downloaded prices can be added only to daily data.")
            prices = data.download(
                tickers, str(source.values.index[0]), str(source.values.index[-1])
            )
            state.restate(lambda dataset: side_by_side(dataset, prices))
    st.rerun()


def settle() -> None:
    """Ask about each such line. The page waits until there is none."""
    positions, dataset = position.table_positions(), state.dataset()
    if not (names := unmatched(positions, dataset)):
        return
    st.warning(
        f"No series matches {count(len(names), 'line')} of the positions. Nothing is dropped "
        "unless you say so.",
        icon=":material/link_off:",
    )
    columns = st.columns(2)
    for place, name in enumerate(names[:_MOST_AT_ONCE]):
        with columns[place % 2]:
            _ask(name, positions, dataset.names)
    with st.container(horizontal=True):
        wanted = st.button(
            "Download them from Yahoo", help="By their names. It needs the internet."
        )
        st.button(
            "Leave them all out",
            on_click=position.amend_lines,
            args=(names,),
            kwargs={"left_out": True},
            help="The report will say how much of the book it covers.",
        )
    if wanted:
        _download(names, positions)
    raise navigation.Waiting
