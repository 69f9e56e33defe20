"""The fitted paths, the ranking of the models, and the tests of stability."""

import pandas as pd
import streamlit as st

from core import charts
from core import multivariate as mv
from core._format import label, number
from core.charts._theme import yearly
from pages.runtime import jobs, state
from pages.views.dynamic_dependence.study import Study
from pages.widgets import blocks

_NAMES = {
    "a": "a, the shock",
    "b": "b, the persistence",
    "g": "g, joint falls",
    "nu": "Degrees of freedom",
    "decay": "Decay",
}


def parameters(table: pd.DataFrame, name: str) -> None:
    if len(table):
        shown = table.map(number).rename(_NAMES).rename_axis("Parameter")
        blocks.table(shown.set_axis(["Estimate", "Robust standard error"], axis=1), name, table)


def rolling(study: Study, window: int, measure: str) -> pd.DataFrame:
    name = ("rolling", study.settings.key, study.settings.pair, window, measure)
    return jobs.result(
        name,
        "Resampling each window",
        lambda progress: mv.rolling(study.residuals, window, measure, progress=progress),
    )


def usual_window(study: Study) -> int:
    return min(250, len(study.data) // 4)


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
        usual_window(study),
        25,
        **state.kept(state.key("rolling_window", rows)),
        help="In periods, ending on each date.",
    )
    paths = pd.DataFrame(
        {title: fits[title].path.pair(*pair) for title in titles}, study.data.index
    )
    estimates = rolling(study, window, measure)
    blocks.chart(
        charts.moving_dependence(paths, "Correlation", estimates, study.stability.break_date),
        "Correlation through time",
    )
    scale = " Kendall's tau runs nearer to zero than a correlation." * (measure == "kendall")
    blocks.caption(
        f"The rolling estimate has a 90% band, and lags by about half its window.{scale}"
    )
    blocks.download(paths.join(estimates.add_prefix("rolling ")), "correlation_paths")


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
    found = study.fit.path.at(index[row])
    blocks.chart(charts.correlations(found), "Correlation matrix on the date")
    blocks.download(found, "correlation_matrix")


def volatility(study: Study) -> None:
    factor, title = yearly(study.data.index)
    paths = factor * study.fit.path.volatility
    blocks.chart(
        charts.lines(paths, title, percent=study.settings.percent, among=state.source().names),
        "Conditional volatilities",
    )
    blocks.download(paths, "volatilities")


def ranking(study: Study) -> None:
    table = study.selection.table
    shown = (
        table[["loglik", "aic", "bic"]]
        .map(lambda x: f"{x:,.1f}" if pd.notna(x) else "")
        .set_axis(["Log-likelihood", "AIC", "BIC"], axis=1)
    )
    shown.insert(
        0, "Parameters", table["n_params"].map(lambda x: f"{x:.0f}" if pd.notna(x) else "")
    )
    blocks.table(
        shown.assign(Notes=table["notes"]).rename_axis("Model"), "covariance_ranking", table
    )
    blocks.caption("Lower AIC and BIC are better. The parameters include those of the margins.")
    blocks.heading(study.fit.model.label)
    parameters(study.fit.table, "covariance_parameters")


def tests(study: Study) -> None:
    blocks.tests(
        [mv.arch_test(study.data[list(study.settings.pair)]), *study.stability.tests],
        "stability_tests",
    )
    blocks.caption(
        "Ling-Li is on the returns, and also reacts to moving volatility. The other three are on "
        "the standardised residuals. The verdict above needs one of those to have a p-value "
        "below 0.017, a third of 5%."
    )
