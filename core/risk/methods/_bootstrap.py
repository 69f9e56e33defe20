"""The mean of the historical figure over all resamples (Salmi 1.6)."""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy.special import bdtrc

from ..._types import Array
from ._base import Outlook
from ._historical import FromData
from ._shapes import Empirical


@lru_cache(maxsize=8)
def _weights(n: int, level: float) -> Array:
    """Two rows: those of the largest losses in the mean VaR, and in the mean ES, of all resamples.

    A resample's j-th largest loss is at least the sample's i-th when j or more of its n draws fall
    among the top i.
    """
    position = (n - 1) * level
    rank = math.floor(position + 1e-9)
    beyond, share = max(n - 1 - rank, 1), max(position - rank, 0.0)
    p = np.arange(min(n, beyond + 40 + round(12 * math.sqrt(beyond))) + 1) / n
    inner, outer = bdtrc(beyond, n, p), bdtrc(beyond - 1, n, p)
    var = (1 - share) * inner + share * outer
    es = (n * p * (1 - bdtrc(beyond - 1, n - 1, p)) + beyond * inner) / beyond
    return np.diff([var, es])


@dataclass(frozen=True, eq=False)
class _Resampled(Empirical):
    def var_es(self, level: float) -> tuple[float, float]:
        weights = _weights(self.values.size, level)
        var, es = (weights @ -self.ordered[: weights.shape[1]]).tolist()
        return var, es


@dataclass(frozen=True)
class Bootstrap(FromData):
    """The historical VaR and ES, averaged over every resample of the returns.

    The average is computed exactly, with no random draws. The method has no settings.
    """

    name = "Bootstrap"
    description = (
        "The historical figure, averaged over every resample of the returns. It is smoother than "
        "historical simulation, and just as blind to the current volatility."
    )

    def _fit(self, x: Array) -> Outlook:
        return Outlook(_Resampled(x))
