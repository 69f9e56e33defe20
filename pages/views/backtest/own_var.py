"""The Backtest page for a file of the user's own P&L and VaR."""

import io
import re
from typing import Any

import streamlit as st

from core import AmbiguousInputError, data, risk
from core.present import backtest
from core.present.choices import one_record
from core.present.formats import confidence
from pages.runtime import navigation, state
from pages.views.backtest import every_method
from pages.widgets import blocks, question
from pages.widgets.markdown import plain

_WORDS = {
    "P&L": r"p\W*(n|and|&)?\W*l|profit|return|\bret\b|reali[sz]ed|gain|r[ée]sultat",
    "VaR": r"var|value.at.risk",
    "ES": r"\bes\d*\b|es\d|shortfall|cvar|tvar",
}


def _keep() -> None:
    """Streamlit forgets an upload on leaving the page."""
    if file := st.session_state["own_var_upload"]:
        state.put("own_var", (file.name, file.getvalue()))


def _read(
    name: str, content: bytes, answers: dict[str, Any], column: str | None = None
) -> data.Dataset:
    """A column has to be asked for by name: the reader takes one called "VaR" for a variation."""

    def read() -> data.Dataset:
        source = io.BytesIO(content)
        source.name = name
        return data.read(source, series=column, kind="levels", keep_constant=True, **answers)

    while True:
        try:
            return state.remember(("own_var", content, column, *answers.items()), read)
        except AmbiguousInputError as question:
            if question.option in answers:
                raise
            key = state.key(f"own_{question.option}", content)
            for choice, words in question.choices.items():
                if state.value(key) == words:  # as a workspace of format 1 or 2 has it
                    state.preset({key: choice})
            answer = st.radio(
                plain(question.cause),
                question.choices,
                None,
                {choice: plain(words) for choice, words in question.choices.items()}.__getitem__,
                **state.kept(key),
                help="The file can be read in more than one way.",
            )
            if answer is None:
                raise navigation.Waiting from None
            answers[question.option] = answer


def _named_level(name: str) -> float | None:
    """The confidence in a header such as "VaR 97.5%" or "var99"."""
    match = re.search(r"(?<![\d])(9\d)(?:[.,]?(\d{1,2}))?(?!\d)", name)
    return round(float(f"{match[1]}.{match[2] or 0}") / 100, 8) if match else None


def _guesses(names: list[str]) -> dict[str, str | None]:
    names = sorted(names, key=lambda name: (_named_level(name) != 0.99, name not in _WORDS))
    match: dict[str, str | None] = {}
    for role in ("ES", "VaR", "P&L"):
        free = [name for name in names if name not in match.values()]
        match[role] = next(
            (name for name in free if re.search(_WORDS[role], name.lower().replace("_", " "))), None
        )
    return match


def _columns(names: list[str]) -> dict[str, str | None]:
    guesses = _guesses(names)
    roles = {
        "P&L": ("own_p_l", "Gains are positive and losses negative."),
        "VaR": ("own_var", "In the same unit, with either sign."),
        "ES": ("own_es", "Leave it empty to test the VaR alone."),
    }
    chosen = {}
    for role, (setting, text) in roles.items():
        key = state.key(setting, *names)
        state.preset({key: guesses[role]}, overwrite=False)
        chosen[role] = st.selectbox(f"{role} column", names, None, **state.kept(key), help=text)
    return chosen


def show() -> str:
    """Returns the script, if there is a result."""
    st.file_uploader(
        "A file with a column of profits and losses, and one of VaR forecasts",
        key="own_var_upload",
        on_change=_keep,
        help="CSV or a spreadsheet, with a row for each period. An ES column is optional.",
    )
    if state.value("own_var") is None:
        blocks.caption(
            "To try it, download the forecasts of any method from this page, and upload them here."
        )
        return ""
    name, content = state.value("own_var")
    answers: dict[str, Any] = {}
    dataset = _read(name, content, answers)
    with st.sidebar:
        columns, level = _columns(list(dataset.readings[0].headers)), question.pick_level()
        lag = st.toggle(
            "Each forecast is for the next row",
            **state.kept("own_lag"),
            help=(
                "Turn it on if a forecast is dated by the day it was made. If not, it is for its "
                "own row."
            ),
        )
    reads = [
        _read(name, content, answers, column) if column else None for column in columns.values()
    ]
    group, groups = None, reads[0].names if reads[0] else ()
    if len(groups) > 1:
        group = st.selectbox(
            "Group",
            groups,
            **state.kept(state.key("own_group", *groups)),
            help="The file holds several records, and each is tested on its own.",
        )
    pnl, var, es = (
        one_record(read.values, column, group) if read and column else None
        for read, column in zip(reads, columns.values(), strict=True)
    )
    notes = dict.fromkeys(note for read in reads if read for note in read.history)
    if pnl is None or var is None or len({*columns.values()} - {None}) < 2 + (es is not None):
        st.info("Pick a different column for the P&L and for the VaR in the sidebar.")
        return ""
    with navigation.explained():
        run = state.remember(
            ("own_backtest", dataset, *columns.values(), group, level, lag),
            lambda: risk.assess(pnl, var, es, level, lag=int(lag)),
        )
        mismatches = [
            f"The name {column} suggests a level of {confidence(said)}, and the test is at "
            f"{confidence(level)}. Check the level in the sidebar."
            for column in (columns["VaR"], columns["ES"])
            if column and (said := _named_level(column)) and said != level
        ]
        subject = ", ".join(filter(None, [name, group, f"at a level of {confidence(level)}."]))
        blocks.draw(backtest.answer(run, subject, [*mismatches, *notes]))
        every_method.record(run)
    return backtest.own_var_code(name, answers, list(columns.values()), group, level, int(lag))
