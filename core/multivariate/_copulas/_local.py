"""Hafner and Reznikova's local likelihood. It is centred, so it only describes the past."""

import math
from dataclasses import KW_ONLY, dataclass

import numpy as np

from ..._checks import check_between
from ..._maximum import Optimum, Problem
from ..._types import Array
from ...copula import CopulaFit
from ._fit import Motion
from ._link import STATES, PairCopula

_LEAST_WIDTH = 15


def _peaks(sums: Array) -> Array:
    """The likeliest state in each column, between the rows by a parabola."""
    row = np.clip(sums.argmax(axis=0), 1, STATES.size - 2)
    left, middle, right = (sums[row + shift, np.arange(row.size)] for shift in (-1, 0, 1))
    offset = (right - left) / (2 * np.maximum(2 * middle - left - right, 1e-12))
    return STATES[row] + np.clip(offset, -1, 1) * (STATES[1] - STATES[0])


@dataclass(frozen=True, eq=False)
class _HeldOut:
    """A likelihood with no free parameter."""

    values: Array
    params: dict[str, float]

    def terms(self, _: Array) -> Array:
        return self.values

    def publish(self, _: Array) -> dict[str, float]:
        return self.params


@dataclass(frozen=True)
class LocalCopula(PairCopula):
    """At each date, the likeliest parameter of a pair under Epanechnikov weights.

    It uses later data, so it cannot forecast. Its `loglik` leaves each period out of its own
    estimate. The Student copula keeps the degrees of freedom of its static fit.

    Parameters
    ----------
    family : str, default "gaussian"
        "gaussian", "student", "clayton", "gumbel", "frank", "joe", "amh" or "fgm".
    rotation : {0, 90, 180, 270}, default 0
        In degrees. The Gaussian and Student copulas take none.
    bandwidth : float, optional
        How many periods the weights reach on each side, above 4. By default, the one with the best
        `loglik`.

    Raises
    ------
    InputError
        If an argument is out of its range.
    """

    _: KW_ONLY
    bandwidth: float | None = None
    title = "local likelihood"

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.bandwidth is not None:
            check_between("The bandwidth, in periods,", self.bandwidth, 4, 1e9)

    def _move(self, static: CopulaFit) -> Motion:
        from scipy.signal import fftconvolve

        link, n = self._link(static), static.nobs
        table = link.table(link.nu)

        def sums(width: float) -> Array:
            reach = min(math.floor(width), n)
            weights = 1 - (np.arange(-reach, reach + 1)[None] / width) ** 2
            return np.asarray(fftconvolve(table, weights, "same", axes=1))

        widths = (
            [self.bandwidth]
            if self.bandwidth
            else np.geomspace(_LEAST_WIDTH, n, 12).round().tolist()
        )
        held_out = {width: link.logpdf(_peaks(sums(width) - table), link.nu) for width in widths}
        best = max(widths, key=lambda width: held_out[width].sum())
        params = {"bandwidth": best} | ({"nu": link.nu} if link.student else {})
        model = _HeldOut(held_out[best], params)
        optimum = Optimum(Problem(model.terms, model.publish, []), np.empty(0), True)
        return Motion(optimum, math.nan, *link.values(_peaks(sums(best))))
