"""Ranks, and the sums over all pairs of observations that rank statistics are made of.

In two dimensions each sum takes O(n log n): sweep along one coordinate, and keep Fenwick trees on
the other.
"""

import math
from dataclasses import dataclass

import numpy as np
import pandas as pd

from .._cached import cached_property
from .._checks import as_frame
from .._errors import InputError
from .._kernel import kernel, vector_kernel
from .._types import Array, FrameLike, IntArray
from ._base import MAX_DIM

MIN_OBSERVATIONS = 10


def pseudo_observations(data: FrameLike) -> pd.DataFrame:
    """Each column's ranks over n + 1. Ties share their mean rank.

    Parameters
    ----------
    data : DataFrame or array
        At least 10 rows, and a column for each of two or more series, in any unit.

    Returns
    -------
    DataFrame
        Numbers strictly between 0 and 1, with the rows and columns of `data`.

    Raises
    ------
    InputError
        If the data are too short, or a series is constant or has missing values.
    """
    frame = as_frame(data, MIN_OBSERVATIONS, "A copula")
    return frame.rank() / (len(frame) + 1)


def as_uniform(u: FrameLike) -> pd.DataFrame:
    frame = as_frame(u, MIN_OBSERVATIONS, "A copula", MAX_DIM)
    if not ((frame > 0) & (frame < 1)).all(axis=None):
        raise InputError(
            "A copula is fitted to numbers strictly between 0 and 1. Use "
            "copula.pseudo_observations on the data first."
        )
    return frame


@kernel
def _order(u: Array) -> IntArray:
    """argsort, in linear time for values that are spread evenly from 0 to 1."""
    n = u.size
    buckets = 2 * n  # so that few values share one
    starts, order = np.zeros(buckets + 2, np.int64), np.empty(n, np.int64)
    own = np.empty(n, np.uint64)
    for i in range(n):
        own[i] = min(u[i], 1.0) * buckets if u[i] > 0 else 0.0
        starts[1:][own[i]] += 1
    for bucket in range(buckets):
        starts[bucket + 1] += starts[bucket]
    for i in range(n):
        order[starts[own[i]]] = i
        starts[own[i]] += 1
    for k in range(1, n):  # each is now near its place
        moving, place = order[k], k
        while place > 0 and u[order[place - 1]] > u[moving]:
            order[place], place = order[place - 1], place - 1
        order[place] = moving
    return order


@kernel
def _count(tree: IntArray, rank: int) -> int:
    total = 0
    while rank > 0:
        total += tree[rank]
        rank &= rank - 1
    return total


@kernel
def _sweep(order: IntArray, a: IntArray, b: IntArray) -> IntArray:
    """For each point: those at or below it in both ranks, and the sum of that over <= and <."""
    n = a.size
    tree, counts, start = np.zeros(n + 1, np.int64), np.zeros((2, n), np.int64), 0
    level = np.zeros(n + 1, np.int64)  # how many points so far have each rank of b
    while start < n:
        end = a[order[start]]  # ties have their highest rank, which is where their run ends
        for k in range(start, end):
            i = order[k]
            counts[0, i] = _count(tree, b[i])
            counts[1, i] = 2 * counts[0, i] - level[b[i]]
        for k in range(start, end):
            node = b[order[k]]
            level[node] += 1
            while node <= n:
                tree[node] += 1
                node += node & -node
        for k in range(start, end):
            i = order[k]
            counts[0, i] = counts[0, i] + 1 if end - start == 1 else _count(tree, b[i])
            counts[1, i] += 2 * counts[0, i] - level[b[i]]
        start = end
    return counts


@kernel
def _overlap_of_two(x: Array, y: Array, weights: Array, by_x: IntArray, by_y: IntArray) -> float:
    n = x.size
    place, trees = np.empty(n, np.int64), np.zeros((n + 1, 2))
    for k in range(n):
        place[by_y[k]] = k + 1
    total, seen = 0.0, 0.0
    for i in by_x:  # each earlier point has the larger 1 - x, so the minimum is this one's
        weight, height, lower, higher, node = weights[i], 1 - y[i], 0.0, 0.0, place[i]
        while node > 0:
            lower, higher = lower + trees[node, 0], higher + trees[node, 1]
            node &= node - 1
        total += weight * (1 - x[i]) * (2 * (height * lower + seen - higher) + weight * height)
        seen, node = seen + weight * height, place[i]
        while node <= n:
            trees[node, 0] += weight
            trees[node, 1] += weight * height
            node += node & -node
    return total


@vector_kernel
def _overlap_of_many(rest: Array, weights: Array) -> float:
    products, total = np.empty(weights.size), 0.0
    for i in range(weights.size):
        for k in range(i + 1):
            products[k] = weights[k]
        for row in rest:
            own = row[i]
            for k in range(i + 1):
                products[k] *= row[k] if row[k] < own else own
        part = 0.0
        for k in range(i):
            part += products[k]
        total += weights[i] * (2 * part + products[i])
    return total


def overlap(rows: Array, weights: Array) -> float:
    """The integral of the squared cdf of these signed weights over the unit cube.

    That is the sum over all pairs of both weights times the product of 1 - max(u, u').
    """
    if len(rows) > 2:
        return _overlap_of_many(1 - rows, weights)
    x, y = rows
    return _overlap_of_two(x, y, weights, _order(x), _order(y))


@vector_kernel
def share_below(rows: Array, points: Array) -> Array:
    """The empirical cdf of `rows` at each of the `points`, in any dimension."""
    n = rows.shape[1]
    inside, shares = np.empty(n), np.empty(points.shape[1])
    for i in range(shares.size):
        for j in range(rows.shape[0]):
            own = points[j, i]
            for k in range(n):
                inside[k] = (inside[k] if j else 1.0) if rows[j, k] <= own else 0.0
        total = 0.0
        for k in range(n):
            total += inside[k]
        shares[i] = total / n
    return shares


@dataclass(frozen=True, eq=False)
class Ranks:
    """A row for each series. `low` and `high` are the first and last rank of each value's ties."""

    order: IntArray
    low: IntArray
    high: IntArray

    @classmethod
    def of(cls, rows: Array) -> "Ranks":
        order = np.argsort(rows, axis=1)
        ends = [
            [np.searchsorted(row[by], row, side) for row, by in zip(rows, order, strict=True)]
            for side in ("left", "right")
        ]
        return cls(order, np.array(ends[0]) + 1, np.array(ends[1]))

    @cached_property
    def _pattern(self) -> IntArray:
        return np.sort([self.low, self.high], axis=2)

    def imposed_on(self, rows: Array) -> "Ranks":
        """The ranks of a copula's sample, given the same ties as these (Kojadinovic 2017)."""
        order = np.array([_order(row) for row in np.ascontiguousarray(rows)])
        ends = np.empty_like(self._pattern)
        for j, by in enumerate(order):
            ends[0, j, by], ends[1, j, by] = self._pattern[:, j]
        return Ranks(order, *ends)

    @property
    def n(self) -> int:
        return self.order.shape[1]

    @cached_property
    def u(self) -> Array:
        return (self.low + self.high) / (2 * (self.n + 1))

    @property
    def pairs(self) -> list[tuple[int, int]]:
        return [(i, j) for i in range(len(self.order)) for j in range(i + 1, len(self.order))]

    def counts(self, i: int, j: int) -> IntArray:
        return _sweep(self.order[i], self.high[i], self.high[j])

    def concordance(self, i: int, j: int) -> Array:
        """Each observation's part in Kendall's tau-b, which is the mean of these."""
        low, high = self.low[[i, j]], self.high[[i, j]]
        signs = self.counts(i, j)[1] - (low + high - 1).sum(axis=0) + self.n
        untied = self.n - 1 - (high - low).mean(axis=1)
        return signs / np.sqrt(untied.prod())

    @cached_property
    def taus(self) -> Array:
        """The mean of `concordance`, in which each series' low + high - 1 has a mean of n."""
        n = self.n
        untied = n - 1 - (self.high.sum(axis=1) - self.low.sum(axis=1)) / n
        return np.array(
            [
                (self.counts(i, j)[1].sum() - n * n) / (n * math.sqrt(untied[i] * untied[j]))
                for i, j in self.pairs
            ]
        )

    @cached_property
    def rhos(self) -> Array:
        return np.atleast_2d(np.corrcoef(self.u))[np.triu_indices(len(self.u), 1)]

    def above(self, j: int, values: Array) -> Array:
        """For each observation, the sum of `values` over those above it in series j, over n."""
        sums = np.cumsum(values[self.order[j][::-1]], axis=0)[::-1]
        return np.concatenate([sums, 0 * sums[:1]])[self.high[j]] / self.n

    def influence(self, measure: str) -> Array:
        """Each observation's first-order effect on the "tau" or "rho" of each pair (a column)."""
        if measure == "tau":
            parts = [2 * self.concordance(i, j) for i, j in self.pairs]
        else:
            u = self.u - 0.5
            parts = [
                (u[i] * u[j] + self.above(i, u[j]) + self.above(j, u[i]))
                / (u[i].std() * u[j].std())
                for i, j in self.pairs
            ]
        effects = np.array(parts).T
        return (effects - effects.mean(axis=0)) / self.n
