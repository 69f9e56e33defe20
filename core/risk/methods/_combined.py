"""The median of a few methods that follow the market in different ways."""

from collections.abc import Iterator, Mapping
from copy import deepcopy
from dataclasses import dataclass, field

import numpy as np

from ..._cached import cached_property
from ..._notices import Notice, Rank
from ..._types import Array
from .._position import Position
from ._base import Attempt, Method, Outlook, ReadsQuantile, Rolled, Shared, Windows
from ._caviar import Caviar
from ._filtered import FilteredHistorical
from ._garch_base import OnModel
from ._har import RangeHar
from ._parametric import Parametric
from ._range_base import has_ranges
from ._shapes import Empirical, Shape, midpoints

_TABLE = 2000  # quantiles of a fitted law, which are too slow to compute for every draw


def _median(arrays: list[Array]) -> Array:
    """Of three or four, cell by cell. It is several times as fast as NumPy's."""
    low, high = np.minimum(*arrays[:2]), np.maximum(*arrays[:2])
    if len(arrays) == 3:
        return np.asarray(np.clip(arrays[2], low, high))
    low, high = np.maximum(low, np.minimum(*arrays[2:])), np.minimum(high, np.maximum(*arrays[2:]))
    return np.asarray((low + high) / 2)


@dataclass(frozen=True, eq=False)
class _MedianLaw(Shape):
    outlooks: tuple[Outlook, ...]

    def var_es(self, level: float) -> tuple[float, float]:
        var, es = np.median([outlook.var_es(level) for outlook in self.outlooks], axis=0)
        return float(var), float(es)

    def quantile(self, p: Array) -> Array:
        return _median(
            [
                one._as_returns(one.mean + one.scale * one.shocks.quantile(p))
                for one in self.outlooks
            ]
        )

    @property
    def observations(self) -> float:
        return min(outlook.shocks.observations for outlook in self.outlooks)


@dataclass(frozen=True, eq=False)
class MedianOutlook(Outlook):
    """On a path, every member meets the same quantiles, and a return is the median of theirs."""

    members: Mapping[Method, Outlook] = field(kw_only=True)

    @classmethod
    def of(
        cls, members: Mapping[Method, Outlook], notices: tuple[Notice, ...] = ()
    ) -> "MedianOutlook":
        outlooks = tuple(members.values())
        every = (*(notice for outlook in outlooks for notice in outlook.notices), *notices)
        return cls(
            _MedianLaw(outlooks),
            volatility=outlooks[0].volatility,
            fit=outlooks[0].fit,
            notices=tuple(dict.fromkeys(every)),
            members=members,
        )

    @cached_property
    def _tables(self) -> list[Shape]:
        shapes = (outlook.shocks for outlook in self.members.values())
        return [
            shape if isinstance(shape, Empirical) else Empirical(shape.quantile(midpoints(_TABLE)))
            for shape in shapes
        ]

    def draw(self, paths: int, horizon: int, rng: np.random.Generator) -> Array:
        p, pairs = (
            rng.random((paths, horizon)),
            zip(self.members.values(), self._tables, strict=True),
        )
        return _median([outlook.returns_from(table.quantile(p)) for outlook, table in pairs])


@dataclass(frozen=True)
class Combined(OnModel, ReadsQuantile):
    """The median VaR and the median ES of three methods, or of four where there are ranges.

    They are `FilteredHistorical`, `Parametric` and `Caviar`, with `RangeHar` if at least half of
    the window has usable `ranges`. Nothing is weighted or chosen by past results.

    Parameters
    ----------
    model : garch.Garch, optional
        The volatility model of the first two. By default, GJR(1,1) with a skewed Student law.
    quantile : {"unbiased", "linear"}, default "unbiased"
        The rule of those that read the VaR from a sample. See `Historical`.

    Examples
    --------
    >>> returns = data.sample("eustockmarkets").returns()["DAX"]
    >>> members = [risk.FilteredHistorical(), risk.Parametric(), risk.Caviar()]
    >>> median = risk.compare(returns, members)["var"].median()
    >>> bool(risk.estimate(returns, risk.Combined()).var == median)
    True
    """

    name = "Combined"
    description = (
        "The median of filtered historical simulation, the parametric GARCH method and CAViaR, "
        "with HAR on ranges as a fourth where the data have highs and lows. They err in different "
        "ways, and no one of them can carry the figure away."
    )

    @property
    def label(self) -> str:
        return self._with_rule(f"{self.name} methods, with {self.model.label}")

    def _members(self, ranges: bool) -> list[Method]:
        rule = self.quantile
        plain = FilteredHistorical(self.model, quantile=rule), Parametric(self.model)
        members = [*plain, Caviar(quantile=rule)]
        return [*members, RangeHar(quantile=rule)] if ranges else members

    def min_observations(self, level: float) -> int:
        return max(member.min_observations(level) for member in self._members(True))

    def _outlook(self, position: Position, shared: Shared) -> Outlook:
        ranges = has_ranges(position.ranges)
        members = {member: member._outlook(position, shared) for member in self._members(ranges)}
        if position.ranges is None or ranges:
            return MedianOutlook.of(members)
        text = "Most highs and lows are missing, stale or inconsistent, so none of them is used."
        return MedianOutlook.of(members, (Notice(Rank.CAUTION, text),))

    def _with_ranges(self, windows: Windows) -> list[bool]:
        return [has_ranges(windows.ranges_of(window)) for window in range(windows.ends.size)]

    def _attempts(self, windows: Windows) -> Iterator[Attempt]:
        with_ranges = self._with_ranges(windows)
        members = self._members(any(with_ranges))
        streams = (member._attempts(windows) for member in members)
        for ranges, *attempts in zip(with_ranges, *streams, strict=True):
            used = dict(zip(self._members(ranges), attempts, strict=False))
            outlooks = {member: one.outlook for member, one in used.items() if one.outlook}
            outlook = MedianOutlook.of(outlooks) if len(outlooks) == len(used) else None
            yield Attempt(outlook, any(attempt.failed for attempt in used.values()))

    def _roll_one_period(self, windows: Windows, level: float) -> Rolled:
        """From the members' own backtests, which a leaderboard then makes only once."""
        ranges = np.array(self._with_ranges(windows))
        rolls = [member._rolled(windows, level) for member in self._members(bool(ranges.any()))]
        var, es, failed, invalid = map(np.array, zip(*rolls, strict=True))
        var, es = (np.where(ranges, _median(list(a)), _median(list(a[:3]))) for a in (var, es))
        failed, invalid = (np.where(ranges, a.any(0), a[:3].any(0)) for a in (failed, invalid))
        return Rolled(var, es, failed, invalid)

    def _resampled(
        self, x: Array, original: Outlook, rng: np.random.Generator, shared: Shared
    ) -> Outlook:
        """Every member draws the same days: apart, their errors would seem to cancel."""
        assert isinstance(original, MedianOutlook)
        return MedianOutlook.of(
            {
                member: member._resampled(x, outlook, deepcopy(rng), shared)
                for member, outlook in original.members.items()
            }
        )
