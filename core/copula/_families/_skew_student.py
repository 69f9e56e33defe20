"""The copula of the skewed Student law (Charpentier 1.2), with one slant for every series."""

import math
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from scipy.special import betainc, ndtr, ndtri, stdtr

from ..._checks import check_between
from ..._types import Array, IntArray
from .._base import MAX_TAU
from .._numerics import Unit, even_points, quadrature, rising_root
from .._ranks import share_below
from .._skewing import FURTHEST, SkewedMargin, mixing_roots, skewed_log_density, skewed_margin
from ._elliptical import Correlated, Student, upper
from ._one_parameter import solve

MOST_SKEW, MOST_NU = 10.0, 200.0
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(64)
_EVEN_POINTS = 2**16


def taus_of(correlations: Array, nu: float, skew: float) -> Array:
    """Kendall's tau of a pair, for each correlation.

    Given Z0 and W, the difference of two draws is normal. Its mean is `skew` times a Rayleigh
    number times the cosine of an angle, which leaves one integral, over that angle.
    """
    angles, r = np.pi / 4 * (1 + _NODES), correlations[..., None]
    weights = _WEIGHTS * betainc(nu / 2, nu / 2, np.sin(angles) ** 2)
    shift = np.sin(np.arctan(skew * np.cos(angles)))
    gain = (shift * np.arctan(shift * np.sqrt((1 - r) / (1 + r)))) @ weights
    return np.asarray(2 / np.pi * np.arcsin(correlations) + 4 / np.pi * gain)


@dataclass(frozen=True)
class SkewStudent(Correlated):
    """The dependence of (skew |Z0| + Z) / sqrt(W), which is Azzalini and Capitanio's skewed law.

    Z is normal with these correlations, Z0 is a normal shock that all the series share, and nu W is
    chi-squared. A negative skew makes joint falls likelier than joint rises, and with none this is
    the Student copula.

    Parameters
    ----------
    correlation : float or array
        That of Z: a number strictly between -1 and 1 for two coordinates, or a positive definite
        correlation matrix for up to 50. The shared shock adds to the dependence that it gives.
    nu : float, default 4.0
        Degrees of freedom, from 1 to 200. Fewer give more tail dependence.
    skew : float, default 0.0
        From -10 to 10. It is the slant of each margin.

    Raises
    ------
    InputError
        If an argument is out of its range.

    Examples
    --------
    >>> lower, upper = copula.SkewStudent(0.6, 5, skew=-1).tail_dependence
    >>> lower > upper
    True
    """

    name, title = "skew-student", "Skewed Student"
    nu: float = 4.0
    skew: float = 0.0

    def __post_init__(self) -> None:
        super().__post_init__()
        self._check_parameter("nu", 1.0, MOST_NU, "skewed Student copula")
        self._check_parameter("skew", -MOST_SKEW, MOST_SKEW, "skewed Student copula")

    @classmethod
    def from_tau(cls, tau: float, nu: float = 4.0, skew: float = 0.0) -> "SkewStudent":
        """The skewed Student copula of a pair that has a given Kendall's tau.

        Parameters
        ----------
        tau : float
            From -0.995 to 0.995. A skew rules out the lowest values.
        nu : float, default 4.0
            Degrees of freedom.
        skew : float, default 0.0
            Negative for more dependence in the lower tail.

        Returns
        -------
        SkewStudent
            With the correlation that gives this tau.

        Raises
        ------
        InputError
            If an argument is out of its range, or no correlation gives this tau.
        """
        reach, plain = math.sin(math.pi / 2 * MAX_TAU), cls(0.0, nu, skew)
        target = check_between("tau", tau, -1, 1)
        r = solve(lambda r: replace(plain, correlation=r).tau, target, -reach, reach)
        return replace(plain, correlation=r)._at(tau)

    @property
    def params(self) -> pd.Series:
        return pd.concat([super().params, pd.Series({"nu": self.nu, "skew": self.skew})])

    @property
    def _margin(self) -> SkewedMargin:
        return skewed_margin(self.nu, self.skew)

    def _log_density(self, y: Array) -> Array:
        """At the margins' quantiles y."""
        inverse = np.linalg.inv(self._root)
        white, slant = inverse @ y, self.skew * inverse.sum(axis=1)
        squares = np.sum(white**2, axis=0)
        joint = skewed_log_density(self.nu, self.dim, squares, slant @ white, slant @ slant)
        margins = self._margin.log_density(y).sum(axis=0)
        return np.asarray(joint - np.log(self._root.diagonal()).sum() - margins)

    def _logpdf(self, u: Unit) -> Array:
        return self._log_density(self._margin.values(u.normal))

    def _below(self, first: Array, second: Array) -> Array:
        """The chance that the second value is at most this, given the first.

        Given the first, the second and Z0 / sqrt(W) are Student, and Z0 is known to be positive.
        """
        nu, r, skew = self.nu, self.correlation, self.skew
        variance, covariance = 1 + skew**2, r + skew**2
        rest = math.sqrt((1 - r) * (variance + covariance) / variance)
        spread = np.sqrt((nu + first**2 / variance) / (nu + 1))
        shared, own = skew * first / variance**0.5, (second - covariance / variance * first) / rest
        scores = np.array([shared, own]) / spread
        tails = stdtr(nu + 1, -np.abs(scores))
        left = scores < 0
        u = Unit(np.where(left, tails, 1 - tails), np.where(left, 1 - tails, tails))
        pair = Student(-skew * (1 - r) / (variance**0.5 * rest), nu + 1)
        return np.asarray(pair._cdf_of_pair(scores, u) / u.p[0])

    def _h(self, u: Unit, v: Unit) -> Array:
        return self._below(*self._margin.values(np.array([u.normal, v.normal])))

    def _hinv(self, u: Unit, w: Unit) -> Array:
        """Newton's method on normal scores, from the Student copula of the same tau."""
        first, target = self._margin.values(u.normal), w.normal

        def gap(z: Array, among: IntArray) -> tuple[Array, Array]:
            y = np.array([first[among], self._margin.values(z)])
            score = Unit.of(np.clip(self._below(*y), 0, 1 - 2.0**-53)).normal
            rate = np.exp(np.clip(self._log_density(y) + (score**2 - z**2) / 2, -50, 50))
            return score - target[among], rate

        start = Unit.of(Student.from_tau(self.tau, self.nu)._hinv(u, w)).normal
        edge = np.full(start.shape, FURTHEST)
        return ndtr(rising_root(gap, np.clip(start, -FURTHEST, FURTHEST), -edge, edge))

    def _cdf(self, u: Unit) -> Array:
        """For a pair, the integral of `_h` up to the smaller coordinate, in two parts.

        They meet where a strong negative dependence would put a step.
        """
        if self.dim > 2:
            return share_below(self._even_sample, np.ascontiguousarray(u.p))
        nodes, weights = quadrature(1 / 10)
        chances = np.zeros(u.p.shape[1])
        for part in np.array_split(np.arange(chances.size), chances.size // 200 + 1):
            low, high = u.p[:, part].min(axis=0), Unit(u.p[:, part].max(0), u.q[:, part].min(0))
            step = np.minimum(high.q, low) if self.tau < 0 else 0 * low
            second = np.tile(self._margin.values(high.normal), weights.size)
            for start, end in ((0 * low, step), (step, low))[0 if self.tau < 0 else 1 :]:
                given = Unit.of((start + (end - start) * nodes.p[:, None]).ravel())
                below = self._below(self._margin.values(given.normal), second)
                chances[part] += (end - start) * (weights @ below.reshape(weights.size, -1))
        return chances

    @property
    def _uniforms(self) -> int:
        return self.dim + 2

    def _many(self, w: Array) -> Array:
        shared = self.skew * -ndtri(w[-1] / 2)
        y = (shared + self._root @ ndtri(w[:-2])) / mixing_roots(self.nu, w[-2])
        return ndtr(self._margin.scores(y))

    @property
    def _even_sample(self) -> Array:
        return self._from_uniform(even_points(self._uniforms, _EVEN_POINTS))

    def _tau(self) -> float:
        return float(taus_of(upper(self.matrix), self.nu, self.skew).mean())

    def _rho(self) -> float:
        """By quasi-Monte Carlo, to about 1e-4."""
        return float(np.asarray(np.corrcoef(self._even_sample))[0, 1])

    def _tails(self) -> tuple[float, float]:
        """Twice `_below` on the diagonal, so far out that it has reached its limit."""

        def lower(skew: float) -> float:
            far = np.array([-1e100])
            pairs = (SkewStudent(r, self.nu, skew) for r in upper(self.matrix).tolist())
            return float(np.mean([2 * pair._below(far, far) for pair in pairs]))

        return lower(self.skew), lower(-self.skew)
