"""The VaR and ES of the periods that follow a sample."""

import math
from collections.abc import Hashable, Iterator
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from .._calendar import future_index
from .._checks import (
    MAX_DRAWS,
    MAX_HORIZON,
    as_series,
    check_between,
    check_count,
    check_level,
    check_simulation,
    generator,
)
from .._errors import InputError, QuantailError
from .._format import confidence, count, percent
from .._parallel import parallel_map
from .._types import Array, Progress, SeriesLike
from ..garch import GarchFit
from ._garch import checked_method
from ._method import Method, Outlook, empirical_var_es, tail_needs
from ._position import Position, Weights, position

_PATHS = 100_000
_DRAWS_AT_ONCE = 200_000
_THIN_TAIL = 10
_LONG_HORIZON = 20


@dataclass(frozen=True, eq=False)
class RiskEstimate:
    """`var` and `es` are losses as a share of the value, from `date` to `end_date`.

    `volatility` is that of the first period. `losses` are equally likely losses over the horizon.
    `simulation_error` is the standard error that a finite number of paths leaves in `var`.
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
    losses: Array = field(repr=False)
    fit: GarchFit | None = field(repr=False)

    @property
    def var_amount(self) -> float | None:
        return None if self.value is None else self.value * self.var

    @property
    def es_amount(self) -> float | None:
        return None if self.value is None else self.value * self.es


def _simulate(
    outlook: Outlook, held: Position, horizon: int, paths: int, seed: int, progress: Progress | None
) -> Array:
    """Returns over the horizon. Each block has its own generator, so threads change nothing."""
    block = max(1, _DRAWS_AT_ONCE // horizon)
    sizes = [min(block, paths - first) for first in range(0, paths, block)]

    def run(job: tuple[int, np.random.Generator]) -> Array:
        return held.compound(outlook.draw(job[0], horizon, job[1]))

    jobs = list(zip(sizes, generator(seed).spawn(len(sizes)), strict=True))
    outcomes = np.concatenate(parallel_map(run, jobs, progress))
    if np.isnan(outcomes).any() or outcomes.min() == -np.inf:
        raise QuantailError(
            f"The model's paths explode within {horizon} periods. Use a shorter horizon or "
            "another model."
        )
    return outcomes


def _simulation_errors(outcomes: Array, level: float, var: float) -> tuple[float, float]:
    """Of the VaR, from the quantiles one binomial standard error to either side; and of the ES."""
    step = math.sqrt(level * (1 - level) / outcomes.size)
    low, high = np.quantile(outcomes, np.clip([1 - level - step, 1 - level + step], 0, 1))
    excess = np.maximum(-outcomes - var, 0.0)
    return float(high - low) / 2, float(excess.std()) / (1 - level) / math.sqrt(outcomes.size)


def _doubts(
    found: RiskEstimate, outlook: Outlook, held: Position, es_error: float
) -> Iterator[str]:
    """The gravest first."""
    if (
        (held.weights > 0).all()
        and found.es > held.exposure * (1 + 1e-9)
        and not held.looks_like_percent
    ):
        yield "Do not use these figures: the ES is more than a long position can lose."
    if found.var <= 0:
        yield "The VaR is not positive: at this level even a bad outcome is no loss."
    yield from (*held.warnings, *outlook.notes, *(outlook.fit.warnings if outlook.fit else ()))
    sizes = {"simulated path": found.paths} if found.paths else {}
    if isinstance(outlook.shocks, np.ndarray):
        sizes["observation"] = outlook.shocks.size
    for noun, size in sizes.items():
        if (beyond := math.ceil(size * (1 - found.level) - 1e-6)) < _THIN_TAIL:
            yield (
                f"The {confidence(found.level)} tail holds only {count(beyond, noun)}, so the VaR "
                "is rough and the ES rougher."
            )
    if es_error > 0.03 * abs(found.es):
        yield (
            "A few extreme paths drive the ES: another seed can move it by "
            f"{percent(2 * es_error)} of the value or more."
        )
    if (fit := outlook.fit) and found.horizon > _LONG_HORIZON and not fit.reverts:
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
    value: float | None = None,
    window: int | None = None,
    paths: int | None = None,
    seed: int = 0,
    progress: Progress | None = None,
) -> RiskEstimate:
    """VaR and ES from `returns`, or their last `window`; by default by filtered simulation.

    `weights` are shares of `value`, by name or in column order; -1 is one series held short.
    One period is computed exactly. Several compound along simulated paths (100,000 by default).
    """
    method, level = checked_method(method), check_level(level)
    check_count("The horizon", horizon, 1, MAX_HORIZON)
    if value is not None:
        value = check_between("The value (a short is a negative weight)", value, 0, math.inf)
    purpose = f"{method.name} VaR at {confidence(level)}"
    held = position(returns, weights, method.min_observations(level), purpose)
    # Dated before the window is cut: a long history knows more holidays.
    dates = future_index(held.returns.index, horizon)
    if window is not None:
        recent = held.returns.iloc[-check_count("The window", window, 1, MAX_DRAWS) :]
        held = replace(held, returns=as_series(recent, method.min_observations(level), purpose))
    if horizon > 1:
        paths = min(_PATHS, MAX_DRAWS // horizon) if paths is None else paths
        check_simulation(horizon, paths)
        if paths < tail_needs(level):
            raise InputError(f"{purpose} needs at least {tail_needs(level):,} paths.")
        if held.looks_like_percent:
            raise InputError(
                "These returns look like percentages. Several periods compound, which needs "
                "fractions: divide the returns by 100."
            )

    outlook = method._outlook(held.returns)
    if horizon > 1 and paths:
        outcomes = _simulate(outlook, held, horizon, paths, seed, progress)
        var, es = empirical_var_es(outcomes, level)
        error, es_error = _simulation_errors(outcomes, level, var)
    else:
        outcomes, (var, es) = outlook.outcomes(), outlook.var_es(level)
        error, es_error, paths = 0.0, 0.0, 0
    found = RiskEstimate(
        var=var,
        es=es,
        level=level,
        horizon=horizon,
        method=method,
        date=dates[0],
        end_date=dates[-1],
        value=value,
        volatility=outlook.volatility,
        nobs=len(held.returns),
        paths=paths,
        simulation_error=error,
        warnings=(),
        returns=held.returns,
        losses=-outcomes,
        fit=outlook.fit,
    )
    return replace(found, warnings=tuple(_doubts(found, outlook, held, es_error)))
