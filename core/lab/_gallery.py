"""Copulas side by side at one tau, and the risk of a portfolio under each."""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd
from scipy.special import ndtr, ndtri

from .._checks import check_seed
from .._display import Displayed
from .._types import Array
from ..copula import Copula
from ..laws import Law, Normal, SkewStudent, Student
from ._knobs import Knob
from ._pairs import at_tau
from ._panel import Panel, cloud_of

_VOLATILITY, _POINTS = 0.01, 1000
_LAWS: dict[str, Law] = {"normal": Normal(), "t": Student(4), "skew-t": SkewStudent(4, 0.8)}
_SHOWN = ("gaussian", "student", "clayton", "gumbel", "frank", "joe")
TAU = Knob("tau", "Kendall's tau", 0.5, 0.05, 0.9, 0.05, "The same for every family.")
MARGINS = Knob.among(
    "margins",
    "Margins",
    {"normal": "Normal", "t": "Student, 4 degrees of freedom", "skew-t": "Skewed Student"},
    "The law of each return. Its volatility is 1%.",
)
LEVEL = Knob("level", "Level", 0.99, 0.9, 0.999, 0.001, "The confidence of the VaR and the ES.")


def _mean_below(joint: Copula, law: Law, edges: Array) -> Array:
    """P((X + Y) / 2 < edge).

    Either both are below it, or by symmetry X is above and Y far below.
    """
    nodes, weights = np.polynomial.legendre.leggauss(48)
    t, low = (nodes + 1) / 2, np.maximum(law.cdf(edges), 1e-300)[:, None]
    span = 7.5 - ndtri(low)
    z = 7.5 - span * (1 - t**2)
    u = ndtr(z)
    v = law.cdf(2 * edges[:, None] - law.quantile(u))
    given = joint.hfunc(np.c_[u.ravel(), v.ravel()]).reshape(u.shape)
    return joint.cdf(np.hstack([low, low])) + 2 * (given * Normal().pdf(z) * span * t) @ weights


def _var_es(joint: Copula, law: Law, level: float) -> tuple[float, float]:
    """Of equal parts in two returns with variance 1, by quadrature."""
    from scipy.interpolate import CubicSpline

    logs = np.linspace(np.log(0.3), np.log(12 if isinstance(law, Normal) else 300), 48)
    beyond = np.log(np.maximum(_mean_below(joint, law, -np.exp(logs)), 1e-60))
    known = beyond > np.log(1e-11)
    tail, last = CubicSpline(logs[known], beyond[known]), logs[known][-1]
    grid = np.linspace(float(tail.solve(np.log(1 - level), extrapolate=False)[0]), last, 2001)
    var = float(np.exp(grid[0]))
    return var, var + float(np.trapezoid(np.exp(tail(grid) + grid), grid)) / (1 - level)


@dataclass(frozen=True, eq=False)
class Gallery(Displayed):
    """Six copulas at one tau, from `gallery`.

    Attributes
    ----------
    table : DataFrame
        By family: the `var` and the `es` of equal parts in the two assets, as positive fractions,
        and `together`. That is the chance that one has one of its worst 1 - level of days, given
        that the other has.
    returns, ranks : list
        For each family, a scatter for `charts.panel`: of the returns, and of the copula alone. All
        are drawn from the same random numbers.
    """

    table: pd.DataFrame
    returns: list[Panel] = field(repr=False)
    ranks: list[Panel] = field(repr=False)
    _level: float = field(default=LEVEL.default, repr=False, kw_only=True)


def gallery(
    tau: float = 0.5, margins: str = "normal", level: float = 0.99, seed: int = 0
) -> Gallery:
    """The risk of two assets under six copulas with the same tau and the same margins.

    Parameters
    ----------
    tau : float, default 0.5
        Kendall's tau, from 0.05 to 0.9.
    margins : {"normal", "t", "skew-t"}, default "normal"
        The law of each return, whose volatility is 1%. The Student laws have 4 degrees of freedom.
    level : float, default 0.99
        The confidence of the VaR and the ES, from 0.9 to 0.999.
    seed : int, default 0
        Of the scatters only: the figures are exact, by quadrature.

    Returns
    -------
    Gallery

    Raises
    ------
    InputError
        If an argument is outside its limits.

    Examples
    --------
    >>> lab.gallery(tau=0.5).table["var"].idxmax()
    'Clayton'
    """
    law, p = _LAWS[MARGINS.check(margins)], 1 - LEVEL.check(level)
    rows, returns, ranks = {}, [], []
    for family in _SHOWN:
        joint = at_tau(family, TAU.check(tau))
        var, es = _var_es(joint, law, level)
        rows[joint.title] = (_VOLATILITY * var, _VOLATILITY * es, float(joint.cdf([p, p])) / p)
        u = joint.sample(_POINTS, check_seed(seed))
        returns.append(cloud_of(joint.title, _VOLATILITY * law.quantile(u), "return", percent=True))
        ranks.append(cloud_of(joint.title, u, "rank"))
    table = pd.DataFrame.from_dict(rows, "index", columns=["var", "es", "together"])
    return Gallery(table.rename_axis("family"), returns, ranks, _level=level)
