"""Girard's simulations (chapter 6) and his case study (chapter 7)."""

import itertools
from collections.abc import Iterator
from functools import partial

import numpy as np
import pandas as pd
from scipy.special import ndtr, ndtri

from .. import copula, data
from .._types import Array
from ..arima import Arima
from ..copula.internal import FAMILIES, Estimator, Ranks, distance
from ._pairs import at_tau
from ._published import Published, Row, Run, beyond_critical

CITATION = (
    "Y. Girard (2011), Séries chronologiques à une et plusieurs variables : synthèse des "
    "méthodes classiques et modèles à base de copules. Université du Québec à Trois-Rivières."
)
_LENGTHS, _TAUS, _BURN, _POINTS = (25, 50, 100), (0.25, 0.5, 0.75), 100, 2500
_TESTED = ("amh", "fgm", "clayton", "gumbel", "frank", "gaussian")

# By coefficient and size of the shocks: the MSE of each, at each length.
_TABLE_6_1 = {
    (0.25, 1): (3.79, 2.15, 1.86, 1.03, 0.91, 0.51),
    (0.5, 1): (3.27, 2.13, 1.61, 1.01, 0.78, 0.52),
    (0.75, 1): (2.58, 2.15, 1.08, 1.05, 0.50, 0.50),
    (0.25, 2): (3.69, 8.60, 1.86, 4.12, 0.92, 2.02),
    (0.5, 2): (3.34, 8.38, 1.58, 4.14, 0.76, 2.06),
    (0.75, 2): (2.55, 8.61, 1.11, 4.10, 0.49, 2.05),
}
# For each tau: by likelihood at each length, then by inversion.
_TABLE_6_4 = (
    (17.13, 7.79, 3.66, 30.63, 12.56, 5.69),
    (51.26, 24.88, 11.81, 110.38, 44.84, 19.52),
    (390.92, 196.64, 92.07, 755.67, 256.61, 116.82),
)
_TABLE_6_7 = (
    (3.30, 1.58, 0.75, 3.97, 1.82, 0.86),
    (1.40, 0.60, 0.27, 1.82, 0.71, 0.33),
    (0.16, 0.06, 0.02, 0.23, 0.08, 0.03),
)
# By true family and tau: the percent rejected for each family tested.
_TABLE_6_9 = {
    ("amh", 0.15): (3.3, 5.1, 8.8, 6.8, 4.0, 4.1),
    ("fgm", 0.15): (3.7, 5.5, 15.1, 5.8, 3.1, 5.3),
    ("clayton", 0.5): (73.1, 99.9, 5.7, 76.3, 42.5, 39.0),
    ("gumbel", 0.5): (94.9, 99.3, 94.1, 4.8, 27.2, 17.3),
    ("frank", 0.5): (7.2, 5.4, 44.0, 24.5, 4.5, 9.4),
    ("gaussian", 0.5): (86.0, 99.9, 64.0, 9.6, 11.8, 5.3),
}
# For each family tested: W_T, its critical value and the parameter, which for Gumbel is tau.
_TABLE_7_1 = (
    (3.4572, 0.0507, 1.0),
    (5.8125, 0.0647, 1.0),
    (0.1499, 0.0168, 4.6523),
    (0.0590, 0.0154, 0.6994),
    (0.0567, 0.0158, 11.3686),
    (0.0258, 0.0154, 0.8905),
)
_FRANK = (
    "The published Frank rows cannot be right: FGM is not rejected there, though it cannot reach "
    "that tau."
)
_UNSTATED = "The power grows with the number of simulated points, which the thesis does not give."


def _fitted_back(shocks: Array, ar: float) -> tuple[Array, Array]:
    """The least-squares coefficient and the residuals of the AR(1) series that each row drives."""
    from scipy.signal import lfilter

    x = lfilter([1], [1, -ar], shocks)[:, _BURN:]
    slopes = (x[:, 1:] * x[:, :-1]).sum(axis=1) / (x[:, :-1] ** 2).sum(axis=1)
    return slopes, x[:, 1:] - slopes[:, None] * x[:, :-1]


def _residuals(true: copula.Copula, n: int, rng: np.random.Generator) -> Array:
    return _fitted_back(ndtri(true.sample(n + _BURN, rng)).T, 0.5)[1]


def _table_6_1(run: Run) -> Iterator[Row]:
    cases = {
        f"ar1 {ar}, sigma {size}, T = {n}": (ar, size, n)
        for (ar, size), n in itertools.product(_TABLE_6_1, _LENGTHS)
    }

    def trial(rng: np.random.Generator) -> dict[str, float]:
        row = {}
        for case, (ar, size, n) in cases.items():
            slopes, residuals = _fitted_back(size * rng.standard_normal((1, n + _BURN)), ar)
            row[f"Coefficient, at {case}"] = slopes[0] - ar
            row[f"Shock size, at {case}"] = np.sqrt(np.mean(residuals**2)) - size
        return row

    for (name, misses), published in zip(
        run.repeat(trial).items(), itertools.chain(*_TABLE_6_1.values()), strict=True
    ):
        yield run.mse(str(name), published, misses)


def _estimators(family: str, table: tuple[tuple[float, ...], ...], run: Run) -> Iterator[Row]:
    ways = {"likelihood": Estimator(family, "ml"), "tau inversion": Estimator(family, "tau")}
    copulas = {tau: at_tau(family, tau) for tau in _TAUS}
    thetas = {tau: true.params.iloc[0] for tau, true in copulas.items()}

    def trial(rng: np.random.Generator) -> dict[str, float]:
        row = {}
        for (tau, true), n in itertools.product(copulas.items(), _LENGTHS):
            e = _residuals(true, n, rng)
            u = ndtr(e / np.sqrt(np.mean(e**2, axis=1, keepdims=True)))
            for way, estimator in ways.items():
                row[f"Tau {tau}, {way}, T = {n}"] = (
                    estimator(u, Ranks.of(u)).copula.params.iloc[0] - thetas[tau]
                )
        return row

    draws = run.repeat(trial)
    for (tau, way, n), published in zip(
        itertools.product(_TAUS, ways, _LENGTHS), itertools.chain(*table), strict=True
    ):
        yield run.mse(name := f"Tau {tau}, {way}, T = {n}", published, draws[name])


def _table_6_9(run: Run) -> Iterator[Row]:
    copulas = {case: at_tau(*case) for case in _TABLE_6_9}

    def trial(rng: np.random.Generator) -> dict[str, float]:
        row = {}
        for (case, true), family in itertools.product(copulas.items(), _TESTED):
            estimator, ranks = Estimator(family, "tau"), Ranks.of(_residuals(true, 100, rng))
            for role in ("seen", "null"):
                fitted = estimator(ranks.u, ranks).copula
                row[f"{case} {family} {role}"] = distance("wt", 500, ranks, fitted, rng)
                ranks = Ranks.of(fitted.sample(ranks.n, rng).T)
        return row

    draws = run.repeat(trial)
    for case, rates in _TABLE_6_9.items():
        for family, published in zip(_TESTED, rates, strict=True):
            rows = draws[[f"{case} {family} seen", f"{case} {family} null"]].dropna().to_numpy()
            name = f"{FAMILIES[case[0]].title} at tau {case[1]}, tested as {FAMILIES[family].title}"
            why = _FRANK if case[0] == "frank" else _UNSTATED
            reason = "" if family == case[0] else why
            yield run.rate(name, published, rows, beyond_critical, reason)


def residual_ranks() -> pd.DataFrame:
    """Of AR(1) residuals of the S&P 500's changes, and of the NASDAQ's changes as they are."""
    closes = data.sample().values[["S&P 500", "NASDAQ"]].dropna().loc["2000-06-01":"2007-06-01"]
    changes = closes.diff().iloc[1:]
    residuals = Arima((1, 0, 0)).fit(changes["S&P 500"], "css").residuals
    return copula.pseudo_observations(changes.assign(**{"S&P 500": residuals}).dropna())


def _table_7_1(run: Run) -> Iterator[Row]:
    ranks = Ranks.of(residual_ranks().to_numpy().T)
    estimators = {family: Estimator(family, "tau") for family in _TESTED}
    fits = {family: estimator(ranks.u, ranks).copula for family, estimator in estimators.items()}

    def trial(rng: np.random.Generator) -> dict[str, float]:
        row = {}
        for family, fitted in fits.items():
            again = Ranks.of(fitted.sample(ranks.n, rng).T)
            row[family] = distance("wt", _POINTS, ranks, fitted, rng)
            refitted = estimators[family](again.u, again).copula
            row[f"{family} null"] = distance("wt", _POINTS, again, refitted, rng)
        return row

    draws = run.repeat(trial)
    for (family, fitted), (statistic, critical, theta) in zip(
        fits.items(), _TABLE_7_1, strict=True
    ):
        ours = fitted.tau if family == "gumbel" else fitted.params.iloc[0]
        seen, null = draws[family], draws[f"{family} null"].to_numpy()
        # The null law has a nearly exponential tail, which gives the error of its 95% point.
        error = null.std() * np.sqrt(19 / null.size)
        yield Row(f"{fitted.title}: parameter", theta, ours, 0.002 * theta)
        allowed = 3 * seen.std() * np.sqrt(1 + 1 / len(draws))
        yield Row(f"{fitted.title}: W_T", statistic, seen.mean(), allowed)
        point = float(np.quantile(null, 0.95))
        yield Row(f"{fitted.title}: 5% point", critical, point, run.allowed(error, 5e-5))


_MSE = (
    "100 times the MSE of the parameter, on residuals of two AR(1) series with the coefficient "
    "0.5. His rows for 0.25 and 0.75 are much the same."
)
TABLES = {
    "6.1": Published(
        "The precision of AR(1) estimates",
        (
            "100 times the MSE. His β² columns match the shocks' standard deviation, not their "
            "variance, and are read so."
        ),
        _table_6_1,
        10_000,
        500,
    ),
    "6.4": Published(
        "Two estimators of the Clayton copula",
        _MSE,
        partial(_estimators, "clayton", _TABLE_6_4),
        10_000,
        100,
    ),
    "6.7": Published(
        "Two estimators of the Gaussian copula",
        _MSE,
        partial(_estimators, "gaussian", _TABLE_6_7),
        10_000,
        100,
    ),
    "6.9": Published(
        "The size and power of W_T",
        (
            "Percent rejected at 5% with T = 100, at the middle tau of each family, against 500 "
            "simulated points: of 250, 500 and 2,500, that comes closest. One bootstrap draw for "
            "each sample gives the critical values (Giacomini, Politis and White 2013)."
        ),
        _table_6_9,
        1000,
        60,
    ),
    "7.1": Published(
        "Copulas for the S&P 500 and the NASDAQ",
        (
            "June 2000 to June 2007. His W_T is one draw against 2,500 simulated points, and "
            "ours the mean of such draws. His Gumbel parameter is tau."
        ),
        _table_7_1,
        1000,
        60,
    ),
}
