"""The sidebar of the Copulas page, and the margins that it asks for."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import streamlit as st

from core.arima import Arima
from core.copula import Linked, LinkedFit
from core.data import Dataset
from core.garch import Garch
from core.present.choices import CRITERIA, DEFAULT_MODEL, METHOD_LABELS
from core.present.copulas import STATISTICS, families_of
from core.present.several_series import changes
from pages.runtime import jobs, state
from pages.widgets import blocks
from pages.widgets.pair import pick_margin, pick_pair


@dataclass(frozen=True)
class Settings:
    dataset: Dataset
    pair: tuple[str, str]
    model: Linked
    criterion: str
    unequal_tails: bool
    statistic: str = field(compare=False)  # no fit depends on it

    @property
    def percent(self) -> bool:
        return self.dataset.kind != "levels"

    @property
    def families(self) -> tuple[str, ...]:
        return families_of(self.unequal_tails)

    def linked(self, names: Sequence[str]) -> LinkedFit:
        return jobs.result(
            ("margins", self.dataset, tuple(names), self.model),
            "Fitting each series",
            lambda progress: self.model.fit(changes(self.dataset, names), progress=progress),
        )


def pick() -> Settings:
    dataset = state.dataset()
    pair = pick_pair(dataset.names)
    margins: dict[str, tuple[str, Garch | Arima | None]] = {
        "automatic": ("Automatic", None),
        "ar_1": ("AR(1)", Arima((1, 0, 0))),
        "none": ("None", Arima((0, 0, 0))),
        "as_on_the_volatility_page": (
            "As on the Volatility page",
            state.chosen_model() or DEFAULT_MODEL,
        ),
    }
    margin = pick_margin(
        "Model of each series",
        margins,
        "It removes each series' own dynamics. Automatic picks ARMA-GARCH if volatility "
        "clusters, and otherwise ARMA.",
        "copula_model_of_each_series",
    )
    with st.expander("More settings"):
        criterion = blocks.option(
            "Rank by", {"bic": "BIC"} | CRITERIA, "BIC favours fewer parameters.", "copula_rank_by"
        )
        method = blocks.option(
            "Estimate by",
            METHOD_LABELS,
            "Likelihood is the most precise if the family is right.",
            "copula_estimate_by",
        )
        transform = blocks.option(
            "Make residuals uniform by",
            {"ranks": "their ranks", "laws": "the fitted laws"},
            "Ranks assume no law. The fitted laws give the two-step likelihood.",
            "copula_make_residuals_uniform_by",
        )
        statistic = blocks.option(
            "Test by",
            STATISTICS,
            "The distance that the goodness-of-fit test measures. Random points add noise to W_T.",
            "copula_test_by",
        )
        unequal_tails = st.toggle(
            "Add families with unequal tails",
            True,
            **state.kept("copula_unequal_tails"),
            help="The skewed Student, BB1 and BB7 copulas. They are the slowest to test.",
        )
    model = Linked(margin, "independence", transform=transform, method=method)
    return Settings(dataset, pair, model, criterion, unequal_tails, statistic)
