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
    """The weights with the least sample "volatility" or "es" for each mean, a row for each.

    The index has the mean and that risk, from the safest portfolio to the one with the highest
    mean.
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
