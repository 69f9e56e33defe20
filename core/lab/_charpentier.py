"""Charpentier's Tables 1 to 4, on weekly percent log returns of Brent, Dubai and Maya oil."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

from .._checks import as_frame, looks_like_levels
from .._errors import InputError
from .._format import listing
from .._maximum import Bound, Problem
from .._types import Array
from ..arima import Arima
from ..garch import Garch
from ..multivariate import Bekk, Dcc, TseTsui, Var
from ..multivariate.internal import BekkRecursion, estimate
from ._published import Published, Row, Run

CITATION = "A. Charpentier (2015), Prévision avec des copules en finance. HAL, hal-01151233."
_LAGS = [f"{name}, lag {lag}" for lag in (1, 2) for name in ("Brent", "Dubai", "Maya")]
_TABLE_1 = {
    "Brent": [0.134, 0.508, -0.365, -0.047, 0.016, 0.063, 0.033],
    "Dubai": [0.128, 0.694, -0.463, 0.020, 0.018, 0.011, 0.034],
    "Maya": [0.124, 0.652, -0.466, 0.044, 0.077, 0.141, -0.098],
}
_TABLE_2 = {
    "A": [
        [0.128241, -0.403526, -0.334785],
        [0.374625, 0.607742, 0.416809],
        [-0.249519, -0.20745, 0.134769],
    ],
    "B": [
        [0.594209, 0.5, 0.058689],
        [0.130727, 0.057754, -0.325146],
        [0.061506, -0.004493, 0.931234],
    ],
}
_TABLE_3 = {"Engle": [0.92231, 0.02541], "Tse-Tsui": [0.92216, 0.02756]}
# "constant" is the intercept, mu (1 - ar1 - ar2).
_ROWS_4 = ["constant", "ar1", "ar2", "ma1", "omega", "alpha1", "beta1", "nu"]
_TABLE_4 = {
    "Brent": [0.450, -0.475, 0.127, 0.727, 0.889, 0.063, 0.893, 10.0],
    "Dubai": [0.586, -0.555, 0.0, 0.814, 0.687, 0.084, 0.872, 9.063],
    "Maya": [0.597, -0.427, 0.0, 0.713, 1.108, 0.098, 0.860, 9.449],
}
_MARGINS = tuple(Garch(law="t", arma=(p, 1), start="sample") for p in (2, 1, 1))


_BOUND = (
    "His R package appears to bound the persistence at about 0.92, and a public copy of his "
    "script scales the residuals by their sample standard deviation. The bounded rows do the same."
)
_CANCELLING = "The AR and MA terms nearly cancel, so the likelihood is almost flat along them."
_CENTRED = (
    "His R package centres the local correlation of Tse and Tsui, which his text and Quantail do "
    "not."
)


def _oil(run: Run) -> pd.DataFrame:
    if run.oil is None:
        raise InputError(
            "These tables need the author's oil data, which have no open licence: weekly percent "
            "log returns of Brent, Dubai and Maya, from 1997."
        )
    columns = {str(name).strip().capitalize(): name for name in run.oil}
    if missing := [name for name in _TABLE_1 if name not in columns]:
        raise InputError(f"The oil data have no column named {listing(missing)}.")
    chosen = run.oil[[columns[name] for name in _TABLE_1]]
    oil = as_frame(chosen.set_axis(list(_TABLE_1), axis=1), 100, "This table")
    if looks_like_levels(oil["Brent"].to_numpy()) or oil["Brent"].std() < 0.5:
        raise InputError("The oil data must be log returns in percent, not prices or fractions.")
    return oil


def _table_1(run: Run) -> Iterator[Row]:
    ours = Var(2).fit(_oil(run)).params
    for name, published in _TABLE_1.items():
        for term, value in zip(["constant", *_LAGS], published, strict=True):
            yield Row(f"{name}: {term}", value, ours[name][term], 0.001)


def _his_oil(run: Run) -> pd.DataFrame:
    if any(abs(row.ours - row.published) > 10 * row.allowed for row in _table_1(run)):
        raise InputError(
            "These are not the author's dates or series: they do not give his Table 1."
        )
    return _oil(run)


def _loglik_of_table_2(residuals: pd.DataFrame) -> float:
    """With the constant that suits his two matrices best, since he gives none."""
    x = (residuals - residuals.mean()).to_numpy()
    sample, (a, b), lower = (
        x.T @ x / len(x),
        map(np.array, _TABLE_2.values()),
        np.tri(3, dtype=bool),
    )

    def terms(free: Array) -> Array:
        root = np.zeros((3, 3))
        root[lower] = free
        return BekkRecursion(sample, root @ root.T, a, b, 0 * a).run(x).terms(math.inf)

    problem = Problem(terms, lambda _: {}, [])
    return problem.total(problem.solve([np.linalg.cholesky(0.3 * sample)[lower]]).free)


def _table_2(run: Run) -> Iterator[Row]:
    oil = _his_oil(run).reset_index(drop=True)
    residuals = pd.DataFrame(
        {
            name: Arima((margin.arma[0], 0, 1)).fit(oil[name]).residuals
            for name, margin in zip(oil, _MARGINS, strict=True)
        }
    )
    fit, his = Bekk("full").fit(residuals), _loglik_of_table_2(residuals)
    why = (
        f"The published matrices are not the likeliest: their log-likelihood is "
        f"{fit.loglik - his:.1f} below ours, and one entry is exactly 0.5, as if on a bound."
    )
    for letter, matrix in _TABLE_2.items():
        for (i, j), value in np.ndenumerate(matrix):
            name = f"{letter}[{oil.columns[i]},{oil.columns[j]}]"
            yield Row(name, value, fit.params[name], fit.std_errors[name], why)


def _bounded(oil: pd.DataFrame) -> pd.DataFrame:
    """On residuals over their standard deviation, with the persistence at most as published."""
    residuals = np.transpose(
        [model.fit(oil[name]).residuals for name, model in zip(_TABLE_4, _MARGINS, strict=True)]
    )
    x, estimates = (residuals - residuals.mean(axis=0)) / residuals.std(axis=0, ddof=1), {}
    for (name, (most, _)), window in zip(_TABLE_3.items(), (0, 4), strict=True):
        problem = estimate(lambda _: x, name.lower(), True, window=window)[1].problem
        bounded = replace(problem, bounds=[*problem.bounds, Bound({1: -1}, -most, "")])
        estimates[name] = bounded.solve([[0.02, 0.9, 0.14]]).free[1::-1]
    return pd.DataFrame(estimates, ["b", "a"])


def _table_3(run: Run) -> Iterator[Row]:
    oil = _his_oil(run)
    models = {"Engle": Dcc(_MARGINS, law="t"), "Tse-Tsui": TseTsui(_MARGINS, law="t")}
    bounded = _bounded(oil)
    for name, model in models.items():
        ours = model.fit(oil).params
        for term, words, value in zip("ba", ("persistence", "shock"), _TABLE_3[name], strict=True):
            yield Row(f"{name}: {words}", value, ours[term], 0.002, _BOUND)
        why = "" if name == "Engle" else _CENTRED
        yield Row(f"{name}, bounded: shock", _TABLE_3[name][1], bounded[name]["a"], 0.002, why)


def _table_4(run: Run) -> Iterator[Row]:
    oil = _his_oil(run)
    for (name, published), model in zip(_TABLE_4.items(), _MARGINS, strict=True):
        fit = model.fit(oil[name])
        share = 1 - fit.params.filter(regex=r"^ar\d").sum()
        ours, errors = (
            {**values, "constant": share * values["mu"]} for values in (fit.params, fit.std_errors)
        )
        for term, value in zip(_ROWS_4, published, strict=True):
            if term in ours:
                why = _CANCELLING if term.startswith(("ar", "ma")) else ""
                yield Row(f"{name}: {term}", value, ours[term], errors[term], why)


TABLES = {
    "1": Published("A VAR(2) on three oil prices", "By least squares.", _table_1, needs="oil"),
    "2": Published(
        "A full BEKK model",
        "By the normal likelihood, on his ARMA residuals. One standard error is allowed.",
        _table_2,
        needs="oil",
    ),
    "3": Published(
        "Dynamic correlation",
        "By maximum likelihood, and again with the persistence at most as published.",
        _table_3,
        needs="oil",
    ),
    "4": Published(
        "ARMA-GARCH margins",
        (
            "One standard error is allowed, since the start-up differs. His constant is the "
            "intercept, and his 10 degrees of freedom are a bound."
        ),
        _table_4,
        needs="oil",
    ),
}
