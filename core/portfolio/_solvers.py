"""Weights that add up to one, within bounds, and make some measure of a table of returns best."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np

from .._cached import cached_property
from .._errors import InputError, QuantailError
from .._format import percent
from .._types import Array

Smooth = Callable[[Array], tuple[float, Array]]
_ROUNDS = 30


@dataclass(frozen=True, eq=False)
class Box:
    low: Array
    high: Array

    def __post_init__(self) -> None:
        if not self.low.sum() - 1e-9 <= 1 <= self.high.sum() + 1e-9:
            raise InputError(
                "No weights within the bounds add up to 100%: they allow "
                f"{percent(self.low.sum(), 1)} to {percent(self.high.sum(), 1)}."
            )

    def nearest(self, points: Array) -> Array:
        """To each row: the row less the one shift that makes it add up to one, once clipped."""
        rows = np.atleast_2d(points)
        kinks = np.sort(np.hstack([rows - self.high, rows - self.low]), axis=1)
        totals = np.clip(rows[:, None] - kinks[:, :, None], self.low, self.high).sum(axis=2)
        shifts = [np.interp(-1, -total, kink) for total, kink in zip(totals, kinks, strict=True)]
        return np.clip(rows - np.c_[shifts], self.low, self.high).reshape(points.shape)

    @cached_property
    def middle(self) -> Array:
        return self.nearest(np.zeros(self.low.size))

    def richest(self, means: Array) -> Array:
        """The weights with the highest mean."""
        order, weights = np.argsort(-means), self.low.copy()
        room = (self.high - self.low)[order]
        weights[order] += np.clip(1 - self.low.sum() - (np.cumsum(room) - room), 0, room)
        return weights

    def lowest(
        self,
        function: Smooth,
        start: Array,
        floor: tuple[Array, float] | None = None,
        *,
        strict: bool = True,
    ) -> Array:
        """Of a function of order 1 that also gives its gradient. `floor` is a least mean."""
        from scipy.optimize import Bounds, LinearConstraint, minimize

        constraints = [LinearConstraint(np.ones(start.size), 1, 1)]
        if floor:
            size = np.abs(floor[0]).max() or 1.0
            constraints.append(LinearConstraint(floor[0] / size, floor[1] / size, np.inf))
        if (self.high - self.low).max() < 1e-12:
            return self.middle
        solution = minimize(
            function,
            start,
            jac=True,
            method="SLSQP",
            bounds=Bounds(self.low, self.high),
            constraints=constraints,
            options={"ftol": 1e-14 if strict else 1e-9, "maxiter": 500 if strict else 40},
        )
        if strict and solution.status not in (0, 8):  # 8: no digits are left to gain
            raise QuantailError(f"The optimiser found no weights: {solution.message}.")
        return self.snap_to_bounds(solution.x) if np.isfinite(solution.x).all() else start

    def snap_to_bounds(self, weights: Array) -> Array:
        """With what rounding left next to a bound put on it."""
        weights = self.nearest(weights)
        for edge in (self.low, self.high):
            weights = np.where(np.abs(weights - edge) < 1e-9, edge, weights)
        return weights


def _quadratic(matrix: Array, w: Array) -> tuple[float, Array]:
    return float(w @ matrix @ w), 2 * matrix @ w


def least_variance(covariance: Array, box: Box, floor: tuple[Array, float] | None = None) -> Array:
    weights = box.richest(floor[0]) if floor else box.middle
    for _ in range(2):  # again at the scale of the answer, which a cash-like series makes tiny
        matrix = covariance / max(weights @ covariance @ weights, 1e-8 * covariance.max())
        weights = box.lowest(partial(_quadratic, matrix), weights, floor)
    return weights


def best_sharpe(excess: Array, covariance: Array, box: Box) -> Array:
    """The ratio has a single peak where it is positive, so the search starts there."""
    start = box.richest(excess)
    unit = excess @ start / math.sqrt(start @ covariance @ start)

    def fall(w: Array) -> tuple[float, Array]:
        push = covariance @ w
        variance = max(w @ push, 1e-16 * covariance.max())
        scale = unit * math.sqrt(variance)
        ratio, slope = excess @ w / scale, (excess - push * (excess @ w) / variance) / scale
        return -math.asinh(ratio), -slope / math.hypot(1, ratio)

    return box.lowest(fall, start)


def equal_risk(covariance: Array, box: Box) -> tuple[Array, bool]:
    """Long weights with equal shares of the variance, and whether the bounds allow them.

    They minimise y'Cy / 2 - sum(log y), which Newton's method does with damped steps (Spinu 2013).
    """
    sizes = np.sqrt(covariance.diagonal())
    matrix, y = covariance / np.outer(sizes, sizes), np.ones(sizes.size)
    for _ in range(200):
        slope = matrix @ y - 1 / y
        step = np.linalg.lstsq(matrix + np.diag(y**-2.0), slope)[0]
        y = y - step / (1 + math.sqrt(max(left := step @ slope, 0)))
        if left < 1e-20 or y.max() > 1e6:
            break
    if y.max() > 1e6:
        raise InputError(
            "Equal risk contributions do not exist: some of these series cancel each other."
        )
    weights = y / sizes / (y / sizes).sum()
    if ((box.low - 1e-9 <= weights) & (weights <= box.high + 1e-9)).all():
        return weights, True

    def spread(w: Array) -> tuple[float, Array]:
        push = covariance @ w
        shares = w * push / (variance := w @ push)
        gap = shares - 1 / w.size
        return float(gap @ gap), 2 * (
            gap * push + covariance @ (gap * w) - 2 * (gap @ shares) * push
        ) / variance

    return box.lowest(spread, box.nearest(weights), strict=False), False


def least_shortfall(
    x: Array, level: float, box: Box, floor: tuple[Array, float] | None = None
) -> Array:
    """Rockafellar and Uryasev's linear program, for the mean of the losses beyond the VaR.

    Only periods that are bad for some candidate are put in it, until no other one matters.
    """
    from scipy import sparse
    from scipy.optimize import linprog

    (n, d), scale = x.shape, x.std()
    tail, weights = max(n - 1 - math.floor((n - 1) * level + 1e-9), 1), box.middle
    rows, threshold = np.empty(0, np.intp), -np.inf
    while True:
        losses = -x @ weights / scale
        losses[rows] = -np.inf
        worst = np.argsort(-losses)[: 2 * tail + d]
        if not (worst := worst[losses[worst] > threshold + 1e-10]).size:
            return box.snap_to_bounds(weights)
        rows = np.r_[rows, worst]
        m = rows.size
        limits, ceilings = (
            sparse.hstack(
                [sparse.csr_array(-np.c_[x[rows] / scale, np.ones(m)]), -sparse.eye_array(m)]
            ),
            np.zeros(m),
        )
        if floor:
            size = np.abs(floor[0]).max() or 1.0
            limits, ceilings = (
                sparse.vstack(
                    [limits, sparse.csr_array(np.r_[-floor[0] / size, np.zeros(m + 1)][None])]
                ),
                np.r_[ceilings, -floor[1] / size],
            )
        bounds = np.c_[
            np.r_[box.low, -np.inf, np.zeros(m)], np.r_[box.high, np.full(m + 1, np.inf)]
        ]
        solution = linprog(  # type: ignore[call-overload]
            np.r_[np.zeros(d), 1, np.full(m, 1 / tail)],
            limits,
            ceilings,
            [np.r_[np.ones(d), np.zeros(m + 1)]],
            [1],
            bounds,
        )
        if solution.x is None:
            raise QuantailError(f"The linear program found no weights: {solution.message}")
        weights, threshold = solution.x[:d], solution.x[d]


def best_ratio(
    excess: Array,
    x: Array,
    level: float,
    box: Box,
    start: Array,
    risk: Callable[[Array], Array],
    batch: int,
) -> Array:
    """The highest mean `excess` over `risk`, which takes a row of returns for each candidate.

    A sample quantile has many small peaks. So the search first climbs a smoothed one, then tries
    `batch` seeded points at a time, in a circle that shrinks around the best so far.
    """
    place = (len(x) - 1) * (1 - level)
    reach = max(place, 3.0)
    kernel = np.maximum(
        1 - np.abs(np.arange(min(math.ceil(place + reach), len(x))) - place) / reach, 0
    )
    unit, floor = excess @ start / (x @ start).std(), 1e-9 * x.std()

    def fall(w: Array) -> tuple[float, Array]:
        slope = -kernel @ x[np.argsort(x @ w)[: kernel.size]] / kernel.sum()
        loss = max(slope @ w, floor)
        return -excess @ w / loss / unit, -(excess - slope * (excess @ w) / loss) / loss / unit

    rng, best, height = np.random.default_rng(0), start, -np.inf
    points = np.array(
        [start, box.lowest(fall, start, strict=False), box.richest(excess), box.middle]
    )
    for radius in np.geomspace(0.5, 0.001, _ROUNDS):
        ratios = points @ excess / np.maximum(risk(points @ x.T), floor)
        if ratios.max() > height:
            best, height = points[ratios.argmax()], ratios.max()
        moved = rng.random((batch, best.size)) < 4 / best.size
        points = box.nearest(best + radius * moved * rng.standard_normal(moved.shape))
    return box.snap_to_bounds(best)
