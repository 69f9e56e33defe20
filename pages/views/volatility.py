"""The views of the Volatility page that have controls."""

from dataclasses import replace

import streamlit as st

from core import garch
from core.data import Dataset
from core.present import moving_bands, volatility
from pages.runtime import jobs, state
from pages.widgets import blocks, model
from pages.widgets.checks import VOLATILITY, checked, open_on


def forecast(fit: garch.GarchFit, color: str) -> None:
    horizon = model.pick_horizon(volatility.period_of(fit), 30, "forecast_horizon")
    blocks.draw(volatility.forecast(fit, horizon, color))


def fan(series: Dataset, fit: garch.GarchFit, color: str) -> None:
    horizon = model.pick_horizon(volatility.period_of(fit), 30, "forecast_horizon")
    blocks.draw(moving_bands.fan(series, fit, horizon, color))


def checks(fit: garch.GarchFit) -> None:
    blocks.draw(volatility.checks(fit, checked(fit)))
    if st.button(
        "See the residuals",
        icon=":material/arrow_forward:",
        help="Opens Diagnostics on this model.",
    ):
        open_on(VOLATILITY)


def ranking(fit: garch.GarchFit) -> None:
    criterion = blocks.choice(
        "Criterion",
        {"bic": "BIC", "aic": "AIC", "hq": "HQ"},
        "criterion",
        "Each rewards fit and charges for parameters. BIC charges most.",
    )
    base, returns = replace(fit.model, variance="garch", law="normal"), fit.data
    slow = fit.nobs > 10_000 or any(base.arma) or max(base.order) > 1 or fit.nobs < 1000
    selection = jobs.run(
        ("ranking", state.dataset(), returns.name, base, criterion),
        "Fitting every variance equation with every law",
        lambda progress: garch.select(returns, base=base, criterion=criterion, progress=progress),
        button="Rank the models" if slow else None,
    )
    if selection is None:
        return
    blocks.draw(volatility.best_model(selection, fit.model))
    st.button(
        "Use the best model",
        on_click=model.adopt,
        args=(selection.best.model,),
        disabled=volatility.rank_of(fit.model, selection) == 1,
        help="Set the sidebar to it.",
    )
    blocks.draw(volatility.ranking(selection))
