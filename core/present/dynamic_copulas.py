"""Copulas that move, each against its static form."""

from collections.abc import Iterator, Sequence

import pandas as pd

from .. import charts, copula
from .._parallel import parallel_map
from .._types import Progress
from ..copula.internal import FAMILIES
from ..multivariate import CopulaPath, DccCopula, DynamicCopulaFit, LatentCopula, PattonCopula
from .blocks import Block, Caption, Chart, Heading, table_of, warning_blocks
from .several_series import SCORE_COLUMNS, parameters
from .tables import upper_first


def families(negative: bool) -> dict[str, tuple[str, int]]:
    """By label, each family with a rotation that suits the sign of the dependence."""
    unrotated = ("gaussian", "student", "skew-student", "frank", "amh", "fgm")
    return {FAMILIES[name].title: (name, 0) for name in unrotated} | {
        kind(2, rotation=angle).label: (kind.name, angle)
        for kind in (copula.Clayton, copula.Gumbel, copula.Joe)
        for angle in ((90, 270) if negative else (0, 180))
    }


def fit_each(
    margins: copula.LinkedFit, family: str, rotation: int, progress: Progress
) -> list[DynamicCopulaFit]:
    """Each kind of dynamics that can forecast this family."""
    if family == "skew-student":
        return [DccCopula(family).fit(margins)]
    models = [
        *([DccCopula(family)] if family in ("gaussian", "student") else []),
        PattonCopula(family, rotation=rotation),
        LatentCopula(family, rotation=rotation),
    ]
    return parallel_map(lambda model: model.fit(margins), models, progress)


def best_of(fits: Sequence[DynamicCopulaFit]) -> DynamicCopulaFit:
    return min(fits, key=lambda fit: (not fit.converged, fit.bic))


def _name(fit: DynamicCopulaFit) -> str:
    return upper_first(fit.model.title)


def against_static(fits: Sequence[DynamicCopulaFit]) -> Iterator[Block]:
    rows = {"Static": (fits[0].static.loglik, fits[0].static.bic, "")} | {
        _name(fit): (fit.loglik, fit.bic, "Yes" if fit.beats_static else "No") for fit in fits
    }
    table = pd.DataFrame.from_dict(rows, "index", columns=["loglik", "bic", "beats_static"])
    columns = SCORE_COLUMNS | {"beats_static": ("Beats the static form", str)}
    yield table_of(table, "Dynamics compared", "Dynamics", columns)


def comparison(fits: Sequence[DynamicCopulaFit], local: DynamicCopulaFit | None) -> Iterator[Block]:
    best = best_of(fits)
    if best.beats_static:
        yield f"The best dynamics by BIC: {best.model.title}. {best.verdict}"
    else:
        yield (
            "By BIC the static copula is best. Its nearest rival is shown below: "
            f"{best.model.title}."
        )
    failures = [f"{_name(fit)}: {fit.warnings[0]}" for fit in fits if not fit.converged]
    yield from warning_blocks([*best.warnings, *failures])
    shown = [*fits, local] if local else fits
    paths = pd.DataFrame({_name(fit): fit.path.tau.iloc[:, 0] for fit in shown})
    paths["Static"] = best.static.copula.tau
    yield Chart(
        "Kendall's tau through time", charts.moving_dependence(paths, "Kendall's tau"), paths
    )
    yield from against_static(shown)
    if local:
        yield Caption(
            "The local likelihood uses later data, so it only describes the past. Its figure "
            "leaves each period out of its own estimate."
        )


def forecast(fit: DynamicCopulaFit, ahead: CopulaPath) -> Iterator[Block]:
    yield Heading(f"{fit.label}: parameters and forecast")
    yield from parameters(fit.table, "Parameters of the dynamic copula")
    table = pd.DataFrame({"parameter": ahead.parameter.iloc[:, 0], "tau": ahead.tau.iloc[:, 0]})
    figure = charts.dependence_forecast(fit.path.tau.iloc[:, 0], table["tau"], "Kendall's tau")
    yield Chart("Forecast of Kendall's tau", figure, table)
