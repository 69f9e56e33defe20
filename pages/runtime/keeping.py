"""Bringing a visitor's work back after a reload or a lost connection.

A cookie holds a random token, which ties the work to one browser, and the name of the piece of work
that was last in use there. The address holds neither, so a link shares neither.
"""

import re
import secrets
import threading
import time

import streamlit as st

from core.present.formats import label
from core.report import Workspace
from pages.runtime import opening, results, state, workspace
from pages.runtime.store import Store
from pages.widgets import position
from pages.widgets.markdown import plain

_SAMPLE = "sample"  # the name of work that is only some settings on a sample
_COOKIE = re.compile(r"([\w-]{43})\.(\w{1,32})", re.ASCII)
_COOKIE_DAYS = 30  # it outlives the work, so that the page can say that the work is gone
_SWEEP_SECONDS = 60
# The cookie is written again as a tab gets the focus or is reloaded, so that each tab gets its own
# work. A page that connects again is run again: its buttons belong to a session that may be gone.
_SCRIPT = """<style>div:has(> .st-key-keeping) {{display: none}}</style><span></span><script>
window.onfocus = window.onbeforeunload = () => {{
  const secure = location.protocol === "https:" ? "; Secure" : "";
  document.cookie = "{name}={value}; Max-Age={seconds}; Path=/; SameSite=Strict" + secure;
}};
window.onfocus();
window.quantailWatch ??= new MutationObserver(([change]) => {{
  if (change.target.getAttribute(change.attributeName) === "CONNECTED")
    setTimeout(() => document.querySelector(".st-key-keeping button")?.click(), 100);
}});
window.quantailWatch.observe(document.querySelector(".stApp"), {{
  attributeFilter: ["data-test-connection-state"],
}});
</script>"""


@st.cache_resource(show_spinner=False)
def _store() -> Store:
    store = Store()

    def sweep() -> None:
        while True:
            time.sleep(_SWEEP_SECONDS)
            store.expire()
            results.shared.trim()

    threading.Thread(target=sweep, name="quantail-sweep", daemon=True).start()
    return store


def _cookie_name() -> str:
    """A browser sends a cookie to every port of a machine, and each may have its own server."""
    return f"quantail_{st.get_option('server.port')}"


def _name() -> str:
    is_own = not state.is_sample() or state.value(position.USE_TABLE)
    return st.session_state["work"] if is_own else _SAMPLE


def _take_up(name: str, work: Workspace) -> None:
    opening.restore(work)
    if name != _SAMPLE:
        st.session_state.update(work=name, kept=_substance(work))


def resume() -> None:
    """Once in a session, before anything is drawn."""
    session = st.session_state
    if "token" in session:
        return
    cookie = _COOKIE.fullmatch(str(st.context.cookies.get(_cookie_name(), "")))
    token, name = cookie.groups() if cookie else ("", _SAMPLE)
    kept = _store().of(token)
    # Only a token that this server gave out is taken up again.
    session["token"] = token if kept else secrets.token_urlsafe(32)
    if cookie:
        state.renew_widgets()
    if name in kept:
        _take_up(name, kept[name])
    if name in kept and name != _SAMPLE:
        st.toast(plain(f"Your work on {kept[name].dataset.name} is back."))
    elif name != _SAMPLE:
        session["gone"] = name
    elif set(kept) - {_SAMPLE}:
        st.toast('This is a sample. Your own work is under "Kept work" in the sidebar.')


def notice() -> None:
    """Above every page, until it is dismissed or other data are loaded."""
    if "gone" in st.session_state and not state.is_sample():
        del st.session_state["gone"]
    if "gone" in st.session_state:
        with st.container(horizontal=True, vertical_alignment="center"):
            st.warning(
                "**Your earlier work is gone, and these are sample data.** It had expired or was "
                "too large to keep, or the server was restarted. Upload your saved workspace or "
                "your files on the Data page.",
                icon=":material/history_off:",
            )
            st.button(
                "Go on with the sample",
                on_click=st.session_state.pop,
                args=("gone", None),
                help="Hide this notice.",
            )


def _substance(work: Workspace) -> tuple[object, ...]:
    return work.dataset.fingerprint, work.request, work.request._presentation


def keep() -> bool:
    """Whether the work as it now stands is kept."""
    session, work = st.session_state, workspace.workspace()
    stored = _store().of(session["token"]).get(_name())
    if stored and _name() != _SAMPLE and _substance(stored) != session.get("kept"):
        session["work"] = secrets.token_hex(6)  # another tab has taken it further
    session["kept"] = _substance(work)
    return _store().put(session["token"], _name(), work)


def _erase() -> None:
    _store().erase(st.session_state["token"])
    results.shared.erase(st.session_state["token"])
    st.session_state.clear()
    st.session_state.update(token=secrets.token_urlsafe(32), routed=True)
    state.renew_widgets()
    st.toast("Your work is erased from the server. These are sample data.")


def panel() -> None:
    """Keep the work, say so in the sidebar, and set the cookie."""
    is_kept, name, token = keep(), _name(), st.session_state["token"]
    others = {key: work for key, work in _store().of(token).items() if key not in (name, _SAMPLE)}
    with st.sidebar:
        if not is_kept and name != _SAMPLE:
            st.caption("This work is not kept on the server: save it before you reload.")
        with st.popover("Kept work", icon=":material/history:", type="tertiary"):
            st.caption(
                f"The server keeps your data and settings for {_store().hours:g} hours after their "
                "last use, in its memory and for this browser alone. To keep them longer, save the "
                "workspace."
            )
            for key, work in others.items():
                st.button(
                    plain(
                        f"Go back to {work.dataset.name}, to {label(work.dataset.values.index[-1])}"
                    ),
                    key=f"kept_{key}",
                    on_click=_take_up,
                    args=(key, work),
                    help=plain(work.dataset.description),
                )
            st.button(
                "Erase my work",
                on_click=_erase,
                icon=":material/delete:",
                help="Remove all that the server keeps for this browser, and start again.",
            )
    value = f"{token}.{st.session_state.get('gone', name)}"
    with st.container(key="keeping"):
        script = _SCRIPT.format(name=_cookie_name(), value=value, seconds=86_400 * _COOKIE_DAYS)
        st.html(script, unsafe_allow_javascript=True)
        st.button("Run again", help="The browser presses this when it has connected again.")
