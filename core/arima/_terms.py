"""Regressors that are made from dates or from other series, for the past and the periods ahead."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from typing import TypeAlias

import numpy as np
import pandas as pd

from .._calendar import frequency
from .._checks import check_between, check_choice, check_count
from .._errors import InputError
from .._format import label

EVENTS = ("pulse", "step", "ramp")
_PERIODS = {"daily": "D", "weekly": "W", "monthly": "M", "quarterly": "Q", "yearly": "Y"}


@dataclass(frozen=True)
class Event:
    """Something that happened to a series at one date.

    Parameters
    ----------
    kind : {"pulse", "step", "ramp"}
        One odd value, a lasting shift of the level, or a lasting change of the slope.
    at : date, str or int
        The first date that it affects, or the number of that observation. If the series lacks that
        date, it is the next one.

    Raises
    ------
    InputError
        If the kind is unknown.
    """

    kind: str
    at: date | str | int

    def __post_init__(self) -> None:
        check_choice("The kind of an event", self.kind, EVENTS)
        if isinstance(self.at, pd.Period):
            object.__setattr__(self, "at", str(self.at))
        if isinstance(self.at, date):  # as text, which a script and a workspace can both hold
            object.__setattr__(
                self, "at", pd.Timestamp(self.at).isoformat().removesuffix("T00:00:00")
            )

    def _columns(self, index: pd.Index) -> dict[str, np.ndarray]:
        try:
            dated = isinstance(index, pd.DatetimeIndex | pd.PeriodIndex)
            at = str(self.at) if dated else int(str(self.at))
            row = int(index.searchsorted(at))
        except (TypeError, ValueError):
            wanted = "a date such as 2024-01-31" if dated else "the number of an observation"
            raise InputError(f"An event needs {wanted}, not {self.at}.") from None
        if row == len(index):
            raise InputError(f"The {self.kind} at {self.at} comes after the end of the series.")
        if (index[:1] - (index[1] - index[0])).searchsorted(at) == 0:
            raise InputError(f"The {self.kind} at {self.at} comes before the start of the series.")
        since = np.arange(len(index)) - row
        shapes = {"pulse": since == 0, "step": since >= 0, "ramp": np.maximum(since + 1, 0)}
        return {f"{self.kind.capitalize()} at {label(index[row])}": shapes[self.kind]}


def _clock(index: pd.Index) -> np.ndarray:
    """Time from a fixed origin, so that two stretches of a series agree on a season's phase."""
    if isinstance(index, pd.DatetimeIndex) and (code := _PERIODS.get(frequency(index).name)):
        index = index.tz_localize(None).to_period(code)
    if isinstance(index, pd.PeriodIndex):
        return index.astype("int64").to_numpy(float)
    if isinstance(index, pd.DatetimeIndex):
        return np.arange(len(index), dtype=float)
    return index.to_numpy(float) / np.diff(index.to_numpy(float)).min()


@dataclass(frozen=True)
class Fourier:
    """A smooth season of any length, as pairs of sines and cosines.

    Within the day, or on uneven dates, its phase counts from the first row: make one table for all
    the rows that a fit and its `filter` will see.

    Parameters
    ----------
    period : float
        Its length: in calendar days for daily data, such as 7 or 365.25, and else in periods.
    harmonics : int, default 2
        The number of pairs, up to 20 and to half the period. More allow a sharper shape.

    Raises
    ------
    InputError
        If the period is under 2, or there are too many harmonics.
    """

    period: float
    harmonics: int = 2

    def __post_init__(self) -> None:
        check_between("The period of a season", self.period, 2 - 1e-9, 1e6)
        check_count("The number of harmonics", self.harmonics, 1, min(20, int(self.period / 2)))

    def _columns(self, index: pd.Index) -> dict[str, np.ndarray]:
        time, columns = _clock(index), {}
        for k in range(1, self.harmonics + 1):
            angle = 2 * np.pi * k * time / self.period
            columns[f"Cosine {k} of {self.period:g}"] = np.cos(angle)
            if 2 * k != self.period:  # that sine is always zero
                columns[f"Sine {k} of {self.period:g}"] = np.sin(angle)
        return columns


@dataclass(frozen=True)
class Lagged:
    """Another series, now or some periods back.

    Parameters
    ----------
    series : str
        Its name.
    lag : int, default 0
        How many periods back, up to 1,000. The modelled series may lose its first values.

    Raises
    ------
    InputError
        If the lag is out of range.
    """

    series: str
    lag: int = 0

    def __post_init__(self) -> None:
        check_count("A lag", self.lag, 0, 1000)

    @property
    def _name(self) -> str:
        return f"{self.series}, lag {self.lag}" if self.lag else self.series


Term: TypeAlias = Event | Fourier | Lagged


def calendar_columns(terms: Sequence[Term], index: pd.Index) -> pd.DataFrame:
    """Those of the terms that need no other series."""
    parts = [term._columns(index) for term in terms if not isinstance(term, Lagged)]
    return pd.DataFrame({name: x for part in parts for name, x in part.items()}, index, dtype=float)
