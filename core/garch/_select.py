"""Ranking variance equations and laws by an information criterion."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

import pandas as pd

from .._checks import as_series, check_choice
from .._display import Displayed
from .._errors import InputError, QuantailError
from .._parallel import parallel_map
from .._types import Progress, SeriesLike
from ..laws.internal import LAWS
from ._fit import GarchFit
from ._model import Garch
from ._variants import VARIANTS

CRITERIA = ("aic", "bic", "hq")
_FIGURES = ("n_params", "loglik", *CRITERIA, "persistence")


@dataclass(frozen=True, eq=False)
class Selection(Displayed):
    """GARCH models ranked by an information criterion, as `select` gives them.

    Attributes
    ----------
    best : GarchFit
        The first of the table.
    criterion : str
        "aic", "bic" or "hq".
    fits : mapping of str to GarchFit
        Each candidate that could be fitted, under its name in the table's column `model`.
    table : DataFrame
        A row for each candidate, by rank from 1: converged fits first, by the criterion.
        Its `notes` have each fit's warnings, or why it failed.
    """

    best: GarchFit
    criterion: str
    fits: Mapping[str, GarchFit] = field(repr=False)
    table: pd.DataFrame = field(repr=False)


def select(
    data: SeriesLike,
    *,
    variances: Sequence[str] = tuple(VARIANTS),
    laws: Sequence[str] = tuple(LAWS),
    base: Garch | None = None,
    criterion: str = "bic",
    progress: Progress | None = None,
) -> Selection:
    """Fit every pair of a variance equation and a law, and rank them.

    Parameters
    ----------
    data : Series or array
        Returns in any unit, oldest first. Missing values are an error.
    variances : sequence of str, optional
        Variance equations, named as in `Garch`. By default, all seven.
    laws : sequence of str, optional
        Laws, named as in `Garch`. By default, all six.
    base : Garch, optional
        It gives all the other settings. By default, `Garch()`.
    criterion : {"bic", "aic", "hq"}, default "bic"
        The lowest wins.
    progress : callable, optional
        Called with the number of fits done and their total.

    Returns
    -------
    Selection
        A candidate that fails is a row of its table, and not an error.

    Raises
    ------
    InputError
        If a choice is unknown, the data are too few or not finite, or no model can be fitted.

    Examples
    --------
    >>> returns = data.sample().select("S&P 500").returns()
    >>> garch.select(returns, variances=["garch", "gjr"], laws=["normal", "t"]).best.model.label
    'GJR-GARCH(1,1), Student law'
    """
    check_choice("criterion", criterion, CRITERIA)
    base = base or Garch()
    series = as_series(data, base.min_observations, "A GARCH fit")
    models = []
    for variance in dict.fromkeys([variances] if isinstance(variances, str) else variances):
        p, q = base.order
        order = {"ewma": (1, 1), "igarch": (p, max(q, 1))}.get(variance, (p, q))
        for law in dict.fromkeys([laws] if isinstance(laws, str) else laws):
            models.append(replace(base, variance=variance, law=law, order=order))
    if not models:
        raise InputError("Give at least one variance equation and one law.")

    def attempt(model: Garch) -> tuple[GarchFit | None, dict[str, object]]:
        row: dict[str, object] = {
            "model": model.label,
            "variance": model.variance,
            "law": model.law,
        }
        try:
            fit = model.fit(series)
        except QuantailError as error:
            return None, row | {"converged": False, "notes": str(error)}
        row |= {name: getattr(fit, name) for name in _FIGURES}
        row |= {"converged": fit.converged, "notes": " ".join(fit.warnings)}
        return replace(fit), row  # a copy leaves the cached series behind

    fits, rows = zip(*parallel_map(attempt, models, progress), strict=True)
    columns = ["model", "variance", "law", *_FIGURES, "converged", "notes"]
    table = pd.DataFrame(list(rows), columns=columns)
    table = table.sort_values(["converged", criterion], ascending=[False, True], kind="stable")
    best = fits[table.index[0]]
    if best is None:
        raise InputError(f"No model could be fitted. {table['notes'].iloc[0]}")
    table.index = pd.RangeIndex(1, len(table) + 1, name="rank")
    return Selection(best, criterion, {fit.model.label: fit for fit in fits if fit}, table)
