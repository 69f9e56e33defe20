"""Estimating a copula: by likelihood, or by inverting Kendall's tau or Spearman's rho."""

import math
from dataclasses import dataclass, replace

import numpy as np

from .._checks import check_between, check_choice
from .._errors import InputError
from .._types import Array
from . import _shaped
from ._base import Copula
from ._families import FAMILIES, Gaussian, Independence, SkewStudent, Student
from ._families._elliptical import Correlated, Elliptical, matrix_of, upper
from ._families._one_parameter import OneParameter, solve
from ._families._rotated import Rotated
from ._families._skew_student import MOST_SKEW
from ._families._two_tailed import TwoTailed
from ._numerics import Unit
from ._ranks import Ranks
from ._search import LEAST_EIGENVALUE, MAX_CORRELATION, NU_LIMITS, Estimate, peak, repaired

METHODS = ("ml", "tau", "rho")


def _fit_matrix(start: Elliptical, x: Array) -> Estimate:
    """For the scores x. The matrix is L L', with each row of L scaled to unit length."""
    from scipy.optimize import minimize

    dim, n = x.shape
    if dim == 2:
        squares, cross = x[0] ** 2 + x[1] ** 2, 2 * x[0] * x[1]

        def loglik(angle: float) -> float:
            r = math.tanh(angle)
            radial = start._radial((squares - r * cross) / (1 - r * r), 2).sum()
            return float(radial - n / 2 * math.log(1 - r * r))

        reach = math.atanh(MAX_CORRELATION)
        return Estimate(replace(start, correlation=math.tanh(peak(loglik, -reach, reach))))
    below = np.tril_indices(dim, -1)

    def root_of(free: Array) -> tuple[Array, Array]:
        rows = np.eye(dim)
        rows[below] = free
        lengths = np.linalg.norm(rows, axis=1, keepdims=True)
        return rows / lengths, lengths

    def objective(free: Array) -> tuple[float, Array]:
        root, lengths = root_of(free)
        inverse = np.linalg.inv(root)
        white = inverse @ x
        squares = np.sum(white**2, axis=0)
        slope = inverse.T @ (np.eye(dim) - white * start._weights(squares) @ white.T / n)
        slope = (slope - root * np.sum(slope * root, axis=1, keepdims=True)) / lengths
        value = np.log(root.diagonal()).sum() - start._radial(squares, dim).mean()
        return float(value), slope[below]

    first, reach = (start._root / start._root.diagonal()[:, None])[below], LEAST_EIGENVALUE**-0.5
    options = {"ftol": 1e-14, "gtol": 1e-7, "maxiter": 2000}
    optimum = minimize(
        objective,
        first,
        jac=True,
        method="L-BFGS-B",
        bounds=[(-reach, reach)] * first.size,
        options=options,
    )  # type: ignore[call-overload]
    root = root_of(optimum.x)[0]
    matrix, changed = repaired(root @ root.T)
    return Estimate(
        replace(start, correlation=matrix), changed or np.abs(optimum.jac).max() < 1e-4, changed
    )


@dataclass(frozen=True)
class Estimator:
    """A family, a way to estimate it, and what is held fixed."""

    family: str
    method: str = "ml"
    rotation: int = 0
    nu: float | None = None

    def __post_init__(self) -> None:
        check_choice("family", self.family, [*FAMILIES, "vine"])
        check_choice("method", self.method, ["ml"] if self.family == "vine" else METHODS)
        if self.rotation and not issubclass(FAMILIES.get(self.family, Copula), Rotated):
            raise InputError(f"The {self.family} copula takes no rotation.")
        if self.nu is not None and self.family != "student":
            raise InputError("Only the Student copula has degrees of freedom to fix.")
        if self.nu is not None:
            check_between("nu", self.nu, 0.999, 1e6)

    def plain(self, dim: int) -> Rotated:
        """The member with no dependence, of a family that takes a rotation."""
        kind = FAMILIES[self.family]
        assert issubclass(kind, OneParameter | TwoTailed)
        if dim > kind._most_dim:
            raise InputError(f"The {kind.title} copula joins two series only, not {dim}.")
        if issubclass(kind, TwoTailed):
            return kind._of(0.0, 1.0, self.rotation)
        return kind(kind._independent, dim=dim, rotation=self.rotation)

    def thetas(self, ranks: Ranks) -> Array:
        """What inverting each pair's tau or rho gives, for a family with one parameter."""
        kind = FAMILIES[self.family]
        assert issubclass(kind, OneParameter)
        sign = self.plain(len(ranks.order))._sign
        if self.method == "tau":
            return np.array([kind._theta_of(sign * tau) for tau in ranks.taus.tolist()])
        low, high = kind._theta_of(-1), kind._search[1]
        rhos = (sign * ranks.rhos).tolist()
        return np.array([solve(lambda theta: kind(theta).rho, rho, low, high) for rho in rhos])

    def _one_parameter(self, plain: OneParameter, rows: Array, ranks: Ranks) -> Copula:
        low, high = limits_of(plain)[:, 0].tolist()
        if self.method != "ml":
            theta = float(self.thetas(ranks).mean())
            return replace(plain, theta=theta if plain.dim == 2 else max(theta, low))
        u, ends = plain._turned(rows), (math.asinh(low), math.asinh(high))

        def at(angle: float) -> Copula:
            return replace(
                plain, theta=dict(zip(ends, (low, high), strict=True)).get(angle, math.sinh(angle))
            )

        return at(peak(lambda angle: float(at(angle)._logpdf(u).sum()), *ends))

    def _inverted(self, ranks: Ranks, nu: float | None) -> tuple[Array, bool]:
        if self.method != "rho":
            values = np.sin(np.pi / 2 * ranks.taus)
        elif nu is None:
            values = 2 * np.sin(np.pi / 6 * ranks.rhos)
        else:
            ends = -MAX_CORRELATION, MAX_CORRELATION
            values = np.array(
                [solve(lambda r: Student(r, nu).rho, rho, *ends) for rho in ranks.rhos.tolist()]
            )
        return repaired(matrix_of(np.clip(values, -MAX_CORRELATION, MAX_CORRELATION)))

    def _elliptical(self, rows: Array, ranks: Ranks, rough: bool) -> Estimate:
        matrix, changed = self._inverted(ranks, self.nu)
        if self.method != "ml" and (self.family == "gaussian" or self.nu):
            return Estimate(
                Student(matrix, self.nu) if self.nu else Gaussian(matrix), True, changed
            )
        z, tried = Unit.of(rows).normal, {}
        if self.family == "gaussian":
            return _fit_matrix(Gaussian(matrix), z)

        def profile(tail: float) -> float:
            if tail not in tried:
                start = Student(matrix, 1 / tail)
                x = start._scores(z)
                estimate = (
                    _fit_matrix(start, x) if self.method == "ml" else Estimate(start, True, changed)
                )
                assert isinstance(estimate.copula, Student)
                tried[tail] = estimate, float(estimate.copula._log_density(x).sum())
            return tried[tail][1]

        tail, ends = 1 / (self.nu or 1), (1 / NU_LIMITS[1], 1 / NU_LIMITS[0])
        if self.nu is None and rough:  # on a grid, whose quantile tables are kept between fits
            tail = round(200 * peak(lambda t: profile(round(200 * t) / 200), *ends, 0.01)) / 200
        elif self.nu is None:
            tail = peak(profile, *ends, 1e-6)
        profile(tail)
        if self.method == "rho":  # its correlation depends a little on nu
            matrix, changed = self._inverted(ranks, 1 / tail)
            return Estimate(Student(matrix, 1 / tail), True, changed)
        return tried[tail][0]

    def __call__(self, rows: Array, ranks: Ranks, near: Copula | None = None) -> Estimate:
        """With `near`, a fit to like data, shapes are found only as well as a bootstrap needs."""
        if self.family == "vine":
            from ._vine import fit_vine

            return Estimate(fit_vine(rows))
        kind = FAMILIES[self.family]
        if kind is Independence:
            return Estimate(Independence(len(rows)))
        if kind is SkewStudent:
            return _shaped.skew_student(self.method, rows, ranks, near)
        if issubclass(kind, Elliptical):
            return self._elliptical(rows, ranks, rough=near is not None)
        plain = self.plain(len(rows))
        if isinstance(plain, TwoTailed):
            return _shaped.two_tailed(plain, self.method, rows, ranks, near)
        assert isinstance(plain, OneParameter)
        return Estimate(self._one_parameter(plain, rows, ranks))


def with_values(copula: Copula, values: Array) -> Copula:
    if isinstance(copula, OneParameter):
        return replace(copula, theta=values[0])
    if isinstance(copula, TwoTailed):
        return replace(copula, theta=values[0], delta=values[1])
    if isinstance(copula, SkewStudent):
        return SkewStudent(matrix_of(values[:-2]), *values[-2:])
    if isinstance(copula, Student):
        return Student(matrix_of(values[:-1]), values[-1])
    return Gaussian(matrix_of(values))


def limits_of(copula: Copula) -> Array:
    """Two rows: the least and the most that a search gives to each parameter."""
    if isinstance(copula, OneParameter):
        low = copula._search[0] if copula.dim == 2 else copula._independent
        return np.array([[low], [copula._search[1]]], float)
    named = {"nu": NU_LIMITS, "skew": (-MOST_SKEW, MOST_SKEW)}
    if isinstance(copula, TwoTailed):
        named = copula._limits
    correlation = -MAX_CORRELATION, MAX_CORRELATION
    return np.reshape([named.get(name, correlation) for name in copula.params.index], (-1, 2)).T


def bounds_reached(copula: Copula) -> list[bool]:
    """For each parameter."""
    if isinstance(copula, OneParameter):
        return [copula.theta in (*copula._search, copula._range[0])]
    if isinstance(copula, TwoTailed):
        return [value in copula._limits[str(name)] for name, value in copula.params.items()]
    if isinstance(copula, Correlated):
        singular = np.linalg.eigvalsh(copula.matrix)[0] < 1.5 * LEAST_EIGENVALUE
        reached = [bool(singular)] * upper(copula.matrix).size
        if isinstance(copula, Student | SkewStudent):
            reached.append(not NU_LIMITS[0] + 1e-3 < copula.nu < NU_LIMITS[1] - 1)
        if isinstance(copula, SkewStudent):
            reached.append(abs(copula.skew) > MOST_SKEW - 1e-2)
        return reached
    return [False] * len(copula.params)
