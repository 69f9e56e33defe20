"""The choice of a pair of series, for the pages on several series."""

from collections.abc import Sequence

import streamlit as st

from core.data import Dataset
from core.present.formats import Notice
from core.present.several_series import data_notices
from pages.runtime import state


def _series(label: str, key: str, names: Sequence[str], help: str) -> str:
    return st.selectbox(label, names, **state.kept(state.key(key, *names)), help=help)


def pick_pair(names: Sequence[str]) -> tuple[str, str]:
    """The same series twice, if there is no other."""
    help = "With the second, it makes the pair that is studied."
    first = _series("First series", "first_series", names, help)
    if not (others := [name for name in names if name != first]):
        return first, first
    return first, _series("Second series", "second_series", others, "Any other series.")


def notices_of(dataset: Dataset, names: Sequence[str]) -> list[Notice]:
    return state.remember(("notices", dataset, tuple(names)), lambda: data_notices(dataset, names))
