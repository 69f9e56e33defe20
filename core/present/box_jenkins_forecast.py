"""The forecast of the Box-Jenkins page: one model's or the combined one, and what went into it."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from functools import partial

import pandas as pd

from .. import arima, charts
from .._errors import QuantailError
from .._format import count, label, listing, number, percent
from .._notices import Notice, Rank
from ..garch import Garch, GarchFit
from ..risk.internal import DEFAULT_MODEL
from . import moving_bands, tables
from .blocks import Block, Caption, Chart, Formats, Heading, table_of, tabulate
from .box_jenkins_study import Study


@dataclass(frozen=True, eq=False)
class Forecast:
    """`weights` are those of a combination, and `volatility` is the fit behind any moving bands."""

    table: pd.DataFrame
    weights: pd.Series | None = None
    volatility: GarchFit | None = None
    notices: tuple[Notice, ...] = ()


def has_moving_bands(study: Study) -> bool:
    """They compound returns, and so would be wrong for a season or for a price that reverts."""
    target, model = study.target, study.fit.model
    members = study.selection._members if study.selection else []
    has_season = any(model._seasonal[:3]) or any(member.period > 1 for member in members)
    is_plain = target.kind != "levels" and target.regressors is None and not has_season
    fits_the_kind = model.order[1] == (target.kind == "prices")
    return is_plain and fits_the_kind and target.values.count() > moving_bands.FEWEST_RETURNS


def _volatility_fit(study: Study) -> GarchFit:
    """With the short AR and MA terms that the returns have in the study's model."""
    values, (p, _, q) = study.target.values.dropna(), study.fit.model.order
    is_price = study.target.kind == "prices"
    model = Garch(DEFAULT_MODEL.variance, law=DEFAULT_MODEL.law, arma=(min(p, 2), min(q, 2)))
    return model.fit(values.pct_change().dropna() if is_price else values)


def forecast_of(study: Study, horizon: int, bands: str, combined: bool) -> Forecast:
    """`bands` are "normal", "bootstrap" or "volatility"."""
    target, selection = study.target, study.selection if combined else None
    x = target.regressors.table(horizon) if target.regressors else None
    if selection:
        table = selection.forecast(horizon, x=x)
    else:
        table = study.fit.forecast(horizon, x=x, bootstrap=bands == "bootstrap")
    texts, volatility = [], None
    if bands == "volatility" and has_moving_bands(study):
        is_price = target.kind == "prices"
        try:
            volatility = _volatility_fit(study)
        except QuantailError as error:
            texts.append(f"The bands cannot follow the volatility. {error}")
        else:
            last = target.values.dropna().iloc[-1] if is_price else None
            fan = moving_bands.fan_of(volatility, horizon, last)
            table = moving_bands.around(table["median"], fan, is_price)
    if x is not None and (names := x.attrs["forecast"]):
        texts.append(
            f"The values ahead of {listing(names)} are themselves forecast. The bands take them as "
            "known, and so are too narrow."
        )
    if target.values.min() >= 0 > table["lower_95"].min():
        texts.append("The band goes below zero, though the series never does. Try a square root.")
    elif target.values.min() >= 0 and selection and table["median"].min() == 0:
        texts.append("The models fall below zero, and the forecast is held at zero.")
    notices = tuple(Notice(Rank.CAUTION, text) for text in texts)
    return Forecast(table, selection.weights if selection else None, volatility, notices)


def sentence(study: Study, forecast: Forecast) -> str:
    if forecast.weights is None or len(forecast.weights) == 1:
        return study.fit.explain_forecast(len(forecast.table))
    models, table = count(len(forecast.weights), "model"), forecast.table
    if not study.target.regressors:
        own = study.fit.forecast(len(table))
        if ((own["median"] - table["median"]).abs() < 0.1 * own["volatility"]).all():
            shape = study.fit.explain_forecast(len(table))
            return f"The forecast is the average of {models}, which agree with this one. {shape}"
    return (
        f"The forecast is the average of {models}, this one among them, which is usually more "
        "accurate than any one."
    )


def fan(study: Study, forecast: Forecast, has_arch_effects: bool) -> Iterator[Block]:
    target = study.target
    figure = charts.fan(
        study.fit.data, forecast.table, target.title, target.color, percent=target.in_percent
    )
    yield Chart("Forecast and its bands", figure)
    if forecast.volatility:
        yield Caption(
            f"The bands follow the volatility: they come from {forecast.volatility.model.label}, "
            "with its own past shocks."
        )
    elif has_arch_effects:
        yield Caption(
            "The volatility of this series moves, and these bands use its average. They are too "
            "narrow in rough times: for risk, see Value at Risk."
        )


def details(study: Study, forecast: Forecast) -> Iterator[Block]:
    yield tables.forecast_table(forecast.table, study.target.write)
    if forecast.weights is not None and len(forecast.weights) > 1:
        column = forecast.weights, partial(percent, decimals=1)
        yield tabulate("Model", {"Weight": column}, "What went into the forecast")
    if forecast.volatility:
        yield from moving_bands.coverage(forecast.volatility)


def odd_events(study: Study) -> list[arima.Event]:
    """In daily prices and returns a large move is volatility, and no event."""
    target = study.target
    if target.kind != "levels" and target.is_fast:
        return []
    with suppress(QuantailError):
        table = study.fit.outliers
        return list(map(arima.Event, table["kind"], table.index))
    return []


def outliers(study: Study) -> Iterator[Block]:
    if not odd_events(study):
        return
    target, table = study.target, study.fit.outliers
    kinds = table["kind"].map({"pulse": "One odd value", "step": "A shift of level"})
    events = [f"{kind.lower()} at {label(at)}" for at, kind in kinds.items()]
    yield Heading("Outliers and level shifts")
    yield f"The model does not explain {listing(events, 3)}. As regressors, they would not bend it."
    figure = charts.outliers(study.fit, target.title, target.color, percent=target.in_percent)
    yield Chart("Outliers and level shifts", figure)
    columns: Formats = {
        "kind": ("Kind", str),
        "size": ("Size, on the model's scale", number),
        "t": ("t-ratio", "{:.1f}".format),
    }
    yield table_of(table.assign(kind=kinds), "Outliers and level shifts", "At", columns)
