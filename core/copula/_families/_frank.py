import math
from dataclasses import dataclass

import numpy as np
from scipy.special import expit, spence

from ..._types import Array
from .._numerics import (
    Unit,
    from_log_depth,
    log1mexp,
    log_ceiling,
    log_depth,
    log_expm1,
    log_polynomial,
    softplus,
)
from ._one_parameter import OneParameter


@dataclass(frozen=True)
class Frank(OneParameter):
    """C = -log(1 + (e^(-theta u) - 1)(e^(-theta v) - 1) / (e^-theta - 1)) / theta.

    It has no tail dependence. A negative theta is the positive one with u turned.

    Parameters
    ----------
    theta : float
        From -10,000 (0 above two dimensions) to 10,000. Zero is independence.
    dim : int, default 2
        The number of coordinates, up to 50. Above 2, the rotation can only be 0 or 180.
    rotation : {0, 90, 180, 270}, default 0
        In degrees: 180 turns both coordinates from u into 1 - u, 90 the first and 270 the second.

    Raises
    ------
    InputError
        If an argument is out of its range.
    """

    name, title = "frank", "Frank"
    _limits, _search = (-1e4, 1e4), (-798.4, 798.4)

    @property
    def _size(self) -> Array:
        return np.maximum(np.abs(self.theta), 1e-12)

    def _first(self, u: Unit) -> Array:
        return np.where(self.theta < 0, u.q, u.p)

    def _log_depth(self, rows: Array) -> Array:
        """log(-log z), where C = -log(1 - z) / theta."""
        each, whole = log_depth(self._size * rows), log_depth(self._size)
        top = each.max(axis=0)
        return top + np.log(np.exp(each - top).sum(axis=0) - (self.dim - 1) * np.exp(whole - top))

    def _cdf(self, u: Unit) -> Array:
        size = self._size
        if self.theta < 0:
            return softplus(log_expm1(size * u.p).sum(axis=0) - log_expm1(size)) / size
        return from_log_depth(self._log_depth(u.p)) / size

    def _logpdf(self, u: Unit) -> Array:
        size, rows, eulerian = self._size, np.array([self._first(u.row(0)), *u.p[1:]]), np.ones(1)
        for m in range(2, self.dim):  # the generator's derivatives are polylogarithms
            weights = np.arange(1, m + 1)
            eulerian = weights * np.append(eulerian, 0) + weights[::-1] * np.append(0, eulerian)
        depth = self._log_depth(rows)
        logs = (self.dim - 1) * (np.log(size) - log1mexp(size)) - size * rows.sum(axis=0)
        return (
            logs + self.dim * from_log_depth(depth) + log_polynomial(list(eulerian), -np.exp(depth))
        )

    def _h(self, u: Unit, v: Unit) -> Array:
        size = self._size
        return expit(size * (v.p - self._first(u)) + log1mexp(size * v.p) - log1mexp(size * v.q))

    def _hinv(self, u: Unit, w: Unit) -> Array:
        size = self._size
        odds = np.log(w.q / w.p) - size * self._first(u)
        return softplus(log1mexp(size) - np.logaddexp(odds, -size)) / size

    def _many(self, w: Array) -> Array:
        """With a logarithmic frailty (Kemp 1981), in logarithms since it overflows."""
        size = self._size
        ratio = np.log(-np.log(w[0])) - log_depth(size * w[-1])
        frailty = log_ceiling(ratio)
        return (
            from_log_depth(np.logaddexp(np.log(-np.log(w[1:-1])) - frailty, log_depth(size))) / size
        )

    def _tau(self) -> float:
        size = abs(self.theta)
        if size < 0.05:
            return self.theta * (1 / 9 - size**2 / 900 + size**4 / 52920)
        debye = float(spence(math.exp(-size))) / size if size < 40 else math.pi**2 / 6 / size
        return math.copysign(1 - 4 * (1 - debye) / size, self.theta)
