"""How much of a portfolio's VaR and ES comes from each position (Euler's allocation)."""

import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np
import pandas as pd

from .._display import Displayed
from .._errors import InputError, QuantailError
from .._parallel import parallel_map
from .._types import Array, Progress
from ..garch import GarchFit
from ..risk import MonteCarlo, Normal, RiskEstimate, RiskMetrics
from ..risk.internal import (
    DEFAULT_MODEL,
    STANDARD_NORMAL,
    Days,
    Joint,
    Shared,
    Spherical,
    ahead,
    asset_fit,
    empirical_var_es,
    live,
    outlook_or_stand_in,
    quantile_rule,
    sound_fit,
    tail_needs,
    within_reach,
)

_MEASURES = ("var", "es")
_MOST_CELLS = 5_000_000

Unfold = Callable[[Array], Array]


@dataclass(frozen=True, eq=False)
class Contributions(Displayed):
    """Each position's part in the VaR and the ES, as `contributions` returns it.

    Attributes
    ----------
    var, es : float
        The portfolio's totals, as fractions of the value.
    basis : str
        A sentence that says how the totals were split.
    table : DataFrame
        By series: its `weight`, and four columns for each of var and es. `var_component` is its
        part of the total, and the parts add up to it. `var_marginal` is what one more unit of money
        in it adds. `var_incremental` is what the total would lose if it were closed. `var_alone` is
        its own figure. All but the marginal are fractions of the value.
    """

    var: float
    es: float
    basis: str
    table: pd.DataFrame = field(repr=False)

    @property
    def diversification(self) -> pd.Series:
        """For var and es, the positions' own figures less the portfolio's.

        VaR's can be negative, and so can ES's when each figure has a fit of its own.
        """
        return pd.Series(
            {
                name: float(self.table[f"{name}_alone"].to_numpy().sum()) - getattr(self, name)
                for name in _MEASURES
            }
        )


def _from_scenarios(gains: Array, level: float, rule: str) -> Array:
    """The mean loss of each column where their sum is at its VaR, and beyond it.

    One scenario would be mostly noise, so the first is a local linear regression on the total
    loss. The regressions add up to the total's on itself, which is exact.
    """
    total = gains.sum(axis=1)
    var = empirical_var_es(total, level, rule)[0]
    place = (total.size - 1) * (1 - level)
    reach = max(place, 10.0)
    near = np.argsort(total)[: math.ceil(place + reach)]
    weights = np.maximum(1 - np.abs(np.arange(near.size) - place) / reach, 0)
    weights /= weights.sum()
    centre, spread = weights @ total[near], total[near] - weights @ total[near]
    slopes = (weights * spread) @ gains[near] / (weights @ spread**2 or 1.0)
    at = -(weights @ gains[near] + slopes * (-var - centre))
    beyond = total < -var
    return np.array([at, -gains[beyond].mean(axis=0) if beyond.any() else at])


def _own_fit(returns: pd.Series) -> GarchFit | None:
    """None for cash, or for too little history."""
    try:
        return asset_fit(DEFAULT_MODEL, returns)
    except QuantailError:
        return None


def _own_fits(estimate: RiskEstimate) -> list[GarchFit | None]:
    """The estimate holds them from then on, for all else that is asked of its positions."""
    columns = [returns for _, returns in estimate._spec.held.assets.items()]
    return estimate._later.once("fits", lambda: parallel_map(_own_fit, columns))


def _own_volatility(fit: GarchFit | None, x: Array) -> tuple[float, float, Unfold, Array]:
    """A position's next mean and volatility, its paths, and its shock on each past day."""
    if fit is None:  # its returns as they were
        return 0.0, 1.0, np.asarray, x
    (mean, sigma, unfold), shocks = ahead(fit), np.zeros(x.size)
    shocks[live(x)] = within_reach(fit._shocks, sigma, x)
    return mean, sigma, unfold, shocks


def _stand_in(estimate: RiskEstimate) -> tuple[Joint, str]:
    """A joint law that agrees with a method that sees the portfolio as one series."""
    position, method = estimate._spec.held, estimate.method
    x = position.assets.to_numpy()
    zeros, ones = np.zeros(x.shape[1]), np.ones(x.shape[1])
    if isinstance(method, Normal | MonteCarlo):
        law = Joint(x.mean(axis=0), ones, Spherical(np.atleast_2d(np.cov(x.T))))
        return law, "by the sample covariance matrix"
    if isinstance(method, RiskMetrics):
        rows, weights = method._ages(position.returns.to_numpy())
        law = Joint(zeros, ones, Spherical(x[rows].T * weights @ x[rows] / weights.sum()))
        return law, "by the EWMA covariance matrix"
    if not method._follows_market:
        law = Joint(zeros, ones, Days(x))
        return law, "in the shares that the positions had in the tail of past periods"
    margins = map(_own_volatility, _own_fits(estimate), x.T)
    means, sigmas, unfolds, shocks = zip(*margins, strict=True)
    law = Joint(
        np.array(means), np.array(sigmas), Days(np.array(shocks).T), unfolds, position.floor
    )
    return law, "by each position's own current volatility, with the shocks of past periods"


def _split(
    estimate: RiskEstimate, joint: Joint, progress: Progress | None
) -> tuple[Array, Callable[[Array], tuple[float, float]]]:
    """The components under a joint law, and its VaR and ES for any weights."""
    spec, level = estimate._spec, estimate.level
    w, rule = spec.held.weights.to_numpy(), quantile_rule(estimate.method)
    if spec.simulates(estimate.method):
        rule = "linear"
        if estimate._outlook.joint is None:
            spec = replace(
                spec, paths=min(spec.paths, max(_MOST_CELLS // w.size, tail_needs(level)))
            )
        rows = spec.joint_paths(joint, progress=progress)
    elif isinstance(joint.link, Days):
        rows = spec.root_of_time * joint.on_past_days()
    else:
        sizes = w * joint.sigmas
        factors = spec.root_of_time * np.array(STANDARD_NORMAL.var_es(level))
        means = spec.root_of_time * joint.means
        parts = (
            np.outer(factors, sizes * (joint.link.covariance @ sizes)) / joint.volatility(w)
            - w * means
        )
        return parts, lambda other: tuple(factors * joint.volatility(other) - other @ means)
    parts = _from_scenarios(rows * w, level, rule)
    return parts, lambda other: empirical_var_es(rows @ other, level, rule)


def _at_most(parts: Array, alone: Array) -> Array:
    """The same total, with no part above its position's own figure if the others have room.

    Scaling to the total of another model could take it there.
    """
    excess, room = np.maximum(parts - alone, 0), np.maximum(alone - parts, 0)
    moved = min(excess.sum(), room.sum())
    if not moved > 0:
        return parts
    return np.asarray(parts + moved * (room / room.sum() - excess / excess.sum()))


def _measured_again(estimate: RiskEstimate, weights: Array) -> tuple[float, float]:
    """The VaR and ES of other weights, by a method that sees the portfolio as one series."""
    # The figures of one long position are in proportion to its size, so its own fit serves.
    one_long = np.count_nonzero(weights) == 1 and weights.sum() > 0
    size = float(weights.sum()) if one_long else 1.0
    spec = replace(estimate._spec, held=estimate._spec.held.reweighted(weights / size))
    method, shared = estimate.method._on(spec.held), Shared()
    if fit := estimate.fit:
        with suppress(QuantailError):  # the method meets it again, and may have a stand-in
            if one_long:
                shared[fit.model] = asset_fit(fit.model, spec.held.assets.iloc[:, 0])
            else:
                shared[fit.model] = sound_fit(fit.model, spec.held.returns, near=fit)
    var, es = spec.answer(method, outlook_or_stand_in(method, spec.held, shared))
    return size * var, size * es


def components(estimate: RiskEstimate) -> pd.DataFrame:
    """The var and es of each position."""
    return _components(estimate, None)[0]


def _components(
    estimate: RiskEstimate, progress: Progress | None
) -> tuple[pd.DataFrame, str, Callable[[Array], tuple[float, float]]]:
    position, totals = estimate._spec.held, np.array([estimate.var, estimate.es])

    def table(parts: Array) -> pd.DataFrame:
        return pd.DataFrame(parts.T, position.weights.index, _MEASURES)

    if joint := estimate._outlook.joint:
        parts, measure = _split(estimate, joint, progress)
        if estimate.es >= position.most_loss:  # the totals were cut to what can be lost
            parts *= (totals / parts.sum(axis=1))[:, None]
        return table(parts), "The parts come from the method's own joint law.", measure

    again = partial(_measured_again, estimate)
    if len(position.weights) == 1:
        return table(totals[:, None]), "There is one position.", again
    joint, how = _stand_in(estimate)
    parts, measure = _split(estimate, joint, None)
    sums = parts.sum(axis=1)
    usable = np.isfinite(totals) & (sums * np.sign(totals) > 0)
    parts *= (np.where(usable, totals, np.nan) / np.where(usable, sums, 1))[:, None]
    if estimate.method._follows_market and isinstance(joint.link, Days):
        alone = np.array([measure(own)[0] for own in np.diag(position.weights.to_numpy())])
        parts[0] = _at_most(parts[0], alone)
    basis = f"The method models the portfolio as one series, and its total is split {how}."
    return table(parts), basis, again


def contributions(estimate: RiskEstimate, *, progress: Progress | None = None) -> Contributions:
    """Split a VaR and an ES among the positions behind them (Euler's allocation).

    Parameters
    ----------
    estimate : RiskEstimate
        The result of `risk.estimate`, by any method.
    progress : callable, optional
        Called with the steps done and the steps in all. Raising in it stops the work.

    Returns
    -------
    Contributions
        The parts, as fractions of the value.

    Raises
    ------
    InputError
        If `estimate` is not the result of `risk.estimate`.

    Examples
    --------
    >>> returns = data.sample("eustockmarkets").returns()
    >>> estimate = risk.estimate(returns, risk.Normal(), weights={"DAX": 0.6, "SMI": 0.4})
    >>> table = portfolio.contributions(estimate).table
    >>> (table["var_component"] / estimate.var).round(2).to_dict()
    {'DAX': 0.65, 'SMI': 0.35}
    """
    if not isinstance(estimate, RiskEstimate):
        raise InputError(
            f"contributions takes the result of risk.estimate, not a {type(estimate).__name__}."
        )
    parts, basis, measure = _components(estimate, progress)
    weights, totals = estimate._spec.held.weights, (estimate.var, estimate.es)

    held = estimate._spec.held
    earns = held.assets.to_numpy().any(axis=0)

    def of(other: Array) -> tuple[float, float]:
        if not other[~held.cash].any():  # nothing is left but the interest on any cash
            interest = (1 + held.assets.to_numpy()[-1]) ** estimate.horizon - 1
            return (0.0 - float(other @ interest),) * 2
        try:
            return totals if other[earns].all() else measure(other)
        except QuantailError:  # such as positions that cancel one another
            moves = (held.assets.to_numpy() @ other).any()
            return (math.nan, math.nan) if moves else (0.0, 0.0)

    each = np.diag(weights.to_numpy())
    alone, without = np.split(
        np.array(parallel_map(of, [*each, *(weights.to_numpy() - each)], progress)), 2
    )
    table = weights.to_frame().rename_axis("series")
    for i, name in enumerate(_MEASURES):
        table[f"{name}_component"], table[f"{name}_marginal"] = (
            parts[name],
            parts[name] / weights + 0.0,
        )
        table[f"{name}_incremental"] = totals[i] - without[:, i]
        table[f"{name}_alone"] = alone[:, i]
    return Contributions(*totals, basis, table)
