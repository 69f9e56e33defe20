"""Which series a line of positions is about, where their names are not quite the same."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence

from ..data.internal import code_of, currency_in, fold, key

_CASH = re.compile(
    r"cash|liquidit\w*|liquide\w*|especes|tresorerie|kas|kasse|bargeld|guthaben|efectivo|"
    r"contant\w*|deposits?|sweep|money ?market|pending activity|现金"
)
_BESIDE_CASH = re.compile(
    r"and|in|en|at|et|bank|balances?|accounts?|compte|solde|funds?|ftx|equivalents?|investments?|"
    r"mittel|middelen|held|free|available|net|other|total|\d+"
)
_LEGAL_FORM = re.compile(
    r"(\W+(inc|incorporated|corp|corporation|co|company|ltd|limited|plc|llc|ag|se|s\.?a|n\.?v|"
    r"s\.?p\.?a|ab|asa|oyj|a/s|kgaa|ord)\b\.?)+\W*$"
)
# MC.PA, AAPL US Equity, NASDAQ:AAPL and AAPL:xnas. A single letter is a class of shares, save for
# London, Tokyo, Frankfurt and Toronto's venture market.
_VENUE = re.compile(r"\.([A-Z]{2,3}|[LTFV])$| [A-Z]{2}( Equity)?$|^[A-Z]{3,8}:(?=[^x])|:x[a-z]{3}$")
_OPTION = re.compile(
    r"\d{6}[CP]\d|\d\s[CP]$|\s[CP]\s?\d+[.,]\d|(?i:\b(call|put|option|warrant)s?\b)"
)


def is_cash(name: str) -> bool:
    """Whether it says cash and nothing else, unlike "First Cash Holdings"."""
    text = fold(name)
    others = re.findall(r"\w+", _CASH.sub(" ", text))
    return bool(_CASH.search(text)) and all(
        _BESIDE_CASH.fullmatch(word) or code_of(word) for word in others
    )


def is_option(name: str) -> bool:
    return bool(_OPTION.search(name))


def _without_currency(name: str) -> str:
    return re.sub(r"\s*[(\[][^(\[]*[)\]]$|[\s_][A-Z]{3}$", "", name) if currency_in(name) else name


def _company(name: str) -> str:
    return key(_LEGAL_FORM.sub("", fold(_without_currency(name))))


def _ticker(name: str) -> str:
    return key(_VENUE.sub("", _without_currency(name)))


class Matcher:
    """Finds the one series that a name means, from the strictest spelling to the loosest."""

    def __init__(self, series: Sequence[str]) -> None:
        self._spellings: list[tuple[Callable[[str], str], dict[str, list[str]]]] = []
        for spell in (str, str.casefold, key, _company, _ticker):
            by_spelling = defaultdict(list)
            for name in series:
                by_spelling[spell(name)].append(name)
            self._spellings.append((spell, by_spelling))

    def find(self, names: Iterable[str]) -> str | None:
        """`names` are those of one line, the best first. None if no series or several fit."""
        names = [name for name in names if key(name)]
        for spell, by_spelling in self._spellings:
            for name in names:
                fitting = by_spelling.get(spell(name), [])
                if spell is _ticker and "." in name and _VENUE.search(name):
                    # SHEL.L and SHEL.AS are two listings, in two currencies.
                    fitting = [other for other in fitting if not _VENUE.search(other)]
                if fitting:
                    return fitting[0] if len(fitting) == 1 else None
        return None
