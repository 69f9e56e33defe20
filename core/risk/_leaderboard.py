"""Which method can be defended: many backtests, ranked, with a recommendation."""

import itertools
from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from .._cached import cached_property
from .._checks import check_choice, check_count, check_level, check_seed
from .._errors import InputError
from .._format import count, listing
from .._types import Progress, SeriesLike
from ._backtest import Backtest
from ._catalog import Methods, named
from ._coverage import BASEL_DAYS
from ._losses import LOSSES, confidence_set, diebold_mariano
from ._method import Method, live
from ._position import Weights, position
from ._rolling import backtests, check_window

WINDOW = FORECASTS = 1000
_SET_SIZE = 0.1

_STATUSES = ("passed", "inconclusive", "mixed", "failed")
TESTS = (
    "kupiec",
    "independence",
    "conditional_coverage",
    "duration",
    "dynamic_quantile",
    "mcneil_frey",
    "acerbi_szekely",
)


@dataclass(frozen=True, eq=False)
class Leaderboard:
    """`runs` are the backtests by name, and `skipped` has the reason for each method left out.

    `table` ranks them by status and then by `loss`. It has each test's p-value, the mean losses,
    and `set_p_value`, which is above 0.1 for the members of the 90% model confidence set.
    """

    loss: str
    runs: Mapping[str, Backtest] = field(repr=False)
    skipped: Mapping[str, str] = field(repr=False)
    table: pd.DataFrame = field(repr=False)
    warnings: tuple[str, ...] = ()

    @property
    def forecasts(self) -> pd.DataFrame:
        """Those of every method, one after the other."""
        parts = [self.runs[name].forecasts.assign(method=name) for name in self.table.index]
        return pd.concat(parts)[["method", "realized", "var", "es", "breach"]]

    def _first(self, status: tuple[str, ...]) -> str | None:
        table = self.table
        names = table.index[table["status"].isin(status) & np.isfinite(table[self.loss])]
        return next((str(name) for name in names if self.runs[name]._dependable), None)

    @property
    def recommended(self) -> str | None:
        """The name of the method with the lowest loss among those that pass, if any does."""
        return self._first(("passed",))

    @property
    def best(self) -> Method | None:
        return None if self.recommended is None else self.runs[self.recommended].method

    @property
    def closest(self) -> str | None:
        """The recommended method or, failing that, the best of those that have not failed."""
        return self._first(_STATUSES[:3])

    @property
    def confidence_set(self) -> list[str]:
        """The methods whose loss cannot be told from the lowest, at 90%."""
        return list(self.table.index[self.table["set_p_value"] > _SET_SIZE])

    @cached_property
    def pairs(self) -> pd.DataFrame:
        """Diebold-Mariano statistics. Below -1.96, the row's method beats the column's."""
        names = list(self.table.index[np.isfinite(self.table[self.loss])])
        values = np.zeros((len(names), len(names)))
        for i, j in itertools.combinations(range(len(names)), 2):
            values[i, j] = diebold_mariano(
                self.runs[names[i]], self.runs[names[j]], self.loss
            ).statistic
        return pd.DataFrame(values - values.T, names, names)

    @property
    def verdict(self) -> str:
        name, table, loss = self.closest, self.table, LOSSES[self.loss]
        run = self.runs[name or table.index[0]]
        record = f"over {count(run.days, run._step)}, {run.kupiec.verdict}"
        if run._short:
            return (
                "The backtest is too short to recommend a method: only "
                f"{run.expected_breaches:.1f} breaches are expected. Use more data, a shorter "
                "horizon or a lower level."
            )
        if name is None:
            return (
                "No method passes: each had too many breaches, or could not be fitted. Do not "
                "rely on any of them here."
            )
        if self.recommended is None:
            return " ".join(
                [f"No method passes every check. The closest is {name}: {record}", *run._reasons]
            )
        passing = [
            other
            for other in table.index[table["status"] == "passed"]
            if self.runs[other]._dependable
        ]
        unranked = [other for other in passing if not np.isfinite(table[self.loss][other])]
        passing = [other for other in passing if other not in unranked]
        why = (
            f"has the lowest {loss} of the {len(passing)} that pass"
            if passing[1:]
            else "is the only one that passes"
        )
        parts = [
            f"{name} is recommended. It {why}{' and can be ranked' * bool(unranked)}: {record}"
        ]
        if unranked:
            parts.append(
                f"The {loss} cannot score {listing(unranked, 3)}, whose ES is not always positive "
                "and finite: rank by the quantile loss to include them."
            )
        if rivals := [other for other in passing[1:] if other in self.confidence_set]:
            parts.append(
                f"{listing(rivals, 3)} cannot be told from it by their loss."
                if rivals[1:]
                else f"{rivals[0]} cannot be told from it by its loss."
            )
        leader = str(table[self.loss].idxmin())
        if leader != name and (not rivals or name not in self.confidence_set):
            clearly = "clearly " * (name not in self.confidence_set)
            parts.append(f"{leader} has a {clearly}lower loss, but does not pass.")
        return " ".join(parts)


def _ranked(runs: Mapping[str, Backtest], loss: str, seed: int) -> pd.DataFrame:
    rows = {
        name: {
            "status": run.status,
            "breaches": run.breaches,
            "expected": run.expected_breaches,
            **{test: getattr(run, test).p_value for test in TESTS},
            "zone": run.traffic_light.zone,
            **run.losses.mean(skipna=False).to_dict(),
            "mean_var": run.forecasts["var"].mean(),
            "failures": run.failures,
            "fallbacks": run.fallbacks,
            "notes": " ".join(run._troubles),
        }
        for name, run in runs.items()
    }
    table = pd.DataFrame.from_dict(rows, "index").rename_axis("method")
    table["set_p_value"] = confidence_set(
        pd.DataFrame({name: run.losses[loss] for name, run in runs.items()}), seed
    )
    return table.iloc[np.lexsort([table[loss], table["status"].map(_STATUSES.index)])]


def usual_window(returns: int) -> int:
    """1,000 if that leaves 500 to test on. Otherwise half of the returns, but at least 250."""
    return WINDOW if returns >= 1.5 * WINDOW else max(BASEL_DAYS, returns // 2)


def leaderboard(
    returns: SeriesLike,
    methods: Methods = None,
    level: float = 0.99,
    window: int | None = None,
    refit_every: int = 1,
    *,
    horizon: int = 1,
    expanding: bool = False,
    days: int | None = None,
    weights: Weights = None,
    loss: str = "fz0",
    seed: int = 0,
    progress: Progress | None = None,
) -> Leaderboard:
    """Backtest `methods` (by default all) on the same periods, and recommend one.

    By default the window is 1,000, or less for a short series, and there are up to 1,000 forecasts.
    """
    check_seed(seed)
    level, skipped = check_level(level), {}
    check_choice("loss", loss, ["fz0", "quantile"])
    held = position(
        returns,
        weights,
        (BASEL_DAYS if window is None else 1) + 1,
        "A leaderboard" + " with the default window" * (window is None),
    )
    chosen = named(methods, len(held.weights))
    window = usual_window(len(held.returns)) if window is None else window
    for name, method in list(chosen.items()):
        try:
            check_window(method._on(held), level, window)
        except InputError as error:
            skipped[name] = str(error)
            del chosen[name]
    if not chosen:
        raise InputError(next(iter(skipped.values())))
    days = FORECASTS * check_count("The horizon", horizon, 1, 1000) if days is None else days
    settings = level, window, refit_every, horizon, expanding, days, weights, seed
    runs = dict(
        zip(chosen, backtests(returns, list(chosen.values()), *settings, progress), strict=True)
    )
    if not any(np.isfinite(run.losses[loss]).all() for run in runs.values()):
        loss = "quantile"
    warnings, outcomes = (
        list(held.warnings),
        next(iter(runs.values())).forecasts["realized"].to_numpy(),
    )
    if (halted := int((~live(outcomes)).sum())) > 0.05 * outcomes.size:
        warnings.append(
            f"The price stood still for {halted:,} of the {outcomes.size:,} forecasts. No VaR can "
            "be breached then, so every method looks safer than it is."
        )
    return Leaderboard(loss, runs, skipped, _ranked(runs, loss, seed), tuple(warnings))
