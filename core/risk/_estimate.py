"""The VaR and ES of the periods that follow a sample."""

import math
from collections.abc import Hashable, Iterator
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from .._cached import cached_property
from .._calendar import future_index
from .._checks import (
    MAX_HORIZON,
    check_between,
    check_count,
    check_draws,
    check_level,
    check_simulation,
)
from .._display import Displayed
from .._errors import InputError
from .._format import confidence, count, percent
from .._notices import Notice, Rank, by_rank, texts_of, with_rank
from .._types import Array, Progress, SeriesLike
from ..diagnostics.internal import MIN_DAYS, TimeOfDay, days_covered, is_intraday
from ..garch import GarchFit
from ._horizon import RiskSpec, check_joint_paths, usual_paths
from ._interval import Interval, intervals, no_interval
from ._position import Position, Weights, as_position, checked_returns
from ._window import AUTO, Window, auto_length, check_length
from .methods._base import Degenerate, Method, Outlook, Shared
from .methods._filtered import checked_method
from .methods._historical import stand_in
from .methods._joint_base import JointMethod
from .methods._joint_filtered import joint_stand_in
from .methods._shapes import tail_needs

_THIN_TAIL = 10
_LONG_HORIZON = 20
_EXPLOSION = 3  # times the square root of time


@dataclass(frozen=True, eq=False)
class RiskEstimate(Displayed):
    """The VaR and ES of the periods that follow a sample, as `estimate` returns them.

    Attributes
    ----------
    var, es : float
        Value at Risk and expected shortfall: positive losses, as fractions of the value.
    level : float
        The confidence, such as 0.99.
    horizon : int
        The number of periods that the loss covers.
    method : Method
        The method. For a single position, a joint method becomes its one-series form.
    date, end_date : label
        The first and the last period of the horizon.
    value : float or None
        The value of the position in money, if it was given.
    volatility : float
        The standard deviation of the first period's return, as a fraction and not annualised. It is
        the sample's, for a method that does not forecast it.
    nobs : int
        The number of returns that were used.
    paths : int
        The number of simulated paths, or 0 if there were none.
    simulation_error : float
        The standard error that a finite number of paths leaves in `var`.
    warnings : tuple of str
        Sentences on what may make the figures wrong or rough, the gravest first.
    returns : Series
        The returns of the position that were used, as fractions of the value.
    fit : GarchFit or None
        The GARCH fit to the position, for a method that makes one.
    """

    var: float
    es: float
    level: float
    horizon: int
    method: Method
    date: Hashable
    end_date: Hashable
    value: float | None
    volatility: float
    nobs: int
    paths: int
    simulation_error: float
    warnings: tuple[str, ...]
    returns: pd.Series = field(repr=False)
    fit: GarchFit | None = field(repr=False)
    _outlook: Outlook = field(repr=False)
    _spec: RiskSpec = field(repr=False)
    _simulated: Array | None = field(repr=False)
    _position: Position = field(repr=False)
    _notices: tuple[Notice, ...] = field(default=(), repr=False)
    _later: Shared = field(default_factory=Shared, repr=False)  # copies of an estimate share it

    @cached_property
    def losses(self) -> Array:
        """Equally likely losses over the horizon, as fractions. Gains are negative."""
        if self._simulated is None:
            losses = -self._spec.root_of_time * self._outlook.outcomes()
            return np.minimum(losses, self._position.most_loss)
        return -self._simulated

    @property
    def var_amount(self) -> float | None:
        """The VaR in money, or None if no value was given."""
        return None if self.value is None else self.value * self.var

    @property
    def es_amount(self) -> float | None:
        """The ES in money, or None if no value was given."""
        return None if self.value is None else self.value * self.es

    def interval(
        self,
        confidence: float = 0.9,
        replications: int = 200,
        *,
        seed: int = 0,
        progress: Progress | None = None,
    ) -> Interval:
        """How far the VaR and the ES could be off because the sample is finite, by bootstrap.

        Parameters
        ----------
        confidence : float, default 0.9
            The coverage of the interval, between 0 and 1.
        replications : int, default 200
            The number of resamples, from 20 to 100,000.
        seed : int, default 0
            The seed of any random draws.
        progress : callable, optional
            Called with the steps done and the steps in all. Raising in it stops the work.

        Returns
        -------
        Interval
            Limits for the VaR and for the ES, as fractions of the value.

        Raises
        ------
        InputError
            If the method models each position or needed a stand-in, if it cannot be fitted to most
            resamples, or if they are unlike the data.
        """
        interval = intervals([self], confidence, replications, seed, progress)[0]
        if interval is None:
            raise InputError(no_interval(self.method))
        return interval


def _simulation_errors(outcomes: Array, level: float, var: float) -> tuple[float, float]:
    """Standard errors that a finite number of paths leaves in the VaR and in the ES.

    That of the VaR comes from the quantiles one binomial standard error to either side.
    """
    step = math.sqrt(level * (1 - level) / outcomes.size)
    low, high = np.quantile(outcomes, np.clip([1 - level - step, 1 - level + step], 0, 1))
    excess = np.maximum(-outcomes - var, 0.0)
    return float(high - low) / 2, float(excess.std()) / (1 - level) / math.sqrt(outcomes.size)


def outlook_or_stand_in(method: Method, position: Position, shared: Shared) -> Outlook:
    """The method's outlook or, where that would be meaningless, the outlook of a stand-in."""
    try:
        return joint_stand_in(method, position) or method._outlook(position, shared)
    except Degenerate as error:
        text = f"{error} These figures come from historical simulation instead."
        outlook = stand_in(method, position.returns.to_numpy())
        return replace(outlook, notices=(Notice(Rank.MODEL, text),))


def _impossible_figures(estimate: RiskEstimate) -> Iterator[Notice]:
    limit = estimate._position.most_loss
    if estimate.es >= limit * (1 - 1e-9) and math.isfinite(limit):
        which = "VaR and ES are" if estimate.var >= limit * (1 - 1e-9) else "ES is"
        yield Notice(
            Rank.MODEL,
            f"Do not use these figures: this method's {which} at or beyond all that a long "
            "position can lose, which is what is shown.",
        )
    elif math.isinf(estimate.es):
        yield Notice(Rank.MODEL, "The ES is infinite: this method cannot measure it on these data.")
    if estimate.var <= 0:
        text = "The VaR is not positive: at this level even a bad outcome is no loss."
        yield Notice(Rank.MODEL, text)


def _explosion_notices(estimate: RiskEstimate) -> Iterator[Notice]:
    """On simulated paths that leave both the forecast and the past far behind."""
    if estimate.horizon == 1 or not estimate.paths or estimate._spec.time_of_day is not None:
        return
    one_period = max(
        estimate._outlook.var_es(estimate.level)[0],
        float(estimate.returns.abs().quantile(estimate.level)),
    )
    if estimate.var > _EXPLOSION * math.sqrt(estimate.horizon) * one_period > 0:
        yield Notice(
            Rank.MODEL,
            f"The simulated paths explode: this VaR is {estimate.var / one_period:.0f} times that "
            "of one period, forecast or observed. Use another method for this horizon.",
        )


def _time_of_day_notices(estimate: RiskEstimate, history: Position) -> Iterator[Notice]:
    index = history.returns.index
    if (multiples := estimate._spec.time_of_day) is not None:
        yield Notice(
            Rank.CAUTION,
            "These intraday returns are larger at some times of day than at others. That pattern "
            f"is taken out for the fit and put back: the next bar has {multiples[0]:.2g} times the "
            "volatility of an average one.",
        )
    elif is_intraday(index) and days_covered(index) < MIN_DAYS:
        yield Notice(
            Rank.MODEL,
            f"Under {MIN_DAYS} days of intraday returns cannot show how risk depends on the time "
            "of day. At the open it is usually several times this figure.",
        )


def _cautions(estimate: RiskEstimate, es_error: float) -> Iterator[str]:
    outlook = estimate._outlook
    if estimate.horizon > 1 and estimate.method._square_root_of_time:
        yield (
            f"The one-period figures are multiplied by the square root of {estimate.horizon}. That "
            "rule holds only for independent normal returns with a constant volatility."
        )
    sizes = {
        "simulated path": estimate.paths or math.inf,
        "observation": outlook.shocks.observations,
    }
    for noun, size in sizes.items():
        if (expected := size * (1 - estimate.level) - 1e-6) <= _THIN_TAIL - 1:
            yield (
                f"The {confidence(estimate.level)} tail holds only "
                f"{count(math.ceil(expected), noun)}, so the VaR is rough and the ES rougher."
            )
    if es_error > 0.03 * abs(estimate.es):
        yield (
            "A few extreme paths drive the ES: another seed can move it by "
            f"{percent(2 * es_error)} of the value or more."
        )
    if (fit := outlook.fit) and estimate.horizon > _LONG_HORIZON and not fit.reverts:
        yield (
            "The data cannot tell whether volatility returns to a normal level, and a figure "
            "this far ahead depends heavily on that."
        )


def estimate(
    returns: SeriesLike,
    method: Method | None = None,
    level: float = 0.99,
    horizon: int = 1,
    *,
    weights: Weights = None,
    ranges: pd.Series | None = None,
    value: float | None = None,
    window: Window | None = None,
    paths: int | None = None,
    seed: int = 0,
    progress: Progress | None = None,
) -> RiskEstimate:
    """The Value at Risk and expected shortfall of the periods that follow `returns`.

    One period is computed exactly, except through a copula. Several compound along simulated paths,
    unless the method uses the square root of time.

    Parameters
    ----------
    returns : Series, DataFrame or array
        Simple returns as fractions (0.01 is 1%), oldest first, with a column for each series.
        Missing values are an error.
    method : Method, optional
        How the law of the return is forecast. By default, `FilteredHistorical()`.
    level : float, default 0.99
        The confidence, between 0.5 and 1.
    horizon : int, default 1
        The number of periods that the loss covers, up to 1,000.
    weights : float, sequence or mapping, optional
        Shares of the value, by name or in column order, and used as given. A negative one is a
        short: -1 is one series held short. Needed if there are several series.
    ranges : Series, optional
        For a single position, each period's variance from `garch.range_variance`, in the square of
        the returns' unit. `Combined`, `RangeGarch` and `RangeHar` use it.
    value : float, optional
        The positive amount of money that the weights are shares of. It gives `var_amount` and
        `es_amount`.
    window : int or "auto", optional
        Use only this many of the latest returns. By default, all of them. "auto" is the window of
        the dashboard and the commands: 1,000 returns, or more above a level of 99%.
    paths : int, optional
        The number of simulated paths. By default 100,000, or fewer where that would take long.
    seed : int, default 0
        The seed of any random draws.
    progress : callable, optional
        Called with the steps done and the steps in all. Raising in it stops the work.

    Returns
    -------
    RiskEstimate
        Its `var` and `es` are positive losses, as fractions of the value. Read its `warnings`.

    Raises
    ------
    InputError
        If the returns are too few, constant or look like prices, or if a setting is out of range.
        Returns that look like percentages are refused where paths or several periods need
        fractions, and otherwise get a warning.
    QuantailError
        If the simulated paths explode.

    Examples
    --------
    >>> returns = data.sample("eustockmarkets").returns()
    >>> estimate = risk.estimate(returns["DAX"], risk.Historical(), value=1_000_000)
    >>> round(estimate.var, 4), round(estimate.var_amount)
    (0.0274, 27371)
    >>> book = risk.estimate(returns, risk.Normal(), weights={"DAX": 0.6, "SMI": 0.4})
    >>> round(book.var, 3)
    0.021
    """
    check_draws(paths, seed)
    method, level = checked_method(method), check_level(level)
    if value is not None:
        value = check_between("The value (a short is a negative weight)", value, 0, math.inf)
    needed = method.min_observations(level)
    position = as_position(returns, weights, needed, _purpose(method, level), ranges)
    result = estimate_with(
        Shared(), position, method, level, horizon, window, paths, seed, progress
    )
    return replace(result, value=value)


def _purpose(method: Method, level: float) -> str:
    return f"{method.name} VaR at {confidence(level)}"


def estimate_with(
    shared: Shared,
    position: Position,
    method: Method,
    level: float,
    horizon: int,
    window: Window | None,
    paths: int | None,
    seed: int,
    progress: Progress | None = None,
) -> RiskEstimate:
    """Do the work of `estimate`, reusing the fits that other methods have left in `shared`."""
    check_count("The horizon", horizon, 1, MAX_HORIZON)
    needed, purpose = method.min_observations(level), _purpose(method, level)
    checked_returns(position.returns, needed, purpose)
    # Dated before the window is cut: a long history knows more holidays.
    dates = shared.once("dates", lambda: future_index(position.returns.index, horizon))
    method, positions = method._on(position), len(position.weights)
    # A peg and the time of day are also read from the whole history.
    history, pattern = position, TimeOfDay.of(position.returns)
    if window is not None:
        length = auto_length(level, method) if window == AUTO else check_length(window)
        position = position.rows(slice(-length, None))
        checked_returns(position.returns, needed, purpose)
    if horizon > 1 or method._always_simulates:
        paths = usual_paths(method, positions, horizon, level) if paths is None else paths
        check_simulation(horizon, paths)
        if isinstance(method, JointMethod):
            check_joint_paths(positions, horizon, paths)
        if paths < tail_needs(level):
            raise InputError(f"{purpose} needs at least {tail_needs(level):,} paths.")

    spec = RiskSpec(position, level, horizon, paths or 0, seed).check(method)
    if pattern:
        multiples = pattern.at(history.returns.index.append(dates))
        past, coming = multiples[-horizon - len(position.returns) : -horizon], multiples[-horizon:]
        spec = replace(spec, held=position.divided_by(past), time_of_day=coming)
    outlook = outlook_or_stand_in(method, spec.held, shared)
    if spec.simulates(method):
        outcomes, paths = spec.simulate(outlook, progress), spec.paths
        var, es = spec.answer(method, outlook, outcomes)
        error, es_error = _simulation_errors(outcomes, level, var)
    else:
        outcomes = None
        (var, es), error, es_error, paths = spec.answer(method, outlook), 0.0, 0.0, 0
    result = RiskEstimate(
        var=var,
        es=es,
        level=level,
        horizon=horizon,
        method=method,
        date=dates[0],
        end_date=dates[-1],
        value=None,
        volatility=float(spec.multiples[0] * (outlook.volatility or spec.held.returns.std())),
        nobs=len(position.returns),
        paths=paths,
        simulation_error=error,
        warnings=(),
        returns=position.returns,
        fit=outlook.fit,
        _outlook=outlook,
        _spec=spec,
        _simulated=outcomes,
        _position=position,
    )
    notices = by_rank(
        [
            *_impossible_figures(result),
            *_explosion_notices(result),
            *history.notices,
            *_time_of_day_notices(result, history),
            *outlook.notices,
            *(outlook.fit._own_notices if outlook.fit else ()),
            *with_rank(
                Rank.CAUTION if outlook.shocks.valid else Rank.MODEL, outlook.shocks.doubts(level)
            ),
            *with_rank(Rank.CAUTION, _cautions(result, es_error)),
        ]
    )
    return replace(result, warnings=texts_of(notices), _notices=notices)
