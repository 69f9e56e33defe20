"""El Fahfouhi's simulations of tvARMA models with stable shocks (section 4.3), at T = 1,000.

The thesis writes X + a(u) X[-1] = ..., so its AR coefficients have the opposite sign here.
"""

from typing import NamedTuple

import numpy as np
import pandas as pd

from .._errors import QuantailError
from .._inference import NOT_CONVERGED
from .._types import Progress
from ..tvarma import TvArma
from ._engine import repeat

LENGTH = 1000


class Design(NamedTuple):
    """For each parameter: its true value, and the published mean and spread of
    indirect inference.
    """

    model: TvArma
    rows: dict[str, tuple[float, float, float]]

    @property
    def published(self) -> pd.DataFrame:
        return pd.DataFrame.from_dict(self.rows, "index", columns=["true", "mean", "spread"])


def _stable(
    order: tuple[int, int], beta: float, alpha: float | None = None, scale_degree: int = 0
) -> TvArma:
    return TvArma(order, "stable", scale_degree=scale_degree, mean="zero", alpha=alpha, beta=beta)


TABLES = {
    "4.1": Design(
        _stable((1, 0), 0.9, 1.9),
        {
            "ar1_0": (0.3, 0.2975, 0.0585),
            "ar1_1": (-0.8, -0.7926, 0.1028),
            "scale_0": (1, 0.9996, 0.0260),
        },
    ),
    "4.3": Design(
        _stable((0, 1), -0.2, 1.1),
        {
            "ma1_0": (0.35, 0.3545, 0.0186),
            "ma1_1": (-0.6, -0.5953, 0.0352),
            "scale_0": (1.2, 1.1986, 0.0412),
        },
    ),
    "4.5": Design(
        _stable((1, 0), 0.0, scale_degree=1),
        {
            "ar1_0": (-0.35, -0.3492, 0.0244),
            "ar1_1": (0.6, 0.5986, 0.0430),
            "scale_0": (0.5, 0.4974, 0.0370),
            "scale_1": (0.1, 0.1033, 0.0661),
            "alpha": (1.4, 1.4037, 0.0520),
        },
    ),
    "4.7": Design(
        _stable((0, 1), 0.2),
        {
            "ma1_0": (-0.35, -0.3487, 0.0446),
            "ma1_1": (0.4, 0.3987, 0.0787),
            "scale_0": (0.7, 0.6999, 0.0229),
            "alpha": (1.75, 1.7527, 0.0559),
        },
    ),
    "4.9": Design(
        _stable((1, 1), 0.0),
        {
            "ar1_0": (0.2, 0.2005, 0.0319),
            "ar1_1": (0.4, 0.3986, 0.0489),
            "ma1_0": (0.2, 0.2003, 0.0329),
            "ma1_1": (0.3, 0.3004, 0.0504),
            "scale_0": (1.1, 1.0976, 0.0433),
            "alpha": (1.3, 1.3045, 0.0471),
        },
    ),
}


def estimates(
    table: str,
    method: str,
    replications: int,
    seed: int = 0,
    progress: Progress | None = None,
    paths: int = 100,
) -> pd.DataFrame:
    """A row for each simulated series. A fit that did not converge is left empty."""
    design = TABLES[table]
    true = design.published["true"]

    def trial(rng: np.random.Generator) -> dict[str, float]:
        fit = design.model.fit(
            design.model.simulate(true, LENGTH, seed=rng),
            method,
            paths=paths,
            seed=int(rng.integers(2**62)),
        )
        if not fit.converged:
            raise QuantailError(NOT_CONVERGED)
        return dict(fit.params)

    return repeat(trial, replications, seed, progress)
