"""Dependence as the data show it, with no family assumed (Charpentier 3 and 5)."""

from itertools import combinations

import numpy as np
import pandas as pd
from scipy.special import ndtr, ndtri

from .._checks import as_frame, check_between
from .._errors import InputError
from .._types import Array, FrameLike
from ._base import Copula
from ._ranks import MIN_OBSERVATIONS, Ranks, as_uniform

MEASURES = ("pearson", "spearman", "kendall")
_GRID = np.linspace(-3.2, 3.2, 65)


def dependence(data: FrameLike, confidence: float = 0.95) -> pd.DataFrame:
    """Pearson's, Spearman's and Kendall's (tau-b) measures for each pair, with intervals.

    The intervals assume no law, but they take the rows as independent: use residuals.

    Parameters
    ----------
    data : DataFrame or array
        At least 10 rows, and a column for each of 2 to 100 series, in any unit.
    confidence : float, default 0.95
        The coverage of the intervals.

    Returns
    -------
    DataFrame
        `estimate`, `low` and `high`, indexed by `first`, `second` and `measure`, which is
        "pearson", "spearman" or "kendall".

    Raises
    ------
    InputError
        If the data are too short, constant or have missing values, or `confidence` is not a
        fraction.
    """
    frame = as_frame(data, MIN_OBSERVATIONS, "A measure of dependence", 100)
    quantile = ndtri((1 + check_between("The confidence", confidence, 0, 1)) / 2)
    z = ((frame - frame.mean()) / frame.std(ddof=0)).to_numpy().T
    ranks, (i, j) = Ranks.of(frame.to_numpy().T), np.triu_indices(len(z), 1)
    pearson = np.mean(z[i] * z[j], axis=1)
    effects = [
        (z[i] * z[j] - pearson[:, None] * (z[i] ** 2 + z[j] ** 2) / 2).T / ranks.n,
        ranks.influence("rho"),
        ranks.influence("tau"),
    ]
    values = np.clip([pearson, ranks.rhos, ranks.taus], -1, 1).T.ravel()
    errors = np.linalg.norm(effects, axis=1).T.ravel()
    # On Fisher's scale, where the limits stay within -1 and 1.
    inside = np.clip(values, -1 + 1e-12, 1 - 1e-12)
    reach = np.where(values == inside, quantile * errors / (1 - inside**2), 0)
    low, high = (np.tanh(np.arctanh(inside) + sign * reach) for sign in (-1, 1))
    names = [(*pair, measure) for pair in combinations(frame.columns, 2) for measure in MEASURES]
    return pd.DataFrame(
        {"estimate": values, "low": low, "high": high},
        pd.MultiIndex.from_tuples(names, names=["first", "second", "measure"]),
    )


def _pair(u: FrameLike, purpose: str) -> Array:
    rows = as_uniform(u).to_numpy().T
    if len(rows) > 2:
        raise InputError(f"{purpose} is for two series, not {len(rows)}.")
    return rows


def _tail_ratio(below: Array, t: Array) -> Array:
    return np.where(t <= 0.5, below / t, (1 - 2 * t + below) / (1 - t))


def tail_function(u: FrameLike, *copulas: Copula) -> pd.DataFrame:
    """lambda(t): P(V <= t | U <= t) up to one half, and P(V > t | U > t) above.

    Parameters
    ----------
    u : DataFrame or array
        Pseudo-observations of two series, strictly between 0 and 1, in at least 10 rows.
    *copulas : Copula
        Any to set beside the data.

    Returns
    -------
    DataFrame
        By t, the `empirical` function with its 95% limits, `low` and `high`, then a column for each
        copula under its label.

    Raises
    ------
    InputError
        If `u` is not as described.
    """
    rows = _pair(u, "The tail function")
    edge = min(max(10 / rows.shape[1], 0.005), 0.25)
    t = np.linspace(edge, 1 - edge, 161)
    inside = np.where(t[:, None, None] <= 0.5, rows <= t[:, None, None], rows > t[:, None, None])
    trials = np.maximum(inside.sum(axis=2).mean(axis=1), 1)
    share, z2 = inside.all(axis=1).sum(axis=1) / trials, ndtri(0.975) ** 2
    centre = (share + z2 / (2 * trials)) / (1 + z2 / trials)  # Wilson's interval
    reach = np.sqrt(z2 * (share * (1 - share) + z2 / (4 * trials)) / trials) / (1 + z2 / trials)
    columns = {"empirical": share, "low": centre - reach, "high": centre + reach}
    columns |= {copula.label: _tail_ratio(copula.cdf(np.c_[t, t]), t) for copula in copulas}
    return pd.DataFrame(columns, pd.Index(t, name="t"))


def _on_grid(values: Array) -> pd.DataFrame:
    return pd.DataFrame(
        values.reshape(_GRID.size, -1),
        pd.Index(_GRID, name="first"),
        pd.Index(_GRID, name="second"),
    )


def _grid() -> Array:
    return np.array([np.repeat(_GRID, _GRID.size), np.tile(_GRID, _GRID.size)])


def kernel_density(u: FrameLike) -> pd.DataFrame:
    """The probit-kernel estimate: the density of the normal scores, on a grid of them.

    Over the two normal densities it is the copula's density, with no bias at the edges of the
    square.

    Parameters
    ----------
    u : DataFrame or array
        Pseudo-observations of two series, strictly between 0 and 1, in at least 10 rows.

    Returns
    -------
    DataFrame
        The density at 65 scores from -3.2 to 3.2, with the first series down the rows.

    Raises
    ------
    InputError
        If `u` is not as described.
    """
    z = ndtri(_pair(u, "The kernel estimate"))
    smoothing = z.shape[1] ** (-1 / 3)  # Scott's rule, as a share of the covariance
    root = np.linalg.cholesky(smoothing * (np.cov(z) + 1e-3 * np.eye(2)))
    # The points are drawn in, so that smoothing leaves their variance as it was.
    points, grid = np.linalg.solve(root, z * (1 - smoothing) ** 0.5), np.linalg.solve(root, _grid())
    sums = []
    for x, y in np.array_split(grid, _GRID.size, axis=1):
        squares = (x[:, None] - points[0]) ** 2 + (y[:, None] - points[1]) ** 2
        sums.append(np.exp(-np.minimum(squares, 200) / 2).mean(axis=1))
    return _on_grid(np.concatenate(sums) / (2 * np.pi * root.diagonal().prod()))


def normal_density(copula: Copula) -> pd.DataFrame:
    """The density of a copula joined to normal margins, on the grid of `kernel_density`.

    Parameters
    ----------
    copula : Copula
        Of two series.

    Returns
    -------
    DataFrame
        With the first series' normal scores as its index, and the second's as its columns.
    """
    z = _grid()
    return _on_grid(np.exp(copula.logpdf(ndtr(z).T) - np.sum(z**2, axis=0) / 2) / (2 * np.pi))
