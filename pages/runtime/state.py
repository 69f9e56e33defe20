"""What a visitor's session remembers: the data, the settings, and recent results.

A setting's name is part of the workspace format: keep it, or migrate it when a workspace opens.
"""

import hashlib
import secrets
import time
from collections import OrderedDict
from collections.abc import Callable, Hashable, Iterator, Mapping
from contextlib import contextmanager
from typing import Any, Literal, TypedDict, TypeVar, cast

import streamlit as st

from core import data
from core.garch import Garch
from core.report import PastReport
from pages.runtime import workers

T = TypeVar("T")

_RESULTS_KEPT = 48
_OF_DATA = "@"  # ends the name of a setting that other data would not suit


class Kept(TypedDict):
    key: str
    persist_state: Literal["session"]


@st.cache_resource(show_spinner=False)
def sample(name: str) -> data.Dataset:
    return data.sample(name)


def source() -> data.Dataset:
    """The data as loaded, with any repairs. Every setting and result is read through this."""
    if workers.is_in_job.get():  # it would find the defaults of an empty session
        raise RuntimeError("A job cannot read the session: read the value before the job.")
    if "source" not in st.session_state:
        load(sample("markets"))
    return cast(data.Dataset, st.session_state["source"])


def dataset() -> data.Dataset:
    """The series, dates and frequency chosen on the Data page."""
    source()
    return cast(data.Dataset, st.session_state["dataset"])


def is_sample() -> bool:
    titles = {title: name for name, title in data.SAMPLES.items()}
    return original().name in titles and original() is sample(titles[original().name])


def history() -> tuple[PastReport, ...]:
    source()
    return cast(tuple[PastReport, ...], st.session_state["history"])


def renew_widgets() -> None:
    """Give every widget a new key, since a browser may still send the values of a lost session."""
    st.session_state.update(dict.fromkeys(["loads", "openings", "tables_set"], time.time_ns()))


def load(
    new: data.Dataset, saved: Mapping[str, Any] | None = None, past: tuple[PastReport, ...] = ()
) -> None:
    """Start again on other data, with the settings that do not depend on them, or `saved` ones."""
    session = st.session_state
    if saved is None:
        lasting = {
            name: setting
            for name, setting in session.get("settings", {}).items()
            if not name.endswith(_OF_DATA)
        }
        widgets = {name for name in session.get("widgets", ()) if not name.endswith(_OF_DATA)}
    else:
        lasting, widgets = dict(saved), set()
        session["openings"] = session.get("openings", 0) + 1
    session.update(
        original=new,
        source=new,
        dataset=new,
        history=past,
        work=secrets.token_hex(6),  # its name, for as long as the server keeps it
        loads=session.get("loads", 0) + 1,
        results=OrderedDict(),
        settings=lasting,
        widgets=widgets,
    )


def revise(new: data.Dataset) -> None:
    st.session_state.update(source=new, dataset=new)


def restate(change: Callable[[data.Dataset], data.Dataset]) -> None:
    """Make one change to the data as read, as repaired and as narrowed, and keep the settings."""
    stages = {name: st.session_state[name] for name in ("original", "source", "dataset")}
    changed = {stage: change(stage) for stage in stages.values()}
    st.session_state.update({name: changed[stage] for name, stage in stages.items()})


def original() -> data.Dataset:
    source()
    return cast(data.Dataset, st.session_state["original"])


def narrow(view: data.Dataset) -> None:
    st.session_state["dataset"] = view


def _lasting(part: object) -> object:
    """The same in every process, which a hash or an address is not."""
    if isinstance(part, tuple):
        return [_lasting(one) for one in part]
    return part.fingerprint if isinstance(part, data.Dataset) else str(part)


def key(name: str, *depends_on: Hashable) -> str:
    """The name of a setting that starts afresh with each load of data and each `depends_on`."""
    digest = hashlib.sha256(repr(_lasting(depends_on)).encode()).hexdigest()[:10]
    return f"{name}_{digest}{_OF_DATA}" if depends_on else name + _OF_DATA


def range_key(edge: str) -> str:
    """Of the first ("from") or the last ("to") date in use."""
    return key(edge, *source().values.index[[0, -1]])


def widget_key(name: str) -> str:
    """New whenever the setting is reset, since the browser would send its old value again."""
    source()
    return f"{name}#{st.session_state.get('loads' if name.endswith(_OF_DATA) else 'openings', 0)}"


def _stored() -> dict[str, Any]:
    """Settings with no widget, and those whose widget has not been drawn yet."""
    source()
    return cast(dict[str, Any], st.session_state["settings"])


@contextmanager
def noting() -> Iterator[set[str]]:
    """Yields a set that gathers the name of each setting that is read."""
    st.session_state["read"] = read = set[str]()
    try:
        yield read
    finally:
        st.session_state.pop("read", None)


def _note(name: str) -> None:
    st.session_state.get("read", set()).add(name)


def kept(name: str) -> Kept:
    """The arguments of a widget whose value outlives its page, and goes into a workspace."""
    if name in _stored():
        preset({name: _stored()[name]})
    st.session_state["widgets"].add(name)
    _note(name)
    return {"key": widget_key(name), "persist_state": "session"}


def value(name: str, default: Any = None) -> Any:
    _note(name)
    return _stored().get(name, st.session_state.get(widget_key(name), default))


def put(name: str, new: object) -> None:
    """Set what has no widget."""
    _stored()[name] = new


def preset(values: Mapping[str, object], *, overwrite: bool = True) -> None:
    """Set widgets from code."""
    for name, new in values.items():
        waiting = _stored().pop(name, new)
        if overwrite or widget_key(name) not in st.session_state:
            st.session_state[widget_key(name)] = new if overwrite else waiting
        st.session_state["widgets"].add(name)


def enter(page: str) -> None:
    """Carry the settings over.

    A widget on a new page would start its first run from its default.
    """
    source()
    if st.session_state.get("page") != page:
        keys = [
            key for key in map(widget_key, st.session_state["widgets"]) if key in st.session_state
        ]
        st.session_state.update({key: st.session_state[key] for key in keys}, page=page)


def settings() -> dict[str, Any]:
    stored, session = _stored(), st.session_state
    return {
        name: session[widget_key(name)]
        for name in sorted(session["widgets"])
        if widget_key(name) in session
    } | stored


def chosen_model() -> Garch | None:
    """The model on the Volatility page, once it has been visited."""
    return cast(Garch | None, value("model"))


def choose_model(model: Garch) -> None:
    put("model", model)


def _results() -> OrderedDict[Hashable, object]:
    source()
    return cast(OrderedDict[Hashable, object], st.session_state["results"])


def is_known(name: Hashable) -> bool:
    return name in _results()


def remember(name: Hashable, compute: Callable[[], T]) -> T:
    """The result kept under `name`, computed if there is none. The oldest are forgotten."""
    results = _results()
    if name not in results:
        results[name] = compute()
    results.move_to_end(name)
    while len(results) > _RESULTS_KEPT:
        results.popitem(last=False)
    return cast(T, results[name])
