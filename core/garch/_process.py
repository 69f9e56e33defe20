"""A GARCH model whose parameters are known: its long-run properties, and paths from it."""

import math
from dataclasses import dataclass, field
from itertools import zip_longest

import numpy as np
import pandas as pd

from .._cached import cached_property
from .._checks import check_count, generator
from .._errors import InputError
from .._types import Array
from ..laws import Law
from . import _paths
from ._layout import Layout

_MAX_LENGTH = 10_000_000
_UNIT = 1 - 1e-9


@dataclass(frozen=True, eq=False)
class Process:
    _layout: Layout = field(repr=False)
    _theta: Array = field(repr=False)

    @property
    def params(self) -> pd.Series:
        """The parameters by name, in the units of the data and the form of the equation."""
        return pd.Series(self._layout.publish(self._theta), self._layout.index, name="estimate")

    @cached_property
    def law(self) -> Law:
        """The law of the standardised residuals."""
        return self._layout.law(self._theta)

    @cached_property
    def _response(self) -> tuple[Array, Array]:
        return self._layout.variant.expected_news(self._layout.terms(self._theta), self.law)

    @property
    def _memory(self) -> list[float]:
        """The autoregressive coefficients of the expected state."""
        beta = self._layout.terms(self._theta).beta
        return [float(a + b) for a, b in zip_longest(self._response[0], beta, fillvalue=0.0)]

    @property
    def persistence(self) -> float:
        """The share of a volatility shock that is carried forward, under the fitted law."""
        return sum(self._memory)

    @property
    def half_life(self) -> float:
        """Periods for a volatility shock to halve, at the rate of its slowest component."""
        if self.persistence >= _UNIT:
            return math.inf
        rate = float(np.abs(np.roots([1.0, *(-m for m in self._memory)])).max())
        if rate >= 1:
            return math.inf
        return math.log(0.5) / math.log(rate) if rate > 0 else 0.0

    @property
    def _long_run_state(self) -> float:
        if math.isinf(self.half_life):
            return math.inf
        omega = self._layout.terms(self._theta).omega
        return float(omega + self._response[1].sum()) / (1 - self.persistence)

    @property
    def long_run_volatility(self) -> float:
        """The level that forecasts tend to; infinity if they do not settle."""
        with np.errstate(over="ignore"):
            power = self._layout.terms(self._theta).power
            return float(_paths.sigma_of(np.asarray(self._long_run_state), power))


def sample_path(
    process: Process, n: int, burn: int, seed: int | np.random.Generator
) -> pd.DataFrame:
    """One path, from the long-run level or, if there is none, from a volatility of 1."""
    check_count("The length", n, 1, _MAX_LENGTH)
    check_count("The burn-in", burn, 0, _MAX_LENGTH)
    layout, theta, state = process._layout, process._theta, process._long_run_state
    power = layout.terms(theta).power
    history = _paths.calm_history(layout, state if state < math.inf else float(power != 0), power)
    shocks = process.law.sample((1, burn + n), generator(seed))
    values, sigmas = _paths.draw(layout, theta, history, shocks)
    if not (np.isfinite(values).all() and (sigmas > 0).all()):
        raise InputError("With these parameters the simulated series explodes or dies out.")
    return pd.DataFrame({"value": values[0, burn:], "volatility": sigmas[0, burn:]})
