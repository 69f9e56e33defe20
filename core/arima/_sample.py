"""A series made ready for fitting: on its full calendar, transformed, differenced and rescaled."""

import math
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import boxcox

from .._cached import cached_property
from .._calendar import with_gaps
from .._checks import as_series
from .._errors import InputError
from .._format import label
from .._types import Array, SeriesLike

MIN_OBSERVATIONS = 12


def prepared(data: SeriesLike, minimum: int, purpose: str, period: int = 1) -> pd.Series:
    """From its first value on, with NaN for missing values and skipped periods."""
    series = as_series(data, minimum, purpose, gaps=True)
    return with_gaps(series.iloc[int(series.notna().to_numpy().argmax()) :], period)


def check_positive(series: pd.Series, purpose: str) -> None:
    if (bad := series <= 0).any():
        raise InputError(
            f"{purpose} needs positive values, and the one for {label(bad.idxmax())} is "
            f"{series[bad].iloc[0]:g}. Work on the series as it is instead."
        )


def differencing(d: int, seasonal_d: int, period: int) -> Array:
    """The coefficients of (1 - B)^d (1 - B^period)^seasonal_d."""
    polynomial = np.ones(1)
    for lag in [1] * d + [period] * seasonal_d:
        polynomial = np.convolve(polynomial, np.r_[1.0, np.zeros(lag - 1), -1.0])
    return polynomial


def differenced(x: Array, d: int, seasonal_d: int, period: int) -> Array:
    """NaN wherever a value that it needs is missing."""
    for lag in [1] * d + [period] * seasonal_d:
        x = x[lag:] - x[:-lag]
    return x


def filled(x: Array) -> Array:
    """With straight lines across the gaps, and cut after the last value."""
    known = np.flatnonzero(np.isfinite(x))
    return np.asarray(np.interp(np.arange(known[0], known[-1] + 1), known, x[known]))


@dataclass(frozen=True)
class Scale:
    """The working values are (boxcox(x / typical) - centre) / spread.

    Dividing first keeps the digits that a power of a very large or small x would lose.
    """

    power: float | None
    typical: float = 1.0
    centre: float = 0.0
    spread: float = 1.0

    @classmethod
    def of(cls, series: pd.Series, power: float | None) -> "Scale":
        if power is None:
            return cls(None)
        check_positive(series, "A logarithm" if power == 0 else "A Box-Cox transformation")
        return cls(power, math.exp(np.nanmean(np.log(series.to_numpy()))))

    def forward(self, x: Array) -> Array:
        bent = x if self.power is None else boxcox(x / self.typical, self.power)
        return np.asarray((bent - self.centre) / self.spread)

    def back(self, working: Array) -> Array:
        """Past the range of the transformation this is 0, or infinity for a negative power."""
        bent = self.centre + self.spread * working
        if self.power is None:
            return bent
        with np.errstate(over="ignore", divide="ignore"):
            logs = bent if self.power == 0 else np.log1p(np.maximum(self.power * bent, -1))
            return np.asarray(self.typical * np.exp(logs / (self.power or 1)))

    @property
    def unit(self) -> float:
        """boxcox(x) = origin + unit * working."""
        return float(self.spread * self.typical ** (self.power or 0))

    @property
    def origin(self) -> float:
        if self.power is None:
            return self.centre
        return float(boxcox(self.typical, self.power) + self.centre * self.typical**self.power)


@dataclass(frozen=True, eq=False)
class Sample:
    """`columns` has the working values, then the regressors: 1 for a mean, time for a drift."""

    series: pd.Series
    scale: Scale
    difference: Array
    columns: Array
    regressors: tuple[str, ...]
    peaks: dict[tuple[int, ...], Any] = field(default_factory=dict)

    @classmethod
    def of(cls, series: pd.Series, power: float | None, difference: Array, trend: str) -> "Sample":
        plain = Scale.of(series, power)
        values, integrated = plain.forward(series.to_numpy()), difference.size > 1
        names: tuple[str, ...] = ("mu",) if trend != "none" and not integrated else ()
        if trend == "drift":
            names += ("drift",)
        zero = -plain.origin / plain.unit
        centre = float(np.nanmean(values)) if integrated or names else zero
        changes = np.convolve(filled(values - centre), difference, "valid")
        rest = np.diff(changes, 2 if len(names) == 2 else 1)
        if not np.abs(rest).max() > 1e-11 * np.nanmax(np.abs(values)):
            raise InputError(
                "The series is exactly a line, a smooth curve or a repeating pattern: once that "
                "is removed, there is no variation to model."
            )
        scale = Scale(power, plain.typical, centre, math.sqrt(np.mean(changes**2)))
        rows = [scale.forward(series.to_numpy()), *regressors(names, 0, len(series))]
        return cls(series, scale, difference, np.array(rows), names)

    def head(self, size: int) -> "Sample":
        columns = self.columns[:, :size].copy()
        return replace(self, series=self.series.iloc[:size], columns=columns, peaks={})

    @cached_property
    def gaps(self) -> int:
        return int(np.isnan(self.columns[0]).sum())

    @property
    def nobs(self) -> int:
        """The observations that are left after differencing."""
        return self.columns.shape[1] - self.gaps - (self.difference.size - 1)

    @cached_property
    def differenced(self) -> Array:
        """With any gaps filled in, which is good enough for starting values only."""
        values = filled(self.columns[0])
        rows = [values, *self.columns[1:, : values.size]]
        return np.array([np.convolve(row, self.difference, "valid") for row in rows])


def regressors(names: tuple[str, ...], start: int, stop: int) -> Array:
    """A row for each name. Time counts from 1 at the first observation."""
    time = np.arange(start, stop) + 1.0
    return np.reshape([time ** (name == "drift") for name in names], (len(names), time.size))
