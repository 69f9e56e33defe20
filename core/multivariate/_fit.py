"""What every covariance model gives: its path, forecasts, simulations and a filter."""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from .._cached import cached_property
from .._calendar import future_index
from .._checks import MAX_HORIZON, check_choice, check_count, check_simulation, generator
from .._display import Displayed
from .._errors import InputError
from .._format import label, listing
from .._maximum import Estimated
from .._types import Array, FrameLike
from ..garch import GarchFit
from ..garch.internal import WILD_SHOCK
from ._dynamics import Dynamics, Run, Symmetric, deviations, normalised
from ._scales import Scales, level_columns
from ._skewed import SkewedShocks, Standardised

if TYPE_CHECKING:
    from ._models import CovarianceModel


@dataclass(frozen=True, eq=False)
class Moments(Displayed):
    """Conditional means and covariances, period by period, in the units of the data.

    Attributes
    ----------
    mean : DataFrame
        A row for each period and a column for each series.
    covariance : array of shape (periods, series, series)
        For each row of `mean`, the covariance matrix of that period alone.
    """

    mean: pd.DataFrame
    covariance: Array = field(repr=False)

    @cached_property
    def correlation(self) -> Array:
        """The correlation matrices, of shape (periods, series, series)."""
        return normalised(self.covariance)

    @property
    def volatility(self) -> pd.DataFrame:
        """Each series' standard deviation in each period, not annualised."""
        return pd.DataFrame(deviations(self.covariance), self.mean.index, self.mean.columns)

    def pair(self, first: str, second: str) -> pd.Series:
        """The correlation of two series.

        Parameters
        ----------
        first, second : str
            Their names.

        Returns
        -------
        Series
            On the dates of `mean`.

        Raises
        ------
        InputError
            If a name is unknown.
        """
        names = list(self.mean.columns)
        for name in (first, second):
            check_choice("The series", name, names)
        both = [names.index(first), names.index(second)]
        correlations = normalised(self.covariance[:, both][:, :, both])[:, 0, 1]
        return pd.Series(correlations, self.mean.index, name="correlation")

    def at(self, date: object) -> pd.DataFrame:
        """The correlation matrix of the last row on or before a date.

        Parameters
        ----------
        date : str, Timestamp or int
            A date or, for undated data, a row's label.

        Returns
        -------
        DataFrame
            With a row and a column for each series.

        Raises
        ------
        InputError
            If there is no such row.
        """
        try:
            row = int(self.mean.index.slice_locs(end=date)[1]) - 1
        except (TypeError, ValueError, KeyError):
            row = -1
        if row < 0:
            raise InputError(f"There is no row on or before {date!r}.")
        return pd.DataFrame(normalised(self.covariance[row]), self.mean.columns, self.mean.columns)


@dataclass(frozen=True, eq=False)
class FilteredCovariance(Displayed):
    """A covariance model run over data, with its parameters fixed.

    Each period's figures are given the periods before it, and in the units of the data.

    Attributes
    ----------
    model : CovarianceModel
        The specification.
    nobs : int
        The number of periods.
    """

    model: "CovarianceModel"
    nobs: int
    _scales: Scales = field(repr=False)
    _dynamics: Dynamics = field(repr=False)
    _shocks: Symmetric | SkewedShocks = field(repr=False)

    @cached_property
    def _run(self) -> Run:
        return self._dynamics.run(self._scales.x)

    def _moments(self, means: Array, sigmas: Array, matrices: Array, index: pd.Index) -> Moments:
        scales = self._scales
        return Moments(
            pd.DataFrame(scales.centre + means @ scales.mixing.T, index, scales.names),
            scales.covariances(sigmas, matrices),
        )

    @cached_property
    def path(self) -> Moments:
        """The means and covariances of each period, given the periods before it."""
        scales, rows = self._scales, slice(-self.nobs, None)
        matrices = self._dynamics.matrices(
            self._dynamics.run(scales.x, keep=True).states[:-1][rows]
        )
        return self._moments(scales.means[rows], scales.sigmas[rows], matrices, scales.index[rows])

    @property
    def std_residuals(self) -> pd.DataFrame:
        """Each series' residual over its own volatility. They are still correlated."""
        scales = self._scales
        return self.path.volatility.rdiv((scales.sigmas * scales.x)[-self.nobs :] @ scales.mixing.T)

    @cached_property
    def loglik(self) -> float:
        """Of all the series together, constants included."""
        scales = self._scales
        if isinstance(self._shocks, SkewedShocks):
            terms = self._shocks.terms(Standardised.of(self._dynamics, scales.x))
        else:
            terms = self._run.terms(self._shocks.nu)
        terms = terms - np.log(scales.sigmas).sum(axis=1) - np.linalg.slogdet(scales.mixing)[1]
        return float(terms[-self.nobs :].sum())

    def forecast(self, horizon: int = 10) -> Moments:
        """The expected means and covariances after the end of the data.

        Parameters
        ----------
        horizon : int, default 10
            Periods ahead, from 1 to 1,000.

        Returns
        -------
        Moments
            Of each period alone, dated by the period that it is for.

        Raises
        ------
        InputError
            If the horizon is out of range.
        """
        check_count("The horizon", horizon, 1, MAX_HORIZON)
        scales = self._scales
        matrices = self._dynamics.forecast(self._run.states[-1], scales.x, self._shocks, horizon)
        return self._moments(*scales.ahead(horizon), matrices, future_index(scales.index, horizon))

    def simulate(
        self, horizon: int, paths: int = 1000, *, seed: int | np.random.Generator = 0
    ) -> dict[str, pd.DataFrame]:
        """Joint paths of the series, from the end of the data.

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
            For each series, a row for each period ahead and a column for each joint path.

        Raises
        ------
        InputError
            If the horizon or the number of paths is out of range, or they need over 50 million
            draws.
        """
        check_simulation(horizon, paths, len(self._scales.names))
        x, _ = self._dynamics.draw(
            self._run.states[-1], self._scales.x, self._shocks, horizon, paths, generator(seed)
        )
        return self._scales.unfold(x)

    def filter(self, data: FrameLike) -> "FilteredCovariance":
        """Carry on over the observations that follow these, with the same parameters.

        Parameters
        ----------
        data : DataFrame or array
            New rows of the same series, in the same units. A frame's columns are matched by name.

        Returns
        -------
        FilteredCovariance
            Over the new rows alone.

        Raises
        ------
        InputError
            If a series is lacking or has missing values, or the dates do not follow these.
        """
        scales = self._scales.extended(data)
        return FilteredCovariance(
            self.model, len(scales.x) - len(self._scales.x), scales, self._dynamics, self._shocks
        )


@dataclass(frozen=True, eq=False)
class CovarianceFit(FilteredCovariance, Estimated):
    """A fitted covariance model, with its path, forecasts and simulations.

    `params` are those of the joint model, and `margins` the GARCH fits under it.

    Attributes
    ----------
    model : CovarianceModel
        The specification.
    nobs : int
        The number of periods.
    """

    _moments_used: int = field(repr=False)

    @property
    def margins(self) -> dict[str, GarchFit]:
        """The GARCH fit of each series or component, by name. EWMA and BEKK have none."""
        return dict(self._scales.fits)

    @property
    def n_params(self) -> int:
        """Everything that was estimated: margins, means and targets too."""
        in_margins = sum(fit.n_params for fit in self.margins.values())
        return self._optimum.free.size + self._moments_used + in_margins

    def _data_warnings(self) -> list[str]:
        """About the data, whatever the model."""
        scales, texts = self._scales, []
        residuals = pd.DataFrame(
            (scales.sigmas * scales.x) @ scales.mixing.T, scales.index, scales.names
        )
        if levels := level_columns(residuals):
            texts.append(
                f"The values of {listing(levels)} look like prices or levels. These models are "
                "meant for returns."
            )
        for name, sizes in self.std_residuals.abs().items():
            if sizes.max() > WILD_SHOCK:
                texts.append(
                    f"{name} moved by {sizes.max():,.0f} times its volatility on "
                    f"{label(sizes.idxmax())}. If that is a wrong price, mend it: it weakens the "
                    "correlations and blinds the tests."
                )
        links = np.abs(np.triu(np.corrcoef(residuals.to_numpy().T), 1))
        if links.max() > 0.999:
            twins = [scales.names[int(j)] for j in np.unravel_index(links.argmax(), links.shape)]
            texts.append(
                f"{listing(twins)} are nearly the same series, so what moves between them may be "
                "only rounding."
            )
        return texts

    @cached_property
    def warnings(self) -> tuple[str, ...]:
        """Sentences to show wherever this fit is shown."""
        few, size = [], len(self._scales.names)
        if self.nobs < max(250, 10 * size):
            few.append(f"With {self.nobs} periods for {size} series, the estimates are rough.")
        return (
            *self._own_warnings,
            *few,
            *self._data_warnings(),
            *(f"{name}: {text}" for name, fit in self.margins.items() for text in fit.warnings),
        )

    def summary(self) -> str:
        """The estimates, the criteria and any warnings, as text to print."""
        return self._summary(self.model.label, self.nobs, self.loglik, self.warnings)
