"""The Gaussian and Student copulas, which differ only in their radial law."""

import math
from abc import abstractmethod
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np
import pandas as pd
from scipy.special import chdtri, ndtr, ndtri, stdtr, stdtrit

from ..._cached import cached_property
from ..._checks import check_between
from ..._errors import InputError
from ..._types import Array
from ...laws.internal import student_log_density
from .._base import MAX_DIM, Copula
from .._numerics import Unit, quadrature, student_scores

_CHUNK = 2000


def matrix_of(values: Array) -> Array:
    """The correlation matrix with these entries above its diagonal, row by row."""
    matrix = np.zeros(2 * [round((1 + math.sqrt(1 + 8 * values.size)) / 2)])
    matrix[np.triu_indices(len(matrix), 1)] = values
    return matrix + matrix.T + np.eye(len(matrix))


def upper(matrix: Array) -> Array:
    return matrix[np.triu_indices(len(matrix), 1)]


@dataclass(frozen=True)
class Correlated(Copula):
    """`correlation` is a number for two coordinates, or a matrix."""

    correlation: Any

    def __post_init__(self) -> None:
        if np.ndim(self.correlation) == 0:
            kept: Any = check_between("The correlation", self.correlation, -1, 1)
        else:
            matrix = np.asarray(self.correlation, np.float64)
            square = matrix.ndim == 2 and 2 <= len(matrix) == matrix.shape[1] <= MAX_DIM
            if not (square and np.allclose(matrix, matrix_of(upper(matrix)), 0, 1e-9)):
                raise InputError(
                    "A correlation matrix is symmetric, with ones on its diagonal and 2 to "
                    f"{MAX_DIM} rows."
                )
            if np.linalg.eigvalsh(matrix)[0] < 1e-12:
                raise InputError("The correlation matrix is not positive definite.")
            kept = (
                tuple(map(tuple, matrix_of(upper(matrix)).tolist()))
                if len(matrix) > 2
                else float(matrix[0, 1])
            )
        object.__setattr__(self, "correlation", kept)

    @property
    def matrix(self) -> Array:
        """The correlation matrix, of shape (dim, dim)."""
        given = np.array(self.correlation)
        return given if given.ndim else np.array([[1, given], [given, 1]])

    @property
    def dim(self) -> int:
        """The number of coordinates."""
        return 2 if isinstance(self.correlation, float) else len(self.correlation)

    @property
    def params(self) -> pd.Series:
        pairs = [
            f"correlation[{i + 1},{j + 1}]"
            for i, j in zip(*np.triu_indices(self.dim, 1), strict=True)
        ]
        return pd.Series(upper(self.matrix), pairs if self.dim > 2 else ["correlation"])

    def pair(self, first: int, second: int) -> Self:
        self._check_pair(first, second)
        return replace(self, correlation=self.matrix[first, second])

    @cached_property
    def _root(self) -> Array:
        return np.asarray(np.linalg.cholesky(self.matrix), np.float64)


@dataclass(frozen=True)
class Elliptical(Correlated):
    @abstractmethod
    def _scores(self, z: Array) -> Array:
        """The margin's quantiles that match these normal ones."""

    @abstractmethod
    def _radial(self, squares: Array, dim: int) -> Array:
        """The spherical law's log-density at a squared distance."""

    @abstractmethod
    def _weights(self, squares: Array) -> Array:
        """Minus twice the slope of `_radial`."""

    @abstractmethod
    def _beyond(self, squares: Array) -> Array:
        """The chance that the squared distance is larger, in two dimensions."""

    def _log_density(self, x: Array) -> Array:
        squares = np.sum((np.linalg.inv(self._root) @ x) ** 2, axis=0)
        joint = self._radial(squares, self.dim) - np.log(self._root.diagonal()).sum()
        return joint - self._radial(x * x, 1).sum(axis=0)

    def _logpdf(self, u: Unit) -> Array:
        return self._log_density(self._scores(u.normal))

    def _cdf(self, u: Unit) -> Array:
        scores = self._scores(u.normal)
        return self._cdf_of_many(scores.T) if self.dim > 2 else self._cdf_of_pair(scores, u)

    def _cdf_of_pair(self, scores: Array, u: Unit) -> Array:
        """Plackett's integral over the correlation from -1, in which no term is negative."""
        x, y = scores
        span = math.acos(-self.correlation)
        chances = np.maximum(u.p.min(axis=0) - u.q.min(axis=0), 0)
        sharp = np.abs(x + y) < 0.1  # the integrand then rises in a thin layer
        for step, among in ((1 / 14, np.flatnonzero(~sharp)), (1 / 56, np.flatnonzero(sharp))):
            nodes, weights = quadrature(step)
            half = span * nodes.p[:, None] / 2
            for part in np.array_split(among, among.size // _CHUNK + 1):
                squares = ((x + y)[part] / np.sin(half)) ** 2 + ((x - y)[part] / np.cos(half)) ** 2
                chances[part] += span * (weights @ self._beyond(squares / 4)) / (2 * np.pi)
        return chances

    @abstractmethod
    def _cdf_of_many(self, points: Array) -> Array:
        """By seeded quasi-Monte Carlo, to about 1e-4."""

    def _tau(self) -> float:
        return float(2 / np.pi * np.arcsin(upper(self.matrix)).mean())


@dataclass(frozen=True)
class Gaussian(Elliptical):
    """The dependence of a multivariate normal law. It vanishes in the tails.

    Parameters
    ----------
    correlation : float or array
        A number strictly between -1 and 1 for two coordinates, or a positive definite correlation
        matrix for up to 50.

    Raises
    ------
    InputError
        If `correlation` is neither.
    """

    name, title = "gaussian", "Gaussian"

    @classmethod
    def from_tau(cls, tau: float) -> "Gaussian":
        """The Gaussian copula of a pair that has a given Kendall's tau.

        Parameters
        ----------
        tau : float
            Strictly between -1 and 1.

        Returns
        -------
        Gaussian
            With a correlation of sin(pi tau / 2).

        Raises
        ------
        InputError
            If an argument is out of its range.
        """
        return cls(math.sin(math.pi / 2 * check_between("tau", tau, -1, 1)))

    def _scores(self, z: Array) -> Array:
        return z

    def _radial(self, squares: Array, dim: int) -> Array:
        return -squares / 2

    def _weights(self, squares: Array) -> Array:
        return np.ones_like(squares)

    def _beyond(self, squares: Array) -> Array:
        return np.exp(-np.minimum(squares, 1400) / 2)

    def _cdf_of_many(self, points: Array) -> Array:
        from scipy.stats import multivariate_normal

        return np.atleast_1d(
            multivariate_normal(cov=self.matrix, allow_singular=True, seed=0).cdf(points)
        )

    def _h(self, u: Unit, v: Unit) -> Array:
        r = self.correlation
        return ndtr((v.normal - r * u.normal) / np.sqrt(1 - r * r))

    def _hinv(self, u: Unit, w: Unit) -> Array:
        r = self.correlation
        return ndtr(r * u.normal + np.sqrt(1 - r * r) * w.normal)

    def _many(self, w: Array) -> Array:
        return ndtr(self._root @ ndtri(w[: self.dim]))

    def _rho(self) -> float:
        return 6 / math.pi * math.asin(self.correlation / 2)


@dataclass(frozen=True)
class Student(Elliptical):
    """The dependence of a Student law with `nu` degrees of freedom, alike in both tails.

    Parameters
    ----------
    correlation : float or array
        A number strictly between -1 and 1 for two coordinates, or a positive definite correlation
        matrix for up to 50.
    nu : float, default 4.0
        Degrees of freedom, from 1 to under a million. Fewer give more tail dependence.

    Raises
    ------
    InputError
        If an argument is out of its range.
    """

    name, title = "student", "Student"
    nu: float = 4.0

    def __post_init__(self) -> None:
        super().__post_init__()
        object.__setattr__(
            self, "nu", check_between("nu of the Student copula", self.nu, 0.999, 1e6)
        )

    @classmethod
    def from_tau(cls, tau: float, nu: float = 4.0) -> "Student":
        """The Student copula of a pair that has a given Kendall's tau.

        Parameters
        ----------
        tau : float
            Strictly between -1 and 1.
        nu : float, default 4.0
            Degrees of freedom.

        Returns
        -------
        Student
            With a correlation of sin(pi tau / 2).

        Raises
        ------
        InputError
            If an argument is out of its range.
        """
        return cls(Gaussian.from_tau(tau).correlation, nu)

    @property
    def params(self) -> pd.Series:
        return pd.concat([super().params, pd.Series({"nu": self.nu})])

    def _scores(self, z: Array) -> Array:
        return student_scores(self.nu, z)

    def _radial(self, squares: Array, dim: int) -> Array:
        return student_log_density(self.nu, squares, dim)

    def _weights(self, squares: Array) -> Array:
        return (self.nu + self.dim) / (self.nu + squares)

    def _beyond(self, squares: Array) -> Array:
        return np.exp(-np.minimum(self.nu / 2 * np.log1p(squares / self.nu), 700))

    def _cdf_of_many(self, points: Array) -> Array:
        from scipy.stats import multivariate_t

        law = multivariate_t(None, self.matrix, self.nu, True, 0)  # type: ignore[arg-type]
        return np.atleast_1d(law.cdf(points, maxpts=20_000))

    def _spread(self, x: Array) -> Array:
        """The scale of the second score given the first, which is Student with nu + 1 degrees."""
        return np.sqrt((self.nu + x * x) * (1 - self.correlation**2) / (self.nu + 1))

    def _h(self, u: Unit, v: Unit) -> Array:
        x = self._scores(u.normal)
        y = np.copysign(stdtrit(self.nu, np.minimum(*v)), v.p - v.q)  # exact, as `_hinv` is in v
        return stdtr(self.nu + 1, (y - self.correlation * x) / self._spread(x))

    def _hinv(self, u: Unit, w: Unit) -> Array:
        x = self._scores(u.normal)
        y = self.correlation * x + self._spread(x) * student_scores(self.nu + 1, w.normal)
        return stdtr(self.nu, y)

    def _many(self, w: Array) -> Array:
        return stdtr(
            self.nu, self._root @ ndtri(w[1:-1]) * np.sqrt(self.nu / chdtri(self.nu, w[0]))
        )

    def _tails(self) -> tuple[float, float]:
        r = upper(self.matrix)
        both = float(2 * stdtr(self.nu + 1, -np.sqrt((self.nu + 1) * (1 - r) / (1 + r))).mean())
        return both, both
