"""The alpha-stable laws (El Fahfouhi chapter 2), in Nolan's two parameterisations."""

import math
from dataclasses import dataclass, replace
from typing import ClassVar

import numpy as np
from numpy.typing import ArrayLike

from .._checks import check_between, check_choice, generator
from .._errors import InputError
from .._types import Array
from ._innovations import check_size, probabilities, tail_levels
from ._zolotarev import skew_shift, standard

LEAST_ALPHA = 0.1
_STEP = 0.2


def _lower_quantile(p: Array, alpha: float, beta: float) -> Array:
    """Of the standard law, for 0 < p <= 1/2: bracketed Newton steps on log F against asinh x."""
    body = np.linspace(-6, 2, 9 if p.size < 50 else 400)
    grid = np.r_[-710, -np.geomspace(300, 8, 8), body, 4, 8, 30]
    logs = np.log(np.maximum(standard(np.sinh(grid), alpha, beta)[1], 5e-324))
    target = np.log(p)
    cell = np.searchsorted(np.maximum.accumulate(logs), target).clip(1, grid.size - 1)
    low, high = grid[cell - 1], grid[cell]
    u, left = np.interp(target, logs, grid), np.arange(p.size)
    for _ in range(200):
        density, cdf, _ = standard(np.sinh(u[left]), alpha, beta)
        with np.errstate(all="ignore"):
            miss = np.log(cdf) - target[left]
            low[left] = np.where(miss < 0, u[left], low[left])
            high[left] = np.where(miss > 0, u[left], high[left])
            moved = u[left] - miss * np.exp(np.log(cdf) - density - np.log(np.cosh(u[left])))
        good = (low[left] <= moved) & (moved <= high[left])
        u[left] = np.where(good, moved, (low[left] + high[left]) / 2)
        solved = good & (np.abs(miss) < 1e-7)
        has_room = high[left] - low[left] > 1e-15 * (1 + np.abs(u[left]))
        left = left[~solved & has_room]
        if not left.size:
            break
    return np.where(target < logs[0], -np.inf, np.sinh(u))


def _lower_mean(p: float, alpha: float, beta: float) -> float:
    """Of the standard law below its p quantile q: q less the integral of F up to q, over p."""
    q = float(_lower_quantile(np.array([p]), alpha, beta)[0])
    reach = max(1.0, abs(q)) * np.exp(np.arange(-22, 26, _STEP))
    terms = reach * standard(q - reach, alpha, beta)[1]
    # Both ends are geometric.
    beyond = terms[-1] / math.expm1((alpha - 1) * _STEP) + terms[0] / math.expm1(_STEP)
    return q - _STEP * float(terms.sum() + beyond) / p


def standard_draws(alpha: float, beta: float, uniform: Array, exponential: Array) -> Array:
    """Chambers, Mallows and Stuck's, in S0. They move smoothly with alpha and beta."""
    v = np.pi * (uniform - 0.5)
    if abs(alpha - 1) < 1e-7:
        lever = np.pi / 2 + beta * v
        log = np.log(np.pi / 2 * exponential * np.cos(v) / lever)
        return 2 / np.pi * (lever * np.tan(v) - beta * log)
    shift, rest = skew_shift(alpha, beta), (1 - alpha) * v
    base = np.maximum(np.cos(rest) + shift * np.sin(rest), 1e-300) / (exponential * np.cos(v))
    power = base ** ((1 - alpha) / alpha)
    return (np.sin(alpha * v) + shift * np.cos(alpha * v)) / np.cos(v) * power - shift


@dataclass(frozen=True)
class Stable:
    """An alpha-stable law, whose tails fall as |x|^-alpha.

    Parameters
    ----------
    alpha : float
        The tail index, from 0.1 to 2. At 2 the law is normal, with variance 2 scale².
    beta : float, default 0
        The skew, from -1 to 1. Above 0 the law leans to the right.
    scale : float, default 1
        Positive, in the units of the values.
    loc : float, default 0
        The location, in the units of the values.
    parameterization : {"S0", "S1"}, default "S0"
        Nolan's. "S0" is continuous in all four parameters. In "S1", `loc` is the mean when
        alpha > 1.

    Raises
    ------
    InputError
        If a parameter is out of range.

    Examples
    --------
    >>> round(float(laws.Stable(1).cdf(1)), 3)  # Cauchy's law
    0.75
    """

    label: ClassVar[str] = "stable"
    alpha: float
    beta: float = 0.0
    scale: float = 1.0
    loc: float = 0.0
    parameterization: str = "S0"

    def __post_init__(self) -> None:
        for name, low, high in (("alpha", LEAST_ALPHA, 2), ("beta", -1, 1)):
            value = getattr(self, name)
            if value not in (low, high):
                check_between(name, value, low, high)
            object.__setattr__(self, name, float(value))
        check_between("The scale", self.scale, 0, math.inf)
        check_between("The location", self.loc, -math.inf, math.inf)
        check_choice("parameterization", self.parameterization, ["S0", "S1"])

    @property
    def _gap(self) -> float:
        """The location in S0 less that in S1."""
        if self.alpha == 1:
            return 2 / math.pi * self.beta * self.scale * math.log(self.scale)
        return self.scale * skew_shift(self.alpha, self.beta)

    @property
    def _centre(self) -> float:
        return self.loc + self._gap * (self.parameterization == "S1")

    def to(self, parameterization: str) -> "Stable":
        """The same law in another `parameterization`, "S0" or "S1". Only `loc` changes."""
        loc = self._centre - self._gap * (parameterization == "S1")
        return replace(self, loc=loc, parameterization=parameterization)

    @property
    def mean(self) -> float:
        """The mean, which is NaN for alpha up to 1."""
        return self._centre - self._gap if self.alpha > 1 else math.nan

    def _at(self, x: ArrayLike, row: int) -> Array:
        z = (np.asarray(x, np.float64) - self._centre) / self.scale
        return standard(z.ravel(), self.alpha, self.beta)[row].reshape(z.shape)[()]

    def logpdf(self, x: ArrayLike) -> Array:
        """The log of the density at `x`, a number or an array. The result has its shape."""
        return self._at(x, 0) - math.log(self.scale)

    def pdf(self, x: ArrayLike) -> Array:
        """The density at `x`, a number or an array. The result has its shape."""
        return np.exp(self.logpdf(x))

    def cdf(self, x: ArrayLike) -> Array:
        """The probability of a value up to `x`, a number or an array, in the same shape."""
        return self._at(x, 1)

    def sf(self, x: ArrayLike) -> Array:
        """1 - cdf at `x`, a number or an array, with all its digits far to the right."""
        return self._at(x, 2)

    def quantile(self, p: ArrayLike) -> Array:
        """The value below which the law has probability `p`.

        Parameters
        ----------
        p : float or array
            Between 0 and 1.

        Returns
        -------
        float or ndarray
            In the shape of `p`.

        Raises
        ------
        InputError
            If a probability is out of range.
        """
        p = probabilities(p)
        z = np.empty(p.shape)
        for sign, side, tail in ((1, p <= 0.5, p), (-1, p > 0.5, 1 - p)):
            beta, inner = sign * self.beta, side & (tail > 0)
            end = -skew_shift(self.alpha, beta) if self.alpha < 1 and beta == 1 else -np.inf
            z[side] = sign * end
            if inner.any():
                z[inner] = sign * _lower_quantile(np.asarray(tail)[inner], self.alpha, beta)
        return (self._centre + self.scale * z)[()]

    def es(self, level: ArrayLike = 0.99) -> Array:
        """Expected shortfall, a positive loss: minus the mean below the 1 - level quantile.

        Parameters
        ----------
        level : float or array, default 0.99
            The confidence, strictly between 0 and 1.

        Returns
        -------
        float or ndarray
            In the shape of `level`.

        Raises
        ------
        InputError
            If a level is out of range, or alpha is not above 1, since there is then no mean.
        """
        levels, alpha, beta = tail_levels(level), self.alpha, self.beta
        if alpha <= 1:
            raise InputError(
                f"A stable law with alpha {alpha:.3g}, not above 1, has no mean and so no ES."
            )

        def below(p: float) -> float:
            if p <= 0.5:
                return _lower_mean(p, alpha, beta)
            return ((1 - p) * _lower_mean(1 - p, alpha, -beta) - skew_shift(alpha, beta)) / p

        means = np.reshape([below(p) for p in 1 - levels.ravel()], levels.shape)
        return -(self._centre + self.scale * means)[()]

    def sample(self, size: int | tuple[int, ...], seed: int | np.random.Generator = 0) -> Array:
        """Independent draws from the law.

        Parameters
        ----------
        size : int or tuple of int
            Their number or shape, up to 50 million in all.
        seed : int or numpy.random.Generator, default 0
            The same seed gives the same draws.

        Returns
        -------
        ndarray
            Of shape `size`.

        Raises
        ------
        InputError
            If the size or the seed is out of range.
        """
        check_size(size)
        rng = generator(seed)
        uniform = np.maximum(rng.random(size), 2.0**-53)
        z = standard_draws(self.alpha, self.beta, uniform, rng.standard_exponential(size))
        return self._centre + self.scale * z
