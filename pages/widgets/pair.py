"""The pickers that the pages on several series share."""

from collections.abc import Mapping, Sequence
from typing import TypeVar

import streamlit as st

from core.data import Dataset
from core.present.formats import Notice
from core.present.several_series import data_notices
from pages.runtime import state
from pages.widgets import blocks

T = TypeVar("T")


def _series(label: str, key: str, names: Sequence[str], help: str) -> str:
    return st.selectbox(label, names, **state.kept(state.key(key, *names)), help=help)


def pick_pair(names: Sequence[str]) -> tuple[str, str]:
    """The same series twice, if there is no other."""
    help = "With the second, it makes the pair that is studied."
    first = _series("First series", "first_series", names, help)
    if not (others := [name for name in names if name != first]):
        return first, first
    return first, _series("Second series", "second_series", others, "Any other series.")


def pick_margin(label: str, margins: Mapping[str, tuple[str, T]], help: str, key: str) -> T:
    """`margins` has the title and the model of each option."""
    titles = {name: title for name, (title, _) in margins.items()}
    return margins[blocks.option(label, titles, help, key)][1]


def pick_fit(label: str, fits: Mapping[str, T], best: T, help: str, key: str) -> T:
    """In the sidebar, the best of a ranking or any other of its fits."""
    titles = sorted(fits)
    options = {"best": "the best"} | {title: title for title in titles}
    with st.sidebar:
        return fits.get(blocks.option(label, options, help, state.key(key, *titles)), best)


def notices_of(dataset: Dataset, names: Sequence[str]) -> list[Notice]:
    return state.remember(("notices", dataset, tuple(names)), lambda: data_notices(dataset, names))


def usual_series(dataset: Dataset) -> list[str]:
    """Those that have returns, less any so young that they would cut the others short."""
    lengths = dataset.values[dataset._named("prices", "returns") or dataset.names].count()
    long = lengths[lengths >= lengths.max() / 2]
    return list((long if len(long) > 1 else lengths).index)
