"""What the headers of a table of positions say, in the main European languages."""

import re
from functools import lru_cache

from ...data.internal import code_of, fold

_PATTERNS = {
    "amounts": (
        r"amounts?|montants?|betrag|importe|bedrag|exposure|exposition|notional( value)?|"
        r"((market|mkt|cur|current|total|ending|closing|position|local|base|fair) )?val(ue)?|"
        r"valeur (de marche|boursiere|actuelle|locale)|valorisation|valuation|evaluation|"
        r"(markt|kurs|depot|aktueller )?wert|((lokale|markt|huidige) ?)?waarde|"
        r"valor( de mercado| local)?|(contro)?valore|wartosc|net liq|nominalwert|"
        r"(marknads|markeds)?(varde|verdi|vaerdi)|markkina arvo"
    ),
    "weights": (
        r"(portfolio )?weight(s|ing)?|poids|ponderation|allocation|gewicht(ung)?|peso|weging|"
        r"(percent |pct )?of (the )?(account|acct|fund|portfolio|net assets|funds|nav)"
    ),
    "quantities": (
        r"quantit(y|ies|e|es|a)|qty|qte|((no|number) of )?(shares|units|contracts)( held)?|"
        r"nombre( de titres)?|aantal|anzahl|stuck(zahl| nom)?|stuck nominale|bestand|cantidad|"
        r"quantidade|antall?|volym|ilosc|shares par( value)?|of shares"
    ),
    "price": (
        r"((last|share|close|closing|market|mkt|current|unit|mark) ?)?price|last|close|closing|"
        r"mark|ltp|(dernier )?cours|prix|(aktueller |siste |senaste |seneste )?kurs|"
        r"(slot)?koers|precio|prezzo"
    ),
    "ticker": (
        r"series?|(issuer |holding |security |emittenten)?(tickers?|symbo+le?)|simbolo|epic|ric|"
        r"code|mnemo\w*|kortnamn"
    ),
    "isin": r"(symbo+le? |code |ticker |security )?(isin|cusip)( code)?|sedol|wkn|identifier",
    "name": (
        r"names?|nom|assets?|actifs?|instrument|libelle|titre|valeur|products?|produit|produkt|"
        r"(security|investment|holding|stock|company)( name| description)?|description|"
        r"bezeichnung|naam|nome|namn|navn|nazwa"
    ),
    "side": r"side|sens|direction|long short",
    "multiplier": r"mult|multiplier|multiplicateur|contract size|lot size|quotite|point value",
    "duration": r"(mod(ified)? |eff(ective)? )?duration|sensibilite",
    "currency": r"currency( primary)?|ccy|curr?|devise|wahrung|valuta|moneda|divisa|waluta",
    "quote_currency": (
        r"(market|local|quote|trading|price) (currency|ccy)|devise de cotation|marktwahrung"
    ),
    "amount_currency": r"(amount|base|value) (currency|ccy)",
    "proxy": r"proxy",
    "series": r"paired with",
    "group": r"groupe?|gruppe",
    "class": r"asset (class|category)|classe d actifs?|sector|secteur|category|strategy|desk",
    "hedged": r"(currency |fx )?hedged?|couverte?",
    "left_out": r"left out|exclude[d]?",
    "date": r"((as of|report|cob|position|valuation|holdings?) )?date|as of|datum|stichtag",
}
# Columns that obey quantity x price = value too, or look like a value, and are not today's.
_NOT_TODAYS = re.compile(
    r"cost|basis|book|buy|bought|purchase|average|avg|open|beginning|prior|previous|gain|loss|"
    r"change|p ?& ?l|pnl|profit|reali[sz]ed|variation|income|dividend|achat|revient|\bpru\b|"
    r"plus.value|einstand|kauf|gewinn|aankoop|\bgak\b|compra|carico|anskaff|\bgav\b|"
    r"paid|invested"
)
_TOTAL = re.compile(
    r"\b(sub ?-?|sous ?-?|grand |account )?(totals?|totaal|totale|totalt|totaux)\b|\w*summe\b|"
    r"gesamt\w*|\b(sum|somme|suma|razem|net assets|nav|portfolio value)\b|合计|总计|итого"
)
_EXCHANGE_RATE = re.compile(r"\bfx\b|exchange|\brate\b|taux|wisselkoers|devisenkurs")


@lru_cache(maxsize=4096)
def role_of(header: str) -> str | None:
    """A unit in brackets, or a currency at the end, is passed over."""
    bare = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", re.sub(r"[(\[].*", "", header[:100]))
    words = re.findall(r"[a-z]+", fold(bare))
    if len(words) > 1 and code_of(words[-1]):
        words.pop()
    text = re.sub(r" (in|en)$", "", " ".join(words))
    role = next((role for role, pattern in _PATTERNS.items() if re.fullmatch(pattern, text)), None)
    return None if "#" in header and role != "quantities" else role  # "Security #" is no name


def is_notional(header: str) -> bool:
    return bool(re.search("notional|nominalwert", fold(header)))


def is_not_todays(header: str) -> bool:
    return bool(_NOT_TODAYS.search(fold(header)))


def is_exchange_rate(header: str) -> bool:
    return bool(_EXCHANGE_RATE.search(fold(header)))


def says_total(text: str) -> bool:
    return bool(_TOTAL.search(fold(text)))


def is_total_label(text: str) -> bool:
    """Such as "AAA Total" or "Total for AAA", and unlike the long name of a fund."""
    words = fold(text).split()
    return says_total(text) and (len(words) < 3 or words[1] in ("for", "of"))


def only_says_total(text: str) -> bool:
    return bool(_TOTAL.fullmatch(fold(text).strip(" :")))
