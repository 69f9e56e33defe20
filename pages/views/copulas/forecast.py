"""One series' next move, given the other's."""

import math

import streamlit as st

from core.present import copulas
from pages.runtime import state
from pages.views.copulas.choice import Study
from pages.widgets import blocks


def _move(low: float, start: float, high: float, given: str, in_percent: bool) -> float:
    """A slider on round numbers."""
    unit = 0.01 if in_percent else 1.0
    step = 10.0 ** math.floor(math.log10((high - low) / unit / 20))
    ends = math.ceil(low / unit / step), math.floor(high / unit / step)
    first = min(max(round(start / unit / step), ends[0]), ends[1])
    digits = f"%.{max(0, -round(math.log10(step)))}f"
    picked = st.slider(
        "Its next move",
        ends[0] * step,
        ends[1] * step,
        first * step,
        step,
        f"{digits}%%" if in_percent else digits,
        **state.kept(state.key("copula_move", given, ends, step)),
        help="From its 0.1% quantile to its 99.9% one, for the next period.",
    )
    return picked * unit


def show(study: Study) -> None:
    pair, in_percent = study.settings.pair, study.settings.percent
    left, middle, right = st.columns([2, 3, 2])
    with left:
        given = st.selectbox(
            "Given",
            pair,
            **state.kept(state.key("copula_given", *pair)),
            help="The series whose move is taken as known.",
        )
    law = study.linked.conditional(pair[1 - pair.index(given)], given)
    low, start, high = law.moves([0.001, 0.01, 0.999])
    if not low < high:
        blocks.sentence(f"{given} hardly ever moves, so there is nothing to forecast from.")
        return
    with middle:
        move = _move(low, start, high, given, in_percent)
    with right:
        level = blocks.option(
            "VaR level",
            {"0.99": "99%", "0.975": "97.5%", "0.95": "95%"},
            "For both series, in the table below.",
            "copula_var_level",
        )
    blocks.draw(copulas.forecast(law, study.linked.u.index, move, in_percent))
    blocks.draw(copulas.distress(law, float(level), in_percent))
