"""Choosing the differences by tests, and the orders by a criterion (Hyndman and Khandakar 2008)."""

import itertools
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Literal

import numpy as np
import pandas as pd

from .._cached import cached_property
from .._checks import check_choice, check_count
from .._display import Displayed
from .._errors import InputError, QuantailError
from .._parallel import parallel_map
from .._types import Progress, SeriesLike
from ..diagnostics.internal import MAX_PERIOD
from . import _combined, _roots
from ._fit import ArimaFit
from ._model import MAX_ORDER, MAX_SEASONAL_ORDER, Arima
from ._sample import MIN_OBSERVATIONS, Sample, Scale, differencing, prepared, regressors_for
from ._search import Peak, highest
from ._transform import automatic_power, choose_differences, exact_model

CRITERIA = ("aic", "aicc", "bic", "hq")
_MOST_CANDIDATES = 1500
_MOST_TERMS = 5  # beyond it, a stepwise search mostly adds pairs of roots that cancel
_ORDERS = ("p", "d", "q", "seasonal_p", "seasonal_d", "seasonal_q", "trend")

Candidate = tuple[int, int, int, int, str]  # p, q, P, Q, trend


@dataclass(frozen=True, eq=False)
class Selection(Displayed):
    """The models that `select` tried, ranked.

    Attributes
    ----------
    best : ArimaFit
        The usable fit with the lowest criterion.
    criterion : str
        "aic", "aicc", "bic" or "hq".
    fits : mapping of str to ArimaFit
        The usable fits, under the names in the column `model` of the table.
    table : DataFrame
        A row for each candidate: those that are `usable` first, by the criterion. `notes` says why
        the others are not.
    """

    best: ArimaFit
    criterion: str
    fits: Mapping[str, ArimaFit] = field(repr=False)
    table: pd.DataFrame = field(repr=False)
    _x: pd.DataFrame | None = field(default=None, repr=False)
    _period: int = field(default=1, repr=False)

    @cached_property
    def _members(self) -> list[_combined.Member]:
        return _combined.members(list(self.fits.values()), self.criterion, self._x, self._period)

    @property
    def weights(self) -> pd.Series:
        """The weight of each model in `forecast`, the largest first. They add up to 1."""
        labels = [member.label for member in self._members]
        weights = pd.Series([member.weight for member in self._members], labels, name="weight")
        return weights.groupby(level=0).sum().sort_values(ascending=False).rename_axis("model")

    def forecast(
        self,
        horizon: int = 10,
        *,
        x: SeriesLike | None = None,
        levels: Sequence[float] = (0.8, 0.95),
    ) -> pd.DataFrame:
        """Average the forecasts of the plausible models, which usually beats the best one's.

        They are the five best of the search, and ARIMA(0,1,1) with and without a drift, on the
        values and on their logarithms. The bands allow for the error in the coefficients and for
        the models' disagreement. If the series is never negative, nothing is forecast below zero.

        Parameters
        ----------
        horizon : int, default 10
            How many periods ahead, up to 1,000.
        x : DataFrame, Series or array, optional
            The regressors for those periods, if the search had any. They are taken as known.
        levels : sequence of float, default (0.8, 0.95)
            The probability of each band.

        Returns
        -------
        DataFrame
            With the columns of `ArimaFit.forecast`. `mean` and `median` are both the weighted
            average of the models' medians, and `volatility` is half the width of the 68% band.

        Raises
        ------
        InputError
            If a setting is out of range, or a regressor is missing.

        Examples
        --------
        >>> selection = arima.select(data.sample("airline").values, period=12)
        >>> list(selection.forecast(12, levels=[0.95]))
        ['mean', 'median', 'volatility', 'variance', 'lower_95', 'upper_95']
        """
        return _combined.forecast(self._members, horizon, x, levels)


def _with_trends(orders: Iterable[Sequence[int]], trends: list[str]) -> list[Candidate]:
    return [(p, q, big_p, big_q, trend) for p, q, big_p, big_q in orders for trend in trends]


def _neighbours(centre: Candidate, trends: list[str], seasonal: bool) -> list[Candidate]:
    p, q, big_p, big_q, trend = centre
    moves = itertools.product((-1, 0, 1), repeat=2)
    if seasonal:  # adding an AR and an MA term at once makes a pair that cancels
        return [(p, q, big_p + i, big_q + j, trend) for i, j in moves if i + j < 2]
    others = [(p, q, big_p, big_q, other) for other in trends]
    return [(p + i, q + j, big_p, big_q, trend) for i, j in moves] + others


def _row(model: Arima) -> dict[str, object]:
    orders = (*model.order, *model._seasonal[:3], model.trend)
    return {"model": model.label, **dict(zip(_ORDERS, orders, strict=True))}


def _ranked(rows: Iterable[dict[str, object]], criterion: str) -> pd.DataFrame:
    columns = ["model", *_ORDERS, "n_params", "loglik", *CRITERIA, "converged", "usable", "notes"]
    table = pd.DataFrame(list(rows), columns=columns)
    table = table.sort_values(["usable", criterion], ascending=[False, True], kind="stable")
    return table.set_axis(pd.RangeIndex(1, len(table) + 1, name="rank"))


def _of_an_exact_pattern(series: pd.Series, model: Arima, criterion: str) -> Selection:
    difference = differencing(model.order[1], model._seasonal[1], model._seasonal[3])
    sample = Sample.exact(series, difference, model.trend or "none")
    fit = ArimaFit(model, "ml", sample, Peak(np.inf, np.empty(0), np.empty((0, 0)), True))
    row = _row(model) | {"n_params": fit.n_params, "converged": True, "usable": True, "notes": ""}
    return Selection(fit, criterion, {model.label: fit}, _ranked([row], criterion))


def _unexplained(series: pd.Series, power: float | None, x: pd.DataFrame) -> pd.Series:
    """The series less the effects of the regressors, as their changes show those.

    A regression on the levels of two wandering series would leave errors that look too steady.
    """
    values = Scale.of(series, power).forward(series.to_numpy())
    known = np.isfinite(values)
    changes = np.diff(x.to_numpy()[known], axis=0)
    changes = (changes - changes.mean(axis=0)) / (sizes := np.abs(changes).max(axis=0).clip(1e-300))
    slopes = np.linalg.lstsq(changes, np.diff(values[known]), 1e-9)[0] / sizes
    return pd.Series(values - x.to_numpy() @ slopes, series.index)


def select(
    data: SeriesLike,
    *,
    x: SeriesLike | None = None,
    period: int = 1,
    max_p: int = 5,
    max_q: int = 5,
    max_seasonal_p: int | None = None,
    max_seasonal_q: int | None = None,
    d: int | None = None,
    seasonal_d: int | None = None,
    trend: str | None = None,
    box_cox: float | Literal["auto"] | None = None,
    criterion: str = "aicc",
    stepwise: bool = True,
    progress: Progress | None = None,
) -> Selection:
    """Choose the differences by tests, and rank ARIMA models by a criterion.

    Parameters
    ----------
    data : Series or array
        The values in any unit, oldest first. Missing values (NaN) are allowed.
    x : DataFrame, Series or array, optional
        Regressors, as in `Arima.fit`. The differences are then chosen on what they leave.
    period : int, default 1
        The length of a season in periods, up to 60. With 1 there is none.
    max_p, max_q : int, default 5
        The most AR and MA terms, up to 24.
    max_seasonal_p, max_seasonal_q : int, optional
        The most seasonal terms, up to 3. By default 2, or 1 for a period above 12.
    d, seasonal_d : int, optional
        The ordinary and seasonal differences. By default, tests choose them.
    trend : {"none", "mean", "drift"}, optional
        By default, it is chosen too.
    box_cox : float or "auto", optional
        The Box-Cox power, where 0 is the logarithm. With "auto", a positive series gets the
        suggested power, kept between 0 and 1. By default there is no transformation.
    criterion : {"aicc", "aic", "bic", "hq"}, default "aicc"
        What to rank by.
    stepwise : bool, default True
        Try the models next to the best so far. With False, try all of them.
    progress : callable, optional
        Called with the work done and its total.

    Returns
    -------
    Selection
        The best fit, and a row for each candidate, failed ones included.

    Raises
    ------
    InputError
        If there are too few values, a setting is out of range, an exhaustive search would take over
        1,500 models, or no model can be fitted.

    Examples
    --------
    >>> passengers = data.sample("airline").values
    >>> arima.select(passengers, period=12, box_cox=0, criterion="bic").best.model.label
    'SARIMA(0,1,1)(0,1,1)[12], on logarithms'
    """
    check_choice("criterion", criterion, CRITERIA)
    period = check_count("The period", period, 1, MAX_PERIOD)
    usual = 2 if period <= 12 else 1
    limits = [check_count("max_p", max_p, 0, MAX_ORDER), check_count("max_q", max_q, 0, MAX_ORDER)]
    for name, given in (("max_seasonal_p", max_seasonal_p), ("max_seasonal_q", max_seasonal_q)):
        most = check_count(name, usual if given is None else given, 0, MAX_SEASONAL_ORDER)
        limits.append(most if period > 1 else 0)
    series = prepared(
        data, MIN_OBSERVATIONS + 2, "A search among ARIMA models", period, varying=False
    )
    if x is None and (exact := exact_model(series, period)):
        return _of_an_exact_pattern(series, exact, criterion)
    table = None if x is None else regressors_for(x, data, series)
    power = automatic_power(series, period) if box_cox == "auto" else box_cox
    Arima((0, d or 0, 0), (0, seasonal_d or 0, 0, period), box_cox=power)  # checks them
    if trend == "mean":
        d, seasonal_d = d or 0, seasonal_d or 0
    given_d = d
    if table is None:
        d, seasonal_d, sloped = choose_differences(series, power, period, d, seasonal_d)
    else:
        rest = _unexplained(series, power, table)
        d, seasonal_d, sloped = choose_differences(rest, None, period, d, seasonal_d)
    if trend == "drift" and given_d is None:
        d = min(d, max(1 - seasonal_d, 0))
    # Far from zero, a root near 1 can stand in for the mean, and the forecast then sinks to zero.
    around_zero = bool(power is None and series.min() < 0 and abs(series.mean()) < series.std())
    means = ["mean", "none"] if around_zero else ["mean"]
    offered = {0: ["drift"] if sloped else means, 1: ["drift", "none"]}
    trends = offered.get(d + seasonal_d, ["none"]) if trend is None else [trend]

    def model_of(candidate: Candidate) -> Arima:
        p, q, big_p, big_q, term = candidate
        return Arima((p, d, q), (big_p, seasonal_d, big_q, period), trend=term, box_cox=power)

    samples = {term: model_of((0, 0, 0, 0, term))._sample(series, table) for term in trends}
    if not stepwise and np.prod(np.add(limits, 1)) * len(trends) > _MOST_CANDIDATES:
        raise InputError(
            f"That is over {_MOST_CANDIDATES:,} models: lower the limits, or go stepwise."
        )
    fits: dict[Candidate, ArimaFit | None] = {}
    rows: dict[Candidate, dict[str, object]] = {}

    def attempt(candidate: Candidate) -> tuple[ArimaFit | None, dict[str, object]]:
        model, sample = model_of(candidate), samples[candidate[4]]
        row = _row(model)
        try:
            fit = ArimaFit(model, "ml", sample, highest(sample, model._orders))
        except QuantailError as error:
            return None, row | {"converged": False, "usable": False, "notes": str(error)}
        notes = "It did not converge."
        if fit.converged:
            notes = _roots.objection(fit._inverse_roots, seasonal_d > 0)
        row |= {"n_params": fit.n_params, "loglik": fit.loglik, **fit._criteria}
        row |= {"converged": fit.converged, "usable": not notes, "notes": notes}
        return None if notes else fit, row

    def visit(candidates: Iterable[Candidate]) -> Candidate | None:
        """Fit the new ones that the limits and the data allow, and return the best so far."""
        new = [
            candidate
            for candidate in dict.fromkeys(candidates)
            if candidate not in fits
            and all(0 <= order <= most for order, most in zip(candidate[:4], limits, strict=True))
            and (not stepwise or candidate[0] + candidate[1] <= max(*limits[:2], _MOST_TERMS))
            and model_of(candidate).min_observations <= series.count()
        ]

        def report(done: int, total: int) -> None:
            if progress:  # a stepwise search does not know its end, so it allows for one more round
                progress(len(fits) + done, len(fits) + total + 8 * stepwise)

        for candidate, (fit, row) in zip(new, parallel_map(attempt, new, report), strict=True):
            fits[candidate], rows[candidate] = fit, row
        scores = {key: fit._criteria[criterion] for key, fit in fits.items() if fit}
        return min(scores, key=scores.__getitem__, default=None)

    if stepwise:
        seeds = np.minimum([(0, 0, 0, 0), (1, 0, 1, 0), (0, 1, 0, 1), (2, 2, 1, 1)], limits)
        centre, best = None, visit(_with_trends(seeds.tolist(), trends))
        while best and best != centre:
            centre, best = best, visit(_neighbours(best, trends, seasonal=False))
            if best == centre:  # seasonal terms cost more to fit, so they are tried last
                best = visit(_neighbours(centre, trends, seasonal=True))
    else:
        best = visit(_with_trends(np.ndindex(*np.add(limits, 1)), trends))
    if progress:
        progress(len(fits), len(fits))
    chosen = best and fits[best]
    if not chosen:
        raise InputError(f"No model could be fitted. {next(iter(rows.values()))['notes']}")
    named = {fit.model.label: fit for fit in fits.values() if fit}
    return Selection(chosen, criterion, named, _ranked(rows.values(), criterion), table, period)
