"""Choosing weights, and the borrowing that brings their VaR to a limit (Salmi 3.1 and 3.2).

With mean m, VaR v and riskless rate r, all over the horizon and as shares of the wealth, Salmi's
ratio is M = (m - r) / (r + v). Borrowing B = (limit - v) / (r + v) then makes the VaR
equal to the limit.
"""

import math
from collections.abc import Mapping
from dataclasses import KW_ONLY, dataclass, field

import numpy as np
import pandas as pd
from numpy.lib.stride_tricks import sliding_window_view

from .._cached import cached_property
from .._checks import as_frame, check_between, check_choice, check_count, check_level
from .._display import Displayed
from .._errors import InputError
from .._format import confidence, count, percent
from .._notices import texts_of
from .._types import Array, FrameLike
from ..risk import Historical, JointFiltered, Method, Normal, PeaksOverThreshold
from ..risk.internal import Shared, StaticMethod, as_position, quantile_rule
from . import _solvers
from ._positions import check_names
from ._solvers import Box

MAX_ASSETS, MAX_HORIZON = 200, 250
_PATHS, _PATHS_AT_ONCE = 5000, 250
_LEAST_STRETCHES = 10  # that do not overlap
OBJECTIVES = {
    "salmi": "Return over VaR",
    "min-es": "Minimum ES",
    "min-variance": "Minimum variance",
    "max-sharpe": "Maximum Sharpe",
    "equal-risk": "Equal risk",
    "equal": "Equal weights",
}
QUANTILE_TITLES = {
    "empirical": "empirical",
    "gpd": "generalised Pareto",
    "normal": "normal",
    "garch": "GARCH",
    "garch-linear": "linear GARCH",
}
QUANTILES: dict[str, Method] = {
    "empirical": Historical(),
    "gpd": PeaksOverThreshold(),
    "normal": Normal(),
    "garch": JointFiltered(),
    "garch-linear": JointFiltered(quantile="linear"),
}


@dataclass(frozen=True)
class Mandate:
    """What an allocation must respect.

    Parameters
    ----------
    limit : float, optional
        The VaR over the horizon to reach by borrowing or lending, as a fraction of the wealth. By
        default the portfolio stays fully invested.
    level : float, default 0.99
        The confidence of the VaR and the ES, between 0.5 and 1.
    quantile : {"empirical", "gpd", "normal", "garch", "garch-linear"}, default "empirical"
        How the VaR is measured: by `risk.Historical`, `risk.PeaksOverThreshold`, `risk.Normal`, or
        `risk.JointFiltered` with its unbiased or its linear rule.
    rate : float, default 0
        The riskless rate at which one lends and borrows, as a fraction per period.
    bounds : pair of float or mapping, default (0, 1)
        The lowest and the highest weight, for every series or by name. Those that a mapping leaves
        out lie from 0 to 1.
    max_borrowing : float, optional
        The most to borrow, as a fraction of the wealth. By default there is no cap.
    horizon : int, default 1
        The periods for which the positions are held, up to 250. Beyond one, the VaR is read from
        every stretch of that length in the data, or with "garch" from 5,000 simulated paths.

    Raises
    ------
    InputError
        If a setting is out of range, or a lowest weight is above the highest.
    """

    limit: float | None = None
    level: float = 0.99
    _: KW_ONLY
    quantile: str = "empirical"
    rate: float = 0.0
    bounds: tuple[float, float] | Mapping[str, tuple[float, float]] = field(
        default=(0.0, 1.0), hash=False
    )
    max_borrowing: float | None = None
    horizon: int = 1

    def __post_init__(self) -> None:
        check_level(self.level)
        check_count("The horizon", self.horizon, 1, MAX_HORIZON)
        check_choice("quantile", self.quantile, QUANTILES)
        check_between("The riskless rate per period (0.0001 for 0.01%)", self.rate, -0.5, 0.5)
        if self.limit is not None:
            check_between("The VaR limit, as a share of the wealth,", self.limit, 0, 1)
        if self.max_borrowing not in (None, 0):
            check_between(
                "The most to borrow, as a share of the wealth,", self.max_borrowing, 0, 1000
            )
        for pair in self.bounds.values() if isinstance(self.bounds, Mapping) else [self.bounds]:
            if not isinstance(pair, tuple | list) or len(pair) != 2:
                raise InputError(f"Bounds are a pair such as (0, 0.4), not {pair!r}.")
            low, high = (check_between("A bound on a weight", edge, -100, 100) for edge in pair)
            if low > high:
                raise InputError(
                    f"The lowest weight, {percent(low, 1)}, is above the highest, "
                    f"{percent(high, 1)}."
                )

    def _box(self, names: list[str]) -> Box:
        if not isinstance(self.bounds, Mapping):
            return Box(*np.array([self.bounds] * len(names), float).T)
        check_names(list(self.bounds), names)
        return Box(*np.array([self.bounds.get(name, (0, 1)) for name in names], float).T)

    @property
    def _interest(self) -> float:
        """The riskless rate over the horizon."""
        return self.rate if self.horizon == 1 else (1 + self.rate) ** self.horizon - 1

    @property
    def _needs(self) -> int:
        stretches = max(
            QUANTILES[self.quantile].min_observations(self.level),
            Historical().min_observations(self.level),
        )
        return max(stretches + self.horizon - 1, _LEAST_STRETCHES * self.horizon)


@dataclass(frozen=True, eq=False)
class Allocation(Displayed):
    """Chosen weights and the borrowing that goes with them, as `allocate` returns them.

    Attributes
    ----------
    objective : str
        What the weights were chosen for, such as "salmi".
    mandate : Mandate
        What they had to respect.
    weights : Series
        Fractions by series, which add up to one.
    mean, volatility, var, es : float
        Those of the weights before any borrowing, as fractions over the mandate's horizon. The VaR
        and the ES are positive losses.
    borrowed : float
        A fraction of the wealth, negative for a loan made.
    warnings : tuple of str
        Sentences on what may make the figures wrong or rough.
    """

    objective: str
    mandate: Mandate
    weights: pd.Series = field(repr=False)
    mean: float
    volatility: float
    var: float
    es: float
    borrowed: float
    warnings: tuple[str, ...]

    @property
    def ratio(self) -> float:
        """Salmi's M(p) for a wealth of 1: (mean - rate) / (rate + VaR)."""
        risk = self.mandate._interest + self.var
        return (self.mean - self.mandate._interest) / risk if risk > 0 else math.nan

    @property
    def sharpe(self) -> float:
        """The mean above the riskless rate over the volatility, for the mandate's horizon."""
        return (
            (self.mean - self.mandate._interest) / self.volatility if self.volatility else math.nan
        )

    @property
    def holdings(self) -> pd.Series:
        """What is put in each series after borrowing or lending, as fractions of the wealth."""
        return (1 + self.borrowed) * self.weights

    @property
    def final_var(self) -> float:
        """The VaR after borrowing or lending, as a fraction of the wealth."""
        return (1 + self.borrowed) * self.var + self.borrowed * self.mandate._interest

    @property
    def within_limit(self) -> bool:
        """False if no borrowing or lending brings the VaR under the limit."""
        return self.mandate.limit is None or self.final_var <= self.mandate.limit * (1 + 1e-9)


def _borrowing(
    mandate: Mandate, mean: float, var: float, chosen_for_return: bool
) -> tuple[float, list[str]]:
    limit, rate, cap = mandate.limit, mandate._interest, mandate.max_borrowing
    if mean <= rate and chosen_for_return:
        notes = [
            "No portfolio within the bounds has a mean above the riskless rate, so all the "
            "wealth is lent. The weights shown are those of minimum variance."
        ]
        if limit is not None and limit < -rate:
            notes.append("Even so the limit cannot be met: the negative rate alone loses more.")
        return -1.0, notes
    if limit is None:
        return 0.0, []
    if rate + var <= 1e-9:
        return 0.0, [
            "At this level the portfolio never does worse than the riskless rate, so no "
            "borrowing would raise its VaR to the limit. None is made."
        ]
    if limit < -rate:
        return -1.0, [
            "The limit cannot be met: the negative rate alone loses more, even with all the "
            "wealth lent."
        ]
    wanted = (limit - var) / (rate + var)
    if wanted > 0 and mean <= rate:
        return 0.0, [
            "Its mean is below the riskless rate, so nothing is borrowed and the VaR stays under "
            "the limit."
        ]
    if cap is not None and wanted > cap:
        return cap, [
            f"Reaching the limit would take a loan of {percent(wanted, 0)} of the wealth. It is "
            f"capped at {percent(cap, 0)}, so the VaR stays under the limit."
        ]
    if wanted > 2:
        return wanted, [
            f"It borrows {wanted:,.1f} times the wealth, which one bad period could wipe out."
        ]
    return wanted, []


@dataclass(frozen=True, eq=False)
class Market:
    """Returns under a mandate, with what several objectives share."""

    returns: pd.DataFrame
    mandate: Mandate

    @classmethod
    def of(cls, returns: FrameLike, mandate: Mandate | None) -> "Market":
        mandate = Mandate() if mandate is None else mandate
        if not isinstance(mandate, Mandate):
            raise InputError(f"mandate must be a portfolio.Mandate(...), not {mandate!r}.")
        purpose = f"An allocation at {confidence(mandate.level)}"
        if mandate.horizon > 1:
            purpose += f" over {mandate.horizon} periods"
        frame = as_frame(returns, mandate._needs, purpose, MAX_ASSETS)
        if len(frame) < 2 * frame.shape[1]:
            raise InputError(
                f"{purpose} of {frame.shape[1]} series needs at least {2 * frame.shape[1]} "
                f"observations, and there are {len(frame)}."
            )
        if as_position(frame, np.arange(1.0, frame.shape[1] + 1), 1, purpose).looks_like_percent:
            raise InputError(
                "These returns look like percentages. An allocation needs fractions: divide them "
                "by 100."
            )
        return cls(frame, mandate)

    @cached_property
    def box(self) -> Box:
        return self.mandate._box(list(self.returns.columns))

    @cached_property
    def x(self) -> Array:
        """What each series gave over each stretch as long as the horizon."""
        if (horizon := self.mandate.horizon) == 1:
            return self.returns.to_numpy()
        return np.asarray(sliding_window_view(1 + self.returns.to_numpy(), horizon, 0).prod(2) - 1)

    @cached_property
    def means(self) -> Array:
        return self.x.mean(axis=0)

    @cached_property
    def covariance(self) -> Array:
        return np.cov(self.x.T)

    @cached_property
    def _tail(self) -> tuple[Array, StaticMethod, tuple[str, ...]]:
        """The returns that the VaR is read from, the method that reads it, and any warnings."""
        method = QUANTILES[self.mandate.quantile]
        if isinstance(method, StaticMethod):
            return self.x, method, ()
        outlook = method._outlook(
            as_position(self.returns, np.arange(1.0, self.means.size + 1), 1, ""), Shared()
        )
        joint = outlook.joint
        assert joint
        reader = Historical(quantile=quantile_rule(method))
        if self.mandate.horizon == 1:
            return joint.on_past_days(), reader, texts_of(outlook.notices)
        steps, blocks = np.ones(self.mandate.horizon), range(_PATHS // _PATHS_AT_ONCE)
        paths = np.vstack([joint.draw(_PATHS_AT_ONCE, steps, (0, block)) for block in blocks])
        return paths, reader, texts_of(outlook.notices)

    def _salmi(self, sharpe: Array) -> Array:
        (x, method, _), level, rate = self._tail, self.mandate.level, self.mandate._interest
        if isinstance(method, Normal):  # M is then S / (z - S), which rises with the Sharpe ratio S
            return sharpe

        def fitted(row: Array) -> float:
            try:
                return method._fit(row).var_es(level)[0]
            except InputError:
                return math.inf

        def risk(rows: Array) -> Array:
            if not isinstance(method, Historical):
                return np.array([fitted(row) for row in rows])
            if method.quantile == "linear":
                return -np.quantile(rows, 1 - level, axis=1)
            return -np.quantile(rows, 1 - level, axis=1, method="weibull")

        return _solvers.best_ratio(
            self.means - rate,
            x - rate,
            level,
            self.box,
            sharpe,
            risk,
            64 if isinstance(method, Historical) else 12,
        )

    def _weights(self, objective: str) -> tuple[Array, list[str]]:
        box, excess = self.box, self.means - self.mandate._interest
        if objective == "equal":
            if np.ptp(box.middle) > 1e-9:
                return box.middle, ["The bounds do not allow equal weights: these are the nearest."]
            return box.middle, []
        if objective == "equal-risk":
            weights, equal = _solvers.equal_risk(self.covariance, box)
            if equal:
                return weights, []
            return weights, [
                "The bounds do not allow equal risk contributions: these are the nearest found."
            ]
        if objective == "min-es":
            return _solvers.least_shortfall(self.x, self.mandate.level, box), []
        if objective == "min-variance" or excess @ box.richest(excess) <= 0:
            return _solvers.least_variance(self.covariance, box), []
        sharpe = _solvers.best_sharpe(excess, self.covariance, box)
        return self._salmi(sharpe) if objective == "salmi" else sharpe, []

    def allocation(self, objective: str) -> Allocation:
        check_choice("objective", objective, OBJECTIVES)
        weights, notes = self._weights(objective)
        x, method, fit_warnings = self._tail
        level = self.mandate.level
        outlook, mean = method._fit(x @ weights), float(self.means @ weights)
        var, es = outlook.var_es(level)
        volatility = float((self.x @ weights).std(ddof=1))
        horizon = self.mandate.horizon
        stretches = len(self.returns) // horizon
        for_return = objective in ("salmi", "max-sharpe")
        borrowed, warnings = _borrowing(self.mandate, mean, var, for_return)
        if for_return and 0 < mean - self.mandate._interest < 2 * volatility / math.sqrt(stretches):
            warnings.append(
                "The mean is within two standard errors of the riskless rate, so these weights "
                "rest mostly on noise."
            )
        overlap = horizon > 1 and isinstance(QUANTILES[self.mandate.quantile], StaticMethod)
        tail = (stretches if overlap else len(x)) * (1 - level)
        if overlap and (stretches < 50 if isinstance(method, Normal) else tail < 5):
            warnings.append(
                f"The data hold only {stretches:,} separate stretches of {horizon} periods, so "
                "this VaR rests on a few episodes, and may well be too low."
            )
        if (
            objective == "min-es" or (objective == "salmi" and isinstance(method, Historical))
        ) and tail < 3 * weights.size:
            warnings.append(
                f"{weights.size} weights are fitted to a tail of "
                f"{count(math.ceil(tail - 1e-6), 'period')}, so their risk is understated."
            )
        return Allocation(
            objective,
            self.mandate,
            pd.Series(weights, self.returns.columns, name="weight"),
            mean,
            volatility,
            var,
            es,
            borrowed,
            (*warnings, *notes, *outlook.shocks.doubts(level), *fit_warnings),
        )


def allocate(
    returns: FrameLike, objective: str = "salmi", mandate: Mandate | None = None
) -> Allocation:
    """Choose weights, and the borrowing that brings their VaR to the mandate's limit.

    Means, variances and the ES that is minimised are the sample's.

    Parameters
    ----------
    returns : DataFrame or array
        Simple returns as fractions (0.01 is 1%), oldest first, with a column for each of 2 to 200
        series. Missing values are an error.
    objective : str, default "salmi"
        "salmi" (the highest return over VaR), "min-es", "min-variance", "max-sharpe", "equal-risk"
        or "equal".
    mandate : Mandate, optional
        The bounds, VaR limit and riskless rate. By default, long only and fully invested.

    Returns
    -------
    Allocation
        The weights, their mean and risk over the mandate's horizon, and what is borrowed.

    Raises
    ------
    InputError
        If the returns are too few or look like percentages, or if no weights within the bounds add
        up to one.
    QuantailError
        If the optimiser finds no weights.

    Examples
    --------
    >>> returns = data.sample("eustockmarkets").returns()
    >>> mandate = portfolio.Mandate(limit=0.01, bounds=(0, 0.5))
    >>> allocation = portfolio.allocate(returns, "min-variance", mandate)
    >>> round(allocation.weights["FTSE"].item(), 2), round(allocation.final_var, 4)
    (0.5, 0.01)
    """
    return Market.of(returns, mandate).allocation(objective)
