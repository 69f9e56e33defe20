"""What every copula offers.

Points are rows: an array of shape (n, d), or one point of shape (d,).
"""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import TYPE_CHECKING, ClassVar, Self

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from .._cached import cached_property
from .._checks import MAX_DRAWS, check_between, check_count, generator
from .._errors import InputError
from .._types import Array
from ._numerics import Unit, quadrature

MAX_DIM = 50
MAX_TAU = 0.995
_EDGE = 2.0**-53


@dataclass(frozen=True)
class Copula(ABC):
    """The base of every family: a joint law of `dim` uniform numbers, frozen and hashable.

    Points are rows: an array of shape (n, dim), or one point of shape (dim,). Inside, a family
    works on a row for each coordinate, and on the copula before any rotation.

    Attributes
    ----------
    name : str
        The family, as `fit` takes it.
    title : str
        The family in words.
    """

    name: ClassVar[str]
    title: ClassVar[str]
    if TYPE_CHECKING:

        @property
        def dim(self) -> int: ...

    def _check_parameter(self, name: str, low: float, high: float, copula: str) -> None:
        """Make it a float, within limits that it may reach. `copula` is for the error's message."""
        value = check_between(name, getattr(self, name), -1e300, 1e300)
        if not low <= value <= high:
            raise InputError(
                f"{name} of the {copula} must be from {low:g} to {high:g}, not {value:g}."
            )
        object.__setattr__(self, name, value)

    @property
    @abstractmethod
    def params(self) -> pd.Series:
        """The parameters, by name."""

    @abstractmethod
    def _cdf(self, u: Unit) -> Array: ...

    @abstractmethod
    def _logpdf(self, u: Unit) -> Array: ...

    @abstractmethod
    def _h(self, u: Unit, v: Unit) -> Array: ...

    @abstractmethod
    def _hinv(self, u: Unit, w: Unit) -> Array: ...

    @abstractmethod
    def _tau(self) -> float: ...

    def _at(self, tau: float) -> Self:
        """This copula, which was made to have that tau."""
        if abs(self.tau - tau) > 1e-8:
            raise InputError(
                f"The {self.label} copula cannot reach a tau of {tau:g}: it stops at "
                f"{self.tau:.3g}."
            )
        return self

    def _many(self, w: Array) -> Array:
        """A sample from dim + 2 rows of uniform numbers, where `_hinv` does not serve."""
        raise NotImplementedError

    def _tails(self) -> tuple[float, float]:
        return 0.0, 0.0

    def _rho(self) -> float:
        nodes, weights = quadrature(1 / 16)
        u, w = (
            Unit(*(spread(side, weights.size) for side in nodes)) for spread in (np.repeat, np.tile)
        )
        return 12 * float(
            np.outer(weights, weights).ravel() @ ((u.p - 0.5) * (self._hinv(u, w) - 0.5))
        )

    @abstractmethod
    def pair(self, first: int, second: int) -> "Copula":
        """The copula of two of the coordinates, in that order.

        Parameters
        ----------
        first, second : int
            Two different coordinates, counted from 0.

        Returns
        -------
        Copula
            Of the same family, in two dimensions.

        Raises
        ------
        InputError
            If the coordinates are equal or out of range.
        """

    @property
    def _flips(self) -> tuple[bool, ...]:
        """Which coordinates the rotation turns from u into 1 - u."""
        return (False,) * self.dim

    @property
    def label(self) -> str:
        """The family in words, with any rotation."""
        return self.title

    def _points(self, u: ArrayLike, purpose: str = "") -> Array:
        if purpose and self.dim > 2:
            raise InputError(f"{purpose} is for two coordinates: take copula.pair(i, j) first.")
        try:
            points = np.asarray(u, np.float64)
        except (TypeError, ValueError):
            raise InputError("The points must be numbers.") from None
        if points.ndim not in (1, 2) or points.shape[-1] != self.dim:
            raise InputError(
                f"The points must be rows of {self.dim} numbers, not an array of shape "
                f"{points.shape}."
            )
        if not np.all((points >= 0) & (points <= 1)):
            raise InputError(
                "A copula takes numbers from 0 to 1. Use copula.pseudo_observations on data."
            )
        return np.ascontiguousarray(np.atleast_2d(points).T)

    def _turned(self, rows: Array) -> Unit:
        u, flips = Unit.of(rows), np.array(self._flips)[:, None]
        return Unit(np.where(flips, u.q, u.p), np.where(flips, u.p, u.q)) if flips.any() else u

    def logpdf(self, u: ArrayLike) -> Array:
        """The logarithm of the density.

        Parameters
        ----------
        u : array of shape (n, dim) or (dim,)
            Points as rows, or one point, with coordinates from 0 to 1.

        Returns
        -------
        array or float
            A value for each point, which is -inf where the copula has no mass.

        Raises
        ------
        InputError
            If the points have another shape, or lie outside the unit cube.
        """
        return self._logpdf(self._turned(self._points(u))).reshape(np.shape(u)[:-1])[()]

    def pdf(self, u: ArrayLike) -> Array:
        """The density.

        Parameters
        ----------
        u : array of shape (n, dim) or (dim,)
            Points as rows, or one point, with coordinates from 0 to 1.

        Returns
        -------
        array or float
            A value for each point.

        Raises
        ------
        InputError
            If the points have another shape, or lie outside the unit cube.
        """
        return np.exp(self.logpdf(u))

    def _turned_cdf(self, rows: Array) -> Array:
        """By inclusion and exclusion over the turned coordinates."""
        turned, flips = self._turned(rows), np.flatnonzero(self._flips)
        if flips.size > 12:
            raise InputError("The cdf of a survival copula is offered in up to 12 dimensions.")
        total = np.zeros(rows.shape[1])
        for subset in np.ndindex(*[2] * flips.size):
            u, ignored = Unit(turned.p.copy(), turned.q.copy()), flips[np.array(subset, int) == 0]
            u.p[ignored], u.q[ignored] = 1.0, 1e-100
            total += (-1) ** sum(subset) * (
                self._cdf(u) if ignored.size < self.dim - 1 else u.p.min(axis=0)
            )
        return total

    def cdf(self, u: ArrayLike) -> Array:
        """The chance that every coordinate is at or below that of the point.

        Parameters
        ----------
        u : array of shape (n, dim) or (dim,)
            Points as rows, or one point, with coordinates from 0 to 1.

        Returns
        -------
        array or float
            A probability for each point.

        Raises
        ------
        InputError
            If the points have another shape, or lie outside the unit cube.

        Examples
        --------
        >>> round(float(copula.Clayton(2).cdf([0.5, 0.5])), 3)
        0.378
        """
        rows = self._points(u)
        upper = rows.min(axis=0)
        lower = np.maximum(upper - (1 - np.sort(rows, axis=0)[1:]).sum(axis=0), 0)
        return np.clip(self._turned_cdf(rows), lower, upper).reshape(np.shape(u)[:-1])[()]

    def _conditional(self, u: ArrayLike, given: int, inverse: bool) -> Array:
        rows = self._points(u, "The h-function")
        if check_count("given", given, 0, 1):
            return self.pair(1, 0)._conditional(np.flip(np.asarray(u), -1), 0, inverse)
        turned = self._turned(rows)
        values = (self._hinv if inverse else self._h)(turned.row(0), turned.row(1))
        values = np.clip(1 - values if self._flips[1] else values, 0, 1)
        values = np.where((rows[1] == 0) | (rows[1] == 1), rows[1], values)
        return values.reshape(np.shape(u)[:-1])[()]

    def hfunc(self, u: ArrayLike, given: int = 0) -> Array:
        """The law of one coordinate of a pair, given the other.

        Parameters
        ----------
        u : array of shape (n, 2) or (2,)
            Points (u, v), from 0 to 1.
        given : {0, 1}, default 0
            The coordinate that is known.

        Returns
        -------
        array or float
            P(V <= v | U = u) at each point; with `given=1`, P(U <= u | V = v).

        Raises
        ------
        InputError
            If the points are not valid, or the copula has more than two coordinates.
        """
        return self._conditional(u, given, False)

    def hinv(self, u: ArrayLike, given: int = 0) -> Array:
        """The inverse of `hfunc` in the coordinate that is not given.

        Parameters
        ----------
        u : array of shape (n, 2) or (2,)
            Rows of the known value and a probability; with `given=1`, in the other order.
        given : {0, 1}, default 0
            The coordinate that is known.

        Returns
        -------
        array or float
            For each row, that quantile of the other coordinate.

        Raises
        ------
        InputError
            If the points are not valid, or the copula has more than two coordinates.
        """
        return self._conditional(u, given, True)

    @property
    def _uniforms(self) -> int:
        return 2 if self.dim == 2 else self.dim + 2

    def _from_uniform(self, w: Array) -> Array:
        """Rows of the copula, from `_uniforms` rows of independent uniform numbers."""
        if len(w) == 2:
            rows = np.array([w[0], self._hinv(Unit.of(w[0]), Unit.of(w[1]))])
        else:
            rows = self._many(w)
        if any(self._flips):
            rows = np.where(np.array(self._flips)[:, None], 1 - rows, rows)
        return rows.clip(_EDGE, 1 - _EDGE)

    def sample(self, size: int, seed: int | np.random.Generator = 0) -> Array:
        """Independent draws.

        Parameters
        ----------
        size : int
            The number of points.
        seed : int or Generator, default 0
            The same seed gives the same draws.

        Returns
        -------
        array of shape (size, dim)
            Numbers strictly between 0 and 1.

        Raises
        ------
        InputError
            If the size is below 1, or needs over 50 million numbers.
        """
        check_count("The size", size, 1, MAX_DRAWS // self.dim)
        w = generator(seed).random((self._uniforms, size))
        return self._from_uniform(np.maximum(w, _EDGE)).T

    @property
    def _sign(self) -> int:
        return -1 if self._flips[0] != self._flips[1] else 1

    @property
    def tau(self) -> float:
        """Kendall's tau. In more than two dimensions, its mean over the pairs."""
        return self._sign * self._tau()

    @cached_property
    def rho(self) -> float:
        """Spearman's rho. In more than two dimensions, its mean over the pairs."""
        if self.dim == 2:
            return self._sign * self._rho()
        pairs = [self.pair(i, j) for j in range(self.dim) for i in range(j)]
        values = {pair: pair.rho for pair in set(pairs)}
        return math.fsum(map(values.__getitem__, pairs)) / len(pairs)

    @property
    def tail_dependence(self) -> tuple[float, float]:
        """The limits of P(V < t | U < t) as t falls to 0, and of P(V > t | U > t) towards 1.

        In more than two dimensions, their means over the pairs.
        """
        lower, upper = self._tails()
        if self._sign < 0:
            return 0.0, 0.0
        return (upper, lower) if self._flips[0] else (lower, upper)

    def _check_pair(self, first: int, second: int) -> None:
        for coordinate in (first, second):
            check_count("A coordinate", coordinate, 0, self.dim - 1)
        if first == second:
            raise InputError("A pair takes two different coordinates.")
