"""The correlation ahead, and joint paths."""

import pandas as pd
import streamlit as st

from core import multivariate as mv
from core.copula import LinkedFit
from core.present import dependence
from core.present.formats import MAX_HORIZON
from pages.runtime import jobs, state
from pages.views.dynamic_dependence.copulas import linked
from pages.views.dynamic_dependence.study import Study
from pages.widgets import blocks

_PATHS = 4000


def _paths(
    study: Study, margins: LinkedFit | None, source: str, horizon: int
) -> dict[str, pd.DataFrame]:
    """Simulated returns of the pair. Only a copula has `margins`."""
    if margins is None:
        drawn = study.fit.simulate(horizon, _PATHS)
    else:
        model = mv.DccCopula("student").fit(margins) if source == "dynamic" else margins
        drawn = model.simulate(horizon, _PATHS)
    drawn = study.var.propagate(drawn) if study.var else drawn
    return {name: drawn[name] for name in study.settings.pair}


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
        source = blocks.option(
            "Joint paths from",
            sources,
            "The copulas join each series' own GARCH model.",
            "copula_joint_paths_from",
        )
    far = state.remember(
        ("correlation forecast", study.fit, pair),
        lambda: study.fit.forecast(MAX_HORIZON).pair(*pair),
    )
    blocks.draw(dependence.forecast(study.fit, pair, far, horizon))
    blocks.heading("Joint paths")
    margins = None if source == "model" else linked(study, settings.names)
    paths = jobs.result(
        ("joint paths", study.fit, pair, source, horizon),
        "Simulating",
        lambda _: _paths(study, margins, source, horizon),
    )
    blocks.draw(
        dependence.joint_paths(paths, study.returns, state.source().names, settings.percent)
    )
