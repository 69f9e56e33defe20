"""Fitting a stable law: by five quantiles (McCulloch 1986), or by maximum likelihood."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import lru_cache, partial

import numpy as np
import pandas as pd

from .._cached import cached_property
from .._checks import as_series, check_choice
from .._display import Displayed
from .._errors import InputError
from .._format import count, number
from .._inference import Scored
from .._maximum import Bound, Optimum, Problem
from .._types import Array, SeriesLike
from ._stable import Stable
from ._zolotarev import standard

MIN_OBSERVATIONS = 30
ALPHA_LIMITS, MOST_ALPHA, MOST_BETA = (0.5, 2.0), 1.9999, 0.999
_NAMES = ["alpha", "beta", "scale", "loc"]
_LEVELS = np.array([0.05, 0.25, 0.5, 0.75, 0.95])
_STEP, _HALF = 0.04, 125
_MOST_TIES = 0.3
NORMAL_IN_EFFECT = "alpha is on its bound (2): the law is normal, and beta has no effect."


@lru_cache(maxsize=64)
def _table(alpha: float, beta: float) -> Array:
    """Hermite cubics for the log-density, against asinh(x / 2)."""
    y = standard(2 * np.sinh(_STEP * np.arange(-_HALF - 2, _HALF + 3)), alpha, beta)[0]
    slope, y = (8 * (y[3:-1] - y[1:-3]) - y[4:] + y[:-4]) / 12, y[2:-2]
    rise, left, right = np.diff(y), slope[:-1], slope[1:]
    return np.array([y[:-1], left, 3 * rise - 2 * left - right, left + right - 2 * rise])


def log_density(z: Array, alpha: float, beta: float, exact: bool = False) -> Array:
    """Of the standard law in S0. A search asks for it hundreds of times, and can do with a table.

    That is good to about 1e-4 for alpha above 1 and beta inside its range.
    """
    alpha, beta = min(max(alpha, 0.1), 2 - 1e-12), min(max(beta, -1.0), 1.0)
    if exact:
        return standard(z, alpha, beta)[0]
    place = np.arcsinh(z / 2) / _STEP + _HALF
    outside = ~((place >= 0) & (place < 2 * _HALF))
    place[outside] = 0
    cell = place.astype(np.intp)
    (a, b, c, d), t = _table(alpha, beta)[:, cell], place - cell
    logs = a + t * (b + t * (c + t * d))
    if outside.any():
        logs[outside] = standard(z[outside], alpha, beta)[0]
    return logs


def shape_bounds(
    alpha: int | None, beta: int | None, least: float = ALPHA_LIMITS[0]
) -> list[Bound]:
    """For the free parameters in these places.

    Alpha stops a step short of 2, so that it has a slope.
    """
    bounds = []
    if alpha is not None:
        heavier = f"alpha is on its bound ({least:g}): the tails may be heavier still."
        bounds.append(Bound({alpha: 1}, least, heavier))
        bounds.append(Bound({alpha: -1}, -MOST_ALPHA, NORMAL_IN_EFFECT))
    if beta is not None:
        for sign in (1, -1):
            one_sided = f"beta is on its bound ({-sign}): only one tail is heavy."
            bounds.append(Bound({beta: sign}, -MOST_BETA, one_sided))
    return bounds


def terms(x: Array, exact: bool, free: Array) -> Array:
    """`free` is alpha, beta, the log of the scale, and the location."""
    alpha, beta, log_scale, loc = free
    z = (x - loc) * math.exp(-min(max(log_scale, -600), 600))
    return log_density(z, alpha, beta, exact) - log_scale


def middle_and_spread(x: Array) -> tuple[float, float]:
    ordered, places = np.sort(x), (x.size - 1) * _LEVELS[1:4]
    low, middle, high = np.interp(places, np.arange(x.size), ordered).tolist()
    run = int(_MOST_TIES * x.size)
    if (ordered[run:] == ordered[: x.size - run]).any():
        ties = np.unique(x, return_counts=True)[1].max() / x.size
        raise InputError(f"No stable law can be fitted: {ties:.0%} of the values are equal.")
    return middle, (high - low) / 2


def _unpublished(free: Array) -> dict[str, float]:
    return {}


def fit_mle(z: Array) -> Optimum:
    """For values with a scale near 1."""
    low, high = np.quantile(z, [0.05, 0.95])
    starts = [[alpha, 0, 0, 0] for alpha in (1.9, 1.6, 1.2, 0.8)]
    problem = Problem(partial(terms, z, bool(high - low > 14)), _unpublished, shape_bounds(0, 1))
    return problem.solve(starts)


def _ratios(q: Array) -> Array:
    return np.array(
        [math.log((q[4] - q[0]) / (q[3] - q[1])), (q[4] + q[0] - 2 * q[2]) / (q[4] - q[0])]
    )


def _matching(q: Array) -> Stable:
    """The law with the same two ratios of quantiles, quartile range and median."""
    from scipy.optimize import least_squares

    def miss(shape: Array) -> Array:
        return (_ratios(Stable(*shape).quantile(_LEVELS)) - _ratios(q)) * [1, 0.1]

    shape = np.array([2.0, 0.0])
    if miss(shape)[0] < 0:
        limits = np.array([[ALPHA_LIMITS[0], -1], [2, 1]])
        shape = least_squares(
            miss,
            [1.5, 0.0],
            bounds=tuple(limits),
            xtol=1e-10,
            ftol=1e-14,
            gtol=1e-13,
            diff_step=[1e-6, 1e-6],
        ).x
        for edge in limits:
            shape = np.where(np.abs(shape - edge) < 1e-4, edge, shape)
    unit = Stable(*shape).quantile(_LEVELS)
    scale = float((q[3] - q[1]) / (unit[3] - unit[1]))
    return Stable(shape[0], shape[1], scale, float(q[2] - scale * unit[2]))


def _quantile_errors(law: Stable, n: int) -> Array:
    """By the delta method, from the covariance of sample quantiles."""
    values, q = np.array([law.alpha, law.beta, law.scale, law.loc]), law.quantile(_LEVELS)
    free = np.array(
        [ALPHA_LIMITS[0] < law.alpha < 2, law.alpha < 2 and abs(law.beta) < 1, True, True]
    )

    def summary(q: Array) -> Array:
        return np.r_[_ratios(q), (q[3] - q[1]) / law.scale, q[2] / law.scale][free]

    steps = np.diag([1e-5, 1e-5, 1e-5 * law.scale, 1e-5 * law.scale])
    moved = [Stable(*(values + step)).quantile(_LEVELS) for step in steps[free]]
    by_law = np.array([summary(other) - summary(q) for other in moved]).T / steps.diagonal()[free]
    nudge = 1e-6 * law.scale
    by_quantile = np.array([summary(q + step) - summary(q) for step in nudge * np.eye(5)]).T / nudge
    response, errors = np.linalg.solve(by_law, by_quantile) / law.pdf(q), np.full(4, np.nan)
    covariance = (np.minimum.outer(_LEVELS, _LEVELS) - np.outer(_LEVELS, _LEVELS)) / n
    errors[free] = np.sqrt(np.diag(response @ covariance @ response.T))
    return errors


def _in_data_units(middle: float, spread: float, free: Array) -> Array:
    return np.array([free[0], free[1], spread * math.exp(free[2]), middle + spread * free[3]])


def _likelihood_errors(optimum: Optimum, values: Callable[[Array], Array]) -> Array:
    return optimum.precision.errors(values)[1] if optimum.precision else np.full(4, np.nan)


def _normal_errors(law: Stable, n: int) -> Array:
    return law.scale * np.sqrt(np.array([np.nan, np.nan, 0.5, 2]) / n)


@dataclass(frozen=True, eq=False)
class StableFit(Displayed, Scored):
    """A stable law fitted to values that are taken as independent, as `fit_stable` gives it.

    Attributes
    ----------
    law : Stable
        In S0 and in the units of the data. `law.to("S1")` converts it.
    method : str
        "ml" or "quantile".
    converged : bool
        Whether the search reached a maximum. It is always true of "quantile".
    warnings : tuple of str
        Sentences to show wherever this fit is shown.
    """

    law: Stable
    method: str
    converged: bool
    warnings: tuple[str, ...]
    _x: Array = field(repr=False)
    _errors: Callable[[], Array] = field(repr=False)

    @property
    def params(self) -> pd.Series:
        """The estimates of alpha, beta, scale and loc."""
        return pd.Series({name: getattr(self.law, name) for name in _NAMES}, name="estimate")

    @cached_property
    def std_errors(self) -> pd.Series:
        """NaN on a bound. Those of the likelihood are robust."""
        return pd.Series(self._errors(), _NAMES, name="std_error")

    @cached_property
    def loglik(self) -> float:
        """The log-likelihood at the estimates, by whichever method they came."""
        return float(self.law.logpdf(self._x).sum())

    @property
    def nobs(self) -> int:
        """The number of observations."""
        return self._x.size

    @property
    def n_params(self) -> int:
        """The number of parameters, which is 4."""
        return 4

    def summary(self) -> str:
        """The method, the log-likelihood, the estimates and the warnings, as text to print."""
        shown = pd.concat([self.params, self.std_errors], axis=1).map(number)
        lines = [
            f"Stable law in S0, by {'maximum likelihood' if self.method == 'ml' else 'quantiles'}",
            f"{count(self.nobs, 'observation')}, log-likelihood {self.loglik:,.3f}",
            "",
            shown.set_axis(["Estimate", "Std. error"], axis=1).to_string(),
        ]
        return "\n".join(lines + [f"Note: {text}" for text in self.warnings])


def fit_stable(data: SeriesLike, method: str = "ml") -> StableFit:
    """Fit a stable law. Alpha is sought from 0.5 to 2.

    Parameters
    ----------
    data : Series or array
        At least 30 values in any unit, taken as independent. Missing values are an error.
    method : {"ml", "quantile"}, default "ml"
        Maximum likelihood, or McCulloch's match of five quantiles.

    Returns
    -------
    StableFit
        The law in S0, with standard errors.

    Raises
    ------
    InputError
        If the method is unknown, or the values are too few, not finite, or over 30% equal.

    Examples
    --------
    >>> values = laws.Stable(1.5).sample(2000)
    >>> round(laws.fit_stable(values).law.alpha, 1)
    1.5
    """
    check_choice("method", method, ["ml", "quantile"])
    x = as_series(data, MIN_OBSERVATIONS, "A stable fit").to_numpy()
    middle, spread = middle_and_spread(x)
    if method == "quantile":
        law = _matching(np.quantile(x, _LEVELS, method="hazen"))
        edges = [NORMAL_IN_EFFECT] if law.alpha == 2 else []
        if law.alpha == ALPHA_LIMITS[0]:
            edges.append(f"alpha is on its bound ({law.alpha:g}).")
        if abs(law.beta) == 1:
            edges.append(f"beta is on its bound ({law.beta:g}).")
        return StableFit(law, method, True, tuple(edges), x, partial(_quantile_errors, law, x.size))
    optimum, values = fit_mle((x - middle) / spread), partial(_in_data_units, middle, spread)
    alpha, beta, scale, loc = values(optimum.free).tolist()
    if (
        NORMAL_IN_EFFECT in optimum.warnings
        and Stable(2, 0, scale, loc).logpdf(x).sum()
        > optimum.problem.total(optimum.free) - x.size * math.log(spread) - 0.05
    ):
        law = Stable(2, 0, float(x.std()) / 2**0.5, float(x.mean()))
        errors = partial(_normal_errors, law, x.size)
        return StableFit(law, method, True, (NORMAL_IN_EFFECT,), x, errors)
    law, errors = Stable(alpha, beta, scale, loc), partial(_likelihood_errors, optimum, values)
    return StableFit(law, method, optimum.converged, optimum.warnings, x, errors)
