"""The parts of the Volatility page."""

import math
from dataclasses import replace

import pandas as pd
import streamlit as st

from core import charts, diagnostics, garch
from core._calendar import frequency
from core._format import count, label, number, p_value, percent
from core._notices import Rank, texts_of
from core.data import Dataset
from core.present.blocks import Metric
from core.present.tables import parameter_table
from core.present.words import volatility_figure, volatility_sentence
from pages.runtime import jobs, state, workspace
from pages.views import diagnostics as diagnostic_views
from pages.widgets import blocks, model


def answer(fit: garch.GarchFit, series: Dataset) -> None:
    rhythm, life, error = frequency(fit.volatility.index), fit.half_life, fit.persistence_std_error
    factor = math.sqrt(rhythm.periods_per_year or 1)
    long_run, half_life = percent(factor * fit.long_run_volatility, 1), number(life, 3)
    if math.isinf(life):
        long_run, half_life, fading = "None", "None", "In this model, shocks to it never fade."
    elif not fit.reverts:
        long_run = half_life = "Unclear"
        fading = "The data cannot tell whether shocks to it ever fade."
    else:
        span = f"about {count(round(life), rhythm.unit)}" if life >= 1 else f"under 1 {rhythm.unit}"
        fading = f"A shock to it halves in {span}."
    blocks.sentence(
        f"{fit.data.name}, under {fit.model.label}. {volatility_sentence(fit)} {fading}"
    )
    unclear = "It is unclear when the persistence is within two standard errors of 1."
    blocks.figures(
        [
            volatility_figure(fit),
            Metric(
                "Long-run volatility",
                long_run,
                f"sample: {percent(factor * fit.data.std(), 1)}",
                f"The level that forecasts tend to. {unclear}",
            ),
            Metric(
                "Persistence",
                number(fit.persistence),
                f"standard error {number(error, 2)}",
                "The share of a volatility shock that is carried to the next period.",
            ),
            Metric(
                "Half-life",
                half_life,
                f"in {rhythm.unit}s",
                f"The time in which a volatility shock halves. {unclear}",
            ),
        ],
        [*series._notices(), *(notice for notice in fit._notices if notice.rank != Rank.TECHNICAL)],
    )
    if workspace.request()._length < fit.nobs:
        blocks.caption(
            f"This fit is to all {fit.nobs:,} returns. The risk pages use the latest "
            f"{workspace.request()._length:,}, so their volatility can differ."
        )
    before = diagnostics.arch_lm(fit.data)
    if not before.rejected:
        blocks.outcome(
            None,
            f"The returns show no ARCH effects (ARCH-LM p-value {p_value(before.p_value)}), so a "
            "GARCH model has little to explain here.",
        )


def history(fit: garch.GarchFit) -> None:
    color = blocks.color(fit.data.name)
    blocks.chart(charts.volatility_history(fit, color), "Volatility through time")
    blocks.chart(charts.return_bands(fit, color), "Returns inside the model's band")
    table = pd.concat([fit.data.rename("return"), fit.volatility, fit.std_residuals], axis=1)
    blocks.download(table, "volatility")


def forecast(fit: garch.GarchFit) -> None:
    unit = frequency(fit.volatility.index).unit
    horizon = st.slider(
        f"{unit.capitalize()}s ahead",
        1,
        250,
        30,
        **state.kept("forecast_horizon"),
        help="How far to forecast.",
    )
    blocks.chart(
        charts.volatility_forecast(fit, horizon, blocks.color(fit.data.name)), "Volatility forecast"
    )
    table = fit.forecast(horizon)
    shown = pd.DataFrame(
        {
            "Mean return": table["mean"].map(lambda x: percent(x, 3)),
            f"Volatility per {unit}": table["volatility"].map(lambda x: percent(x, 3)),
        }
    )
    blocks.table(shown.rename(index=label).rename_axis("For"), "forecast", table)


def news_impact(fit: garch.GarchFit) -> None:
    blocks.caption(
        "The next volatility after each possible shock, starting from the average volatility. A "
        "steeper left side means that falls unsettle the market more than rises."
    )
    blocks.chart(charts.news_impact(fit, blocks.color(fit.data.name)), "News impact curve")
    blocks.download(fit.news_impact().to_frame(), "news_impact")


def parameters(fit: garch.GarchFit) -> None:
    blocks.caption(
        f"{count(fit.nobs, 'return')}, as fractions. Log-likelihood {fit.loglik:,.2f}, AIC "
        f"{fit.aic:,.2f}, BIC {fit.bic:,.2f}, HQ {fit.hq:,.2f}. A parameter that is fixed or on a "
        "bound has no standard error."
    )
    blocks.table(parameter_table(fit.table), "parameters", fit.table)
    if remarks := texts_of(fit._notices, Rank.TECHNICAL):
        st.caption(blocks.bullets(remarks))


def checks(fit: garch.GarchFit) -> None:
    blocks.heading("Before the fit: is there anything to model?")
    before = (diagnostics.mcleod_li, diagnostics.arch_lm, diagnostics.sign_bias)
    blocks.tests([test(fit.data) for test in before], "arch_tests")
    blocks.heading("After the fit: is anything left?")
    checkup = diagnostic_views.checked(fit)
    diagnostic_views.verdict(checkup)
    blocks.tests(checkup.tests.values(), "residual_tests")
    if st.button(
        "See the residuals",
        icon=":material/arrow_forward:",
        help="Opens Diagnostics on this model.",
    ):
        diagnostic_views.open_on(diagnostic_views.VOLATILITY)


def ranking(fit: garch.GarchFit) -> None:
    criterion = blocks.choice(
        "Criterion",
        ["BIC", "AIC", "HQ"],
        "criterion",
        "Each rewards fit and charges for parameters. BIC charges most.",
    )
    base, returns = replace(fit.model, variance="garch", law="normal"), fit.data
    slow = fit.nobs > 10_000 or any(base.arma) or max(base.order) > 1 or fit.nobs < 1000
    found = jobs.run(
        ("ranking", state.dataset(), returns.name, base, criterion),
        "Fitting every variance equation with every law",
        lambda progress: garch.select(
            returns, base=base, criterion=criterion.lower(), progress=progress
        ),
        button="Rank the models" if slow else None,
    )
    if found is None:
        return
    table, best = found.table, found.best.model
    place = table.index[
        (table["variance"] == fit.model.variance) & (table["law"] == fit.model.law)
    ][0]
    blocks.sentence(
        f"By {criterion}, the best of {len(table)} models is {best.label}. The one shown above "
        f"ranks number {place}."
    )
    st.button(
        "Use the best model",
        on_click=model.adopt,
        args=(best,),
        disabled=bool(place == 1),
        help="Set the sidebar to it.",
    )
    score = table[criterion.lower()]
    shown = pd.DataFrame(
        {
            "Model": table["model"],
            criterion: score.map("{:,.1f}".format),
            "Behind the best": (score - score.iloc[0]).map("{:,.1f}".format),
            "Log-likelihood": table["loglik"].map("{:,.1f}".format),
            "Notes": table["notes"],
        }
    )
    blocks.table(shown.rename_axis("Rank"), "ranking", table, wrap=True)


VIEWS = {
    "History": history,
    "Forecast": forecast,
    "News impact": news_impact,
    "Parameters": parameters,
    "Checks": checks,
    "Compare models": ranking,
}
