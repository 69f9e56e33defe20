"""Whether series are prices, returns or plain levels, and in what unit returns are written."""

from collections import Counter
from dataclasses import dataclass
from typing import Literal, TypeAlias, cast

import numpy as np
import pandas as pd

from ..._calendar import frequency
from ..._errors import AmbiguousInputError
from ..._format import listing, number
from ..._types import Array
from ._context import CHOICES, Context
from ._words import PRICE_FIELDS, Field, says_log, says_return

Kind: TypeAlias = Literal["prices", "returns", "levels"]


@dataclass(frozen=True, eq=False)
class Found:
    """A series as read, with what its column said about it."""

    values: pd.Series
    label: str
    field: Field | None
    percent_sign: bool

    @property
    def name(self) -> str:
        return str(self.values.name)

    @property
    def known(self) -> Array:
        x = self.values.to_numpy()
        return np.asarray(x[~np.isnan(x)])


def _memory(x: Array) -> float:
    """The correlation of each value with the next, on ranks so that one outlier cannot hide it."""
    ranks = pd.Series(x[:20_000]).rank().to_numpy()
    ranks = ranks - ranks.mean()
    return float(ranks[1:] @ ranks[:-1] / (ranks @ ranks or 1.0))


def _guess(found: Found) -> Kind:
    x = found.known
    moving = x[x != 0]
    negative, memory = float(np.mean(moving < 0)), _memory(x)
    named = found.percent_sign or found.field == "change" or says_return(found.label)
    if negative > 0.1:
        typical = float(np.median(np.abs(moving)))
        return (
            "returns"
            if negative < 0.8 and memory < 0.6 + 0.2 * named and typical < 25
            else "levels"
        )
    if (
        named
        and found.field not in PRICE_FIELDS
        and (found.percent_sign or np.median(moving) < 0.5)
    ):
        return "levels" if memory > 0.6 else "returns"
    if found.field in PRICE_FIELDS:
        return "prices"
    positive = moving[moving > 0]
    steps = np.abs(np.diff(np.log(positive)))
    jumpy = steps.size > 0 and np.median(steps) > 0.15
    return (
        "levels"
        if jumpy or (x.size >= 40 and memory < 0.4) or moving.size < 0.7 * x.size
        else "prices"
    )


def decide_kind(series: list[Found], context: Context) -> tuple[Kind, list[Found]]:
    """One kind for all, and the series that are of it."""
    if context.options.kind:
        return cast(Kind, context.options.kind), series
    guesses = [_guess(found) for found in series]
    votes = Counter(guesses)
    kind: Kind = "prices" if votes["prices"] > votes["levels"] else "levels"
    if votes["returns"] > len(series) / 2 or (
        votes["returns"] >= votes["levels"] and not votes["prices"]
    ):
        kind = "returns"

    def belongs(found: Found, guess: Kind) -> bool:
        if kind == "returns":  # a risk-free rate never falls below zero, yet is a return
            others = max(
                np.abs(f.known).max() for f, g in zip(series, guesses, strict=True) if g == kind
            )
            return guess == kind or float(np.median(np.abs(found.known))) < min(others, 1.0)
        return kind == "levels" or (guess != "returns" and float(np.mean(found.known < 0)) <= 0.1)

    kept = [found for found, guess in zip(series, guesses, strict=True) if belongs(found, guess)]
    if dropped := [found.name for found in series if found not in kept]:
        context.note(
            f"Left out, as they do not look like {kind} as the others do: {listing(dropped)}."
        )
    if not all(found.field in PRICE_FIELDS for found in kept) or kind != "prices":
        reason = {
            "prices": "they are positive and move in small steps",
            "returns": "they swing around zero",
            "levels": "they behave like neither prices nor returns",
        }[kind]
        context.note(f"The values were read as {CHOICES['kind'][kind]}, since {reason}.")
    return kind, kept


def decide_unit(series: list[Found], context: Context) -> str:
    if context.options.unit:
        return context.options.unit
    if all(found.percent_sign for found in series):
        return "percent"
    spreads = [float(found.known.std()) for found in series]
    spread, yearly = float(np.median(spreads)), frequency(series[0].values.index).periods_per_year
    # Read as fractions, the first would be a yearly volatility of 300%, and the second of 130%.
    high, low = (min(volatility / (yearly or 252) ** 0.5, 0.5) for volatility in (3.0, 1.3))
    if spread > high or any(
        found.known.min() < -1 for found in series if not says_log(found.label)
    ):
        unit = "percent"
    elif spread < min(low, 0.35):
        unit = "fraction"
    else:
        cause = (
            f"The returns have a standard deviation of {number(spread, 2)}: percent or fractions?"
        )
        raise AmbiguousInputError(cause, "unit", CHOICES["unit"])
    if max(spreads) > 30 * spread or (unit == "percent" and min(spreads) < spread / 50):
        context.note("The returns differ greatly in size: check that they are all in one unit.")
    context.note(
        f"From their size, the returns were read in {unit}: {CHOICES['unit'][unit]}.".replace(
            "in fraction", "as fractions"
        )
    )
    return unit


def decide_compounding(series: list[Found], context: Context) -> str:
    if context.options.compounding:
        return context.options.compounding
    if all(says_log(found.label) for found in series):
        context.note("The headers say that the returns are log returns.")
        return "log"
    context.note("The returns were taken as simple returns, not log returns.")
    return "simple"
