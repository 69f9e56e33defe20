"""A series made ready for fitting: on its full calendar, transformed, differenced and rescaled."""

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import boxcox

from .._cached import cached_property
from .._calendar import with_gaps
from .._checks import as_pandas, as_series
from .._errors import InputError
from .._format import label, listing
from .._regressors import aligned, check_independent
from .._types import Array, SeriesLike

MIN_OBSERVATIONS = 12


def prepared(
    data: SeriesLike, minimum: int, purpose: str, period: int = 1, *, varying: bool = True
) -> pd.Series:
    """From its first value on, with NaN for missing values and skipped periods."""
    series = as_series(data, minimum, purpose, varying=varying, gaps=True)
    return with_gaps(series.iloc[int(series.notna().to_numpy().argmax()) :], period)


def regressors_for(x: SeriesLike, data: SeriesLike, series: pd.Series) -> pd.DataFrame:
    """`x`, which goes with the rows of `data`, on those of the `series` prepared from them."""
    given = as_series(data, 1, "A regression", varying=False, gaps=True)
    has_labels = not isinstance(getattr(x, "index", pd.RangeIndex(0)), pd.RangeIndex)
    table = aligned(x, given.dropna().index if has_labels else given.index, "the series")
    return table.reindex(series.index).ffill()


def robust_spread(x: Array) -> float:
    """A standard deviation that a few wild values do not move, nor many equal ones."""
    gaps = np.abs(x - np.median(x))
    return float(max(1.48 * np.median(gaps), 0.61 * np.quantile(gaps, 0.9)) or x.std() or 1.0)


def check_positive(series: pd.Series, purpose: str, *, or_zero: bool = False) -> None:
    if (bad := series < 0 if or_zero else series <= 0).any():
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
        purpose = "A logarithm" if power == 0 else "A Box-Cox transformation"
        check_positive(series, purpose, or_zero=power > 0)
        return cls(power, math.exp(np.mean(np.log(series[series > 0].to_numpy()))))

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
    """`columns` has the working values, then the regressors: 1 for a mean, time for a drift, and
    last the user's own, each divided by its number in `units`.
    """

    series: pd.Series
    scale: Scale
    difference: Array
    columns: Array
    regressors: tuple[str, ...]
    peaks: dict[tuple[int, ...], Any] = field(default_factory=dict)
    units: Mapping[str, float] = field(default_factory=dict)
    is_exact: bool = False  # nothing is left once the trend and the differences are removed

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
        rows = [scale.forward(series.to_numpy()), *trends(names, 0, len(series))]
        return cls(series, scale, difference, np.array(rows), names)

    @classmethod
    def exact(cls, series: pd.Series, difference: Array, trend: str) -> "Sample":
        names = {"none": (), "mean": ("mu",), "drift": ("drift",)}[trend]
        rows = np.array([series.to_numpy(), *trends(names, 0, len(series))])
        return cls(series, Scale(None), difference, rows, names, is_exact=True)

    def with_regressors(self, x: pd.DataFrame) -> "Sample":
        """`x` has a row for each of the series'."""
        if x.columns.empty:
            return self
        for name in x.columns:
            if name in self.units or re.fullmatch(r"mu|drift|sigma2|s?(ar|ma)\d+", name):
                raise InputError(
                    f"The model has a term named {name} already: rename the regressor."
                )
        if self.nobs < len(self.regressors) + x.shape[1] + MIN_OBSERVATIONS // 2:
            raise InputError(f"{self.nobs:,} observations are too few for {x.shape[1]} regressors.")
        rows = np.vstack([self.columns[1:], x.to_numpy().T])
        changes = np.array([np.convolve(row, self.difference, "valid") for row in rows])
        changes[np.abs(changes) < 1e-10 * np.abs(rows).max(axis=1, keepdims=True)] = 0.0
        seen = np.isfinite(self.columns[0]) if self.difference.size == 1 else slice(None)
        earlier, own = np.split(changes[:, seen], [len(self.regressors)])
        check_independent(pd.DataFrame(own.T, columns=x.columns), earlier.T)
        units = np.sqrt(np.mean(own**2, axis=1))
        return replace(
            self,
            columns=np.vstack([self.columns, x.to_numpy().T / units[:, None]]),
            regressors=(*self.regressors, *x.columns),
            peaks={},
            units={**self.units, **dict(zip(x.columns, units, strict=True))},
        )

    def later(self, index: pd.Index, x: SeriesLike | None) -> Array:
        """The rows of the regressors for these periods, which follow the series."""
        size, names = self.columns.shape[1], list(self.units)
        rows = trends(self.regressors[: -len(names) or None], size, size + len(index))
        if x is None and names:
            raise InputError(f"The model has regressors, so it needs x with {listing(names)}.")
        if x is None:
            return rows
        if not names:
            raise InputError("The model was fitted without regressors, so it takes no x.")
        table = aligned(x, index, "the time ahead")
        is_named = isinstance(as_pandas(x), pd.DataFrame) or (
            isinstance(getattr(x, "name", None), str) and names != ["x1"]
        )
        if not is_named and table.shape[1] == len(names):
            table.columns = pd.Index(names)
        if missing := [name for name in names if name not in table]:
            raise InputError(f"x lacks the regressor {listing(missing)}.")
        return np.vstack([rows, (table[names] / pd.Series(self.units)).to_numpy().T])

    def head(self, size: int) -> "Sample":
        columns = self.columns[:, :size].copy()
        # An event that is still to come has no effect to estimate yet.
        kept = [True, *(bool(column.any()) for column in columns[1:])]
        names = tuple(name for name, keep in zip(self.regressors, kept[1:], strict=True) if keep)
        shorter = replace(self, series=self.series.iloc[:size], peaks={})
        return replace(shorter, columns=columns[kept], regressors=names)

    @cached_property
    def residuals(self) -> dict[int, Array]:
        """Those of long autoregressions, by their orders, which the fits of a search share."""
        return {}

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


def trends(names: tuple[str, ...], start: int, stop: int) -> Array:
    """A row for each name. Time counts from 1 at the first observation."""
    time = np.arange(start, stop) + 1.0
    return np.reshape([time ** (name == "drift") for name in names], (len(names), time.size))
