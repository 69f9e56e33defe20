"""Estimating the families that have a shape as well as a strength: BB1, BB7 and skewed Student.

By inversion, the strength matches the sample's tau or rho, and the likelihood gives the shape.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import lru_cache

import numpy as np

from .._maximum import Bound, Problem
from .._types import Array
from ._base import MAX_TAU, Copula
from ._families import SkewStudent
from ._families._elliptical import matrix_of
from ._families._one_parameter import solve
from ._families._skew_student import MOST_SKEW, taus_of
from ._families._two_tailed import TwoTailed
from ._numerics import Unit
from ._ranks import Ranks
from ._search import MAX_CORRELATION, NU_LIMITS, Estimate, peak, repaired

_ROUGH = 0.05  # in log-likelihood, which is about a third of a standard error
# Under strong dependence BB7 has a peak at no upper tail, and a narrow one near a share of 1.
_SHARES = (0.0, 0.3, 0.6, 0.8, 0.9, 0.95, 0.98, 0.995, 1.0)
_ANGLES = np.linspace(-MAX_TAU, MAX_TAU, 25)


def _fit_mle(
    build: Callable[..., Copula],
    u: Unit,
    starts: Sequence[Sequence[float]],
    limits: Sequence[tuple[float, float]],
    near: Copula | None,
) -> Estimate:
    """The copula that `build` makes of the best point inside the limits."""
    low, high = np.array(limits).T

    @lru_cache(maxsize=8)
    def terms(*point: float) -> Array:
        return build(*point)._logpdf(u)

    # A slope is taken one small step further, which must still be inside.
    bounds = [Bound({i: 1}, limit, "") for i, limit in enumerate(low)]
    bounds += [Bound({i: -1}, 2e-7 - limit, "") for i, limit in enumerate(high)]
    problem = Problem(lambda free: terms(*np.clip(free, low, high)), lambda _: {}, bounds)
    inside = [np.clip(start, low, high - 2e-7) for start in starts]
    optimum = problem.solve(inside, tolerance=_ROUGH) if near else problem.solve(inside)
    point = np.where(optimum.free > high - 1e-6, high, np.maximum(optimum.free, low))
    return Estimate(build(*point.tolist()), optimum.converged)


def two_tailed(
    plain: TwoTailed, method: str, rows: Array, ranks: Ranks, near: Copula | None
) -> Estimate:
    """`plain` has the family and the rotation."""
    u, tau = plain._turned(rows), plain._sign * float(ranks.taus[0])

    def shaped(share: float, strength: float = tau) -> TwoTailed:
        return plain._of_tau(strength, share, plain.rotation)

    if method == "tau" and isinstance(near, TwoTailed):
        return _fit_mle(shaped, u, [[near._upper_share]], [(0.0, 1.0)], near)

    def loglik(share: float) -> float:
        return float(shaped(share)._logpdf(u).sum())

    if method != "ml":
        best = int(np.argmax([loglik(share) for share in _SHARES]))
        share = peak(loglik, _SHARES[max(best - 1, 0)], _SHARES[: best + 2][-1], 1e-6)
        if method == "rho":
            rho = plain._sign * float(ranks.rhos[0])
            tau = solve(lambda strength: shaped(share, strength)._rho(), rho, 0, MAX_TAU)
        return Estimate(shaped(share, tau))

    (_, most_lower), (_, most_upper) = plain._lower_limits, plain._upper_limits

    def build(lower: float, upper: float) -> Copula:
        values = min(math.sinh(lower), most_lower), min(math.exp(upper), most_upper)
        return plain._of(*values, plain.rotation)

    guesses = [near] if isinstance(near, TwoTailed) else [shaped(max(_SHARES[1:-1], key=loglik))]
    starts = [(math.asinh(guess._lower), math.log(guess._upper)) for guess in guesses]
    limits = (0.0, math.asinh(most_lower) + 1e-12), (0.0, math.log(most_upper) + 1e-12)
    return _fit_mle(build, u, starts, limits, near)


def _correlations(taus: Array, nu: float, skew: float) -> Array:
    """Those that give these taus, or else the nearest."""
    from scipy.interpolate import CubicSpline

    reached = taus_of(np.sin(np.pi / 2 * _ANGLES), nu, skew)
    angles = CubicSpline(reached, _ANGLES)(np.clip(taus, reached[0], reached[-1]))
    return np.sin(np.pi / 2 * np.clip(angles, -MAX_TAU, MAX_TAU))


def _matching_rho(copula: SkewStudent, ranks: Ranks) -> Estimate:
    """Each pair's rho is read from one curve, since they all have the same shape."""
    from scipy.interpolate import CubicSpline

    pairs = (replace(copula, correlation=r) for r in np.sin(np.pi / 2 * _ANGLES).tolist())
    rhos, kept = np.unique([pair.rho for pair in pairs], return_index=True)
    angles = CubicSpline(rhos, _ANGLES[kept])(np.clip(ranks.rhos, rhos[0], rhos[-1]))
    matrix, changed = repaired(matrix_of(np.sin(np.pi / 2 * np.clip(angles, -MAX_TAU, MAX_TAU))))
    return Estimate(replace(copula, correlation=matrix), True, changed)


def skew_student(method: str, rows: Array, ranks: Ranks, near: Copula | None) -> Estimate:
    """Beyond two series the correlations always come from inversion."""
    u, reach = Unit.of(rows), math.asinh(MOST_SKEW) + 1e-12
    limits = [(1 / NU_LIMITS[1], 1 / NU_LIMITS[0]), (-reach, reach)]

    def shape(tail: float, slant: float) -> tuple[float, float]:
        return min(1 / tail, NU_LIMITS[1]), min(max(math.sinh(slant), -MOST_SKEW), MOST_SKEW)

    def inverted(nu: float, skew: float) -> tuple[Array, bool]:
        return repaired(matrix_of(_correlations(ranks.taus, nu, skew)))

    def by_tau(tail: float, slant: float) -> SkewStudent:
        return SkewStudent(inverted(*shape(tail, slant))[0], *shape(tail, slant))

    def by_angle(tail: float, slant: float, angle: float) -> SkewStudent:
        return SkewStudent(math.tanh(angle), *shape(tail, slant))

    if isinstance(near, SkewStudent):
        starts = [(1 / near.nu, math.asinh(near.skew))]
    else:
        starts = [(0.15, -0.6), (0.15, 0.0), (0.15, 0.6)]
    if method == "ml" and len(rows) == 2:
        most = math.atanh(MAX_CORRELATION)
        points = [(*start, math.atanh(by_tau(*start).correlation)) for start in starts]
        return _fit_mle(by_angle, u, points, [*limits, (-most, most)], near)
    copula, converged, _ = _fit_mle(by_tau, u, starts, limits, near)
    assert isinstance(copula, SkewStudent)
    if method == "rho":
        return _matching_rho(copula, ranks)
    return Estimate(copula, converged, inverted(copula.nu, copula.skew)[1])
