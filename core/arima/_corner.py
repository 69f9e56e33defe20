"""The corner method of Beguin, Gourieroux and Monfort (1980; Girard 3.2.2).

The determinant of the autocorrelations rho(q + 1 + i - j), for i and j from 0 to p, is zero when
the series is ARMA(p, q). So are those of all larger orders, and the zeros form a corner.
"""

import itertools
from dataclasses import dataclass, field

import numpy as np
import pandas as pd
from scipy.special import ndtri

from .._checks import check_count
from .._display import Displayed
from .._types import SeriesLike
from ..diagnostics.internal import autocorrelations, lagged, long_run_covariance, residuals_of


@dataclass(frozen=True, eq=False)
class Corner(Displayed):
    """The ARMA orders that `corner` points to.

    Attributes
    ----------
    orders : tuple of (int, int)
        The smallest (p, q) from which on no cell is beyond the limit. Empty if there is none.
    limit : float
        The 5% point of a cell, allowing for the number of orders tried.
    table : DataFrame
        Each determinant over its standard error, by p (rows) and q (columns).
    """

    orders: tuple[tuple[int, int], ...]
    limit: float
    table: pd.DataFrame = field(repr=False)


def corner(data: SeriesLike, max_p: int = 5, max_q: int = 5) -> Corner:
    """Identify ARMA orders by the corner method, whose errors hold under GARCH effects.

    Parameters
    ----------
    data : Series or array
        A stationary series in any unit, oldest first. Missing values (NaN) are allowed.
    max_p, max_q : int, default 5
        The largest orders to try, up to 10.

    Returns
    -------
    Corner
        The orders, and the table that they are read from.

    Raises
    ------
    InputError
        If an order is out of range, or there are fewer than 20 values, or than 4 (`max_p` + `max_q`
        + 1).
    """
    lags = check_count("max_p", max_p, 0, 10) + check_count("max_q", max_q, 0, 10) + 1
    x = residuals_of(data, "The corner method", max(4 * lags, 20)).spaced
    x = x / x.std()
    rho = np.append(1.0, autocorrelations(x, lags))
    influence = x * (lagged(x, range(lags + 1)) - np.outer(rho, x))
    cells = np.zeros((max_p + 1, max_q + 1))
    for p, q in np.ndindex(cells.shape):
        where = np.abs(q + 1 + np.subtract.outer(np.arange(p + 1), np.arange(p + 1)))
        # The determinant's relative change is the trace of the inverse times the matrix's change.
        slopes = np.bincount(where.ravel(), np.linalg.pinv(rho[where]).T.ravel(), lags + 1)
        variance = long_run_covariance((slopes @ influence)[None])[0, 0]
        if variance > 0:
            cells[p, q] = np.sign(np.linalg.det(rho[where])) * np.sqrt(x.size / variance)
    limit = float(ndtri(1 - 0.025 / (max_p + max_q + 1)))
    quiet = [
        (p, q)
        for p, q in itertools.product(range(max_p + 1), range(max_q + 1))
        if np.abs(cells[p:, q:]).max() < limit
    ]
    corners = [(p, q) for p, q in quiet if not {(p - 1, q), (p, q - 1)} & set(quiet)]
    table = pd.DataFrame(cells).rename_axis(index="p", columns="q")
    return Corner(tuple(sorted(corners, key=sum)), limit, table)
