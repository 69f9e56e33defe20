"""Scoring forecasts, and telling whether one method's score beats another's by more than chance."""

from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
from scipy.special import ndtr

from ..._checks import check_choice
from ..._errors import InputError
from ..._results import TestResult, make_test_result
from ...diagnostics.internal import mean_t_statistic

if TYPE_CHECKING:
    from ._backtest import Backtest

LOSSES = {"fz0": "FZ0 loss", "quantile": "quantile loss", "sarma": "Sarma loss"}


def scores(forecasts: pd.DataFrame, level: float) -> pd.DataFrame:
    """FZ0 (Patton, Ziegel and Chen 2019) is infinite with the ES, and NaN unless the ES is > 0."""
    var, es, rate = forecasts["var"], forecasts["es"], 1 - level
    gap = -forecasts["realized"] - var
    excess, es = gap.clip(lower=0), es.where(es > 0)
    columns = {
        "fz0": (excess / rate + var) / es + np.log(es) - 1,
        "quantile": excess - rate * gap,
        "sarma": excess**2,
    }
    return pd.DataFrame(columns)


def diebold_mariano(first: "Backtest", second: "Backtest", loss: str = "fz0") -> TestResult:
    """Test whether two backtests have the same expected loss.

    The test is two-sided, with a long-run variance.

    Parameters
    ----------
    first, second : Backtest
        Of the same returns, dates and level.
    loss : {"fz0", "quantile", "sarma"}, default "fz0"
        The column of `Backtest.losses` to compare.

    Returns
    -------
    TestResult
        A negative statistic favours the first.

    Raises
    ------
    InputError
        If the two are not of the same returns, dates and level, or if "fz0" meets an ES that is not
        positive and finite.
    """
    check_choice("loss", loss, LOSSES)
    if first.level != second.level or not first.forecasts["realized"].equals(
        second.forecasts["realized"]
    ):
        raise InputError("The two backtests must be of the same returns, dates and level.")
    gaps = (first.losses[loss] - second.losses[loss]).to_numpy()
    if not np.isfinite(gaps).all():
        raise InputError(
            f'The {LOSSES[loss]} needs a positive, finite ES. Use the loss "quantile".'
        )
    t = mean_t_statistic(gaps)
    return make_test_result(
        "Diebold-Mariano",
        f"The two have the same expected {LOSSES[loss]}",
        t,
        2 * ndtr(-abs(t)),
        "Neither is better, within chance.",
        f"The {'first' if t < 0 else 'second'} has the lower {LOSSES[loss]}.",
    )


def confidence_set(losses: pd.DataFrame, seed: int = 0) -> pd.Series:
    """Each column's p-value in the model confidence set (Hansen, Lunde and Nason 2011), or NaN."""
    from arch.bootstrap import MCS

    finite = losses.replace(np.inf, np.nan).dropna(axis=1)
    if finite.empty:
        return pd.Series(np.nan, losses.columns)
    tolerance = 1e-12 * finite.std().max()

    def first_twin(column: pd.Series) -> object:
        gaps = np.ptp(finite.to_numpy() - column.to_numpy()[:, None], axis=0)
        return finite.columns[int(np.argmax(gaps <= tolerance))]

    twin = pd.Series({name: first_twin(column) for name, column in finite.items()})
    distinct = finite.reindex(columns=twin.unique())
    p_values = pd.Series(1.0, distinct.columns)
    if distinct.shape[1] > 1 and len(distinct) >= 10:
        procedure = MCS(distinct, 0.1, reps=1000, seed=seed)
        procedure.compute()
        p_values = procedure.pvalues.iloc[:, 0]
    return twin.map(p_values).reindex(losses.columns).astype(float)
