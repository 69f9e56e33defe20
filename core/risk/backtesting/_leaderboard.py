"""Which method can be defended: many backtests, ranked, with a recommendation."""

import itertools
from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from ..._cached import cached_property
from ..._checks import check_choice, check_count, check_level, check_seed
from ..._display import Displayed
from ..._errors import InputError
from ..._format import count, listing
from ..._notices import Notice, Rank, by_rank, texts_of
from ..._types import Progress, SeriesLike
from .._position import Weights, as_position
from .._window import FORECASTS, Span, Window
from ..methods._base import Method, live
from ..methods._catalog import Methods, named
from ._backtest import Backtest
from ._coverage import BASEL_DAYS
from ._losses import LOSSES, confidence_set, diebold_mariano
from ._recommendation import Recommendation, recommend
from ._rolling import backtests, check_window

WINDOW = 1000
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
class Leaderboard(Displayed):
    """Backtests of many methods on the same periods, ranked, as `leaderboard` returns them.

    Attributes
    ----------
    loss : {"fz0", "quantile"}
        The score that ranks the methods. Lower is better.
    runs : mapping of str to Backtest
        The backtests, by the name of their method.
    skipped : mapping of str to str
        The reason for each method that was left out.
    table : DataFrame
        The recommended method first, and the others by status and then by `loss`. It has each
        test's p-value, the mean losses, and `set_p_value`, which is above 0.1 for the members of
        the 90% model confidence set. A method that failed is no candidate for that set, and has
        NaN.
    warnings : tuple of str
        Sentences on what in the data may make every backtest mislead.
    """

    loss: str
    runs: Mapping[str, Backtest] = field(repr=False)
    skipped: Mapping[str, str] = field(repr=False)
    table: pd.DataFrame = field(repr=False)
    warnings: tuple[str, ...] = ()
    _notices: tuple[Notice, ...] = field(default=(), repr=False)
    _recommendation: Recommendation = field(default=Recommendation(None), repr=False)

    @property
    def forecasts(self) -> pd.DataFrame:
        """The forecasts of every method, one after the other, with a `method` column."""
        parts = [self.runs[name].forecasts.assign(method=name) for name in self.table.index]
        return pd.concat(parts)[["method", "realized", "var", "es", "breach"]]

    @property
    def recommended(self) -> str | None:
        """The name of the method to use, if any can be defended."""
        return self._recommendation.name

    @property
    def best(self) -> Method | None:
        """The recommended method itself, or None if none can be defended."""
        return None if self.recommended is None else self.runs[self.recommended].method

    @property
    def closest(self) -> str | None:
        """The recommended method or, failing that, the best of those that have not failed."""
        table = self.table
        names = table.index[(table["status"] != "failed") & np.isfinite(table[self.loss])]
        others = (str(name) for name in names if self.runs[name]._dependable)
        return self.recommended or next(others, None)

    @property
    def confidence_set(self) -> list[str]:
        """Of the methods that did not fail, those that cannot be told from the best, at 90%."""
        return list(self.table.index[self.table["set_p_value"] > _SET_SIZE])

    @cached_property
    def pairs(self) -> pd.DataFrame:
        """Diebold-Mariano statistics. Below -1.96, the row's method beats the column's."""
        return self._pairs(list(self.table.index[np.isfinite(self.table[self.loss])]), self.loss)

    def _pairs(self, names: list[str], loss: str) -> pd.DataFrame:
        values = np.zeros((len(names), len(names)))
        for i, j in itertools.combinations(range(len(names)), 2):
            values[i, j] = diebold_mariano(self.runs[names[i]], self.runs[names[j]], loss).statistic
        return pd.DataFrame(values - values.T, names, names)

    @property
    def verdict(self) -> str:
        """The recommendation and its reasons, in a few sentences."""
        name, table, reason = self.closest, self.table, self._recommendation.reason
        run = self.runs[name or table.index[0]]
        record = f"Over {count(run.days, run._step)}, {run.kupiec.verdict}"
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
        passing = table[table["status"] == "passed"]
        if self.recommended:
            sentences = [f"{name} is recommended.", reason, record]
        elif passing.empty:
            sentences = [f"No method passes every check. The closest is {name}.", record]
        else:
            sentences = ["No method can be recommended.", reason, f"The closest is {name}.", record]
        if run.status != "passed":
            sentences += run._reasons
        if self.recommended and name not in self.confidence_set:
            sentences.append(
                "It is outside the best set, but that is a test at 10% on one loss. A change of "
                "method asks for more."
            )
        if unranked := list(passing.index[~np.isfinite(passing[self.loss])]):
            sentences.append(
                f"The {LOSSES[self.loss]} cannot score {listing(unranked, 3)}, whose ES is not "
                "always positive and finite: rank by the quantile loss to include them."
            )
        return " ".join(filter(None, sentences))


def _ranked(runs: Mapping[str, Backtest], loss: str, seed: int, first: str | None) -> pd.DataFrame:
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
    standing = {name: run.losses[loss] for name, run in runs.items() if run.status != "failed"}
    table["set_p_value"] = confidence_set(pd.DataFrame(standing), seed) if standing else np.nan
    places = table["status"].map(_STATUSES.index).mask(table.index == first, -1)
    return table.iloc[np.lexsort([table[loss], places])]


def usual_window(returns: int) -> int:
    """1,000 if that leaves 500 to test on. Otherwise half of the returns, but at least 250."""
    return WINDOW if returns >= 1.5 * WINDOW else max(BASEL_DAYS, returns // 2)


def leaderboard(
    returns: SeriesLike,
    methods: Methods = None,
    level: float = 0.99,
    window: Window | None = None,
    refit_every: int = 1,
    *,
    horizon: int = 1,
    expanding: bool = False,
    days: int | None = None,
    weights: Weights = None,
    ranges: pd.Series | None = None,
    loss: str = "fz0",
    seed: int = 0,
    progress: Progress | None = None,
) -> Leaderboard:
    """Backtest many methods on the same periods, and recommend one.

    The default method stays recommended unless the evidence against it, or for a rival that follows
    the market and allows for heavy tails, is significant. The verdict says which.

    Parameters
    ----------
    returns : Series, DataFrame or array
        Simple returns as fractions (0.01 is 1%), oldest first, with a column for each series.
        Missing values are an error.
    methods : mapping or iterable of Method, optional
        A mapping names the methods by its keys, and a list by their labels. By default, every
        method but the vine copula; the joint ones only if there are several positions, and
        those on ranges only with `ranges`.
    level : float, default 0.99
        The confidence, between 0.5 and 1.
    window : int or "auto", optional
        The number of returns behind each forecast. By default 1,000 or, with fewer than 1,500
        returns, half of them but at least 250. "auto" is as in `backtest`.
    refit_every : int, default 1
        The number of periods between two fits. In between, a model keeps its parameters and still
        updates its volatility.
    horizon : int, default 1
        The number of periods that one forecast covers. They are taken that many at a time, with no
        overlap.
    expanding : bool, default False
        Use all the returns before each forecast. `window` then only sets where forecasts start.
    days : int, optional
        Forecast only this many of the latest periods. By default, enough for 1,000 forecasts.
    weights : float, sequence or mapping, optional
        Shares of the value, by name or in column order, and used as given. A negative one is a
        short: -1 is one series held short. Needed if there are several series.
    ranges : Series, optional
        For a single position, each period's variance from `garch.range_variance`, in the square of
        the returns' unit. `Combined`, `RangeGarch` and `RangeHar` use it.
    loss : {"fz0", "quantile"}, default "fz0"
        The score that ranks the methods. "fz0" scores the VaR and the ES together, and gives way to
        "quantile" if it can score no method.
    seed : int, default 0
        The seed of any random draws.
    progress : callable, optional
        Called with the steps done and the steps in all. Raising in it stops the work.

    Returns
    -------
    Leaderboard
        The ranked `table`, the backtests, and the `verdict`.

    Raises
    ------
    InputError
        If the returns or settings cannot be used, or the window is too short for every method.

    Examples
    --------
    >>> returns = data.sample("eustockmarkets").returns()
    >>> board = risk.leaderboard(returns["DAX"], [risk.Normal(), risk.RiskMetrics()], days=500)
    >>> board.table["status"].to_dict()
    {'RiskMetrics, decay 0.94': 'failed', 'Normal': 'failed'}
    """
    check_seed(seed)
    level, skipped = check_level(level), {}
    check_choice("loss", loss, ["fz0", "quantile"])
    if window is None:
        minimum, purpose = BASEL_DAYS + 1, "A leaderboard with the default window"
    else:
        minimum, purpose = 2, "A leaderboard"
    position = as_position(returns, weights, minimum, purpose, ranges)
    chosen = named(methods, len(position.weights), ranges is not None)
    window = usual_window(len(position.returns)) if window is None else window
    span = Span.of(window, expanding, level)
    for name, method in list(chosen.items()):
        try:
            check_window(method._on(position), level, span.shortest)
        except InputError as error:
            skipped[name] = str(error)
            del chosen[name]
    if not chosen:
        raise InputError(next(iter(skipped.values())))
    days = FORECASTS * check_count("The horizon", horizon, 1, 1000) if days is None else days
    settings = level, span, refit_every, horizon, days, weights, seed
    records = backtests(returns, list(chosen.values()), *settings, progress, ranges)
    runs = dict(zip(chosen, records, strict=True))
    if not any(np.isfinite(run.losses[loss]).all() for run in runs.values()):
        loss = "quantile"
    notices, outcomes = list(position.notices), next(iter(runs.values())).forecasts["realized"]
    if (halted := int((~live(outcomes.to_numpy())).sum())) > 0.05 * outcomes.size:
        text = (
            f"The price stood still for {halted:,} of the {outcomes.size:,} forecasts. No VaR can "
            "be breached then, so every method looks safer than it is."
        )
        notices.append(Notice(Rank.MODEL, text))
    choice, ranked = recommend(runs, loss), by_rank(notices)
    table = _ranked(runs, loss, seed, choice.name)
    return Leaderboard(loss, runs, skipped, table, texts_of(ranked), ranked, choice)
