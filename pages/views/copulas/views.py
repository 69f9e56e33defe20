"""The dependence of a pair as observed, and against the fitted copula."""

import pandas as pd
import streamlit as st
from scipy.special import ndtri

from core import charts, copula
from core.copula._measures import normal_density
from pages.runtime import state
from pages.views.copulas.choice import Study
from pages.widgets import blocks

_MEASURES = {"pearson": "Pearson", "spearman": "Spearman", "kendall": "Kendall"}


def measures_table(measures: pd.DataFrame, name: str) -> None:
    cells = measures.apply(lambda row: "{:.3f} ({:.3f} to {:.3f})".format(*row), axis=1)
    shown = cells.unstack(sort=False).rename(columns=_MEASURES)
    shown.index = pd.Index([f"{a} and {b}" for a, b in shown.index], name="Pair")
    blocks.table(shown, name, measures.reset_index())
    blocks.caption("Of the standardised residuals, with 95% intervals.")


def dependence(study: Study) -> None:
    residuals, u = study.linked.std_residuals, study.linked.u
    scales = {
        "residual": residuals,
        "rank" if study.settings.model.transform == "ranks" else "probability": u,
        "normal score": u.apply(ndtri),
    }
    for column, (scale, points) in zip(st.columns(3), scales.items(), strict=True):
        with column:
            blocks.chart(charts.scatter(points, scale), f"Scatter of the pair, by {scale}")
    blocks.caption(
        "The middle chart is the copula itself. On normal scores a Gaussian copula is an "
        "ellipse, and a pointed end is tail dependence."
    )
    blocks.download(
        pd.concat([points.add_suffix(f", {scale}") for scale, points in scales.items()], axis=1),
        "copula_points",
    )
    measures_table(copula.dependence(residuals), "dependence")


def fit(study: Study) -> None:
    u, model, fits = study.linked.u, study.linked.copula, study.selection.fits
    simulated = pd.DataFrame(model.sample(len(u)), columns=u.columns)
    blocks.heading(f"Observed, and simulated from the {model.label} copula")
    blocks.chart(
        charts.observed_and_simulated(u.apply(ndtri), simulated.apply(ndtri), "normal score"),
        "Observed and simulated points",
    )
    left, right = st.columns(2)
    with left:
        blocks.heading("Density")
        kernel = state.remember(("kernel", study.settings), lambda: copula.kernel_density(u))
        blocks.chart(
            charts.density_contours(kernel, normal_density(model), list(u.columns), model.label),
            "Density contours, observed and fitted",
        )
        blocks.caption(
            "The solid contours enclose 25%, 50%, 75%, 90% and 97% of the kernel estimate. The "
            "dashed ones are at the same heights."
        )
    with right:
        blocks.heading("Tail dependence")
        leaders = [label for label in study.selection.table.index if label in fits][:3]
        tails = copula.tail_function(
            u, *(fits[label].copula for label in dict.fromkeys([model.label, *leaders, "Gaussian"]))
        )
        blocks.chart(charts.tail_function(tails), "Tail function, observed and fitted")
        blocks.download(tails, "tail_function")
