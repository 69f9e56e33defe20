"""VaR from a stable law fitted to the returns."""

import math
from dataclasses import dataclass

import numpy as np

from ... import laws
from ..._errors import QuantailError
from ..._notices import of_fit
from ..._types import Array
from ...laws.internal import LEAST_ALPHA, QuickFit, quick_fit, quick_var_es
from .._position import Position
from ._base import Outlook, Shared, StaticMethod
from ._shapes import Shape


@dataclass(frozen=True, eq=False)
class _Shocks(Shape):
    """The standard law. After a `quick` fit, its VaR and ES come from the lattice too."""

    alpha: float
    beta: float
    quick: QuickFit | None = None

    @property
    def _law(self) -> laws.Stable:
        return laws.Stable(self.alpha, self.beta)

    def var_es(self, level: float) -> tuple[float, float]:
        if self.quick:
            return quick_var_es(self.alpha, self.beta, level)
        es = float(self._law.es(level)) if self.alpha > 1 else math.inf
        return -float(self._law.quantile(1 - level)), es

    def quantile(self, p: Array) -> Array:
        return self._law.quantile(p)

    def sample(self, size: tuple[int, int], rng: np.random.Generator) -> Array:
        return self._law.sample(size, rng)

    def doubts(self, level: float) -> list[str]:
        alpha = self.alpha
        if alpha <= 1:
            return [
                f"The fitted stable law has no mean (alpha is {alpha:.2f}), so it sets no limit to "
                "the ES."
            ]
        if alpha < 1.95:
            return [
                f"The fitted stable law (alpha {alpha:.2f}) has no variance. Its far tail is "
                "heavier than that of most returns, so its ES tends to be too high."
            ]
        return []


def _outlook_of(law: laws.Stable, warnings: tuple[str, ...] = ()) -> Outlook:
    notices = tuple(of_fit(warnings))
    return Outlook(_Shocks(law.alpha, law.beta), law.loc, law.scale, notices=notices)


@dataclass(frozen=True)
class Stable(StaticMethod):
    """An alpha-stable law, fitted to the returns by maximum likelihood.

    Sums of stable returns grow as the horizon to the power 1 / alpha. The method ignores the
    current volatility, and has no settings.
    """

    name = "Stable"
    description = (
        "An alpha-stable law is fitted to the returns by maximum likelihood. It has very heavy "
        "tails, which may differ on the two sides, and ignores the current volatility."
    )

    def _outlook(self, position: Position, shared: Shared) -> Outlook:
        fit = laws.fit_stable(position.returns)
        return _outlook_of(fit.law, fit.warnings)

    def _fit(self, x: Array) -> Outlook:
        return self._refit(x, None)

    def _refit(self, x: Array, last: Outlook | None) -> Outlook:
        quick = quick_fit(
            x, last.shocks.quick if last and isinstance(last.shocks, _Shocks) else None
        )
        if quick.alpha >= LEAST_ALPHA:
            return Outlook(_Shocks(quick.alpha, quick.beta, quick), quick.loc, quick.scale)
        if not (fit := laws.fit_stable(x)).converged:
            raise QuantailError("The stable fit did not converge.")
        return _outlook_of(fit.law)
