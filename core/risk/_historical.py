"""Historical simulation (Salmi 1.6.1)."""

from dataclasses import dataclass

import pandas as pd

from .._types import Array
from ._method import MIN_OBSERVATIONS, Outlook, StaticMethod, empirical_var_es, tail_needs


@dataclass(frozen=True)
class Historical(StaticMethod):
    name = "Historical simulation"
    description = (
        "Every past return is taken as equally likely to come again. This assumes no law, but it "
        "ignores whether markets are calm or rough now."
    )

    def min_observations(self, level: float) -> int:
        return max(MIN_OBSERVATIONS, tail_needs(level))

    def _outlook(self, returns: pd.Series) -> Outlook:
        x = returns.to_numpy()
        mean, sd = float(x.mean()), float(x.std(ddof=1))
        return Outlook(mean, sd, (x - mean) / sd)

    def _var_es(self, x: Array, level: float) -> tuple[float, float]:
        return empirical_var_es(x, level)
