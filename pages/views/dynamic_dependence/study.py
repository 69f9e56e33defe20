"""The sidebar of the Dynamic dependence page, its models, and the answer at its top."""

from dataclasses import dataclass

import pandas as pd
import streamlit as st

from core import InputError
from core import multivariate as mv
from core.data import Dataset
from core.garch import Garch
from core.present.choices import MOST_SERIES, usual_models
from core.present.dependence import STABILITY_REPLICATIONS, Dependence, answer
from core.present.several_series import changes
from pages.runtime import jobs, state
from pages.widgets import blocks
from pages.widgets.pair import notices_of, pick_fit, pick_margin, pick_pair, usual_series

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
    decays: bool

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
        usual_series(dataset)[:5],
        max_selections=_MOST,
        **state.kept(state.key("dynamic_series", *every)),
        help=f"Up to {_MOST}, modelled together on the dates that they all have.",
    )
    pair = pick_pair(names or every[:1])
    with st.expander("More settings"):
        law = blocks.option(
            "Joint law",
            {"t": "Student", "normal": "normal", "skew-t": "skewed Student"},
            "Student allows heavy tails, and extremes that come together. The skewed law also "
            "lets falls differ from rises, and is slower to fit.",
            "copula_joint_law",
        )
        margins = {
            "garch_1_1": ("GARCH(1,1)", Garch(law=law)),
            "gjr_garch_1_1": ("GJR-GARCH(1,1)", Garch("gjr", law)),
            "as_on_the_volatility_page": (
                "As on the Volatility page",
                state.chosen_model() or Garch(law=law),
            ),
        }
        margin = pick_margin(
            "Volatility of each series",
            margins,
            "For CCC, DCC, the factor models and the copulas.",
            "copula_volatility_of_each_series",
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
        decays = st.toggle(
            "Add EWMA with a decay for each series",
            **state.kept("dynamic_decays"),
            help="Each variance is then that series' own EWMA.",
        )
    full = full and len(names) <= MOST_SERIES["full"]
    return Settings(dataset, tuple(names), pair, margin, law, var_mean, full, decays)


def _ranked(settings: Settings, data: pd.DataFrame) -> mv.Selection:
    models = usual_models(len(settings.names), settings.margin, settings.law)
    if settings.decays:
        models.append(mv.Ewma(None, by_series=True, law=settings.law))
    text = "Fitting the covariance models"
    if settings.full_bekk:
        full = [mv.Bekk("full", asymmetric=flag, law=settings.law) for flag in (False, True)]
        if selection := jobs.run(
            ("full covariances", settings.key, settings.decays),
            text,
            lambda progress: mv.select(data, [*models, *full], progress=progress),
            button="Fit the full BEKK models",
        ):
            return selection
    return jobs.result(
        ("covariances", settings.key, settings.decays),
        text,
        lambda progress: mv.select(data, models, progress=progress),
    )


def show(settings: Settings) -> Study:
    if len(settings.names) < 2:
        raise InputError(
            "Dynamic dependence needs at least two series. Pick them in the sidebar, or load more."
        )
    returns, top = changes(settings.dataset, settings.names), st.container()
    var = None
    if settings.var_mean:
        var = state.remember(("var mean", settings.key), lambda: mv.Var().fit(returns))
    data = var.residuals if var else returns
    selection = _ranked(settings, data)
    help = "For the figures, the matrix and the forecast."
    fit = pick_fit("Model", selection.fits, selection.best, help, "covariance")
    residuals = state.remember(
        ("shocks", settings.key), lambda: mv.Ccc(settings.margin).fit(data).std_residuals
    )[list(settings.pair)]
    stability = jobs.result(
        ("stability", settings.key, settings.pair),
        "Testing for stability",
        lambda _: mv.stability(residuals, replications=STABILITY_REPLICATIONS),
    )
    with top:
        notices = notices_of(settings.dataset, settings.names)
        blocks.draw(answer(fit, settings.pair, stability, selection, notices))
    return Study(settings, returns, data, var, selection, fit, residuals, stability)
