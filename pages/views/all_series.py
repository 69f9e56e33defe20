"""The parts of the All series page."""

import pandas as pd
import streamlit as st

from core import batch
from core.present import all_series
from core.report import Request
from pages.runtime import jobs, navigation, state
from pages.widgets import blocks, question

_AT_ONCE = 12  # series; more take over five seconds


def pick_request() -> Request:
    with st.sidebar:
        return question.pick_request(state.dataset()._frequency.unit)


def measured(request: Request) -> pd.DataFrame:
    dataset = state.dataset()
    rows = min(len(dataset.values), request._length)
    slow = len(dataset.names) > _AT_ONCE or question.is_slow(request, rows, 1)
    table = jobs.run(
        ("all series", dataset, request, request.rival_quantile),
        "Measuring every series",
        lambda progress: batch.measure_each(dataset, request, progress=progress),
        button=f"Measure the {len(dataset.names):,} series" if slow else None,
    )
    if table is None:
        st.caption("This takes several seconds or more, so it waits for the button.")
        raise navigation.Waiting
    return table


def open_on_click(table: pd.DataFrame) -> None:
    """The table. A click on a row opens that series, and leaves the positions alone."""
    clicked = blocks.clickable(all_series.rows(table), "all_series")
    st.caption("Click a header to sort, and a name to open that series on the Volatility page.")
    if notices := all_series.notices(table):
        with st.expander("The notices in full", icon=":material/info:"):
            st.markdown(blocks.bullets(notices))
    if clicked is not None:
        state.preset({state.key("series", *state.dataset().names): table["series"].iloc[clicked]})
        navigation.go("volatility")
