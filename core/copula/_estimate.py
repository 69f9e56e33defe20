"""Estimating a copula: by likelihood, or by inverting Kendall's tau or Spearman's rho."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from .._checks import check_between, check_choice
from .._errors import InputError
from .._types import Array
from ._base import MAX_TAU, Copula
from ._families import FAMILIES, Gaussian, Independence, Student
from ._families._elliptical import Elliptical, matrix_of, upper
from ._families._one_parameter import OneParameter, solve
from ._numerics import Unit
from ._ranks import Ranks

METHODS = ("ml", "tau", "rho")
MAX_CORRELATION = math.sin(math.pi / 2 * MAX_TAU)
NU_LIMITS = (2.0, 200.0)
_LEAST_EIGENVALUE = 1 - MAX_CORRELATION


class Estimate(NamedTuple):
    copula: Copula
    converged: bool = True
    repaired: bool = False


def peak(
    function: Callable[[float], float], low: float, high: float, tolerance: float = 1e-9
) -> float:
    """Of a function with one peak, which may be at either end."""
    from scipy.optimize import minimize_scalar

    def fall(x: float) -> float:
        return -max(function(x), -1e12 * (1 + high - x))  # no mass: slope towards the upper end

    optimum = minimize_scalar(
        fall, bounds=(low, high), method="bounded", options={"xatol": tolerance}
    )
    edge = low if optimum.x - low < high - optimum.x else high
    if abs(optimum.x - edge) < 0.01 * (high - low) and fall(edge) <= optimum.fun:
        return edge
    return float(optimum.x)


def repaired(matrix: Array) -> tuple[Array, bool]:
    """With its eigenvalues raised to a floor and its diagonal restored, if it needs that."""
    sizes, axes = np.linalg.eigh(matrix)
    if sizes[0] >= 0.999 * _LEAST_EIGENVALUE:
        return matrix, False
    raised = axes * np.maximum(sizes, max(_LEAST_EIGENVALUE, min(-sizes[0], 0.01))) @ axes.T
    return raised / np.sqrt(np.outer(raised.diagonal(), raised.diagonal())), True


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

    first, reach = (start._root / start._root.diagonal()[:, None])[below], _LEAST_EIGENVALUE**-0.5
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
        if self.rotation and not issubclass(FAMILIES.get(self.family, Copula), OneParameter):
            raise InputError(f"The {self.family} copula takes no rotation.")
        if self.nu is not None and self.family != "student":
            raise InputError("Only the Student copula has degrees of freedom to fix.")
        if self.nu is not None:
            check_between("nu", self.nu, 0.999, 1e6)

    def thetas(self, ranks: Ranks) -> Array:
        """What inverting each pair's tau or rho gives, for a family with one parameter."""
        kind = FAMILIES[self.family]
        assert issubclass(kind, OneParameter)
        dim = len(ranks.order)
        sign = kind(kind._independent, dim=dim, rotation=self.rotation)._sign
        if self.method == "tau":
            return np.array([kind._theta_of(sign * tau) for tau in ranks.taus.tolist()])
        low, high = kind._theta_of(-1), kind._search[1]
        rhos = (sign * ranks.rhos).tolist()
        return np.array([solve(lambda theta: kind(theta).rho, rho, low, high) for rho in rhos])

    def _one_parameter(self, kind: type[OneParameter], rows: Array, ranks: Ranks) -> Copula:
        plain = kind(kind._independent, dim=len(rows), rotation=self.rotation)
        low, high = kind._search[0] if plain.dim == 2 else kind._independent, kind._search[1]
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

    def __call__(self, rows: Array, ranks: Ranks, rough: bool = False) -> Estimate:
        """`rough` finds 1 / nu to 0.005 only, which is enough inside a bootstrap."""
        if self.family == "vine":
            from ._vine import fit_vine

            return Estimate(fit_vine(rows))
        kind = FAMILIES[self.family]
        if issubclass(kind, OneParameter):
            return Estimate(self._one_parameter(kind, rows, ranks))
        if kind is Independence:
            return Estimate(Independence(len(rows)))
        return self._elliptical(rows, ranks, rough)


def with_values(copula: Copula, values: Array) -> Copula:
    if isinstance(copula, OneParameter):
        return replace(copula, theta=values[0])
    if isinstance(copula, Student):
        return Student(matrix_of(values[:-1]), values[-1])
    return Gaussian(matrix_of(values))


def bounds_reached(copula: Copula) -> list[bool]:
    """For each parameter."""
    if isinstance(copula, OneParameter):
        return [copula.theta in (*copula._search, copula._range[0])]
    if isinstance(copula, Elliptical):
        singular = np.linalg.eigvalsh(copula.matrix)[0] < 1.5 * _LEAST_EIGENVALUE
        reached = [bool(singular)] * upper(copula.matrix).size
        if isinstance(copula, Student):
            reached.append(not NU_LIMITS[0] + 1e-3 < copula.nu < NU_LIMITS[1] - 1)
        return reached
    return [False] * len(copula.params)
