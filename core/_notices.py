"""What a result has to say beside its figures, and how prominently."""

import re
from collections.abc import Iterable, Mapping, Sequence
from enum import IntEnum
from typing import NamedTuple

from ._format import grouped

NOT_INDEPENDENT = (
    "Each value is close to the one before, so they are not independent draws. Look at their "
    "changes, or at a model's residuals."
)
NOT_CONVERGED = "The fit did not converge: do not rely on its figures."


class Rank(IntEnum):
    """How grave a notice is. The first three ranks stand above the figures, in this order."""

    DATA = 0  # the values may be wrong
    KIND = 1  # the values may not be what they were taken for
    MODEL = 2  # the figures may be wrong on these values
    CAUTION = 3  # the notice stands below the figures
    TECHNICAL = 4  # the notice is folded away with the parameters


class Notice(NamedTuple):
    rank: Rank
    text: str

    @property
    def is_grave(self) -> bool:
        """Whether it may make the figures wrong."""
        return self.rank < Rank.CAUTION


def with_rank(rank: Rank, texts: Iterable[str]) -> list[Notice]:
    return [Notice(rank, text) for text in texts]


def of_fit(warnings: Iterable[str]) -> list[Notice]:
    """Rank a fit's warnings: a failure stands above the figures, and a bound is folded away."""

    def rank(text: str) -> Rank:
        if NOT_CONVERGED in text or text == NOT_INDEPENDENT:
            return Rank.MODEL
        return (
            Rank.TECHNICAL
            if re.search(r"\bon (its|the|their) (\w+ )?bound\b", text)
            else Rank.CAUTION
        )

    return [Notice(rank(text), text) for text in warnings]


def by_rank(notices: Iterable[Notice]) -> tuple[Notice, ...]:
    """Drop repeated notices, and sort the rest with the gravest first."""
    gravest: dict[str, Notice] = {}
    for notice in sorted(notices, key=lambda notice: notice.rank):
        gravest.setdefault(notice.text, notice)
    return tuple(gravest.values())


def texts_of(notices: Iterable[Notice], *ranks: Rank) -> tuple[str, ...]:
    """The sentences of the notices that have one of these ranks or, with no ranks, of all."""
    return tuple(notice.text for notice in notices if not ranks or notice.rank in ranks)


def by_series(notices: Mapping[str, Sequence[Notice]]) -> list[Notice]:
    """Merge the notices of several series: each sentence once, after the names it is about."""
    return [
        Notice(rank, text)
        for rank in Rank
        for text in grouped({name: texts_of(own, rank) for name, own in notices.items()})
    ]
