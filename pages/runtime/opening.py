"""Putting a workspace in place of the visitor's own."""

import pandas as pd
import streamlit as st

from core.portfolio import Positions
from core.present.choices import DEFAULT_MODEL
from core.report import Request, Workspace
from core.report.links import Narrowing
from pages.runtime import state, workspace
from pages.widgets import position, risk_method


def set_narrowing(narrowing: Narrowing) -> None:
    """The Data page's sidebar, which would otherwise undo the choice of series and dates."""
    source, (names, start, end, rhythm) = state.source(), narrowing
    state.preset({state.key("kept"): names or [], state.key("resample"): rhythm})
    for name, edge in (("from", start), ("to", end)):
        if edge is not None:
            state.preset(
                {state.range_key(name): pd.Timestamp(edge).date() if source.dated else int(edge)}
            )


def _set_positions(held: Positions | None) -> None:
    names, (shown, _) = state.dataset().names, state.value(state.key("positions"), (None, None))
    in_table = state.value(position.USE_TABLE)
    if held is None or (held == shown and in_table):
        return
    if held == shown and set(held.sizes) <= set(names):
        state.preset({state.key("held", *names): list(held.sizes)})
        state.put(state.key("positions"), (held, tuple(names)))
    elif held != shown or len(held.sizes) > 1:  # one series that is gone gives way to the first
        position.set_table(held)
        state.put(state.key("positions"), (held, None))


def _set_question(request: Request) -> None:
    workspace.amend(**vars(request) | {"positions": None})
    risk_method.adopt_method(request.method, request.window)
    state.preset(
        {
            "level": round(100 * request.level, 8),
            "horizon": request.horizon,
            "seed": request.seed,
            "report_title": request.title,
            "report_author": request.author,
            state.key("limit"): str(request.limit or ""),
            state.key("benchmark"): request.benchmark or None,
            state.key("common_dates"): request.common_dates,
        }
    )
    if request.rival_quantile:
        state.preset({"quantile": request.rival_quantile})
    model = getattr(request.method, "model", None)
    if model == DEFAULT_MODEL and state.chosen_model() != model:
        state.preset({"own_model": False})
    elif model not in (None, DEFAULT_MODEL):
        state.put("model", model)
        state.preset({"own_model": True})


def restore(saved: Workspace) -> None:
    stages = saved._stages
    state.load(stages["original"], saved._controls, saved.history)
    state.revise(stages["source"])
    state.narrow(saved.dataset)
    if saved._is_in_step:
        return
    # A script or a command saved it, or its data have changed: the controls must follow.
    set_narrowing(saved._narrowing)
    _set_question(saved.request)
    _set_positions(saved.request.positions)
    state.preset({"report_sections": [one.key for one in saved.sections]})
    for section in saved.sections:
        workspace.add_report_section(section)


def carry_on(changed: Workspace) -> None:
    """`restore`, for the visitor's own work with more or fewer data."""
    name = st.session_state["work"]
    restore(changed)
    st.session_state["work"] = name
