"""The series that a Box-Jenkins model is for, and the model that was fitted to it."""

from collections.abc import Hashable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any, TypeAlias

import pandas as pd

from .. import arima, diagnostics
from .._cached import cached_property
from .._calendar import Frequency, frequency, usual_period
from .._errors import InputError
from .._format import count, listing, number, percent
from .._notices import Notice, of_fit
from .._types import Progress
from ..arima.internal import Term as Term
from ..charts.internal import color_of
from ..data import Dataset
from .one_series import TITLES, modelled
from .request import MAX_WINDOW

Future: TypeAlias = Mapping[str, tuple[float | None, ...]]

CRITERIA = {"bic": "BIC", "aicc": "AICc", "aic": "AIC", "hq": "HQ"}


def rhythm_of(series: Dataset) -> Frequency:
    return frequency(series.values.index)


def usual_season(series: Dataset) -> int:
    """Daily prices have no weekly season to speak of, even if they trade every day."""
    values = series.values.iloc[-MAX_WINDOW:, 0]
    if series.kind != "levels":
        return 1 if series.frequency == "daily" else usual_period(values.index)
    hourly = (
        series.frequency == "intraday"
        and values.index.to_series().diff().median() == pd.Timedelta(hours=1)
    )
    long = 24 if hourly else 52 if series.frequency == "weekly" else 0
    with suppress(InputError):  # a long season is slow to fit, so it has to show first
        if long and diagnostics.seasonality_test(values, long).p_value < 0.001:
            return long
    return usual_period(values.index)


def _others(dataset: Dataset, names: list[str], values: pd.Series, kind: str) -> pd.DataFrame:
    """Carried over their own holidays. Beside returns, a price enters by its returns."""
    others = dataset.select(names)._plain.reindex(dataset.values.index) if names else pd.DataFrame()
    others = others.ffill(limit=5, limit_area="inside")
    for name in names if kind == "returns" else ():
        if dataset._kind_of(name) == "prices":
            others[name] = others[name].reindex(values.dropna().index).pct_change()
    return others


@dataclass(frozen=True, eq=False)
class Regressors:
    """What `arima.regressors` is given. `future` has None where a value was left empty."""

    values: pd.Series
    period: int
    terms: tuple[Term, ...]
    others: pd.DataFrame
    future: Future

    def table(self, horizon: int = 0) -> pd.DataFrame:
        future = {name: pd.Series(values, dtype=float) for name, values in self.future.items()}
        given = self.others, pd.DataFrame(future)
        return arima.regressors(self.values, self.terms, horizon, *given, period=self.period)


@dataclass(frozen=True, eq=False)
class Target:
    """The values to model, of the `kind` "prices", "returns" or "levels".

    `key` stands for them in a cache, and `among` lists all the series, to fix their colours.
    """

    values: pd.Series
    kind: str = "levels"
    period: int = 1
    key: tuple[Hashable, ...] = ()
    among: Sequence[str] = ()
    notices: Sequence[Notice] = ()
    regressors: Regressors | None = None

    @classmethod
    def of(
        cls,
        series: Dataset,
        kind: str | None = None,
        period: int | None = None,
        dataset: Dataset | None = None,
        among: Sequence[str] = (),
    ) -> "Target":
        """Of one `series`, which was selected from `dataset`."""
        kind, period = kind or series.kind, period or usual_season(series)
        key = (dataset, series.names[0], kind, period)
        values, notices = modelled(series, kind), []
        if len(values) > MAX_WINDOW:
            notices = of_fit([f"Only the latest {MAX_WINDOW:,} observations are used."])
        return cls(values.iloc[-MAX_WINDOW:], kind, period, key, among, notices)

    def with_terms(self, terms: tuple[Term, ...], future: Future, dataset: Dataset) -> "Target":
        """With these regressors, and less any first values that their lags leave without them."""
        if not terms:
            return self
        names = list(dict.fromkeys(term.series for term in terms if isinstance(term, arima.Lagged)))
        others = _others(dataset, names, self.values, self.kind)
        future = {name: values for name, values in future.items() if name in names}
        regressors = Regressors(self.values, self.period, terms, others, future)
        values = self.values.loc[regressors.table().index[0] :]
        return replace(self, values=values, key=(*self.key, terms), regressors=regressors)

    @cached_property
    def x(self) -> pd.DataFrame | None:
        return self.regressors.table() if self.regressors else None

    @property
    def is_fast(self) -> bool:
        """Whether it is more frequent than monthly, or has no dates."""
        return (frequency(self.values.index).periods_per_year or 252) > 12

    @property
    def name(self) -> str:
        return "the series" if self.values.name is None else str(self.values.name)

    @property
    def title(self) -> str:
        return TITLES[self.kind]

    @property
    def unit(self) -> str:
        return frequency(self.values.index).unit

    @property
    def color(self) -> str:
        return color_of(self.name, self.among)

    @property
    def in_percent(self) -> bool:
        return self.kind == "returns"

    @property
    def usual_horizon(self) -> int:
        usual = max(self.period, 20 if self.unit == "day" else 12)
        return max(min(usual, int(self.values.count()) // 4), 1)

    def write(self, value: float) -> str:
        return percent(value) if self.in_percent else number(value, 5)

    def select(self, criterion: str, progress: Progress) -> arima.Selection:
        """The automatic choice of a model."""
        return arima.select(self.values, x=self.x, progress=progress, **self.search(criterion))

    def search(self, criterion: str) -> dict[str, Any]:
        """The options of `select`. A monthly series may only have been guessed to be a price."""
        is_price = self.kind == "prices" and self.is_fast and self.values.min() > 0
        power = None if self.kind == "returns" else 0.0 if is_price else "auto"
        return {"period": self.period, "box_cox": power, "criterion": criterion}


@dataclass(frozen=True, eq=False)
class Study:
    """A fit to a target. If it is `automatic`, its model was chosen by the `criterion`."""

    target: Target
    fit: arima.ArimaFit
    criterion: str = "bic"
    automatic: bool = False
    selection: arima.Selection | None = None

    @property
    def treatment(self) -> str:
        """What is done to the series before the ARMA terms apply, in words."""
        model, steps = self.fit.model, []
        if model.box_cox is not None:
            steps.append(f"the Box-Cox power {model.box_cox}" if model.box_cox else "logarithms")
        if model.order[1]:
            steps.append(count(model.order[1], "difference"))
        if model._seasonal[1]:
            steps.append(count(model._seasonal[1], "seasonal difference"))
        if model._sloped:
            steps.append("removing a linear trend")
        return f"after {listing(steps)}" if steps else "as it is"

    def scaled(self) -> pd.Series:
        return arima.transform(self.target.values, box_cox=self.fit.model.box_cox)

    def transformed(self) -> pd.Series:
        model = self.fit.model
        return arima.transform(
            self.target.values,
            box_cox=model.box_cox,
            d=model.order[1],
            seasonal_d=model._seasonal[1],
            period=self.target.period,
            detrend=model._sloped,
        )

    def search(self, most: int, stepwise: bool, progress: Progress) -> arima.Selection:
        """Among the models that treat the series as this one does, with p and q up to `most`."""
        model = self.fit.model
        return arima.select(
            self.target.values,
            x=self.target.x,
            period=self.target.period,
            max_p=most,
            max_q=most,
            d=model.order[1],
            seasonal_d=model._seasonal[1],
            trend="drift" if model._sloped else None,
            box_cox=model.box_cox,
            criterion=self.criterion,
            stepwise=stepwise,
            progress=progress,
        )

    def is_slow_to_evaluate(self, horizon: int, bootstrap: bool) -> bool:
        has_gaps = bool(self.fit.data.isna().any())
        return has_gaps or self.fit.model._orders.period > 24 or (bootstrap and horizon > 100)
