"""VaR from a stable law fitted to the returns."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np

from .. import laws
from .._cached import cached_property
from .._errors import QuantailError
from .._maximum import Optimum
from .._types import Array
from ..laws._stable_fit import ALPHA_LIMITS, MOST_BETA, likeliest, middle_and_spread, terms
from ._method import Attempt, Outlook, Shared, StaticMethod, Windows, block_rows
from ._shapes import Shape

_DRIFT = 0.4  # squared standard errors, before a backtest fits in full again


def _var_es(alpha: float, beta: float, level: float) -> Array:
    law = laws.Stable(alpha, beta)
    return np.array([-law.quantile(1 - level), law.es(level) if alpha > 1 else math.inf])


@dataclass(frozen=True, eq=False)
class _Anchor:
    """A full fit. That of a sample much like its own is one Newton step away.

    A backtest and a bootstrap need a thousand fits, and this gives them for the price of a few.
    """

    found: Optimum
    middle: float
    spread: float
    _slopes: dict[float, tuple[Array, Array]] = field(default_factory=dict)

    @classmethod
    def of(cls, x: Array, near: "_Anchor | None" = None) -> "_Anchor":
        middle, spread = middle_and_spread(x)
        found = likeliest((x - middle) / spread, np.r_[near.found.free[:2], 0, 0] if near else None)
        return cls(
            found if found.converged or not near else likeliest((x - middle) / spread),
            middle,
            spread,
        )

    def scores(self, x: Array) -> Array:
        """A row for each value."""
        z, free, exact = (
            (x - self.middle) / self.spread,
            self.found.free,
            bool(self.found.free[0] < 1),
        )
        centre = terms(z, exact, free)
        return (
            np.array([centre - terms(z, exact, free - step) for step in 1e-6 * np.eye(4)]).T / 1e-6
        )

    @cached_property
    def response(self) -> Array:
        """The move of the optimum for each unit of total score."""
        found = self.found.precision
        return (
            found.directions.T @ np.linalg.solve(found.hessian, found.directions)
            if found
            else np.zeros((4, 4))
        )

    def var_es(self, shape: Array, level: float) -> Array:
        """Of the standard law: to first order, unless it is near a place where they
        bend sharply.
        """
        own = self.found.free[:2]
        if (
            own[0] < 1.25
            or (own[0] > 1.95 and level > 0.995)
            or abs(shape[0] - own[0]) > 0.03
            or level < 0.9
        ):
            return _var_es(shape[0], shape[1], level)
        if level not in self._slopes:
            base, *moved = (
                np.log(_var_es(alpha, beta, level)) for alpha, beta in own - 1e-4 * np.eye(3, 2, -1)
            )
            self._slopes[level] = base, (base - np.array(moved)) / 1e-4
        base, slopes = self._slopes[level]
        return np.exp(base + (shape - own) @ slopes)

    def outlook(self, score: Array | None = None) -> Outlook:
        free = self.found.free + (0 if score is None else self.response @ score)
        shape = np.clip(free[:2], [ALPHA_LIMITS[0], -MOST_BETA], [1.9999, MOST_BETA])
        return Outlook(
            _Shocks(self, (float(shape[0]), float(shape[1]))),
            self.middle + self.spread * free[3],
            self.spread * math.exp(free[2]),
            notes=self.found.warnings,
        )


@dataclass(frozen=True, eq=False)
class _Shocks(Shape):
    anchor: _Anchor
    shape: tuple[float, float]

    def var_es(self, level: float) -> tuple[float, float]:
        var, es = self.anchor.var_es(np.array(self.shape), level).tolist()
        return var, es

    def quantile(self, p: Array) -> Array:
        return laws.Stable(*self.shape).quantile(p)

    def sample(self, size: tuple[int, int], rng: np.random.Generator) -> Array:
        return laws.Stable(*self.shape).sample(size, rng)

    def doubts(self, level: float) -> list[str]:
        alpha = self.shape[0]
        if alpha <= 1:
            return [
                f"The fitted stable law has no mean (alpha is {alpha:.2f}), so the ES is infinite."
            ]
        return [
            f"The fitted stable law (alpha {alpha:.2f}) has no variance. Its far tail is heavier "
            "than that of most returns, so its ES tends to be too high."
        ] * (alpha < 1.95)


@dataclass(frozen=True)
class Stable(StaticMethod):
    """Sums of stable returns grow as the horizon to the power 1 / alpha, faster than its square
    root.
    """

    name = "Stable"
    description = (
        "An alpha-stable law is fitted to the returns by maximum likelihood. It has very heavy "
        "tails, which may differ on the two sides, and ignores the current volatility."
    )

    def _fit(self, x: Array) -> Outlook:
        return _Anchor.of(x).outlook()

    def _attempts(self, windows: Windows) -> Iterator[Attempt]:
        anchor, outlook, first = None, None, windows.starts[0]
        totals, origin = np.empty((0, 4)), np.zeros(4)
        metric: Array = np.eye(4)
        for (x, refit), start, end in zip(
            windows, windows.starts - first, windows.ends - first, strict=True
        ):
            failed = False
            if (
                refit
                and anchor
                and (score := totals[end] - totals[start] - origin) @ metric @ score < _DRIFT
            ):
                outlook = anchor.outlook(score)
            elif refit:
                try:
                    anchor = _Anchor.of(x, anchor)
                except QuantailError:
                    failed = True
                else:
                    scores = anchor.scores(windows.x[first : windows.ends[-1]])
                    totals, own = np.vstack([np.zeros(4), scores.cumsum(axis=0)]), scores[start:end]
                    origin, metric = (
                        totals[end] - totals[start],
                        np.linalg.inv(own.T @ own + np.eye(4)).astype(float),
                    )
                    outlook, failed = anchor.outlook(), not anchor.found.converged
            yield Attempt(outlook, failed)

    def _resampled(
        self, x: Array, found: Outlook, rng: np.random.Generator, shared: Shared
    ) -> Outlook:
        assert isinstance(found.shocks, _Shocks)
        scores = found.shocks.anchor.scores(x)
        return found.shocks.anchor.outlook(
            scores[block_rows(x.size, rng)].sum(axis=0) - scores.sum(axis=0)
        )
