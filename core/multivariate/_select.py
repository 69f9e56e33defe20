"""Ranking covariance models on the same data."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import pandas as pd

from .._checks import check_choice
from .._display import Displayed
from .._errors import InputError, QuantailError
from .._parallel import parallel_map
from .._types import FrameLike, Progress
from ..garch import Garch
from ..garch.internal import MIN_OBSERVATIONS
from ._bekk import MOST_SERIES, Bekk
from ._ewma import Ewma
from ._factors import Factor, PrincipalComponents
from ._fit import CovarianceFit
from ._models import Ccc, CovarianceModel, Dcc, TseTsui
from ._scales import as_returns


@dataclass(frozen=True, eq=False)
class Selection(Displayed):
    """Covariance models ranked on the same data, as `select` returns them.

    Attributes
    ----------
    best : CovarianceFit
        The first in the ranking, in which fits that converged come first.
    criterion : str
        What they are ranked by: "bic" or "aic".
    fits : mapping of str to CovarianceFit
        Every model that was fitted, under its name in the table.
    table : DataFrame
        It ranks the models, and ends with those that could not be fitted.
    """

    best: CovarianceFit
    criterion: str
    fits: Mapping[str, CovarianceFit] = field(repr=False)
    table: pd.DataFrame = field(repr=False)


def usual_models(series: int, margin: Garch, law: str) -> list[CovarianceModel]:
    return [
        Ewma(None, law=law),
        Ccc(margin, law=law),
        *(Dcc(margin, law=law, form=form) for form in ("engle", "corrected", "asymmetric")),
        TseTsui(margin, law=law, window=max(series + 1, 20)),
        Bekk("scalar", targeting=True, law=law),
        *([Bekk(law=law)] if series <= MOST_SERIES["full"] else []),
        PrincipalComponents(margin, law=law),
        Factor(margin, law=law),
    ]


def select(
    returns: FrameLike,
    models: Sequence[CovarianceModel] | None = None,
    *,
    criterion: str = "bic",
    progress: Progress | None = None,
) -> Selection:
    """Fit and rank covariance models.

    Parameters
    ----------
    returns : DataFrame or array
        As for `CovarianceModel.fit`.
    models : sequence of CovarianceModel, optional
        By default the quick ones, with Student shocks.
    criterion : {"bic", "aic"}, default "bic"
        What to rank by.
    progress : callable, optional
        Called with the steps done and their total.

    Returns
    -------
    Selection
        A model that fails is a row of its table, with the reason.

    Raises
    ------
    InputError
        If the data or an option cannot be used, or no model can be fitted.
    """
    check_choice("criterion", criterion, ["aic", "bic"])
    frame = as_returns(returns, MIN_OBSERVATIONS, "A covariance model")
    if models is None:
        models = usual_models(frame.shape[1], Garch(law="t"), "t")
    elif not (
        isinstance(models, Sequence) and all(isinstance(model, CovarianceModel) for model in models)
    ):
        raise InputError("The models are a list such as [multivariate.Ccc(), multivariate.Dcc()].")
    chosen = list(dict.fromkeys(models))

    def attempt(model: CovarianceModel) -> CovarianceFit | str:
        try:
            return model.fit(frame)
        except QuantailError as error:
            return str(error)

    fits, rows, figures = {}, {}, ["n_params", "loglik", "aic", "bic", "converged"]
    titles = [model.title for model in chosen]
    for i, fit in enumerate(parallel_map(attempt, chosen, progress)):
        name = titles[i] if titles.count(titles[i]) == 1 else f"{chosen[i].label} ({i + 1})"
        if isinstance(fit, str):
            rows[name] = {"converged": False, "notes": fit}
        else:
            fits[name] = fit
            rows[name] = {key: getattr(fit, key) for key in figures}
            rows[name]["notes"] = " ".join(fit._own_warnings)
    if not fits:
        reasons = dict.fromkeys(str(row["notes"]) for row in rows.values())
        raise InputError(" ".join(["No model can be fitted.", *reasons]))
    table = pd.DataFrame(
        list(rows.values()), pd.Index(rows, name="model"), [*figures, "notes"]
    ).sort_values(["converged", criterion], ascending=[False, True], kind="stable")
    return Selection(fits[table.index[0]], criterion, fits, table)
