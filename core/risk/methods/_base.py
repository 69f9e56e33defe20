"""What a VaR method provides: an outlook from one sample, and outlooks from many windows."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Hashable, Iterator
from dataclasses import dataclass, field, replace
from typing import Any, ClassVar, NamedTuple, TypeVar

import numpy as np
import pandas as pd

from ..._errors import InputError, QuantailError
from ..._notices import Notice
from ..._types import Array, BoolArray, IntArray
from ...garch import GarchFit
from .._position import Position
from ._joint import Joint
from ._shapes import QUANTILE_RULES, Shape, check_quantile_rule

T = TypeVar("T")

MIN_OBSERVATIONS = 60
_ZEROS_KEPT = 4
STALE = f"in runs of more than {_ZEROS_KEPT} zeros, which it takes for stale prices"


def live(x: Array) -> BoolArray:
    """Which returns are not stale: False from the fifth zero in a row, as is known on the day.

    Such a run is a halt or a back-filled price. A model would take its volatility to zero, and the
    first move after it for a shock of thousands of standard deviations.
    """
    if x.size - np.count_nonzero(x) <= _ZEROS_KEPT:
        return np.ones(x.size, bool)
    positions = np.arange(x.size)
    last_move = np.maximum.accumulate(np.where(x != 0, positions, -1))
    return np.asarray(positions - last_move <= _ZEROS_KEPT)


def moving(returns: pd.Series, needed: int) -> pd.Series:
    """The returns that are not stale. Raises InputError if there are fewer than `needed`."""
    kept = returns[live(returns.to_numpy())]
    if len(kept) < min(needed, len(returns)):
        raise InputError(
            f"The series {returns.name} almost never moves: {int((returns == 0).sum()):,} of its "
            f"{len(returns):,} returns are zero, as under a fixed peg or a halt. Such a past says "
            "nothing of the day on which it does move."
        )
    return kept


class Degenerate(QuantailError):
    """A fit that ran to its end and means nothing."""


def block_rows(n: int, rng: np.random.Generator) -> IntArray:
    """A resample in circular blocks: single draws would hide that large losses come together."""
    length = round(math.sqrt(n))
    return (rng.integers(n, size=(n // length + 1, 1)) + np.arange(length)).ravel()[:n] % n


@dataclass(frozen=True, eq=False)
class Outlook:
    """The next return is mean + scale·z.

    `unfold` turns shocks z (paths by periods) into returns, if the scale moves along the way.
    `volatility` is the next return's, for a method that forecasts it. `joint` is the law of the
    positions, for a method that models each. With `log_size`, the law is that of the log
    return of a holding of that size.
    """

    shocks: Shape
    mean: float = 0.0
    scale: float = 1.0
    unfold: Callable[[Array], Array] | None = None
    volatility: float | None = None
    fit: GarchFit | None = None
    notices: tuple[Notice, ...] = ()
    joint: Joint | None = None
    log_size: float | None = None

    def var_es(self, level: float) -> tuple[float, float]:
        var, es = self.shocks.var_es(level)
        var, es = self.scale * var - self.mean, self.scale * es - self.mean
        if self.log_size is None:
            return var, es
        var, losses = -self.log_size * math.expm1(-var), -self.outcomes()
        return var, float(losses[losses > var].mean()) if losses.max() > var else var

    def _as_returns(self, values: Array) -> Array:
        if self.log_size is None:
            return values
        with np.errstate(over="ignore"):
            return self.log_size * np.expm1(values)

    def outcomes(self) -> Array:
        """Equally likely values of the next return."""
        return self._as_returns(self.mean + self.scale * self.shocks.outcomes())

    def returns_from(self, z: Array) -> Array:
        return self._as_returns(self.unfold(z) if self.unfold else self.mean + self.scale * z)

    def draw(self, paths: int, horizon: int, rng: np.random.Generator) -> Array:
        return self.returns_from(self.shocks.sample((paths, horizon), rng))


class Shared(dict[Hashable, Any]):
    """Fits that several methods can use, so that each is made once."""

    def once(self, key: Hashable, compute: Callable[[], T]) -> T:
        if key not in self:
            self[key] = compute()
        value: T = self[key]
        return value


@dataclass(frozen=True, eq=False)
class Windows:
    """The samples x[start:end] of a stretch of a backtest. The first is always refitted.

    x is `assets` times `weights`. No asset returns less than `floor`, and x loses no more than
    `most_loss`. If a time-of-day pattern was taken out of them, `time_of_day` has a row for each
    window, with its multiples ahead. `ranges` are as in a `Position`.
    """

    x: Array
    starts: IntArray
    ends: IntArray
    refit: BoolArray
    assets: Array
    weights: Array
    floor: float = -math.inf
    most_loss: float = math.inf
    time_of_day: Array | None = None
    ranges: Array | None = None
    shared: Shared = field(default_factory=Shared)

    def sample(self, window: int) -> Array:
        return self.x[self.starts[window] : self.ends[window]]

    def ranges_of(self, window: int) -> Array | None:
        return None if self.ranges is None else self.ranges[self.starts[window] : self.ends[window]]

    def __iter__(self) -> Iterator[tuple[Array, bool]]:
        columns = (column.tolist() for column in (self.starts, self.ends, self.refit))
        for start, end, refit in zip(*columns, strict=True):
            yield self.x[start:end], refit


class Attempt(NamedTuple):
    """After a failed refit the outlook rests on the latest good one, or is None."""

    outlook: Outlook | None
    failed: bool


class Rolled(NamedTuple):
    """Forecasts (NaN for none), failed refits, and formulas used outside their domain."""

    var: Array
    es: Array
    failed: BoolArray
    invalid: BoolArray


@dataclass(frozen=True)
class Method(ABC):
    """A way to forecast the law of the next return: the base class of every VaR method.

    A method is a frozen, hashable specification that holds no data. Pass one to `estimate` or
    `backtest`. Making one with a setting that is out of range raises `InputError`.

    Attributes
    ----------
    name : str
        The name of this kind of method.
    description : str
        What it assumes and where it is weak, in a few sentences.
    """

    name: ClassVar[str]
    description: ClassVar[str]
    _square_root_of_time: ClassVar[bool] = False
    _always_simulates: ClassVar[bool] = False
    _has_interval: ClassVar[bool] = True
    _follows_market: ClassVar[bool] = False

    def __post_init__(self) -> None:  # noqa: B027 - each kind adds the checks of its own fields
        """Raise InputError if a field cannot be used."""

    @property
    def label(self) -> str:
        """The name of the method with its main settings, as tables show it."""
        return self.name

    def min_observations(self, level: float) -> int:
        """The fewest returns that the method needs.

        Parameters
        ----------
        level : float
            The confidence of the VaR, such as 0.99.

        Returns
        -------
        int
            A number of periods.
        """
        return MIN_OBSERVATIONS

    def _on(self, position: Position) -> "Method":
        """The form that the method takes for these positions."""
        return self

    def _effort(self, positions: int, horizon: int) -> float:
        """The work of one simulated step, against that for one series."""
        return 1

    def _backtest_notes(self, position: Position) -> list[str]:
        """Sentences on what the method lacks in these data."""
        return []

    @abstractmethod
    def _outlook(self, position: Position, shared: Shared) -> Outlook: ...

    @abstractmethod
    def _attempts(self, windows: Windows) -> Iterator[Attempt]:
        """Yield an outlook for each window, and whether its refit failed."""

    def _resampled(
        self, x: Array, original: Outlook, rng: np.random.Generator, shared: Shared
    ) -> Outlook:
        """The outlook that other data from the same source might have given, for the same day."""
        raise NotImplementedError

    def _roll(
        self, windows: Windows, measure: Callable[[Outlook, int], tuple[float, float]]
    ) -> Rolled:
        """`measure` gives the VaR and the ES of an outlook, from the window of that number."""
        rows, last, figures = [], None, (math.nan, math.nan)
        for window, (outlook, failed) in enumerate(self._attempts(windows)):
            if outlook is not last or windows.time_of_day is not None:
                figures = measure(outlook, window) if outlook else (math.nan, math.nan)
                last = outlook
            rows.append((*figures, failed, bool(outlook and not outlook.shocks.valid)))
        var, es, failures, invalid = np.array(rows).T
        return Rolled(var, es, failures > 0, invalid > 0)

    def _roll_one_period(self, windows: Windows, level: float) -> Rolled:
        return self._roll(windows, lambda outlook, _: outlook.var_es(level))

    def _rolled(self, windows: Windows, level: float) -> Rolled:
        """A copy of `_roll_one_period`, which is computed once for these windows."""
        rolled = windows.shared.once((self, level), lambda: self._roll_one_period(windows, level))
        return Rolled._make(part.copy() for part in rolled)


@dataclass(frozen=True)
class ReadsQuantile(Method):
    """A method that reads its VaR from a sample, by the "unbiased" or the "linear" rule."""

    quantile: str = field(default="unbiased", kw_only=True)

    def __post_init__(self) -> None:
        super().__post_init__()
        check_quantile_rule(self.quantile)

    def _with_rule(self, label: str) -> str:
        """The label, and the rule if it is not the usual one of this method."""
        if self.quantile == type(self).quantile:
            return label
        return f"{label}, by {QUANTILE_RULES[self.quantile]}"


def quantile_rule(method: Method) -> str:
    return method.quantile if isinstance(method, ReadsQuantile) else "linear"


def with_quantile(method: Method, rule: str | None) -> Method:
    """The method under this rule, if one is given and the method has any."""
    return replace(method, quantile=rule) if rule and isinstance(method, ReadsQuantile) else method


@dataclass(frozen=True)
class StaticMethod(Method):
    """A method with no state to update, so that a forecast holds until the next refit."""

    @abstractmethod
    def _fit(self, x: Array) -> Outlook: ...

    def _refit(self, x: Array, last: Outlook | None) -> Outlook:
        """`_fit`, for a method that is quicker from the outlook of the window before."""
        return self._fit(x)

    def _outlook(self, position: Position, shared: Shared) -> Outlook:
        return self._fit(position.returns.to_numpy())

    def _attempts(self, windows: Windows) -> Iterator[Attempt]:
        outlook = None
        for x, refit in windows:
            try:
                outlook, failed = self._refit(x, outlook) if refit else outlook, False
            except QuantailError:
                failed = True
            yield Attempt(outlook, failed)

    def _resampled(
        self, x: Array, original: Outlook, rng: np.random.Generator, shared: Shared
    ) -> Outlook:
        return self._fit(x[block_rows(x.size, rng)])
