"""The VAR view: order, Granger causality, impulse responses and forecasts."""

import streamlit as st

from core import multivariate as mv
from core.present import autoregression
from core.present.choices import MAX_ORDER
from pages.runtime import state
from pages.views.dynamic_dependence.study import Study
from pages.widgets import blocks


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
    blocks.draw(autoregression.causality(fit))
    blocks.draw(autoregression.outlook(fit, name, horizon, blocks.color(name), settings.percent))
    blocks.draw([*autoregression.coefficients(fit), *autoregression.orders(fit)])
