"""El Fahfouhi's simulations of tvARMA models with stable shocks (section 4.3), at T = 1,000.

The thesis writes X + a(u) X[-1] = ..., so its AR coefficients have the opposite sign here.
"""

import math
from collections.abc import Iterator
from contextlib import suppress
from functools import partial
from typing import NamedTuple

import numpy as np
import pandas as pd

from .._errors import QuantailError
from ..tvarma import TvArma
from ..tvarma.internal import METHODS
from ._engine import resampled_error
from ._published import Published, Row, Run

CITATION = (
    "H. El Fahfouhi (2021), Le processus ARMA localement stationnaire avec des innovations "
    "α-stable. Faculté des sciences et techniques de Fès."
)
LENGTH = 1000


class Design(NamedTuple):
    """Each parameter's true value, and the published mean and spread of indirect inference."""

    model: TvArma
    rows: dict[str, tuple[float, float, float]]

    @property
    def published(self) -> pd.DataFrame:
        return pd.DataFrame.from_dict(self.rows, "index", columns=["true", "mean", "spread"])


def _stable(
    order: tuple[int, int], beta: float, alpha: float | None = None, scale_degree: int = 0
) -> TvArma:
    return TvArma(order, "stable", scale_degree=scale_degree, mean="zero", alpha=alpha, beta=beta)


DESIGNS = {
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


# The published mean and spread of Whittle's estimates.
_WHITTLE = {
    "4.1": {"ar1_0": (0.2917, 0.0811), "ar1_1": (-0.7845, 0.1545), "scale_0": (1.2197, 0.4734)},
    "4.3": {"ma1_0": (0.3386, 0.0870), "ma1_1": (-0.5532, 0.1955), "scale_0": (47.5752, 232.062)},
}
_UNBIASED = "Our mean is at the true value, and the published one is a little off it."
_NO_MOMENTS = (
    "Whittle's scale is a standard deviation of shocks that have none, so its mean and spread "
    "never settle."
)


def trial(
    design: Design, methods: list[str], paths: int, rng: np.random.Generator
) -> dict[str, float]:
    """Each method's estimates on one series. A fit that did not converge is left out."""
    x, row = design.model.simulate(design.published["true"], LENGTH, seed=rng), dict[str, float]()
    for method in methods:
        with suppress(QuantailError):
            fit = design.model.fit(x, method, paths=paths, seed=int(rng.integers(2**62)))
            if fit.converged:
                row |= {f"{method} {name}": value for name, value in fit.params.items()}
    return row


def _rows(table: str, run: Run) -> Iterator[Row]:
    rows = DESIGNS[table].rows
    published = {
        "indirect": {name: row[1:] for name, row in rows.items()},
        "ml": {name: row[::2] for name, row in rows.items()},
        **({"whittle": _WHITTLE[table]} if table in _WHITTLE else {}),
    }
    draws = run.repeat(partial(trial, DESIGNS[table], list(published), 100))
    for method, figures in published.items():
        title = METHODS[method][0].upper() + METHODS[method][1:]
        for name, (mean, spread) in figures.items():
            x, label = draws[f"{method} {name}"].dropna().to_numpy(), f"{title}: {name}"
            ours = float(x.std(ddof=1))
            why = _NO_MOMENTS if (method, name) == ("whittle", "scale_0") else ""
            error = max(
                resampled_error(lambda some: float(some.std()), x),
                max(ours, spread) / math.sqrt(2 * x.size),
            )
            true, reach = rows[name][0], 3 * ours / math.sqrt(x.size)
            nearer = method == "indirect" and abs(x.mean() - true) < min(reach, abs(mean - true))
            allowed = run.allowed(max(ours, spread) / math.sqrt(x.size), 5e-5)
            yield Row(f"{label}, mean", mean, x.mean(), allowed, _UNBIASED if nearer else why)
            if method == "ml" and ours < spread:
                why = "The likelihood is more precise than the thesis's indirect inference."
            yield Row(f"{label}, spread", spread, ours, run.allowed(error, 5e-5), why)


TABLES = {
    table: Published(
        (
            f"{design.model.label.removesuffix(', stable law')} with alpha "
            f"{design.model.alpha or design.rows['alpha'][0]}, "
            f"{'known' if design.model.alpha else 'estimated'}"
        ),
        (
            "T = 1,000, with our sign for the AR terms. The thesis has no likelihood, so ours "
            "stands beside the true value and the published spread of indirect inference."
        ),
        partial(_rows, table),
        1000,
        20,
    )
    for table, design in DESIGNS.items()
}
