"""Ranking copula families, testing them, and saying what the best one means."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from .._checks import check_choice, check_seed
from .._display import Displayed
from .._errors import InputError
from .._format import listing
from .._parallel import parallel_map
from .._results import SIGNIFICANCE
from .._types import FrameLike, Progress
from ._base import Copula
from ._describe import describe
from ._estimate import Estimator
from ._families import FAMILIES
from ._families._rotated import Rotated
from ._fit import CopulaFit, fitted, out_of_reach, suited
from ._goodness import bootstrap, check_simulated
from ._ranks import Ranks, as_uniform

CRITERIA = {"aic": "AIC", "bic": "BIC", "cv": "cross-validated likelihood"}
LOPSIDED = ("clayton", "gumbel", "joe", "bb1", "bb7")  # a rotation makes another family of each
_FOLDS = 5
_SCORES = ("n_params", "loglik", "aic", "bic")
_TEST_FIGURES = ("statistic", "critical_value", "p_value")
_FIGURES = (*_SCORES, "cv", "tau", "lower_tail", "upper_tail", *_TEST_FIGURES)


@dataclass(frozen=True, eq=False)
class Selection(Displayed):
    """Copula families ranked on the same data, as `select` returns them.

    Attributes
    ----------
    best : CopulaFit
        The first that the test does not reject, or the first of all.
    criterion : str
        What they are ranked by: "bic", "aic" or "cv".
    fits : mapping of str to CopulaFit
        By label, every family that was fitted.
    table : DataFrame
        It ranks the families by the criterion, and then lists those set aside with the reason. `cv`
        is the log-likelihood of held-out fifths of the data, so higher is better.
    """

    best: CopulaFit
    criterion: str
    fits: Mapping[str, CopulaFit] = field(repr=False)
    table: pd.DataFrame = field(repr=False)
    _ties: bool = field(default=False, repr=False)
    _statistic: str = field(default="wt", repr=False)

    @property
    def all_rejected(self) -> bool:
        """Whether the families were tested, and each was rejected at 5%."""
        tests = self.table["p_value"].dropna()
        return bool(len(tests) and (tests < SIGNIFICANCE).all())

    @property
    def least_bad(self) -> str | None:
        """When every family is rejected, the one that lies nearest to the data."""
        return str(self.table["statistic"].idxmin()) if self.all_rejected else None

    @property
    def verdict(self) -> str:
        """Which family is best, what any test says of it, and what it means, in words."""
        table, best, by = self.table, self.best.copula.label, CRITERIA[self.criterion]
        meaning = describe(self.best.copula)
        if self._ties:
            meaning += (
                " So many values are tied that the estimates are by tau, and only a rough guide."
            )
        if self.all_rejected and len(self.fits) == 1:
            return f"The {best} copula is rejected: take it as an approximation. {meaning}"
        if self.all_rejected:
            also = (
                f", which also ranks first by {by}"
                if self.least_bad == best
                else f" by distance, and {best} by {by}"
            )
            return (
                f"Every family is rejected. The least bad is {self.least_bad}{also}. Take the "
                f"{best} copula as an approximation. {meaning}"
            )
        if math.isnan(table.loc[best, "p_value"]):  # type: ignore[arg-type]
            return f"By {by}, the best copula is {best}. {meaning}"
        if ahead := list(table.index[: list(table.index).index(best)]):
            return (
                f"The best copula that the test does not reject is {best}; {listing(ahead)} "
                f"ranked higher by {by}. {meaning}"
            )
        return f"By {by}, the best copula is {best}, and the test does not reject it. {meaning}"


def _candidates(
    families: Sequence[str], method: str, rotations: bool, ranks: Ranks
) -> list[Estimator]:
    estimators, negative = [], len(ranks.order) == 2 and ranks.taus[0] < 0
    for family in dict.fromkeys([families] if isinstance(families, str) else families):
        plain = Estimator(family, "ml" if family == "vine" else method)
        lopsided = family in LOPSIDED
        angles = (0,) if not (rotations and lopsided) else (90, 270) if negative else (0, 180)
        estimators += [replace(plain, rotation=angle) for angle in angles]
    return estimators


def _held_out(fit: CopulaFit) -> float:
    """In consecutive stretches, since neighbours in time may be alike."""
    rows, folds, total = fit._rows, np.arange(fit.nobs) * _FOLDS // fit.nobs, 0.0
    for fold in range(_FOLDS):
        train = np.ascontiguousarray(rows[:, folds != fold])
        if not np.ptp(train, axis=1).all():
            return math.nan
        copula = fit._estimator(train, Ranks.of(train), fit.copula).copula
        total += copula.logpdf(rows[:, folds == fold].T).sum()
    return total


def select(
    u: FrameLike,
    families: Sequence[str] = tuple(FAMILIES),
    *,
    criterion: str = "bic",
    method: str = "ml",
    rotations: bool = True,
    replications: int = 0,
    statistic: str = "wt",
    simulated: int | None = None,
    seed: int = 0,
    progress: Progress | None = None,
) -> Selection:
    """Fit and rank copula families, and on request test each.

    Parameters
    ----------
    u : DataFrame or array
        Pseudo-observations, strictly between 0 and 1: at least 10 rows, and a column for each of 2
        to 50 series.
    families : sequence of str, optional
        As for `fit`. By default, all but "vine".
    criterion : {"bic", "aic", "cv"}, default "bic"
        What to rank by. "cv" is the five-fold cross-validated likelihood.
    method : {"ml", "tau", "rho"}, default "ml"
        How to estimate. "ml" gives way to "tau" if over 30% of a series' values are equal.
    rotations : bool, default True
        Try the rotations of Clayton, Gumbel, Joe, BB1 and BB7 that suit the dependence's sign.
    replications : int, default 0
        With 20 or more, each family is also tested for goodness of fit on that many simulated
        samples, at the parameters that match tau.
    statistic : {"wt", "sn"}, default "wt"
        As for `goodness_of_fit`.
    simulated : int, optional
        For "wt", the number of random points, as for `goodness_of_fit`.
    seed : int, default 0
        The same seed gives the same answer, on any number of threads.
    progress : callable, optional
        Called with the steps done and their total.

    Returns
    -------
    Selection
        The ranking, with the best fit and a verdict.

    Raises
    ------
    InputError
        If `u` is not as described, an option is unknown, or no family can be fitted.

    Examples
    --------
    >>> u = copula.Clayton(3).sample(300)
    >>> copula.select(u, ["gaussian", "clayton", "frank"]).best.copula.label
    'Clayton'
    """
    check_seed(seed)
    check_simulated(simulated, statistic)
    check_choice("criterion", criterion, CRITERIA)
    frame = as_uniform(u)
    ranks, fits, rows = Ranks.of(frame.to_numpy().T), {}, {}
    estimators = _candidates(families, suited(method, ranks), rotations, ranks)

    def attempt(estimator: Estimator) -> tuple[str, CopulaFit | None, dict[str, object]]:
        row: dict[str, object] = {"family": estimator.family, "rotation": estimator.rotation}
        kind = FAMILIES.get(estimator.family, Copula)
        if issubclass(kind, Rotated):
            if frame.shape[1] > kind._most_dim:
                reason = f"The {kind.title} copula joins two series only."
                return kind.title, None, row | {"notes": reason}
            plain = estimator.plain(frame.shape[1])
            if reason := out_of_reach(plain, ranks):
                return plain.label, None, row | {"notes": reason}
        fit = fitted(frame, estimator, ranks)
        row |= {name: getattr(fit, name) for name in _SCORES}
        tails = (math.nan, math.nan) if estimator.family == "vine" else fit.copula.tail_dependence
        row |= {
            "cv": _held_out(fit),
            "tau": fit.copula.tau,
            "lower_tail": tails[0],
            "upper_tail": tails[1],
        }
        return fit.copula.label, fit, row | {"notes": " ".join(fit.warnings)}

    for label, fit, row in parallel_map(attempt, estimators, None if replications else progress):
        rows[label] = row
        if fit:
            fits[label] = fit
    if not fits:
        raise InputError(
            " ".join(["No family can be fitted.", *(str(row["notes"]) for row in rows.values())])
        )
    for done, (label, fit) in enumerate(fits.items() if replications else ()):

        def report(step: int, steps: int, done: int = done) -> None:
            if progress:
                progress(done * steps + step, len(fits) * steps)

        if fit.copula.name != "vine":
            by_tau = replace(fit._estimator, method="tau")
            test = bootstrap(ranks, by_tau, statistic, replications, seed, simulated, report)
            rows[label] |= {name: getattr(test, name) for name in _TEST_FIGURES}
    columns = ["family", "rotation", *_FIGURES, "notes"]
    table = pd.DataFrame(list(rows.values()), pd.Index(rows, name="copula"), columns)
    table = table.sort_values(criterion, ascending=criterion != "cv", kind="stable")
    ranked = [label for label in table.index if label in fits]
    accepted = [label for label in ranked if table["p_value"][label] >= SIGNIFICANCE]
    ties = suited(method, ranks) != method
    return Selection(fits[(accepted or ranked)[0]], criterion, fits, table, ties, statistic)
