"""Whether series are prices, returns or plain levels, and in what unit returns are written."""

import re
from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from typing import Literal, cast

import numpy as np
import pandas as pd

from ..._cached import cached_property
from ..._format import listing
from ..._types import Array
from ._context import CHOICES, KINDS, Context, Kind
from ._subjects import is_office_word, is_tenor, says_exchange_rate, says_rate, says_statistic
from ._words import PRICE_FIELDS, Field, level_unit, says_return, unit_in

Subject = Literal["exchange rate", "rate", "statistic"]

HIGHEST_YIELD = 25.0  # in percent; what is usually above it is a price
GUESSED_KIND = "The values were read as"  # how a dataset's history marks a guess


@dataclass(frozen=True, eq=False)
class RawSeries:
    """A series as read, with what its column said about it."""

    values: pd.Series
    label: str
    field: Field | None
    percent_sign: bool = False
    unit: str | None = None
    compounding: str | None = None
    kind: Kind = "levels"
    currency: str | None = None
    bars: Mapping[str, pd.Series] | None = None
    descriptions: tuple[str, ...] = ()  # all that is written of it, the nearest first

    @property
    def name(self) -> str:
        return str(self.values.name)

    @cached_property
    def known(self) -> Array:
        x = self.values.to_numpy()
        return np.asarray(x[~np.isnan(x)])


def main_kind(kinds: Iterable[Kind]) -> Kind:
    """Prices if there are any, or else returns, or else levels."""
    return min(kinds, key=list(KINDS).index)


def memory(x: Array) -> float:
    """The correlation of each value with the next, on ranks so that one outlier cannot hide it."""
    ranks = pd.Series(x[:20_000]).rank().to_numpy()
    ranks = ranks - ranks.mean()
    return float(ranks[1:] @ ranks[:-1] / (ranks @ ranks or 1.0))


def _is_seasonal(raw: RawSeries) -> bool:
    """Whether the month explains most of each change, which it does for no traded price."""
    dates = raw.values.index
    if (
        not isinstance(dates, pd.DatetimeIndex)
        or not 25 < (dates[-1] - dates[0]).days / len(dates) < 95
    ):
        return False
    from scipy.special import fdtrc

    steps = raw.values.pct_change().dropna().rank()
    months = steps.groupby(pd.DatetimeIndex(steps.index).month)
    between, within = months.ngroups - 1, len(steps) - months.ngroups
    if min(between, within) < 3 or not steps.var():
        return False
    share = min(float(months.transform("mean").var() / steps.var()), 1 - 1e-9)
    p_value = float(fdtrc(between, within, share / (1 - share) * within / between))
    return share > 0.5 and p_value < 1e-4


def _is_slow(raw: RawSeries) -> bool:
    """Whether it is monthly or less frequent."""
    dates = raw.values.index
    return isinstance(dates, pd.DatetimeIndex) and (dates[-1] - dates[0]).days > 25 * (
        len(dates) - 1
    )


def _lasts(x: Array) -> bool:
    """Whether each value is near the last one, as no return is."""
    return bool(x.size < 10 or x.std() < 0.3 * abs(x.mean()) or memory(x) > 0.6)


def _subject(raw: RawSeries) -> Subject | None:
    """What the nearest description that says anything makes of it.

    A fund may have "yield" in its name, but no yield in percent is as high as its price.
    """
    if raw.field is None and level_unit(raw.label) == "bp" and not says_return(raw.label):
        return "rate"
    texts, is_priced = raw.descriptions or (raw.label,), raw.field in PRICE_FIELDS
    is_low, is_slow = float(np.median(raw.known)) < HIGHEST_YIELD, _is_slow(raw)
    lasts = _lasts(raw.known)
    if says_return(raw.label) or raw.field == "change":
        return None
    # The marks of a statistical office's layout count last, since it also publishes currencies.
    for text in sorted(texts, key=is_office_word):
        is_own = text == raw.label
        if says_exchange_rate(text) and raw.known.min() > 0:
            return "exchange rate"
        if is_priced:  # some sites head the yield of a bond "Price"
            if is_low and re.search(r"(?i)bond.yield", text):
                return "rate"
        elif says_rate(text) and (is_own or lasts):
            if is_low or (is_own and "spread" in text.lower()):
                return "rate"
        elif is_tenor(text) and is_low and lasts:
            return "rate"
        elif says_statistic(text, is_slow) and (is_own or is_slow):
            return "statistic"
    is_percent = any(unit_in(text) and len(text) < 30 for text in texts[1:])
    return "rate" if is_percent and is_low and lasts and not is_priced else None


def _moves_like_a_rate(x: Array) -> bool:
    """A rate passes through zero, moves as much when it is low, or stays put for weeks."""
    steps = np.abs(np.diff(x))
    if x.size < 20 or np.median(x) > HIGHEST_YIELD or not steps.any():
        return False
    if x.min() < 0:
        return bool(np.abs(x[x != 0]).min() < 3 * np.median(steps[steps > 0]))
    if (
        np.mean(steps == 0) > 0.8
        and np.median(steps[steps > 0] / x[1:][steps > 0].clip(1e-9)) > 0.03
    ):
        return True
    if np.mean(steps > 0.4 * np.maximum(x[1:], x[:-1])) > 0.12:  # it often halves or doubles
        return True
    low, high = np.quantile(x, [0.2, 0.8])
    if not 0 < 4 * low < high:
        return False
    moves = steps / np.maximum(x[1:], x[:-1]).clip(1e-9)
    return bool(moves[x[1:] <= low].mean() > 4 * moves[x[1:] >= high].mean())


def _is_foreseeable(raw: RawSeries) -> bool:
    """Whether its monthly changes follow their trend or one another, as no traded price's do."""
    x = raw.known
    if not _is_slow(raw) or x.size < 24 or x.min() <= 0:
        return False
    changes = np.diff(np.log(x))
    return bool(np.mean(changes > 0) > 0.88 or memory(changes) > 0.35 + 2 / np.sqrt(x.size))


def guess_kind(raw: RawSeries) -> Kind:
    x = raw.known
    moving = x[x != 0]
    negative, inertia = float(np.mean(moving < 0)), memory(x)
    named = raw.percent_sign or raw.field == "change" or says_return(raw.label)
    if subject := _subject(raw):
        return "prices" if subject == "exchange rate" else "levels"
    if negative > 0.1:
        typical = float(np.median(np.abs(moving)))
        return (
            "returns"
            if negative < 0.8 and inertia < 0.6 + 0.2 * named and (named or typical < 25)
            else "levels"
        )
    if raw.field in PRICE_FIELDS:
        return "prices"
    if unit_in(raw.label) or raw.percent_sign or (named and np.median(moving) < 0.5):
        return "levels" if inertia > 0.6 or x.std() < 0.3 * abs(x.mean()) else "returns"
    positive = moving[moving > 0]
    steps = np.abs(np.diff(np.log(positive)))
    jumpy = steps.size > 0 and np.median(steps) > 0.15
    if jumpy and _is_slow(raw) and steps.size > 20:  # a wild price moves so much in a month
        jumpy = memory(np.diff(np.log(positive))) < -0.2 or np.median(steps) > 0.4
    return (
        "levels"
        if jumpy
        or (x.size >= 40 and inertia < 0.4)
        or moving.size < 0.7 * x.size
        or _moves_like_a_rate(x)
        or _is_foreseeable(raw)
        or _is_seasonal(raw)
        else "prices"
    )


def _is_named_level(raw: RawSeries) -> bool:
    """Whether its header makes it a yield, a spread or a P&L."""
    unit = level_unit(raw.label) if raw.field is None else None
    if unit == "money" and raw.known.min() > 0:  # PNL is also a ticker
        unit = None
    return bool(_subject(raw) == "rate" or unit) and guess_kind(raw) == "levels"


def _as_kind(raw: RawSeries, kind: Kind) -> RawSeries:
    if kind != "levels":
        return replace(raw, kind=kind)
    unit = "percent" if raw.percent_sign else level_unit(raw.label)
    if not unit and _subject(raw) == "rate":
        unit = next(filter(None, map(unit_in, raw.descriptions)), None)
    return replace(raw, kind=kind, unit=unit)


def with_kinds(series: list[RawSeries], context: Context) -> list[RawSeries]:
    """Yields, spreads, P&Ls and levels beside a stated price keep their kind. Others share one."""
    has_price = any(raw.field in PRICE_FIELDS for raw in series)
    named = [
        raw for raw in series if _is_named_level(raw) or (has_price and guess_kind(raw) == "levels")
    ]
    others = [raw for raw in series if raw not in named]
    if context.options.kind or not (named and others):
        named, others = [], series
    kind, kept = _shared_kind(others, context)
    if named and kind != "levels":
        names = listing([raw.name for raw in named])
        context.note(f"By header or by behaviour, {names} has no returns: read as plain levels.")
    return [
        _as_kind(raw, "levels" if raw in named else kind)
        for raw in series
        if raw in named or raw in kept
    ]


def _shared_kind(series: list[RawSeries], context: Context) -> tuple[Kind, list[RawSeries]]:
    """One kind for all, and the series that are of it."""
    chosen = cast(Kind | None, context.options.kind)
    if chosen and context.options.series:
        return chosen, series
    guesses = [guess_kind(raw) for raw in series]
    votes = Counter(guesses)
    kind: Kind = "prices" if votes["prices"] > votes["levels"] else "levels"
    if votes["returns"] > len(series) / 2 or (
        votes["returns"] >= votes["levels"] and not votes["prices"]
    ):
        kind = "returns"
    if chosen and not votes[chosen]:
        return chosen, series
    kind = chosen or kind
    largest = max(
        (np.abs(f.known).max() for f, g in zip(series, guesses, strict=True) if g == kind),
        default=0.0,
    )

    def belongs(raw: RawSeries, guess: Kind) -> bool:
        if kind == "returns":  # a risk-free rate never falls below zero, yet is a return
            return guess == kind or float(np.median(np.abs(raw.known))) < min(float(largest), 1.0)
        return kind == "levels" or (guess != "returns" and float(np.mean(raw.known < 0)) <= 0.1)

    kept = [raw for raw, guess in zip(series, guesses, strict=True) if belongs(raw, guess)]
    if dropped := [raw.name for raw in series if raw not in kept]:
        context.note(
            f"Left out, as they do not look like {kind} as the others do: {listing(dropped)}."
        )
    stated = (raw.field in PRICE_FIELDS or _subject(raw) == "exchange rate" for raw in kept)
    if not chosen and (kind != "prices" or not all(stated)):
        reason = {
            "prices": (
                "they are positive and move in small steps. Set the kind to prices to confirm it, "
                "or to levels if they are not"
            ),
            "returns": "they swing around zero",
            "levels": (
                "by name or by behaviour they are neither prices nor returns. If they are prices, "
                "set the kind to prices"
            ),
        }[kind]
        context.note(f"{GUESSED_KIND} {CHOICES['kind'][kind]}, since {reason}.")
    if not chosen and kind != "returns":
        other: Kind = "levels" if kind == "prices" else "prices"
        outvoted = [
            f.name for f, g in zip(series, guesses, strict=True) if g == other and f in kept
        ]
        if outvoted:
            context.note(
                f"The file's series share one kind, but {listing(outvoted)} alone would be read as "
                f"{KINDS[other]}. Name the series to load, to keep them apart."
            )
    return kind, kept
