"""A fitted copula: its estimates, how precise they are, and what to beware of."""

import math
from contextlib import suppress
from dataclasses import dataclass, field
from itertools import compress

import numpy as np
import pandas as pd

from .._cached import cached_property
from .._display import Displayed
from .._format import count, listing, number, percent
from .._inference import Scored
from .._notices import NOT_CONVERGED
from .._types import Array, BoolArray, FrameLike
from . import _precision
from ._base import MAX_TAU, Copula
from ._estimate import Estimator, bounds_reached
from ._families import SkewStudent, Student
from ._families._elliptical import Elliptical
from ._families._one_parameter import OneParameter
from ._families._two_tailed import TwoTailed
from ._ranks import Ranks, as_uniform

METHOD_LABELS = {
    "ml": "likelihood",
    "tau": "inversion of Kendall's tau",
    "rho": "inversion of Spearman's rho",
}


def suited(method: str, ranks: Ranks) -> str:
    """A pile of equal values, as stale prices give, has a likelihood that looks like dependence."""
    return "tau" if method == "ml" and (ranks.high - ranks.low).max() > 0.3 * ranks.n else method


def out_of_reach(copula: Copula, ranks: Ranks) -> str:
    """Why the family cannot have the sample's tau, if it cannot."""
    if isinstance(copula, TwoTailed):
        ends = [0.0, MAX_TAU]
    elif isinstance(copula, OneParameter):
        lowest = copula._theta_of(-1) if copula.dim == 2 else copula._independent
        ends = [type(copula)(theta).tau for theta in (lowest, copula._search[1])]
    else:
        return ""
    tau, (low, high) = float(ranks.taus.mean()), sorted(copula._sign * end for end in ends)
    if low - 1e-9 <= tau <= high + 1e-9 or (
        abs(tau) > MAX_TAU and max(tau * low, tau * high) > 0.9
    ):
        return ""
    return (
        f"The {copula.label} copula cannot reach the sample's tau of {tau:.2f}: it spans "
        f"{low + 0:.2f} to {high + 0:.2f}."
    ).replace("-0.00", "0.00")


@dataclass(frozen=True, eq=False)
class CopulaFit(Displayed, Scored):
    """A family fitted to pseudo-observations, as `fit` returns it.

    Attributes
    ----------
    copula : Copula
        The family at its estimates.
    converged : bool
        Whether the search reached an optimum.
    """

    copula: Copula
    converged: bool
    _estimator: Estimator = field(repr=False)
    _u: pd.DataFrame = field(repr=False)
    _ranks: Ranks = field(repr=False)
    _repaired: bool = field(repr=False)
    _margins: _precision.MarginEffect | None = field(default=None, repr=False)

    @property
    def method(self) -> str:
        """How it was estimated: "ml", "tau" or "rho"."""
        return self._estimator.method

    @property
    def nobs(self) -> int:
        """The number of observations."""
        return len(self._u)

    @property
    def _rows(self) -> Array:
        return np.ascontiguousarray(self._u.to_numpy().T)

    @property
    def params(self) -> pd.Series:
        """The estimates, by name."""
        params, names = self.copula.params.rename("estimate"), self._u.columns
        return params.rename(
            {
                f"correlation[{i + 1},{j + 1}]": f"correlation[{names[i]},{names[j]}]"
                for i, j in self._ranks.pairs
            }
        )

    @property
    def n_params(self) -> int:
        """The number of estimated parameters, which leaves out a fixed `nu`."""
        return len(self.params) - (self._estimator.nu is not None)

    @cached_property
    def loglik(self) -> float:
        """The log-likelihood of the copula alone, without the margins."""
        return float(self.copula.logpdf(self._u).sum())

    @cached_property
    def _bound(self) -> BoolArray:
        reached = np.array(bounds_reached(self.copula), bool)
        reached[self.n_params :] = False
        return reached

    @property
    def on_bound(self) -> bool:
        """Whether any estimate lies on a bound of its range."""
        return bool(self._bound.any())

    @property
    def _pair_names(self) -> list[str]:
        names = self._u.columns
        return [f"{names[i]} and {names[j]}" for i, j in self._ranks.pairs]

    @property
    def _twins(self) -> list[str]:
        """The pairs whose ranks are the same or opposite, or nearly."""
        return list(compress(self._pair_names, np.abs(self._ranks.taus) > MAX_TAU))

    @cached_property
    def _errors(self) -> Array:
        copula, free = self.copula, ~self._bound
        errors, free[self.n_params :] = np.full((2, free.size), np.nan), False
        if isinstance(copula, TwoTailed | SkewStudent):  # theirs are known for the likelihood alone
            known = self.method == "ml" and copula.dim == 2 and free.any()
        else:
            known = isinstance(copula, OneParameter | Elliptical) and free[0]
        if not known or free.size > _precision.MOST_PARAMETERS:
            return errors
        # Beside the edge of a copula's support, a step can leave an observation with no density.
        with suppress(np.linalg.LinAlgError), np.errstate(all="ignore"):
            if self.method == "ml" or (isinstance(copula, Student) and free[-1]):
                errors[:, free] = _precision.by_likelihood(
                    copula, self._rows, self._ranks, free, self._margins
                )
            if self.method != "ml":
                inverted = _precision.by_inversion(copula, self._estimator, self._ranks)
                errors[:, : inverted.size] = inverted
        return errors

    @property
    def std_errors(self) -> pd.Series:
        """They allow for the estimated margins. NaN for a parameter that is fixed or on a bound."""
        return pd.Series(self._errors[0], self.params.index, name="std_error", copy=True)

    @property
    def robust_std_errors(self) -> pd.Series:
        """These also hold if the family is not the true one."""
        return pd.Series(self._errors[1], self.params.index, name="robust_std_error", copy=True)

    @property
    def table(self) -> pd.DataFrame:
        """A row for each parameter: `estimate`, `std_error` and `robust_std_error`."""
        return pd.concat([self.params, self.std_errors, self.robust_std_errors], axis=1)

    @cached_property
    def warnings(self) -> tuple[str, ...]:
        """Sentences to show wherever this fit is shown."""
        copula, ranks, names = self.copula, self._ranks, self._u.columns
        texts = [] if self.converged else [NOT_CONVERGED]
        if twins := self._twins:
            texts.append(
                f"{twins[0]} have the same or opposite ranks, or nearly. No copula with a density "
                "fits that, so the estimate is at or near its bound."
            )
        elif reason := out_of_reach(copula, ranks):
            texts.append(reason)
        elif isinstance(copula, OneParameter | TwoTailed) and self.on_bound:
            bound = copula.params[self._bound]
            texts += [f"{name} is on its bound ({value:g})." for name, value in bound.items()]
        elif (
            copula.name not in ("independence", "vine")
            and abs(copula.tau - ranks.taus.mean()) > 0.2
        ):
            texts.append(
                f"The fitted tau is {copula.tau:.2f} and the sample's {ranks.taus.mean():.2f}: "
                "this fit does not describe the data."
            )
        on_bound = list(copula.params.index[self._bound])
        if isinstance(copula, SkewStudent) and "skew" in on_bound:
            texts.append(f"The skew is on its bound ({copula.skew:.0f}).")
        if isinstance(copula, Student | SkewStudent) and "nu" in on_bound:
            light = "Gaussian" if isinstance(copula, Student) else "skewed normal"
            meaning = "the tails may be heavier still"
            if copula.nu > 10:
                meaning = f"this is the {light} copula in effect"
            texts.append(f"The degrees of freedom are on their bound ({copula.nu:.0f}): {meaning}.")
        if self._repaired and not twins:
            texts.append(
                "The correlations did not form a positive definite matrix, and were moved to one "
                "that does."
            )
        if self.loglik == -math.inf:
            texts.append(
                "Some observations lie where this copula has no mass, so it cannot be the true one."
            )
        tied = (ranks.high > ranks.low).mean(axis=1)
        if heavy := [
            f"{percent(share, 0)} of {name}"
            for name, share in zip(names, tied, strict=True)
            if share > 0.2
        ]:
            texts.append(
                f"Many values are tied ({listing(heavy)}). A copula is not unique for such data, "
                "and its estimates are biased."
            )
        if self.nobs < 100:
            texts.append(
                f"With only {self.nobs} observations the estimates are rough, and families are "
                "hard to tell apart."
            )
        return tuple(texts)

    def summary(self) -> str:
        """The estimates, the criteria and any warnings, as text to print."""
        shown = self.table.map(number).set_axis(["Estimate", "Std. error", "Robust s.e."], axis=1)
        lines = [
            f"{self.copula.label} copula, by {METHOD_LABELS[self.method]}",
            f"{count(self.nobs, 'observation')}, log-likelihood {self.loglik:,.3f}, AIC "
            f"{self.aic:,.2f}, BIC {self.bic:,.2f}",
            *(["", shown.to_string()] if len(shown) else []),
        ]
        return "\n".join(lines + [f"Note: {text}" for text in self.warnings])


def fitted(u: pd.DataFrame, estimator: Estimator, ranks: Ranks | None = None) -> CopulaFit:
    rows = np.ascontiguousarray(u.to_numpy().T)
    ranks = ranks or Ranks.of(rows)
    copula, converged, repaired = estimator(rows, ranks)
    return CopulaFit(copula, bool(converged), estimator, u, ranks, repaired)


def fit(
    u: FrameLike, family: str, method: str = "ml", *, rotation: int = 0, nu: float | None = None
) -> CopulaFit:
    """Fit one family to pseudo-observations.

    A family that cannot reach the sample's tau stops on its bound, and says so in `warnings`.

    Parameters
    ----------
    u : DataFrame or array
        Pseudo-observations, strictly between 0 and 1: at least 10 rows, and a column for each of 2
        to 50 series.
    family : str
        "independence", "gaussian", "student", "clayton", "gumbel", "frank", "joe", "amh" or "fgm";
        "skew-student", "bb1" or "bb7", whose tails can differ; or "vine", which needs
        pyvinecopulib.
    method : {"ml", "tau", "rho"}, default "ml"
        By likelihood, or by inverting Kendall's tau or Spearman's rho. Inversion sets the strength
        of the dependence, and leaves any shape to the likelihood.
    rotation : {0, 90, 180, 270}, default 0
        In degrees, for a family with one parameter, BB1 or BB7.
    nu : float, optional
        Fixes the Student copula's degrees of freedom, which otherwise come from the likelihood.

    Returns
    -------
    CopulaFit
        The copula, with its standard errors and warnings.

    Raises
    ------
    InputError
        If `u` is not as described, or an option does not suit the family.

    Examples
    --------
    >>> u = copula.Clayton(2).sample(1000)
    >>> round(copula.fit(u, "clayton").copula.theta)
    2
    """
    return fitted(as_uniform(u), Estimator(family, method, rotation, nu))
