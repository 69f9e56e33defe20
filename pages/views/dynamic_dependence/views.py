"""The correlations through time, and on one date."""

import streamlit as st

from core import multivariate as mv
from core.present import dependence
from core.present.formats import label
from pages.runtime import jobs, state
from pages.views.dynamic_dependence.study import Study
from pages.widgets import blocks


def correlation(study: Study) -> None:
    fits, pair, rows = study.selection.fits, study.settings.pair, len(study.data)
    left, middle, right = st.columns([4, 2, 2])
    used = next(title for title, fit in fits.items() if fit is study.fit)
    titles = left.multiselect(
        "Models drawn",
        list(fits),
        [used],
        **state.kept(state.key("drawn", used, *fits)),
        help="Each gives the correlation of a period from the periods before it.",
    )
    measure = middle.selectbox(
        "Rolling measure",
        ["pearson", "spearman", "kendall"],
        format_func=str.capitalize,
        **state.kept("rolling_measure"),
        help="Of the standardised residuals.",
    )
    window = right.number_input(
        "Window",
        20,
        min(1000, rows // 2),
        min(250, rows // 4),
        25,
        **state.kept(state.key("rolling_window", rows)),
        help="In periods, ending on each date.",
    )
    rolling = jobs.result(
        ("rolling", study.settings.key, pair, window, measure),
        "Resampling each window",
        lambda progress: mv.rolling(study.residuals, window, measure, progress=progress),
    )
    drawn, dates = [fits[title] for title in titles], study.data.index
    blocks.draw(dependence.correlation(drawn, pair, dates, study.stability, rolling, measure))


def matrix(study: Study) -> None:
    index = study.data.index
    rows = range((len(index) - 1) % (step := len(index) // 2000 + 1), len(index), step)
    row = st.select_slider(
        "Date",
        rows,
        rows[-1],
        lambda i: label(index[i]),
        **state.kept(state.key("matrix_date", study.settings.key)),
        help="The correlations of that period, given those before it.",
    )
    blocks.draw(dependence.matrix(study.fit, index[row]))
