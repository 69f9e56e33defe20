"""The built-in data sets, with their credits."""

from importlib.util import find_spec
from pathlib import Path

import numpy as np
import pandas as pd

from .._checks import check_choice
from .._errors import QuantailError
from ._dataset import Dataset

SAMPLES = {
    "markets": "S&P 500, NASDAQ and WTI oil",
    "eustockmarkets": "European stock indices",
    "dem2gbp": "Deutsche mark against sterling",
    "airline": "Airline passengers",
    "book": "A book in three currencies",
}
_CREDITS = {
    "markets": "S&P 500 and NASDAQ Composite (Yahoo Finance, 1999 to 2018) and WTI spot price "
    "(U.S. Energy Information Administration through FRED, 1986 to 2019), as shipped with Kevin "
    "Sheppard's arch package.",
    "eustockmarkets": "Daily closes from 1991 to 1998, provided by Erste Bank AG, Vienna; R's "
    "datasets::EuStockMarkets.",
    "dem2gbp": (
        "Daily returns from 1984 to 1991 (Bollerslev and Ghysels 1996); R's fGarch::dem2gbp."
    ),
    "airline": (
        "Monthly international passengers in thousands, 1949 to 1960 (Box and Jenkins 1976); R's "
        "datasets::AirPassengers."
    ),
    "book": (
        "S&P 500 and NASDAQ Composite (Yahoo Finance, 2012 to 2018), as shipped with Kevin "
        "Sheppard's arch package. The other series are simulated around them."
    ),
}
_FOLDER = Path(__file__).parent / "samples"


def _from_arch(name: str, column: str) -> pd.Series:
    """Read from arch's folder, since importing arch takes seconds."""
    spec = find_spec("arch")
    if spec is None or spec.origin is None:
        raise QuantailError("This sample comes with the arch package, which is not installed.")
    frame = pd.read_csv(Path(spec.origin).parent / "data" / name / f"{name}.csv.gz", na_values=".")
    dates = pd.DatetimeIndex(pd.to_datetime(frame["Date"], format="%m/%d/%Y"), name="date")
    return pd.Series(frame[column].to_numpy(), dates).dropna()


def _book(title: str, credit: str) -> Dataset:
    """Real American indices, and made-up European series that move with them on other holidays."""
    real = {
        "S&P 500": _from_arch("sp500", "Adj Close"),
        "NASDAQ": _from_arch("nasdaq", "Adj Close"),
    }
    days = pd.bdate_range("2012-01-03", "2018-12-28", name="date")
    market = real["S&P 500"].reindex(days, method="ffill").pct_change().fillna(0)
    noise = np.random.default_rng(0).standard_t(6, (5, len(days)))
    europe = 0.8 * market + 0.005 * noise[0]

    def price(last: float, returns: pd.Series) -> pd.Series:
        growth = (1 + returns).cumprod()
        return (last * growth / growth.iloc[-1]).round(2)

    made_up = pd.DataFrame(
        {
            "Euro index": price(3000, europe),
            "London share": price(2500, 0.9 * europe + 0.008 * noise[1]),
            "Newco": price(42, 1.3 * europe + 0.013 * noise[2])["2018-06-18":],
            "Oldco": price(18, europe + 0.011 * noise[3])[:"2018-09-14"],
            "10Y yield (%)": (1.5 + (1.5 * market + 0.025 * noise[4]).cumsum() / 2).round(3),
        }
    )
    holidays = days.strftime("%m-%d").isin(["01-01", "05-01", "12-25", "12-26"])
    values = pd.concat([pd.DataFrame(real), made_up[~holidays]], axis=1, sort=True)
    currencies = (
        dict.fromkeys(values.columns, "EUR") | dict.fromkeys(real, "USD") | {"London share": "GBp"}
    )
    return Dataset(
        values.loc[days[0] : days[-1]],
        "prices",
        name=title,
        credit=credit,
        kinds={"10Y yield (%)": "levels"},
        units={"10Y yield (%)": "percent"},
        currencies=currencies,
    )


def sample(name: str = "markets") -> Dataset:
    """A built-in data set, which needs no network.

    Parameters
    ----------
    name : {"markets", "eustockmarkets", "dem2gbp", "airline", "book"}, default "markets"
        A key of `SAMPLES`. The first two hold daily prices, "dem2gbp" daily log returns in percent,
        "airline" monthly levels, and "book" the prices and the yield behind
        `portfolio.sample_positions`.

    Returns
    -------
    Dataset
        Its `credit` names the source.

    Raises
    ------
    InputError
        If there is no such sample.

    Examples
    --------
    >>> data.sample().names
    ['S&P 500', 'NASDAQ', 'WTI oil']
    """
    check_choice("The sample", name, SAMPLES)
    title, credit = SAMPLES[name], _CREDITS[name]
    if name == "markets":
        series = {
            "S&P 500": _from_arch("sp500", "Adj Close"),
            "NASDAQ": _from_arch("nasdaq", "Adj Close"),
            "WTI oil": _from_arch("wti", "DCOILWTICO"),
        }
        return Dataset(pd.concat(series, axis=1, sort=True), "prices", name=title, credit=credit)
    if name == "book":
        return _book(title, credit)
    if name == "airline":
        values = pd.read_csv(_FOLDER / "airpassengers.csv", index_col=0, parse_dates=True)
        return Dataset(
            values.set_axis(["Passengers"], axis=1).astype(float),
            "levels",
            name=title,
            credit=credit,
        )
    values = pd.read_csv(_FOLDER / f"{name}.csv").drop(columns="obs")
    values.index = pd.RangeIndex(1, len(values) + 1, name="observation")
    if name == "dem2gbp":
        return Dataset(
            values.set_axis(["DEM/GBP"], axis=1), "returns", "percent", "log", title, credit
        )
    return Dataset(values, "prices", name=title, credit=credit)
