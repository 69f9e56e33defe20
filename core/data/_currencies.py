"""Currencies as people write them: codes in any letter case, signs, minor units and pairs."""

import re
from functools import cache
from typing import NamedTuple

# Hundredths, by their usual codes. Only the letter case tells GBp from GBP.
_MINOR_UNITS = {"GBp": "GBP", "ZAc": "ZAR", "ILA": "ILS", "USc": "USD"}
_OTHER_SPELLINGS = {
    "gbx": "GBp",
    "p": "GBp",
    "pence": "GBp",
    "zac": "ZAc",
    "zax": "ZAc",
    "ila": "ILA",
    "usx": "USc",
    "$": "USD",
    "us$": "USD",
    "c$": "CAD",
    "ca$": "CAD",
    "a$": "AUD",
    "au$": "AUD",
    "nz$": "NZD",
    "hk$": "HKD",
    "s$": "SGD",
    "r$": "BRL",
    "€": "EUR",
    "euro": "EUR",
    "euros": "EUR",
    "£": "GBP",
    "¥": "JPY",
    "yen": "JPY",
    "rmb": "CNY",
    "cnh": "CNY",
    "元": "CNY",
    "₹": "INR",
    "₩": "KRW",
    "₪": "ILS",
    "₺": "TRY",
    "₽": "RUB",
    "zł": "PLN",
    "kč": "CZK",
    "dh": "MAD",
    "sfr": "CHF",
}
_SHARED_SIGNS = {"$": ("USD", "CAD", "AUD", "NZD", "HKD", "SGD", "TWD", "MXN"), "¥": ("JPY", "CNY")}
# Many rarer codes are also tickers or words, such as AMD, COP, ALL and TOP.
_WIDELY_TRADED = (
    "USD EUR GBP JPY CHF CAD AUD NZD CNY HKD SGD TWD KRW INR IDR MYR THB SEK NOK DKK PLN CZK HUF "
    "RON RUB ZAR ILS BRL MXN MAD TND DZD EGP AED QAR XOF GBp ZAc ILA"
)
_IN_BRACKETS = re.compile(r"[(\[](?:in |en )?([^()\[\]]{1,5})[)\]]")
_AT_THE_END = re.compile(r"(.+?)(?:[\s_,/:-]+([A-Za-z]{3}|[$€£¥])|([$€£¥]))")


class Quote(NamedTuple):
    """The currency that a price is in, and what one unit of the price is worth in it."""

    currency: str
    factor: float


@cache
def _iso_codes() -> frozenset[str]:
    from babel.numbers import list_currencies

    return frozenset(list_currencies())


def code_of(text: str, near: str = "") -> str | None:
    """The code of the currency or minor unit that a text names, or None for any other label.

    A sign that several currencies share means `near`, if that is one of them.
    """
    text = text.strip()
    if near in _SHARED_SIGNS.get(text, ()):
        return near
    if text in _MINOR_UNITS:
        return text
    code = _OTHER_SPELLINGS.get(text.casefold(), text.upper())
    return code if code in _MINOR_UNITS or (len(code) == 3 and code in _iso_codes()) else None


def quote_of(code: str) -> Quote:
    return Quote(_MINOR_UNITS[code], 0.01) if code in _MINOR_UNITS else Quote(code, 1.0)


def currency_in(header: str) -> str | None:
    """The currency that a header gives in brackets or as its last word, as it is written."""
    words = _IN_BRACKETS.findall(header)
    if (ending := _AT_THE_END.fullmatch(header.strip())) and not pair_in(header):
        words.append(ending[2] or ending[3])
    known = [word for word in words if code_of(word) in _WIDELY_TRADED.split()]
    if not known:
        return None
    return known[0] if known[0] in _SHARED_SIGNS else code_of(known[0])


def pair_in(name: str) -> tuple[str, str] | None:
    """For EURUSD, EUR/USD or EURUSD=X, which are dollars per euro: ("EUR", "USD")."""
    match = re.fullmatch(r"([A-Z]{3})[\s/_.:-]?([A-Z]{3})(?:=X?| CURNCY)?", name.strip().upper())
    if match and match[1] != match[2] and {match[1], match[2]} <= _iso_codes():
        return match[1], match[2]
    return None
