"""The efficient frontier: the least risk for each mean."""

import numpy as np
import pandas as pd

from .._checks import check_choice, check_count
from .._types import Array, FrameLike, Progress
from ..risk import Historical
from . import _solvers
from ._allocate import Mandate, Market


def frontier(
    returns: FrameLike,
    risk: str = "volatility",
    mandate: Mandate | None = None,
    points: int = 20,
    *,
    progress: Progress | None = None,
) -> pd.DataFrame:
    """The efficient frontier: the weights with the least sample risk for each mean.

    Parameters
    ----------
    returns : DataFrame or array
        Simple returns as fractions (0.01 is 1%), oldest first, with a column for each of 2 to 200
        series. Missing values are an error.
    risk : {"volatility", "es"}, default "volatility"
        The measure of risk to minimise.
    mandate : Mandate, optional
        Gives the bounds on the weights, and the level of the ES. By default, long only and 99%.
    points : int, default 20
        The number of portfolios, from 2 to 200. There is one if the safest has the highest mean.
    progress : callable, optional
        Called with the steps done and the steps in all. Raising in it stops the work.

    Returns
    -------
    DataFrame
        A row of weights for each portfolio, from the safest to the one with the highest mean. The
        index has its mean and its risk, as fractions over the mandate's horizon.

    Raises
    ------
    InputError
        If the returns are too few or look like percentages, or the bounds cannot hold.
    """
    check_choice("risk", risk, ["volatility", "es"])
    check_count("The number of points", points, 2, 200)
    market, rows = Market.of(returns, mandate), []
    level, box, means = market.mandate.level, market.box, market.means

    def safest(floor: tuple[Array, float] | None) -> Array:
        return (
            _solvers.least_shortfall(market.x, level, box, floor)
            if risk == "es"
            else _solvers.least_variance(market.covariance, box, floor)
        )

    rows.append(safest(None))
    first, last = means @ rows[0], means @ box.richest(means)
    if last - first > 1e-9 * np.abs(means).max():
        for done, target in enumerate(np.linspace(first, last, points)[1:-1], 2):
            rows.append(safest((means, target)))
            if progress:
                progress(done, points)
        rows.append(box.richest(means))
    index = pd.MultiIndex.from_tuples(
        [sample_point(market.x @ w, risk, level) for w in rows], names=["mean", risk]
    )
    return pd.DataFrame(rows, index, market.returns.columns)


def sample_point(x: Array, risk: str, level: float) -> tuple[float, float]:
    """Where these returns stand against a frontier."""
    return float(x.mean()), Historical()._fit(x).var_es(level)[1] if risk == "es" else float(
        x.std(ddof=1)
    )
