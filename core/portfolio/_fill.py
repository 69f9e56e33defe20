"""The moves that a young, suspended or dead series would have made.

They are its regression on a proxy or on the other series, plus its own residuals drawn again. The
regression alone would leave out the series' own risk.
"""

import zlib
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
import pandas as pd

from .._types import Array
from ._dates import Moves

LEAST_MOVES = 20  # for a regression
_MOST_MOVES = 500  # the latest that one uses
_REFIT = 250  # rows between two regressions, in a backtest
_PENALTIES = np.logspace(-3, 2, 11)
_MARKET_SCALE = 30.0  # so large that the penalty spares the factor that all the series share
_DECAY, _SCALE_LIMITS = 0.98, (0.7, 2.0)
_BLOCK = 6


class Regression(NamedTuple):
    """For each row, the fitted move and the size of the noise; and its shocks, in order."""

    fitted: Array
    scale: Array
    shocks: Array

    def moves(self, draws: Array) -> Array:
        return self.fitted + self.scale * self.shocks[(draws * self.shocks.size).astype(int)]


def _additive(values: Array, relative: bool) -> Array:
    return np.log1p(np.maximum(values, -1 + 1e-9)) if relative else values


def _draws(name: str, rows: int) -> Array:
    """Uniform, and the same for a name and a row whatever comes after that row."""
    return np.random.default_rng(zlib.crc32(name.encode())).random(rows)


def _balanced_draws(name: str, market: Array) -> Array:
    """Uniform, and spread evenly over each few rows that have a like move of the market.

    The worst days decide a VaR, and they then get neither all the good draws nor all the bad.
    """
    rng, blocks = np.random.default_rng(zlib.crc32(name.encode())), -(-market.size // _BLOCK)
    strata = rng.permuted(np.tile(np.arange(_BLOCK), (blocks, 1)), axis=1)
    draws = np.empty(market.size)
    draws[np.argsort(market)] = ((strata + rng.random(strata.shape)) / _BLOCK).ravel()[
        : market.size
    ]
    return draws


def _ridge(x: Array, y: Array) -> tuple[Array, Array]:
    """The slopes whose leave-one-out residuals are least, and those residuals."""
    left, sizes, right = np.linalg.svd(x, full_matrices=False)
    along = left.T @ y

    def residuals(penalty: float) -> Array:
        kept = sizes**2 / (sizes**2 + penalty)
        return np.asarray((y - left @ (kept * along)) / (1 - left**2 @ kept))

    penalty = min(y.size * _PENALTIES, key=lambda penalty: np.sum(residuals(penalty) ** 2))
    return right.T @ (sizes / (sizes**2 + penalty) * along), residuals(penalty)


def _regression(own: Moves, others: Array, before: int) -> Regression | None:
    """On the series' moves before a row, each against the others' over the same span."""
    ends = own.ends[own.ends < before][-_MOST_MOVES:]
    if ends.size < LEAST_MOVES:
        return None
    spans, rows = own.spans[ends], own.values.size

    def over_spans(columns: Array) -> Array:
        sums = np.cumsum(np.vstack([np.zeros(columns.shape[1]), columns]), axis=0)
        return np.asarray((sums[ends + 1] - sums[ends + 1 - spans]) / np.sqrt(spans)[:, None])

    y = _additive(own.values[ends], own.relative) / np.sqrt(spans)
    spreads = over_spans(others).std(axis=0)
    if not spreads.any():
        return Regression(np.zeros(rows), np.ones(rows), np.sort(y - y.mean()))
    scores = others[:, spreads > 0] / spreads[spreads > 0]
    market = scores @ np.linalg.svd(over_spans(scores), full_matrices=False)[2][0]
    x = np.column_stack([_MARKET_SCALE * market, scores])
    slopes, residuals = _ridge(over_spans(x), y)
    # A series' own risk rises and falls with that of the others.
    variance = pd.Series(np.mean(scores**2, axis=1)).ewm(alpha=1 - _DECAY).mean().to_numpy()
    scale = np.clip(np.sqrt(variance), *_SCALE_LIMITS)
    shocks = residuals / scale[ends]
    return Regression(x @ slopes, scale, np.sort(shocks - shocks.mean()))


def _with_gaps(own: Moves, *, as_known: bool) -> Array:
    """NaN where it must be filled. `as_known` takes a gap for a holiday until it is longer."""
    values = _additive(own.values, own.relative).copy()
    for start, stop in own.gaps():
        values[start + (own.holiday if as_known and start else 0) : stop] = np.nan
    return values


def _stand_ins(
    table: pd.DataFrame, series: Mapping[str, Moves], proxies: Mapping[str, str]
) -> pd.DataFrame:
    """With each gap taken from the proxy, or else from another series drawn for each day.

    That needs nothing of the series itself, and has both the market's move and one series' own.
    """
    known, rows = table.to_numpy(), np.arange(len(table))
    relative = np.array([series[name].relative for name in table.columns])
    filled = {}
    for name in table.columns[table.isna().any()]:
        peers = ~np.isnan(known) & relative & series[name].relative
        places = (_draws(name, rows.size) * peers.sum(axis=1)).astype(int)
        drawn = known[rows, (np.cumsum(peers, axis=1) > places[:, None]).argmax(axis=1)]
        own = table[name].fillna(table[proxies[name]]) if name in proxies else table[name]
        filled[name] = own.fillna(pd.Series(np.where(peers.any(axis=1), drawn, 0.0)))
    return table.assign(**filled)


def _as_moves(own: Moves, filled: Array, *, as_known: bool) -> Array:
    """The moves that were seen stay to the last bit."""
    missing = np.isnan(_with_gaps(own, as_known=as_known))
    return np.where(missing, np.expm1(filled) if own.relative else filled, own.values)


def filled(series: Mapping[str, Moves], proxies: Mapping[str, str]) -> dict[str, Array]:
    """Every series without a gap, from all that is known today.

    The filled moves of a suspension add up to the move across it. Each series that is filled
    serves the next, so that two young ones keep their own correlation.
    """
    gapped = [name for name, own in series.items() if own.gaps()]
    moves = {name: own.values for name, own in series.items()}
    if not gapped:
        return moves
    table = pd.DataFrame({name: _with_gaps(own, as_known=False) for name, own in series.items()})
    rough = _stand_ins(table, series, proxies)
    for name in sorted(gapped, key=lambda name: (name in proxies, table[name].isna().sum())):
        own, values = series[name], rough[name].to_numpy(copy=True)
        others = table[[proxies[name]]].fillna(rough) if name in proxies else table.dropna(axis=1)
        if regression := _regression(own, others.to_numpy(), values.size):
            drawn = regression.moves(_balanced_draws(name, regression.fitted / regression.scale))
            values = np.where(table[name].isna(), drawn, values)
        for start, stop in own.gaps():
            if own.spans[stop - 1]:
                whole = _additive(own.values[stop - 1 : stop], own.relative)
                values[start:stop] += (whole - values[start:stop].sum()) / (stop - start)
        table[name], moves[name] = values, _as_moves(own, values, as_known=False)
    return moves


def filled_from_the_past(
    series: Mapping[str, Moves], proxies: Mapping[str, str]
) -> dict[str, Array]:
    """Every series without a gap, and with no row that depends on a later one."""
    gapped = [name for name, own in series.items() if own.gaps()]
    moves = {name: own.values for name, own in series.items()}
    if not gapped:
        return moves
    table = pd.DataFrame({name: _with_gaps(own, as_known=True) for name, own in series.items()})
    rough = _stand_ins(table, series, proxies)
    for name in gapped:
        own, values = series[name], rough[name].to_numpy(copy=True)
        others = rough[[proxies[name]]] if name in proxies else rough.drop(columns=name)
        missing, drawn, fitted_at = table[name].isna().to_numpy(), None, 0
        for start, stop in own.gaps():
            if drawn is None or start - fitted_at >= _REFIT:
                regression, fitted_at = _regression(own, others.to_numpy(), start), start
                drawn = regression.moves(_draws(name, values.size)) if regression else None
            if drawn is not None:
                values[start:stop] = np.where(missing, drawn, values)[start:stop]
        moves[name] = _as_moves(own, values, as_known=True)
    return moves
