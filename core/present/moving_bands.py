"""Bands for prices and returns that follow the volatility, from the paths of an ARMA-GARCH fit."""

from collections.abc import Iterator
from contextlib import suppress
from functools import partial

import pandas as pd

from .. import charts
from .._errors import QuantailError
from .._format import count, percent
from ..data import Dataset
from ..garch import Garch, GarchFit
from .blocks import Block, Caption, Chart, Formats, table_of
from .one_series import TITLES
from .specs import source

FEWEST_RETURNS = 250
_PATHS = 4000
_CHANCES = {"lower_95": 0.025, "lower_80": 0.1, "median": 0.5, "upper_80": 0.9, "upper_95": 0.975}


def fan_of(fit: GarchFit, horizon: int, last_price: float | None) -> pd.DataFrame:
    """The quantiles of each return ahead or, from a last price, of each price."""
    paths = fit.simulate(horizon, _PATHS, bootstrap=True).values
    if last_price is not None:
        paths = last_price * (1 + paths).clip(lower=0).cumprod()
    return paths.quantile(list(_CHANCES.values()), axis=1).T.set_axis(list(_CHANCES), axis=1)


def around(centre: pd.Series, fan: pd.DataFrame, is_price: bool) -> pd.DataFrame:
    """The fan, moved to another median."""
    fan = fan.set_axis(centre.index)
    if is_price:
        return fan.mul(centre / fan["median"], axis=0)
    return fan.add(centre - fan["median"], axis=0)


def fan_code(fit: str, horizon: int, prices: str | None) -> str:
    """`fan_of`, given the script's expressions for the fit and for any prices."""
    paths = f"({prices}.dropna().iloc[-1] * (1 + paths).clip(lower=0).cumprod())" if prices else ""
    return f"""paths = {fit}.simulate({horizon}, {_PATHS}, bootstrap=True).values
fan = {paths or "paths"}.quantile({list(_CHANCES.values())}, axis=1).T
fan.columns = {list(_CHANCES)}"""


def code(model: Garch, horizon: int, is_price: bool) -> str:
    """`around`, for the `y` and the `forecast` of a script."""
    returns = "y.dropna().pct_change().dropna()" if is_price else "y.dropna()"
    move = "mul(centre / fan['median']" if is_price else "add(centre - fan['median']"
    return f"""shocks = {source(model)}.fit({returns})
{fan_code("shocks", horizon, "y" if is_price else None)}
centre, fan.index = forecast['median'], forecast.index
forecast = fan.{move}, axis=0)"""


def coverage_table(fit: GarchFit) -> pd.DataFrame:
    """How often next-period 95% bands held in the second half of the data, fitted to the first.

    Periods are calm or rough by the volatility that was forecast for them.
    """
    earlier, later = fit.data.iloc[: len(fit.data) // 2], fit.data.iloc[len(fit.data) // 2 :]
    first = fit.model.fit(earlier)
    filtered = first.filter(later)
    held = pd.DataFrame(
        {
            "moving": filtered.std_residuals.between(*first.std_residuals.quantile([0.025, 0.975])),
            "fixed": (later - earlier.mean()).abs().to_numpy() <= 1.96 * earlier.std(),
        }
    )
    thirds = pd.qcut(filtered.volatility.rank(method="first"), 3, labels=False)
    table = held.groupby(thirds).mean().assign(periods=thirds.value_counts())
    return table.set_axis(["Calmest third", "Middle third", "Roughest third"])


def coverage(fit: GarchFit) -> Iterator[Block]:
    columns: Formats = {
        "periods": ("Periods", "{:,}".format),
        "moving": ("Bands that follow volatility", partial(percent, decimals=1)),
        "fixed": ("Bands of a fixed width", partial(percent, decimals=1)),
    }
    note = "One period ahead, in the second half of the data, from a fit to the first half."
    with suppress(QuantailError):  # half the data may be too few to fit
        table = coverage_table(fit)
        yield table_of(table, "Outcomes inside the 95% band", "When", columns, notes=[note])


def fan(series: Dataset, fit: GarchFit, horizon: int, color: str) -> Iterator[Block]:
    """Of the prices of a dataset of one series or, if it has none, of its returns."""
    is_price = series.kind == "prices"
    past = series.values.iloc[:, 0].dropna() if is_price else fit.data
    table = fan_of(fit, horizon, past.iloc[-1] if is_price else None)
    figure = charts.fan(past, table, TITLES[series.kind], color, percent=not is_price)
    yield Chart("Where the series may go", figure, table)
    yield Caption(f"From {count(_PATHS, 'path')} of this model, with its own past shocks.")
    yield from coverage(fit)
