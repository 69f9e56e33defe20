"""The VAR view: order, Granger causality, impulse responses and forecasts."""

import pandas as pd
import streamlit as st

from core import charts
from core import multivariate as mv
from core._format import listing, number, p_value
from core.multivariate._var import MAX_ORDER
from pages.runtime import state
from pages.views.dynamic_dependence.study import Study
from pages.widgets import blocks


def _causality(fit: mv.VarFit, names: tuple[str, ...]) -> None:
    table = pd.DataFrame(
        [[None if a == b else fit.granger(a, b).p_value for b in names] for a in names],
        pd.Index(names, name="Past of"),
        names,
        float,
    )
    limit = 0.05 / (len(names) * (len(names) - 1))
    found = [f"{a} helps to predict {b}" for a in names for b in names if table[b][a] < limit]
    blocks.sentence(
        f"VAR({fit.order}). Allowing for the number of pairs, "
        f"{listing(found, 4) if found else 'no series helps to predict another'}."
    )
    blocks.warnings(fit.warnings)
    blocks.heading("Granger causality")
    blocks.table(table.map(lambda p: "" if pd.isna(p) else p_value(p)), "granger", table)
    blocks.caption(
        "P-values, robust to volatility clustering, for the row's past helping to predict the "
        "column. Markets that close later appear to lead."
    )


def show(study: Study) -> None:
    settings, names = study.settings, study.settings.names
    left, middle, right = st.columns(3)
    order = left.number_input(
        "Order",
        1,
        MAX_ORDER,
        None,
        placeholder="By BIC",
        **state.kept("var_order"),
        help="How many past periods enter each equation.",
    )
    name = middle.selectbox(
        "Series shocked and forecast",
        names,
        **state.kept(state.key("var_series", *names)),
        help="For the two charts.",
    )
    horizon = right.number_input(
        "Steps ahead", 1, 250, 10, **state.kept("var_horizon"), help="For the two charts."
    )
    fit = state.remember(
        ("var", settings.dataset, names, order), lambda: mv.Var(order).fit(study.returns)
    )
    _causality(fit, names)
    responses, ahead = fit.impulse_responses(name, horizon), fit.forecast(horizon)[name]
    left, right = st.columns(2)
    with left:
        blocks.heading("Impulse responses")
        blocks.chart(
            charts.impulse_responses(responses, name, percent=settings.percent), "Impulse responses"
        )
        blocks.caption(
            "To a shock of one standard deviation. Within its own period it moves only the "
            "series listed after it."
        )
        blocks.download(responses, "impulse_responses")
    with right:
        blocks.heading("Forecast")
        blocks.chart(
            charts.fan(
                study.returns[name],
                ahead,
                f"{name}, {'return' if settings.percent else 'change'}",
                blocks.color(name),
                percent=settings.percent,
            ),
            "VAR forecast",
        )
        blocks.caption("The bands are at the average volatility of the sample, not today's.")
        blocks.download(ahead, "var_forecast")
    blocks.heading("Coefficients, with robust standard errors")
    shown = fit.params.map(number) + " (" + fit.robust_std_errors.map(lambda x: number(x, 2)) + ")"
    blocks.table(
        shown.rename_axis("Regressor"),
        "var_coefficients",
        fit.params.join(fit.robust_std_errors.add_suffix(" std. error")),
    )
    blocks.heading("Orders compared")
    gaps = (fit.criteria - fit.criteria.min())[["aic", "bic", "hq"]] * len(study.returns)
    blocks.table(
        gaps.map("{:,.1f}".format).rename(index=str, columns=str.upper).rename_axis("Order"),
        "var_orders",
        fit.criteria,
    )
    blocks.caption("Each criterion less its lowest value: the best order shows 0.")
