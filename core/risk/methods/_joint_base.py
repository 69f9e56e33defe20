"""What is shared by the methods that give each position its own GARCH model (Charpentier 7)."""

import math
from abc import abstractmethod
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import ClassVar

import numpy as np
import pandas as pd

from ..._errors import InputError, QuantailError
from ..._notices import by_series, of_fit
from ..._parallel import parallel_map
from ..._types import Array, BoolArray, IntArray
from ...garch import GarchFit
from ...garch.internal import Refits, Step
from ...laws import Law
from ...multivariate.internal import estimate
from .._position import Position, is_cash
from ._base import Attempt, Method, Outlook, Shared, Windows, live, quantile_rule
from ._garch_base import OnModel, ahead, asset_fit, refits, stale_notices, within_reach
from ._joint import Joint
from ._links import Link, Moving, Quantiles
from ._parametric import Parametric

RELINK = 125  # periods between two fits of the dependence, in a backtest

Laws = Callable[[], Sequence[Law]]
Linked = tuple[Link, Sequence[str]]


def _shared_days(residuals: Sequence[Array], kept: BoolArray, needed: int) -> Array:
    """A row for each day on which no price is stale. `kept` has a row for each position."""
    days = np.asarray(kept.all(axis=0))
    if days.sum() < needed:
        raise InputError(
            f"Only {days.sum():,} periods have no stale price in any position, and a joint model "
            f"needs at least {needed:,}. Leave out any series that hardly moves."
        )
    if days.all():
        return np.array(residuals).T
    return np.array([z[days[own]] for z, own in zip(residuals, kept, strict=True)]).T


def _walk(
    run: tuple[IntArray, Refits | None], windows: int
) -> Iterator[tuple[Step | None, bool, Callable[[], Law]]]:
    """For each window, one position's step, whether its refit failed, and its law."""
    used, fits = run
    places = {window: i for i, window in enumerate(used.tolist())}
    steps = fits.walk() if fits else iter(())
    for window in range(windows):
        if fits and (i := places.get(window)) is not None:
            yield next(steps), bool(fits.failed[i]), partial(fits.law, i)
        else:
            yield None, True, Law


def _called(laws: Sequence[Callable[[], Law]]) -> list[Law]:
    return [law() for law in laws]


def dcc_link(
    x: Array,
    scores: Callable[[Array], Array],
    nu: float = math.inf,
    quantiles: Quantiles | None = None,
) -> Linked:
    build, optimum = estimate(x, "engle", False)
    dynamics = build(optimum.free)
    link = Moving(dynamics.run(x).states[-1], nu, quantiles, dynamics=dynamics, scores=scores)
    return link, [f"DCC: {text}" for text in optimum.warnings]


@dataclass(frozen=True)
class JointMethod(OnModel):
    """With one position there is nothing to join, and the method becomes its one-series form."""

    _has_interval = False
    _most_positions: ClassVar[float] = math.inf

    @property
    def _alone(self) -> Method:
        return Parametric(self.model)

    @abstractmethod
    def _link(self, z: pd.DataFrame, laws: Laws) -> Linked:
        """The dependence of the standardised residuals, and any warnings about its fit."""

    def _effort(self, positions: int, horizon: int) -> float:
        return positions

    def _on(self, position: Position) -> Method:
        positions = int(np.sum(~position.cash))
        if positions > self._most_positions:
            raise InputError(
                f"{self.name} takes up to {self._most_positions} positions, not {positions:,}."
            )
        return self if positions > 1 else self._alone

    def _margins(self, position: Position, shared: Shared) -> tuple[list[GarchFit], pd.DataFrame]:
        def fitted() -> tuple[list[GarchFit], pd.DataFrame]:
            columns = [series for _, series in position.assets.items()]
            kept = np.array([live(series.to_numpy()) for series in columns])
            _shared_days([row[row] for row in kept], kept, self.model.min_observations)
            fits = parallel_map(partial(asset_fit, self.model), columns)
            z = _shared_days([fit.std_residuals.to_numpy() for fit in fits], kept, 0)
            return fits, pd.DataFrame(
                z, position.assets.index[np.flatnonzero(kept.all(axis=0))], position.assets.columns
            )

        return shared.once(("margins", self.model), fitted)

    def _outlook(self, position: Position, shared: Shared) -> Outlook:
        whole, position = position, position.without_cash
        fits, z = self._margins(position, shared)
        means, sigmas, unfolds = zip(*map(ahead, fits), strict=True)
        shocks = within_reach(z.to_numpy(), np.array(sigmas), position.assets.to_numpy())
        link, warnings = self._link(
            pd.DataFrame(shocks, z.index, z.columns), lambda: [fit.law for fit in fits]
        )
        joint = Joint(np.array(means), np.array(sigmas), link, unfolds, position.floor)
        joint = joint.with_cash(whole.cash, whole.assets.to_numpy()[-1])
        weights = whole.weights.to_numpy()
        notices = {
            str(name): [*stale_notices(series.to_numpy()), *fit._own_notices]
            for (name, series), fit in zip(position.assets.items(), fits, strict=True)
        }
        return Outlook(
            *joint.next_return(weights, quantile_rule(self)),
            volatility=joint.volatility(weights),
            notices=(*of_fit(warnings), *by_series(notices)),
            joint=joint,
        )

    def _attempts(self, windows: Windows) -> Iterator[Attempt]:
        cash = is_cash(windows.assets)
        assets = windows.assets[:, ~cash]
        columns = [np.ascontiguousarray(x) for x in assets.T]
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
            z = within_reach(z, np.array(sigmas), assets[start:end])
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
            joint = joint.with_cash(cash, windows.assets[-1])
            next_return = joint.next_return(windows.weights, quantile_rule(self))
            yield Attempt(Outlook(*next_return, joint=joint), failed)
