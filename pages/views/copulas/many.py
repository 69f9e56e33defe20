"""The dependence of every pair, and one copula for all the series."""

from collections.abc import Hashable
from importlib.util import find_spec

import pandas as pd
import streamlit as st

from core import charts, copula
from core.copula._families import FAMILIES
from core.copula._vine import Vine
from pages.runtime import jobs, navigation, state
from pages.views.copulas.choice import Study, ranking_table
from pages.views.copulas.views import measures_table
from pages.widgets import blocks

_MOST = 12


def _vine(vine: Vine, names: list[str]) -> None:
    edges = vine.edges
    shown = pd.DataFrame(
        {
            "Pair": [" and ".join(names[i] for i in pair) for pair in edges["pair"]],
            "Given": [", ".join(names[i] for i in given) for given in edges["given"]],
            "Family": [
                FAMILIES[family].title + f", rotated {angle}°" * bool(angle)
                for family, angle in zip(edges["family"], edges["rotation"], strict=True)
            ],
            "Tau": [f"{tau:.2f}" for tau in edges["tau"]],
        },
        pd.Index(edges["tree"], name="Tree"),
    )
    blocks.heading("The vine, pair by pair")
    blocks.table(shown, "vine")


def _test(selection: copula.Selection, linked: copula.LinkedFit, name: Hashable) -> None:
    best = next(selection.fits[label].copula for label in selection.table.index if label != "Vine")
    test = jobs.run(
        ("test", name),
        "Refitting it to 99 simulated samples",
        lambda progress: copula.goodness_of_fit(
            linked.u,
            best.name,
            replications=99,
            rotation=getattr(best, "rotation", 0),
            progress=progress,
        ),
        button=f"Test the {best.label} copula on all these series",
    )
    if test:
        blocks.tests([test], "copula_test_of_all")


def show(study: Study) -> None:
    settings, every = study.settings, study.settings.dataset.names
    names = st.multiselect(
        "Series",
        every,
        every[:_MOST],
        max_selections=_MOST,
        **state.kept(state.key("copula_many", *every)),
        help=f"Up to {_MOST}, on the dates that they all have.",
    )
    with navigation.explained():
        if len(names) < 2:
            blocks.sentence("Choose two series or more.")
            return
        linked = settings.linked(names)
        measures = copula.dependence(linked.std_residuals)
        measure = blocks.choice(
            "Measure",
            ["Kendall", "Spearman", "Pearson"],
            "copula_measure",
            "Kendall and Spearman use ranks alone.",
        )
        matrix = pd.DataFrame(1.0, names, names)
        for a, b, _, value, *_ in (
            measures.xs(measure.lower(), level=2, drop_level=False).reset_index().to_numpy()
        ):
            matrix.loc[a, b] = matrix.loc[b, a] = value
        blocks.chart(charts.correlations(matrix), "Dependence of every pair")
        measures_table(measures, "dependence_of_all")
        blocks.heading("One copula for them all")
        families = [*FAMILIES, *["vine"] * bool(find_spec("pyvinecopulib"))]
        name = (
            "copulas of many",
            settings.dataset,
            settings.model,
            settings.criterion,
            tuple(names),
        )
        selection = jobs.run(
            name,
            "Fitting every family",
            lambda progress: copula.select(
                linked.u,
                families,
                criterion=settings.criterion,
                method=settings.model.method,
                progress=progress,
            ),
            button="Fit and rank the families",
        )
        if selection:
            blocks.sentence(selection.verdict)
            blocks.warnings(selection.best.warnings)
            ranking_table(selection, "copula_ranking_of_all")
            _test(selection, linked, name)
            if (fit := selection.fits.get("Vine")) and isinstance(fit.copula, Vine):
                _vine(fit.copula, names)
