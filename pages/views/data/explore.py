"""The charts and tables of the Data page."""

import pandas as pd
import streamlit as st

from core import data
from core.present import datasets
from core.present.formats import label
from pages.runtime import navigation, state
from pages.widgets import blocks

_PREVIEW_ROWS = 2000
_VIEWS = {
    "history": "History",
    "returns": "Returns",
    "drawdown": "Drawdown",
    "statistics": "Statistics",
    "stylised_facts": "Stylised facts",
    "correlations": "Correlations",
    "table": "Table",
    "how_it_was_read": "How it was read",
}


def _moves(dataset: data.Dataset, log: bool) -> pd.DataFrame:
    return state.remember(("moves", dataset, log), lambda: datasets.moves_of(dataset, log))


def _history_settings(dataset: data.Dataset) -> tuple[bool, bool]:
    """Whether to rebase the series, and whether to use a log scale."""
    if dataset.kind == "levels":
        return False, False
    values = datasets.drawn(dataset).values
    positive = dataset.kind == "returns" or not (values <= 0).any(axis=None)
    with st.container(horizontal=True):
        rebase = dataset.kind == "returns" or st.toggle(
            "Rebase to 100",
            len(dataset.names) > 1,
            **state.kept(state.key("rebase")),
            help="At the first date that all the series share.",
        )
        log_axis = st.toggle(
            "Log scale",
            **state.kept("log_axis"),
            disabled=not positive,
            help="Equal moves in percent look equal.",
        )
    return rebase, log_axis and positive


def _stylised_facts(dataset: data.Dataset, log: bool) -> None:
    name = st.selectbox(
        "Series to describe",
        dataset.names,
        **state.kept(state.key("described", *dataset.names)),
        help="On its own dates.",
        width=320,
    )
    series = state.remember(("series", dataset, name), lambda: dataset.select(name))
    moves = _moves(series, log)[name].dropna()
    if len(moves) >= datasets.MIN_DESCRIBED and moves.std() > 0:
        blocks.draw(datasets.stylised_facts(series, moves, state.source().names))
    else:
        st.info(f"These charts need at least {datasets.MIN_DESCRIBED} observations that vary.")


def _table(dataset: data.Dataset, log: bool) -> None:
    """A plain grid, since writing each of so many cells as text would take seconds."""
    st.markdown("**Cleaned data**")
    values = dataset.values
    if len(values) > _PREVIEW_ROWS:
        blocks.caption(
            f"The first and last {_PREVIEW_ROWS // 2:,} rows. The download has them all."
        )
        values = pd.concat([values.head(_PREVIEW_ROWS // 2), values.tail(_PREVIEW_ROWS // 2)])
    st.dataframe(
        (values.rename(index=label) if dataset.dated else values).iloc[:, :100], placeholder=""
    )
    with st.container(horizontal=True, gap="medium"):
        blocks.download(dataset.values, "cleaned_data", "Download the cleaned data")
        if dataset.kind != "levels":
            with navigation.explained():
                blocks.download(
                    dataset.returns(log), "aligned_returns", "Download the returns on common dates"
                )


def views(dataset: data.Dataset, log: bool) -> None:
    offered, loaded = dict(_VIEWS), state.source().names
    if dataset.kind == "levels":
        del offered["returns"], offered["drawdown"]
    if len(dataset.names) == 1:
        del offered["correlations"]
    view = blocks.tabs("data", offered)
    with navigation.explained(), st.spinner("Computing"):
        match view:
            case "history":
                blocks.draw(datasets.history(dataset, loaded, *_history_settings(dataset)))
            case "returns":
                blocks.draw(datasets.returns(dataset, _moves(dataset, log), log, loaded))
            case "drawdown":
                blocks.draw(datasets.drawdown(dataset, loaded))
            case "statistics":
                blocks.draw(datasets.statistics(dataset, _moves(dataset, log), log))
            case "stylised_facts":
                _stylised_facts(dataset, log)
            case "correlations":
                blocks.draw(datasets.correlations(dataset, log))
            case "table":
                _table(dataset, log)
            case "how_it_was_read":
                blocks.draw(datasets.origins(dataset))
