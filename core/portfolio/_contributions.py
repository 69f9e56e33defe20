"""How much of a portfolio's VaR and ES comes from each position (Euler's allocation)."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from .._errors import InputError, QuantailError
from .._parallel import parallel_map
from .._types import Array, Progress
from ..risk import MonteCarlo, Normal, RiskEstimate, RiskMetrics, estimate
from ..risk._joint import Joint
from ..risk._links import Days, Spherical
from ..risk._method import live
from ..risk._shapes import STANDARD_NORMAL, empirical_var_es, tail_needs

_MEASURES = ("var", "es")
_MOST_CELLS = 5_000_000


@dataclass(frozen=True, eq=False)
class Contributions:
    """`table` has the weight of each position and, for `var` and `es`, as shares of the value:

    component    its part of the total; the parts add up to it
    marginal     what one more unit of money in it adds
    incremental  what the total would lose if it were closed
    alone        its own figure

    `basis` says how the total was split.
    """

    var: float
    es: float
    basis: str
    table: pd.DataFrame = field(repr=False)

    @property
    def diversification(self) -> pd.Series:
        """For var and es, the positions' own figures less the portfolio's.

        VaR's can be negative, and so can ES's when each figure has a fit of its own.
        """
        return pd.Series(
            {
                name: float(self.table[f"{name}_alone"].to_numpy().sum()) - getattr(self, name)
                for name in _MEASURES
            }
        )


def _from_scenarios(gains: Array, level: float) -> Array:
    """The mean loss of each column where their sum is at its VaR, and beyond it.

    One scenario would be mostly noise, so the first is a local linear regression on the total
    loss. The regressions add up to the total's on itself, which is exact.
    """
    total = gains.sum(axis=1)
    var = empirical_var_es(total, level)[0]
    place = (total.size - 1) * (1 - level)
    reach = max(place, 10.0)
    near = np.argsort(total)[: math.ceil(place + reach)]
    weights = np.maximum(1 - np.abs(np.arange(near.size) - place) / reach, 0)
    weights /= weights.sum()
    centre, spread = weights @ total[near], total[near] - weights @ total[near]
    slopes = (weights * spread) @ gains[near] / (weights @ spread**2 or 1.0)
    at = -(weights @ gains[near] + slopes * (-var - centre))
    beyond = total < -var
    return np.array([at, -gains[beyond].mean(axis=0) if beyond.any() else at])


def _stand_in(found: RiskEstimate) -> tuple[Joint, str]:
    """A joint law that agrees with a method that sees the portfolio as one series."""
    x, method = found._question.held.assets.to_numpy(), found.method
    zeros, ones = np.zeros(x.shape[1]), np.ones(x.shape[1])
    if isinstance(method, Normal | MonteCarlo):
        return Joint(
            x.mean(axis=0), ones, Spherical(np.atleast_2d(np.cov(x.T)))
        ), "by the sample covariance matrix"
    if isinstance(method, RiskMetrics):
        rows, weights = method._ages(found.returns.to_numpy())
        return Joint(
            zeros, ones, Spherical(x[rows].T * weights @ x[rows] / weights.sum())
        ), "by the EWMA covariance matrix"
    how = "in the shares that the positions had in the tail of past periods"
    if found.fit is None:
        return Joint(zeros, ones, Days(x)), how
    x = x[live(found.returns.to_numpy())]
    rescaled = (x - x.mean(axis=0)) * (found.volatility / found.fit.volatility.to_numpy()[:, None])
    return Joint(
        x.mean(axis=0), ones, Days(rescaled)
    ), f"{how}, each rescaled to the portfolio's volatility forecast"


def _split(
    found: RiskEstimate, joint: Joint, progress: Progress | None
) -> tuple[Array, Callable[[Array], tuple[float, float]]]:
    """The components under a joint law, and its VaR and ES for any weights."""
    question, level = found._question, found.level
    w = question.held.weights.to_numpy()
    if question.simulates(found.method):
        if found._outlook.joint is None:
            question = replace(
                question, paths=min(question.paths, max(_MOST_CELLS // w.size, tail_needs(level)))
            )
        rows = question.joint_paths(joint, progress=progress)
    elif isinstance(joint.link, Days):
        rows = joint.means + joint.sigmas * joint.link.z
    else:
        sizes, factors = w * joint.sigmas, np.array(STANDARD_NORMAL.var_es(level))
        parts = (
            np.outer(factors, sizes * (joint.link.covariance @ sizes)) / joint.volatility(w)
            - w * joint.means
        )
        return parts, lambda other: tuple(factors * joint.volatility(other) - other @ joint.means)
    return _from_scenarios(rows * w, level), lambda other: empirical_var_es(rows @ other, level)


def components(found: RiskEstimate) -> pd.DataFrame:
    """The var and es of each position."""
    return _components(found, None)[0]


def _components(
    found: RiskEstimate, progress: Progress | None
) -> tuple[pd.DataFrame, str, Callable[[Array], tuple[float, float]]]:
    held, totals = found._question.held, np.array([found.var, found.es])
    if joint := found._outlook.joint:
        parts, measure = _split(found, joint, progress)
        return (
            pd.DataFrame(parts.T, held.weights.index, _MEASURES),
            "The parts come from the method's own joint law.",
            measure,
        )

    def again(weights: Array) -> tuple[float, float]:
        other = estimate(
            held.assets,
            found.method,
            found.level,
            found.horizon,
            weights=weights,
            paths=found.paths or None,
            seed=found._question.seed,
        )
        return other.var, other.es

    if len(held.weights) == 1:
        return (
            pd.DataFrame([totals], held.weights.index, _MEASURES),
            "There is one position.",
            again,
        )
    joint, how = _stand_in(found)
    parts = _split(found, joint, None)[0]
    sums = parts.sum(axis=1)
    usable = np.isfinite(totals) & (sums * np.sign(totals) > 0)
    parts *= (np.where(usable, totals, np.nan) / np.where(usable, sums, 1))[:, None]
    return (
        pd.DataFrame(parts.T, held.weights.index, _MEASURES),
        f"The method models the portfolio as one series, and its total is split {how}.",
        again,
    )


def contributions(estimate: RiskEstimate, *, progress: Progress | None = None) -> Contributions:
    """Of the positions behind the result of `risk.estimate`, by any method."""
    if not isinstance(estimate, RiskEstimate):
        raise InputError(
            f"contributions takes the result of risk.estimate, not a {type(estimate).__name__}."
        )
    parts, basis, measure = _components(estimate, progress)
    weights, totals = estimate._question.held.weights, (estimate.var, estimate.es)

    def of(other: Array) -> tuple[float, float]:
        try:
            return (0.0, 0.0) if not other.any() else totals if other.all() else measure(other)
        except QuantailError:  # such as a position whose price never moves
            return (
                (math.nan, math.nan)
                if (estimate._question.held.assets.to_numpy() @ other).any()
                else (0.0, 0.0)
            )

    each = np.diag(weights.to_numpy())
    alone, without = np.split(
        np.array(parallel_map(of, [*each, *(weights.to_numpy() - each)], progress)), 2
    )
    table = weights.to_frame().rename_axis("series")
    for i, name in enumerate(_MEASURES):
        table[f"{name}_component"], table[f"{name}_marginal"] = parts[name], parts[name] / weights
        table[f"{name}_incremental"], table[f"{name}_alone"] = (
            totals[i] - pd.Series(without[:, i], table.index),
            alone[:, i],
        )
    return Contributions(*totals, basis, table)
