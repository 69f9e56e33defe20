"""From the returns of assets and fixed weights to the returns of the position."""

import math
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import TypeAlias

import numpy as np
import pandas as pd

from .._cached import cached_property
from .._checks import as_pandas, as_series, check_between
from .._errors import InputError
from .._format import listing, percent
from .._notices import Notice, Rank
from .._time_axis import time_axis
from .._types import Array, BoolArray, IntArray, SeriesLike
from ..diagnostics.internal import peg_evidence

Weights: TypeAlias = float | Sequence[float] | Mapping[str, float] | pd.Series | Array | None
_RANGE_SCALE = 20  # ranges and returns that are further apart than this have different units
_RANGES_TO_JUDGE = 20
_PERCENT = 0.15  # returns whose median size is above this are taken for percentages


def held_return(returns: Array) -> Array:
    """Compound each row of per-period returns, for an asset that cannot fall below zero."""
    with np.errstate(over="ignore", invalid="ignore"):
        growth = np.maximum(1 + returns, 0.0)
        return np.where((growth == 0).any(axis=1), 0.0, growth.prod(axis=1)) - 1


def is_cash(assets: Array) -> BoolArray:
    """The columns whose return is always the same, which is zero or a rate of interest."""
    return np.asarray(np.ptp(assets, axis=0) <= 1e-14)


@dataclass(frozen=True, eq=False)
class Position:
    """`returns` is the weighted sum of the `assets`' returns: profit as a share of the value.

    `ranges` are the variances of `returns` that highs and lows show, or NaN where they show none.
    """

    returns: pd.Series
    assets: pd.DataFrame
    weights: pd.Series
    looks_like_percent: bool
    ranges: Array | None = None

    def rows(self, part: slice) -> "Position":
        return replace(
            self,
            returns=self.returns.iloc[part],
            assets=self.assets.iloc[part],
            ranges=None if self.ranges is None else self.ranges[part],
        )

    def reweighted(self, weights: Array) -> "Position":
        """The same assets in other sizes. Raises InputError if their sum never moves."""
        kept = weights != 0
        assets = self.assets.iloc[:, kept]
        returns = pd.Series(assets.to_numpy() @ weights[kept], assets.index, name="Portfolio")
        return replace(
            self,
            returns=checked_returns(returns, 1, "A portfolio"),
            assets=assets,
            weights=pd.Series(weights[kept], assets.columns, name="weight"),
            ranges=None,
        )

    @cached_property
    def _extremes(self) -> Array:
        """A row of each asset's lowest return, and one of its highest."""
        assets = self.assets.to_numpy()
        return np.array([assets.min(axis=0), assets.max(axis=0)])

    @cached_property
    def cash(self) -> BoolArray:
        return is_cash(self._extremes)

    @cached_property
    def without_cash(self) -> "Position":
        return self.reweighted(self.weights.to_numpy() * ~self.cash) if self.cash.any() else self

    def divided_by(self, multiples: Array) -> "Position":
        return replace(
            self,
            returns=self.returns / multiples,
            assets=self.assets.div(multiples, axis=0),
            ranges=None if self.ranges is None else self.ranges / multiples**2,
        )

    @property
    def floor(self) -> float:
        """The lowest return that an asset can have, if their unit is known."""
        return -math.inf if self.looks_like_percent else -1.0

    @cached_property
    def most_loss(self) -> float:
        """The loss if every asset that moves becomes worthless. A short has no such limit."""
        weights = self.weights.to_numpy()[self._extremes.any(axis=0)]
        return -self.floor * float(weights.sum()) if (weights > 0).all() else math.inf

    @cached_property
    def runaway(self) -> pd.DataFrame:
        """For the long positions of a portfolio that ever are, whether they are so volatile after
        each period that a fall of five standard deviations would be more than they are worth.
        """
        limit, (lowest, highest) = -self.floor / 5, self._extremes
        longs = (self.weights.to_numpy() > 0) & (np.sum(~self.cash) > 1)
        if not (wild := longs & (np.maximum(highest, -lowest) > limit)).any():
            return pd.DataFrame(np.empty((len(self.assets), 0), bool), self.assets.index)
        return (self.assets.loc[:, wild] ** 2).ewm(alpha=0.06).mean() > limit**2

    @cached_property
    def _gearing(self) -> float:
        """One over the signed size of the single asset that compounds as the positions do.

        Given the portfolio's returns p, the expected cross term of two periods is p p' times the
        sum of weight times squared beta. The limits keep that asset at least as large as what is
        long, or short. So for a one-sided book it is the whole book.
        """
        if self.cash.any():
            return self.without_cash._gearing
        w, p = self.weights.to_numpy(), self.returns.to_numpy() - self.returns.mean()
        if (w > 0).all() or (w < 0).all():
            return 1 / float(w.sum())
        betas = p @ self.assets.to_numpy() / (p @ p or 1.0)
        return float(np.clip(w @ betas**2, 1 / w[w < 0].sum(), 1 / w[w > 0].sum()))

    def compound(self, paths: Array) -> Array:
        """The return over each row of the portfolio's per-period returns, if it is left alone."""
        gearing = self._gearing
        if abs(gearing) * self.weights.abs().sum() < 1e-6:
            return paths.sum(axis=1)
        return held_return(gearing * paths) / gearing

    def realized(self, starts: IntArray, length: int) -> Array:
        """Each asset's return over `length` periods from each start, with a row for each."""
        rows = starts[:, None] + np.arange(length)
        return np.array([held_return(x[rows]) for x in self.assets.to_numpy().T]).T

    @cached_property
    def _pegs(self) -> dict[str, str]:
        return peg_evidence(self.assets.loc[:, ~self.cash])

    def peg_notices(self, among: Sequence[str] | None = None) -> list[Notice]:
        """Of all the positions, or of some."""
        pegged = [name for name in self._pegs if among is None or name in among]
        if not pegged:
            return []
        others = f" So may {listing(pegged[1:], 3)}." if pegged[1:] else ""
        text = (
            f"{pegged[0]} may be held by a peg: it {self._pegs[pegged[0]]}.{others} The past of a "
            "peg says nothing of its break, which can cost many times the VaR in one day, and no "
            "backtest can show that."
        )
        return [Notice(Rank.MODEL, text)]

    @cached_property
    def notices(self) -> list[Notice]:
        if self.looks_like_percent:
            text = (
                "These returns look like percentages, not fractions. If so, the VaR and ES are in "
                "percent too, and amounts of money are 100 times too large."
            )
            notices = [Notice(Rank.DATA, text)]
        else:
            notices = self.peg_notices()
        return notices + self.weight_notices()

    def weight_notices(self) -> list[Notice]:
        if math.isclose(abs(total := float(self.weights.sum())), 1, abs_tol=1e-3):
            return []
        text = (
            f"The weights add up to {percent(total, 1)}, and are used as given: percentages are of "
            "the stated value, not of the net position."
        )
        return [Notice(Rank.CAUTION, text)]


def _weights(names: list[str], weights: Weights) -> dict[int, float]:
    """The non-zero weights by column number."""
    if weights is None:
        if len(names) > 1:
            raise InputError(f"There are {len(names)} series: pick one, or give their weights.")
        return {0: 1.0}
    if isinstance(weights, Mapping | pd.Series):
        by_name = {str(name): weight for name, weight in dict(weights).items()}
        counts, columns = Counter(names), {name: i for i, name in enumerate(names)}
        if unknown := [name for name in by_name if name not in counts]:
            raise InputError(f"No series is named {listing(unknown)}: there are {listing(names)}.")
        if twice := [name for name in by_name if counts[name] > 1]:
            raise InputError(f"Several series are named {listing(twice)}.")
        given = {columns[name]: weight for name, weight in by_name.items()}
    else:
        given = dict(enumerate(np.ravel(weights).tolist()))
        if len(given) != len(names):
            raise InputError(f"There are {len(given)} weights for {len(names)} series.")
    nonzero = {i: check_between("A weight", w, -1e15, 1e15) for i, w in given.items() if w != 0}
    if not nonzero:
        raise InputError("Every weight is zero: there is no position to measure.")
    return nonzero


def checked_returns(returns: pd.Series, minimum: int, purpose: str) -> pd.Series:
    if len(returns) >= minimum and not returns.any():
        raise InputError(
            f"The series {returns.name} never moves: it is constant over these {len(returns):,} "
            "returns, as under a fixed peg or a halt. Such a past says nothing of the day on which "
            "it does move."
        )
    return as_series(returns, minimum, purpose)


def _checked_ranges(ranges: pd.Series, returns: pd.Series) -> Array:
    """On the dates of the one series that they are of."""
    if not isinstance(ranges, pd.Series) or ranges.dtype.kind not in "fi":
        raise InputError("ranges must be a Series of variances, as garch.range_variance gives.")
    index = time_axis(ranges.index, "The ranges")
    if not index.isin(returns.index).any():
        raise InputError("The ranges share no date with the returns.")
    values = ranges.set_axis(index).reindex(returns.index).to_numpy(np.float64)
    known = ~np.isnan(values)
    if (values[known] < 0).any() or np.isinf(values).any():
        raise InputError("The ranges are variances, and cannot be negative or infinite.")
    sizes = np.abs(returns.to_numpy())
    if (both := (values > 0) & (sizes > 0)).sum() >= _RANGES_TO_JUDGE:
        ratio = float(np.median(np.sqrt(values[both]) / sizes[both]))
        if not 1 / _RANGE_SCALE < ratio < _RANGE_SCALE:
            raise InputError(
                f"The root of a typical range is {ratio:.2g} times the size of its return. The "
                "ranges must be variances, in the square of the returns' unit."
            )
    return values


def _checked_rows(returns: pd.DataFrame, minimum: int, purpose: str) -> Array:
    """A row for each series. They are gone through one by one only to name what is wrong."""
    rows = returns.to_numpy().T
    if rows.dtype == np.float64 and len(returns) >= minimum and np.isfinite(rows).all():
        return np.ascontiguousarray(rows)
    return np.array([as_series(x, minimum, purpose, varying=False) for _, x in returns.items()])


def as_position(
    returns: SeriesLike,
    weights: Weights,
    minimum: int,
    purpose: str,
    ranges: pd.Series | None = None,
) -> Position:
    """Check the returns and weights that a caller gave. `purpose` opens any error's message."""
    returns = as_pandas(returns)
    if isinstance(returns, np.ndarray) and returns.ndim == 2:
        returns = pd.DataFrame(returns)
    if not isinstance(returns, pd.DataFrame):
        series = as_series(returns, minimum, purpose, varying=False)
        returns = series.to_frame("of returns" if series.name is None else series.name)
    else:
        returns = returns.set_axis(time_axis(returns.index, "The table"))
    names = [str(name) for name in returns.columns]
    by_column = _weights(names, weights)
    held, sizes = returns.iloc[:, list(by_column)], list(by_column.values())
    rows = _checked_rows(held, minimum, purpose)
    lowest = rows.min(axis=1)
    for i in np.flatnonzero(lowest > 0).tolist():
        if np.median(rows[i]) > 0.5 and lowest[i] < rows[i].max():
            raise InputError(
                f"The series {held.columns[i]} looks like prices. Risk is measured on returns: use "
                "dataset.returns()."
            )
    large = rows[np.abs(rows).mean(axis=1) > _PERCENT / 2]  # no other has so large a median
    in_percent = lowest.min() < -1 or (np.median(np.abs(large), axis=1) > _PERCENT).any()
    total = pd.Series(sum(w * row for w, row in zip(sizes, rows, strict=True)), held.index)
    total.name = held.columns[0] if len(sizes) == 1 else "Portfolio"
    variances = None
    if ranges is not None:
        if len(sizes) > 1:
            raise InputError("Ranges need a single position: a portfolio's highs are not known.")
        variances = _checked_ranges(ranges, pd.Series(rows[0], held.index)) * sizes[0] ** 2
    labels = [names[i] for i in by_column]
    return Position(
        checked_returns(total, minimum, purpose),
        pd.DataFrame(rows.T, held.index, labels),
        pd.Series(sizes, labels, name="weight"),
        bool(in_percent),
        variances,
    )
