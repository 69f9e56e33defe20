"""What every dynamic copula offers, and how it compares with its static form."""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass, field
from typing import NamedTuple, Protocol

import numpy as np
import pandas as pd

from ..._calendar import future_index
from ..._checks import MAX_HORIZON, as_frame, check_count, check_simulation, generator
from ..._display import Displayed
from ..._errors import InputError
from ..._maximum import Estimated, Optimum
from ..._types import Array, FrameLike
from ...copula import CopulaFit, LinkedFit
from ...copula.internal import MAX_DIM, Estimator, as_uniform, fitted
from ...garch.internal import MIN_OBSERVATIONS


class Future(Protocol):
    """How a copula moves on from the end of its data."""

    def ahead(self, horizon: int) -> tuple[Array, Array]:
        """The expected parameter and tau."""

    def draw(self, horizon: int, paths: int, rng: np.random.Generator) -> Array:
        """Uniforms of shape (paths, horizon, series)."""


class Motion(NamedTuple):
    """Paths have a row for each period and a column for each pair.

    A description of the past has no `future`.
    """

    optimum: Optimum
    n_params: float
    parameter: Array
    tau: Array
    future: Future | None = None


@dataclass(frozen=True)
class CopulaPath(Displayed):
    """A copula through time, with a row for each period and a column for each pair.

    Attributes
    ----------
    parameter : DataFrame
        Theta, or the correlation.
    tau : DataFrame
        Kendall's tau.
    """

    parameter: pd.DataFrame
    tau: pd.DataFrame


@dataclass(frozen=True, eq=False)
class DynamicCopulaFit(Displayed, Estimated):
    """A fitted copula whose parameter moves.

    Attributes
    ----------
    model : DynamicCopula
        The specification.
    static : CopulaFit
        The same family with a constant parameter.
    loglik : float
        The log-likelihood of the copula alone, without the margins.
    """

    model: "DynamicCopula"
    static: CopulaFit
    loglik: float
    _motion: Motion = field(repr=False)
    _linked: LinkedFit | None = field(repr=False)

    @property
    def label(self) -> str:
        """The family and its dynamics, in words."""
        return f"{self.static.copula.label}, {self.model.title}"

    @property
    def nobs(self) -> int:
        """The number of periods."""
        return self.static.nobs

    @property
    def n_params(self) -> float:
        """NaN for a local likelihood."""
        return self._motion.n_params

    def _labelled(self, parameter: Array, tau: Array, index: pd.Index) -> CopulaPath:
        pairs = self.static._pair_names
        return CopulaPath(pd.DataFrame(parameter, index, pairs), pd.DataFrame(tau, index, pairs))

    @property
    def path(self) -> CopulaPath:
        """For each period given those before it, except with a local likelihood."""
        return self._labelled(self._motion.parameter, self._motion.tau, self.static._u.index)

    @property
    def beats_static(self) -> bool:
        """By BIC. A local likelihood has none: its held-out likelihood must be higher by log n."""
        if math.isfinite(self.bic):
            return self.bic < self.static.bic
        return self.loglik > self.static.loglik + math.log(self.nobs)

    @property
    def verdict(self) -> str:
        """Whether it beats the static form, in words."""
        gain = (
            f"Letting the {self.static.copula.label} copula move changes the log-likelihood by "
            f"{self.loglik - self.static.loglik:+,.1f}"
        )
        if self.beats_static:
            return f"{gain}, which is worth the added freedom."
        return f"{gain}, which is not worth the added freedom."

    @property
    def warnings(self) -> tuple[str, ...]:
        """Sentences to show wherever this fit is shown."""
        worse = []
        if math.isfinite(self.bic) and self.loglik < self.static.loglik - 5:
            worse.append(
                "This fits worse than the static form, whose dependence it cannot reach. If that "
                "is negative, use a rotation of 90 or 270."
            )
        return (
            *worse,
            *self._own_warnings,
            *(f"Static form: {text}" for text in self.static.warnings),
        )

    @property
    def _future(self) -> Future:
        if self._motion.future is None:
            raise InputError(
                "A local likelihood uses later data at each date: it describes the past, and "
                "cannot forecast."
            )
        return self._motion.future

    def forecast(self, horizon: int = 10) -> CopulaPath:
        """The expected parameter and tau after the end of the data.

        Parameters
        ----------
        horizon : int, default 10
            Periods ahead, from 1 to 1,000.

        Returns
        -------
        CopulaPath
            Dated by the period that each row is for.

        Raises
        ------
        InputError
            If the horizon is out of range, or the fit is a local likelihood.
        """
        ahead = self._future.ahead(check_count("The horizon", horizon, 1, MAX_HORIZON))
        return self._labelled(*ahead, future_index(self.static._u.index, horizon))

    def simulate(
        self, horizon: int, paths: int = 1000, *, seed: int | np.random.Generator = 0
    ) -> dict[str, pd.DataFrame]:
        """Joint paths, along which the copula moves.

        Parameters
        ----------
        horizon : int
            Periods ahead, from 1 to 1,000.
        paths : int, default 1000
            The number of joint paths.
        seed : int or Generator, default 0
            The same seed gives the same draws.

        Returns
        -------
        dict of DataFrame
            For each series, a row for each period ahead and a column for each path: of a linked
            model's series, or else uniform.

        Raises
        ------
        InputError
            If the horizon or the number of paths is out of range, or the fit is a local likelihood.
        """
        future = self._future
        check_simulation(horizon, paths, self.static.copula.dim)
        u, data = future.draw(horizon, paths, generator(seed)), self.static._u
        if self._linked:
            return self._linked._paths(u)
        return {
            name: pd.DataFrame(u[:, :, j].T, future_index(data.index, horizon))
            for j, name in enumerate(data.columns)
        }

    def summary(self) -> str:
        """The verdict, the estimates and any warnings, as text to print."""
        return self._summary(f"{self.label}\n{self.verdict}", self.nobs, self.loglik, self.warnings)


@dataclass(frozen=True)
class DynamicCopula(ABC):
    """The base of the copulas whose parameter moves, which are frozen and hashable.

    Parameters
    ----------
    family : str, default "gaussian"
        The shape of the dependence, as for `copula.fit`.
    """

    family: str = "gaussian"

    @property
    @abstractmethod
    def title(self) -> str:
        """The name of the dynamics."""

    @property
    def _estimator(self) -> Estimator:
        return Estimator(self.family)

    @abstractmethod
    def _move(self, static: CopulaFit) -> Motion: ...

    def fit(self, data: LinkedFit | FrameLike) -> DynamicCopulaFit:
        """Estimate the dynamics, and the static form to compare them with.

        Parameters
        ----------
        data : LinkedFit, DataFrame or array
            A linked model, whose shocks are used and whose margins then serve to simulate; or
            numbers strictly between 0 and 1, a column for each series. It needs at least 100 rows,
            oldest first.

        Returns
        -------
        DynamicCopulaFit
            With the path of the parameter and of tau.

        Raises
        ------
        InputError
            If the data are not as described, the series are too many for these dynamics, or two
            have nearly the same or opposite ranks.
        """
        linked, values = (data, data.u) if isinstance(data, LinkedFit) else (None, data)
        u = as_uniform(as_frame(values, MIN_OBSERVATIONS, "A dynamic copula", MAX_DIM))
        static = fitted(u, self._estimator)
        if twins := static._twins:
            raise InputError(
                f"{twins[0]} have the same or opposite ranks, or nearly: their copula cannot move."
            )
        motion = self._move(static)
        loglik = motion.optimum.problem.total(motion.optimum.free)
        return DynamicCopulaFit(self, static, loglik, motion, linked, _optimum=motion.optimum)
