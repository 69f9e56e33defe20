"""Bootstrap confidence intervals for a VaR and an ES."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np

from .._checks import check_between, check_count, check_seed
from .._display import Displayed
from .._errors import QuantailError
from .._parallel import parallel_map
from .._types import Progress
from .methods._base import Method, Outlook, Shared
from .methods._combined import Combined
from .methods._garch_base import GarchMethod
from .methods._shapes import Empirical, midpoints, tail_needs

if TYPE_CHECKING:
    from ._estimate import RiskEstimate

_TABLE = 2000
_RUNAWAY = 30  # times the VaR: the width when, say, a refitted EGARCH explodes on the real data
_PATHS, _DRAWS = 4000, 100_000  # of one replication, for a horizon above 1

REPLICATIONS = (20, 100_000)


@dataclass(frozen=True)
class Interval(Displayed):
    """Bootstrap percentile intervals. They take the method's assumptions as true.

    Attributes
    ----------
    confidence : float
        The coverage, such as 0.9.
    var, es : tuple of float
        The low and the high limit of each, as fractions of the value.
    replications : int
        The number of resamples that the method could be fitted to.
    """

    confidence: float
    var: tuple[float, float]
    es: tuple[float, float]
    replications: int


def no_interval(method: Method) -> str:
    """The sentence that says why this method gave no interval."""
    if method._has_interval:
        return (
            "There is no confidence interval: the method cannot be fitted to most resamples, or "
            "they are unlike the data."
        )
    return "There is no confidence interval: each resample would need a new fit of every position."


def _can_resample(estimate: "RiskEstimate") -> bool:
    """Whether the method has a bootstrap, and no other method had to stand in for it."""
    stood_in = isinstance(estimate.method, GarchMethod | Combined) and estimate.fit is None
    return estimate.method._has_interval and not stood_in


def intervals(
    estimates: Sequence["RiskEstimate"],
    confidence: float,
    replications: int,
    seed: int,
    progress: Progress | None,
) -> list[Interval | None]:
    """An interval for each of several estimates of the same position, level and horizon.

    It is None where over half of the resamples fail, or where they do not surround the estimate or
    run away from it, which shows that the bootstrap fails.
    """
    check_between("The confidence of the interval", confidence, 0, 1)
    check_count("The number of replications", replications, *REPLICATIONS)
    check_seed(seed)
    if not all(map(_can_resample, estimates)):
        resamplable = list(filter(_can_resample, estimates))
        spans = iter(
            intervals(resamplable, confidence, replications, seed, progress) if resamplable else []
        )
        return [next(spans) if _can_resample(estimate) else None for estimate in estimates]
    spec = estimates[0]._spec
    x, fewer = spec.held.returns.to_numpy(), min(_PATHS, _DRAWS // spec.horizon)
    spec = replace(spec, paths=min(spec.paths, max(fewer, 5 * tail_needs(spec.level))))

    def answer(method: Method, outlook: Outlook) -> tuple[float, float]:
        if spec.simulates(method):  # drawn from sorted tables, all laws meet the same luck
            outlook = replace(outlook, shocks=Empirical(outlook.shocks.quantile(midpoints(_TABLE))))
        return spec.answer(method, outlook)

    def replicate(number: int) -> list[tuple[float, float]]:
        shared, rows = Shared(), []
        for estimate in estimates:
            try:
                rng = np.random.default_rng([seed, number])
                resampled = estimate.method._resampled(x, estimate._outlook, rng, shared)
                rows.append(answer(estimate.method, resampled))
            except QuantailError:
                rows.append((math.nan, math.nan))
        return rows

    figures = np.array(parallel_map(replicate, range(replications), progress))
    results: list[Interval | None] = []
    for i, estimate in enumerate(estimates):
        rows = figures[~np.isnan(figures[:, i]).any(axis=1), i]
        if 2 * len(rows) < replications:
            results.append(None)
            continue
        outside = math.floor((len(rows) - 1) * (1 - confidence) / 2)
        limits = np.sort(rows, axis=0)[[outside, -1 - outside]]
        if spec.simulates(estimate.method):
            # Every replication has the same few paths, so their error is one shift, taken out here.
            limits += np.subtract(
                (estimate.var, estimate.es), answer(estimate.method, estimate._outlook)
            )
        var, es = (tuple(pair) for pair in limits.T.tolist())
        slack = 0.05 * (var[1] - var[0]) + 1e-12
        surrounds = confidence < 0.8 or var[0] - slack <= estimate.var <= var[1] + slack
        near = var[1] - var[0] <= _RUNAWAY * (abs(estimate.var) + x.std())
        results.append(Interval(confidence, var, es, len(rows)) if surrounds and near else None)
    return results
