"""Testing VaR forecasts that were made elsewhere."""

import re

import numpy as np
import pandas as pd

from ..._checks import as_series, check_choice, check_count, check_level
from ..._errors import InputError
from ..._format import count, label, listing, number
from ..._types import SeriesLike
from ._backtest import Backtest, record

_MIN_FORECASTS = 20


def _aligned(given: dict[str, SeriesLike], lag: int) -> pd.DataFrame:
    series = {
        name: as_series(
            values, _MIN_FORECASTS, f"A backtest's {name}", varying=name == "P&L", gaps=True
        )
        for name, values in given.items()
    }
    if all(isinstance(values, pd.Series | pd.DataFrame) for values in given.values()):
        indexes = [values.index for values in series.values()]
        if len({(index.inferred_type, str(getattr(index, "tz", None))) for index in indexes}) > 1:
            raise InputError("The P&L and the forecasts are not dated in the same way.")
        if not all(index.is_unique or index.equals(indexes[0]) for index in indexes):
            raise InputError(
                "A label appears twice, so the P&L and the forecasts cannot be paired."
            )
        table = pd.concat(series, axis=1, sort=isinstance(indexes[0], pd.DatetimeIndex))
    elif len(sizes := {len(values) for values in series.values()}) > 1:
        raise InputError(f"The P&L and the forecasts differ in length: {sorted(sizes)}.")
    else:
        table = pd.DataFrame(
            {name: values.to_numpy() for name, values in series.items()}, series["P&L"].index
        )
    table[table.columns[1:]] = table[table.columns[1:]].shift(lag)
    return table.iloc[lag:]


def one_record(values: pd.DataFrame, column: str, group: str | None) -> pd.Series:
    """Pick one desk or method's `column`, which the reader gives once for each in the file."""
    if group is None and values.shape[1] > 1:
        raise InputError(
            f"The file holds several records: {listing(list(values.columns))}. Name one with "
            "--group."
        )
    if group is not None:
        check_choice("The group", group, values.columns)
    return (values.iloc[:, 0] if group is None else values[group]).rename(column)


def assess(
    pnl: SeriesLike,
    var: SeriesLike,
    es: SeriesLike | None = None,
    level: float = 0.99,
    *,
    lag: int = 0,
) -> Backtest:
    """Backtest VaR forecasts that were made elsewhere.

    Series are paired by their dates, and arrays by their order. Rows that lack a P&L or a VaR are
    left out, with a warning.

    Parameters
    ----------
    pnl : Series or array
        What happened in each period, negative for a loss. It may be in money or in returns.
    var : Series or array
        The VaR forecasts, in the unit of `pnl`. Forecasts written as negative numbers are turned
        into losses.
    es : Series or array, optional
        The ES forecasts, at the same level and in the same unit. Without them the ES is not tested.
    level : float, default 0.99
        The confidence of the forecasts, between 0.5 and 1.
    lag : int, default 0
        Each forecast is for the row that it is on or, with 1, for the next.

    Returns
    -------
    Backtest
        The record with its tests and verdict. Its `method` is None.

    Raises
    ------
    InputError
        If fewer than 20 rows can be paired, the P&L is never negative, the forecasts are of mixed
        signs, or an ES is below its VaR.

    Examples
    --------
    >>> pnl = np.tile([-3.0, 1.0, -1.0, 2.0, 0.5], 20)
    >>> run = risk.assess(pnl, np.full(100, 2.5), level=0.95)
    >>> run.breaches, run.status
    (20, 'failed')
    """
    level = check_level(level)
    given = {"P&L": pnl, "VaR": var} | ({} if es is None else {"ES": es})
    whole = _aligned(given, check_count("lag", lag, 0, 1000))
    table, notes = whole.dropna(subset=["P&L", "VaR"]), []
    if len(table) < _MIN_FORECASTS:
        raise InputError(
            f"A backtest needs {_MIN_FORECASTS} rows with both a P&L and a forecast, and there "
            f"are {len(table)}."
        )
    if left_out := len(whole) - len(table):
        notes.append(f"{count(left_out, 'row')} with a missing value left out.")
        if large := int((whole["P&L"][whole["VaR"].isna()] < -table["VaR"].abs().median()).sum()):
            notes.append(
                f"{large} of them had a loss above the usual VaR, so the record may look better "
                "than it was."
            )
    if "ES" in table and (gaps := int(table["ES"].isna().sum())):
        table = table.drop(columns="ES")
        notes.append(f"The ES is missing on {count(gaps, 'row')}, so only the VaR is tested.")
    if re.fullmatch(
        r"\W*(daily )?(loss(es)?|pertes?)\W*", str(getattr(pnl, "name", "")), re.IGNORECASE
    ):
        notes.append(
            "The P&L is named as a loss, but its positive values were read as gains. If they are "
            "losses, change their sign."
        )
    if table["P&L"].min() >= 0:
        raise InputError(
            "The P&L is never negative. It must be a gain or a loss, not a value or a price."
        )
    for name in table.columns[1:]:
        negative = float((table[name] < 0).mean())
        if 0.1 < negative < 0.9:
            raise InputError(
                f"The {name} is negative on {negative:.0%} of the rows: check that this is the "
                "right column."
            )
        if negative >= 0.9:
            table[name] = -table[name]
            notes.append(
                f"The {name} is written as a negative number, and was read as a loss of that size."
            )
    ratio = table["VaR"].median() / table["P&L"].std()
    if not 0.1 < ratio < 20:
        notes.append(
            f"The VaR is {number(ratio, 2)} times the P&L's standard deviation: check that they "
            "are in the same unit."
        )
    shortfall = table["ES"].to_numpy() if "ES" in table else np.full(len(table), np.nan)
    if (low := shortfall < table["VaR"].to_numpy() - 1e-9 * np.abs(shortfall)).any():
        raise InputError(
            f"The ES is below the VaR on {label(table.index[int(low.argmax())])}. At one level it "
            "never is: check the columns. If the two are at different levels, leave the ES out."
        )
    if np.median(shortfall) > 10 * table["VaR"].median():
        notes.append("The ES is over ten times the VaR: check that they are in the same unit.")
    forecasts = record(table["P&L"].to_numpy(), table["VaR"].to_numpy(), shortfall, table.index)
    return Backtest(level, forecasts, _notes=tuple(notes))
