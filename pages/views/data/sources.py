"""The four ways to bring data in: files, pasted text, Yahoo and the samples."""

from datetime import date

import streamlit as st

from core import data
from core.present.choices import INTERVALS, PRESETS
from pages.runtime import navigation, state
from pages.views.data import files, uploads
from pages.widgets import blocks, position


def _files(adding: bool) -> None:
    chosen = st.file_uploader(
        "CSV, text, Excel, Parquet, JSON or Stata, even zipped. Several files are joined on their "
        "dates. A saved workspace opens here too.",
        accept_multiple_files=True,
        key=f"files_{st.session_state.get('uploads_made', 0)}",
        help="Drop in files as your source gave them, or yesterday's workspace and newer prices.",
    )
    if chosen:
        uploads.submit([(file.name, file.getvalue()) for file in chosen], adding)
        # A new key empties the box, so that these files are not read again with the next ones.
        st.session_state["uploads_made"] = st.session_state.get("uploads_made", 0) + 1
        st.rerun()


def _paste(adding: bool) -> None:
    with st.form("paste", border=False):
        text = st.text_area(
            "Cells copied from a spreadsheet, or lines of text",
            height=140,
            **state.kept("pasted"),
            help="Include the header if there is one.",
        )
        if st.form_submit_button(
            "Read the text", type="primary", help="It is read as a file would be."
        ):
            content = text.encode("utf-8-sig", "replace") if text.strip() else b""
            uploads.submit([("pasted text", content)], adding)
            st.rerun()


def _use_preset() -> None:
    if preset := st.session_state["preset"]:
        state.preset({"tickers": ", ".join(PRESETS[preset])})


def _yahoo(adding: bool) -> None:
    st.pills(
        "Presets", list(PRESETS), key="preset", on_change=_use_preset, help="Fills in the tickers."
    )
    with st.form("yahoo", border=False), st.container(horizontal=True, vertical_alignment="bottom"):
        tickers = st.text_input(
            "Tickers",
            placeholder="AAPL, MC.PA, ^GSPC",
            **state.kept("tickers"),
            help="As Yahoo spells them, with commas or spaces between.",
        )
        start, end = (
            st.date_input(
                label,
                None,
                date(1900, 1, 1),
                date.today(),
                **state.kept(key),
                format="YYYY-MM-DD",
                help=text,
                width=150,
            )
            for key, label, text in (
                ("yahoo_from", "From", "If empty, ten years back."),
                ("yahoo_to", "To", "Included. If empty, today."),
            )
        )
        interval = st.selectbox(
            "Interval",
            list(INTERVALS),
            format_func=lambda name: INTERVALS[name].capitalize(),
            **state.kept("interval"),
            help="Hourly prices go back two years.",
            width=130,
        )
        submitted = st.form_submit_button("Download", type="primary", help="Needs the internet.")
    if submitted:
        controls = st.empty()
        with controls.container():
            bar = st.progress(0.0, "Asking Yahoo")
            st.button("Stop", help="Give up after the current ticker.")

        def progress(done: int, total: int) -> None:
            bar.progress(done / total, f"Asking Yahoo: {done} of {total}")

        with navigation.explained():
            try:
                prices = data.download(tickers, start, end, interval, progress=progress)
            finally:
                controls.empty()
            if adding:
                uploads.add(prices)
            else:
                state.load(prices)
                uploads.forget()
            st.rerun()


def _samples(adding: bool) -> None:
    if adding:
        st.caption('A sample takes the place of your data, which stay under "Kept work".')
    with st.container(horizontal=True):
        for name, title in data.SAMPLES.items():
            if st.button(title, key=f"sample_{name}", help=state.sample(name).credit):
                position.load_sample(name)
                uploads.forget()
                st.rerun()


_LABELS = {"upload": "Upload", "paste": "Paste", "yahoo": "Yahoo", "samples": "Samples"}
_SOURCES = {"upload": _files, "paste": _paste, "yahoo": _yahoo, "samples": _samples}


def loader() -> None:
    with st.container(border=True):
        adding = files.listed()
        _SOURCES[blocks.tabs("source", _LABELS)](adding)
        uploads.outcome()
        uploads.overrides()
