"""How heavy are the tails?"""

import math

import pandas as pd
import streamlit as st

from core import charts, diagnostics
from core._format import number, percent
from core._notices import of_fit
from core.data import Dataset
from core.present import heavy_tails as _tails
from core.present.blocks import Metric
from core.report.sections import Tails
from pages.runtime import jobs, state
from pages.widgets import blocks, truth


def pick_form(series: Dataset) -> str:
    levels = ["values", "changes", *["logarithms"] * bool(series.values.min().iloc[0] > 0)]
    forms = {"levels": levels, "prices": ["returns", *levels], "returns": ["returns"]}[series.kind]
    return st.selectbox(
        "Look at its",
        forms,
        format_func=str.capitalize,
        help=(
            "Prices wander, so their returns are what has a law. Logarithms keep a forecast "
            "positive."
        ),
        **state.kept(state.key("tails_form", *forms)),
    )


def _laws(study: diagnostics.HeavyTails, color: str, form: str) -> None:
    blocks.chart(
        charts.fitted_laws(study, _tails.FORMS[form], color, percent=form == "returns"),
        "Three laws on the histogram",
    )
    blocks.table(_tails.laws_table(study), "laws", study.table)
    stable, errors = study.stable.params, study.stable.std_errors
    blocks.caption(
        "The tail index is the Student law's degrees of freedom, or the stable law's alpha. That "
        f"law is in S0, with beta {number(stable['beta'], 2)} (standard error "
        f"{number(errors['beta'], 2)})."
    )


def _log_log(study: diagnostics.HeavyTails, color: str, form: str) -> None:
    for column, side in zip(st.columns(2), ("lower", "upper"), strict=True):
        with column:
            blocks.chart(
                charts.log_tail(study, side, color, percent=form == "returns"), f"The {side} tail"
            )
            blocks.download(study.survival(side), f"{side}_tail")
    blocks.caption(
        "On these axes a power law is a straight line, and the tail index is how steeply it "
        "falls. Moments exist only below that index."
    )
    table = study.tail_index
    shown = pd.DataFrame(
        {
            "Hill's index": table["index"].map(lambda x: number(x, 3)),
            "Standard error": table["std_error"].map(lambda x: number(x, 2)),
            "Values used": table["points"].astype(str),
        }
    )
    blocks.table(shown.rename(index=str.capitalize).rename_axis("Tail"), "tail_index", table)


def _quantiles(study: diagnostics.HeavyTails, color: str, form: str) -> None:
    for column, name in zip(st.columns(3), study.laws, strict=True):
        with column:
            blocks.chart(
                charts.law_qq(study, name, color, percent=form == "returns"),
                f"Quantiles against the {name} law",
            )
    blocks.caption(
        "Ends steeper than the line mean that the law's tails are too light, and flatter ones "
        "that they are too heavy."
    )


def _variance(study: diagnostics.HeavyTails, color: str, form: str) -> None:
    frame = study.running_variance.to_frame(study.values.name)
    blocks.chart(
        charts.lines(frame, "Variance of the values so far", among=state.source().names),
        "Running variance",
    )
    blocks.caption(
        "A finite variance settles. An infinite one jumps at each new extreme, then sinks until "
        "the next. A crisis gives a jump too."
    )
    blocks.download(frame, "running_variance")


def _rare(study: diagnostics.HeavyTails, color: str, form: str) -> None:
    blocks.table(_tails.rare_table(study, form == "returns"), "rare_values", study.rare())
    blocks.caption(
        "The values that each law expects to be passed once in 1,000 periods, and how often they "
        "were. A right law has about the expected count."
    )


_VIEWS = {
    "Fitted laws": _laws,
    "Log-log tails": _log_log,
    "QQ plots": _quantiles,
    "Running variance": _variance,
    "1 in 1,000": _rare,
}


def show(series: Dataset, form: str) -> Tails:
    name, write = series.names[0], percent if form == "returns" else number
    study = jobs.result(
        ("tails", series, form),
        "Fitting three laws",
        lambda _: diagnostics.heavy_tails(_tails.values_in(series, form)),
        jobs.warm_the_rest,
    )
    index, error = study.tail_index.to_numpy()[-1, :2]
    rare, alpha_error = study.rare(), study.stable.std_errors["alpha"]
    side = "low" if form in ("returns", "changes") else "high"
    warnings = list(study.warnings)
    if study.finite_variance is not True:
        warnings.append(_tails.NO_VARIANCE)
    blocks.sentence(f"{name}, in {form}. {study.verdict}")
    blocks.figures(
        [
            Metric(
                "Tail index",
                number(index, 3),
                f"standard error {number(error, 2)}",
                "Hill's estimate, from the largest moves. Below 2 there is no variance.",
            ),
            Metric(
                "Stable alpha",
                f"{study.stable.law.alpha:.2f}",
                "on its bound"
                if math.isnan(alpha_error)
                else f"standard error {number(alpha_error, 2)}",
                "2 is the normal law. It is fitted to all the values, not to the tails alone.",
            ),
            *(
                Metric(
                    f"1-in-1,000 {series._frequency.unit}",
                    write(rare[side][law]),
                    "as observed"
                    if law == "Observed"
                    else f"by the {law if law == 'Student' else law.lower()} law",
                    f"The {side} value that is passed once in 1,000 periods.",
                )
                for law in dict.fromkeys(["Observed" if study.misfit else study.best, "Normal"])
                if law in rare.index
            ),
        ],
        [*series._notices(), *of_fit(warnings)],
    )
    if form in ("values", "returns"):
        truth.show(series.names, study.stable)
    _VIEWS[blocks.tabs("tails", list(_VIEWS))](study, blocks.color(name), form)
    return Tails(name, form)
