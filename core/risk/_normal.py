"""The variance-covariance method (Salmi 1.8.1)."""

from dataclasses import dataclass
from functools import lru_cache

import pandas as pd

from .. import laws
from .._types import Array
from ._method import Outlook, StaticMethod


@lru_cache(maxsize=16)
def _standard(level: float) -> tuple[float, float]:
    return Outlook(0.0, 1.0, laws.Normal()).var_es(level)


@dataclass(frozen=True)
class Normal(StaticMethod):
    name = "Normal"
    description = (
        "Returns are taken as normal, with the mean and standard deviation of the sample. Real "
        "returns have heavier tails, so this tends to understate risk at 99% and above."
    )

    def _outlook(self, returns: pd.Series) -> Outlook:
        return Outlook(float(returns.mean()), float(returns.std(ddof=1)), laws.Normal())

    def _var_es(self, x: Array, level: float) -> tuple[float, float]:
        mean, sd, (var, es) = float(x.mean()), float(x.std(ddof=1)), _standard(level)
        return sd * var - mean, sd * es - mean
