"""Choosing the orders and the law, and comparing models as in El Fahfouhi's Table 4.11."""

import itertools
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

import pandas as pd

from .._checks import check_choice
from .._display import Displayed
from .._errors import InputError, QuantailError
from .._parallel import parallel_map
from .._types import Progress, SeriesLike
from ._estimate import fit_mle
from ._fit import TvArmaFit
from ._layout import Layout
from ._model import INNOVATIONS, TvArma
from ._sample import Sample, as_values

ORDERS = ((0, 0), (1, 0), (2, 0), (3, 0), (4, 0), (0, 1), (1, 1), (2, 1))


@dataclass(frozen=True, eq=False)
class Selection(Displayed):
    """tvARMA models ranked by an information criterion, as `select` gives them.

    Attributes
    ----------
    best : TvArmaFit
        The first of the table.
    criterion : str
        "aic" or "bic".
    fits : mapping of str to TvArmaFit
        Each candidate that could be fitted, under its model's label.
    table : DataFrame
        A row for each candidate, best first, with the mse, rmse and mae of its one-step errors.
        One that did not converge, or is not stable and invertible at every date, comes last.
    """

    best: TvArmaFit
    criterion: str
    fits: Mapping[str, TvArmaFit] = field(repr=False)
    table: pd.DataFrame = field(repr=False)


def select(
    data: SeriesLike,
    orders: Sequence[tuple[int, int]] = ORDERS,
    innovations: str | Sequence[str] = tuple(INNOVATIONS),
    *,
    base: TvArma | None = None,
    criterion: str = "bic",
    progress: Progress | None = None,
) -> Selection:
    """Fit each order with each law, by likelihood and on the same dates, and rank them.

    Parameters
    ----------
    data : Series or array
        Values in any unit, oldest first. Gaps are NaN.
    orders : sequence of (int, int), optional
        AR and MA orders. By default AR(0) to AR(4), MA(1), ARMA(1,1) and ARMA(2,1).
    innovations : str or sequence of str, optional
        Laws, named as in `TvArma`. By default, all three.
    base : TvArma, optional
        It gives the other choices. By default, `TvArma()`.
    criterion : {"bic", "aic"}, default "bic"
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
        If a choice is unknown, there are no candidates or over 300, the data are too few, or no
        model can be fitted.

    Examples
    --------
    >>> params = {"mu_0": 0, "ar1_0": 0.8, "ar1_1": -1.2, "scale_0": 1, "scale_1": 0}
    >>> values = tvarma.TvArma().simulate(params, 500)
    >>> tvarma.select(values, [(0, 0), (1, 0), (2, 0)], "normal").best.model.label
    'tvAR(1), normal law'
    """
    check_choice("criterion", criterion, ["aic", "bic"])
    base, laws = base or TvArma(), [innovations] if isinstance(innovations, str) else innovations
    models = list(
        dict.fromkeys(
            replace(base, order=order, innovations=law)
            if law == base.innovations
            else replace(base, order=order, innovations=law, alpha=None, beta=None, nu=None)
            for order, law in itertools.product(orders, laws)
        )
    )
    if not 0 < len(models) <= 300:
        raise InputError(f"There can be 1 to 300 models, not {len(models)}.")
    series = as_values(data, min(model.min_observations for model in models))
    warm_up = max(model.order[0] for model in models)

    def attempt(model: TvArma) -> tuple[TvArmaFit | None, dict[str, object]]:
        try:
            sample = Sample(Layout(model), as_values(series, model.min_observations), warm_up)
            fit = TvArmaFit(model, "ml", sample, fit_mle(sample))
        except QuantailError as error:
            return None, {"usable": False, "notes": str(error)}
        errors = fit.residuals.dropna()
        mse = float((errors**2).mean())
        return fit, {
            "mse": mse,
            "rmse": math.sqrt(mse),
            "mae": errors.abs().mean(),
            "loglik": fit.loglik,
            "aic": fit.aic,
            "bic": fit.bic,
            "usable": fit.converged and fit.stationary and fit.invertible,
            "notes": " ".join(fit.warnings),
        }

    labels = [model.label for model in models]
    attempts = dict(zip(labels, parallel_map(attempt, models, progress), strict=True))
    fits = {name: fit for name, (fit, _) in attempts.items() if fit}
    table = pd.DataFrame.from_dict({name: row for name, (_, row) in attempts.items()}, "index")
    if not fits:
        raise InputError(str(table["notes"].iloc[0]))
    table = table[["mse", "rmse", "mae", "loglik", "aic", "bic", "usable", "notes"]]
    table = table.sort_values(["usable", criterion], ascending=[False, True]).rename_axis("model")
    return Selection(fits[table.index[0]], criterion, fits, table)
