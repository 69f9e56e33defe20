"""Refitting a model through time, with its one-step forecasts, or to a resample."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import NamedTuple

import numpy as np
import pandas as pd

from .._cached import cached_property
from .._types import Array, BoolArray, IntArray
from ..laws import Law
from ..laws.internal import Skewed
from . import _paths
from . import _recursion as slots
from ._estimate import fit_windows, snap
from ._filtered import Filtered
from ._fit import GarchFit, has_collapsed
from ._layout import Layout
from ._likelihood import TAPE, THETA, value
from ._model import FIT_TOLERANCE, Garch, layout_of
from ._search import FAILED, STALLED, climb, climb_if_clear

# In log-likelihood: the parameters are then within about 0.001 standard errors of the optimum.
_TOLERANCE = 1e-6
_ALMOST_THE_SAME = 0.999  # the correlation of two samples whose likelihoods have the same peaks


class Step(NamedTuple):
    """The next period's mean and volatility, and the window's standardised residuals.

    `unfold` turns standardised shocks (paths by periods) into the values that follow the window.
    """

    mean: float
    sigma: float
    std_residuals: Array
    unfold: Callable[[Array], Array]


def _unfold(layout: Layout, scale: float, theta: Array, history: Array, shocks: Array) -> Array:
    return scale * _paths.draw(layout, theta, history, shocks)[0]


class Refits:
    """A model fitted to x[start:end] for each window, or held where `refit` is false."""

    def __init__(
        self, model: Garch, x: Array, starts: IntArray, ends: IntArray, refit: BoolArray
    ) -> None:
        self._layout = layout = layout_of(model)
        self._windows, self._scale = fit_windows(layout, x, starts, ends, refit, _TOLERANCE)
        self._x = x[starts[0] : ends[-1]] / self._scale
        self.loglik = self._windows.loglik
        self.failed: BoolArray = np.isin(self._windows.status, [STALLED, FAILED])

    @property
    def laws(self) -> Skewed:
        """The fitted laws, as one object with a value for each window."""
        theta, names = self._layout.theta(self._windows.free), self._layout.law_names
        nu = 1 / theta[:, slots.TAIL] if "nu" in names else 2.0
        skew = theta[:, slots.SKEW] if "skew" in names else 1.0
        return Skewed(self._layout.law_type._shape(nu), skew)

    def law(self, window: int) -> Law:
        return self._layout.law(self._layout.theta(self._windows.free[window]))

    @cached_property
    def steps(self) -> list[Step | None]:
        """A step for each window; None where the model cannot run, or has collapsed."""
        return list(self.walk())

    def walk(self) -> Iterator[Step | None]:
        """The steps one at a time, since each holds the residuals of a whole window."""
        layout, windows, no_shock = self._layout, self._windows, np.zeros(1)
        room = layout.sample(np.empty(self._x.size + 1))
        tape, theta = room.work[TAPE], room.vectors[THETA]
        for start, end, free in zip(windows.starts, windows.ends, windows.free, strict=True):
            n = end - start
            if value(free, room._replace(x=self._x[start:end])) == np.inf:
                yield None
                continue
            shocks = tape[slots.RESIDUAL, :n] / tape[slots.SIGMA, :n]
            if has_collapsed(shocks):
                yield None
                continue
            slots.recurse(layout.form, theta, no_shock, tape, n, True)
            mean, sigma = tape[slots.VALUE, n] * self._scale, tape[slots.SIGMA, n] * self._scale
            history = tape[:, n - layout.depth : n].copy()
            unfold = partial(_unfold, layout, self._scale, theta.copy(), history)
            yield Step(mean, sigma, shocks, unfold)


def refitted(fit: GarchFit, history: Array) -> tuple[Filtered, Array]:
    """The data of `fit` under the estimates that `history` gives, and the shocks of `history`."""
    layout, scale = fit._layout, fit._scale
    free = climb_if_clear(layout, layout.sample(history / scale), fit._free, _TOLERANCE)
    if free is None:
        theta = fit.model.fit(history)._theta
    else:
        theta = layout.rescaled(layout.theta(free), scale)
    tape = _paths.run(layout, theta, history, None)[:, -history.size :]
    run = Filtered(layout, theta, fit.model, fit._data, None)._runnable()
    return run, tape[slots.RESIDUAL] / tape[slots.SIGMA]


def fit_from(near: GarchFit, data: pd.Series) -> GarchFit | None:
    """The fit to data that are almost those of `near`, by a climb from its estimates.

    None if the data differ more, or if there may be a better peak elsewhere.
    """
    layout, x, old = near._layout, data.to_numpy(), near._data.to_numpy()
    if near._rivals or not near.converged or x.size != old.size or not (scale := float(x.std())):
        return None
    if np.corrcoef(x, old)[0, 1] < _ALMOST_THE_SAME:
        return None
    peak = climb(layout, layout.sample(x / scale), near._free, FIT_TOLERANCE)
    if not peak.converged or peak.spurious:
        return None
    free, loglik = snap(layout, peak.free), -peak.value - x.size * np.log(scale)
    theta = layout.rescaled(layout.theta(free), scale)
    return GarchFit(layout, theta, near.model, data, None, True, loglik, free, scale)
