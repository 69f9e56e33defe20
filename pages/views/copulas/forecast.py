"""One series' next move, given the other's."""

import math

import pandas as pd
import streamlit as st

from core import charts
from core._calendar import future_index
from core._format import label, number, percent
from pages.runtime import state
from pages.views.copulas.choice import Study
from pages.views.copulas.settings import option
from pages.widgets import blocks


def _move(low: float, start: float, high: float, given: str, in_percent: bool) -> float:
    """A slider on round numbers."""
    unit = 0.01 if in_percent else 1.0
    step = 10.0 ** math.floor(math.log10((high - low) / unit / 20))
    ends = math.ceil(low / unit / step), math.floor(high / unit / step)
    first = min(max(round(start / unit / step), ends[0]), ends[1])
    picked = st.slider(
        "Its next move",
        ends[0] * step,
        ends[1] * step,
        first * step,
        step,
        f"%.{max(0, -round(math.log10(step)))}f" + "%%" * in_percent,
        **state.kept(state.key("copula_move", given, ends, step)),
        help="From its 0.1% quantile to its 99.9% one, for the next period.",
    )
    return picked * unit


def show(study: Study) -> None:
    pair, in_percent = study.settings.pair, study.settings.percent
    write = percent if in_percent else number
    left, middle, right = st.columns([2, 3, 2])
    with left:
        given = st.selectbox(
            "Given",
            pair,
            **state.kept(state.key("copula_given", *pair)),
            help="The series whose move is taken as known.",
        )
    target = pair[1 - pair.index(given)]
    law = study.linked.conditional(target, given)
    low, start, high = law.moves([0.001, 0.01, 0.999])
    if not low < high:
        blocks.sentence(f"{given} hardly ever moves, so there is nothing to forecast from.")
        return
    with middle:
        move = _move(low, start, high, given, in_percent)
    with right:
        level = float(
            option(
                "VaR level",
                {"0.99": "99%", "0.975": "97.5%", "0.95": "95%"},
                "For both series, in the table below.",
            )
        )
    row, curves = law.forecast([move]).iloc[0], law.forecast()
    blocks.sentence(
        f"If {given} moves by {write(move)} in the period of "
        f"{label(future_index(study.linked.u.index, 1)[0])}, {target} is expected to move by "
        f"{write(row['mean'])} in that same period, and by {write(row['lower_95'])} to "
        f"{write(row['upper_95'])} with 95% confidence."
    )
    blocks.chart(
        charts.conditional_forecast(
            curves, law.forecast(gaussian=True), target, given, move, percent=in_percent
        ),
        "Forecast of one series given the other",
    )
    blocks.download(curves, "conditional_forecast")
    blocks.heading(f"Losses of {target} when {given} is in distress")
    stress = law.stress(level)
    names = {
        "var": "VaR, alone",
        "covar": f"CoVaR, {given} at its VaR",
        "covar_beyond": f"CoVaR, {given} beyond its VaR",
    }
    shown = stress[list(names)].map(write).rename(columns=names)
    shown["Both breach their VaR"] = [
        f"{percent(p, 3)} (1 period in {1 / p:,.0f})" if p > 1e-6 else "under 1 period in a million"
        for p in stress["joint"]
    ]
    shown.index = pd.Index(
        [f"{law.copula.label} (in use)", "Gaussian", "Independence"], name="Copula"
    )
    blocks.table(shown.iloc[[0, 2]] if law.copula.name == "gaussian" else shown, "covar", stress)
    blocks.caption("Losses are positive, so a negative figure is a gain.")
    blocks.warnings(law.cautions(level))
