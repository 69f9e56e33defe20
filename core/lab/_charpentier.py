"""Charpentier's Tables 1, 3 and 4, on weekly percent log returns of Brent, Dubai and Maya oil."""

from dataclasses import replace

import numpy as np
import pandas as pd

from .._maximum import Bound
from ..garch import Garch
from ..multivariate import Dcc, TseTsui, Var
from ..multivariate._scalar import estimate

_LAGS = [f"{name}, lag {lag}" for lag in (1, 2) for name in ("Brent", "Dubai", "Maya")]
_TABLE_1 = {
    "Brent": [0.134, 0.508, -0.365, -0.047, 0.016, 0.063, 0.033],
    "Dubai": [0.128, 0.694, -0.463, 0.020, 0.018, 0.011, 0.034],
    "Maya": [0.124, 0.652, -0.466, 0.044, 0.077, 0.141, -0.098],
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


def _beside(published: pd.DataFrame, ours: pd.DataFrame) -> pd.DataFrame:
    return pd.concat(
        {"published": published, "ours": ours.reindex_like(published).fillna(0)}, axis=1
    )


def table_1(oil: pd.DataFrame) -> pd.DataFrame:
    return _beside(pd.DataFrame(_TABLE_1, ["constant", *_LAGS]), Var(2).fit(oil).params)


def _bounded(oil: pd.DataFrame) -> pd.DataFrame:
    """On residuals over their sample standard deviation, with the persistence at
    most as published.
    """
    residuals = np.transpose(
        [model.fit(oil[name]).residuals for name, model in zip(_TABLE_4, _MARGINS, strict=True)]
    )
    x, found = (residuals - residuals.mean(axis=0)) / residuals.std(axis=0, ddof=1), {}
    for (name, (most, _)), window in zip(_TABLE_3.items(), (0, 4), strict=True):
        problem = estimate(lambda _: x, name.lower(), True, window=window)[1].problem
        found[name] = (
            replace(problem, bounds=[*problem.bounds, Bound({1: -1}, -most, "")])
            .solve([[0.02, 0.9, 0.14]])
            .free[1::-1]
        )
    return pd.DataFrame(found, ["b", "a"])


def table_3(oil: pd.DataFrame) -> pd.DataFrame:
    models = {"Engle": Dcc(_MARGINS, law="t"), "Tse-Tsui": TseTsui(_MARGINS, law="t")}
    ours = pd.DataFrame({name: model.fit(oil).params for name, model in models.items()})
    return _beside(pd.DataFrame(_TABLE_3, ["b", "a"]), ours).join(
        pd.concat({"bounded": _bounded(oil)}, axis=1)
    )


def table_4(oil: pd.DataFrame) -> pd.DataFrame:
    ours = pd.DataFrame(
        {name: model.fit(oil[name]).params for name, model in zip(_TABLE_4, _MARGINS, strict=True)}
    )
    ours.loc["constant"] = ours.loc["mu"] * (1 - ours.filter(regex=r"^ar\d", axis=0).sum())
    return _beside(pd.DataFrame(_TABLE_4, _ROWS_4), ours)
