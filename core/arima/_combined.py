"""A forecast that averages the plausible models of a search with a few sturdy simple ones."""

import math
from collections.abc import Iterator, Sequence
from contextlib import suppress
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.special import ndtri, stdtrit

from .._calendar import future_index
from .._checks import MAX_HORIZON, check_between, check_count
from .._errors import InputError
from .._types import Array, SeriesLike
from ..diagnostics import seasonality_test
from . import _forecast
from ._fit import ArimaFit
from ._model import Arima
from ._search import highest

_MOST_SEARCHED = 5
_LEAST_WEIGHT = 0.005
# A simple model has half its weight once its log-likelihood is this far below the best model's.
_HALVING_GAP = 20.0
_REACH = 3.0  # in distances from the median to that quantile, or in standard deviations if more


class Member(NamedTuple):
    """`period` is that of its fixed season, or 1."""

    fit: ArimaFit
    weight: float
    period: int = 1

    @property
    def label(self) -> str:
        return self.fit.model.label + (", with a fixed season" if self.period > 1 else "")


def _seasons(index: pd.Index, start: int, period: int) -> pd.DataFrame:
    """A column for each season but the first, for the rows from that number on."""
    rows = np.eye(period)[(start + np.arange(len(index))) % period, 1:]
    return pd.DataFrame(rows, index, [f"Fixed season {number}" for number in range(2, period + 1)])


def _mean_square(fit: ArimaFit, start: int) -> float:
    """Of its one-step errors from that row on, in the units of the data."""
    sample = fit._sample
    errors = fit._shocks * np.sqrt(fit._filtered.variances)
    missed = sample.series.to_numpy() - sample.scale.back(sample.columns[0] - errors)
    return float(np.nanmean(missed[start:] ** 2))


def _likelihood_variance(fit: ArimaFit, start: int) -> float:
    """The variance, in the units of the data, that has the same likelihood from that row on."""
    scale, values = fit._sample.scale, fit._sample.series.to_numpy()[start:]
    power = 1.0 if scale.power is None else scale.power
    bend = np.mean(np.log(values[values > 0] / scale.typical)) if power != 1 else 0.0
    slope = scale.spread * scale.typical * math.exp((1 - power) * bend)
    return float(slope**2 * np.nanmean((fit._shocks**2 * fit._filtered.variances)[start:]))


def _has_a_season(best: ArimaFit, period: int) -> bool:
    series = best._sample.series
    if period == 1 or series.count() < 2 * period + 2:
        return False
    try:
        values = np.log(series) if series.min() > 0 else series
        return bool(best.model._seasonal[1]) or seasonality_test(values, period).p_value < 0.01
    except InputError:
        return False


def _simple_members(best: ArimaFit, x: pd.DataFrame | None, period: int) -> Iterator[Member]:
    """Exponential smoothing with and without a drift, on the values and on their logarithms."""
    series = best._sample.series
    period = period if _has_a_season(best, period) else 1
    seasons = _seasons(series.index, 0, period)
    start = max(best._sample.difference.size - 1, 1)
    for power in (None, 0.0) if series.min() > 0 else (None,):
        for trend in ("none", "drift"):
            model = Arima((0, 1, 1), trend=trend, box_cox=power)
            with suppress(InputError):  # a regressor may be a trend or a season itself
                sample = model._sample(series, x).with_regressors(seasons)
                fit = ArimaFit(model, "ml", sample, highest(sample, model._orders))
                ratio = _mean_square(fit, start) / _mean_square(best, start)
                if power == 0:  # one small value is a small miss in units, and a huge one in logs
                    ours, theirs = (_likelihood_variance(one, start) for one in (fit, best))
                    ratio = max(ratio, ours / theirs)
                gap = 0.5 * best.nobs * math.log(max(ratio, 1.0))
                yield Member(fit, 1 / (1 + (gap / _HALVING_GAP) ** 4), period)


def members(
    fits: Sequence[ArimaFit], criterion: str, x: pd.DataFrame | None, period: int
) -> list[Member]:
    """The searched models share one vote by their criterion, and each simple one has up to one."""
    if fits[0]._is_exact:
        return [Member(fits[0], 1.0)]
    ranked = sorted(fits, key=lambda fit: fit._criteria[criterion])[:_MOST_SEARCHED]
    scores = np.array([fit._criteria[criterion] for fit in ranked])
    odds = np.exp((scores[0] - scores) / 2)
    every = [*map(Member, ranked, odds / odds.sum()), *_simple_members(ranked[0], x, period)]
    total = sum(member.weight for member in every)
    kept = [member for member in every if member.weight > _LEAST_WEIGHT * total]
    total = sum(member.weight for member in kept)
    return [member._replace(weight=float(member.weight / total)) for member in kept]


def _quantiles(member: Member, index: pd.Index, x: pd.DataFrame, chances: Array) -> Array:
    """A row for each chance. Student's law and the slopes' variance allow for the estimates."""
    fit, sample = member.fit, member.fit._sample
    table = pd.concat([x, _seasons(index, len(sample.series), member.period)], axis=1)
    later = sample.later(index, table if table.shape[1] else None)
    view = _forecast.outlook(fit, len(index), later)
    spread = np.sqrt(view.spread**2 + view.sigma**2 * _forecast.slope_variance(fit, later))
    scores = stdtrit(max(fit.nobs - fit.n_params + 1, 3), chances)
    quantiles = view.scale.back(view.centre + np.outer(scores, spread))
    return np.minimum(quantiles, 1e100)  # a negative power can leave an edge infinite


def _reined_in(each: Array, weights: Array) -> Array:
    """No member's quantile is left far from the weighted median of them all.

    One on logarithms can have an edge thousands of times the others', which no weight would dilute.
    """
    middle = np.quantile(each, 0.5, axis=0, weights=weights, method="inverted_cdf")
    reach = _REACH * np.maximum(np.abs(middle - middle[0]), (middle[2] - middle[1]) / 2)
    return np.asarray(np.clip(each, middle - reach, middle + reach))


def forecast(
    among: Sequence[Member], horizon: int, x: SeriesLike | None, levels: Sequence[float]
) -> pd.DataFrame:
    """Each band is the average of the members' own, widened by how far their medians differ."""
    sample = among[0].fit._sample
    index = future_index(sample.series.index, check_count("The horizon", horizon, 1, MAX_HORIZON))
    wanted = [
        check_between("A band's level (0.95 for 95%)", p, 0, 1) for p in np.ravel(levels).tolist()
    ]
    given = sample.later(index, x)[len(sample.regressors) - len(sample.units) :]
    table = pd.DataFrame(given.T, index, list(sample.units)) * pd.Series(sample.units, dtype=float)
    one_sigma = 0.682689
    ends = [(1 + side * level) / 2 for level in [one_sigma, *wanted] for side in (-1, 1)]
    chances = np.array([0.5, *ends])
    each = np.array([_quantiles(member, index, table, chances) for member in among])
    weights = np.array([member.weight for member in among])
    each = _reined_in(each, weights)
    averages = np.tensordot(weights, each, 1)
    centre, scores = averages[0], ndtri(chances)[:, None]
    between = weights @ (each[:, 0] - centre) ** 2
    edges = centre + np.sign(scores) * np.sqrt((averages - centre) ** 2 + scores**2 * between)
    volatility = (edges[2] - edges[1]) / 2
    if sample.series.min() >= 0:
        # A forecast that is held at zero keeps the upper half of its band.
        edges = np.maximum(edges - (scores > 0) * np.minimum(centre, 0.0), 0.0)
    columns = {
        "mean": edges[0],
        "median": edges[0],
        "volatility": volatility,
        "variance": volatility**2,
    }
    for level, lower, upper in zip(wanted, edges[3::2], edges[4::2], strict=True):
        columns |= {f"lower_{100 * level:.10g}": lower, f"upper_{100 * level:.10g}": upper}
    return pd.DataFrame(columns, index)
