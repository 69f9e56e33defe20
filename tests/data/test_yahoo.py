"""The real yfinance, with only its HTTP layer replaced."""

import numpy as np
import pandas as pd
import pytest
from curl_cffi.requests import exceptions
from numpy.testing import assert_allclose

from core import DownloadError, InputError, data
from core.data import _yahoo
from tests.fake_yahoo import closes

SPAN = "2024-01-02", "2024-03-28"


def test_adjusted_closes_on_local_dates_with_both_ends(yahoo):
    dataset = data.download("aaa, ccc.pa;DDD.AX AAA", *SPAN)
    assert dataset.names == ["AAA", "CCC.PA", "DDD.AX"]
    assert list(dataset.values.index) == list(pd.bdate_range(*SPAN))
    for name in dataset.names:
        assert_allclose(dataset.values[name], closes(name)[SPAN[0] : SPAN[1]])
    assert "AAA in USD; CCC.PA in EUR; DDD.AX in AUD" in " ".join(dataset.notes)
    assert all(timeout and timeout <= 10 for timeout in yahoo.timeouts)


def test_defaults_and_intervals():
    dataset = data.download(["AAA", "BBB"], end="2024-06-28")
    assert len(dataset.values) == len(closes("AAA"))
    assert "currencies" not in " ".join(dataset.notes)


@pytest.mark.parametrize(("interval", "rhythm"), [("1wk", "weekly"), ("1mo", "monthly")])
def test_longer_bars_are_the_daily_ones_resampled(interval, rhythm):
    daily = data.download("AAA CCC.PA", "2023-01-02", "2023-12-20")
    longer = data.download("AAA CCC.PA", "2023-01-02", "2023-12-20", interval)
    assert (longer.frequency, longer.fingerprint) == (rhythm, daily.resample(rhythm).fingerprint)
    fresh = data.download("AAA CCC.PA", "2023-01-02", None, interval)
    assert data.update(longer).fingerprint == fresh.fingerprint


@pytest.mark.parametrize("value", [-3.0, float("inf")])
def test_an_impossible_adjusted_close_gives_way_to_the_close(yahoo, value):
    yahoo.spoil = lambda adjusted: adjusted.mask(adjusted.index < "2022-02-01", value)
    dataset = data.download("AAA", "2022-01-03")
    assert_allclose(dataset.values["AAA"], 1.25 * closes("AAA"))
    assert "start well after 2022-01-31" in " ".join(dataset.notes)


def test_a_damaged_cache_is_named(monkeypatch, tmp_path):
    from yfinance import cache

    (tmp_path / "tkr-tz.db").write_bytes(b"not a database" * 100)
    monkeypatch.setattr(cache._TzCacheManager, "_tz_cache", None)
    monkeypatch.setattr(cache._TzDBManager, "_db", None)
    monkeypatch.setattr(cache._TzDBManager, "_cache_dir", str(tmp_path))
    monkeypatch.setattr(cache, "tz_db_proxy", type(cache.tz_db_proxy)())
    with pytest.raises(DownloadError, match=r"cache.*delete its folder") as caught:
        data.download("AAA BBB")
    assert caught.value.reason == "cache"


def test_hourly_prices_are_in_utc(monkeypatch):
    monkeypatch.setattr(_yahoo, "HOURLY_DAYS", 36_500)
    dataset = data.download("CCC.PA", *SPAN, "1h")
    day = dataset.values.loc["2024-01-03", "CCC.PA"]
    assert dataset.frequency == "intraday"
    assert list(day.index.hour) == list(range(8, 15))  # Paris opens at 9, an hour ahead of UTC
    assert_allclose(day, 1.25 * (closes("CCC.PA")["2024-01-03"] + np.arange(7) / 100))
    assert "not for dividends. Times are in UTC" in " ".join(dataset.notes)


def test_one_bad_ticker_does_not_lose_the_others():
    steps = []
    dataset = data.download("AAA TYPO ../x BBB", *SPAN, progress=lambda *step: steps.append(step))
    assert dataset.names == ["AAA", "BBB"]
    assert "does not know TYPO and ../X" in dataset.notes[0]
    assert steps[-1] == (4, 4)


@pytest.mark.parametrize(
    ("problem", "reason", "words"),
    [
        (429, "rate-limit", "limiting the number of requests"),
        (exceptions.DNSError("no name"), "network", "cannot be reached"),
        (exceptions.Timeout("too slow"), "network", "cannot be reached"),
        (503, "service", "may be down"),
        ("Internal Server Error", "service", "may be down"),
    ],
    ids=str,
)
def test_each_failure_has_its_message_and_is_not_kept(problem, reason, words, yahoo):
    yahoo.trouble = {"AAA": problem}
    with pytest.raises(DownloadError, match=words) as caught:
        data.download("AAA", *SPAN)
    assert caught.value.reason == reason
    assert 3 <= len(yahoo.asked) <= 12  # three attempts of one or two requests, each repeated once
    yahoo.trouble = {}
    assert data.download("AAA", *SPAN).names == ["AAA"]


def test_unknown_ticker_and_empty_range_are_not_retried(yahoo):
    with pytest.raises(DownloadError, match="does not know TYPO"):
        data.download("TYPO", *SPAN)
    assert len(yahoo.asked) <= 4
    with pytest.raises(DownloadError, match="no prices for AAA between those dates"):
        data.download("AAA", "2001-01-01", "2002-01-01")


def test_a_passing_failure_is_retried(yahoo):
    yahoo.trouble, yahoo.times = {"AAA": 429}, 2
    assert data.download("AAA", *SPAN).names == ["AAA"]


def test_an_outage_keeps_what_came_and_stops_asking(yahoo):
    yahoo.trouble = {"BBB": 429}
    dataset = data.download("AAA BBB CCC.PA", *SPAN)
    assert dataset.names == ["AAA"]
    assert "BBB and CCC.PA could not be fetched" in dataset.notes[0]
    assert "CCC.PA" not in yahoo.asked


def test_successes_are_kept_for_a_while(yahoo, monkeypatch):
    values = data.download("AAA", *SPAN).values
    values.iloc[:] = 0.0
    yahoo.asked.clear()
    assert data.download("AAA", *SPAN).values.min(axis=None) > 0
    assert not yahoo.asked
    monkeypatch.setattr(_yahoo, "_CACHE_SECONDS", 0)
    data.download("AAA", *SPAN)
    assert yahoo.asked


@pytest.mark.parametrize(
    "arguments",
    [
        (" ",),
        ("AAA", "soon"),
        ("AAA", "2024-02-01", "2024-01-01"),
        ("AAA", None, None, "2d"),
        ("AAA", "2010-01-01", None, "1h"),
    ],
)
def test_bad_requests_ask_nothing(arguments, yahoo):
    with pytest.raises(InputError):
        data.download(*arguments)
    assert not yahoo.asked
