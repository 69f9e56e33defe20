"""The built-in data sets, with their credits."""

from importlib.util import find_spec
from pathlib import Path

import pandas as pd

from .._checks import check_choice
from .._errors import QuantailError
from ._dataset import Dataset

SAMPLES = {
    "markets": "S&P 500, NASDAQ and WTI oil",
    "eustockmarkets": "European stock indices",
    "dem2gbp": "Deutsche mark against sterling",
    "airline": "Airline passengers",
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


def sample(name: str = "markets") -> Dataset:
    """A built-in data set, which needs no network.

    Parameters
    ----------
    name : {"markets", "eustockmarkets", "dem2gbp", "airline"}, default "markets"
        A key of `SAMPLES`. The first two hold daily prices, "dem2gbp" daily log returns in percent,
        and "airline" monthly levels.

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
