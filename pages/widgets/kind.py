"""Settling a guess at what the values are, in one click."""

import streamlit as st

from core.present.choices import KINDS, Kind
from pages.runtime import state

_OTHER: dict[Kind, Kind] = {"prices": "levels", "returns": "levels", "levels": "prices"}
_MEANINGS = {
    "prices": "Something that can be held, so that its returns are gains and losses.",
    "returns": "The gains and losses of something that is held.",
    "levels": "A rate, a count or any other value that cannot be held. It has no VaR.",
}


def _settle(kind: Kind) -> None:
    if kind == state.source().kind:
        state.restate(lambda dataset: dataset._as_kind(kind))
    else:
        state.load(state.source()._as_kind(kind))


def buttons() -> None:
    """One to confirm the kind that was guessed, and one to change it."""
    guessed = state.source().kind
    with st.container(horizontal=True):
        for answer, kind in (("Yes", guessed), ("No", _OTHER[guessed])):
            st.button(
                f"{answer}, they are {KINDS[kind]}",
                on_click=_settle,
                args=(kind,),
                help=_MEANINGS[kind],
            )
