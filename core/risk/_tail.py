"""A study of the largest losses: where the tail starts, how heavy it is, and what it foretells."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
import pandas as pd
from scipy.special import ndtri

from .._cached import cached_property
from .._checks import check_between, check_level
from .._display import Displayed
from .._errors import InputError
from .._inference import Precision, numerical_precision
from .._types import Array, IntArray, SeriesLike
from ..diagnostics.internal import hill
from ..laws import GeneralizedPareto
from ._position import Weights, as_position
from .methods._pareto_tail import MIN_EXTREMES, ParetoTail, shape_doubts

_Z = float(ndtri(0.975))
_WIDEST, _FEWEST = 0.25, 20  # the plots run from this share of the losses down to this number


def _precision(tail: ParetoTail) -> Precision | None:
    """The precision of the estimates of xi and of the log of the scale."""
    law, losses = tail.law, -tail.body.ordered[: tail.points]

    def terms(point: Array) -> Array:
        return GeneralizedPareto(point[0], math.exp(point[1]), law.loc).logpdf(losses)

    with np.errstate(invalid="ignore"):
        return numerical_precision(
            terms, np.array([law.xi, math.log(law.scale)]), np.eye(2) / (4 * tail.points**0.5)
        )


def _banded(values: Array, errors: Array, name: str, index: pd.Index) -> pd.DataFrame:
    return pd.DataFrame(
        {name: values, "low": values - _Z * errors, "high": values + _Z * errors}, index
    )


def _stability(x: Array) -> pd.DataFrame:
    ordered, rows = np.sort(x), {}
    most = max(_WIDEST * x.size, MIN_EXTREMES + 1)
    for points in np.unique(np.geomspace(min(_FEWEST, most), most, 40).round().astype(int))[::-1]:
        try:
            tail = ParetoTail.above(x, -float(ordered[points]))
        except InputError:
            continue
        law = tail.law
        error = (1 + law.xi) / math.sqrt(tail.points)
        rows[law.loc] = (
            tail.points,
            law.xi,
            law.xi - _Z * error,
            law.xi + _Z * error,
            law.scale - law.xi * law.loc,
        )
    if not rows:
        raise InputError("No tail can be fitted: too many of the largest losses are equal.")
    columns = ["points", "xi", "low", "high", "modified_scale"]
    return pd.DataFrame.from_dict(rows, "index", columns=columns).rename_axis("threshold")


def _suggested(stability: pd.DataFrame, n: int) -> float:
    """The lowest threshold, within the worst 10%, whose shape no higher one contradicts.

    Two nested estimates differ with the variance of the smaller sample less that of the larger.
    """
    xi, points = stability["xi"].to_numpy(), stability["points"].to_numpy()
    for i in np.flatnonzero(points <= max(0.1 * n + 0.5, points.min())).tolist():
        later = (points < 0.75 * points[i]) & (points >= 50)  # below 50 the estimate is too skewed
        errors = (1 + xi[i]) * np.sqrt(1 / points[later] - 1 / points[i])
        if np.all(np.abs(xi[later] - xi[i]) <= 3 * errors):
            return float(stability.index[i])
    return float(stability.index[-1])


@dataclass(frozen=True, eq=False)
class Extremes(Displayed):
    """The generalised Pareto law of the losses above a threshold, as `extremes` returns it.

    Losses are positive, in the units of the returns. Tables have 95% limits, `low` and `high`,
    which take the losses as independent.

    Attributes
    ----------
    suggested : float
        The lowest threshold, within the worst 10% of the losses, whose shape no higher one
        contradicts.
    stability : DataFrame
        The fit at each threshold: `points`, the shape `xi` with its limits, and `modified_scale`.
        The shape and the modified scale should be level above a good threshold.
    """

    suggested: float
    stability: pd.DataFrame = field(repr=False)
    _tail: ParetoTail = field(repr=False)

    @property
    def law(self) -> GeneralizedPareto:
        """The fitted law of the losses above the threshold."""
        return self._tail.law

    @property
    def threshold(self) -> float:
        """The loss above which the law is fitted, in the units of the returns."""
        return self.law.loc

    @property
    def points(self) -> int:
        """The number of losses above the threshold."""
        return self._tail.points

    @property
    def share(self) -> float:
        """The fraction of the periods whose loss is above the threshold."""
        return self._tail.share

    @property
    def _losses(self) -> Array:
        """All the losses, largest first."""
        return -self._tail.body.ordered

    @property
    def params(self) -> pd.Series:
        """The estimates of the shape `xi` and of the `scale`."""
        return pd.Series({"xi": self.law.xi, "scale": self.law.scale}, name="estimate")

    @cached_property
    def _precision(self) -> Precision | None:
        return _precision(self._tail)

    @property
    def std_errors(self) -> pd.Series:
        """The standard errors of `params`, or NaN if they cannot be computed."""
        if not self._precision:
            return pd.Series(np.nan, self.params.index, name="std_error")
        errors = self._precision.errors(lambda p: np.array([p[0], math.exp(p[1])]))[0]
        return pd.Series(errors, self.params.index, name="std_error")

    @property
    def loglik(self) -> float:
        """The log-likelihood of the losses above the threshold."""
        return float(self.law.logpdf(self._losses[: self.points]).sum())

    @property
    def warnings(self) -> tuple[str, ...]:
        """Sentences on what makes the fitted tail doubtful."""
        return tuple(shape_doubts(self.law.xi, self.points, "losses"))

    def var_es(self, level: float = 0.99) -> tuple[float, float]:
        """The VaR and the ES of one period.

        Parameters
        ----------
        level : float, default 0.99
            The confidence, between 0.5 and 1.

        Returns
        -------
        tuple of float
            Positive losses, in the units of the returns. The ES is infinite if xi is 1 or more.
        """
        return self._tail.var_es(check_level(level))

    @property
    def _counts(self) -> IntArray:
        return np.arange(5, int(self.stability["points"].max()) + 1)

    @property
    def mean_excess(self) -> pd.DataFrame:
        """The `mean_excess` of the losses over each threshold, with its limits.

        Above a good threshold it is a straight line, which rises for a heavy tail.
        """
        losses = self._losses
        k = self._counts[losses[self._counts - 1] > losses[self._counts]]
        means = np.cumsum(losses)[k - 1] / k
        errors = np.sqrt(np.maximum(np.cumsum(losses**2)[k - 1] / k - means**2, 0) / (k - 1))
        return _banded(
            means - losses[k], errors, "mean_excess", pd.Index(losses[k], name="threshold")
        ).iloc[::-1]

    @property
    def hill(self) -> pd.DataFrame:
        """Hill's estimate of xi, by the number of largest losses used. It assumes that xi > 0."""
        k = self._counts[self._losses[self._counts] > 0]
        xi = hill(self._losses[self._losses > 0], k)
        return _banded(xi, xi / np.sqrt(k), "xi", pd.Index(k, name="points"))

    @property
    def quantiles(self) -> pd.DataFrame:
        """Each loss above the threshold: `observed`, `fitted`, and its return `period`."""
        ranks = np.arange(self.points, 0, -1) / (self.points + 1)
        columns = {
            "observed": self._losses[: self.points][::-1],
            "fitted": self.law.quantile(1 - ranks),
            "period": 1 / (ranks * self.share),
        }
        return pd.DataFrame(columns)

    def return_levels(self, periods: Sequence[float] | Array) -> pd.DataFrame:
        """The loss that is exceeded once in each number of periods, on average.

        Parameters
        ----------
        periods : sequence of float
            Numbers of periods, each above `1 / share`.

        Returns
        -------
        DataFrame
            By period: the loss `level`, with `low` and `high`. These limits come from the delta
            method, on the logarithm of the excess over the threshold.

        Raises
        ------
        InputError
            If a period is so short that its loss would lie below the threshold.
        """
        shortest = 1 / self.share
        m = np.array(
            [
                check_between("A return period", period, shortest, math.inf)
                for period in np.ravel(periods).tolist()
            ]
        )

        def log_excess(point: Array) -> Array:
            return np.log(GeneralizedPareto(point[0], math.exp(point[1]))._value(shortest / m))

        logs = log_excess(np.array([self.law.xi, math.log(self.law.scale)]))
        by_rate = (
            self.law.scale
            * (m / shortest) ** self.law.xi
            / np.exp(logs)
            * math.sqrt((1 - self.share) / self.points)
        )
        errors = np.hypot(
            self._precision.errors(log_excess)[0] if self._precision else np.nan, by_rate
        )
        table = _banded(logs, np.minimum(errors, 100), "level", pd.Index(m, name="period"))
        return self.threshold + table.apply(np.exp)


def extremes(
    returns: SeriesLike, threshold: float | None = None, *, weights: Weights = None
) -> Extremes:
    """Fit a generalised Pareto law to the largest losses, and study where the tail starts.

    Parameters
    ----------
    returns : Series, DataFrame or array
        At least 100 simple returns as fractions, oldest first. Missing values are an error.
    threshold : float, optional
        The positive loss above which to fit, in the units of `returns`. By default one is
        suggested.
    weights : float, sequence or mapping, optional
        Shares of the value, by name or in column order, and used as given. A negative one is a
        short: -1 is one series held short. Needed if there are several series.

    Returns
    -------
    Extremes
        The fitted law, with the tables that help to choose a threshold.

    Raises
    ------
    InputError
        If the returns cannot be used, or fewer than 10 losses are above the threshold.

    Examples
    --------
    >>> returns = data.sample("eustockmarkets").returns()
    >>> study = risk.extremes(returns["DAX"], threshold=0.015)
    >>> round(study.var_es(0.999)[0], 2)
    0.05
    """
    x = as_position(returns, weights, 100, "A study of the extremes").returns.to_numpy()
    stability = _stability(x)
    suggested = _suggested(stability, x.size)
    if threshold is not None:
        check_between("The threshold, a positive loss,", threshold, -float(np.median(x)), math.inf)
    return Extremes(
        suggested, stability, ParetoTail.above(x, suggested if threshold is None else threshold)
    )
