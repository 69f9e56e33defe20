"""Adjusted closing prices from Yahoo Finance, through yfinance."""

import re
import sqlite3
import threading
import time
from collections import OrderedDict, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, timedelta

import numpy as np
import pandas as pd

from .._checks import check_choice
from .._errors import DownloadError, InputError
from .._format import label, labels, listing
from .._types import Progress
from ._currencies import code_of
from ._dataset import Dataset, Reading
from ._reader._context import MAX_SERIES
from ._reader._fields import BAR

INTERVALS = {"1d": "daily", "1wk": "weekly", "1mo": "monthly", "1h": "hourly"}
PRESETS = {
    "World stock indices": ("^GSPC", "^STOXX50E", "^FTSE", "^N225"),
    "Large US shares": ("AAPL", "MSFT", "JPM", "XOM", "JNJ"),
    "Large French shares": ("MC.PA", "TTE.PA", "SAN.PA", "BNP.PA", "AI.PA"),
    "Shares, bonds and gold": ("SPY", "TLT", "GLD"),
    "Currencies": ("EURUSD=X", "GBPUSD=X", "USDJPY=X"),
    "Crypto": ("BTC-USD", "ETH-USD"),
}

_SOURCE = "Yahoo Finance"
_TIMEOUT = 10  # seconds, for each request
_PAUSES = (1.0, 3.0)  # seconds before each retry
_CACHE_SECONDS, _CACHE_SIZE = 600, 256
HOURLY_DAYS = 729
_MESSAGES = {
    "rate-limit": (
        "Yahoo is limiting the number of requests, so {} could not be fetched. Try again in a "
        "few minutes."
    ),
    "network": (
        "Yahoo cannot be reached, so {} could not be fetched. Check the internet connection or "
        "the proxy."
    ),
    "service": "Yahoo sent an answer that cannot be used for {}. It may be down: try again later.",
    "cache": (
        "The cache of the yfinance package is damaged or locked, so {} could not be fetched. Close "
        "other programs that use it or delete its folder, py-yfinance, and start Quantail again."
    ),
    "unknown": "Yahoo does not know {}. Check the spelling and the exchange suffix, as in MC.PA.",
    "no-prices": "Yahoo has no prices for {} between those dates.",
}


@dataclass(frozen=True)
class _Request:
    ticker: str
    start: date
    end: date
    interval: str


@dataclass(frozen=True, eq=False)
class _Quotes:
    close: pd.Series  # adjusted
    bars: pd.DataFrame  # as traded
    currency: str
    unfinished: bool  # the last bar belongs to a period that is still running
    faults: pd.Index  # the dates of impossible adjusted closes, for which none is used


_cache: OrderedDict[_Request, tuple[float, _Quotes]] = OrderedDict()
_lock = threading.Lock()


def _ask(request: _Request) -> _Quotes | str:
    """The quotes, or the key in _MESSAGES of why there are none."""
    import peewee
    import yfinance as yf
    from yfinance import exceptions

    # By default yfinance turns every failure into an empty frame, and it keeps failed answers.
    # Its cache of them is not public, which is why its version is capped.
    yf.config.debug.hide_exceptions = False
    yf.data.YfData().cache_get.cache_clear()
    try:
        ticker = yf.Ticker(request.ticker)
        after = request.end + timedelta(days=1)  # Yahoo leaves the end date out
        try:
            bars = ticker.history(
                start=str(request.start),
                end=str(after),
                interval=request.interval,
                auto_adjust=False,
                timeout=_TIMEOUT,
            )
        except exceptions.YFTzMissingError:
            # That hides why Yahoo refused. A request without dates raises with the reason.
            ticker.history(period="5d", timeout=_TIMEOUT)
            raise
        currency = str(ticker.history_metadata.get("currency") or "")
        bars = bars.rename(columns=str.lower)[["adj close", *BAR]].astype(float)
        bars = bars[np.isfinite(bars["close"])]
    except (peewee.PeeweeException, sqlite3.Error):
        return "cache"
    except exceptions.YFRateLimitError:
        return "rate-limit"
    except exceptions.YFPricesMissingError as error:
        if re.search(r"status_code|internal|server error|unavailable", str(error), re.IGNORECASE):
            return "service"
        return "unknown" if "symbol may be delisted" in str(error) else "no-prices"
    except exceptions.YFTickerMissingError:
        return "unknown"
    except ValueError as error:  # an answer that is not JSON is both this and an OSError
        return "unknown" if "ISIN" in str(error) else "service"
    except OSError as error:
        status = getattr(getattr(error, "response", None), "status_code", 0)
        return "unknown" if status == 404 else "service" if status else "network"
    except (exceptions.YFException, LookupError, TypeError, AttributeError):
        return "service"
    if bars.empty:
        return "no-prices"
    stamps = pd.DatetimeIndex(bars.index)
    length = pd.DateOffset(hours=1) if request.interval == "1h" else pd.DateOffset(days=1)
    unfinished = stamps[-1] + length > pd.Timestamp.now(stamps.tz)
    # Midnight in Paris is the day before in UTC, so dates stay local. Hours need one clock.
    stamps = (
        stamps.tz_convert(None)
        if request.interval == "1h"
        else stamps.tz_localize(None).normalize()
    )
    bars = bars.set_axis(stamps.as_unit("us").rename("date")).sort_index()
    bars = bars[~bars.index.duplicated(keep="last")]
    adjusted = bars["adj close"]
    faulty = np.isinf(adjusted) | ((adjusted <= 0) & (bars["close"] > 0))
    close = bars["close"] if faulty.any() else adjusted.dropna()
    if close.empty:
        return "no-prices"
    return _Quotes(close, bars[list(BAR)], currency, unfinished, bars.index[faulty])


def _fetch(request: _Request, online: bool) -> _Quotes | str | None:
    """From the cache or, if `online`, from Yahoo. Only successes are kept."""
    with _lock:
        if request in _cache and time.monotonic() - _cache[request][0] < _CACHE_SECONDS:
            return _cache[request][1]
    if not online:
        return None
    answer = _ask(request)
    for pause in _PAUSES:
        if answer not in ("rate-limit", "network", "service"):
            break
        time.sleep(pause)
        answer = _ask(request)
    if isinstance(answer, _Quotes):
        with _lock:
            _cache[request] = time.monotonic(), answer
            _cache.move_to_end(request)
            while len(_cache) > _CACHE_SIZE:
                _cache.popitem(last=False)
    return answer


def ticker_list(tickers: str | Sequence[str]) -> list[str]:
    text = tickers if isinstance(tickers, str) else " ".join(map(str, tickers))
    names = list(dict.fromkeys(re.findall(r"[^\s,;]+", text.upper())))
    if not names:
        raise InputError("Give at least one ticker, such as AAPL or MC.PA.")
    if len(names) > MAX_SERIES:
        raise InputError(f"There are {len(names):,} tickers, and the limit is {MAX_SERIES:,}.")
    return names


def _day(value: date | str | None, default: date) -> date:
    try:
        return default if value is None else date.fromisoformat(str(value)[:10])
    except ValueError:
        raise InputError(f"Write dates as 2024-01-31, not {value}.") from None


def _notes(by_ticker: dict[str, _Quotes], interval: str) -> list[str]:
    notes = ["The prices are closes, adjusted for splits and dividends."]
    if interval == "1h":
        notes = ["The prices are adjusted for splits, but not for dividends. Times are in UTC."]
    for name, quotes in by_ticker.items():
        if len(quotes.faults):
            notes.append(
                f"Yahoo's adjusted close of {name} is infinite or not positive on "
                f"{labels(quotes.faults)}. Its closes are used instead, without dividends. "
                f"To have adjusted ones, start well after {label(quotes.faults[-1])}."
            )
    by_currency = defaultdict(list)
    for name, quotes in by_ticker.items():
        by_currency[quotes.currency or "an unknown currency"].append(name)
    if len(by_currency) > 1:
        parts = "; ".join(
            f"{listing(names)} in {currency}" for currency, names in by_currency.items()
        )
        notes.append(
            f"The currencies differ ({parts}). A portfolio converts them to its base currency."
        )
    if running := [name for name, quotes in by_ticker.items() if quotes.unfinished]:
        notes.append(
            f"The last price of {listing(running)} is from a period that may not have closed yet."
        )
    return notes


def yahoo_readings(dataset: Dataset) -> list[Reading]:
    return [reading for reading in dataset.readings if reading.file == _SOURCE]


def download(
    tickers: str | Sequence[str],
    start: date | str | None = None,
    end: date | str | None = None,
    interval: str = "1d",
    *,
    progress: Progress | None = None,
) -> Dataset:
    """Adjusted closing prices from Yahoo Finance. It needs the internet.

    Parameters
    ----------
    tickers : str or sequence of str
        As Yahoo spells them, such as "AAPL, MC.PA". Commas, semicolons or spaces separate them.
    start : date or str, optional
        The first date, such as "2024-01-31". By default, ten years before `end`, or as far back as
        hourly prices go, which is two years.
    end : date or str, optional
        The last date, which is included. By default, the latest.
    interval : {"1d", "1wk", "1mo", "1h"}, default "1d"
        Daily, weekly, monthly or hourly prices. Weekly and monthly ones are made from the daily
        ones, as by `Dataset.resample`. Hourly ones are not adjusted for dividends.
    progress : callable, optional
        Called with the number of tickers done and the number in all.

    Returns
    -------
    Dataset
        Prices, each in its own currency. A ticker that fails is left out, and named in the `notes`.

    Raises
    ------
    InputError
        If no ticker is given, or the dates or the interval cannot be used.
    DownloadError
        If every ticker fails. It says why.
    """
    names, today = ticker_list(tickers), date.today()
    check_choice("The interval", interval, INTERVALS)
    last = min(_day(end, today + timedelta(days=1)), today + timedelta(days=1))
    earliest = today - timedelta(days=HOURLY_DAYS)
    first = _day(
        start, earliest if interval == "1h" else max(last, date(1911, 1, 1)) - timedelta(days=3653)
    )
    if not date(1900, 1, 1) <= first <= last:
        raise InputError("The start must come before the end, after 1900, and not in the future.")
    if interval == "1h" and first < earliest:
        raise InputError(f"Yahoo keeps hourly prices for two years: start on {earliest} or later.")

    by_ticker: dict[str, _Quotes] = {}
    failed: dict[str, list[str]] = defaultdict(list)
    asked = "1h" if interval == "1h" else "1d"  # Yahoo dates and adjusts longer bars otherwise
    outage = None  # once retries have failed, asking for the other tickers would only wait
    for i, name in enumerate(names):
        answer: _Quotes | str | None = "unknown"
        if re.fullmatch(r"\^?[A-Z0-9][A-Z0-9.=&_^-]{0,24}", name):
            answer = _fetch(_Request(name, first, last, asked), online=outage is None) or outage
        if isinstance(answer, _Quotes):
            by_ticker[name] = answer
        elif answer:
            failed[answer].append(name[:40])
            down = answer == "service" and len(failed[answer]) > 1 and not by_ticker
            outage = answer if answer in ("rate-limit", "network", "cache") or down else outage
        if progress:
            progress(i + 1, len(names))
    problems = [_MESSAGES[reason].format(listing(which, 20)) for reason, which in failed.items()]
    if not by_ticker:
        raise DownloadError(" ".join(problems), outage or next(iter(failed)))

    values = pd.concat(
        {name: quotes.close for name, quotes in by_ticker.items()}, axis=1, sort=True
    )
    currencies = listing(
        list(dict.fromkeys(quotes.currency or "unknown" for quotes in by_ticker.values()))
    )
    reading = Reading(
        _SOURCE,
        {"interval": INTERVALS[interval], "currency": currencies},
        dict.fromkeys(by_ticker, "Close"),
    )
    dataset = Dataset(
        values,
        "prices",
        name=listing(list(by_ticker), 4),
        credit=f"Yahoo Finance, downloaded on {today}.",
        readings=(reading,),
        history=(*problems, *_notes(by_ticker, interval)),
        currencies={
            name: code for name, quotes in by_ticker.items() if (code := code_of(quotes.currency))
        },
        bars={
            part: pd.DataFrame({name: q.bars[part] for name, q in by_ticker.items()}, values.index)
            for part in BAR
        },
    )
    return dataset if interval == asked else dataset.resample(INTERVALS[interval])
