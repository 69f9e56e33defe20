"""Processes of two returns: joined by a copula, or by DCC."""

from functools import partial

import numpy as np
import pandas as pd
from scipy.special import ndtri

from .. import copula
from .._errors import InputError
from ..copula.internal import FAMILIES, LOPSIDED
from ..garch import Garch
from ..garch.internal import layout_of, paths
from ..multivariate import Dcc
from ..multivariate.internal import Scalar, Symmetric
from ._knobs import Knob
from ._panel import cloud, over_time
from ._simulation import (
    NOISE,
    NORMAL,
    STATIONARY,
    UNCORRELATED,
    Kind,
    Simulation,
    Truth,
    View,
    numbered,
    truth,
)
from ._theory import Theory
from ._volatile import freedom

_SKEW = -1.0
_PAIR = ("First", "Second")
_MARGIN = {"omega": 0.05, "alpha1": 0.08, "beta1": 0.87}


def at_tau(family: str, tau: float, nu: float = 4.0, turned: bool = False) -> copula.Copula:
    """`turned` swaps the tails.

    A family that knows only positive dependence is rotated for a negative tau.
    """
    if family == "gaussian":
        return copula.Gaussian.from_tau(tau)
    if family == "student":
        return copula.Student.from_tau(tau, nu)
    if family == "skew-student":
        return copula.SkewStudent.from_tau(tau, nu, -_SKEW if turned else _SKEW)
    if family == "independence":
        return copula.Independence()
    one_sided = family in LOPSIDED
    rotation = 90 * (tau < 0 and one_sided) + 180 * (turned and one_sided)
    return FAMILIES[family].from_tau(tau, rotation=rotation)  # type: ignore[attr-defined]


def _fit_copula(family: str, rotation: int, pair: pd.DataFrame) -> copula.CopulaFit:
    return copula.fit(copula.pseudo_observations(pair), family, rotation=rotation)


def _joined(
    n: int, rng: np.random.Generator, family: str, tau: float, tails: str, nu: float
) -> Simulation:
    joint = at_tau(family, tau, nu, tails == "swapped")
    u = joint.sample(n, rng)
    values = numbered(dict(zip(_PAIR, 0.01 * ndtri(u).T, strict=True)))
    fit = partial(_fit_copula, family, getattr(joint, "rotation", 0))
    panels = [
        cloud("Returns", values, True),
        cloud("The copula alone", pd.DataFrame(u, columns=[f"{name}, uniform" for name in _PAIR])),
    ]
    remark = "Each series alone is white noise: the copula holds all the dependence."
    views = {name: View(values[name], Theory(), remark) for name in _PAIR}
    truths = [Truth(_PAIR, joint, {"tau": joint.tau, **joint.params}, fit)]
    nulls = {_PAIR[0]: NOISE | {NORMAL}}
    return Simulation(values, truths, views, nulls, panels=panels, returns=True, _mean=Theory())


def _dcc(n: int, rng: np.random.Generator, a: float, b: float, correlation: float) -> Simulation:
    if a + b >= 1 - 1e-9:
        raise InputError(
            f"DCC needs a + b below 1, and here it is {a + b:.3g}. Otherwise the correlation has "
            "no level to return to."
        )
    target, layout = np.array([[1, correlation], [correlation, 1]]), layout_of(Garch())
    shocks, matrices = Scalar("engle", target, a, b).draw(
        target, np.zeros((1, 2)), Symmetric(), n, 1, rng
    )
    theta = layout.read({"mu": 0.0, **_MARGIN})
    returns, _ = paths.draw(layout, theta, paths.calm_history(layout, 1.0, 2), shocks[0].T)
    values, model = numbered(dict(zip(_PAIR, returns / 100, strict=True))), Dcc()
    margin = {"mu": 0.0, **_MARGIN, "omega": _MARGIN["omega"] / 1e4}
    truths = [
        Truth(_PAIR, model, {"a": a, "b": b}, model.fit),
        *(truth(name, Garch(), margin) for name in _PAIR),
    ]
    views = {
        "Product of the returns": View(
            values.prod(axis=1),
            None,
            "The product has memory, since the covariance has. Its ACF has no simple formula.",
        ),
        **{name: View(values[name], Theory()) for name in _PAIR},
    }
    path = over_time(
        "True correlation", "Correlation", numbered({"Correlation": matrices[:, 0, 1]})
    )
    nulls = {_PAIR[0]: frozenset({UNCORRELATED, STATIONARY})}
    return Simulation(values, truths, views, nulls, panels=[path], returns=True, _mean=Theory())


_FAMILIES = {name: FAMILIES[name].title for name in ["clayton", *FAMILIES]}
KINDS = {
    "copula": Kind(
        "Two series and a copula",
        "Two normal series. The copula decides whether they are extreme together.",
        [
            Knob.among("family", "Family", _FAMILIES, "Each has its own tails."),
            Knob("tau", "Kendall's tau", 0.5, -0.9, 0.9, 0.05, "The strength of the dependence."),
            Knob.among(
                "tails",
                "Tails",
                {"usual": "Usual", "swapped": "Swapped"},
                "Swapped exchanges the two tails, in a family whose tails differ.",
            ),
            freedom(("family", "student", "skew-student")),
        ],
        _joined,
    ),
    "dcc": Kind(
        "DCC",
        "Two GARCH series whose correlation rises after they move together, and then fades back.",
        [
            Knob(
                "a",
                "Shock, a",
                0.05,
                0.0,
                0.3,
                0.01,
                "How much the last pair of shocks moves the correlation.",
            ),
            Knob(
                "b", "Memory, b", 0.93, 0.0, 0.99, 0.01, "How much of the last correlation is kept."
            ),
            Knob(
                "correlation", "Target", 0.4, -0.9, 0.9, 0.05, "The correlation that it returns to."
            ),
        ],
        _dcc,
    ),
}
