"""Maximum likelihood under linear bounds, for likelihoods that are written in Python."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import lru_cache
from typing import Generic, NamedTuple, TypeVar

import numpy as np
import pandas as pd

from ._cached import cached_property
from ._errors import QuantailError
from ._format import count, number
from ._inference import Precision, Scored, numerical_precision
from ._notices import NOT_CONVERGED
from ._optimize import minimize
from ._types import Array, Progress

T = TypeVar("T")

_STEP, _TOLERANCE, _USUAL_STEPS = 1e-7, 1e-6, 15
_minimize = minimize.py_func  # type: ignore[attr-defined]  # uncompiled, to take a Python objective


class Recent(Generic[T]):
    """`compute`, keeping its last `size` results. Unlike `lru_cache`, it can be pickled."""

    def __init__(self, compute: Callable[[float], T], size: int) -> None:
        self._arguments, self._cached = (compute, size), lru_cache(size)(compute)

    def __call__(self, value: float) -> T:
        return self._cached(value)

    def __reduce__(self) -> tuple[object, ...]:
        return Recent, self._arguments


class Bound(NamedTuple):
    """The sum of weight times parameter, by position, is at least `limit`."""

    weights: dict[int, float]
    limit: float
    message: str


@dataclass(frozen=True, eq=False)
class Problem:
    """`terms` gives each period's log-likelihood, and `publish` the parameters as users see them.

    Without `gradient`, which gives the total and its slope, slopes are finite differences.
    A fit that keeps its problem can be pickled only if these are not lambdas or closures.
    """

    terms: Callable[[Array], Array]
    publish: Callable[[Array], dict[str, float]]
    bounds: Sequence[Bound]
    gradient: Callable[[Array], tuple[float, Array]] | None = None

    def constraints(self, size: int) -> tuple[Array, Array]:
        rows = np.zeros((len(self.bounds), size))
        for row, bound in zip(rows, self.bounds, strict=True):
            row[list(bound.weights)] = list(bound.weights.values())
        return rows, np.array([bound.limit for bound in self.bounds], float)

    def total(self, free: Array) -> float:
        value = float(self.terms(free).sum())
        return value if math.isfinite(value) else -math.inf

    def spread(self, free: Array, basis: Array) -> Array:
        """Rows about one standard error long that span the rows of `basis`."""
        centre = self.terms(free)
        scores = np.nan_to_num(
            [(self.terms(free + _STEP * way) - centre) / _STEP for way in basis], posinf=0, neginf=0
        )
        sizes, axes = np.linalg.eigh(scores @ scores.T)
        return (axes / np.sqrt(np.maximum(sizes, 1.0))).T @ basis

    def _fall(self, free: Array, slope: Array) -> float:
        if self.gradient:
            value, rise = self.gradient(free)
        elif math.isfinite(value := self.total(free)):
            rise = (
                np.array([self.total(moved) - value for moved in free + _STEP * np.eye(free.size)])
                / _STEP
            )
        if not (math.isfinite(value) and np.isfinite(rise).all()):
            return math.inf
        slope[:] = -rise
        return -value

    def _climb(
        self, start: Array, tolerance: float, progress: Progress | None
    ) -> tuple[float, Array, bool]:
        free, value, expected, steps = start.copy(), math.inf, math.inf, 0

        def fall(point: Array, slope: Array, _: None) -> float:
            nonlocal steps
            steps += 1
            if progress:  # the end is unknown, so there is always as much again as a usual search
                progress(steps, steps + _USUAL_STEPS)
            return self._fall(point, slope)

        for _ in range(4):  # a stalled search starts again with fresh curvature
            ways, before = self.spread(free, np.eye(free.size)), value
            value, expected = _minimize(
                fall, None, free, ways.T @ ways, *self.constraints(free.size), tolerance
            )
            if expected <= tolerance or not before - value > tolerance:
                break
        return value, free, expected <= max(1e-3, tolerance)

    def solve(
        self,
        starts: Sequence[Sequence[float] | Array],
        tries: int = 1,
        *,
        tolerance: float = _TOLERANCE,
        progress: Progress | None = None,
    ) -> "Optimum":
        """From the likeliest `tries` of the starts, which must be within the bounds."""
        points = [np.array(start, float) for start in starts]
        if not points[0].size:
            return Optimum(self, points[0], True)
        with np.errstate(all="ignore"):
            value, free, converged = min(
                (
                    self._climb(start, tolerance, progress)
                    for start in sorted(points, key=self.total, reverse=True)[:tries]
                ),
                key=lambda end: end[0],
            )
        if not math.isfinite(value):
            raise QuantailError("The likelihood is not finite on these data.")
        return Optimum(self, np.where(np.abs(free) < 1e-9, 0.0, free), bool(converged))


@dataclass(frozen=True, eq=False)
class Optimum:
    problem: Problem
    free: Array
    converged: bool
    notes: tuple[str, ...] = ()

    def noting(self, *texts: str) -> "Optimum":
        return replace(self, notes=(*self.notes, *texts))

    @property
    def warnings(self) -> tuple[str, ...]:
        bounds = (self.problem.bounds[i].message for i in self.active)
        failure = [] if self.converged else [NOT_CONVERGED]
        return tuple(dict.fromkeys([*failure, *self.notes, *bounds]))

    @cached_property
    def active(self) -> list[int]:
        rows, limits = self.problem.constraints(self.free.size)
        return list(np.flatnonzero(rows @ self.free - limits < 1e-8).tolist())

    @cached_property
    def precision(self) -> Precision | None:
        """Along the directions that no bound closes."""
        from scipy.linalg import null_space

        closed = self.problem.constraints(self.free.size)[0][self.active]
        if not len(basis := null_space(closed).T if len(closed) else np.eye(self.free.size)):
            return None
        with np.errstate(all="ignore"):
            return numerical_precision(
                self.problem.terms, self.free, self.problem.spread(self.free, basis)
            )

    @cached_property
    def errors(self) -> Array:
        def values(free: Array) -> Array:
            return np.array(list(self.problem.publish(free).values()), float)

        errors = (
            self.precision.errors(values)[1]
            if self.precision
            else np.full(values(self.free).size, np.nan)
        )
        return np.where(errors > 1e-9 * np.abs(values(self.free)) + 1e-14, errors, np.nan)


@dataclass(frozen=True, eq=False)
class Estimated(Scored):
    """What a fit says of its estimates. A subclass gives `loglik`, `nobs` and `n_params`."""

    _optimum: Optimum = field(repr=False, kw_only=True)

    @property
    def converged(self) -> bool:
        """Whether the search reached a maximum."""
        return self._optimum.converged

    @property
    def on_bound(self) -> bool:
        """Whether any estimate lies on a bound of its range."""
        return bool(self._optimum.active)

    @property
    def params(self) -> pd.Series:
        """The estimates, by name."""
        return pd.Series(
            self._optimum.problem.publish(self._optimum.free), dtype=float, name="estimate"
        )

    @property
    def std_errors(self) -> pd.Series:
        """Robust, and given any margins. NaN for a parameter that is fixed or on a bound."""
        return pd.Series(self._optimum.errors, self.params.index, name="std_error", copy=True)

    @property
    def table(self) -> pd.DataFrame:
        """A row for each parameter, with its `estimate` and its robust `std_error`."""
        return pd.concat([self.params, self.std_errors], axis=1)

    @property
    def _own_warnings(self) -> tuple[str, ...]:
        return self._optimum.warnings

    def _summary(self, title: str, nobs: int, loglik: float, notes: Sequence[str]) -> str:
        shown = pd.DataFrame({"Estimate": self.params, "Std. error": self.std_errors}).map(number)
        head = f"{count(nobs, 'observation')}, log-likelihood {loglik:,.3f}"
        if math.isfinite(self.aic):
            head += f", AIC {self.aic:,.2f}, BIC {self.bic:,.2f}"
        estimates = ["", shown.to_string()] if len(shown) else []
        return "\n".join([title, head, *estimates, *(f"Note: {text}" for text in notes)])
