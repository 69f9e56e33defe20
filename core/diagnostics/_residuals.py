"""What a test needs to know of a series or a fitted model."""

from dataclasses import dataclass, field
from typing import Literal, Protocol, TypeAlias, cast

import numpy as np
import pandas as pd

from .._cached import cached_property
from .._calendar import with_gaps
from .._checks import as_series, check_count
from .._errors import InputError
from .._types import Array, SeriesLike
from ..laws import Law, Normal

MIN_OBSERVATIONS = 10
MAX_LAGS = 400


@dataclass(frozen=True, eq=False)
class Residuals:
    """`series` is standardised, with NaN at gaps. `kind` is what was modelled to get it.

    `factors` are the estimated AR and MA polynomials, each with the lag that it is a polynomial in.
    """

    series: pd.Series
    kind: Literal["raw", "mean", "volatility"]
    law: Law = field(default_factory=Normal)
    factors: tuple[tuple[Array, int], ...] = ()
    variance_terms: int = 0
    period: int = 1

    @property
    def _checked(self) -> "Residuals":
        return self

    @cached_property
    def values(self) -> Array:
        return self.series.dropna().to_numpy()

    @cached_property
    def spaced(self) -> Array:
        """Centred, with zeros at the gaps so that lags keep their meaning."""
        return centred(self.series.to_numpy())

    def gap_factors(self, lags: int) -> Array:
        """By lag, what gives an autocorrelation the variance that it would have with no gaps."""
        known = self.series.notna().to_numpy()
        pairs = np.array([max(np.sum(known[:-lag] & known[lag:]), 1) for lag in range(1, lags + 1)])
        return known.mean() * np.sqrt((known.size - np.arange(1, lags + 1)) / pairs)

    @property
    def mean_terms(self) -> int:
        return sum(polynomial.size - 1 for polynomial, _ in self.factors)

    @property
    def noun(self) -> str:
        return {"raw": "values", "mean": "residuals"}.get(self.kind, "standardised residuals")

    def lags(self, wanted: int | None) -> int:
        """`wanted` if the series is long enough. By default 12 or two seasons, at most n / 4."""
        n = self.spaced.size
        if wanted is not None:
            return check_count("The number of lags", wanted, 1, min(MAX_LAGS, n // 2))
        usual = max(min(max(12, 2 * self.period), n // 4), self.mean_terms + 2)
        return min(usual, MAX_LAGS, n // 2)

    def sensitivities(self) -> Array:
        """Lambda: the residual's derivative in each parameter, as weights on lags 1 to n - 1."""
        from scipy.signal import lfilter

        n, rows = self.spaced.size, []
        for polynomial, step in self.factors:
            for i in range(1, polynomial.size):
                row = np.zeros(n)
                # The offset keeps the decay clear of subnormal numbers, which are slow.
                impulse = np.eye(1, max(row[i * step :: step].size, 1))[0] + 1e-100
                row[i * step :: step] = lfilter([1.0], polynomial, impulse)
                rows.append(row[1:])
        return np.reshape(rows, (len(rows), n - 1))


class Fitted(Protocol):
    @property
    def _checked(self) -> Residuals: ...


Subject: TypeAlias = Fitted | SeriesLike


def centred(x: Array) -> Array:
    return np.nan_to_num(x - np.nanmean(x))


def without_ends(series: pd.Series) -> pd.Series:
    """From the first value to the last."""
    known = np.flatnonzero(series.notna())
    return series.iloc[known[0] : known[-1] + 1]


def residuals_of(subject: Subject, purpose: str, minimum: int = MIN_OBSERVATIONS) -> Residuals:
    if isinstance(getattr(type(subject), "_checked", None), property):
        residuals = cast(Fitted, subject)._checked
        if residuals.values.size < minimum:
            raise InputError(
                f"{purpose} needs at least {minimum:,} observations, and there are "
                f"{residuals.values.size:,}."
            )
        return residuals
    series = without_ends(with_gaps(as_series(subject, minimum, purpose, gaps=True)))  # type: ignore[arg-type]
    return Residuals(series / series.std(ddof=0), "raw")


def past_sums(weights: Array, e: Array) -> Array:
    """For each row w of weights and each t, the sum over h >= 1 of w[h - 1] e[t - h]."""
    from scipy.fft import next_fast_len

    size = next_fast_len(2 * e.size, real=True)
    sums = np.fft.irfft(np.fft.rfft(weights, size) * np.fft.rfft(e, size), size)
    return np.pad(sums[:, : e.size - 1], ((0, 0), (1, 0)))


def lagged(x: Array, lags: list[int] | range) -> Array:
    """A row for each lag, with zeros before the sample."""
    rows = np.zeros((len(lags), x.size))
    for row, lag in zip(rows, lags, strict=True):
        row[lag:] = x[: max(x.size - lag, 0)]
    return rows


def basis(rows: Array) -> Array:
    """Orthonormal rows that span these, leaving out directions that are only rounding."""
    if not rows.size:
        return rows
    _, sizes, axes = np.linalg.svd(rows, full_matrices=False)
    return np.asarray(axes[sizes > 1e-9 * sizes[0]], np.float64)
