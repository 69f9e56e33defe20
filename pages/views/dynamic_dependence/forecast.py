"""The correlation ahead, and joint paths."""

import numpy as np
import pandas as pd
import streamlit as st

from core import charts
from core import multivariate as mv
from core._checks import MAX_HORIZON
from core._format import count, percent
from pages.runtime import jobs, state
from pages.views.copulas.settings import option
from pages.views.dynamic_dependence.copulas import linked
from pages.views.dynamic_dependence.study import Study
from pages.widgets import blocks

_PATHS = 4000
_BANDS = {"median": 0.5, "lower_80": 0.1, "upper_80": 0.9, "lower_95": 0.025, "upper_95": 0.975}


def _paths(study: Study, source: str, horizon: int) -> dict[str, pd.DataFrame]:
    """The change of each series of the pair since the last date."""
    pair = study.settings.pair
    if source == "model":
        drawn = study.fit.simulate(horizon, _PATHS)
    else:
        margins = linked(study, study.settings.names)
        drawn = (mv.DccCopula("student").fit(margins) if source == "dynamic" else margins).simulate(
            horizon, _PATHS
        )
    drawn = study.var.propagate(drawn) if study.var else drawn
    return {
        name: (1 + drawn[name]).clip(lower=0).cumprod() - 1
        if study.settings.percent
        else drawn[name].cumsum()
        for name in pair
    }


def show(study: Study) -> None:
    settings, pair = study.settings, study.settings.pair
    left, right = st.columns(2)
    horizon = left.number_input(
        "Periods ahead",
        1,
        250,
        60,
        10,
        **state.kept("dynamic_horizon"),
        help="The horizon of the forecast and of the paths.",
    )
    with right:
        sources = {
            "model": "the covariance model",
            "dynamic": "a Student copula with DCC",
            "static": "a static Student copula",
        }
        source = option(
            "Joint paths from", sources, "The copulas join each series' own GARCH model."
        )
    far = state.remember(
        ("correlation forecast", study.fit, pair),
        lambda: study.fit.forecast(MAX_HORIZON).pair(*pair),
    )
    ahead, settled = (
        far.iloc[:horizon],
        abs(far.iloc[-100:].mean() - far.iloc[-400:-300].mean()) < 0.005
        and not isinstance(study.fit.model, mv.Ewma),
    )
    level = float(far.iloc[-100:].mean()) if settled else None
    blocks.sentence(
        f"The correlation is expected to be {ahead.iloc[0]:.2f} in the next period and "
        f"{ahead.iloc[-1]:.2f} in {count(horizon, 'period')}. "
        + (
            "EWMA has no long-run level: its forecast stays where it is."
            if isinstance(study.fit.model, mv.Ewma)
            else "In this model it does not settle at a long-run level within 1,000 periods."
            if level is None
            else f"Its long-run level is {level:.2f}."
        )
    )
    blocks.chart(
        charts.dependence_forecast(study.fit.path.pair(*pair), ahead, "Correlation", level),
        "Forecast of the correlation",
    )
    blocks.download(ahead.to_frame(), "correlation_forecast")

    blocks.heading("Joint paths")
    paths = jobs.result(
        ("joint paths", study.fit, pair, source, horizon),
        "Simulating",
        lambda _: _paths(study, source, horizon),
    )
    fans = {
        name: pd.DataFrame(
            np.quantile(values, list(_BANDS.values()), axis=1).T, values.index, list(_BANDS)
        )
        for name, values in paths.items()
    }
    for column, (name, fan) in zip(st.columns(2), fans.items(), strict=True):
        recent = study.returns[name].iloc[-max(2 * horizon, 60) :]
        past = (
            (1 + recent).cumprod() / np.prod(1 + recent.to_numpy()) - 1
            if settings.percent
            else recent.cumsum() - recent.sum()
        )
        with column:
            blocks.chart(
                charts.fan(
                    past,
                    fan,
                    f"{name}, change from the last date",
                    blocks.color(name),
                    percent=settings.percent,
                ),
                f"Joint paths of {name}",
            )
    first, second = (values.iloc[-1] < 0 for values in paths.values())
    blocks.sentence(
        f"Both end lower in {percent((first & second).mean(), 0)} of {_PATHS:,} paths, against "
        f"{percent(first.mean() * second.mean(), 0)} if they were independent."
    )
    blocks.download(
        pd.concat([fan.add_prefix(f"{name} ") for name, fan in fans.items()], axis=1), "joint_fans"
    )
