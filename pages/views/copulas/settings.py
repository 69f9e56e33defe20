"""The sidebar of the Copulas page, and the margins that it asks for."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import streamlit as st

from core._notices import Notice
from core.arima import Arima
from core.copula import Linked, LinkedFit
from core.copula._fit import METHOD_LABELS
from core.copula._select import CRITERIA
from core.data import Dataset
from core.garch import Garch
from core.present.several_series import changes
from core.risk.methods._garch_base import DEFAULT_MODEL
from pages.runtime import jobs, state
from pages.widgets import blocks


@dataclass(frozen=True)
class Settings:
    dataset: Dataset
    pair: tuple[str, str]
    model: Linked
    criterion: str

    @property
    def percent(self) -> bool:
        return self.dataset.kind != "levels"

    def linked(self, names: Sequence[str]) -> LinkedFit:
        return jobs.result(
            ("margins", self.dataset, tuple(names), self.model),
            "Fitting each series",
            lambda progress: self.model.fit(changes(self.dataset, names), progress=progress),
            jobs.warm_the_rest,
        )


def doubts(dataset: Dataset, names: Sequence[str]) -> list[Notice]:
    """What the Data page suspects in these series."""
    return state.remember(
        ("doubts", dataset, tuple(names)), lambda: dataset.select(list(names))._notices()
    )


def option(label: str, options: Mapping[str, str], help: str, key: str = "") -> str:
    return blocks.option(label, options, help, key or f"copula_{label}")


def _series(label: str, names: Sequence[str], help: str) -> str:
    return st.selectbox(label, names, **state.kept(state.key(label, *names)), help=help)


def pick_pair(names: Sequence[str]) -> tuple[str, str]:
    first = _series("First series", names, "With the second, it makes the pair that is studied.")
    others = [name for name in names if name != first]
    return first, _series("Second series", others, "Any other series.") if others else first


def pick() -> Settings:
    dataset = state.dataset()
    pair = pick_pair(dataset.names)
    margins: dict[str, Garch | Arima | None] = {
        "Automatic": None,
        "AR(1)": Arima((1, 0, 0)),
        "None": Arima((0, 0, 0)),
    }
    margins["As on the Volatility page"] = state.chosen_model() or DEFAULT_MODEL
    margin = option(
        "Model of each series",
        {name: name for name in margins},
        "It removes each series' own dynamics. Automatic picks ARMA-GARCH if volatility "
        "clusters, and otherwise ARMA.",
    )
    with st.expander("More settings"):
        criterion = option("Rank by", {"bic": "BIC"} | CRITERIA, "BIC favours fewer parameters.")
        method = option(
            "Estimate by", METHOD_LABELS, "Likelihood is the most precise if the family is right."
        )
        transform = option(
            "Make residuals uniform by",
            {"ranks": "their ranks", "laws": "the fitted laws"},
            "Ranks assume no law. The fitted laws give the two-step likelihood.",
        )
    return Settings(
        dataset,
        pair,
        Linked(margins[margin], "independence", transform=transform, method=method),
        criterion,
    )
