"""The views of the Volatility page that have controls."""

from dataclasses import replace

import streamlit as st

from core import garch
from core.data import Dataset
from core.present import moving_bands, volatility
from core.present import volatility_rivals as rivals
from pages.runtime import jobs, state
from pages.widgets import blocks, model
from pages.widgets.checks import VOLATILITY, checked, open_on

_MOST_REGRESSORS = 5


def _key(setting: str, series: str) -> str:
    return state.key(f"volatility_{setting}", series, *state.dataset().names)


def section(series: str, model: garch.Garch) -> volatility.Volatility:
    """The report's section, with what the views were last set to."""
    return volatility.Volatility(
        series,
        model,
        state.value("forecast_horizon", 30),
        in_mean=state.value(_key("in_mean", series), ()),
        in_variance=state.value(_key("in_variance", series), ()),
        own_range=state.value(_key("own_range", series), False),
        long_memory=state.value(_key("long_memory", series), False),
        out_of_sample=state.value(_key("out_of_sample", series), False),
        fan=state.value(_key("fan", series), False),
    )


def _offer_to_the_report(setting: str, series: str) -> None:
    st.toggle(
        "Add it to the report and the script",
        help="It joins the report's Volatility section.",
        **state.kept(_key(setting, series)),
    )


def regressors(series: Dataset, model: garch.Garch) -> None:
    dataset, name = state.dataset(), series.names[0]
    others = [other for other in dataset.names if other != name]
    pickers = {
        "in_mean": ("In the mean", "Their last returns, or levels, may move the next return."),
        "in_variance": ("In the variance", "Their last squared returns, or levels, may raise it."),
    }
    for column, (setting, (label, text)) in zip(st.columns(2), pickers.items(), strict=True):
        column.multiselect(
            label,
            others,
            max_selections=_MOST_REGRESSORS,
            placeholder="Other series" if others else "The data have no other series",
            help=text,
            **state.kept(_key(setting, name)),
        )
    st.toggle(
        "Its own last range in the variance",
        disabled=not (state.value(_key("own_range", name)) or rivals.has_range(series)),
        help="From the open, the high and the low, if the data have them.",
        **state.kept(_key("own_range", name)),
    )
    if not (chosen := section(name, model)._regressors(name)):
        st.caption("Choose a regressor, to fit the model again with it and compare the two.")
        return
    result = jobs.result(
        ("regression", dataset, chosen, model),
        "Fitting the model with regressors",
        lambda _: rivals.regression(dataset, chosen, model),
    )
    blocks.draw(rivals.regression_blocks(result))


def long_memory(fit: garch.GarchFit) -> None:
    model, name = rivals.long_memory_model(fit.model), str(fit.data.name)
    result = jobs.result(
        ("long_memory", state.dataset(), name, model),
        "Fitting a long memory",
        lambda _: model.fit(fit.data),
    )
    blocks.draw(rivals.long_memory_blocks(result, fit))
    _offer_to_the_report("long_memory", name)


def out_of_sample(fit: garch.GarchFit) -> None:
    name = str(fit.data.name)
    if not st.toggle(
        "Compare forecasts out of sample",
        help="It takes some seconds, and joins the report's Volatility section and the script.",
        **state.kept(_key("out_of_sample", name)),
    ):
        return
    table = jobs.run(
        ("forecast_comparison", state.dataset(), name, fit.model),
        "Forecasting the past with each model",
        lambda progress: rivals.forecast_comparison(fit, progress),
        button="Compare the forecasts",
        at_once=True,
    )
    if table is not None:
        blocks.draw(rivals.comparison_blocks(table, volatility.period_of(fit)))


def forecast(fit: garch.GarchFit, color: str) -> None:
    horizon = model.pick_horizon(volatility.period_of(fit), 30, "forecast_horizon")
    blocks.draw(volatility.forecast(fit, horizon, color))


def fan(series: Dataset, fit: garch.GarchFit, color: str) -> None:
    horizon = model.pick_horizon(volatility.period_of(fit), 30, "forecast_horizon")
    blocks.draw(moving_bands.fan(series, fit, horizon, color))
    _offer_to_the_report("fan", series.names[0])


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
