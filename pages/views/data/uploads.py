"""Reading a visitor's files: the attempt, the question it may raise, and the overrides.

The data in use change only when a reading succeeds.
"""

import io
from dataclasses import dataclass, field, replace
from typing import Any, cast

import streamlit as st

from core import AmbiguousInputError, InputError, QuantailError, data
from core.present import datasets
from core.present.choices import CHOICES, preview
from core.report import Workspace, is_workspace, open_workspace
from pages.runtime import navigation, opening, state, workspace
from pages.widgets import blocks
from pages.widgets.markdown import plain

_SKETCH_BYTES = 2_000_000  # above this, a question is not worth reading the files once per answer
_ENCODINGS = ["utf-8", "cp1252", "cp1250", "cp1251", "gb18030", "big5", "mac_roman"]
_TYPED_LABELS = {
    "date_column": ("Date column", "A header, a column number, or none."),
    "ticker_column": ("Ticker column", "In a long table, the column that names each row's series."),
    "rows": ("Lines to read", "Type the lines of the table with its header, as 5-120."),
    "sheet": ("Sheet", "Of a workbook."),
}
_CHOICE_LABELS = {
    "kind": (
        "Kind of values",
        "Levels are anything that is not a price, such as sales or wind power.",
    ),
    "date_order": ("Order of dates", "For dates such as 01/02/2024."),
    "decimal": ("Decimal mark", "For numbers such as 1,234."),
    "unit": ("Unit of returns", "Percent, fractions or basis points."),
    "compounding": ("Type of returns", "Log returns are converted for risk."),
    "separator": ("Separator", "For text files."),
    "duplicates": ("Two values for a date", "Rows that repeat exactly are always dropped."),
    "layout": ("Layout", "Set it if the dates run along a row."),
    "row_order": ("Order of undated rows", "Rows with dates are always sorted."),
    "negative": ("Negative prices", "A return is undefined around a negative price."),
}


@dataclass(frozen=True)
class Upload:
    files: tuple[tuple[str, bytes], ...]
    options: dict[str, Any] = field(default_factory=dict)
    error: QuantailError | None = None
    short: data.Dataset | None = None  # read, but too short to model: it waits for a click
    loaded: data.Dataset | None = None
    base: Workspace | None = None  # what the files are added to, if they do not replace it
    download: data.Dataset | None = None  # in place of files. With neither, Yahoo is asked again

    def open(self) -> list[io.BytesIO]:
        streams = [io.BytesIO(content) for _, content in self.files]
        for stream, (name, _) in zip(streams, self.files, strict=True):
            stream.name = name
        return streams


def _current() -> Upload | None:
    return cast(Upload | None, st.session_state.get("upload"))


def _accept(upload: Upload, dataset: data.Dataset) -> None:
    state.load(dataset)
    st.session_state["upload"] = replace(upload, error=None, short=None, loaded=dataset)


def _updated(upload: Upload, base: Workspace) -> Workspace:
    """The data and the history of `base`, under the settings as they are now."""
    now = replace(workspace.workspace(), history=base.history)._with_stages(base._stages)
    updated = now.update(upload.open() or upload.download, **upload.options)
    if not state.value(workspace.REPORTED):  # files that come one by one are no daily routine
        return replace(updated, history=base.history)
    return updated


def _attempt_update(upload: Upload, base: Workspace) -> None:
    try:
        with st.spinner("Reading" if upload.files else "Asking Yahoo"):
            updated = _updated(upload, base)
    except QuantailError as error:
        st.session_state["upload"] = replace(upload, error=error.with_traceback(None))
        return
    opening.carry_on(updated)
    st.session_state["upload"] = replace(upload, error=None, loaded=state.source())
    st.session_state["readings_made"] = st.session_state.get("readings_made", 0) + 1


def _attempt(upload: Upload) -> None:
    if upload.base:
        _attempt_update(upload, upload.base)
        return
    try:
        with st.spinner("Reading"):
            dataset = data.read(upload.open(), **upload.options)
    except InputError as error:
        st.session_state["upload"] = replace(upload, error=error.with_traceback(None), short=None)
        return
    if datasets.shortfall(dataset) and upload.loaded is None and not upload.options:
        st.session_state["upload"] = replace(upload, error=None, short=dataset)
    else:
        _accept(upload, dataset)
    st.session_state["readings_made"] = st.session_state.get("readings_made", 0) + 1


def can_add() -> bool:
    """Whether the data in use are the visitor's own, and have dates to join others on."""
    is_simulated = state.value(state.key("simulated"))
    return state.source().dated and not (state.is_sample() or is_simulated)


def add(download: data.Dataset | None = None) -> None:
    """Add a download to the data in use or, with none, the latest prices of their tickers."""
    _attempt(Upload((), base=workspace.workspace(), download=download))


def _open(file: tuple[str, bytes]) -> bool:
    try:
        with st.spinner("Opening the workspace"):
            saved = open_workspace(Upload((file,)).open()[0])
    except InputError as error:
        st.session_state["refused_workspace"] = str(error)
        return False
    forget()
    opening.restore(saved)
    state.put(workspace.REPORTED, True)
    st.toast("The workspace is open, with its data and settings.")
    return True


def submit(files: list[tuple[str, bytes]], adding: bool) -> None:
    """A workspace among the files is opened, and the others update it."""
    saved = [file for file in files if is_workspace(*file)]
    if len(saved) > 1:
        st.session_state["refused_workspace"] = "Two workspaces cannot be joined."
    elif (not saved or _open(saved[0])) and (others := [f for f in files if f not in saved]):
        _attempt(Upload(tuple(others), base=workspace.workspace() if adding or saved else None))


def is_pending() -> bool:
    """Whether files wait for an answer, so that the page still shows earlier data."""
    upload = _current()
    return upload is not None and (upload.error is not None or upload.short is not None)


def forget() -> None:
    st.session_state.pop("upload", None)


def _sketch(upload: Upload, choice: str) -> None:
    try:
        dataset = data.read(upload.open(), **upload.options)
    except InputError:
        return
    blocks.draw(datasets.sketch(dataset, choice))


def _ask(upload: Upload, error: AmbiguousInputError) -> None:
    question = "What should be done?" if error.option == "conflicts" else "How should it be read?"
    st.warning(plain(f"{error.cause} {question}"), icon=":material/help:")
    small = sum(len(content) for _, content in upload.files) < _SKETCH_BYTES
    for column, (value, words) in zip(
        st.columns(len(error.choices)), error.choices.items(), strict=True
    ):
        answered = replace(upload, options=upload.options | {error.option: value})
        with column:
            if st.button(
                plain(words[0].upper() + words[1:]),
                key=f"answer_{error.option}_{value}",
                help="Nothing changes until you choose.",
            ):
                _attempt(answered)
                st.rerun()
            if small and not upload.base:
                _sketch(answered, value)


def _say_what_was_added(base: Workspace) -> None:
    before = base._stages["source"]
    st.success(plain(datasets.addition(before, state.source())), icon=":material/playlist_add:")
    if state.history() and state.source().values.index[-1] > before.values.index[-1]:
        navigation.link("overview", "See today's VaR, and what has changed")


def outcome() -> None:
    """What became of the latest files, if they are not simply in use."""
    kept = f"The data in use ({state.source().name}) stay."
    if refusal := st.session_state.pop("refused_workspace", None):
        st.error(plain(f"{refusal} {kept}"), icon=":material/error:")
    if (upload := _current()) is None:
        return
    if upload.short is not None:
        st.error(plain(f"{datasets.shortfall(upload.short)} {kept}"), icon=":material/error:")
        st.button(
            "Load it anyway",
            on_click=_accept,
            args=(upload, upload.short),
            help="You can then chart it, and use the Box-Jenkins and Diagnostics pages.",
        )
    elif isinstance(upload.error, AmbiguousInputError):
        _ask(upload, upload.error)
    elif upload.error:
        st.error(plain(f"{upload.error} {kept}"), icon=":material/error:")
    elif upload.base:
        _say_what_was_added(upload.base)
    if upload.error and upload.base and upload.files:
        st.button(
            "Start again with these files",
            on_click=_attempt,
            args=(Upload(upload.files),),
            help="In place of the data in use, and without the positions and the past reports.",
        )
    if upload.error:
        at_fault = next((s for s in upload.open() if f"{s.name}: " in str(upload.error)), None)
        if at_fault and (text := preview(at_fault)):
            blocks.caption(f"{at_fault.name} begins:")
            st.code(text, language=None)


def overrides() -> None:
    if (upload := _current()) is None or not upload.files:
        return
    read = upload.short or upload.loaded
    readings, given = read.readings if read else (), upload.options
    headers = list(dict.fromkeys(header for reading in readings for header in reading.headers))
    sheets = list(dict.fromkeys(sheet for reading in readings for sheet in reading.sheets))
    version = st.session_state.get("readings_made", 0)

    def pick(
        name: str,
        label: str,
        values: list[str],
        help_text: str,
        words: dict[str, str] | None = None,
    ) -> str | None:
        values = list(dict.fromkeys([*values, *filter(None, [given.get(name)])]))
        # Set through the session, since only a box with no default can be cleared again.
        key = f"option_{name}_{version}_{given.get(name)}"
        state.preset({key: given.get(name)}, overwrite=False)
        return st.selectbox(
            label,
            values,
            None,
            lambda value: (words or {}).get(value, value),
            key=state.widget_key(key),
            placeholder="Automatic",
            accept_new_options=words is None,
            help=help_text,
            width=230,
        )

    with st.expander("Change how the files are read"), st.form("overrides", border=False):
        options: dict[str, Any] = {}
        with st.container(horizontal=True):
            options["series"] = st.multiselect(
                "Columns to load",
                list(dict.fromkeys(headers + given.get("series", []))),
                given.get("series"),
                placeholder="Automatic",
                accept_new_options=True,
                key=f"option_series_{version}",
                help="By default, each instrument's adjusted close or close.",
                width=230,
            )
            offered = {"rows": [], "sheet": sheets}
            for name, (label, help_text) in _TYPED_LABELS.items():
                options[name] = pick(name, label, offered.get(name, [*headers, "none"]), help_text)
            for name, (label, help_text) in _CHOICE_LABELS.items():
                options[name] = pick(name, label, list(CHOICES[name]), help_text, CHOICES[name])
            garbled = "Change it if names look garbled."
            options["encoding"] = pick("encoding", "Encoding", _ENCODINGS, garbled)
        if st.form_submit_button("Read again", help="Read the same files with these settings."):
            _attempt(
                replace(upload, options={name: value for name, value in options.items() if value})
            )
            st.rerun()
