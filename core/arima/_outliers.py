"""Odd values and shifts of level, found one at a time in the residuals (Chen and Liu 1993)."""

import math
from contextlib import suppress
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from .._errors import InputError
from .._types import Array
from . import _kalman
from ._sample import robust_spread
from ._search import highest
from ._terms import Event, calendar_columns

if TYPE_CHECKING:
    from ._fit import ArimaFit

MOST_EVENTS = 8
_REACH = 400  # the periods over which the effect of an event on the residuals is followed


def threshold(size: int) -> float:
    """About one clean series in a hundred has a t-ratio above it."""
    return math.sqrt(2 * math.log(100 * size))


def _ratios(fit: "ArimaFit", response: Array) -> Array:
    """For each date, the t-ratio of an effect that leaves this response in the residuals."""
    seen, shocks = np.isfinite(fit._shocks), np.nan_to_num(fit._shocks)

    def ahead(x: Array, weights: Array) -> Array:
        return np.correlate(np.append(x, np.zeros(weights.size - 1)), weights, "valid")

    information = ahead(seen.astype(float), response**2)
    ratios = ahead(shocks, response) / np.sqrt(np.maximum(information, 1e-6))
    return np.where(np.isnan(fit._sample.columns[0]), 0.0, ratios / robust_spread(shocks[seen]))


def _candidates(fit: "ArimaFit") -> list[Event]:
    """The likeliest pulse and the likeliest step. At either end the two are one, called a pulse."""
    index, polynomials = fit._sample.series.index, fit._polynomials
    weights = _kalman.response(polynomials.left, polynomials.ma, min(_REACH, len(index)))
    pulses, steps = np.abs(_ratios(fit, weights)), np.abs(_ratios(fit, weights.cumsum()))
    steps[:2] = steps[-1] = 0.0
    best = {"pulse": pulses, "step": steps}
    nearly = 0.75 * threshold(fit.nobs)  # an odd value bends the model, which hides part of it
    rows = {kind: ratios.argmax() for kind, ratios in best.items() if ratios.max() > nearly}
    return [Event(kind, index.tolist()[row]) for kind, row in rows.items()]


def refitted(fit: "ArimaFit", events: list[Event]) -> "ArimaFit":
    sample = fit._sample.with_regressors(calendar_columns(events, fit._sample.series.index))
    try:
        peak = highest(sample, fit.model._orders)
    except InputError:  # the events leave nothing, and any ARMA terms will do
        peak = fit._peak
    return replace(fit, method="ml", _sample=sample, _peak=peak, _origin=None)


def _effects(fit: "ArimaFit", count: int) -> tuple[Array, Array]:
    """The sizes and the t-ratios of its last regressors."""
    spread = max(fit.sigma / fit._sample.scale.unit, 1e-6)  # events may explain everything
    errors = spread * np.sqrt(np.diag(fit._slope_covariance))
    first = len(fit._slopes) - count
    return fit.params.to_numpy()[first : len(fit._slopes)], (fit._slopes / errors)[first:]


def outliers(fit: "ArimaFit") -> pd.DataFrame:
    events, current = list[Event](), fit
    while len(events) < MOST_EVENTS and current.sigma > 1e-6 * fit.sigma and not fit._is_exact:
        tried = {}
        for event in [one for one in _candidates(current) if one not in events]:
            with suppress(InputError):  # it may be one that the model has already
                tried[event] = refitted(fit, [*events, event])
        best = min(tried, key=lambda event: tried[event].sigma, default=None)
        if best is None:
            break
        events, current = [*events, best], tried[best]
    sizes, ratios = _effects(current, len(events))
    while events and np.abs(ratios).min() < threshold(fit.nobs):
        del events[int(np.abs(ratios).argmin())]
        sizes, ratios = _effects(refitted(fit, events), len(events))
    index = fit._sample.series.index
    dates = index[[int(index.searchsorted(event.at)) for event in events]]
    columns = {"kind": [event.kind for event in events], "size": sizes, "t": ratios}
    return pd.DataFrame(columns, dates).sort_index()
