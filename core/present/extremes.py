"""The tail of the losses, or of the GARCH shocks, above a threshold."""

from collections.abc import Iterator
from typing import NamedTuple

import pandas as pd

from .. import charts, risk
from .._format import confidence, count, number, percent
from .._notices import Rank, with_rank
from ..risk.internal import AUTO, MIN_EXTREMES, GarchMethod, Window
from .blocks import Block, Caption, Chart, Metric, Metrics, Row, table_of
from .position_risk import PositionRisk
from .request import MAX_WINDOW

_YEARS = (1, 2, 5, 10, 25, 50)


class Sample(NamedTuple):
    """The values whose tail is studied, the window that holds them, and the code for them."""

    values: pd.Series
    are_returns: bool
    window: Window | None
    code: str

    @classmethod
    def of(cls, report: PositionRisk, shocks: bool) -> "Sample":
        window = report._request.window
        if shocks and report.fit:
            return cls(report.fit.std_residuals, False, window, "result.fit.std_residuals")
        if window != AUTO:
            return cls(report.estimate.returns, True, window, "result.estimate.returns")
        # Rare losses need all the history that there is.
        values = report.holdings.returns.iloc[-MAX_WINDOW:] @ pd.Series(report.weights)
        code = f"result.holdings.returns.iloc[-{MAX_WINDOW}:] @ list(result.weights.values())"
        return cls(values, True, None, code)

    def written(self, threshold: float) -> str:
        return number(100 * threshold if self.are_returns else threshold)

    def thresholds(self, study: risk.Extremes) -> dict[str, float]:
        """Those that can be chosen, as they are written and from the lowest."""
        losses = (-self.values).sort_values(ascending=False).to_numpy()
        lowest = max(study.stability.index.min(), losses[len(losses) // 2 - 1])
        offered = [*(loss for loss in losses[MIN_EXTREMES:] if loss >= lowest), study.suggested]
        steps = {self.written(loss): float(loss) for loss in offered}
        return dict(sorted(steps.items(), key=lambda step: step[1]))


def method_of(report: PositionRisk, sample: Sample, study: risk.Extremes) -> risk.Method:
    """The VaR method that has this tail."""
    if sample.are_returns:
        return risk.PeaksOverThreshold(study.share)
    if isinstance(method := report.estimate.method, GarchMethod | risk.Combined):
        return risk.FilteredExtreme(method.model, study.share)
    return risk.FilteredExtreme(tail=study.share)


def answer(report: PositionRisk, sample: Sample, study: risk.Extremes) -> Iterator[Block]:
    write, level = percent if sample.are_returns else number, report.estimate.level
    xi, error, (var, es) = study.law.xi, study.std_errors["xi"], study.var_es(level)
    weight = "not told from exponential"
    if abs(xi) > 1.96 * error:
        weight = "heavy, a power law" if xi > 0 else "bounded"
    period = f"one {report._unit}"
    cards = [
        Metric(
            "Above the threshold",
            f"{study.points:,}",
            f"{percent(study.share, 1)} of {len(sample.values):,}",
            f"The suggested threshold is {write(study.suggested)}.",
        ),
        Metric(
            "Shape of the tail",
            f"{xi:.3f}",
            f"standard error {number(error, 2)}",
            f"The tail is {weight}. From 0.5 it has no variance, and from 1 no mean.",
        ),
        Metric(
            f"Tail VaR ({confidence(level)})",
            write(var),
            period,
            "From this tail alone, whatever the volatility is now.",
        ),
        Metric(
            f"Tail ES ({confidence(level)})",
            write(es),
            period,
            "The mean of the fitted tail beyond its VaR.",
        ),
    ]
    yield Metrics(cards, with_rank(Rank.CAUTION, study._tail.doubts(level)))


def _return_levels(report: PositionRisk, study: risk.Extremes) -> Block:
    periods: dict[str, float] = {count(n, report._unit): n for n in (100, 1000, 10_000)}
    if yearly := report.dataset.periods_per_year:
        periods = {count(years, "year"): years * yearly for years in _YEARS}
    periods = {name: length for name, length in periods.items() if length > 1.5 / study.share}
    levels = study.return_levels(list(periods.values()))
    columns = {
        "level": ("Loss", percent),
        "low": ("95% from", percent),
        "high": ("95% to", percent),
    }
    note = (
        f"The one-{report._unit} loss that is exceeded once in each span, on average. Such losses "
        "tend to come together, so the limits are too narrow."
    )
    spans = levels.set_axis(list(periods))
    return table_of(spans, "Return levels", "Once in", columns, notes=[note], source=levels)


def plots(
    report: PositionRisk, sample: Sample, study: risk.Extremes, color: str
) -> Iterator[Block]:
    raw = sample.are_returns
    shape, scale = (
        charts.tail_stability(study, name, color, percent=raw) for name in ("xi", "modified_scale")
    )
    drawn = [
        Chart("Mean excess", charts.mean_excess(study, color, percent=raw), study.mean_excess),
        Chart("Hill plot", charts.hill(study, color), study.hill),
        Chart("Stability of the shape", shape, study.stability),
        Chart("Stability of the scale", scale),
        Chart("Tail quantiles", charts.tail_qq(study, color, percent=raw), study.quantiles),
        Chart("Return levels", charts.return_levels(study, report._unit, color, percent=raw)),
    ]
    yield Caption(
        "Above a good threshold the mean excess is a straight line, and the other three are level."
    )
    yield from (Row([[left], [right]]) for left, right in zip(drawn[::2], drawn[1::2], strict=True))
    if raw:
        yield _return_levels(report, study)


def code(report: PositionRisk, sample: Sample, study: risk.Extremes) -> str:
    return f"""tail = risk.extremes({sample.code}, {study.threshold!r})
print(tail.points, tail.params.to_dict(), tail.var_es({report.estimate.level}))"""
