"""Answers in the shape of Yahoo's chart service, with made-up prices."""

import json
from urllib.parse import unquote

import numpy as np
import pandas as pd
from curl_cffi import requests

# Time zone, currency and opening hour. Sydney opens on the day before, in UTC.
LISTED = {
    "AAA": ("America/New_York", "USD", 9.5),
    "BBB": ("America/New_York", "USD", 9.5),
    "CCC.PA": ("Europe/Paris", "EUR", 9),
    "DDD.AX": ("Australia/Sydney", "AUD", 10),
    "USDEUR=X": ("Europe/London", "EUR", 0),
}
DAYS = pd.bdate_range("2022-01-03", "2024-06-28")


def closes(ticker):
    """Adjusted closes; the unadjusted ones are a quarter higher."""
    steps = np.random.default_rng(list(LISTED).index(ticker)).normal(0, 0.01, len(DAYS))
    return pd.Series(100 * np.exp(steps.cumsum()), DAYS)


def _response(url, status, body):
    response = requests.Response()
    response.url, response.status_code, response.ok = url, status, status < 400
    response.content = (body if isinstance(body, str) else json.dumps(body)).encode()
    return response


def _error(url, status, code, description):
    return _response(
        url,
        status,
        {"chart": {"result": None, "error": {"code": code, "description": description}}},
    )


class FakeYahoo:
    """`trouble` maps a ticker to a status, a text or an exception, for `times` requests."""

    def __init__(self):
        self.asked, self.timeouts, self.trouble, self.times = [], [], {}, 10**6
        self.spoil = lambda adjusted: adjusted

    def __call__(self, method, url, params=None, timeout=None, **_):
        self.timeouts.append(timeout)
        if "/chart/" not in url:
            quote = {"quoteResponse": {"result": [], "error": None}}
            return _response(url, 200, quote if "/quote" in url else "crumb")
        ticker = unquote(url.rpartition("/")[2])
        self.asked.append(ticker)
        if ticker in self.trouble and self.times > 0:
            self.times -= 1
            if isinstance(problem := self.trouble[ticker], Exception):
                raise problem
            if isinstance(problem, str):
                return _error(url, 500, problem, problem)
            return _response(
                url, problem, "Too Many Requests" if problem == 429 else "<html>Oops</html>"
            )
        if ticker not in LISTED:
            return _error(url, 404, "Not Found", "No data found, symbol may be delisted")
        return self._chart(url, ticker, params)

    def _chart(self, url, ticker, params):
        (zone, currency, opening), prices = LISTED[ticker], closes(ticker)
        if params["interval"] == "1h":  # seven bars a day, rising by a cent each
            prices = pd.concat(
                [(prices + h / 100).shift(h, freq="h") for h in range(7)]
            ).sort_index()
        stamps = (prices.index + pd.Timedelta(hours=opening)).tz_localize(zone).as_unit("s").asi8
        wanted = (stamps >= params.get("period1", 0)) & (stamps < params.get("period2", 2**40))
        if not wanted.any():
            return _error(
                url, 400, "Bad Request", "Data doesn't exist for startDate = 1, endDate = 2"
            )
        raw = list(1.25 * prices[wanted])
        period = {
            "timezone": "X",
            "start": int(stamps[-1]),
            "end": int(stamps[-1]) + 23_400,
            "gmtoffset": 0,
        }
        meta = {
            "currency": currency,
            "symbol": ticker,
            "instrumentType": "EQUITY",
            "exchangeTimezoneName": zone,
            "priceHint": 2,
            "regularMarketTime": int(stamps[-1]),
            "currentTradingPeriod": dict.fromkeys(["pre", "regular", "post"], period),
            "validRanges": ["1d", "5d", "max"],
        }
        quote = dict.fromkeys(["open", "high", "low", "close"], raw) | {"volume": [1000] * len(raw)}
        indicators = {"quote": [quote]}
        if params["interval"] != "1h":  # Yahoo sends none for hourly bars
            adjusted = self.spoil(prices[wanted].copy())
            indicators["adjclose"] = [{"adjclose": list(adjusted)}]
        result = {"meta": meta, "timestamp": stamps[wanted].tolist(), "indicators": indicators}
        return _response(url, 200, {"chart": {"result": [result], "error": None}})
