"""A series made ready for a fit, and its likelihood."""

import math
from dataclasses import dataclass

import numpy as np
import pandas as pd

from .._cached import cached_property
from .._calendar import with_gaps
from .._checks import as_series
from .._errors import InputError
from .._types import Array, BoolArray, SeriesLike
from ..diagnostics.internal import without_ends
from ._layout import Curves, Layout
from ._recursion import residuals, unfold

MAX_LENGTH = 200_000
_BURN = 100


def as_values(data: SeriesLike, minimum: int) -> pd.Series:
    series = without_ends(with_gaps(as_series(data, minimum, "A tvARMA fit", gaps=True)))
    if len(series) > MAX_LENGTH:
        raise InputError(
            f"A tvARMA fit takes up to {MAX_LENGTH:,} observations, not {len(series):,}."
        )
    return series


def paths(layout: Layout, free: Array, n: int, shocks: Array) -> Array:
    """A path for each row of standard shocks. The first 100 warm up at the first date."""
    curves = layout.curves(free, layout.powers(np.maximum(np.arange(1 - _BURN, n + 1), 0) / n))
    if not (curves.scale[_BURN:] > 0).all():
        raise InputError("The scale must be positive at every date.")
    with np.errstate(all="ignore"):
        values = curves.mean + unfold(np.abs(curves.scale) * shocks, curves.ar, curves.ma)
    values = values[:, _BURN:]
    if not np.all(np.abs(values) < 1e100):
        raise InputError("With these coefficients the simulated series explodes.")
    return values


def shocks_needed(n: int) -> int:
    return n + _BURN


@dataclass(frozen=True, eq=False)
class Sample:
    """The likelihood takes as given the first `warm_up` values, and those after each gap."""

    layout: Layout
    series: pd.Series
    warm_up: int

    @cached_property
    def units(self) -> tuple[float, float]:
        """What is taken from the values, and what they are then divided by."""
        x = self.series.dropna().to_numpy()
        centre = float(np.median(x)) if self.layout.sizes[0] else 0.0
        moves = np.abs(np.diff(x))
        if np.unique(x, return_counts=True)[1].max() > 0.3 * x.size or np.mean(moves == 0) > 0.3:
            if self.layout.model.innovations != "normal":
                raise InputError(
                    "Over 30% of the values are equal, or repeat the one before. A heavy-tailed "
                    "law would shrink to that point."
                )
            return centre, float(x.std())
        return centre, float(np.median(moves))

    @cached_property
    def x(self) -> Array:
        return (self.series.to_numpy() - self.units[0]) / self.units[1]

    @cached_property
    def used(self) -> BoolArray:
        missing = np.r_[True, np.isnan(self.x)]
        used = np.convolve(missing, np.ones(self.warm_up + 1))[1 : missing.size] == 0
        if used.sum() < 4 * len(self.layout.names):
            raise InputError(
                f"The gaps leave only {used.sum()} values with their {self.warm_up} lags."
            )
        return used

    @cached_property
    def powers(self) -> Array:
        return self.layout.powers(np.arange(1, self.x.size + 1) / self.x.size)

    def run(self, free: Array) -> tuple[Curves, Array, Array]:
        curves = self.layout.curves(free, self.powers)
        return curves, *residuals(self.x - curves.mean, curves.ar, curves.ma)

    def terms(self, free: Array) -> Array:
        curves, z, _ = self.run(free)
        scale, z = curves.scale[self.used], z[self.used]
        if not (scale.min() > 0 and np.abs(z).max() < 1e100):
            return np.full(z.size, -math.inf)
        return self.layout.log_density(free, z / scale) - np.log(scale)

    def in_data_units(self, free: Array) -> Array:
        (mean, _, scale), scaled = self.layout.parts, free.copy()
        scaled[mean] *= self.units[1]
        scaled[scale] *= self.units[1]
        scaled[: min(mean.stop, 1)] += self.units[0]
        return scaled
