"""VaR from a GARCH forecast and its fitted law (Salmi 1.8.3)."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ..._types import Array
from ...laws import Law
from ._base import Rolled, Windows
from ._garch_base import CALM, OVERSHOOT_LEVEL, GarchMethod, refits
from ._shapes import OfLaw, Shape


@dataclass(frozen=True)
class Parametric(GarchMethod):
    """A GARCH forecast of the volatility, with the tail of the model's own fitted law.

    Parameters
    ----------
    model : garch.Garch, optional
        The volatility model. By default, GJR(1,1) with a skewed Student law.
    """

    name = "Parametric"
    description = (
        "A GARCH model forecasts the next volatility, and its fitted law gives the size of a rare "
        "shock. The figure follows the market, and is as good as the law's fit to the tail."
    )

    def _shape(self, z: Array, law: Callable[[], Law]) -> Shape:
        return OfLaw(law())

    def _roll_one_period(self, windows: Windows, level: float) -> Rolled:
        """All the laws at once: one by one, they would take longer than the refits."""
        used, fits = windows.shared.once(self.model, lambda: refits(self.model, windows))
        n = windows.ends.size
        rolled = Rolled(np.full(n, np.nan), np.full(n, np.nan), np.ones(n, bool), np.zeros(n, bool))
        if fits:
            mean, sigma = np.array(
                [step[:2] if step else (np.nan, np.nan) for step in fits.steps]
            ).T
            limit = windows.most_loss
            if (sigma > CALM * limit).any():
                worst = sigma * fits.laws.var_es(OVERSHOOT_LEVEL)[1] - mean
                if (worst > limit).any():
                    return super()._roll_one_period(windows, level)
            var, es = fits.laws.var_es(level)
            rolled.var[used], rolled.es[used] = sigma * var - mean, sigma * es - mean
            rolled.failed[used] = fits.failed | np.isnan(sigma)
        return rolled
