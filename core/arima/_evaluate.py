"""Forecasts from a rolling origin, against the random walk."""

import math
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
from scipy.special import ndtri, stdtr

from .._calendar import frequency
from .._checks import MAX_HORIZON, check_between, check_count, generator
from .._display import Displayed
from .._errors import InputError, QuantailError
from .._format import confidence, count, percent
from .._results import TestResult, make_test_result
from .._types import Array, Progress
from ..diagnostics.internal import mean_t_statistic
from . import _forecast
from ._fit import ArimaFit
from ._sample import Sample
from ._search import highest

if TYPE_CHECKING:
    from ._model import Arima

MIN_ORIGINS = 8
_BOOTSTRAP_PATHS = 1000


@dataclass(frozen=True, eq=False)
class Evaluation(Displayed):
    """How a model would have forecast from past dates, as `Arima.evaluate` finds.

    Attributes
    ----------
    level : float
        The probability of the bands.
    failures : int
        The number of refits that failed.
    forecasts : DataFrame
        A row for each origin and step: `actual`, `forecast`, `lower`, `upper`, and the last three
        for the random walk, whose columns start with `walk_`.
    """

    level: float
    failures: int
    forecasts: pd.DataFrame = field(repr=False)
    _unit: str = field(repr=False)
    _overlap: float = field(repr=False)

    def _scores(self, rows: pd.DataFrame) -> dict[str, float]:
        scores = {}
        for prefix in ("", "walk_"):
            errors = rows["actual"] - rows[f"{prefix}forecast"]
            inside = rows["actual"].between(rows[f"{prefix}lower"], rows[f"{prefix}upper"])
            scores[f"{prefix}mae"] = float(errors.abs().mean())
            scores[f"{prefix}rmse"] = math.sqrt((errors**2).mean())
            scores[f"{prefix}coverage"] = float(inside.mean())
        return scores

    @property
    def table(self) -> pd.DataFrame:
        """By steps ahead: mae, rmse and the band's coverage, then the same for the random walk."""
        steps = {step: self._scores(rows) for step, rows in self.forecasts.groupby("step")}
        return pd.DataFrame.from_dict(steps, "index").rename_axis("step")

    @property
    def overall(self) -> pd.Series:
        """The scores of `table`, over all the steps together."""
        return pd.Series(self._scores(self.forecasts))

    @property
    def comparison(self) -> TestResult:
        """Diebold and Mariano's test, on each origin's mean absolute error over all the steps."""
        rows = self.forecasts
        actual = rows["actual"]
        gaps = (actual - rows["forecast"]).abs() - (actual - rows["walk_forecast"]).abs()
        # In widths of the random walk's band, so that a growing series does not drown its own past.
        widths = (rows["walk_upper"] - rows["walk_lower"]).groupby("origin").first()
        gaps = gaps.groupby("origin").mean()
        by_origin = (gaps / widths.where(widths > 0, widths.max() or 1.0)).to_numpy()
        same = gaps.abs().max() <= 1e-9 * self.overall["walk_mae"]
        t = 0.0 if same else mean_t_statistic(by_origin, gain=max(2.0, self._overlap))
        return make_test_result(
            "Diebold-Mariano",
            "The model and the random walk are equally accurate",
            t,
            2 * stdtr(by_origin.size - 1, -abs(t)),
            "It is no more or less accurate than the random walk, within chance.",
            f"It is {'more' if t < 0 else 'less'} accurate than the random walk.",
        )

    @property
    def verdict(self) -> str:
        """The error against the random walk's, and the band's coverage, in words."""
        scores, test = self.overall, self.comparison
        origins, steps = (self.forecasts.index.unique(name).size for name in ("origin", "step"))
        ours, walk = scores["mae"], scores["walk_mae"]
        size, chance = "the same as", ""
        if abs(ours - walk) > 5e-4 * walk:
            size = "below" if ours < walk else "above"
            if walk:
                size = f"{percent(abs(ours / walk - 1), 1)} {size}"
            if not (test.rejected and (test.statistic < 0) == (ours < walk)):
                chance = ", which is within chance"
        text = (
            f"From {origins} past dates, up to {count(steps, self._unit)} ahead, the mean absolute "
            f"error was {size} the random walk's{chance}. The {confidence(self.level)} band held "
            f"{percent(scores['coverage'], 0)} of the outcomes."
        )
        return f"{text} {count(self.failures, 'refit')} failed." if self.failures else text


def _walk(past: Array, horizon: int, level: float) -> Array:
    """The random walk's forecast and band, on the working scale."""
    known = np.flatnonzero(np.isfinite(past))
    sigma = math.sqrt(np.sum(np.diff(past[known]) ** 2) / (known[-1] - known[0]))
    steps = past.size - known[-1] + np.arange(horizon)
    reach = ndtri((1 + level) / 2) * sigma * np.sqrt(steps)
    return np.asarray(past[known[-1]] + np.outer([0, -1, 1], reach))


def evaluate(
    model: "Arima",
    sample: Sample,
    horizon: int,
    origins: int,
    level: float,
    bootstrap: bool,
    progress: Progress | None,
) -> Evaluation:
    check_count("The horizon", horizon, 1, MAX_HORIZON)
    check_count("The number of origins", origins, MIN_ORIGINS, 5000)
    check_between("The band's level (0.95 for 95%)", level, 0, 1)
    values, index = sample.series.to_numpy(), sample.series.index
    enough = int(np.flatnonzero(np.isfinite(values))[model.min_observations - 1]) + 1
    first, last = max(enough, values.size // 2), values.size - horizon
    if last - first + 1 < MIN_ORIGINS:
        room = values.size - first + 1 - MIN_ORIGINS
        raise InputError(
            f"There are too few observations to try out forecasts {horizon:,} periods ahead"
            + (f": the most is {room:,}." if room > 0 else ".")
        )
    ends = np.unique(np.linspace(first, last, origins).round().astype(int))
    rng, near, blocks = generator(0), None, {}
    for done, end in enumerate(ends, 1):
        past = sample.head(end)
        later = sample.columns[1:, end : end + horizon][np.isin(sample.regressors, past.regressors)]
        try:
            peak = highest(past, model._orders, near=near)
            if not peak.converged and near is not None:
                peak = highest(past, model._orders)
            view = _forecast.outlook(ArimaFit(model, "ml", past, peak), horizon, later)
        except QuantailError:
            near = None
        else:
            near, draws = peak.free, view.draw(_BOOTSTRAP_PATHS, rng) if bootstrap else None
            blocks[end - 1] = [
                values[end : end + horizon],
                sample.scale.back(view.centre),
                *view.bands([level], draws).values(),
                *sample.scale.back(_walk(past.columns[0], horizon, level)),
            ]
        if progress:
            progress(done, ends.size)
    if len(blocks) < MIN_ORIGINS:
        raise InputError("The model could not be fitted to enough of the earlier samples.")
    names = [prefix + name for prefix in ("", "walk_") for name in ("forecast", "lower", "upper")]
    rows = pd.MultiIndex.from_product(
        [index[list(blocks)], range(1, horizon + 1)], names=["origin", "step"]
    )
    table = pd.DataFrame(np.hstack(list(blocks.values())).T, rows, ["actual", *names])
    if table["actual"].isna().all():
        raise InputError("The later part of the series has no values to compare forecasts with.")
    failures = ends.size - len(blocks)
    overlap = horizon / float(np.diff(ends).mean()) + 1
    known = table.dropna(subset="actual")
    return Evaluation(level, failures, known, frequency(index).unit, overlap)
