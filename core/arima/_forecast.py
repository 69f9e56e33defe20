"""The law of the periods ahead, and its summaries in the units of the data (Girard 3.5)."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
from scipy.special import ndtri

from .._checks import check_between
from .._types import Array
from . import _kalman
from ._sample import Scale

if TYPE_CHECKING:
    from ._fit import ArimaFit


@dataclass(frozen=True, eq=False)
class Outlook:
    """On the working scale, a path is centre + sigma (psi * future shocks + doubt @ normals).

    `doubt` is what the data leave unknown about past shocks: nothing, after a long unbroken sample.
    """

    scale: Scale
    centre: Array
    sigma: float
    psi: Array
    doubt: Array
    shocks: Array

    @property
    def spread(self) -> Array:
        return self.sigma * np.sqrt(np.cumsum(self.psi**2) + np.sum(self.doubt**2, axis=1))

    def draw(self, paths: int, rng: np.random.Generator) -> Array:
        """A column for each path, with the residuals as shocks."""
        pool = (self.shocks - self.shocks.mean()) / self.shocks.std()
        errors = _kalman.toeplitz(self.psi) @ rng.choice(pool, (self.psi.size, paths))
        errors += self.doubt @ rng.standard_normal((self.doubt.shape[1], paths))
        return self.centre[:, None] + self.sigma * errors

    def moments(self) -> dict[str, Array]:
        """Under normal shocks. They are NaN where a negative power makes them infinite."""
        scale, median = self.scale, self.scale.back(self.centre)
        with np.errstate(over="ignore", invalid="ignore"):
            if scale.power is None:
                mean, variance = median, (scale.spread * self.spread) ** 2
            elif scale.power == 0:
                logs = (scale.spread * self.spread) ** 2
                mean = median * np.exp(logs / 2)
                variance = mean**2 * np.expm1(logs)
            else:
                nodes, weights = np.polynomial.hermite_e.hermegauss(24)
                values = scale.back(self.centre + np.outer(nodes, self.spread))
                values = np.where(np.isfinite(values), values, np.nan)
                mean = weights @ values / math.sqrt(2 * math.pi)
                variance = weights @ (values - mean) ** 2 / math.sqrt(2 * math.pi)
        return {
            "mean": mean,
            "median": median,
            "volatility": np.sqrt(variance),
            "variance": variance,
        }

    def bands(self, levels: Sequence[float], draws: Array | None) -> dict[str, Array]:
        columns = {}
        for given in np.ravel(levels).tolist():
            level = check_between("A band's level (0.95 for 95%)", given, 0, 1)
            ends = [(1 - level) / 2, (1 + level) / 2]
            if draws is None:
                edges = self.centre + np.outer(ndtri(ends), self.spread)
            else:
                edges = np.quantile(draws, ends, axis=1)
            for side, edge in zip(("lower", "upper"), self.scale.back(edges), strict=True):
                columns[f"{side}_{100 * level:.10g}"] = edge
        return columns


def slope_variance(fit: "ArimaFit", later: Array) -> Array:
    """What the error in the mean, the drift and the regressors adds, in variances of a shock."""
    left, horizon = fit._polynomials.left, later.shape[1]
    carried = [_kalman.carried(left, state, horizon) for state in fit._filtered.state[1:]]
    reach = later - np.reshape(carried, later.shape)
    return np.asarray(np.einsum("ih,ij,jh->h", reach, fit._slope_covariance, reach))


def outlook(fit: "ArimaFit", horizon: int, later: Array | None = None) -> Outlook:
    """`later` has the rows of the regressors ahead. It is needed if the user gave any."""
    sample, slopes, filtered = fit._sample, fit._slopes, fit._filtered
    later = sample.later(pd.RangeIndex(horizon), None) if later is None else later
    state = np.append(1.0, -slopes) @ filtered.state
    rest, doubt = _kalman.ahead(fit._polynomials, state, filtered.cover, horizon)
    return Outlook(
        sample.scale,
        rest + slopes @ later,
        fit.sigma / sample.scale.unit,
        fit._polynomials.psi(horizon),
        doubt,
        fit._shocks[np.isfinite(fit._shocks)],
    )
