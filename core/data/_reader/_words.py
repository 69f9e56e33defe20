"""The words that headers and dates are made of, in the main European languages and Chinese."""

import re
import unicodedata
from collections import defaultdict
from functools import cache, lru_cache
from typing import Literal, TypeAlias

Field: TypeAlias = Literal[
    "adjusted", "close", "price", "open", "high", "low", "volume", "change", "other"
]
PRICE_FIELDS: tuple[Field, ...] = ("adjusted", "close", "price")  # best first

_LOCALES = "en fr de de_AT es it pt nl sv da nb fi pl cs ro hu tr el ru uk"


def fold(text: str) -> str:
    """Lower case, without accents."""
    letters = unicodedata.normalize("NFKD", text.casefold())
    return "".join(c for c in letters if not unicodedata.combining(c))


def key(text: str) -> str:
    """Folded, with letters and digits alone: '<Adj. Close*>' is 'adjclose'."""
    return re.sub(r"[\W_]+", "", fold(text))


_SPELLINGS: set[str] = set()


def _keys(words: str) -> frozenset[str]:
    _SPELLINGS.update(words.replace("_", " ").split())
    return frozenset(key(word) for word in words.split())


_FIELDS: dict[Field, frozenset[str]] = {
    "adjusted": _keys(
        "adj_close adjusted adjusted_close close_adj close_adjusted adj_price adjusted_price "
        "adj_closing_price cours_ajusté clôture_ajustée cours_de_clôture_ajusté bereinigter_kurs "
        "bereinigter_schlusskurs adj_schluss cierre_ajustado chiusura_aggiustata "
        "chiusura_rettificata fechamento_ajustado 复权收盘价 调整后收盘价 后复权价 复权净值"
    ),
    "close": _keys(
        "prc prccd last_traded_price kurs_zamknięcia close closing closing_price close_price "
        "close_last px_close clôture clot fermeture cours_de_clôture cours_clôture schluss "
        "schlusskurs cierre precio_de_cierre chiusura prezzo_di_chiusura fechamento fecho slot "
        "slotkoers zamknięcie stängning stängningskurs slutkurs sluttkurs lukkekurs päätöskurssi "
        "kapanış закрытие κλείσιμο 收盘 收盘价 收盤 收盤價 終値"
    ),
    "price": _keys(
        "nav_per_share ltp price last last_price px_last settle settlement px_settle nav cours "
        "dernier dernier_cours prix valeur_liquidative kurs zuletzt letzter preis último precio "
        "prezzo preço cotação koers laatste ostatnio cena senaste şimdi цена 最新价 价格 单位净值"
    ),
    "open": _keys(
        "prcod kurs_otwarcia open opening open_price px_open adj_open ouverture ouv premier "
        "eröffnung eröffn erster eröffnungskurs apertura abertura otwarcie öppning öppen açılış "
        "откр открытие 开盘 开盘价 開盤 開盤價 始値"
    ),
    "high": _keys(
        "prchd kurs_max élevé high high_price px_high adj_high max maximum haut plus_haut "
        "haut_du_jour hoch tageshoch máximo máxima massimo hoog hoogste najwyższy högsta yüksek "
        "макс 高 最高 最高价 最高價 高値"
    ),
    "low": _keys(
        "prcld kurs_min faible low low_price px_low adj_low min minimum bas plus_bas bas_du_jour "
        "tief tagestief mínimo mínima laag laagste najniższy lägsta düşük мин 低 最低 最低价 "
        "最低價 安値"
    ),
    "volume": _keys(
        "cshtrd volume vol px_volume adj_volume tickvol tick_volume turnover trades "
        "number_of_shares number_of_trades shares_traded quantité volume_des_échanges volumen "
        "umsatz stücke volumi wolumen volym hacim объём 成交量 成交额 成交金额 交易量 出来高"
    ),
    "change": _keys(
        "change chg pct_change pct_chg change_pct percent_change variation var variación "
        "variazione variação veränderung zmiana fark изм 涨跌 涨跌幅 涨跌额"
    ),
    "other": _keys(
        "shares_outstanding shrout ex_dividends ajexdi gvkey iid unnamed_0 vwap dividend "
        "dividends dividende stock_splits split splits split_coefficient capital_gains "
        "dividend_amount open_interest openint market_cap marketcap capitalisation prev_close "
        "previous_close 累计净值 前收盘 换手率 总市值 流通市值"
    ),
}
_FIELD_OF = {word: name for name, words in _FIELDS.items() for word in words}

DATE_WORDS = _keys(
    "date dates datetime timestamp time day month year period week quarter trade_date trading_date "
    "tradedate open_time observation_date time_period unix epoch ds dt dtyyyymmdd yyyymmdd séance "
    "jour mois année période datum zeit tag monat jahr fecha día mes año data giorno mese anno ano "
    "dato päivämäärä tarih дата ημερομηνία 日期 时间 交易日期 交易日 净值日期 日付"
)
YEAR_WORDS = _keys("year yr yyyy année an jahr año anno ano jaar rok 年")
MONTH_WORDS = _keys("month mon mm mth mois monat mes mese maand 月")
DAY_WORDS = _keys("day dd jour tag día giorno dag 日")
QUARTER_WORDS = _keys("quarter qtr trimestre quartal kwartaal 季度")
HOUR_WORDS = _keys("hour hr hour_ending time heure stunde uhrzeit zeit hora ora uur 时间 小时")
MINUTE_WORDS = _keys("minute minutes minuto minuut 分钟")
SECOND_WORDS = _keys("second seconds sec seconde sekunde segundo 秒")
TICKER_WORDS = _keys(
    "series_id ticker tickers symbol symbole security isin code ric id permno ts_code tic stock "
    "asset valeur wkn símbolo 代码 股票代码 证券代码"
)
NAME_WORDS = _keys(
    "name nom libellé instrument company nombre nome naam nazwa 名称 股票名称 证券名称"
)
CURRENCY_WORDS = _keys(
    "currency ccy cur curr curcdd devise währung valuta moneda moeda waluta 币种"
)
VALUE_WORDS = _keys("value values valeur wert valor valore waarde obs_value obs_value_value")
_MARKERS = (
    "- -- --- \u2013 \u2014 . .. ... ? : na n/a n.a. n.a nan nat null none nil nd n/d n.d. nc k.a. "
    "<na> \\n missing #n/a #na #nv #n/d #value! #div/0! #ref! #num!"
)
MISSING = ("", "#n/a n/a", *_MARKERS.split())

_RETURN = re.compile(
    r"return|rendement|rendite|rendiment|retorno|收益|(?<![a-z])(log|dly|mth)?rets?(?![a-z])"
)
_PROFIT = re.compile(r"\b(pnl|p l|p n l|profit and loss)\b")
_INDEX = re.compile(r"\bind(ice)?\b|index")
_LOG = re.compile(r"(?<![a-z])(d?log|ln(?![a-z]))|对数")


@lru_cache(maxsize=4096)
def field_of(header: str) -> Field | None:
    """What a header says that its column is. A unit in brackets, or a currency, is passed over."""
    bare = re.sub(r"\(.*?\)|\[.*?\]|[\s_](USD|EUR|GBP|CHF|JPY|CNY|MAD)$|^\d\. ", "", header)
    if re.fullmatch(r"\s*\+/-\s*%?\s*|%", header):
        return "change"
    # A web table's header may be followed by the sentence of its tooltip.
    tooltip = re.match(r"((?:Adj )?Close) ?[A-Z][a-z]+(?: \w+){3}", header)
    return _FIELD_OF.get(key(header)) or _FIELD_OF.get(key(tooltip[1] if tooltip else bare))


def says_return(header: str) -> bool:
    """A total return index is a price."""
    return bool(_RETURN.search(fold(header))) and not _INDEX.search(fold(header))


def _words(header: str) -> str:
    return re.sub(r"[_\W]+", " ", fold(header))


def level_unit(header: str) -> str | None:
    """The unit of plain levels that a header names."""
    if re.search(r"[(\[ _]bps?\b|(?i:basis points)", header):  # BP is a company
        return "bp"
    return unit_in(header) or ("money" if _PROFIT.search(_words(header)) else None)


def unit_in(header: str) -> str | None:
    """The unit of returns that a header names."""
    words = re.sub(r"[^a-z%]+", " ", fold(header))
    if re.search(r"\bbps?\b|basis points", words) and says_return(header):
        return "bp"
    if "pct_change" in fold(header):  # pandas' method of that name gives fractions
        return None
    return "percent" if re.search(r"%|\bpct\b|percent|pourcent|prozent", words) else None


def says_log(header: str) -> bool:
    return bool(_LOG.search(fold(header)))


@cache
def calendar_words() -> tuple[dict[str, int], frozenset[str]]:
    """Month numbers by name, and the names of weekdays."""
    from babel.dates import get_day_names, get_month_names

    months = {"sept": 9, "mrz": 3, "maerz": 3, "fev": 2, "aou": 8}
    weekdays = {"tues", "thur", "thurs"}
    for locale in _LOCALES.split():
        for width in ("wide", "abbreviated"):
            for context in ("format", "stand-alone"):
                days = get_day_names(width, context, locale).values()
                weekdays |= {key(name.partition("-")[0]) for name in days}
                for number, name in get_month_names(width, context, locale).items():
                    months.setdefault(key(name), number)
    months = {name: number for name, number in months.items() if name.isalpha()}
    starts = defaultdict(set)  # a name may be cut anywhere, as in Juill, if it stays one month's
    for name, number in months.items():
        for length in range(4, len(name)):
            starts[name[:length]].add(number)
    cut = {start: min(numbers) for start, numbers in starts.items() if len(numbers) == 1}
    return cut | months, frozenset(weekdays)


def month_of(word: str) -> int | None:
    return calendar_words()[0].get(key(word)) if word[:1].isalpha() else None


def familiarity(text: str) -> int:
    """How many words here are a known header or month name, with the right accents."""
    words = [word for word in re.findall(r"[^\W\d_]+", text.lower()) if not word.isascii()]
    return sum(word in _SPELLINGS or month_of(word) is not None for word in set(words))
