"""Methods that give each position its own GARCH model, and then join them (Charpentier 7)."""

import math
from abc import abstractmethod
from collections.abc import Callable, Iterator, Sequence
from dataclasses import KW_ONLY, dataclass, field, replace
from functools import partial

import numpy as np
import pandas as pd
from scipy.special import ndtri

from .. import copula
from .._checks import check_choice
from .._errors import InputError, QuantailError
from .._format import listing
from .._notices import Notice, Rank, by_series, of_fit
from .._parallel import parallel_map
from .._types import Array, BoolArray, IntArray
from ..copula._base import MAX_DIM
from ..copula._families import FAMILIES
from ..copula._numerics import student_scores
from ..garch import Garch, GarchFit
from ..garch._rolling import Refits, Step
from ..laws import Law
from ..multivariate._scalar import estimate
from ..multivariate._scales import MAX_SERIES, as_returns
from ._garch import (
    FilteredHistorical,
    GarchMethod,
    OnModel,
    Parametric,
    ahead,
    refits,
    sound_fit,
    stale_notices,
    within_reach,
)
from ._joint import Joint
from ._links import Days, Link, Moving, Quantiles, Sampled, Spherical
from ._method import Attempt, Method, Outlook, ReadsQuantile, Shared, Windows, live, quantile_rule
from ._position import Position
from ._shapes import tail_needs

RELINK = 125  # periods between two fits of the dependence, in a backtest
ELLIPTICAL = ("gaussian", "student")
_LEAST_NU = 2.05  # scores need a variance

Laws = Callable[[], Sequence[Law]]
Linked = tuple[Link, Sequence[str]]


def _shared_days(residuals: Sequence[Array], kept: BoolArray, needed: int) -> Array:
    """A row for each day on which no price is stale. `kept` has a row for each position."""
    days = np.asarray(kept.all(axis=0))
    if days.sum() < needed:
        raise InputError(
            f"Only {days.sum():,} periods have no stale price in any position, and a joint model "
            f"needs at least {needed:,}. Leave out any series that hardly moves, such as cash."
        )
    if days.all():
        return np.array(residuals).T
    return np.array([z[days[own]] for z, own in zip(residuals, kept, strict=True)]).T


def _walk(
    run: tuple[IntArray, Refits | None], windows: int
) -> Iterator[tuple[Step | None, bool, Callable[[], Law]]]:
    """For each window, one position's step, whether its refit failed, and its law."""
    used, fits = run
    places, steps = (
        {window: i for i, window in enumerate(used.tolist())},
        fits.walk() if fits else iter(()),
    )
    for window in range(windows):
        i = places.get(window)
        yield (
            (next(steps), bool(fits.failed[i]), partial(fits.law, i))
            if fits and i is not None
            else (None, True, Law)
        )


def _called(laws: Sequence[Callable[[], Law]]) -> list[Law]:
    return [law() for law in laws]


def _moving(
    x: Array,
    scores: Callable[[Array], Array],
    nu: float = math.inf,
    quantiles: Quantiles | None = None,
) -> Linked:
    dynamics, optimum = estimate(lambda _: x, "engle", False)
    link = Moving(dynamics.run(x).states[-1], nu, quantiles, dynamics=dynamics, scores=scores)
    return link, [f"DCC: {text}" for text in optimum.warnings]


@dataclass(frozen=True)
class JointMethod(OnModel):
    """With one position there is nothing to join, and the method becomes its one-series form."""

    _has_interval = False

    @property
    @abstractmethod
    def _alone(self) -> Method: ...

    @abstractmethod
    def _link(self, z: pd.DataFrame, laws: Laws) -> Linked:
        """The dependence of the standardised residuals, and any doubts about its fit."""

    @property
    def _most(self) -> float:
        return math.inf

    def _effort(self, positions: int, horizon: int) -> float:
        return positions

    def _on(self, held: Position) -> Method:
        if len(held.weights) > self._most:
            raise InputError(
                f"{self.name} takes up to {self._most} positions, not {len(held.weights):,}."
            )
        return self if len(held.weights) > 1 else self._alone

    def _margins(self, held: Position, shared: Shared) -> tuple[list[GarchFit], pd.DataFrame]:
        def fitted() -> tuple[list[GarchFit], pd.DataFrame]:
            columns = [series for _, series in held.assets.items()]
            kept = np.array([live(series.to_numpy()) for series in columns])
            _shared_days([row[row] for row in kept], kept, self.model.min_observations)
            fits = parallel_map(lambda i: sound_fit(self.model, columns[i]), range(len(columns)))
            z = _shared_days([fit.std_residuals.to_numpy() for fit in fits], kept, 0)
            return fits, pd.DataFrame(
                z, held.assets.index[np.flatnonzero(kept.all(axis=0))], held.assets.columns
            )

        return shared.once(("margins", self.model), fitted)

    def _outlook(self, held: Position, shared: Shared) -> Outlook:
        fits, z = self._margins(held, shared)
        means, sigmas, unfolds = zip(*map(ahead, fits), strict=True)
        shocks = within_reach(z.to_numpy(), np.array(sigmas), held.assets.to_numpy())
        link, doubts = self._link(
            pd.DataFrame(shocks, z.index, z.columns), lambda: [fit.law for fit in fits]
        )
        joint = Joint(np.array(means), np.array(sigmas), link, unfolds, held.floor)
        weights = held.weights.to_numpy()
        notices = {
            str(name): [*stale_notices(series.to_numpy()), *fit._own_notices]
            for (name, series), fit in zip(held.assets.items(), fits, strict=True)
        }
        return Outlook(
            *joint.next_return(weights, quantile_rule(self)),
            volatility=joint.volatility(weights),
            notices=(*of_fit(doubts), *by_series(notices)),
            joint=joint,
        )

    def _attempts(self, windows: Windows) -> Iterator[Attempt]:
        columns = [np.ascontiguousarray(x) for x in windows.assets.T]
        runs = windows.shared.once(
            ("margins", self.model),
            lambda: [refits(self.model, replace(windows, x=x)) for x in columns],
        )
        kept, link = np.array([live(x) for x in columns]), None
        linked_at = seen = 0
        walks = zip(*(_walk(run, windows.ends.size) for run in runs), strict=True)
        for start, end, refit, parts in zip(
            windows.starts, windows.ends, windows.refit, walks, strict=True
        ):
            steps, failures, laws = zip(*parts, strict=True)
            failed = any(failures)
            try:
                if not all(steps):
                    raise QuantailError
                z = _shared_days(
                    [step.std_residuals for step in steps],
                    kept[:, start:end],
                    self.model.min_observations,
                )
            except QuantailError:
                yield Attempt(None, True)
                continue
            means, sigmas, _, unfolds = zip(*steps, strict=True)
            z = within_reach(z, np.array(sigmas), windows.assets[start:end])
            link, seen = link and link.after(z, int(kept[:, seen:end].all(axis=0).sum())), end
            if not linked_at or (refit and end - linked_at >= RELINK):
                linked_at = end
                try:
                    link = replace(self._link(pd.DataFrame(z), partial(_called, laws))[0], kept={})
                except QuantailError:
                    failed = True
            if link is None:
                yield Attempt(None, True)
                continue
            joint = Joint(np.array(means), np.array(sigmas), link, unfolds, windows.floor)
            next_return = joint.next_return(windows.weights, quantile_rule(self))
            yield Attempt(Outlook(*next_return, joint=joint), failed)


@dataclass(frozen=True)
class JointFiltered(JointMethod, ReadsQuantile):
    """Barone-Adesi, Giannopoulos and Vosper (1999)."""

    name = "Filtered historical simulation on joint days"
    description = (
        "Each position has its own GARCH model, which turns its past returns into shocks. The "
        "shocks of one day stay together, and are rescaled to each position's volatility "
        "forecast. No law is assumed, but the dependence is that of the whole past."
    )

    @property
    def label(self) -> str:
        return self._with_rule(super().label)

    def min_observations(self, level: float) -> int:
        return max(self.model.min_observations, tail_needs(level))

    @property
    def _alone(self) -> Method:
        return FilteredHistorical(self.model, quantile=self.quantile)

    def _link(self, z: pd.DataFrame, laws: Laws) -> Linked:
        return Days(z.to_numpy()), ()


@dataclass(frozen=True)
class DynamicCovariance(JointMethod):
    """Its sample and EWMA forms are the methods `Normal` and `RiskMetrics`."""

    name = "Variance-covariance by DCC"
    description = (
        "Each position has its own GARCH volatility, their correlations follow Engle's DCC "
        "model, and the law is normal. It follows the market, but its tails are too thin."
    )
    model: Garch = field(default=Garch())

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.model.law != "normal":
            raise InputError(
                "The variance-covariance method takes a normal law. For another, use "
                "CopulaMonteCarlo(dynamic=True)."
            )

    @property
    def _alone(self) -> Method:
        return Parametric(self.model)

    @property
    def _most(self) -> float:
        return MAX_SERIES

    def _effort(self, positions: int, horizon: int) -> float:
        return positions**2

    def _link(self, z: pd.DataFrame, laws: Laws) -> Linked:
        return _moving(as_returns(z, 1, "DCC").to_numpy(), np.asarray)


@dataclass(frozen=True)
class CopulaMonteCarlo(JointMethod):
    """`family` is that of a copula, or "vine".

    With `dynamic`, a Gaussian or Student copula's correlations follow DCC.
    """

    name = "Copula Monte Carlo"
    description = (
        "Each position has its own GARCH model and law, and a copula joins their shocks. The "
        "figures are read from simulated paths. It follows the market and allows for joint "
        "crashes, and is as good as the fit of those laws."
    )
    _always_simulates = True
    family: str = "student"
    _: KW_ONLY
    dynamic: bool = False

    def __post_init__(self) -> None:
        super().__post_init__()
        check_choice(
            "The family of a dynamic copula" if self.dynamic else "family",
            self.family,
            ELLIPTICAL if self.dynamic else [*FAMILIES, "vine"],
        )

    @property
    def label(self) -> str:
        title = FAMILIES[self.family].title if self.family in FAMILIES else "vine"
        return f"Monte Carlo by the {'dynamic ' * self.dynamic}{title} copula on {self.model.label}"

    @property
    def _alone(self) -> Method:
        return Parametric(self.model)

    @property
    def _most(self) -> float:
        return MAX_DIM

    def _effort(self, positions: int, horizon: int) -> float:
        return positions * (
            40 * positions
            if self.family == "vine"
            else positions
            if self.dynamic and horizon > 1
            else 1
        )

    def _link(self, z: pd.DataFrame, laws: Laws) -> Linked:
        """On ranks. Inverting tau is as fast for 50 positions as the likelihood is for a few."""
        u = copula.pseudo_observations(as_returns(z, 1, "A dynamic copula") if self.dynamic else z)
        fit = copula.fit(u, self.family, "tau" if self.family in ELLIPTICAL else "ml")
        found, doubts = fit.copula, [f"Copula: {text}" for text in fit.warnings]
        if not isinstance(found, copula.Gaussian | copula.Student):
            return Sampled(found, Quantiles.of(laws()), np.corrcoef(z.to_numpy().T)), doubts
        nu = max(getattr(found, "nu", math.inf), _LEAST_NU)
        if not self.dynamic:
            return Spherical(found.matrix, nu, Quantiles.of(laws(), nu)), doubts
        ordered, places = np.sort(z.to_numpy(), axis=0).T, np.sort(u.to_numpy(), axis=0).T

        def scores(rows: Array) -> Array:
            """By where each residual falls among those of the fit."""
            p = np.array([np.interp(*one) for one in zip(rows.T, ordered, places, strict=True)]).T
            return unit_scores(p, nu)

        link, more = _moving(scores(z.to_numpy()), scores, nu, Quantiles.of(laws(), nu))
        return link, [*doubts, *more]


def unit_scores(p: Array, nu: float) -> Array:
    """Quantiles of the normal or Student law with unit variance."""
    normal = np.asarray(ndtri(p), np.float64)
    return normal if math.isinf(nu) else student_scores(nu, normal) * math.sqrt(1 - 2 / nu)


def joint_stand_in(method: Method, held: Position) -> Outlook | None:
    """The joint filtered outlook, if a long position has run away under a one-series GARCH method.

    Such a method turns that position's vast gains into losses of more than it is worth.
    """
    if not (isinstance(method, GarchMethod) and held.runaway.iloc[-1].any()):
        return None
    try:
        joint = JointFiltered(method.model, quantile=quantile_rule(method))
        outlook = joint._outlook(held, Shared())
    except QuantailError:
        return None
    names = listing(list(held.runaway.columns[held.runaway.iloc[-1]]), 3)
    text = (
        f"The volatility of {names} is so high that a model of the whole portfolio would have it "
        "lose more than it is worth. These figures come from a model of each position instead, "
        "and are rough."
    )
    return replace(outlook, notices=(Notice(Rank.MODEL, text), *outlook.notices))
