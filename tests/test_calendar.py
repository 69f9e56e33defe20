import numpy as np
import pandas as pd
import pytest

from core import data
from core._calendar import frequency, future_index


@pytest.mark.parametrize(
    ("rule", "name", "periods"),
    [
        ("B", "daily", 252),
        ("D", "daily", 365),
        ("W-FRI", "weekly", 52),
        ("MS", "monthly", 12),
        ("ME", "monthly", 12),
        ("BME", "monthly", 12),
        ("BMS", "monthly", 12),
        ("QE", "quarterly", 4),
        ("YS", "yearly", 1),
        ("h", "intraday", 8760),
        ("bh", "intraday", 2016),
        ("14D", "irregular", 26.1),
    ],
)
def test_frequency_and_next_dates(rule, name, periods):
    dates = pd.date_range("1901-01-07", periods=270, freq=rule)
    past = pd.DatetimeIndex(dates[:240].to_numpy())
    found = frequency(past)
    assert (found.name, found.periods_per_year) == (name, periods)
    assert list(future_index(past, 30)) == list(dates[240:])


def test_a_sunday_to_thursday_week():
    dates = pd.bdate_range("2024-01-07", periods=110, freq="C", weekmask="Sun Mon Tue Wed Thu")
    assert list(future_index(dates[:100], 10)) == list(dates[100:])


def test_a_currency_week_from_sunday_evening_to_friday_evening():
    hours = pd.date_range("2023-01-08 22:00", periods=168 * 20, freq="h")
    hours = hours[np.arange(len(hours)) % 168 < 120]
    assert frequency(hours).periods_per_year == 24 * 252
    assert list(future_index(hours[:-200], 200)) == list(hours[-200:])


def test_a_year_of_new_york_holidays_is_foreseen():
    dates = data.sample().select("S&P 500").values.index
    coming = dates[dates.year == 2014]
    assert list(future_index(dates[dates.year < 2014], len(coming))) == list(coming)


def test_other_indexes():
    assert list(future_index(pd.RangeIndex(1, 11), 2)) == [11, 12]
    assert frequency(pd.RangeIndex(10)).periods_per_year is None
    assert future_index(pd.period_range("2020-01", periods=12, freq="M"), 1)[0] == pd.Period(
        "2021-01"
    )
    paris = pd.bdate_range("2024-01-01", "2024-04-01", tz="Europe/Paris")
    assert future_index(paris[:-1], 1)[0] == paris[-1]
