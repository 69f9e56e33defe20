"""Series that each have their own model, with a copula joining their shocks (Girard chapter 5)."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field, replace
from functools import partial

import numpy as np
import pandas as pd

from .._calendar import future_index
from .._checks import as_frame, check_choice, check_simulation, generator
from .._display import Displayed
from .._errors import InputError
from .._format import listing
from .._parallel import parallel_map
from .._types import Array, FrameLike, Progress
from ..arima import Arima, ArimaFit
from ..garch import Garch, GarchFit
from . import _margins
from ._base import MAX_DIM, Copula
from ._conditional import Conditional
from ._estimate import Estimator
from ._fit import CopulaFit, fitted, suited
from ._margins import Margin
from ._one_step import MOST_SERIES, OneStepFit, one_step
from ._ranks import Ranks, pseudo_observations
from ._select import select

Model = Garch | Arima | None
_MIN_OBSERVATIONS = 20


def _margin_effect(
    margins: Sequence[Margin], rows: Array, scores: Callable[[Array], Array]
) -> Array:
    def total(j: int, u: Array) -> Array:
        return scores(np.vstack([rows[:j], u, rows[j + 1 :]])).sum(axis=0)

    effects = [margin.effect(partial(total, j)) for j, margin in enumerate(margins)]
    return np.sum(np.broadcast_arrays(*effects), axis=0)


@dataclass(frozen=True, eq=False)
class LinkedFit(Displayed):
    """A fitted model for each series, and the copula that joins their shocks.

    Attributes
    ----------
    model : Linked
        The specification.
    dependence : CopulaFit
        The copula's fit to `u`, the shocks on the uniform scale.
    """

    model: "Linked"
    dependence: CopulaFit
    _margins: Mapping[str, Margin] = field(repr=False)

    @property
    def margins(self) -> dict[str, ArimaFit | GarchFit]:
        """Each series' own fit, by name."""
        return {name: margin.fit for name, margin in self._margins.items()}

    @property
    def copula(self) -> Copula:
        """The fitted copula."""
        return self.dependence.copula

    @property
    def u(self) -> pd.DataFrame:
        """The shocks on the uniform scale, a column for each series."""
        return self.dependence._u.copy()

    @property
    def std_residuals(self) -> pd.DataFrame:
        """Each series' residuals over their volatility."""
        return pd.DataFrame(
            {name: margin.shocks for name, margin in self._margins.items()},
            self.dependence._u.index,
        )

    @property
    def loglik(self) -> float:
        """Of the margins and the copula together.

        It is a true likelihood only with transform="laws".
        """
        return self.dependence.loglik + sum(fit.loglik for fit in self.margins.values())

    @property
    def warnings(self) -> tuple[str, ...]:
        """Sentences to show wherever this fit is shown: the copula's, then the margins'."""
        own = (f"{name}: {text}" for name, fit in self.margins.items() for text in fit.warnings)
        return (*self.dependence.warnings, *own)

    def with_copula(self, family: str, rotation: int = 0) -> "LinkedFit":
        """The same margins under another family.

        Parameters
        ----------
        family : str
            As for `copula.fit`.
        rotation : {0, 90, 180, 270}, default 0
            In degrees, for a family with one parameter, BB1 or BB7.

        Returns
        -------
        LinkedFit
            In which only the copula is fitted again.

        Raises
        ------
        InputError
            If the family is unknown, or does not take this rotation or so many series.
        """
        model = replace(self.model, family=family, rotation=rotation)
        return model._joined(self._margins, self.dependence._u, None)

    def one_step(self, *, progress: Progress | None = None) -> OneStepFit:
        """Estimate the margins and the copula together, by their joint likelihood.

        The shocks follow the fitted laws, whatever `transform` and `method` are. One step is the
        more precise if the whole model is right; if the copula is wrong, it distorts the margins.

        Parameters
        ----------
        progress : callable, optional
            Called with the steps done and a guess at their total.

        Returns
        -------
        OneStepFit
            With the two-step estimates beside its own.

        Raises
        ------
        InputError
            For a vine, more than 5 series, or two with nearly the same or opposite ranks.

        Examples
        --------
        >>> returns = data.sample("eustockmarkets").returns()[["DAX", "CAC"]][:300]
        >>> joint = copula.Linked(arima.Arima((1, 0, 0)), "frank").fit(returns).one_step()
        >>> joint.loglik > joint.two_step_loglik
        True
        """
        if self.copula.name == "vine" or self.copula.dim > MOST_SERIES:
            raise InputError(
                f"The one-step likelihood takes at most {MOST_SERIES} series, and no vine."
            )
        by_laws = {name: Margin(fit, ranked=False) for name, fit in self.margins.items()}
        u = pd.DataFrame({name: margin.cdf(margin.shocks) for name, margin in by_laws.items()})
        two_step = fitted(u, replace(self.dependence._estimator, method="ml"))
        if twins := two_step._twins:
            raise InputError(
                f"{twins[0]} have the same or opposite ranks, or nearly: their joint likelihood "
                "has no maximum."
            )
        return one_step(self.margins, two_step.copula, progress)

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
            For each series, a row for each period ahead and a column for each joint path, in the
            units of the data.

        Raises
        ------
        InputError
            If the horizon or the number of paths is out of range, or they need over 50 million
            draws.
        """
        check_simulation(horizon, paths, self.copula.dim)
        return self._paths(
            self.copula.sample(horizon * paths, generator(seed)).reshape(paths, horizon, -1)
        )

    def _paths(self, u: Array) -> dict[str, pd.DataFrame]:
        """From uniforms of shape (paths, horizon, series)."""
        index = future_index(self.dependence._u.index, u.shape[1])
        return {
            name: pd.DataFrame(
                margin.unfold(margin.quantile(u[:, :, j].ravel()).reshape(u.shape[:2])).T, index
            )
            for j, (name, margin) in enumerate(self._margins.items())
        }

    def conditional(self, target: str, given: str) -> Conditional:
        """The law of one series in the next period, given another's value in that period.

        Parameters
        ----------
        target, given : str
            The series to forecast, and the one that is taken as known.

        Returns
        -------
        Conditional
            It gives forecasts and CoVaR.

        Raises
        ------
        InputError
            If a name is unknown, the two are the same, or the copula is a vine.
        """
        names = list(self._margins)
        for name in (target, given):
            check_choice("The series", name, names)
        pair = self.copula.pair(names.index(given), names.index(target))
        gaussian = fitted(
            self.dependence._u[[given, target]], Estimator("gaussian", self.dependence.method)
        ).copula
        return Conditional(
            target, given, pair, gaussian, self._margins[target], self._margins[given]
        )

    def summary(self) -> str:
        """Each series' model, the copula's estimates and any warnings, as text to print."""
        margins = [f"{name}: {fit.model.label}" for name, fit in self.margins.items()]
        notes = [f"Note: {text}" for text in self.warnings[len(self.dependence.warnings) :]]
        return "\n".join([*margins, self.dependence.summary(), *notes])


@dataclass(frozen=True)
class Linked:
    """A model for each series, and a copula that joins their shocks.

    Parameters
    ----------
    margin : Garch, Arima or a tuple of them, optional
        One model for every series, or one for each in column order. None chooses a small ARMA model
        by BIC or, if there are ARCH effects, an ARMA-GARCH model.
    family : str, optional
        As for `copula.fit`. By default, BIC chooses one.
    rotation : {0, 90, 180, 270}, default 0
        In degrees. It needs a family with one parameter, BB1 or BB7.
    transform : {"ranks", "laws"}, default "ranks"
        Takes the standardised residuals to uniforms by their ranks or by the fitted laws. With
        "ml", these are the pseudo-likelihood and the two-step likelihood.
    method : {"ml", "tau", "rho"}, default "ml"
        How the copula is estimated. "ml" gives way to "tau" if over 30% of a series' shocks are
        equal.

    Raises
    ------
    InputError
        If an option is unknown, or an ARMA margin has a difference or a transformation.

    Examples
    --------
    >>> returns = data.sample("eustockmarkets").returns()[["DAX", "CAC"]][:500]
    >>> fit = copula.Linked(garch.Garch(), "student").fit(returns)
    >>> round(fit.copula.tau, 1)
    0.4
    """

    margin: Model | tuple[Model, ...] = None
    family: str | None = None
    _: KW_ONLY
    rotation: int = 0
    transform: str = "ranks"
    method: str = "ml"

    def __post_init__(self) -> None:
        if isinstance(self.margin, list):
            object.__setattr__(self, "margin", tuple(self.margin))
        for model in self.margin if isinstance(self.margin, tuple) else [self.margin]:
            _margins.check_model(model)
        check_choice("transform", self.transform, ["ranks", "laws"])
        if self.rotation and self.family is None:
            raise InputError("A rotation needs a family.")
        Estimator(self.family or "clayton", self.method, self.rotation)

    def _joined(
        self, margins: Mapping[str, Margin], u: pd.DataFrame, progress: Progress | None
    ) -> LinkedFit:
        if self.family is None:
            dependence = select(u, method=self.method, progress=progress).best
        else:
            ranks = Ranks.of(u.to_numpy().T)
            method = self.method if self.family == "vine" else suited(self.method, ranks)
            dependence = fitted(u, Estimator(self.family, method, self.rotation), ranks)
        if self.transform == "laws":
            effect = partial(_margin_effect, list(margins.values()), dependence._rows)
            dependence = replace(dependence, _margins=effect)
        return LinkedFit(self, dependence, margins)

    def fit(self, returns: FrameLike, *, progress: Progress | None = None) -> LinkedFit:
        """Fit each series' model, and then the copula.

        Parameters
        ----------
        returns : DataFrame or array
            A column for each of 2 to 50 series, oldest first, in any unit. It needs at least 20
            rows, or 100 for a GARCH margin. Missing values are an error.
        progress : callable, optional
            Called with the steps done and their total.

        Returns
        -------
        LinkedFit
            In the units of `returns`.

        Raises
        ------
        InputError
            If the data are not as described, or the margins are not one for each series.
        """
        frame = as_frame(returns, _MIN_OBSERVATIONS, "A linked model", MAX_DIM)
        names = list(frame.columns)
        models = self.margin if isinstance(self.margin, tuple) else (self.margin,) * len(names)
        if len(models) != len(names):
            raise InputError(
                f"There are {len(models)} margins for {len(names)} series: {listing(names)}."
            )

        ranked = self.transform == "ranks"

        def fit_one(j: int) -> Margin:
            model, series = models[j], frame.iloc[:, j]
            if isinstance(model, Garch):
                return Margin(model.fit(series), ranked)
            # By row number, or an ARMA fit would open a gap at each skipped date.
            rows = series.reset_index(drop=True)
            fit = model.fit(rows) if model else _margins.automatic(rows)
            return Margin(fit.model.fit(series) if isinstance(fit, GarchFit) else fit, ranked)

        margins = dict(zip(names, parallel_map(fit_one, range(len(names)), progress), strict=True))
        if ranked:
            u = pseudo_observations(
                pd.DataFrame({name: m.shocks for name, m in margins.items()}, frame.index)
            )
        else:
            u = pd.DataFrame({name: m.cdf(m.shocks) for name, m in margins.items()}, frame.index)
        return self._joined(margins, u, progress)
