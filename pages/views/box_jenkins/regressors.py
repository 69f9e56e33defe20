"""The regressors of the Box-Jenkins page: other series, events and further seasons."""

import io
import math
import re
from collections.abc import Sequence
from datetime import date

import pandas as pd
import streamlit as st

from core import InputError, arima, data
from core.present.box_jenkins_study import Future, Target, Term
from core.present.formats import label
from pages.runtime import navigation, state
from pages.widgets import blocks
from pages.widgets.markdown import plain

_KINDS = {
    "step": "Step: a shift of level",
    "pulse": "Pulse: one odd value",
    "ramp": "Ramp: a new slope",
}


def _key(name: str, target: Target) -> str:
    return state.key(f"arima_{name}", target.name)


def _numbers(text: str, what: str) -> list[float]:
    try:
        numbers = [float(part) for part in re.split(r"[,;\s]+", text.strip()) if part]
    except ValueError:
        numbers = [math.nan]
    if not all(map(math.isfinite, numbers)):
        raise InputError(f"Write the {what} as numbers with commas between, not {text}.")
    return numbers


def _lagged(target: Target) -> list[Term]:
    if not (others := [name for name in state.dataset().names if name != target.name]):
        return []
    names = st.multiselect(
        "Other series",
        others,
        help="Beside returns, a price enters by its returns. Otherwise, by its values.",
        **state.kept(state.key("arima_others", target.name, *others)),
    )
    if not names:
        return []
    text = "How many periods back each acts, as 0, or 1, 2."
    lags = st.text_input("Their lags", "0", help=text, **state.kept(_key("lags", target)))
    given = _numbers(lags, "lags") or [0]
    if (whole := [int(lag) for lag in given]) != given:
        raise InputError(f"Lags are whole numbers of periods, not {lags}.")
    return [arima.Lagged(name, lag) for name in names for lag in dict.fromkeys(whole)]


def _seasons(target: Target) -> list[Term]:
    periods = st.text_input(
        "Further seasons",
        placeholder="Such as 7, 365.25",
        help="Their lengths: in calendar days for daily data, and else in periods.",
        **state.kept(_key("fourier", target)),
    )
    if not periods.strip():
        return []
    text = "Pairs of sines and cosines for each. More allow a sharper shape."
    most = st.number_input(
        "Harmonics", 1, 20, 3, help=text, **state.kept(_key("harmonics", target))
    )
    lengths = dict.fromkeys(_numbers(periods, "seasons"))
    return [arima.Fourier(period, max(min(most, int(period / 2)), 1)) for period in lengths]


def add_events(target: Target, events: Sequence[arima.Event]) -> None:
    key = _key("events", target)
    state.put(key, tuple(dict.fromkeys([*state.value(key, ()), *events])))


def _events(target: Target) -> list[Term]:
    key, index = _key("events", target), target.values.index
    kind = st.selectbox("Event", list(_KINDS), format_func=_KINDS.__getitem__, help="Its shape.")
    at: date | int | None
    if isinstance(index, pd.DatetimeIndex):
        edges = index[0].date(), index[-1].date()
        at = st.date_input("On", None, *edges, format="YYYY-MM-DD", help="Its first date.")
    else:
        at = st.number_input("At", int(index[0]), int(index[-1]), None, help="Its observation.")
    if st.button("Add the event", disabled=at is None, help="It becomes a regressor.") and at:
        add_events(target, [arima.Event(kind, at)])
    for event in (events := state.value(key, ())):
        st.button(
            plain(f"{event.kind.capitalize()} at {event.at}"),
            on_click=state.put,
            args=(key, tuple(other for other in events if other != event)),
            type="tertiary",
            icon=":material/close:",
            help="Remove it.",
        )
    return list(events)


def pick(target: Target) -> Target:
    """The target with the regressors of the sidebar."""
    with st.expander("Regressors"):
        terms = (*_lagged(target), *_seasons(target), *_events(target))
    return target.with_terms(terms, state.value(_key("future", target), {}), state.dataset())


def _cells(column: pd.Series) -> tuple[float | None, ...]:
    return tuple(None if pd.isna(x) else float(x) for x in column)


def _uploaded(names: list[str], dates: pd.Index) -> Future | None:
    version = st.session_state.get("future_files", 0)
    text = "A column for each of them, by date or else from the first period ahead."
    if not (file := st.file_uploader("Or upload them", key=f"future_{version}", help=text)):
        return None
    with navigation.explained():
        stream = io.BytesIO(file.getvalue())
        values = data.read(stream, series=names, kind="levels", keep_constant=True).values
        if isinstance(values.index, pd.DatetimeIndex):
            if not values.index.isin(dates).any():
                span = f"{label(dates[0])} to {label(dates[-1])}"
                raise InputError(f"The file has none of the dates of the forecast, {span}.")
            values = values.reindex(dates)
        st.session_state["future_files"] = version + 1
        st.session_state["tables_set"] = st.session_state.get("tables_set", 0) + 1
        return {name: _cells(values.iloc[:, place]) for place, name in enumerate(names)}
    return None


def edit_future(target: Target, dates: pd.Index) -> None:
    """A table for the values ahead of the other series, if the model has any."""
    if not target.regressors or not (names := list(target.regressors.others.columns)):
        return
    given = target.regressors.future
    frame = pd.DataFrame({name: pd.Series(given.get(name, ()), dtype=float) for name in names})
    frame = frame.reindex(range(len(dates))).set_axis(list(map(str, range(len(names)))), axis=1)
    columns = {
        str(place): st.column_config.NumberColumn(name) for place, name in enumerate(names)
    } | {"date": st.column_config.TextColumn("For", disabled=True)}
    with st.expander("Values of the regressors ahead", expanded=bool(given)):
        st.caption(
            "An empty cell is taken from the data if they reach so far, or else is forecast."
        )
        frame.insert(0, "date", list(map(label, dates)))
        edited = blocks.editor(state.key("future", target.name, len(dates), *names), frame, columns)
        typed = {
            name: _cells(edited[str(place)])
            for place, name in enumerate(names)
            if edited[str(place)].notna().any()
        }
        future = _uploaded(names, dates) or typed
    if future != given:
        state.put(_key("future", target), future)
        st.rerun()
