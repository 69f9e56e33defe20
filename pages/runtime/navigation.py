"""The list of pages, and the frame that each one runs in."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import streamlit as st
from streamlit.navigation.page import Page

from core import QuantailError
from pages.runtime import keeping, sharing, state, warming, workspace
from pages.widgets import kind
from pages.widgets.markdown import plain

_FOLDER = Path(__file__).resolve().parents[1]
# A page's name is its file and its address. Pages have no icons: Streamlit would fetch each one
# from Google's servers, for the browser's tab.
_SECTIONS = {
    "Start": {"overview": "Overview", "data": "Data", "all_series": "All series"},
    "One series": {
        "box_jenkins": "Box-Jenkins",
        "volatility": "Volatility",
        "heavy_tails": "Heavy tails",
        "diagnostics": "Diagnostics",
    },
    "Several series": {"copulas": "Copulas", "dynamic_dependence": "Dynamic dependence"},
    "Risk": {
        "value_at_risk": "Value at Risk",
        "backtest": "Backtest",
        "portfolio": "Portfolio",
        "report": "Report",
    },
    "Classroom": {"simulator": "Simulator", "replications": "Replications"},
}
_PAGES = {name: entry for section in _SECTIONS.values() for name, entry in section.items()}
_HOME = "overview"
# Streamlit leaves wide empty bands around the page, which a 720-line projector cannot spare.
# The container of a finished job would leave a gap.
# On a phone, a table scrolls sideways rather than break its numbers.
_STYLE = """<style>
.stMainBlockContainer {padding-top: 4rem; padding-bottom: 3rem}
[data-testid=stLayoutWrapper]:has(> .stVerticalBlock:empty),
[data-testid=stLayoutWrapper]:has(> .stVerticalBlock > .stElementContainer > .stEmpty):not(
  :has(.stElementContainer > :not(.stEmpty))) {display: none}
@media (max-height: 800px) {
  .stMainBlockContainer h1 {font-size: 1.75rem; padding-block: 0 0.5rem}
  .stMainBlockContainer h3 {font-size: 1.25rem; padding-block: 0.25rem 0.5rem}
}
@media (min-width: 736px) {.stMainBlockContainer {padding-inline: 2rem}}
@media (max-width: 735px) {
  [data-testid=stTable] table {width: max-content; min-width: 100%}
  [data-testid=stTable] td {max-width: 15rem}
}
</style>"""


class Waiting(Exception):
    """Ends a page that waits for a click. `st.stop` would leave its settings unsaved."""


def _page(name: str) -> Page:
    home = name == _HOME
    return st.Page(
        _FOLDER / f"{name}.py", title=_PAGES[name], url_path="home" if home else name, default=home
    )


def _go_home() -> None:
    st.switch_page(_page(_HOME), query_params=st.query_params.to_dict())


def route() -> Page:
    warming.start()
    st.session_state["routed"] = True
    sections = {title: [_page(name) for name in names] for title, names in _SECTIONS.items()}
    # The default page lives at "/", and this keeps its name working as an address too.
    sections["Start"].append(st.Page(_go_home, url_path=_HOME, title="Home", visibility="hidden"))
    return st.navigation(sections, position="top")


def go(name: str) -> None:
    st.switch_page(_page(name))


def link(name: str, label: str | None = None) -> None:
    st.page_link(_page(name), label=label, icon=":material/arrow_forward:")


@contextmanager
def explained(*, ending: bool = False) -> Iterator[None]:
    """Show why a part of a page cannot work, and carry on after it unless that is its `ending`."""
    try:
        yield
    except QuantailError as error:
        st.error(plain(str(error)), icon=":material/error:")
        if ending:
            raise Waiting from None


@contextmanager
def page(name: str) -> Iterator[None]:
    if not st.session_state.get("routed"):
        # On a fresh server a direct link runs the page's file and skips app.py.
        route()
        st.rerun()
    st.set_page_config(
        page_title=f"{_PAGES[name]} · Quantail", page_icon=str(_FOLDER / "runtime" / "icon.svg")
    )
    keeping.resume()
    has_own_link = name in _SECTIONS["Classroom"]
    with st.container():
        if not has_own_link:
            sharing.open_link()
    state.enter(name)
    keeping.keep()  # the connection may drop before the page is done
    st.html(_STYLE)
    st.logo(str(_FOLDER / "runtime" / "logo.svg"), size="large")
    st.title(_PAGES[name], anchor=False)
    keeping.notice()
    try:
        with state.noting() as read:
            yield
    except Waiting:
        pass
    except QuantailError as error:
        st.error(plain(str(error)), icon=":material/error:")
        if state.value(sharing.SIMULATED) and state.dataset().kind == "levels":
            st.caption(
                "This simulation gives plain levels. A GARCH, copula or DCC process gives returns."
            )
        if name in ("overview", *_SECTIONS["Risk"]) and state.dataset().kind == "levels":
            if state.dataset()._guesses:
                st.caption(plain(state.dataset()._guesses[0]))
                kind.buttons()
            link("box_jenkins", "Model and forecast these levels")
        if name != "data":
            link("data", "Change the data")
    except Exception:
        logging.getLogger("quantail").exception("The %s page failed", name)
        st.error(
            "Quantail met an unexpected fault on this page. Your data and settings are kept, and "
            "the details are in the server's log."
        )
    workspace.save_button()
    if not has_own_link:
        sharing.button(name, read)
    keeping.panel()
    warming.first_page_is_up.set()
