"""What headers and titles say that a series is: an exchange rate, an interest rate, a statistic."""

import re

from .._currencies import pair_in
from ._words import fold

_EXCHANGE_RATE = re.compile(
    r"exchange rates?|\b(quote|base) cur|currency denom\b|^exr$|\b(fx|forex)\b|"
    r"taux de change|cours de change|wechselkurs|devisenkurs|"
    r"tipo de cambio|taxa de cambio|tasso di cambio|wisselkoers|汇率|匯率|為替|환율|"
    r"\bper (us |u s )?(dollar|euro|pound|usd|eur|gbp|sdr)\b|^dex[a-z]{4}$"
)
_EFFECTIVE = re.compile(r"effecti(ve|f)|trade weighted")
_INTEREST_RATE = re.compile(
    r"\b(spreads?|yields?|ytm|taux|zins\w*|\w+zins(en|satz)?|\w*renditen|umlaufrendite|rente|"
    r"juros|tasas? de interes|tipos? de interes|tass[oi] d\w* interesse|selic|cdi|per annum|p a|"
    r"[a-z]{0,3}ibor|euribor|sofr|sonia|eonia|estr|saron|tonar?|corra|effr|obfr|fed(eral)? ?funds|"
    r"t ?bills?|constant maturity|percent per year|"
    r"(dgs|dtb|gs|tb)\d+(mo?|ms|yr|wk)?|dff|t10y\w+|dfii\d+)\b|"
    r"\b(interest|swap|policy|bank|base|cash|repo|deposit|lending|discount|mortgage|prime|call|"
    r"overnight|refinancing|facility|bill|bond|treasury|money market|risk free|zero coupon)\b"
    r".{0,40}\brates?\b|利率|金利|利回り|금리|ставк|доходност"
)
_FUND = re.compile(r"\b(high|enhanced|dividend) yield|\b(etf|fund|ucits|trust|total return)\b")
_INDEX = re.compile(r"\bind(ex|ice)\b(?! average| swap)")
_TENOR = re.compile(
    r"(o ?n|overnight|\d+(\W\d+)? ?(d|w|m|y|wk|mo|mth|yr|a|j|(day|week|month|year|an)s?|mois|"
    r"jahre?|monate?|年|个月))"
)
_STATISTIC = re.compile(
    r"\b(pnl|p l|profit|anomal\w*|temp|temperatures?|sales|ventes|passengers|yield \d+ ?y\w*|"
    r"passagers|consumption|consommation|unemployment|chomage|population|gdp|rainfall|"
    r"precipitations?|visitors|visiteurs|chiffre d affaires|"
    r"log ?(price|close)|[kmg]wh?|twh)\b|^(yields?|spreads?|\d+ (mo|yr)|dgs\d+)$"
)
# These are also words in the names of companies, so they count only for monthly or slower data.
_SLOW_STATISTIC = re.compile(
    r"\b(produ[ck]\w*(tion|cion|cao)\w*|produzione|output|inflation|deflator|"
    r"gross (domestic|national)|(consumer|producer|retail|wholesale|house) prices?|"
    r"prix a la consommation|verbraucherpreis\w*|hicp|cpi\w*|ppi|rpi|ipc[ah]?|pib|bip|gnp|gdp\w*|"
    r"indpro|unrate|payems|m[123](sl)?|(un)?employ\w*|emploi|arbeitslos\w*|labou?r force|"
    r"payrolls?|wages?|salaires?|earnings|exports?|imports?|money (supply|stock)|retail trade|"
    r"housing starts|confidence|sentiment|pmi|seasonally|saisonbereinigt|persons|tonnes|base 100|"
    r"(19|20)\d\d( \d\d)? 100)\b"
)
_OF_AN_OFFICE = re.compile(r"\b(obs value|obs status|geo time|indicator|footnote codes)\b")


def _words(text: str) -> str:
    return re.sub(r"[_\W]+", " ", fold(text)).strip()


def says_exchange_rate(text: str) -> bool:
    """An effective rate is an index that nobody can hold."""
    words = _words(text)
    pairs = re.findall(r"\b[A-Z]{3}[/ ._]?[A-Z]{3}\b", text)
    named = bool(_EXCHANGE_RATE.search(words)) or any(map(pair_in, pairs))
    return named and not _EFFECTIVE.search(words)


def says_rate(text: str) -> bool:
    """Whether it names an interest rate, a yield or a spread, and no fund or index of bonds."""
    words = _words(text)
    if "spread" in words.split():
        return True
    is_held = _FUND.search(words) or _INDEX.search(words) or "change" in words.split()
    return bool(_INTEREST_RATE.search(words)) and not (is_held or says_exchange_rate(text))


def is_tenor(text: str) -> bool:
    return bool(_TENOR.fullmatch(_words(text)))


def is_office_word(text: str) -> bool:
    return bool(_OF_AN_OFFICE.search(_words(text)))


def says_statistic(text: str, is_slow: bool = False) -> bool:
    words = _words(text)
    is_named = _SLOW_STATISTIC.search(words) or _OF_AN_OFFICE.search(words)
    return bool(_STATISTIC.search(words) or (is_slow and is_named))
