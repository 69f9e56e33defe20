"""Goodness of fit by bootstrap: Girard's W_T (5.4 and 5.6), and Genest and Remillard's S_n."""

from dataclasses import dataclass, field
from functools import partial

import numpy as np

from .._checks import check_choice, check_count, check_seed
from .._errors import InputError
from .._parallel import parallel_map
from .._results import SIGNIFICANCE, TestResult
from .._types import Array, FrameLike, Progress
from ._base import Copula
from ._estimate import Estimator
from ._families import SkewStudent
from ._families._elliptical import Elliptical
from ._fit import out_of_reach
from ._numerics import even_points
from ._ranks import Ranks, as_uniform, overlap, share_below

STATISTICS = {"wt": "Girard's W_T", "sn": "Cramer-von Mises S_n"}
_BLOCK = 25


@dataclass(frozen=True)
class GoodnessOfFit(TestResult):
    """The result of `goodness_of_fit`.

    Attributes
    ----------
    name, null, verdict : str
        The test, its null hypothesis and its outcome, in words.
    statistic : float
        The distance between the data and the copula.
    p_value : float
        The bootstrap's chance of a distance at least as large.
    critical_value : float
        The statistic's 5% point.
    replications : int
        The number of simulated samples.
    copula : Copula
        The one that was tested.
    """

    critical_value: float
    replications: int
    copula: Copula = field(repr=False)


def _evenly_spread(copula: Copula, least: int) -> Array:
    rows = copula._from_uniform(even_points(copula._uniforms, least))
    if isinstance(copula, SkewStudent):  # its margins are drawn unevenly, which would be noise
        return (rows.argsort(axis=1).argsort(axis=1) + 0.5) / rows.shape[1]
    return rows


def w_statistic(u: Array, reference: Array) -> float:
    """T times the integral of the squared gap between the empirical copulas of two samples."""
    n, size = u.shape[1], reference.shape[1]
    return n * overlap(np.hstack([u, reference]), np.repeat([1 / n, -1 / size], [n, size]))


def s_statistic(ranks: Ranks, copula: Copula) -> float:
    """Ties take their highest rank, as the empirical copula does."""
    u = ranks.high / (ranks.n + 1)
    empirical = ranks.counts(0, 1)[0] / ranks.n if copula.dim == 2 else share_below(u, u)
    slow_for_many = isinstance(copula, Elliptical) or copula._flips[0]
    if isinstance(copula, SkewStudent) or (copula.dim > 2 and slow_for_many):  # no quick cdf
        fitted = share_below(_evenly_spread(copula, 4 * ranks.n), u)
    else:
        fitted = copula._turned_cdf(u)
    return float(np.sum((empirical - fitted) ** 2))


def distance(
    statistic: str, simulated: int | None, sample: Ranks, copula: Copula, rng: np.random.Generator
) -> float:
    if statistic == "sn":
        return s_statistic(sample, copula)
    if simulated:
        return w_statistic(sample.u, Ranks.of(copula.sample(simulated, rng).T).u)
    return w_statistic(sample.u, _evenly_spread(copula, max(sample.n, 600)))


def check_simulated(simulated: int | None, statistic: str) -> None:
    if simulated is not None:
        check_choice("With simulated points, the statistic", statistic, ["wt"])
        check_count("The number of simulated points", simulated, 10, 1_000_000)


def bootstrap(
    ranks: Ranks,
    estimator: Estimator,
    statistic: str,
    replications: int,
    seed: int,
    simulated: int | None = None,
    progress: Progress | None = None,
) -> GoodnessOfFit:
    check_choice("statistic", statistic, STATISTICS)
    check_count("The number of replications", replications, 20, 1_000_000)
    check_seed(seed)
    if estimator.family == "vine":
        raise InputError(
            "A vine is too slow to refit in a bootstrap. Compare it by its likelihood."
        )
    check_simulated(simulated, statistic)

    copula = estimator(ranks.u, ranks).copula
    measure = partial(distance, statistic, simulated)
    observed = measure(ranks, copula, np.random.default_rng([seed, 0]))

    def block(first: int) -> list[float]:
        rng, distances = np.random.default_rng([seed, 1, first]), []
        for _ in range(min(_BLOCK, replications - first)):
            sample = ranks.imposed_on(copula.sample(ranks.n, rng).T)
            distances.append(measure(sample, estimator(sample.u, sample, copula).copula, rng))
        return distances

    null = np.concatenate(parallel_map(block, range(0, replications, _BLOCK), progress))
    p = (1 + float(np.sum(null >= observed * (1 - 1e-9)))) / (1 + replications)
    verdict = f"The {copula.label} copula is " + (
        "rejected: it is too far from the data." if p < SIGNIFICANCE else "not rejected."
    )
    return GoodnessOfFit(
        STATISTICS[statistic],
        f"The data follow the {copula.label} copula",
        observed,
        p,
        f"{verdict} {out_of_reach(copula, ranks)}".strip(),
        float(np.quantile(null, 1 - SIGNIFICANCE)),
        replications,
        copula,
    )


def goodness_of_fit(
    u: FrameLike,
    family: str,
    statistic: str = "wt",
    replications: int = 1000,
    seed: int = 0,
    *,
    method: str = "tau",
    rotation: int = 0,
    nu: float | None = None,
    simulated: int | None = None,
    progress: Progress | None = None,
) -> GoodnessOfFit:
    """Test a family on the ranks of `u`. Each replication has the same ties, and is refitted.

    Parameters
    ----------
    u : DataFrame or array
        Pseudo-observations, strictly between 0 and 1: at least 10 rows, and a column for each of 2
        to 50 series.
    family : str
        As for `fit`, except "vine".
    statistic : {"wt", "sn"}, default "wt"
        Girard's W_T, or the Cramer-von Mises S_n. "wt" sets the data against evenly spread points
        of the fitted copula, so the statistic does not depend on the seed.
    replications : int, default 1000
        Simulated samples, at least 20.
    seed : int, default 0
        The same seed gives the same answer, on any number of threads.
    method : {"tau", "ml", "rho"}, default "tau"
        How each sample is fitted.
    rotation : {0, 90, 180, 270}, default 0
        In degrees, for a family with one parameter, BB1 or BB7.
    nu : float, optional
        Fixes the Student copula's degrees of freedom.
    simulated : int, optional
        For "wt", draw this many points at random instead. Girard drew 2,500.
    progress : callable, optional
        Called with the steps done and their total.

    Returns
    -------
    GoodnessOfFit
        A small p-value rejects the family.

    Raises
    ------
    InputError
        If `u` is not as described, or an option does not suit the family or the statistic.

    Examples
    --------
    >>> u = copula.Clayton(3).sample(200)
    >>> copula.goodness_of_fit(u, "gumbel", replications=50).rejected
    True
    """
    ranks = Ranks.of(as_uniform(u).to_numpy().T)
    estimator = Estimator(family, method, rotation, nu)
    return bootstrap(ranks, estimator, statistic, replications, seed, simulated, progress)
