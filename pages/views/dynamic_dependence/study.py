"""The sidebar of the Dynamic dependence page, its models, and the answer at its top."""

from dataclasses import dataclass

import pandas as pd
import streamlit as st

from core import InputError
from core import multivariate as mv
from core._format import count, label
from core._notices import of_fit
from core.data import Dataset
from core.garch import Garch
from core.multivariate._bekk import MOST_SERIES
from core.multivariate._select import usual_models
from core.present.blocks import Metric
from core.present.dependence import STABILITY_REPLICATIONS, Dependence
from core.present.several_series import changes
from pages.runtime import jobs, state
from pages.views.copulas.settings import doubts, option, pick_pair
from pages.widgets import blocks

_MOST = 12


@dataclass(frozen=True)
class Settings:
    dataset: Dataset
    names: tuple[str, ...]
    pair: tuple[str, str]
    margin: Garch
    law: str
    var_mean: bool
    full_bekk: bool

    @property
    def percent(self) -> bool:
        return self.dataset.kind != "levels"

    @property
    def key(self) -> tuple[object, ...]:
        """All that the fits depend on."""
        return self.dataset, self.names, self.margin, self.law, self.var_mean


@dataclass(frozen=True, eq=False)
class Study:
    """`data` are the `returns`, or the residuals of `var`."""

    settings: Settings
    returns: pd.DataFrame
    data: pd.DataFrame
    var: mv.VarFit | None
    selection: mv.Selection
    fit: mv.CovarianceFit
    residuals: pd.DataFrame
    stability: mv.Stability

    @property
    def section(self) -> Dependence:
        chosen = self.settings
        return Dependence(chosen.pair, chosen.names, self.fit.model, chosen.margin, chosen.var_mean)


def pick() -> Settings:
    dataset = state.dataset()
    every = dataset.names
    names = st.multiselect(
        "Series",
        every,
        every[:5],
        max_selections=_MOST,
        **state.kept(state.key("dynamic_series", *every)),
        help=f"Up to {_MOST}, modelled together on the dates that they all have.",
    )
    pair = pick_pair(names or every[:1])
    with st.expander("More settings"):
        law = option(
            "Joint law",
            {"t": "Student", "normal": "normal"},
            "Student allows heavy tails, and extremes that come together.",
        )
        margins = {
            "GARCH(1,1)": Garch(law=law),
            "GJR-GARCH(1,1)": Garch("gjr", law),
            "As on the Volatility page": state.chosen_model() or Garch(law=law),
        }
        margin = option(
            "Volatility of each series",
            {name: name for name in margins},
            "For CCC, DCC, the factor models and the copulas.",
        )
        var_mean = st.toggle(
            "Take out a VAR mean first",
            **state.kept("dynamic_var"),
            help="The models then describe its residuals.",
        )
        full = st.toggle(
            "Add full and asymmetric BEKK",
            **state.kept("dynamic_full"),
            disabled=len(names) > MOST_SERIES["full"],
            help=f"For up to {MOST_SERIES['full']} series. They take several seconds.",
        )
    return Settings(
        dataset,
        tuple(names),
        pair,
        margins[margin],
        law,
        var_mean,
        full and len(names) <= MOST_SERIES["full"],
    )


def _ranked(settings: Settings, data: pd.DataFrame) -> mv.Selection:
    models, text = (
        usual_models(len(settings.names), settings.margin, settings.law),
        "Fitting the covariance models",
    )
    if settings.full_bekk:
        more = [
            *models,
            *(
                mv.Bekk("full", asymmetric=asymmetric, law=settings.law)
                for asymmetric in (False, True)
            ),
        ]
        if found := jobs.run(
            ("full covariances", settings.key),
            text,
            lambda progress: mv.select(data, more, progress=progress),
            button="Fit the full BEKK models",
            kernels=jobs.warm_the_rest,
        ):
            return found
    return jobs.result(
        ("covariances", settings.key),
        text,
        lambda progress: mv.select(data, models, progress=progress),
        jobs.warm_the_rest,
    )


def _figures(study: Study, title: str) -> list[Metric]:
    pair, found = study.settings.pair, study.stability
    ahead, path = study.fit.forecast(1).pair(*pair), study.fit.path.pair(*pair)
    return [
        Metric(
            "Next correlation",
            f"{ahead.iloc[0]:.2f}",
            label(ahead.index[0]),
            "The model's forecast for the pair.",
        ),
        Metric(
            "On average",
            f"{path.mean():.2f}",
            f"from {path.min():.2f} to {path.max():.2f}",
            "The model's correlation over the sample.",
        ),
        Metric(
            "Likely break",
            label(found.break_date)
            if found.break_date is not None
            else "Not clear"
            if found.rank_break.rejected
            else "None found",
            "in rank correlation",
            "The first period of the new regime, if the tests find one.",
        ),
        Metric(
            "Model",
            title,
            "best by BIC" if study.fit is study.selection.best else "your choice",
            "The model behind the figures and charts.",
        ),
    ]


def show(settings: Settings) -> Study:
    if len(settings.names) < 2:
        raise InputError(
            "Dynamic dependence needs at least two series. Pick them in the sidebar, or load more."
        )
    returns, top = changes(settings.dataset, settings.names), st.container()
    var = (
        state.remember(("var mean", settings.key), lambda: mv.Var().fit(returns))
        if settings.var_mean
        else None
    )
    data = var.residuals if var else returns
    selection = _ranked(settings, data)
    with st.sidebar:
        titles = sorted(selection.fits)
        title = option(
            "Model",
            {"best": "the best"} | {name: name for name in titles},
            "For the figures, the matrix and the forecast.",
            state.key("covariance", *titles),
        )
    title = str(selection.table.index[0]) if title == "best" else title
    residuals = state.remember(
        ("shocks", settings.key), lambda: mv.Ccc(settings.margin).fit(data).std_residuals
    )[list(settings.pair)]
    stability = jobs.result(
        ("stability", settings.key, settings.pair),
        "Testing for stability",
        lambda _: mv.stability(residuals, replications=STABILITY_REPLICATIONS),
    )
    study = Study(
        settings, returns, data, var, selection, selection.fits[title], residuals, stability
    )
    with top:
        blocks.sentence(
            f"{' and '.join(settings.pair)}, over {count(len(data), 'period')}: {stability.verdict}"
        )
        notices = [*doubts(settings.dataset, settings.names), *of_fit(study.fit.warnings)]
        blocks.figures(_figures(study, title), notices)
    return study
