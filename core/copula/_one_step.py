"""The margins and the copula estimated together, beside the two steps (Girard 5.3)."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from .._display import Displayed
from .._errors import InputError
from .._maximum import Bound, Estimated, Problem
from .._types import Array, Progress
from ..arima import ArimaFit
from ..arima.internal import AR_LIMIT
from ..garch import GarchFit
from ..laws import Normal
from ._base import Copula
from ._estimate import limits_of, with_values
from ._families import Independence
from ._margins import Margin

MOST_SERIES = 5
_ROOM = 2e-7  # below an upper limit, for the step that a slope takes


class _Part(NamedTuple):
    """One series or the copula: where its free parameters start, and their bounds."""

    start: Array
    bounds: list[Bound]


def _between(place: int, low: float, high: float, message: str) -> list[Bound]:
    return [Bound({place: 1}, low, message), Bound({place: -1}, _ROOM - high, message)]


def _margin_part(name: str, fit: ArimaFit | GarchFit) -> _Part:
    if isinstance(fit, GarchFit):
        layout = fit._layout
        bounds = [
            Bound(dict(enumerate(row.tolist())), limit, f"{name}: {bound.message}")
            for row, limit, bound in zip(layout.rows, layout.limits, layout.bounds, strict=True)
        ]
        return _Part(fit._free, bounds)
    start, bounds = fit._point, []
    for place, is_ar in enumerate(fit.model._orders.is_ar, fit._slopes.size):
        reach = AR_LIMIT if is_ar else 1.0
        start[place] = min(start[place], reach - _ROOM)
        bounds += _between(place, -reach, reach, f"{name}: a root is on the unit circle.")
    return _Part(start, bounds)


def _inverting_nu(copula: Copula, values: Array) -> Array:
    """Between parameters and free ones, in either direction: the search moves 1 / nu."""
    return np.divide(1, values, out=values.astype(float), where=copula.params.index == "nu")


def _copula_part(copula: Copula) -> _Part:
    ends = np.sort([_inverting_nu(copula, side) for side in limits_of(copula)], axis=0)
    start = np.clip(_inverting_nu(copula, copula.params.to_numpy()), ends[0], ends[1] - _ROOM)
    bounds = []
    for place, (name, low, high) in enumerate(zip(copula.params.index, *ends, strict=True)):
        bounds += _between(place, low, high, f"The copula's {name} is on its bound.")
    return _Part(start, bounds)


def _garch_at(fit: GarchFit, free: Array) -> GarchFit:
    return replace(fit, _theta=fit._layout.rescaled(fit._layout.theta(free), fit._scale))


def _margin_terms(fit: ArimaFit | GarchFit, free: Array) -> tuple[Array, Array]:
    """Each observation's log-density, and its value on the uniform scale."""
    if isinstance(fit, GarchFit):
        fit = _garch_at(fit, free)
        shocks, volatility = fit._shocks, fit.volatility.to_numpy()
    else:
        shocks, volatility = fit._standardised_at(free)
    law = fit.law if isinstance(fit, GarchFit) else Normal()
    return law.logpdf(shocks) - np.log(volatility), Margin(fit, ranked=False).cdf(shocks)


@dataclass(frozen=True, eq=False)
class _Likelihood:
    """The free parameters are those of each series in turn, and then the copula's."""

    fits: Mapping[str, ArimaFit | GarchFit]
    copula: Copula
    edges: list[int]
    # A slope moves one series at a time, so the others' terms are kept.
    kept: dict[tuple[str, bytes], tuple[Array, Array]] = field(default_factory=dict)

    def _copula_at(self, free: Array) -> Copula:
        if isinstance(self.copula, Independence):
            return self.copula
        return with_values(self.copula, _inverting_nu(self.copula, free))

    def _kept_terms(self, name: str, free: Array) -> tuple[Array, Array]:
        key = name, free.tobytes()
        is_kept = key in self.kept
        self.kept[key] = self.kept.pop(key) if is_kept else _margin_terms(self.fits[name], free)
        if len(self.kept) > 2 * len(self.fits):
            del self.kept[next(iter(self.kept))]
        return self.kept[key]

    def terms(self, free: Array) -> Array:
        *own, shared = np.split(free, self.edges)
        try:
            logs, u = zip(*map(self._kept_terms, self.fits, own), strict=True)
            copula = self._copula_at(shared)
        except InputError:  # such as a matrix that is not positive definite
            return np.array([-math.inf])
        return np.asarray(sum(logs) + copula._logpdf(copula._turned(np.array(u))))

    def publish(self, free: Array) -> dict[str, float]:
        *own, shared = np.split(free, self.edges)
        params: dict[str, float] = {}
        for (series, fit), part in zip(self.fits.items(), own, strict=True):
            values = (
                _garch_at(fit, part).params if isinstance(fit, GarchFit) else fit._published(part)
            )
            names = (f"{series}: {name}" for name in fit.params.index)
            params |= dict(zip(names, values, strict=True))
        values = _inverting_nu(self.copula, shared)
        return params | dict(zip(self.copula.params.index, values, strict=True))


@dataclass(frozen=True, eq=False)
class OneStepFit(Displayed, Estimated):
    """Margins and a copula estimated together, as `LinkedFit.one_step` gives them.

    `params` names a margin's parameter after its series, as in "DAX: omega".

    Attributes
    ----------
    copula : Copula
        The family at the joint estimates.
    nobs : int
        The number of periods.
    loglik : float
        The joint log-likelihood at its maximum.
    two_step : Series
        The same parameters, from each series' own likelihood and then the copula's.
    two_step_loglik : float
        The joint log-likelihood at those.
    """

    copula: Copula
    nobs: int
    loglik: float
    two_step: pd.Series = field(repr=False)
    two_step_loglik: float

    @property
    def n_params(self) -> int:
        """The number of estimated parameters, in the margins and the copula."""
        return self._optimum.free.size

    @property
    def table(self) -> pd.DataFrame:
        """For each parameter: `two_step`, the joint `estimate` and its robust `std_error`."""
        return pd.concat([self.two_step, self.params, self.std_errors], axis=1)

    @property
    def warnings(self) -> tuple[str, ...]:
        """Sentences to show wherever this fit is shown."""
        return self._own_warnings

    def summary(self) -> str:
        """The estimates, the criteria and any warnings, as text to print."""
        title = (
            f"{self.copula.label} copula and its margins in one step, which raises the "
            f"log-likelihood by {self.loglik - self.two_step_loglik:,.3f}"
        )
        return self._summary(title, self.nobs, self.loglik, self.warnings)


def one_step(
    fits: Mapping[str, ArimaFit | GarchFit], copula: Copula, progress: Progress | None
) -> OneStepFit:
    """From the two-step estimates."""
    parts = [*(_margin_part(name, fit) for name, fit in fits.items()), _copula_part(copula)]
    firsts = np.cumsum([0, *(part.start.size for part in parts[:-1])]).tolist()
    bounds = [
        bound._replace(weights={first + place: weight for place, weight in bound.weights.items()})
        for first, part in zip(firsts, parts, strict=True)
        for bound in part.bounds
    ]
    model = _Likelihood(fits, copula, firsts[1:])
    problem = Problem(model.terms, model.publish, bounds)
    start = np.concatenate([part.start for part in parts])
    optimum = problem.solve([start], progress=progress)
    return OneStepFit(
        model._copula_at(optimum.free[firsts[-1] :]),
        model.terms(start).size,
        problem.total(optimum.free),
        pd.Series(model.publish(start), name="two_step"),
        problem.total(start),
        _optimum=optimum,
    )
