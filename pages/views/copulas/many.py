"""The dependence of every pair, and one copula for all the series."""

from collections.abc import Hashable
from importlib.util import find_spec

import streamlit as st

from core import copula
from core.present import copulas
from core.present.tables import table_of_tests
from pages.runtime import jobs, navigation, state
from pages.views.copulas.choice import Study
from pages.widgets import blocks
from pages.widgets.pair import usual_series

_MOST = 12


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
        blocks.draw([table_of_tests([test], "Goodness of fit on all the series")])


def show(study: Study) -> None:
    settings, every = study.settings, study.settings.dataset.names
    names = st.multiselect(
        "Series",
        every,
        usual_series(settings.dataset)[:_MOST],
        max_selections=_MOST,
        **state.kept(state.key("copula_many", *every)),
        help=f"Up to {_MOST}, on the dates that they all have.",
    )
    with navigation.explained():
        if len(names) < 2:
            blocks.sentence("Choose two series or more.")
            return
        linked = settings.linked(names)
        measure = blocks.choice(
            "Measure",
            {"kendall": "Kendall", "spearman": "Spearman", "pearson": "Pearson"},
            "copula_measure",
            "Kendall and Spearman use ranks alone.",
        )
        blocks.draw(copulas.every_pair(linked, measure))
        blocks.heading("One copula for them all")
        families = (*settings.families, "vine") if find_spec("pyvinecopulib") else settings.families
        name = (
            "copulas of many",
            settings.dataset,
            settings.model,
            settings.criterion,
            families,
            tuple(names),
        )
        selection = jobs.run(
            name,
            "Fitting every family",
            lambda progress: copulas.rank(linked, settings.criterion, progress, families),
            button="Fit and rank the families",
        )
        if selection:
            blocks.draw(copulas.one_for_all(selection))
            _test(selection, linked, name)
            blocks.draw(copulas.vine(selection))
