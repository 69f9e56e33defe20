"""What a visitor can take away from any page: its script, and the whole workspace."""

from dataclasses import replace
from functools import partial
from typing import Any

import streamlit as st

from core.present.registry import DEFAULT, SECTIONS
from core.present.scripts import WORKSPACE_FILE, script
from core.report import Request, Workspace, sections
from pages.runtime import state

_MOST_CELLS = 10_000_000
REPORTED = state.key("reported")  # whether a VaR of these data has been seen
_USUAL = Request(window="auto")


def request() -> Request:
    """What the risk pages last asked for."""
    asked: Request = state.value("request", _USUAL)
    positions, names = state.value(state.key("positions"), (None, ()))
    return replace(
        asked,
        limit=asked.limit if state.value(state.key("limit")) else None,  # other data have none
        title=state.value("report_title", "").strip(),
        author=state.value("report_author", "").strip(),
        benchmark=state.value(state.key("benchmark")) or "",
        positions=positions if names is None or names == tuple(state.dataset().names) else None,
    )


def amend(**changes: Any) -> None:
    state.put("request", replace(state.value("request", _USUAL), **changes))


def _section_key(key: str) -> str:
    """Stress tests name the positions, and so last only while those do."""
    positions = request().positions
    return state.key(
        f"section_{key}", *(sorted(positions.sizes) if key == "stress" and positions else ())
    )


def add_report_section(section: sections.Section) -> None:
    """Let the report show a page's result as it stands there."""
    state.put(_section_key(section.key), section)


def report_section(key: str) -> sections.Section:
    section: sections.Section = state.value(_section_key(key), SECTIONS[key])
    if isinstance(section, sections.Allocation | sections.WalkForward) and section.mandate:
        return replace(section, mandate=replace(section.mandate, level=request().level))
    return section


def chosen_sections() -> tuple[sections.Section, ...]:
    keys = state.value("report_sections", [one.key for one in DEFAULT])
    return tuple(report_section(key) for key in SECTIONS if key in keys)


def code(*parts: str) -> None:
    with st.expander("Python code", icon=":material/code:"):
        st.code(text := script(state.dataset(), "\n".join(parts)), wrap_lines=True)
        st.download_button(
            "Download the script",
            text,
            "quantail_script.py",
            "text/x-python",
            on_click="ignore",
            type="tertiary",
            icon=":material/download:",
            help="It needs only the quantail package.",
        )


def workspace() -> Workspace:
    settings = {
        name: setting
        for name, setting in state.settings().items()
        if name not in ("pasted", "view_source") and not name.startswith("option_")
    }
    stages = {"source": state.source(), "original": state.original()}
    return Workspace(
        state.dataset(), request(), chosen_sections(), stages, settings, history=state.history()
    )


def _saved(work: Workspace) -> bytes:
    return work.recorded().to_bytes()


def save_button() -> None:
    large = state.original().values.size > _MOST_CELLS
    st.sidebar.download_button(
        "Save workspace",
        partial(_saved, workspace()),
        WORKSPACE_FILE,
        "application/zip",
        on_click="ignore",
        icon=":material/save:",
        disabled=large,
        help=f"A workspace holds up to {_MOST_CELLS:,} values."
        if large
        else "One file with the data, the settings and the VaR. The Data page opens it.",
    )
