"""The specification of an ARIMA model.

Signs are R's and statsmodels': AR terms are subtracted on the left, MA terms added on the right.
"""

from dataclasses import KW_ONLY, dataclass

from .._checks import check_between, check_choice, check_count
from .._errors import InputError
from .._types import Progress, SeriesLike
from ..diagnostics.internal import MAX_PERIOD
from ._evaluate import Evaluation, evaluate
from ._fit import ArimaFit
from ._sample import MIN_OBSERVATIONS, Sample, differencing, prepared, regressors_for
from ._search import ESTIMATORS, Orders, highest, yule_walker

TRENDS = ("none", "mean", "drift")
MAX_ORDER, MAX_SEASONAL_ORDER = 24, 3


def _whole(name: str, given: object, limits: dict[str, int]) -> tuple[int, ...]:
    if not isinstance(given, tuple | list) or len(given) != len(limits):
        raise InputError(f"{name} must be ({', '.join(limits)}), not {given!r}.")
    return tuple(
        check_count(letter, value, 0, most)
        for (letter, most), value in zip(limits.items(), given, strict=True)
    )


@dataclass(frozen=True)
class Arima:
    """A seasonal ARIMA model, which holds no data.

    phi(B) Phi(B^s) (1 - B)^d (1 - B^s)^D (y_t - mu - drift t) = theta(B) Theta(B^s) e_t, where y is
    the series after any Box-Cox transformation.

    Parameters
    ----------
    order : tuple of int, default (1, 0, 0)
        (p, d, q): up to 24 AR terms, 2 differences and 24 MA terms.
    seasonal : tuple of int, optional
        (P, D, Q, s): up to 3 AR terms, 2 differences and 3 MA terms, for a season of 2 to 60
        periods. By default there is no season.
    trend : {"none", "mean", "drift"}, optional
        By default there is a mean unless the series is differenced. A drift without a difference is
        a linear trend, and comes with a mean.
    box_cox : float, optional
        The Box-Cox power, from -3 to 3, where 0 is the logarithm. It needs positive values, or
        zeros if it is above 0. By default there is no transformation.

    Raises
    ------
    InputError
        If a setting is out of range, or the differences would remove the `trend`.

    Examples
    --------
    >>> passengers = data.sample("airline").values
    >>> fit = arima.Arima((0, 1, 1), (0, 1, 1, 12), box_cox=0).fit(passengers)
    >>> fit.params[["ma1", "sma1"]].round(2).tolist()
    [-0.4, -0.56]
    >>> fit.forecast(2)["median"].round().tolist()
    [450.0, 426.0]
    """

    order: tuple[int, int, int] = (1, 0, 0)
    seasonal: tuple[int, int, int, int] | None = None
    _: KW_ONLY
    trend: str | None = None
    box_cox: float | None = None

    def __post_init__(self) -> None:
        order = _whole("order", self.order, {"p": MAX_ORDER, "d": 2, "q": MAX_ORDER})
        limits = {"P": MAX_SEASONAL_ORDER, "D": 2, "Q": MAX_SEASONAL_ORDER, "s": MAX_PERIOD}
        given = (0, 0, 0, 0) if self.seasonal is None else self.seasonal
        seasonal = _whole("seasonal", given, limits)
        if any(seasonal[:3]):
            check_count("The period s", seasonal[3], 2, MAX_PERIOD)
        differences = order[1] + seasonal[1]
        trend = ("none" if differences else "mean") if self.trend is None else self.trend
        check_choice("trend", trend, TRENDS)
        if trend == "mean" and differences:
            raise InputError('Differencing removes a mean: use the trend "drift" or "none".')
        if trend == "drift" and differences > 1:
            raise InputError('Two differences remove a drift: use the trend "none".')
        power = self.box_cox
        if power is not None:
            power = check_between("The Box-Cox power", power, -3.001, 3.001)
        settled = {
            "order": order,
            "seasonal": seasonal if any(seasonal[:3]) else None,
            "trend": trend,
            "box_cox": power,
        }
        for name, value in settled.items():
            object.__setattr__(self, name, value)

    @property
    def _seasonal(self) -> tuple[int, int, int, int]:
        return self.seasonal or (0, 0, 0, 1)

    @property
    def _orders(self) -> Orders:
        (p, _, q), (big_p, _, big_q, period) = self.order, self._seasonal
        return Orders(p, q, big_p, big_q, period)

    @property
    def _differences(self) -> int:
        return self.order[1] + self._seasonal[1]

    @property
    def _sloped(self) -> bool:
        """Whether it is stationary around a linear trend."""
        return self.trend == "drift" and not self._differences

    @property
    def _short_label(self) -> str:
        text = "ARIMA({},{},{})".format(*self.order)
        return "S{}({},{},{})[{}]".format(text, *self.seasonal) if self.seasonal else text

    @property
    def label(self) -> str:
        """The model in words, such as "ARIMA(0,1,1) with drift, on logarithms"."""
        trend = {
            "none": "" if self._differences else " with zero mean",
            "mean": " with a mean",
            "drift": " with drift" if self._differences else " around a linear trend",
        }[self.trend or "none"]
        if self.box_cox is None:
            return self._short_label + trend
        scale = f"the Box-Cox scale {self.box_cox:g}" if self.box_cox else "logarithms"
        return f"{self._short_label}{trend}, on {scale}"

    @property
    def min_observations(self) -> int:
        """The fewest to fit: what differencing uses up, and enough for the lags and terms."""
        orders, (_, seasonal_d, _, period) = self._orders, self._seasonal
        longest = max(orders.p + period * orders.seasonal_p, orders.q + period * orders.seasonal_q)
        needed = max(MIN_OBSERVATIONS, 3 * (orders.size + 2), longest + orders.size + 4)
        return self.order[1] + period * seasonal_d + needed

    def _sample(self, data: SeriesLike, x: SeriesLike | None = None) -> Sample:
        series = prepared(data, self.min_observations, self._short_label, self._seasonal[3])
        difference = differencing(self.order[1], self._seasonal[1], self._seasonal[3])
        sample = Sample.of(series, self.box_cox, difference, self.trend or "none")
        return sample if x is None else sample.with_regressors(regressors_for(x, data, series))

    def fit(self, data: SeriesLike, method: str = "ml", *, x: SeriesLike | None = None) -> ArimaFit:
        """Estimate the model or, with `x`, a regression whose errors follow it.

        Parameters
        ----------
        data : Series or array
            The values in any unit, oldest first. Missing values (NaN) are allowed with "ml".
        method : {"ml", "css", "yule-walker"}, default "ml"
            Exact maximum likelihood; least squares given the first values; or, for AR terms alone,
            those that give the sample's autocorrelations.
        x : DataFrame, Series or array, optional
            A column for each regressor, matched by date or else by position. See `regressors`.

        Returns
        -------
        ArimaFit
            See its `warnings`: a search that does not converge raises nothing.

        Raises
        ------
        InputError
            If there are fewer than `min_observations` values, or they do not suit `box_cox` or
            `method`; or if a regressor is missing, misaligned or collinear.
        """
        check_choice("method", method, ESTIMATORS)
        sample = self._sample(data, x)
        if method != "ml" and sample.gaps:
            name = "Least squares" if method == "css" else "Yule-Walker"
            raise InputError(f'{name} cannot skip missing values: use the likelihood ("ml").')
        if method == "yule-walker":
            return ArimaFit(self, method, sample, yule_walker(sample, self._orders))
        return ArimaFit(self, method, sample, highest(sample, self._orders, method))

    def evaluate(
        self,
        data: SeriesLike,
        horizon: int = 10,
        *,
        x: SeriesLike | None = None,
        origins: int = 100,
        level: float = 0.95,
        bootstrap: bool = False,
        progress: Progress | None = None,
    ) -> Evaluation:
        """Refit and forecast from past dates, against the random walk.

        Parameters
        ----------
        data : Series or array
            The values in any unit, oldest first. Missing values (NaN) are allowed.
        horizon : int, default 10
            How many periods ahead, up to 1,000.
        x : DataFrame, Series or array, optional
            As in `fit`. Each forecast is given their true later values.
        origins : int, default 100
            The most dates to forecast from, 8 to 5,000. They are spread over the last half of the
            sample.
        level : float, default 0.95
            The probability of the band whose coverage is measured.
        bootstrap : bool, default False
            Take the bands from resampled residuals, and not from the normal law.
        progress : callable, optional
            Called with the work done and its total.

        Returns
        -------
        Evaluation
            The forecasts and their errors, in the units of `data`.

        Raises
        ------
        InputError
            If a setting is out of range, or fewer than 8 dates give a forecast.
        """
        return evaluate(self, self._sample(data, x), horizon, origins, level, bootstrap, progress)
